"""A round's deadlines. Each lasts to the end of its day in the round's time zone."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from django.db.models import Max, Min, QuerySet

from ilc.circulation.measurements import ExpectedMeasurement, expected_measurements
from ilc.circulation.route import announced_route, announced_routes
from ilc.models.certificates import CertificateEvent
from ilc.models.circulation import Stop
from ilc.models.drift import Replacement
from ilc.models.enrolment import Participation
from ilc.models.reports import Comment, Report
from ilc.models.rounds import Round
from ilc.models.submissions import Submission, latest_submissions


def _day(round: Round, moment: datetime) -> date:
    return moment.astimezone(round.zone).date()


def opening_due(round: Round, loop: int = 0) -> date | None:
    """A replacement is due when it takes over, or at the end of the recall that brings it in."""
    route, own = announced_route(round, loop), Replacement.objects.filter(loop=loop)
    replaced = own.filter(artefact__round=round).values_list("first_day", flat=True)
    if not replaced:
        return route.stops[0].end if route else round.circulation_start
    recalls = [stop.end for stop in route.stops if stop.kind == Stop.Kind.RECALL] if route else []
    return max([*replaced, *recalls])


def closing_due(round: Round, loop: int = 0) -> date | None:
    route = announced_route(round, loop)
    return route.stops[-1].end if route else None


def announced_stops(participation: Participation) -> QuerySet[Stop]:
    stops = participation.stops.filter(is_dropped=False).exclude(schedule__announced_at=None)
    return stops.select_related("schedule")


def awaited(expected: Iterable[ExpectedMeasurement]) -> list[ExpectedMeasurement]:
    """List the measurements that have yet to be reported, the one that is due first."""
    waiting = [each for each in expected if not each.answer]
    return sorted(waiting, key=lambda each: stop.end if (stop := each.current_stop) else date.max)


def measuring_stop(participation: Participation) -> Stop | None:
    """The announced stop that the laboratory's next results belong to, or else its last."""
    expected = expected_measurements(participation)
    return next((each.current_stop for each in awaited(expected) or expected[-1:]), None)


def results_due(round: Round, stop: Stop | None) -> date | None:
    """Visitors work out their results at home, so they all have the same deadline."""
    return stop.end if stop and not round.stays_put else round.circulation_end


def last_results_due(round: Round) -> date | None:
    stops = [stop for route in announced_routes(round) for stop in route.stops]
    return max((stop.end for stop in stops if stop.participation), default=round.circulation_end)


def certificate_due(round: Round, submission: Submission) -> date:
    """Count from the measurement, or from the results' arrival where they have no date."""
    received = _day(round, submission.received_at)
    # A date mistyped into the future must not move any deadline.
    day = min(submission.calibration_date or received, received)
    return day + timedelta(days=round.certificate_days)


def _last_results(round: Round) -> date | None:
    """When the last results were due, or came if that was later. Corrections do not count."""
    every = Submission.objects.filter(participation__round=round).order_by()
    own = every.values("participation", "measurement")
    came = own.annotate(first=Min("received_at")).aggregate(last=Max("first"))["last"]
    return max(filter(None, [came and _day(round, came), last_results_due(round)]), default=None)


def draft_due(round: Round) -> date | None:
    """Counted from the last certificate: from its deadline, where it has not come."""
    if not round.asks_certificates:
        last = _last_results(round)
        return last + timedelta(days=round.draft_days) if last else None
    uploads = CertificateEvent.objects.filter(participation__round=round, file__isnull=False)
    first = dict(uploads.reverse().values_list("participation", "at"))
    days = [
        _day(round, first[s.participation_id])
        if s.participation_id in first and s.measurement == 1
        else certificate_due(round, s)
        for s in latest_submissions(round)
    ]
    last = max(days, default=None)
    return last + timedelta(days=round.draft_days) if last else None


def _drafts(round: Round) -> QuerySet[Report]:
    return round.reports.filter(kind=Report.Kind.DRAFT).defer("stored_snapshot")


def comments_due(round: Round) -> date | None:
    """There is no such date until the laboratories are told of the latest draft."""
    draft = _drafts(round).last()
    return draft.comments_due if draft else None


def final_due(round: Round) -> date | None:
    if not (due := comments_due(round)):
        return None
    last = Comment.objects.filter(report__round=round).last()
    return (_day(round, last.made_at) if last else due) + timedelta(days=round.final_days)
