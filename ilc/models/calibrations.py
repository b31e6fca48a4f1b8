import uuid
from collections import Counter
from typing import NamedTuple

from django.db import models
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from documents.models import ReportedNumberField
from ilc.core.given import CalibratedValue
from ilc.core.wording import with_loop
from ilc.models.drift import Replacement
from ilc.models.loops import loop_names
from ilc.models.measurands import Measurand
from ilc.models.retractable import Retractable
from ilc.models.rounds import Artefact, Round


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
    loop = models.PositiveSmallIntegerField(default=0, db_default=0)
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
        ordering = ["artefact__position", "loop", "specimen", "date", "entered_at"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.artefact}"

    @property
    def full_name(self) -> str:
        return with_loop(self, loop_names(self.artefact.round)[self.loop])

    def values(self) -> list[CalibratedValue]:
        return [
            CalibratedValue(
                point=str(r.point_id), value=r.value, U=r.U, k=r.k, cmc=r.cmc, coverage=r.coverage
            )
            for r in self.results.all()
        ]


class ReferenceResult(models.Model):
    calibration = models.ForeignKey(ReferenceCalibration, models.CASCADE, related_name="results")
    point = models.ForeignKey(Measurand, models.PROTECT, related_name="reference_results")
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


def current_calibrations(round: Round) -> QuerySet[ReferenceCalibration]:
    return ReferenceCalibration.objects.filter(artefact__round=round, superseded=False)


class Specimen(NamedTuple):
    """The one of an artefact's specimens that travels in a loop now."""

    artefact: Artefact
    loop: int
    number: int
    loop_name: str

    def __str__(self) -> str:
        return with_loop(self.artefact, self.loop_name)


def specimens_in_use(round: Round) -> list[Specimen]:
    standing = Replacement.objects.filter(artefact__round=round)
    replaced, artefacts = Counter(standing.values_list("artefact", "loop")), round.artefacts.all()
    return [
        Specimen(artefact, loop, replaced[artefact.id, loop], name)
        for loop, name in enumerate(loop_names(round))
        for artefact in artefacts
    ]


def specimens_lacking(round: Round, kind: ReferenceCalibration.Kind) -> list[Specimen]:
    """Find the specimens in use that have no such calibration."""
    made = current_calibrations(round).filter(kind=kind)
    done = set(made.values_list("artefact", "loop", "specimen"))
    return [s for s in specimens_in_use(round) if (s.artefact.id, s.loop, s.number) not in done]


def artefacts_lacking(
    round: Round, kind: ReferenceCalibration.Kind, loop: int | None = None
) -> list[Artefact]:
    """Find the artefacts whose specimen in use has no such calibration, in one loop or in any."""
    lacking = [each for each in specimens_lacking(round, kind) if loop in {None, each.loop}]
    return list(dict.fromkeys(each.artefact for each in lacking))
