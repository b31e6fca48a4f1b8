"""A round's deadlines. Each lasts to the end of its day in the round's time zone."""

from datetime import date, datetime, timedelta

from ilc.certificates.models import CertificateEvent
from ilc.evaluation.inputs import latest_submissions
from ilc.reports.models import Comment, Report
from ilc.rounds.models import Round
from ilc.submissions.models import Submission


def _day(round: Round, moment: datetime) -> date:
    return moment.astimezone(round.zone).date()


def certificate_due(round: Round, submission: Submission) -> date | None:
    day = submission.calibration_date
    # A date mistyped into the future must not move any deadline.
    day = day and min(day, _day(round, submission.received_at))
    return day + timedelta(days=round.certificate_days) if day else None


def draft_due(round: Round) -> date | None:
    """Counted from the last certificate: from its deadline, where it has not come."""
    uploads = CertificateEvent.objects.filter(participation__round=round, file__isnull=False)
    first = dict(uploads.reverse().values_list("participation", "at"))
    days = [
        _day(round, first[s.participation_id])
        if s.participation_id in first
        else certificate_due(round, s)
        for s in latest_submissions(round)
    ]
    last = max(filter(None, days), default=None)
    return last + timedelta(days=round.draft_days) if last else None


def comments_due(round: Round) -> date | None:
    draft = round.reports.filter(kind=Report.Kind.DRAFT).defer("stored_snapshot").last()
    return _day(round, draft.issued_at) + timedelta(days=round.comment_days) if draft else None


def final_due(round: Round) -> date | None:
    last = Comment.objects.filter(report__round=round).last()
    start = _day(round, last.made_at) if last else comments_due(round)
    return start + timedelta(days=round.final_days) if start else None
