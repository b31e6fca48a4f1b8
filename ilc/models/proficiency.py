import uuid
from decimal import Decimal
from typing import cast

import msgspec
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from documents.fields import above_zero
from documents.models import ReportedNumberField
from ilc.core import wording
from ilc.core.format1.measurand_snapshot import (
    Given,
    GivenKind,
    Measured,
    Rule,
    StudiedItem,
    Study,
    StudyKind,
)
from ilc.core.plan import MAX_REPLICATES, PlannedMeasurand, Reporting
from ilc.models.enrolment import Participation
from ilc.models.rounds import Artefact, Round
from metrology.proficiency import Censoring
from metrology.sigma_pt import SigmaRule


class Scoring(models.Model):
    """What a round with assigned values announces. A measurand may have a rule of its own."""

    round = models.OneToOneField(Round, models.CASCADE, related_name="scoring")
    method = models.CharField(
        _("assigned value"), max_length=30, choices=wording.method_names, default="algorithm-a"
    )
    median_scale = models.CharField(
        _("spread that goes with the median"),
        max_length=4,
        choices=[("MADe", "MADe"), ("nIQR", "nIQR")],
        default="MADe",
    )
    score = models.CharField(
        _("score that gives the verdict"),
        max_length=20,
        choices=wording.score_names,
        default="z-or-z-prime",
    )
    sigma_rule = models.CharField(
        _("how σ_pt is set"), max_length=20, choices=wording.sigma_rule_names, default="robust"
    )
    censored = models.CharField(
        _("a result such as <10"),
        max_length=20,
        choices=wording.censored_policy_names,
        default="leave-out",
    )
    U_required = models.BooleanField(_("Every result must have an uncertainty"), default=False)
    replicates = models.PositiveSmallIntegerField(
        _("replicates asked for"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(MAX_REPLICATES)],
        help_text=_("Their mean is scored. With two or more, the report also gives the precision."),
    )
    methods = models.TextField(
        _("methods to choose from"),
        blank=True,
        max_length=2000,
        help_text=_("One on each line. A laboratory can also name another."),
    )

    def __str__(self) -> str:
        return str(self.round)

    def reporting(self) -> Reporting:
        methods = [line.strip() for line in self.methods.splitlines() if line.strip()]
        return Reporting(replicates=self.replicates, U_required=self.U_required, methods=methods)


class Measurand(models.Model):
    """What is measured in one item. It is to these rounds what a point is to a calibration."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    artefact = models.ForeignKey(Artefact, models.CASCADE, related_name="measurands")
    position = models.PositiveIntegerField(default=0)
    name = models.CharField(_("measurand"), max_length=100)
    unit = models.CharField(_("unit"), max_length=30, blank=True)

    # Blank stands for the round's own.
    method = models.CharField(
        _("assigned value"), max_length=30, choices=wording.method_names, blank=True
    )
    sigma_rule = models.CharField(
        _("how σ_pt is set"), max_length=20, choices=wording.sigma_rule_names, blank=True
    )
    sigma = ReportedNumberField("σ_pt", null=True, blank=True, validators=[above_zero])
    tolerance = ReportedNumberField(
        _("limit of the difference, %"), null=True, blank=True, validators=[above_zero]
    )
    widened = models.BooleanField(_("Widen σ_pt by the spread between items"), default=False)
    announced = models.JSONField(null=True, help_text="The Rule as published, once it is changed.")
    reason = models.TextField(blank=True, help_text="For the changes after publication.")
    reasons = models.JSONField(default=dict, help_text="By part of the rule; `reason` joins them.")

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.name

    def planned(self) -> PlannedMeasurand:
        return PlannedMeasurand(
            id=str(self.id), artefact=str(self.artefact_id), name=self.name, unit=self.unit
        )

    def rule(self, scoring: Scoring) -> Rule:
        sigma_rule = cast(SigmaRule, self.sigma_rule or scoring.sigma_rule)
        return Rule(
            method=self.method or scoring.method,
            sigma_rule=sigma_rule,
            sigma=self.sigma if sigma_rule in ("fixed", "relative") else None,
            tolerance=self.tolerance,
            widened=self.widened,
        )

    def announced_rule(self, scoring: Scoring) -> Rule:
        """What laboratories may know before a report."""
        return msgspec.convert(self.announced, Rule) if self.announced else self.rule(scoring)


class MeasuredResult(models.Model):
    submission = models.ForeignKey("ilc.Submission", models.CASCADE, related_name="measured")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="results")
    replicates = models.TextField(help_text="As reported, with spaces between them.")
    censored = models.CharField(max_length=1, blank=True)
    U = ReportedNumberField(null=True)
    k = ReportedNumberField()
    coverage = ReportedNumberField(null=True, help_text="Of U in per cent, if stated.")
    method = models.TextField(blank=True)

    class Meta:
        ordering = ["measurand__artefact__position", "measurand__position"]
        constraints = [
            models.UniqueConstraint(fields=["submission", "measurand"], name="one_measured_result")
        ]

    def __str__(self) -> str:
        return str(self.measurand)

    def measured(self) -> Measured:
        stated = self.replicates, self.censored, self.U, self.k, self.method, self.coverage
        return measured_from(self.measurand_id, *stated)


def measured_from(
    measurand: uuid.UUID,
    replicates: str,
    censored: str,
    U: Decimal | None,
    k: Decimal,
    method: str,
    coverage: Decimal | None = None,
) -> Measured:
    return Measured(
        measurand=str(measurand),
        values=[Decimal(text) for text in replicates.split()],
        censored=cast(Censoring, censored),
        U=U,
        k=k,
        method=method,
        coverage=coverage,
    )


class LeftOut(models.Model):
    """A result that has no part in the assigned value. It is still scored."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="left_out")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="left_out")
    result = models.ForeignKey(
        MeasuredResult, models.PROTECT, related_name="+", help_text="As it stood at the time."
    )
    reason = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["participation", "measurand"], name="left_out_once")
        ]

    def __str__(self) -> str:
        return f"{self.participation}, {self.measurand}"


class _Entered(models.Model):
    """Never edited: a correction supersedes it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)
    reason = models.TextField(blank=True, help_text="For a correction.")
    superseded = models.BooleanField(default=False)

    class Meta:
        abstract = True


class GivenValue(_Entered):
    """A value that does not come from the participants."""

    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="given")
    kind = models.CharField(max_length=20, choices=wording.given_names)
    value = ReportedNumberField()
    U = ReportedNumberField()
    k = ReportedNumberField()
    coverage = ReportedNumberField(null=True, help_text="Of U in per cent, if stated.")
    certificate = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["measurand", "kind"], condition=models.Q(superseded=False), name="one_given"
            )
        ]

    def __str__(self) -> str:
        return f"{self.measurand}, {self.get_kind_display()}"

    def given(self) -> Given:
        kind = cast(GivenKind, self.kind)
        return Given(
            kind=kind,
            value=self.value,
            U=self.U,
            k=self.k,
            certificate=self.certificate,
            coverage=self.coverage,
        )


class ItemStudy(_Entered):
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="studies")
    kind = models.CharField(max_length=20, choices=wording.study_names)
    items = models.JSONField(help_text="Each a StudiedItem, with its numbers as text.")
    note = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["measurand", "kind"], condition=models.Q(superseded=False), name="one_study"
            )
        ]

    def __str__(self) -> str:
        return f"{self.measurand}, {self.get_kind_display()}"

    def study(self) -> Study:
        items = msgspec.convert(self.items, list[StudiedItem])
        return Study(kind=cast(StudyKind, self.kind), items=items, note=self.note)
