import uuid
from datetime import date, timedelta
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from documents.models import StoredFile
from ilc.core.format1 import report as released
from ilc.core.report_snapshot import ReportSnapshot
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round, free_text

SECTIONS = [
    "summary",
    "traceability",
    "certificates",
    "changes",
    "conclusions",
    "standards",
    "external",
]


class ReportTexts(models.Model):
    """The evaluator's own words for the next report."""

    round = models.OneToOneField(Round, models.CASCADE, related_name="texts")
    edition = models.PositiveIntegerField(default=0, help_text="Rises with every save.")
    summary = free_text(_("summary"), _("Follows the counts, which are filled in for you."))
    traceability = free_text(
        _("traceability"), _("How the reference laboratory's calibrations trace to the SI.")
    )
    certificates = free_text(
        _("comments on certificates"),
        _("Left empty, this is drafted from the certificates' checklist."),
    )
    changes = free_text(
        _("note on changes"),
        _("Follows the list of changes since the last report, which is made for you."),
    )
    conclusions = free_text(_("conclusions"), _("Advice on reading En is added for you."))
    standards = free_text(
        _("standards followed"),
        _("Those that you followed in this round. The report claims no conformity for you."),
    )
    external = free_text(
        _("work by external providers"),
        _("What others did for you. A reference laboratory is named without this."),
    )
    is_accredited = models.BooleanField(
        _("This round is within our accredited scope"),
        default=False,
        db_default=False,
        help_text=_("Only then does the report print the accreditation number and mark."),
    )
    markdown = models.JSONField(default=list, help_text="The texts that are Markdown, by name.")
    order = models.JSONField(default=list, help_text="The keys of the sections, once one is moved.")
    hidden = models.JSONField(default=list, help_text="The keys of the sections left out.")

    def __str__(self) -> str:
        return str(self.round)


class Report(models.Model):
    """An issued report. Its files are rendered from the snapshot, once."""

    class Kind(models.TextChoices):
        DRAFT = "draft", _("Draft report")
        FINAL = "final", _("Final report")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.PROTECT, related_name="reports")
    kind = models.CharField(max_length=10, choices=Kind)
    identifier = models.CharField(max_length=70)
    letter = models.CharField(
        max_length=10, blank=True, db_default="", help_text="Of Draft A, B or B2, if so called."
    )
    number = models.PositiveIntegerField(
        default=0, help_text="Its place among the round's reports. Clocks can be set back."
    )
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now)
    announced_at = models.DateTimeField(null=True, help_text="When its readers were told of it.")
    stored_snapshot = models.TextField()
    pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    workbook = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    bundle = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    readers_bundle = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    is_amended = models.BooleanField(default=False, help_text="It replaces a final report.")
    superseded = models.BooleanField(default=False)
    is_public = models.BooleanField(default=False)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["round", "identifier"], name="one_report")]

    def __str__(self) -> str:
        return f"{self.title} {self.identifier}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Number a new report. The issuer holds the round's lock."""
        if self._state.adding and not self.number:
            self.number = self.round.reports.count() + 1
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("ilc:report", args=[self.round_id, self.id])

    @property
    def title(self) -> str:
        if self.letter:
            return _("Draft %(letter)s") % {"letter": self.letter}
        return str(_("Amended final report") if self.is_amended else self.get_kind_display())

    @property
    def comments_due(self) -> date | None:
        """The end of a draft's comment period, which starts when the laboratories are told."""
        if self.kind != self.Kind.DRAFT or not self.announced_at:
            return None
        told = self.announced_at.astimezone(self.round.zone).date()
        return told + timedelta(days=self.round.comment_days)

    @property
    def superseded_by(self) -> "Report | None":
        """The round's latest report, unless this is it."""
        return self.round.reports.defer("stored_snapshot").last() if self.superseded else None

    def read(self) -> ReportSnapshot:
        return released.read_report(self.stored_snapshot)

    def snapshot(self) -> released.ReportSnapshot:
        """Give it in the shape that released programs expect."""
        return released.read_report_as_released(self.stored_snapshot)


class Comment(models.Model):
    """A participant's comment on a draft. Only its laboratory and the staff read it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    report = models.ForeignKey(Report, models.PROTECT, related_name="comments")
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField()
    made_at = models.DateTimeField(default=timezone.now)
    answer = models.TextField(blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["made_at"]

    def __str__(self) -> str:
        return f"{self.participation} on {self.report.identifier}"
