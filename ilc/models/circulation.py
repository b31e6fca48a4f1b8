import uuid
from functools import cached_property
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from documents.models import StoredFile
from ilc.core.period import Period
from ilc.core.wording import with_loop
from ilc.models.enrolment import Participation
from ilc.models.loops import loop_names
from ilc.models.retractable import Retractable
from ilc.models.rounds import Round

MAX_DAYS = 365


def _working_days(label: Any, **more: Any) -> Any:
    limits = [MinValueValidator(1), MaxValueValidator(MAX_DAYS)]
    return models.PositiveSmallIntegerField(label, validators=limits, **more)


class Schedule(models.Model):
    """One loop's. It is a proposal, which only the staff see, until it is announced."""

    round = models.ForeignKey(
        Round, models.CASCADE, related_name="schedules", related_query_name="schedule"
    )
    loop = models.PositiveSmallIntegerField(default=0, db_default=0)
    start = models.DateField(_("first day at the reference laboratory"))
    transit_days = _working_days(_("working days in transit"), default=2)
    reference_days = _working_days(_("working days at the reference laboratory"), default=5)
    padlock_code = models.CharField(
        _("padlock code"),
        max_length=50,
        blank=True,
        help_text=_("A laboratory sees it only during its turn. It is never sent by e-mail."),
    )
    announced_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["loop"]
        constraints = [models.UniqueConstraint(fields=["round", "loop"], name="one_schedule")]

    def __str__(self) -> str:
        return with_loop(self.round, self.loop_name)

    @cached_property
    def loop_name(self) -> str:
        """Empty in a round with a single loop."""
        return loop_names(self.round)[self.loop]


class Stop(models.Model):
    """One stay of a loop's parcel, which holds its specimen of every artefact. Or else a visit."""

    class Kind(models.TextChoices):
        OPENING = "opening", _("Opening calibration")
        MEASUREMENT = "measurement", _("Measurement")
        REPEAT = "repeat", _("Repeated measurement")
        RECALL = "recall", _("Intermediate calibration")
        CLOSING = "closing", _("Closing calibration")

    class Condition(models.TextChoices):
        GOOD = "good", _("In good order")
        PACKAGING_DAMAGED = "packaging_damaged", _("The packaging is damaged")
        DAMAGED = "damaged", _("The contents are damaged, or a part is missing")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="stops")
    participation = models.ForeignKey(
        Participation,
        models.CASCADE,
        null=True,
        related_name="stops",
        help_text="None at the reference laboratory.",
    )
    kind = models.CharField(max_length=20, choices=Kind)
    position = models.PositiveIntegerField(default=0)
    is_dropped = models.BooleanField(default=False, help_text="Kept, as part of the agreed plan.")

    days = _working_days(_("days at this stop"), null=True, blank=True)
    transit_days = _working_days(_("days in transit to this stop"), null=True, blank=True)
    not_before = models.DateField(_("starts no earlier than"), null=True, blank=True)
    until = models.DateField(_("ends no earlier than"), null=True, blank=True)

    start = models.DateField(help_text="As planned. It no longer moves after the receipt.")
    end = models.DateField(help_text="The deadline. It no longer moves after the dispatch.")
    agreed_start = models.DateField(null=True, help_text="As first announced.")
    agreed_end = models.DateField(null=True)
    sequence = models.PositiveIntegerField(default=0, help_text="Rises when the slot changes.")

    received_on = models.DateField(_("received on"), null=True)
    condition = models.CharField(_("condition"), max_length=20, choices=Condition, blank=True)
    note = models.TextField(_("note"), blank=True)
    photo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    damage_is_open = models.BooleanField(default=False, help_text="Until the organiser closes it.")
    dispatched_on = models.DateField(_("sent on"), null=True)
    dispatch_is_presumed = models.BooleanField(
        default=False, help_text="Nobody recorded it, so the next receipt gave its date."
    )
    carrier = models.CharField(_("carrier"), max_length=100, blank=True)
    tracking_number = models.CharField(_("tracking number"), max_length=100, blank=True)

    class Meta:
        ordering = ["position", "-is_dropped"]

    def __str__(self) -> str:
        return with_loop(self.name, self.schedule.loop_name)

    @property
    def name(self) -> str:
        """Its name within its loop."""
        name = str(self.laboratory or _("Reference laboratory"))
        if self.kind == self.Kind.MEASUREMENT:
            return name
        purpose = self.get_kind_display().lower()
        is_end = self.kind in (self.Kind.OPENING, self.Kind.CLOSING)
        if is_end and not self.schedule.round.expects_calibrations():
            purpose = str(_("start") if self.kind == self.Kind.OPENING else _("return"))
        return f"{name} ({purpose})"

    @property
    def laboratory(self) -> Organisation | None:
        if self.participation:
            return self.participation.laboratory
        round = self.schedule.round
        return round.provider if round.starts_at_provider else round.reference_laboratory

    @property
    def consignee(self) -> Organisation | None:
        """Its laboratory, with the address that the parcel goes to."""
        return self.participation.consignee if self.participation else self.laboratory

    @property
    def slot(self) -> Period:
        """What has happened, and the plan for the rest."""
        return Period(self.received_on or self.start, self.dispatched_on or self.end)

    @property
    def allotted(self) -> Period:
        """The days that the laboratory was given, however soon it sent the parcel on."""
        return Period(self.slot.first, max(self.slot.last, self.end))

    @property
    def is_damaged(self) -> bool:
        return self.condition not in {"", self.Condition.GOOD}


class VisitSlot(models.Model):
    """Days on which one laboratory can visit an item that stays put."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="visit_slots")
    first = models.DateField()
    last = models.DateField()
    place = models.TextField()
    stop = models.OneToOneField(
        Stop, models.SET_NULL, null=True, related_name="+", help_text="Null while it is free."
    )

    class Meta:
        ordering = ["first"]

    def __str__(self) -> str:
        return str(self.first if self.first == self.last else self.period)

    @property
    def period(self) -> Period:
        return Period(self.first, self.last)

    @property
    def participation_id(self) -> uuid.UUID | None:
        return self.stop.participation_id if self.stop else None


class DamageReport(models.Model):
    """What was said of damage at one time. The stop itself holds only the latest receipt."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    stop = models.ForeignKey(Stop, models.CASCADE, related_name="damage_reports")
    number = models.PositiveIntegerField()
    reported_at = models.DateTimeField(null=True, help_text="Null if it was not recorded.")
    condition = models.CharField(max_length=20, choices=Stop.Condition)
    note = models.TextField()
    photo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    is_open = models.BooleanField(default=True)
    decision = models.TextField(blank=True, help_text="The organiser's, for the staff alone.")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["stop", "number"], name="one_damage_report")]

    def __str__(self) -> str:
        return self.get_condition_display()


class BlockedPeriod(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="blocked_periods")
    participation = models.ForeignKey(
        Participation,
        models.CASCADE,
        null=True,
        related_name="+",
        help_text="None for the reference laboratory.",
    )
    first = models.DateField()
    last = models.DateField()

    class Meta:
        ordering = ["first", "last"]

    def __str__(self) -> str:
        return str(self.period)

    @property
    def period(self) -> Period:
        return Period(self.first, self.last)

    @property
    def whose(self) -> str:
        if not self.participation and self.round.starts_at_provider:
            return str(self.round.provider)
        return str(self.participation or _("Reference laboratory"))


class Recall(Retractable):
    """A request for an intermediate calibration. It has a stop if the round has a schedule."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="recalls")
    loop = models.PositiveSmallIntegerField(default=0, db_default=0)
    stop = models.OneToOneField(Stop, models.CASCADE, null=True, related_name="+")
    reason = models.TextField(help_text="For the staff alone, since it may speak of results.")
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["made_at"]

    def __str__(self) -> str:
        return self.reason


class SentReminder(models.Model):
    """Stored with its mail, in one transaction. Being unique, it keeps a second one from going."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="+")
    subject = models.CharField(max_length=100)
    due = models.DateField()
    is_overdue = models.BooleanField()
    sent_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["round", "subject", "due", "is_overdue"], name="one_reminder"
            )
        ]

    def __str__(self) -> str:
        return f"{self.subject}, {self.due}"
