import uuid
from decimal import Decimal
from typing import Any, cast

import msgspec
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from documents.fields import above_zero, below_one, not_negative
from documents.models import ReportedNumberField
from ilc.core import wording
from ilc.core.conditions import Condition, names_in
from ilc.core.inputs import Rule
from ilc.core.plan import MAX_REPLICATES, FurtherField, PlannedMeasurand, Reporting
from ilc.models.rounds import Artefact, Round
from metrology.sigma_pt import SigmaRule


class Scoring(models.Model):
    """The rules that a round announces. A measurand may have a rule of its own."""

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
    check_method = models.CharField(
        _("consensus shown as a check"),
        max_length=30,
        choices=wording.check_names,
        blank=True,
        help_text=_("Beside a reference or certified value. No verdict rests on it."),
    )
    correlation = ReportedNumberField(
        _("correlation between one laboratory’s results"),
        default=Decimal("0.5"),
        validators=[not_negative, below_one],
        help_text=_("For a laboratory that measures several times and states no shared part of u."),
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
    required_fields = models.TextField(
        _("further fields that each result must have"),
        blank=True,
        max_length=500,
        help_text=_("One name on each line, such as Reference standard."),
    )
    optional_fields = models.TextField(
        _("further fields that a result may have"),
        blank=True,
        max_length=500,
        help_text=_("One name on each line, such as Test current."),
    )

    def __str__(self) -> str:
        return str(self.round)

    def reporting(self) -> Reporting:
        methods = [line.strip() for line in self.methods.splitlines() if line.strip()]
        fields = [FurtherField(name, required=True) for name in names_in(self.required_fields)]
        fields += map(FurtherField, names_in(self.optional_fields))
        return Reporting(
            replicates=self.replicates,
            U_required=self.U_required,
            methods=methods,
            further_fields=fields,
        )


class Measurand(models.Model):
    """What is measured in one artefact. With a nominal value it is a point, named after that."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    artefact = models.ForeignKey(Artefact, models.CASCADE, related_name="measurands")
    position = models.PositiveIntegerField(default=0)
    name = models.CharField(_("measurand"), max_length=200)
    unit = models.CharField(_("unit"), max_length=30, blank=True)

    quantity = models.CharField(_("quantity"), max_length=100, blank=True)
    nominal = ReportedNumberField(_("nominal value"), null=True, blank=True)
    label = models.CharField(_("label"), max_length=50, blank=True)
    conditions = models.JSONField(
        _("conditions"), default=list, blank=True, help_text="Each with its name and value."
    )
    error_unit = models.CharField(_("unit of error and U"), max_length=30, blank=True)
    U_ceiling = ReportedNumberField(
        _("ceiling for U_ref"), null=True, blank=True, validators=[above_zero]
    )
    U_transport = ReportedNumberField(
        _("transport U"), null=True, blank=True, validators=[not_negative]
    )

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
    withdrawal_reason = models.TextField(blank=True, help_text="If it is withdrawn from scoring.")

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.planned().name

    def save(self, *args: Any, **kwargs: Any) -> None:
        planned = self.planned()
        self.name = (planned.bare_name if self.nominal is None else planned.name)[:200]
        super().save(*args, **kwargs)

    @property
    def unit_of_error(self) -> str:
        """The unit of results and their uncertainties."""
        return self.error_unit or self.unit

    def planned(self) -> PlannedMeasurand:
        return PlannedMeasurand(
            id=str(self.id),
            artefact=str(self.artefact_id),
            name=self.name,
            unit=self.unit,
            quantity=self.quantity,
            nominal=self.nominal,
            error_unit="" if self.nominal is None else self.unit_of_error,
            label=self.label,
            U_ceiling=self.U_ceiling,
            U_transport=self.U_transport,
            conditions=tuple(Condition(**each) for each in self.conditions),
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


class _Points(models.Manager["Point"]):
    def get_queryset(self) -> "models.QuerySet[Point]":
        return super().get_queryset().exclude(nominal=None)


class Point(Measurand):
    """The measurands that have a nominal value, under their released name."""

    objects = _Points()  # type: ignore[misc]

    class Meta:
        proxy = True
