from uuid import UUID, uuid4

import msgspec
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.editions.models import Edition
from accounts.owned import Owned
from calibration import labels
from calibration.in_use import in_use
from calibration.record import Figures, Record


class Instrument(Owned):
    content = models.JSONField()

    KIND = _("Instrument")
    LABELS = labels.FIGURES
    CHOICES = labels.CHOICES

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("calibration:instrument", args=[address])

    def figures(self) -> Figures:
        return msgspec.convert(self.content, Figures)

    @property
    def can_be_deleted(self) -> bool:
        parts = Edition.objects.filter(work_id__in=self.calibrations.values("id"))
        return super().can_be_deleted and not parts.filter(approved_at__isnull=False).exists()


class Calibration(Owned):
    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="calibrations")
    date = models.DateField()
    content = models.JSONField()
    # Its own copy, so that renaming the instrument changes no approved record.
    instrument_name = models.CharField(max_length=200, default="")
    origin = models.UUIDField(default=uuid4, help_text="Its own id, which copies keep.")

    KIND = _("Calibration")
    LABELS = labels.RECORD
    CHOICES = labels.CHOICES

    class Meta:
        ordering = ["-date", "title", "id"]

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("calibration:calibration", args=[address])

    def record(self) -> Record:
        return msgspec.convert(self.content, Record)

    @property
    def is_behind(self) -> bool:
        """Whether the instrument's name or figures have changed since it took its copy."""
        present = self.instrument.title, self.instrument.figures()
        return present != (self.instrument_name, self.record().figures)

    def approval_obstacle(self) -> str:
        if in_use(self.record()):
            return ""
        return gettext("Choose an equation that can be fitted first.")

    def prepare_copy(self) -> None:
        self.content = {**self.content, "number": "", "adjusted": False}
