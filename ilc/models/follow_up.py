import uuid
from decimal import Decimal
from functools import cached_property

import msgspec
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from documents.models import ReportedNumberField, StoredFile
from ilc.core.figures import AsReported
from ilc.core.report_snapshot import Party, ReportSnapshot
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand
from ilc.models.record import EnteredRound
from ilc.models.reports import Report
from ilc.models.rounds import free_text

NOTE_TEXTS = ["cause", "action", "evidence"]


class StatedCmc(models.Model):
    """A laboratory's calibration and measurement capability for one measurand."""

    participation = models.ForeignKey(Participation, models.CASCADE, related_name="cmcs")
    point = models.ForeignKey(Measurand, models.CASCADE, related_name="+")
    U = ReportedNumberField()
    stated_for = models.TextField(help_text="The point's nominal value and units at the time.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participation", "point"], name="one_cmc")]

    def __str__(self) -> str:
        return f"{self.participation} at {self.point}"


class Converted(msgspec.Struct, frozen=True, kw_only=True):
    """A result that was reported in other units than the round's."""

    measurand: str
    measurement: int
    figures: AsReported


class Addressee(msgspec.Struct, frozen=True, kw_only=True):
    """What a coded snapshot must not hold. Add fields with defaults, and never remove one."""

    format: int = 1
    laboratory: Party
    code: str
    cmc: dict[str, Decimal] = {}  # by measurand
    verdicts: dict[str, int] = {}  # how many measurands got each, to spare lists the snapshot
    contradicted: int = 0  # limits that the assigned value rules out, scored or not
    converted: list[Converted] = []


class IndividualReport(models.Model):
    """One laboratory's part of an issued report, frozen with it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    report = models.ForeignKey(Report, models.PROTECT, related_name="individual_reports")
    participation = models.ForeignKey(
        Participation, models.PROTECT, related_name="individual_reports"
    )
    stored_addressee = models.TextField()
    has_certificate = models.BooleanField(help_text="The report is final, and scores it.")
    pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    certificate_pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["report__number"]
        constraints = [
            models.UniqueConstraint(fields=["report", "participation"], name="one_individual")
        ]

    def __str__(self) -> str:
        return self.identifier

    def get_absolute_url(self) -> str:
        ids = [self.report.round_id, self.participation_id, self.report_id]
        return reverse("ilc:individual-report", args=ids)

    # The ending is random: a running number would tell the order of codes or of names.
    @property
    def identifier(self) -> str:
        return f"{self.report.identifier}-R{self.id.hex[:8].upper()}"

    @property
    def certificate_identifier(self) -> str | None:
        identifier = f"{self.report.identifier}-C{self.id.hex[:8].upper()}"
        return identifier if self.has_certificate else None

    @cached_property
    def addressee(self) -> Addressee:
        return msgspec.json.decode(self.stored_addressee, type=Addressee)

    @cached_property
    def snapshot(self) -> ReportSnapshot:
        return self.report.read()


class NoteVersion(models.Model):
    """A laboratory's corrective-action note after one edit. Never changed or deleted."""

    participation = models.ForeignKey(
        Participation, models.PROTECT, null=True, related_name="note_versions"
    )
    # In place of a participation. The note outlives a deleted round, which can be restored.
    entered = models.ForeignKey(
        EnteredRound,
        models.DO_NOTHING,
        null=True,
        db_constraint=False,
        related_name="note_versions",
    )
    version = models.PositiveIntegerField()
    cause = free_text(_("cause"), _("What went wrong, and how you found it."))
    action = free_text(
        _("action"), _("What you did about it, and about calibrations that it may have affected.")
    )
    evidence = free_text(
        _("evidence of effect"), _("Such as a repeated measurement or a later comparison.")
    )
    is_closed = models.BooleanField(_("The corrective action is closed"), default=False)
    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    by = models.TextField(help_text="The user's name at the time, or the report that opened it.")

    class Meta:
        ordering = ["version"]
        constraints = [
            models.UniqueConstraint(fields=["participation", "version"], name="one_note_version"),
            models.UniqueConstraint(fields=["entered", "version"], name="one_entered_note_version"),
        ]

    def __str__(self) -> str:
        return f"{self.participation or self.entered_id}, version {self.version}"
