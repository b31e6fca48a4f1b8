from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ilc.circulation.planner import Visit, plan_slots, working_days_after
from ilc.core.period import Period

MONDAY = date(2027, 3, 1)
seeded = settings(derandomize=True, max_examples=150, deadline=None)
days = st.integers(0, 120).map(lambda n: MONDAY + timedelta(n))
periods = st.builds(lambda day, n: Period(day, day + timedelta(n)), days, st.integers(0, 20))
visits = st.builds(
    Visit,
    days=st.integers(1, 12),
    transit=st.integers(1, 5),
    blocked=st.lists(periods, max_size=3).map(tuple),
    not_before=st.none() | days,
    until=st.none() | days,
)


@st.composite
def journeys(draw):
    """Visits, of which the first few have happened, early or late."""
    journey, day = draw(st.lists(visits, min_size=1, max_size=7)), MONDAY
    for event in range(draw(st.integers(0, 2 * len(journey)))):
        day += timedelta(draw(st.integers(0, 15)))
        what = "dispatched" if event % 2 else "received"
        journey[event // 2] = replace(journey[event // 2], **{what: day})
    return journey


def march(first, last):
    return Period(date(2027, 3, first), date(2027, 3, last))


def test_weekends_count_neither_at_a_laboratory_nor_in_transit():
    slots = plan_slots(MONDAY, [Visit(5, 2), Visit(5, 2), Visit(3, 1)])
    assert slots == [march(1, 5), march(9, 15), march(16, 18)]


def test_a_slot_waits_until_it_fits_whole_after_blocked_dates():
    slots = plan_slots(MONDAY, [Visit(5, 1), Visit(5, 1, blocked=(march(11, 12), march(19, 19)))])
    assert slots[1] == march(22, 26)


def test_a_late_parcel_gives_the_full_days_and_an_early_one_takes_none_away():
    promised = Visit(5, 1, not_before=date(2027, 3, 8))
    assert plan_slots(MONDAY, [replace(promised, received=date(2027, 3, 10))]) == [march(10, 16)]
    assert plan_slots(MONDAY, [replace(promised, received=date(2027, 3, 4))]) == [march(4, 12)]


@seeded
@given(days, st.integers(1, 60), st.lists(periods, max_size=3))
def test_working_days_are_counted_as_numpy_counts_them(day, count, blocked):
    holidays = [a + timedelta(n) for a, b in blocked for n in range((b - a).days + 1)]
    for signed, roll in [(count, "backward"), (-count, "forward")]:
        expected = np.busday_offset(day, signed, roll, holidays=holidays).item()
        assert working_days_after(day, signed, tuple(blocked)) == expected


@seeded
@given(journeys())
def test_slots_keep_their_order_and_leave_time_for_transit(journey):
    slots = plan_slots(MONDAY, journey)
    assert all(slot.first <= slot.last for slot in slots)
    for (before, slot), visit in zip(pairwise(slots), journey[1:], strict=True):
        assert before.last <= slot.first
        if not visit.received:
            next_day = timedelta(1)
            assert np.busday_count(before.last + next_day, slot.first + next_day) >= visit.transit


@seeded
@given(journeys())
def test_a_planned_slot_has_its_days_and_no_blocked_date(journey):
    for visit, slot in zip(journey, plan_slots(MONDAY, journey), strict=True):
        if not visit.received:
            assert all(slot.last < first or last < slot.first for first, last in visit.blocked)
            assert np.busday_count(slot.first, slot.last + timedelta(1)) >= visit.days
            assert slot.first >= (visit.not_before or MONDAY)
            assert slot.last >= (visit.until or MONDAY)


@seeded
@given(journeys(), days)
def test_what_has_happened_never_moves(journey, start):
    for visit, slot in zip(journey, plan_slots(start, journey), strict=True):
        assert visit.received in {None, slot.first}
        assert visit.dispatched in {None, slot.last}


@seeded
@given(journeys())
def test_planning_again_from_the_promised_slots_changes_nothing(journey):
    slots = plan_slots(MONDAY, journey)
    held = [
        visit if visit.received else replace(visit, not_before=slot.first)
        for visit, slot in zip(journey, slots, strict=True)
    ]
    assert plan_slots(MONDAY, held) == slots
