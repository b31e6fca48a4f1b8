import uuid
from datetime import date

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Invitation, Organisation, User
from documents.models import StoredFile
from ilc.models.enrolment import Participation
from ilc.models.follow_up import IndividualReport
from ilc.models.reports import Report
from ilc.models.retractable import Retractable
from ilc.models.rounds import Round
from provider.models.audit import ProviderAction, actions
from web.links import site_link


class Case(models.Model):
    """A complaint, or an appeal against a score."""

    class Kind(models.TextChoices):
        COMPLAINT = "complaint", _("Complaint")
        APPEAL = "appeal", _("Appeal")

    class Channel(models.TextChoices):
        SITE = "site", _("On this site")
        LETTER = "letter", _("By letter")
        EMAIL = "email", _("By e-mail")
        TELEPHONE = "telephone", _("By telephone")
        IN_PERSON = "in_person", _("In person")

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        UPHELD = "upheld", _("Upheld")
        PARTLY_UPHELD = "partly_upheld", _("Partly upheld")
        NOT_UPHELD = "not_upheld", _("Not upheld")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    UPHELD = (Status.UPHELD, Status.PARTLY_UPHELD)
    OUTCOMES = (*UPHELD, Status.NOT_UPHELD)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="cases")
    year = models.PositiveSmallIntegerField(help_text="In which it was received.")
    serial = models.PositiveIntegerField(help_text="Within the year.")
    kind = models.CharField(max_length=10, choices=Kind)
    round = models.ForeignKey(Round, models.PROTECT, null=True, related_name="cases")
    participation = models.ForeignKey(
        Participation, models.PROTECT, null=True, related_name="cases"
    )
    appealed = models.ForeignKey(IndividualReport, models.PROTECT, null=True, related_name="+")
    complainant = models.TextField(help_text="The name, as it was at the time.")
    email = models.EmailField(blank=True, help_text="For notices, besides a laboratory's members.")
    channel = models.CharField(max_length=10, choices=Channel)
    subject = models.CharField(max_length=200)
    received_on = models.DateField()
    due = models.DateField(help_text="For the decision.")
    reminded_on = models.DateField(null=True)
    handler = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    handler_is_external = models.BooleanField(default=False)
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    closed_on = models.DateField(null=True)
    grounds = models.TextField(blank=True, help_text="Of the decision or the withdrawal.")
    last_report = models.PositiveIntegerField(
        default=0, help_text="The number of the round's latest report at the decision."
    )
    action = models.TextField(blank=True, help_text="What was done about it, once upheld.")

    class Meta:
        ordering = ["-year", "-serial", "id"]
        constraints = [
            models.UniqueConstraint(fields=["provider", "year", "serial"], name="one_case")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("provider:case", args=[self.id])

    @property
    def number(self) -> str:
        return f"{self.year}-{self.serial}"

    @property
    def text(self) -> str:
        return self.entries.all()[0].text

    @property
    def time_zone(self) -> str:
        return self.round.time_zone if self.round else timezone.get_default_timezone_name()

    @property
    def today(self) -> date:
        return self.round.today if self.round else timezone.localdate()

    @property
    def is_open(self) -> bool:
        return self.status == self.Status.OPEN

    @property
    def is_decided(self) -> bool:
        return self.status in self.OUTCOMES

    @property
    def is_upheld(self) -> bool:
        return self.status in self.UPHELD

    @property
    def is_overdue(self) -> bool:
        return self.is_open and self.due < self.today

    @property
    def next_report(self) -> Report | None:
        """The first report that was issued after an appeal was upheld."""
        if not (self.round and self.appealed_id and self.is_upheld):
            return None
        return next((r for r in self.round.reports.all() if r.number > self.last_report), None)

    @property
    def awaits_action(self) -> bool:
        return self.is_upheld and not (self.action or self.next_report)


class CaseEntry(Retractable):
    """One thing that happened in a case. The first holds what was complained of."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    case = models.ForeignKey(Case, models.PROTECT, related_name="entries")
    number = models.PositiveIntegerField()
    action = models.CharField(max_length=40, choices=actions)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    text = models.TextField(blank=True)
    files = models.ManyToManyField(StoredFile, related_name="+")
    is_internal = models.BooleanField(default=False, help_text="The complainant does not see it.")
    is_mailed = models.BooleanField(default=False, help_text="To the complainant.")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["case", "number"], name="one_case_entry")]

    def __str__(self) -> str:
        return self.get_action_display()

    @property
    def is_note(self) -> bool:
        return self.action == ProviderAction.CASE_NOTED


class HandlerInvitation(Invitation):
    """Asks someone from outside the provider to handle one case."""

    case = models.ForeignKey(Case, models.CASCADE, related_name="invitations")

    def __str__(self) -> str:
        return self.email

    @property
    def link(self) -> str:
        return site_link("provider:handler-invitation", self.token)
