import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from documents.models import ReportedNumberField
from ilc.core.format1.snapshot import CalibratedValue
from ilc.models.retractable import Retractable
from ilc.models.rounds import Artefact, Point


class ReferenceCalibration(Retractable):
    """Never edited: a corrected calibration supersedes the old one, and both are kept.

    One that is taken back is superseded by nothing.
    """

    class Kind(models.TextChoices):
        OPENING = "opening", _("Opening calibration")
        INTERMEDIATE = "intermediate", _("Intermediate calibration")
        CLOSING = "closing", _("Closing calibration")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    artefact = models.ForeignKey(Artefact, models.PROTECT, related_name="calibrations")
    specimen = models.PositiveSmallIntegerField(
        default=0, help_text="0 for the original, then each replacement in turn."
    )
    kind = models.CharField(max_length=20, choices=Kind)
    date = models.DateField(_("date of calibration"))
    certificate = models.CharField(_("certificate number"), max_length=100)
    reason = models.TextField(blank=True, help_text="Why it replaces an earlier one.")
    superseded = models.BooleanField(default=False)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["artefact__position", "specimen", "date", "entered_at"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.artefact}"

    def values(self) -> list[CalibratedValue]:
        return [
            CalibratedValue(
                point=str(r.point_id), value=r.value, U=r.U, k=r.k, cmc=r.cmc, coverage=r.coverage
            )
            for r in self.results.all()
        ]


class ReferenceResult(models.Model):
    calibration = models.ForeignKey(ReferenceCalibration, models.CASCADE, related_name="results")
    point = models.ForeignKey(Point, models.PROTECT, related_name="reference_results")
    value = ReportedNumberField()
    U = ReportedNumberField()
    k = ReportedNumberField()
    coverage = ReportedNumberField(null=True, help_text="Of U in per cent, if stated.")
    cmc = ReportedNumberField(null=True)

    class Meta:
        ordering = ["point__position"]
        constraints = [
            models.UniqueConstraint(fields=["calibration", "point"], name="one_reference_result")
        ]

    def __str__(self) -> str:
        return str(self.point)
