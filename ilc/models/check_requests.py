import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand
from ilc.models.retractable import Retractable


class CheckRequest(Retractable):
    """The staff's request that a laboratory check its results. It has no text of theirs."""

    class Answer(models.TextChoices):
        CONFIRMED = "confirmed", _("Confirmed its results")
        CORRECTED = "corrected", _("Corrected its results")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="check_requests")
    number = models.PositiveIntegerField(help_text="Among the laboratory's requests.")
    measurands = models.ManyToManyField(Measurand, related_name="check_requests")
    version = models.PositiveIntegerField(help_text="The laboratory's last when it was asked.")
    until_version = models.PositiveIntegerField(
        null=True, help_text="The last before the laboratory's next request, or the first report."
    )
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    answer = models.CharField(max_length=10, choices=Answer, blank=True)
    explanation = models.TextField(blank=True)
    is_for_named_report = models.BooleanField(
        default=False, help_text="The explanation was written while the disclosure was named."
    )
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["participation__code", "number"]
        constraints = [
            models.UniqueConstraint(fields=["participation", "number"], name="one_check_request")
        ]

    def __str__(self) -> str:
        return f"{self.participation}, request {self.number}"

    @property
    def is_open(self) -> bool:
        return not (self.answer or self.taken_back_at) and self.until_version is None
