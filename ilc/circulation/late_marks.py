"""Clear the late marks of results when a deadline moves."""

from datetime import date
from itertools import chain

from ilc.circulation import deadlines
from ilc.circulation.measurements import ExpectedMeasurement, expected_in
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


def reported_on(round: Round, first: Submission) -> date:
    return reporting_day(_received_on(round, first), first.reporting_date, first.on_behalf)


def _by_stop(round: Round, expected: ExpectedMeasurement) -> dict[Stop | None, list[Submission]]:
    """Part a measurement's versions into those of its first stop, and those of each repeat."""
    by_stop: dict[Stop | None, list[Submission]] = {}
    for each in expected.versions:
        day = each.calibration_date or _received_on(round, each)
        repeated = [s for s in expected.repeats if s.received_on and s.slot.first <= day]
        by_stop.setdefault(repeated[-1] if repeated else expected.stop, []).append(each)
    return by_stop


def _is_in_time(round: Round, first: Submission, stop: Stop | None) -> bool:
    if round.travels and not stop:
        return False  # its stop was taken out, which extends nothing
    due = deadlines.results_due(round, stop)
    return not due or reported_on(round, first) <= due


def clear_late_marks(access: Access) -> None:
    """Clear the marks of results that today's deadlines allow, within the change that moved one."""
    round = access.round
    marked = Submission.objects.filter(participation__round=round, is_late=True)
    whose = list(round.participations.filter(id__in=marked.values("participation")))
    for expected in chain(*expected_in(round, whose).values()) if whose else []:
        for stop, answers in _by_stop(round, expected).items():
            late = [each for each in answers if each.is_late]
            if late and _is_in_time(round, answers[0], stop):
                Submission.objects.filter(id__in=[each.id for each in late]).update(is_late=False)
                after = {"Late": False, "Due": deadlines.results_due(round, stop)}
                record(access, Action.LATE_CLEARED, late[0], {"Late": True}, after)
