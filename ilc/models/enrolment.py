import uuid
from copy import copy
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Invitation, Organisation, User
from ilc.models.rounds import Disclosure, Round, is_wider
from web.links import site_link

if TYPE_CHECKING:
    from ilc.models.submissions import PendingSubmission, Submission


class Role(models.TextChoices):
    ORGANISER = "organiser", _("Organiser")
    EVALUATOR = "evaluator", _("Evaluator")
    REFERENCE = "reference", _("Reference laboratory")
    PARTICIPANT = "participant", _("Participant")
    ADVISER = "adviser", _("Adviser")


LABORATORY_ROLES = (Role.PARTICIPANT, Role.REFERENCE)
INVITABLE_ROLES = (*LABORATORY_ROLES, Role.EVALUATOR, Role.ADVISER)


class Participation(models.Model):
    class Status(models.TextChoices):
        APPLIED = "applied", _("Applied")
        DECLINED = "declined", _("Declined")
        ACCEPTED = "accepted", _("Accepted")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        EXCLUDED = "excluded", _("Excluded")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="participations")
    laboratory = models.ForeignKey(Organisation, models.PROTECT, related_name="participations")
    status = models.CharField(max_length=10, choices=Status, default=Status.APPLIED)
    code = models.CharField(max_length=20, blank=True, help_text="Drawn on acceptance.")
    message = models.TextField(blank=True, help_text="From the laboratory, with its application.")
    reason = models.TextField(blank=True, help_text="Why the status last changed.")
    is_separate = models.BooleanField(
        default=False,
        db_default=False,
        help_text="From those that look like it, says the organiser.",
    )
    is_pilot = models.BooleanField(default=False, db_default=False)
    accepted_disclosure = models.CharField(
        max_length=20,
        choices=Disclosure,
        blank=True,
        db_default="",
        help_text="The most that the laboratory has agreed to. Blank is as in a round.",
    )
    applied_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["laboratory__name", "id"]
        constraints = [
            models.UniqueConstraint(fields=["round", "laboratory"], name="one_participation"),
            models.UniqueConstraint(
                fields=["round", "code"], condition=~models.Q(code=""), name="one_code"
            ),
            models.UniqueConstraint(
                fields=["round"], condition=models.Q(is_pilot=True), name="one_pilot"
            ),
        ]

    def __str__(self) -> str:
        return self.laboratory.name

    @property
    def is_active(self) -> bool:
        return self.status == self.Status.ACCEPTED

    @property
    def consignee(self) -> Organisation:
        """A copy of the laboratory, with its order's delivery address if it gave one."""
        order, laboratory = getattr(self, "order", None), copy(self.laboratory)
        if order and order.delivery_address:
            laboratory.address = order.delivery_address
            laboratory.country = order.delivery_country or laboratory.country
        return laboratory

    @property
    def awaits_consent(self) -> bool:
        """Whether the disclosure was widened while the laboratory was not taking part."""
        is_away = self.status not in (self.Status.ACCEPTED, self.Status.EXCLUDED)
        return is_away and is_wider(self.round.disclosure, self.accepted_disclosure)

    @property
    def knows_reference(self) -> bool:
        """Whether a preliminary report has shown it the reference values."""
        return self.preliminary_reports.exists()

    def check_may_measure(self, field: str = "participation") -> None:
        if self.knows_reference:
            refusal = _(
                "%(name)s has seen the reference values in a preliminary report, so it cannot "
                "measure again."
            )
            raise ValidationError({field: refusal % {"name": self}})

    def is_named_in(self, round: Round) -> bool:
        """Tell whether reports name it. One that left before names were agreed keeps its code."""
        if not (round.is_named and self.code):
            return False
        return self.status != self.Status.WITHDRAWN or self.accepted_disclosure == round.disclosure

    def last_submission(self) -> "Submission | None":
        return self.submissions.last()

    def unconfirmed_by(self, user: User) -> "PendingSubmission | None":
        """The user's entry since the latest submission, if neither confirmed nor discarded."""
        waiting = self.pending.filter(user=user, submission=None).last()
        if not waiting or waiting.taken_back_at:
            return None
        is_stale = self.submissions.filter(received_at__gte=waiting.created_at).exists()
        return None if is_stale else waiting


class Appointment(models.Model):
    """An evaluator or adviser of one round."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="appointments")
    user = models.ForeignKey(User, models.PROTECT, related_name="appointments")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        ordering = ["-role", "user__name"]
        constraints = [
            models.UniqueConstraint(fields=["round", "user", "role"], name="one_appointment")
        ]

    def __str__(self) -> str:
        return self.user.name


class RoundInvitation(Invitation):
    round = models.ForeignKey(Round, models.CASCADE, related_name="invitations")
    role = models.CharField(max_length=20, choices=Role)

    def __str__(self) -> str:
        return self.email

    @property
    def link(self) -> str:
        return site_link("ilc:invitation", self.token)
