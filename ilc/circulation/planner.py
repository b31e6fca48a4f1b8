"""Turn an order of stops into slots. No database and no clock.

Days at a laboratory and days in transit are working days, Monday to Friday. A public holiday is
a blocked date.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from ilc.core.period import Period

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Visit:
    days: int
    transit: int  # from the stop before
    blocked: tuple[Period, ...] = ()
    not_before: date | None = None
    until: date | None = None
    received: date | None = None
    dispatched: date | None = None


def _is_free(day: date, blocked: Iterable[Period]) -> bool:
    return day.weekday() < 5 and not any(each.first <= day <= each.last for each in blocked)


def working_days_after(day: date, count: int, blocked: tuple[Period, ...] = ()) -> date:
    """Count working days on from `day`, or back if `count` is negative."""
    step = DAY if count > 0 else -DAY
    for _ in range(abs(count)):
        day += step
        while not _is_free(day, blocked):
            day += step
    return day


def _last_day(visit: Visit, first: date, blocked: tuple[Period, ...] = ()) -> date:
    return max(working_days_after(first - DAY, visit.days, blocked), visit.until or first)


def _first_clear_slot(visit: Visit, earliest: date) -> Period:
    while True:
        first = working_days_after(earliest - DAY, 1)
        slot = Period(first, _last_day(visit, first))
        in_the_way = [each.last for each in visit.blocked if each.meets(slot)]
        if not in_the_way:
            return slot
        earliest = max(in_the_way) + DAY


def plan_slots(start: date, visits: Iterable[Visit]) -> list[Period]:
    """Give each visit its earliest slot. What has happened is taken as it is."""
    slots: list[Period] = []
    for visit in visits:
        if visit.received:
            # A parcel that comes early does not use up the laboratory's days.
            counted_from = max(visit.received, visit.not_before or visit.received)
            last = visit.dispatched or _last_day(visit, counted_from, visit.blocked)
            slots.append(Period(visit.received, last))
        else:
            arrival = working_days_after(slots[-1].last, visit.transit) if slots else start
            slots.append(_first_clear_slot(visit, max(arrival, visit.not_before or arrival)))
    return slots
