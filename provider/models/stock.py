import uuid
from datetime import timedelta
from typing import Any

import msgspec
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from documents.models import ReportedNumberField, StoredFile
from ilc.core.given import CalibratedValue, PastValue, PointHistory
from ilc.core.plan import Plan, PlannedArtefact, PlannedMeasurand
from ilc.models.measurands import Measurand
from ilc.models.retractable import Retractable
from ilc.models.rounds import Artefact, free_text

DUE_SOON = timedelta(days=60)  # time enough to have an artefact calibrated
# What a point in stock shares with a round's measurand.
DEFINING = ["name", "quantity", "nominal", "unit", "label", "conditions", "error_unit"]


class StockArtefact(models.Model):
    """An artefact that a provider keeps, and sends out in round after round."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="stock")
    name = models.CharField(
        _("name"), max_length=100, help_text=_("Such as Hygrometer 2. Laboratories see it.")
    )
    make = models.CharField(_("make"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    serial_numbers = models.CharField(_("serial numbers"), max_length=200, blank=True)
    description = free_text(
        _("description"), _("Range, resolution and accessories. It is public: give no values.")
    )
    reports_errors = models.BooleanField(
        default=True, help_text="A result is an error at a nominal value, and not a value."
    )
    kept_at = models.CharField(
        _("place"), max_length=200, blank=True, help_text=_("Where it is between rounds.")
    )
    next_due = models.DateField(
        _("next calibration due"),
        null=True,
        blank=True,
        help_text=_("A result dated after this gets no reference value from the history."),
    )
    is_retired = models.BooleanField(
        _("Retired"), default=False, help_text=_("It keeps its records, and no round can take it.")
    )

    class Meta:
        ordering = ["is_retired", "name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("provider:stock-artefact", args=[self.provider_id, self.id])

    def plan(self) -> Plan:
        """Give it as the plan of a round, which the grids and the readers take."""
        artefact = PlannedArtefact(
            id=str(self.id), name=self.name, serial_numbers=self.serial_numbers
        )
        return Plan(
            kind="calibration" if self.reports_errors else "sequential",
            artefacts=[artefact],
            measurands=[] if self._state.adding else [p.planned() for p in self.points.all()],
        )

    def standing_calibrations(self) -> list["StockCalibration"]:
        return [each for each in self.calibrations.all() if not each.taken_back_at]

    def histories(self) -> dict["StockPoint", PointHistory]:
        made = [each.by_point() for each in self.standing_calibrations()]
        return {
            point: PointHistory(
                values=[each[str(point.id)] for each in made if str(point.id) in each],
                drift_limit=point.drift_limit,
                due=self.next_due,
            )
            for point in self.points.all()
        }


class StockPoint(models.Model):
    """A point or measurand of an artefact in stock."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    artefact = models.ForeignKey(StockArtefact, models.CASCADE, related_name="points")
    position = models.PositiveIntegerField(default=0)
    name = models.CharField(max_length=200, blank=True, help_text="Where it has no nominal value.")
    quantity = models.CharField(max_length=100, blank=True)
    nominal = ReportedNumberField(null=True, blank=True)
    unit = models.CharField(max_length=30, blank=True)
    label = models.CharField(max_length=50, blank=True)
    conditions = models.JSONField(default=list, blank=True)
    error_unit = models.CharField(max_length=30, blank=True)
    drift_limit = ReportedNumberField(
        null=True, blank=True, help_text="In a year, in the unit of the results."
    )

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return f"{self.quantity} {self.planned().name}".strip()

    def row(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in DEFINING}

    def as_measurand(self) -> Measurand:
        """Give it as a round would have it. That is never saved."""
        place = {"artefact_id": self.artefact_id, "position": self.position}
        return Measurand(id=self.id, **place, **self.row())

    def planned(self) -> PlannedMeasurand:
        return self.as_measurand().planned()


class StockCalibration(Retractable):
    """Never edited: a correction takes it back and enters another."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    artefact = models.ForeignKey(StockArtefact, models.PROTECT, related_name="calibrations")
    date = models.DateField(_("date of calibration"))
    laboratory = models.CharField(_("calibrated by"), max_length=200)
    certificate = models.CharField(_("certificate number"), max_length=100)
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    results = models.JSONField(help_text="Each a CalibratedValue, with its numbers as text.")
    due_before = models.DateField(null=True, help_text="The next due date, as this found it.")
    due_after = models.DateField(null=True, help_text="And as it left it.")
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["date", "entered_at", "id"]

    def __str__(self) -> str:
        return _("Calibration of %(date)s") % {"date": self.date}

    def values(self) -> list[CalibratedValue]:
        return msgspec.convert(self.results, list[CalibratedValue])

    def by_point(self) -> dict[str, PastValue]:
        source = f"{self.certificate}, {self.laboratory}"
        return {
            x.point: PastValue(
                day=self.date, value=x.value, U=x.U, k=x.k, coverage=x.coverage, certificate=source
            )
            for x in self.values()
        }


class StockPhoto(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    artefact = models.ForeignKey(StockArtefact, models.CASCADE, related_name="photos")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    caption = models.CharField(_("caption"), max_length=200, blank=True)
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["added_at", "id"]

    def __str__(self) -> str:
        return self.caption or str(self.artefact)


class StockUse(models.Model):
    """An artefact in stock as one round's artefact."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    stock = models.ForeignKey(StockArtefact, models.PROTECT, related_name="uses")
    artefact = models.OneToOneField(Artefact, models.CASCADE, related_name="stock_use")
    returned_on = models.DateField(
        _("back on"), null=True, help_text="Where the round itself has no record of that."
    )
    contradictions = models.JSONField(
        default=list, help_text="Sentences on how later calibrations contradict the final report."
    )
    assessment = models.TextField(blank=True, help_text="Why the report stands all the same.")

    def __str__(self) -> str:
        return f"{self.stock}, {self.artefact.round.identifier}"

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.contradictions and not self.assessment)
