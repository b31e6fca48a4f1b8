"""A round's deadlines. Each lasts to the end of its day in the round's time zone."""

from datetime import date, datetime, timedelta

from django.db.models import Max

from ilc.evaluation.inputs import latest_submissions
from ilc.reports.models import Comment, Report
from ilc.rounds.models import Round


def _day(round: Round, moment: datetime) -> date:
    return moment.astimezone(round.zone).date()


def draft_due(round: Round) -> date | None:
    last = latest_submissions(round).aggregate(last=Max("calibration_date"))["last"]
    last = last or round.circulation_end
    return last + timedelta(days=round.certificate_days + round.draft_days) if last else None


def comments_due(round: Round) -> date | None:
    draft = round.reports.filter(kind=Report.Kind.DRAFT).defer("stored_snapshot").last()
    return _day(round, draft.issued_at) + timedelta(days=round.comment_days) if draft else None


def final_due(round: Round) -> date | None:
    last = Comment.objects.filter(report__round=round).last()
    start = _day(round, last.made_at) if last else comments_due(round)
    return start + timedelta(days=round.final_days) if start else None
