"""Discard results that will never be confirmed, and take back mistaken ones."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.mail import notify
from ilc.enrolment.names import check_printed_reason
from ilc.models.audit import Action
from ilc.models.rounds import BEFORE_FINAL
from ilc.models.submissions import PendingSubmission, Submission
from ilc.results.actions import prints_reason, why_closed
from ilc.results.checks import described
from ilc.results.measurements import Measurements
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


def _take_back(own: Measurements, versions: Sequence[Submission], reason: str, news: str) -> None:
    """Take back versions of one measurement, the oldest first, and tell the laboratory."""
    access, round, participation, newest = own.access, own.round, own.participation, versions[-1]
    if prints_reason(round, participation):
        check_printed_reason(round, reason)
    for each in versions:
        each.take_back(reason)
    # A decision on all of a laboratory's measurements outlasts any one of them.
    outlasting = [0] if len(own.current) > 1 else []
    decided = participation.left_out.filter(result__submission__in=versions)
    decided.exclude(measurement__in=outlasting).delete()
    before = described(newest.entry(), round.plan())
    record(access, Action.RETRACTED, own.subject_of(newest), before, {"Reason": reason})
    queue_evaluation(round)
    # Not the reason, which may say whose results they were.
    link = site_link("ilc:laboratory", round.id, participation.id)
    notify(participation.laboratory.members.all(), "taken_back", round=round, news=news, link=link)


def take_back_measurement(access: Access, submission: Submission, reason: str) -> None:
    """Take back every version of the measurement that `submission` is one of."""
    with access.changing(SEE_SUBMISSIONS, BEFORE_FINAL):
        participation = access.participation(submission.participation_id)
        if closed := why_closed(access, participation):
            raise ValidationError(closed)
        own, standing = Measurements(access, participation), participation.submissions
        versions = list(standing.filter(measurement=submission.measurement))
        if submission not in versions:
            raise ValidationError(_("This measurement has been taken back already."))
        if len(own.current) == 1:
            raise ValidationError(
                _("This is the laboratory’s only measurement. Correct it, or withdraw instead.")
            )
        if not reason.strip():
            raise ValidationError({"reason": _("Say why the measurement is taken back.")})
        news = _(
            "One of your measurements (%(name)s) has been taken back by %(person)s, and counts "
            "for nothing. Your others stand."
        ) % {"name": own.described(versions[-1]), "person": access.user.name}
        _take_back(own, versions, reason, news)


def take_back_submission(access: Access, submission: Submission, reason: str) -> None:
    """Take back a measurement's newest version, if the staff entered it. Any before counts."""
    with access.changing(RUN, BEFORE_FINAL):
        own = Measurements(access, submission.participation)
        if submission not in own.current.values():
            raise ValidationError(_("Only the current version can be taken back."))
        if not submission.on_behalf:
            raise ValidationError(
                _("The laboratory submitted these itself. They can be corrected, or it excluded.")
            )
        news = _(
            "Version %(version)d of your results, with the receipt number %(receipt)s, was entered "
            "for you by mistake. It has been taken back, and counts for nothing."
        ) % {"version": submission.version, "receipt": submission.receipt_number}
        _take_back(own, [submission], reason, news)
