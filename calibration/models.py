import msgspec
from django.db import models

from accounts.owned import Owned
from calibration.record import Figures, Record


class Instrument(Owned):
    content = models.JSONField()

    def figures(self) -> Figures:
        return msgspec.convert(self.content, Figures)


class Calibration(Owned):
    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="calibrations")
    date = models.DateField()
    content = models.JSONField()

    class Meta:
        ordering = ["-date", "title", "id"]

    def record(self) -> Record:
        return msgspec.convert(self.content, Record)

    @property
    def is_behind(self) -> bool:
        """Whether the instrument's figures have changed since it took its copy."""
        return self.instrument.figures() != self.record().figures
