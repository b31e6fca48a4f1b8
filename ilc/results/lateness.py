"""The late mark. It is set when results come, and after that it can only be cleared."""

from ilc.circulation import deadlines
from ilc.circulation.late_marks import reporting_day
from ilc.core.entry import Entry
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.rounds.access import Access


def is_late(access: Access, participation: Participation, entry: Entry) -> bool:
    round, day = access.round, entry.calibration_date
    stop = deadlines.measuring_stop(participation)
    is_of_earlier_stop = stop and stop.kind == Stop.Kind.REPEAT and day and day < stop.slot.first
    if is_of_earlier_stop and (first := participation.submissions.first()):
        return first.is_late
    reported_on = reporting_day(round.today, entry.reporting_date, participation not in access.own)
    return deadlines.is_late(round, participation, reported_on)
