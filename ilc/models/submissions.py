import uuid
from decimal import Decimal
from typing import cast

import msgspec
from django.db import models
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from documents.models import ReportedNumberField, StoredFile
from documents.notation import typed
from ilc.core.entry import Entry, ReportedResult
from ilc.core.figures import AsReported
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand
from ilc.models.released_lookups import ResultQuerySet
from ilc.models.retractable import Retractable, StandingManager
from ilc.models.rounds import Round
from metrology.proficiency import Censoring

# The fields that an Entry and a Submission have in common.
DETAILS = [name for name in Entry.__struct_fields__ if name != "results"]
# Likewise for a ReportedResult and a Result.
_IN_COMMON = ["U", "k", "coverage", "dof", "u_shared", "method", "mean", "sensor", "further_fields"]


class Source(models.TextChoices):
    TYPED = "typed", _("Typed online")
    FILE = "file", _("Uploaded form")
    EDITED_FILE = "edited_file", _("Uploaded form, edited online")
    API = "api", _("Sent through the API")
    IMPORTED = "imported", _("Imported with a past round")


class Submission(Retractable):
    """One confirmed version of a laboratory's results. Its values are never edited or deleted."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="submissions")
    version = models.PositiveIntegerField(
        help_text="Counts over all the laboratory's measurements."
    )
    measurement = models.PositiveSmallIntegerField(
        default=1, db_default=1, help_text="A version replaces only those of the same measurement."
    )
    loop = models.PositiveSmallIntegerField(default=0, db_default=0)
    source = models.CharField(max_length=20, choices=Source)
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on_behalf = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    mends = models.JSONField(default=list, help_text="How the file's cells were changed, in words.")
    received_at = models.DateTimeField(default=timezone.now)
    is_late = models.BooleanField(
        default=False, help_text="The laboratory first reported after the end of its slot."
    )
    pilot_saw_others = models.BooleanField(
        default=False,
        db_default=False,
        help_text="It is the pilot's, entered when it could see another laboratory's results.",
    )

    laboratory = models.TextField(blank=True, help_text="As written on the form.")
    contact_name = models.TextField(blank=True)
    contact_email = models.TextField(blank=True)
    calibration_date = models.DateField(null=True)
    reporting_date = models.DateField(null=True)
    reported_as = models.CharField(max_length=10, default="error")
    is_cmc = models.BooleanField(default=False)
    comments = models.TextField(blank=True)
    reference_equipment = models.TextField(blank=True)
    working_standard_uncertainty = models.TextField(blank=True)
    traceability = models.TextField(blank=True)
    room_temperature = models.TextField(blank=True)
    room_humidity = models.TextField(blank=True)

    objects = StandingManager["Submission"]()
    with_taken_back = models.Manager["Submission"]()

    class Meta:
        ordering = ["version"]
        constraints = [
            models.UniqueConstraint(fields=["participation", "version"], name="one_version")
        ]

    def __str__(self) -> str:
        return f"{self.participation}, version {self.version}"

    @property
    def receipt_number(self) -> str:
        return self.id.hex[:10].upper()

    @property
    def measured(self) -> "models.Manager[Result]":
        """The released name of `results` in a round with measurands."""
        return self.results

    def entry(self) -> Entry:
        results = [each.reported() for each in self.results.all()]
        return Entry(results=results, **{name: getattr(self, name) for name in DETAILS})


def has_results() -> models.Exists:
    """A filter on participations. A join to `submissions` would count those taken back."""
    return models.Exists(Submission.objects.filter(participation=models.OuterRef("pk")))


class Result(models.Model):
    """One laboratory's result for one measurand. At a point, its values are errors."""

    submission = models.ForeignKey(Submission, models.CASCADE, related_name="results")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="results")
    replicates = models.TextField(help_text="As reported, with spaces between them.")
    censored = models.CharField(max_length=1, blank=True)
    U = ReportedNumberField(null=True)
    k = ReportedNumberField()
    coverage = ReportedNumberField(null=True, help_text="Of U in per cent, if stated.")
    dof = ReportedNumberField(null=True, help_text="The degrees of freedom of u, if stated.")
    u_shared = ReportedNumberField(null=True, help_text="The part of u that its results share.")
    method = models.TextField(blank=True)
    mean = ReportedNumberField(null=True, help_text="The measured mean at a point.")
    sensor = models.TextField(blank=True)
    further_fields = models.JSONField(default=dict, help_text="The texts asked for, by name.")
    as_reported = models.JSONField(null=True, help_text="The figures, if any was converted.")

    objects = ResultQuerySet["Result"].as_manager()

    class Meta:
        ordering = ["measurand__artefact__position", "measurand__position"]
        constraints = [
            models.UniqueConstraint(fields=["submission", "measurand"], name="one_result")
        ]

    def __str__(self) -> str:
        return str(self.measurand)

    @classmethod
    def holding(cls, result: ReportedResult, submission: Submission) -> "Result":
        return cls(
            submission=submission,
            measurand_id=result.measurand,
            replicates=" ".join(map(typed, result.values)),
            censored=result.censored,
            as_reported=msgspec.to_builtins(result.as_reported),
            **{name: getattr(result, name) for name in _IN_COMMON},
        )

    def reported(self) -> ReportedResult:
        return ReportedResult(
            measurand=str(self.measurand_id),
            values=[Decimal(text) for text in self.replicates.split()],
            censored=cast(Censoring, self.censored),
            as_reported=self.as_reported and msgspec.convert(self.as_reported, AsReported),
            **{name: getattr(self, name) for name in _IN_COMMON},
        )

    @property
    def value(self) -> Decimal:
        return self.reported().value

    @property
    def point(self) -> Measurand:
        """The released name of `measurand`."""
        return self.measurand


class PendingSubmission(Retractable):
    """What was typed or uploaded, waiting to be confirmed. It counts for nothing until then."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    participation = models.ForeignKey(Participation, models.CASCADE, related_name="pending")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    source = models.CharField(max_length=20, choices=Source)
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    choices = models.JSONField(default=dict, help_text="Mends and answers, for reading the file.")
    typed = models.JSONField(null=True, help_text="The Entry, unless it is read from the file.")
    submission = models.OneToOneField(Submission, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return str(self.participation)

    def typed_entry(self) -> Entry | None:
        return msgspec.convert(self.typed, Entry | None)


def latest_submissions(round: Round) -> QuerySet[Submission]:
    """Give the versions that count: the newest of each measurement of each laboratory."""
    newest = Submission.objects.filter(
        participation=OuterRef("participation"), measurement=OuterRef("measurement")
    ).order_by("-version")
    return Submission.objects.filter(
        participation__round=round, version=Subquery(newest.values("version")[:1])
    )
