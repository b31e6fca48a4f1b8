from datetime import date

import pytest
from msgspec.structs import replace

from ilc.circulation import actions
from ilc.circulation.date_checks import date_warnings
from ilc.planning.actions import change_plan
from ilc.results.actions import accept_submission
from tests.proficiency import ProficiencyScene


@pytest.mark.parametrize(("day", "is_doubted"), [(7, True), (8, False), (12, False), (13, True)])
def test_the_staff_are_warned_of_a_result_dated_outside_the_custody(trip, day, is_doubted):
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 12)
    trip.on_day(14)
    trip.submit(trip.alpha, day=trip.day(day))
    told = (
        f"The results of Alpha Laboratory are dated {trip.day(day)}, but it had the parcel "
        "from 2027-03-08 to 2027-03-12."
    )
    assert date_warnings(trip.round) == [told] * is_doubted
    assert (told in trip.evaluator.client.get(trip.url("issue-draft")).text) is is_doubted


def test_a_forgotten_receipt_raises_no_doubt_unless_the_parcel_was_elsewhere(trip):
    trip.receive(trip.alpha, 8)
    trip.on_day(17)
    trip.submit(trip.beta, day=trip.day(16))
    assert date_warnings(trip.round) == []
    for day in (6, 8):
        trip.submit(trip.beta, day=trip.day(day))
        [warning] = date_warnings(trip.round)
        assert "the parcel was still elsewhere on 2027-03-08" in warning


def test_either_of_a_laboratorys_two_stops_will_do(trip):
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 12)
    actions.add_stop(trip.staff, trip.alpha.participation, after=trip.stop(trip.beta))
    trip.receive(trip.beta, 15)
    trip.send(trip.beta, 19)
    trip.receive(trip.alpha, 22)
    for day, count in [(9, 0), (22, 0), (16, 1)]:
        trip.submit(trip.alpha, day=trip.day(day))
        assert len(date_warnings(trip.round)) == count


def test_a_calibration_is_doubted_on_a_day_when_a_participant_had_the_parcel(trip):
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 12)
    trip.calibrate("intermediate", trip.day(10))
    [warning] = date_warnings(trip.round)
    assert "2027-03-10, the parcel was at Alpha Laboratory" in warning


def test_a_result_from_before_the_items_were_sent_is_doubted(db):
    scene = ProficiencyScene(laboratories=2)
    change_plan(scene.staff, circulation_start=date(2024, 5, 6))
    entry = scene.report(scene.alpha, "8.5 8.6").entry()
    for day, count in [(6, 0), (5, 1)]:
        dated = replace(entry, calibration_date=date(2024, 5, day))
        accept_submission(scene.alpha.on(scene.round), scene.alpha.participation, dated)
        assert len(date_warnings(scene.staff.round)) == count
