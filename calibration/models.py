from uuid import UUID

import msgspec
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.owned import Owned
from calibration.record import Figures, Record


class Instrument(Owned):
    content = models.JSONField()

    KIND = _("Instrument")

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("calibration:instrument", args=[address])

    def figures(self) -> Figures:
        return msgspec.convert(self.content, Figures)


class Calibration(Owned):
    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="calibrations")
    date = models.DateField()
    content = models.JSONField()

    KIND = _("Calibration")

    class Meta:
        ordering = ["-date", "title", "id"]

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("calibration:calibration", args=[address])

    def record(self) -> Record:
        return msgspec.convert(self.content, Record)

    @property
    def is_behind(self) -> bool:
        """Whether the instrument's figures have changed since it took its copy."""
        return self.instrument.figures() != self.record().figures
