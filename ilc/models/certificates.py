import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from documents.models import StoredFile
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.models.submissions import Submission


class CertificateEvent(models.Model):
    """One turn in the exchange between a laboratory and the evaluator."""

    class Kind(models.TextChoices):
        UPLOADED = "uploaded", _("Certificate uploaded")
        QUERIED = "queried", _("Returned with a query")
        ANSWERED = "answered", _("Query answered")
        AGREED = "agreed", _("Marked as agreeing")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    participation = models.ForeignKey(
        Participation, models.PROTECT, related_name="certificate_events"
    )
    kind = models.CharField(max_length=10, choices=Kind)
    submission = models.ForeignKey(
        Submission, models.PROTECT, related_name="+", help_text="The version current at the time."
    )
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    is_dcc = models.BooleanField(default=False)
    text = models.TextField(blank=True)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["at"]

    def __str__(self) -> str:
        return f"{self.participation}: {self.get_kind_display()}"


class ChecklistItem(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="checklist")
    position = models.PositiveIntegerField()
    text = models.CharField(max_length=200, help_text="Completes “Most laboratories …”.")

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.text


class Tick(models.Model):
    """An item with no tick row has not been looked at, and does not count either way."""

    item = models.ForeignKey(ChecklistItem, models.CASCADE, related_name="ticks")
    participation = models.ForeignKey(Participation, models.CASCADE, related_name="ticks")
    is_met = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["item", "participation"], name="one_tick")]

    def __str__(self) -> str:
        return str(self.item)
