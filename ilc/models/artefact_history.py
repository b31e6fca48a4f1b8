import msgspec
from django.db import models
from django.utils import timezone

from documents.models import ReportedNumberField
from ilc.core.given import PastValue, PointHistory
from ilc.models.measurands import Measurand


class MeasurandHistory(models.Model):
    """A round's own copy of what a stock artefact's calibrations gave for one measurand."""

    measurand = models.OneToOneField(
        Measurand, models.CASCADE, primary_key=True, related_name="history"
    )
    calibrations = models.JSONField(help_text="Each a PastValue, with its numbers as text.")
    drift_limit = ReportedNumberField(null=True, help_text="In a year.")
    calibration_due = models.DateField(null=True)
    reason = models.TextField(blank=True, help_text="For the changes since the last report.")
    changed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.measurand)

    def read(self) -> PointHistory:
        values = msgspec.convert(self.calibrations, list[PastValue])
        return PointHistory(values=values, drift_limit=self.drift_limit, due=self.calibration_due)
