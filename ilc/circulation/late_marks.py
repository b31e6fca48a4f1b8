"""Clear the late marks of results when a deadline moves."""

from datetime import date
from itertools import groupby

from ilc.circulation import deadlines
from ilc.circulation.route import announced_route
from ilc.models.audit import Action
from ilc.models.circulation import Stop
from ilc.models.rounds import Round
from ilc.models.submissions import Submission
from ilc.rounds.access import Access
from ilc.rounds.audit.trail import record


def reporting_day(received_on: date, reporting_date: date | None, on_behalf: bool) -> date:
    # A form that lay in the organiser's inbox is not late for that.
    return min(received_on, reporting_date) if on_behalf and reporting_date else received_on


def _received_on(round: Round, submission: Submission) -> date:
    return submission.received_at.astimezone(round.zone).date()


def _stop_of(round: Round, submission: Submission, stops: list[Stop]) -> Stop | None:
    day = submission.calibration_date or _received_on(round, submission)
    repeats = [s for s in stops if s.kind == Stop.Kind.REPEAT and s.received_on]
    repeated = [stop for stop in repeats if stop.slot.first <= day]
    return repeated[-1] if repeated else next(iter(stops), None)


def _is_in_time(round: Round, first: Submission, stop: Stop | None) -> bool:
    if not (stop or round.is_simultaneous):
        return False  # its stop was taken out, which extends nothing
    due = deadlines.results_due(round, stop)
    return (
        not due
        or reporting_day(_received_on(round, first), first.reporting_date, first.on_behalf) <= due
    )


def clear_late_marks(access: Access) -> None:
    """Clear the marks of results that today's deadlines allow, within the change that moved one."""
    round = access.round
    of_round = Submission.objects.filter(participation__round=round)
    marked = of_round.filter(
        participation__in=of_round.filter(is_late=True).values("participation")
    )
    versions = list(
        marked.select_related("participation__laboratory").order_by("participation_id", "version")
    )
    route = announced_route(round) if versions else None
    for participation, own in groupby(versions, lambda each: each.participation):
        stops = [s for s in route.stops if s.participation == participation] if route else []
        by_stop: dict[Stop | None, list[Submission]] = {}
        for submission in own:
            by_stop.setdefault(_stop_of(round, submission, stops), []).append(submission)
        for stop, answers in by_stop.items():
            late = [each for each in answers if each.is_late]
            if late and _is_in_time(round, answers[0], stop):
                Submission.objects.filter(id__in=[each.id for each in late]).update(is_late=False)
                after = {"Late": False, "Due": deadlines.results_due(round, stop)}
                record(access, Action.LATE_CLEARED, late[0], {"Late": True}, after)
