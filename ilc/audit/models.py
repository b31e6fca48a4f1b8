from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from ilc.rounds.models import Round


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
    APPLIED = "applied", _("Applied to take part")
    STATUS_CHANGED = "status_changed", _("Changed a laboratory's status")
    CALIBRATION_ENTERED = "calibration_entered", _("Entered a reference calibration")
    CALIBRATION_CORRECTED = "calibration_corrected", _("Corrected a reference calibration")
    SUBMITTED = "submitted", _("Submitted results")
    SUBMITTED_ON_BEHALF = "submitted_on_behalf", _("Entered results on a laboratory's behalf")
    CORRECTED = "corrected", _("Corrected a laboratory's results")
    IMPORTED = "imported", _("Imported a past round")
    CERTIFICATE_HANDLED = "certificate_handled", _("Certificate")
    CHECKLIST_SAVED = "checklist_saved", _("Edited the checklist for certificates")
    CHECKLIST_TICKED = "checklist_ticked", _("Ticked the checklist")
    SCHEDULE_CHANGED = "schedule_changed", _("Changed the schedule")
    BLOCKED_DATES_CHANGED = "blocked_dates_changed", _("Changed blocked dates")
    RECEIVED = "received", _("Received the artefact")
    DISPATCHED = "dispatched", _("Sent the artefact on")
    RECALLED = "recalled", _("Recalled the artefact")
    REPLACED = "replaced", _("Replaced an artefact")
    METHOD_CHANGED = "method_changed", _("Changed the method")
    SCORING_CHANGED = "scoring_changed", _("Changed the scoring")
    RULE_CHANGED = "rule_changed", _("Changed a measurand's assigned value or σ_pt")
    LEFT_OUT = "left_out", _("Left a result out of the assigned value")
    TAKEN_BACK = "taken_back", _("Took a result back into the assigned value")
    VALUES_GIVEN = "values_given", _("Entered certified or reference values")
    STUDY_SAVED = "study_saved", _("Entered a study of the items")
    AMENDMENT_OPENED = "amendment_opened", _("Opened an amendment")
    AMENDMENT_DROPPED = "amendment_dropped", _("Dropped an amendment")
    TEXTS_SAVED = "texts_saved", _("Edited the report's text")
    REPORT_ISSUED = "report_issued", _("Issued a report")
    PUBLICITY_CHANGED = "publicity_changed", _("Changed who may read a report")
    COMMENTED = "commented", _("Commented on the draft")
    ANSWERED = "answered", _("Answered a comment")


class AuditEvent(models.Model):
    round = models.ForeignKey(Round, models.CASCADE, related_name="events")
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    actor_name = models.TextField(help_text="Name and address as they were at the time.")
    action = models.CharField(max_length=40, choices=Action)
    subject = models.TextField(blank=True)
    changes = models.JSONField(default=list, help_text="Each with field, before and after.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.actor_name}: {self.get_action_display()}"
