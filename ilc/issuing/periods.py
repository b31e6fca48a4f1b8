"""When a round really ran, from records that no correction of a code's results can move.

Otherwise a period that changed between two reports would tell which code was first or last.
"""

from datetime import date

from django.db.models import Min

from ilc.circulation.loops import real_dates
from ilc.core.report_snapshot import Period
from ilc.models.rounds import Round
from ilc.models.submissions import Submission

_FEWEST = 3  # laboratories, below which a period is one code's date


def _receipts(round: Round) -> list[date]:
    """Give the day of each laboratory's first submission, up to the first report."""
    received = Submission.with_taken_back.filter(participation__round=round)
    if issued := round.reports.values_list("issued_at", flat=True).first():
        received = received.filter(received_at__lte=issued)
    firsts = received.order_by().values("participation").annotate(at=Min("received_at"))
    return [each["at"].astimezone(round.zone).date() for each in firsts]


def periods_of(round: Round) -> list[Period]:
    if round.imported_from_id:
        return []

    def ends(days: list[date]) -> dict[str, str]:
        form = "%Y-%m-%d" if round.is_named else "%Y-%m"
        return {"first": min(days).strftime(form), "last": max(days).strftime(form)}

    receipts, periods = _receipts(round), []
    if len(receipts) < (1 if round.is_named else _FEWEST):
        return []
    days = (
        [day for loop in real_dates(round) for day in (loop.first, loop.last)]
        if round.travels
        else []
    )
    if days and all(days):
        periods.append(Period(of="circulation", **ends([day for day in days if day])))
    if not round.has_schedule:
        periods.append(Period(of="results", **ends(receipts)))
    return periods
