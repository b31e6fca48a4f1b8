import uuid

from django.db import models
from django.utils import timezone

from accounts.models import User
from ilc.models.enrolment import Participation
from ilc.models.rounds import Disclosure, Round


class Proposal(models.Model):
    """The organiser's wish for a wider disclosure, which holds once every laboratory agrees."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="proposals")
    disclosure = models.CharField(max_length=20, choices=Disclosure, blank=True)
    message = models.TextField(blank=True, help_text="To the laboratories.")
    proposed_at = models.DateTimeField(default=timezone.now)
    is_open = models.BooleanField(default=True, help_text="Until it is adopted or withdrawn.")

    class Meta:
        ordering = ["proposed_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["round"], condition=models.Q(is_open=True), name="one_open_proposal"
            )
        ]

    def __str__(self) -> str:
        return str(self.round)


class Consent(models.Model):
    """A laboratory's answer to a proposal. It can be changed while that is open."""

    proposal = models.ForeignKey(Proposal, models.CASCADE, related_name="answers")
    participation = models.ForeignKey(Participation, models.CASCADE, related_name="consents")
    agrees = models.BooleanField()
    answered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    answered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["proposal", "participation"], name="one_consent")
        ]

    def __str__(self) -> str:
        return str(self.participation)
