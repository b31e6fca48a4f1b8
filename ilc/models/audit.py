from typing import Any, ClassVar

from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from ilc.core.audit_hash import HASHED, START, event_hash
from ilc.models.rounds import Round


class Action(models.TextChoices):
    ROUND_CREATED = "round_created", _("Created the round")
    ROUND_CHANGED = "round_changed", _("Changed the plan")
    STAGE_CHANGED = "stage_changed", _("The round's stage changed")
    ARTEFACT_SAVED = "artefact_saved", _("Saved an artefact")
    ARTEFACT_REMOVED = "artefact_removed", _("Removed an artefact")
    INVITED = "invited", _("Sent an invitation")
    INVITATION_REVOKED = "invitation_revoked", _("Withdrew an invitation")
    APPOINTED = "appointed", _("Took up a role")
    APPOINTMENT_ENDED = "appointment_ended", _("Ended an appointment")
    REFERENCE_CHOSEN = "reference_chosen", _("Set the reference laboratory")
    FOUND_SEPARATE = "found_separate", _("Confirmed that laboratories are separate")
    PILOT_APPOINTED = "pilot_appointed", _("Named the pilot laboratory")
    DISCLOSURE_CHANGED = "disclosure_changed", _("The disclosure changed")
    DISCLOSURE_ACCEPTED = "disclosure_accepted", _("Accepted the disclosure")
    DISCLOSURE_PROPOSED = "disclosure_proposed", _("Proposed a wider disclosure")
    PROPOSAL_ANSWERED = "proposal_answered", _("Answered the proposal of a wider disclosure")
    PROPOSAL_WITHDRAWN = "proposal_withdrawn", _("Withdrew the proposal of a wider disclosure")
    DOCUMENT_ADDED = "document_added", _("Added a document")
    DOCUMENT_TAKEN_BACK = "document_taken_back", _("Took back a document")
    ATTACHMENT_ASKED = "attachment_asked", _("Asked for an attachment")
    ASKING_TAKEN_BACK = "asking_taken_back", _("Stopped asking for an attachment")
    ATTACHMENT_SENT = "attachment_sent", _("Sent an attachment")
    ATTACHMENT_TAKEN_BACK = "attachment_taken_back", _("Took back an attachment")
    ANNEX_ADDED = "annex_added", _("Added an annex")
    ANNEX_CHANGED = "annex_changed", _("Changed an annex")
    ANNEX_REMOVED = "annex_removed", _("Removed an annex")
    MESSAGE_SENT = "message_sent", _("Sent a message")
    MESSAGE_SETTLED = "message_settled", _("Found that a message needs no answer")
    MESSAGE_TAKEN_BACK = "message_taken_back", _("Took back a message")
    FEEDBACK_GIVEN = "feedback_given", _("Gave feedback")
    FEEDBACK_WITHDRAWN = "feedback_withdrawn", _("Withdrew feedback")
    CHECK_REQUESTED = "check_requested", _("Asked a laboratory to check its results")
    CHECK_ANSWERED = "check_answered", _("Answered a request to check results")
    APPLIED = "applied", _("Applied to take part")
    ORDER_PLACED = "order_placed", _("Placed an order")
    ORDER_CHANGED = "order_changed", _("Changed an order")
    INVOICED = "invoiced", _("Marked an order as invoiced")
    CUSTOMS_DECLARED = "customs_declared", _("Changed an item's customs details")
    REQUEST_TAKEN_UP = "request_taken_up", _("Took up a request for a bilateral")
    STATUS_CHANGED = "status_changed", _("Changed a laboratory's status")
    CALIBRATION_ENTERED = "calibration_entered", _("Entered a reference calibration")
    CALIBRATION_CORRECTED = "calibration_corrected", _("Corrected a reference calibration")
    HISTORY_COPIED = "history_copied", _("Copied an artefact's history from stock")
    SUBMITTED = "submitted", _("Submitted results")
    SUBMITTED_ON_BEHALF = "submitted_on_behalf", _("Entered results on a laboratory's behalf")
    CORRECTED = "corrected", _("Corrected a laboratory's results")
    IMPORTED = "imported", _("Imported a past round")
    CERTIFICATE_HANDLED = "certificate_handled", _("Certificate")
    CHECKLIST_SAVED = "checklist_saved", _("Edited the checklist for certificates")
    CHECKLIST_TICKED = "checklist_ticked", _("Ticked the checklist")
    LOOPS_CHANGED = "loops_changed", _("Changed the loops")
    SCHEDULE_CHANGED = "schedule_changed", _("Changed the schedule")
    BLOCKED_DATES_CHANGED = "blocked_dates_changed", _("Changed blocked dates")
    VISIT_BOOKED = "visit_booked", _("Booked, moved or cancelled a visit")
    RECEIVED = "received", _("Received the artefact")
    DISPATCHED = "dispatched", _("Sent the artefact on")
    RECALLED = "recalled", _("Recalled the artefact")
    REPLACED = "replaced", _("Replaced an artefact")
    RETRACTED = "retracted", _("Took back a mistaken entry")
    UPLOAD_DISCARDED = "upload_discarded", _("Discarded results that were not confirmed")
    LATE_CLEARED = "late_cleared", _("An extension cleared a late mark")
    METHOD_CHANGED = "method_changed", _("Changed the method")
    SCORING_CHANGED = "scoring_changed", _("Changed the scoring")
    RULE_CHANGED = "rule_changed", _("Changed a measurand's assigned value or σ_pt")
    LEFT_OUT = "left_out", _("Left a result out of the assigned value")
    TAKEN_BACK = "taken_back", _("Took a result back into the assigned value")
    VALUES_GIVEN = "values_given", _("Entered certified or reference values")
    STUDY_SAVED = "study_saved", _("Entered a study of the items")
    AMENDMENT_OPENED = "amendment_opened", _("Opened an amendment")
    AMENDMENT_DROPPED = "amendment_dropped", _("Dropped an amendment")
    SECTION_SAVED = "section_saved", _("Saved a section of the report")
    SECTION_REMOVED = "section_removed", _("Removed a section of the report")
    SECTION_ARRANGED = "section_arranged", _("Moved, hid or showed a section of the report")
    PICTURE_ADDED = "picture_added", _("Uploaded a picture for the report")
    TEXTS_SAVED = "texts_saved", _("Edited the report's text")
    PRELIMINARY_ISSUED = "preliminary_issued", _("Issued a preliminary report")
    REPORT_ISSUED = "report_issued", _("Issued a report")
    PUBLICITY_CHANGED = "publicity_changed", _("Changed who may read a report")
    COMMENTED = "commented", _("Commented on the draft")
    ANSWERED = "answered", _("Answered a comment")


def actions() -> list[tuple[str, Any]]:
    """The choices as a function, so that a new action needs no migration."""
    return Action.choices


class ChainHead(models.Model):
    """Where a trail ends, so that a cut-off end shows."""

    events = models.PositiveIntegerField(default=0)
    sha256 = models.CharField(max_length=64, default=START)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.sha256


class ChainedEvent(models.Model):
    """An event in a hash-chained trail. A subclass adds `action` and the trail's owner."""

    hashed: ClassVar[tuple[str, ...]] = HASHED  # the second is the owner's id
    head_model: ClassVar[type[ChainHead]]
    lets_rows_refer: ClassVar[bool] = False  # whether others may add rows to the locked owner

    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    actor_name = models.TextField(help_text="Name and address as they were at the time.")
    subject = models.TextField(blank=True)
    changes = models.JSONField(default=list, help_text="Each with field, before and after.")
    previous = models.CharField(max_length=64, help_text="The hash of the round's event before.")
    sha256 = models.CharField(max_length=64)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Append the event to its owner's chain."""
        if not self._state.adding:
            raise TypeError("An audit event is never changed.")
        owner_id = getattr(self, self.hashed[1])
        owners: Any = self._meta.get_field(self.hashed[1]).related_model
        with transaction.atomic(savepoint=False):
            # The lock that every change takes. A second one, on the head, could deadlock with it.
            locking = owners.objects.select_for_update(no_key=self.lets_rows_refer)
            locking.values("id").get(id=owner_id)
            head = self.head_model._default_manager.filter(pk=owner_id).first()
            head = head or self.head_model(**{self.hashed[1]: owner_id})
            self.previous = head.sha256
            self.sha256 = event_hash(*(getattr(self, name) for name in self.hashed))
            super().save(*args, **kwargs)
            head.events, head.sha256 = head.events + 1, self.sha256
            head.save()


class AuditHead(ChainHead):
    round = models.OneToOneField(Round, models.CASCADE, primary_key=True, related_name="audit_head")


class AuditEvent(ChainedEvent):
    head_model = AuditHead

    round = models.ForeignKey(Round, models.CASCADE, related_name="events")
    action = models.CharField(max_length=40, choices=actions)

    class Meta:
        ordering = ["-id"]
        # Stops `bulk_create`, which goes round `save`.
        constraints = [models.CheckConstraint(condition=~models.Q(sha256=""), name="event_chained")]

    def __str__(self) -> str:
        return f"{self.actor_name}: {self.get_action_display()}"
