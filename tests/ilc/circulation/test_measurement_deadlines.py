"""Each of a laboratory's measurements is held against its own stop.

Beta is in loop B from 8 to 12 March, and in loop A from the 15th to the 19th.
"""

import pytest

from ilc.circulation import deadlines
from ilc.circulation.actions import announce_schedule, delay_stop, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.date_checks import date_warnings
from ilc.circulation.route import route_of
from ilc.overview.steps import next_steps
from ilc.results import pending
from ilc.results.actions import accept_submission
from ilc.results.measurements import Measurements
from tests.ilc.circulation.test_loops import split


@pytest.fixture
def two(proposed):
    split(proposed)
    propose_schedule(proposed.staff, 1, start=proposed.day(1), transit_days=1)
    for loop in (0, 1):
        announce_schedule(proposed.staff, loop)
    return proposed


def entry(trip, day):
    return trip.entry({"10": ("0.20", "1.40")}, day=trip.day(day))


def report(trip, day, today, **which):
    trip.on_day(today)
    access = trip.beta.on(trip.round)
    return accept_submission(access, trip.beta.participation, entry(trip, day), **which)


def own_step(trip):
    steps = next_steps(trip.beta.on(trip.round))
    return next(step for step in steps if step.route in ("laboratory", "submission"))


def test_each_measurement_is_late_by_its_own_stop(two):
    assert report(two, 10, 16, loop=1).is_late
    assert not report(two, 16, 17, measurement=2, loop=0).is_late
    assert not report(two, 16, 25, measurement=2).is_late
    assert report(two, 10, 25, measurement=1).is_late


def test_a_measurement_that_was_late_for_the_wrong_loop_is_not_for_its_own(two):
    assert report(two, 16, 17, loop=1).is_late
    assert not report(two, 16, 25, measurement=1, loop=0).is_late


def test_a_delay_clears_only_the_mark_of_its_own_measurement(two):
    first = report(two, 10, 22, loop=1)
    second = report(two, 16, 22, measurement=2, loop=0)
    (stop,) = route_of(two.round, 1).stops_of(two.beta.participation)
    delay_stop(two.staff, stop, "Held at customs", until=two.day(23))
    for each in (first, second):
        each.refresh_from_db()
    assert (first.is_late, second.is_late) == (False, True)


def test_the_steps_and_the_list_count_the_measurements_that_are_in(two):
    assert own_step(two).due == two.day(12)
    report(two, 10, 11, loop=1)
    step = own_step(two)
    assert (step.text[:30], step.due) == ("Measurements reported: 1 of 2.", two.day(19))
    assert any("reported: 1 of 4." in step.text for step in next_steps(two.staff))
    listed = two.organiser.client.get(two.url("laboratories") + "?unreported=1")
    assert "1 of 2 measurements" in listed.text
    page = two.beta.client.get(two.url("laboratory", two.beta.participation.id))
    assert "Loop A, due by 2027-03-19" in page.text
    report(two, 16, 17, measurement=2, loop=0)
    assert own_step(two).text.startswith("Your results are in.")


def test_the_last_deadline_is_that_of_any_loop(two):
    (stop,) = route_of(two.round, 1).stops_of(two.gamma.participation)
    delay_stop(two.staff, stop, "A fault", until=two.day(31))
    assert deadlines.last_results_due(two.round) == two.day(31)


def test_a_date_is_checked_against_its_own_loop(two):
    two.on_day(20)
    first, beta = route_of(two.round, 1).stops[:2]
    for stop, days in ((first, (1, 5)), (beta, (8, 12))):
        record_receipt(two.staff, stop, two.day(days[0]), "good")
        record_dispatch(two.staff, stop, two.day(days[1]), "Post", "T-1")
    access = two.beta.on(two.round)
    target = Measurements(access, two.beta.participation).target(loop=1)
    held = pending.hold_typed(access, two.beta.participation, entry(two, 16), target=target)
    assert (
        "outside your slot, 2027-03-08 to 2027-03-12"
        in two.beta.client.get(two.url("pending", held.id)).text
    )
    report(two, 16, 20, loop=1)
    (warning,) = date_warnings(two.round)
    assert "had the parcel from 2027-03-08 to 2027-03-12" in warning
    report(two, 16, 20, measurement=1, loop=0)
    assert not date_warnings(two.round)
