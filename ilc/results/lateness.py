"""The late mark. It is set when results come, and after that it can only be cleared."""

from datetime import date

from ilc.circulation import deadlines
from ilc.circulation.late_marks import reported_on, reporting_day
from ilc.circulation.measurements import ExpectedMeasurement, matched
from ilc.core.entry import Entry
from ilc.models.circulation import Stop
from ilc.models.submissions import Submission
from ilc.results.measurements import Measurements, Target


def answered_by(own: Measurements, target: Target, day: date | None) -> ExpectedMeasurement | None:
    """Find the expected measurement that results would answer. They are its last version."""
    new = Submission(measurement=target.measurement, loop=target.loop, calibration_date=day)
    stops = [stop for stop in own.stops if stop.schedule.loop == target.loop]
    expected = matched(target.loop, stops, [*own.versions, new])
    return next((each for each in expected if new in each.versions), None)


def is_late(own: Measurements, target: Target, entry: Entry) -> bool:
    """Tell whether results miss their own stop's end. A correction is as late as the first."""
    round, day = own.round, entry.calibration_date
    if not (expected := answered_by(own, target, day)):
        return bool(target.replaces and target.replaces.is_late)
    stop, (*earlier, new) = expected.current_stop, expected.versions
    due = deadlines.results_due(round, stop)
    if not due or (round.travels and not stop):
        return False
    is_of_earlier_stop = stop and stop.kind == Stop.Kind.REPEAT and day and day < stop.slot.first
    first = earlier[0] if earlier and is_of_earlier_stop else expected.answer
    if not first or first is new:
        on_behalf = own.participation not in own.access.own
        return reporting_day(round.today, entry.reporting_date, on_behalf) > due
    # One that was given the wrong loop was held against the wrong deadline.
    return first.is_late if first.loop == new.loop else reported_on(round, first) > due
