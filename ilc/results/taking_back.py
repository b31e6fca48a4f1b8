"""Discard results that will never be confirmed, and take back those that the staff misplaced."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.mail import notify
from ilc.enrolment.names import check_printed_reason
from ilc.models.audit import Action
from ilc.models.rounds import BEFORE_FINAL
from ilc.models.submissions import PendingSubmission, Submission
from ilc.results.checks import described
from ilc.rounds.access import RUN, SEE_SUBMISSIONS, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation
from web.links import site_link


def discard_pending(access: Access, pending: PendingSubmission, reason: str) -> None:
    """The audit event holds no value and no file name: the staff see only what is submitted."""
    with access.changing(SEE_SUBMISSIONS):
        pending.refresh_from_db()
        if pending.submission_id:
            raise ValidationError(_("These results are confirmed. Submit a new version instead."))
        if not pending.taken_back_at:
            pending.take_back(reason)
            record(access, Action.UPLOAD_DISCARDED, pending, after={"Reason": reason})


def take_back_submission(access: Access, submission: Submission, reason: str) -> None:
    """Take back the newest version, if the staff entered it. The one before it counts again."""
    with access.changing(RUN, BEFORE_FINAL) as round:
        participation = submission.participation
        if submission != participation.last_submission():
            raise ValidationError(_("Only the current version can be taken back."))
        if not submission.on_behalf:
            raise ValidationError(
                _("The laboratory submitted these itself. They can be corrected, or it excluded.")
            )
        if not round.is_before_draft:
            check_printed_reason(round, reason)
        submission.take_back(reason)
        participation.left_out.filter(result__submission=submission).delete()
        before = described(submission.entry(), round.plan())
        record(access, Action.RETRACTED, submission, before, {"Reason": reason})
        queue_evaluation(round)
        news = _(
            "Version %(version)d of your results, with the receipt number %(receipt)s, was entered "
            "for you by mistake. It has been taken back, and counts for nothing."
        ) % {"version": submission.version, "receipt": submission.receipt_number}
        # Not the reason, which may say whose results they were.
        link = site_link("ilc:laboratory", round.id, participation.id)
        notify(
            participation.laboratory.members.all(), "taken_back", round=round, news=news, link=link
        )
