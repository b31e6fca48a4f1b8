import uuid

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from documents.models import StoredFile
from ilc.models.enrolment import Participation
from ilc.models.retractable import Retractable
from ilc.models.rounds import Round

QUESTIONS = {
    "instructions": _("The instructions were clear"),
    "items": _("The items were suitable, and came on time"),
    "report": _("The report was clear and useful"),
    "overall": _("We would take part again"),
}
RATINGS = range(1, 6)


class Message(Retractable):
    """From the staff to one laboratory or all, or from a laboratory to the staff."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.PROTECT, related_name="messages")
    participation = models.ForeignKey(
        Participation, models.PROTECT, null=True, related_name="messages", help_text="Null: to all."
    )
    is_from_staff = models.BooleanField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    subject = models.CharField(max_length=200)
    text = models.TextField()
    files = models.ManyToManyField(StoredFile, related_name="+")
    sent_at = models.DateTimeField(default=timezone.now)
    answers = models.ForeignKey("self", models.PROTECT, null=True, related_name="replies")
    settled_at = models.DateTimeField(null=True, help_text="When it was found to need no answer.")

    class Meta:
        ordering = ["-sent_at", "id"]

    def __str__(self) -> str:
        return self.subject


def _rating() -> "models.PositiveSmallIntegerField[int | None, int | None]":
    limits = [MinValueValidator(RATINGS[0]), MaxValueValidator(RATINGS[-1])]
    return models.PositiveSmallIntegerField(null=True, validators=limits)


class Feedback(models.Model):
    """A laboratory's answers to the `QUESTIONS` after the final report."""

    participation = models.OneToOneField(
        Participation, models.PROTECT, primary_key=True, related_name="feedback"
    )
    instructions = _rating()
    items = _rating()
    report = _rating()
    overall = _rating()
    comment = models.TextField(blank=True)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    given_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["given_at", "participation_id"]

    def __str__(self) -> str:
        return str(self.participation)
