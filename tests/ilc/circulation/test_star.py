"""Further measurements, the star, and the results that answer each stop."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from ilc.circulation.actions import add_stop, announce_schedule, drop_stop, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.measurements import expected_measurements, matched
from ilc.circulation.route import route_of
from ilc.circulation.star import make_star
from ilc.enrolment.pilot import appoint_pilot, take_back_pilot
from ilc.enrolment.reference_laboratory import set_reference_laboratory
from ilc.models import Round, Submission
from ilc.models.circulation import Stop
from ilc.overview.reminders import send_reminders


def order(scene):
    """One letter for each stop, in lower case where nothing is measured."""
    stops = route_of(scene.round).stops
    return "".join(s.name[0] if s.participation else s.name[0].lower() for s in stops)


@pytest.fixture
def piloted(proposed):
    appoint_pilot(proposed.staff, proposed.beta.organisation)
    return proposed


@pytest.fixture
def own_pilot(scene):
    """The provider, “First”, is the pilot of a round with no reference laboratory."""
    scene.round.scoring.method = "least-squares-drift"
    scene.round.scoring.save()
    Round.objects.update(reference_laboratory=None)
    scene.round.refresh_from_db()
    scene.pilot = appoint_pilot(scene.staff, scene.organiser.organisation)
    propose_schedule(scene.staff, start=date(2021, 3, 1))
    return scene


def test_a_star_puts_the_pilot_first_last_and_between_and_can_be_made_again(piloted):
    make_star(piloted.staff)
    assert order(piloted) == "rBABGBr"
    announce_schedule(piloted.staff)
    first = piloted.stops[1]
    make_star(piloted.staff, every=2)
    assert order(piloted) == "rBAGBr" and piloted.stops[1] == first
    assert len(expected_measurements(piloted.beta.participation)) == 2
    piloted.mails()
    make_star(piloted.staff, every=2)
    assert not piloted.mails()


def test_a_star_starts_where_the_parcel_is(trip):
    with pytest.raises(ValidationError, match="Choose the pilot first"):
        make_star(trip.staff)
    appoint_pilot(trip.staff, trip.gamma.organisation)
    trip.organiser.client.post(trip.url("make-star"), {"every": 1})
    assert order(trip) == "rAGBGr"


def test_the_providers_own_laboratory_measures_where_the_parcel_starts_and_ends(own_pilot):
    scene = own_pilot
    assert order(scene) == "FABGf"
    make_star(scene.staff, every=2)
    assert order(scene) == "FABFGF"
    make_star(scene.staff, every=3)
    assert order(scene) == "FABGF"
    announce_schedule(scene.staff)
    route = route_of(scene.round)
    assert route.to_come == route.stops and route.stops[0].start == date(2021, 3, 1)
    assert "Report by" in scene.organiser.client.get(scene.url("stop", route.stops[-1].id)).text
    drop_stop(scene.staff, route.stops[-1], "Once is enough.")
    assert order(scene) == "FABGf"
    take_back_pilot(scene.staff, "A mistake.")
    assert order(scene) == "fABGf"


def test_a_reference_laboratory_that_is_chosen_later_gets_the_ends(own_pilot):
    make_star(own_pilot.staff, every=3)
    with own_pilot.staff.changing(frozenset({"organiser"})):
        set_reference_laboratory(own_pilot.staff, own_pilot.reference.organisation)
    assert order(own_pilot) == "rFABGFr"


def test_a_further_measurement_is_expected_beside_the_first_and_a_repeat_in_its_place(trip):
    alpha = trip.alpha.participation
    data = {"participation": alpha.id, "after": trip.stops[-2].id, "is_further": "yes"}
    trip.organiser.client.post(trip.url("add-stop"), data)
    repeat = add_stop(trip.staff, alpha)
    first, second = expected_measurements(alpha)
    assert (first.stop, first.repeats) == (trip.stops[1], [])
    assert (second.stop.kind, second.repeats) == ("measurement", [repeat])
    trip.receive(trip.alpha, 8)
    trip.submit(trip.alpha, day=trip.day(8))
    assert [each.number for each in expected_measurements(alpha)] == [1, None]
    assert second.stop in route_of(trip.round).to_come


def test_each_measurement_has_its_own_reminder(piloted):
    trip = piloted
    make_star(trip.staff)
    announce_schedule(trip.staff)
    for stop in trip.stops[:4]:
        trip.on_day((stop.end - trip.day(0)).days)
        record_receipt(trip.staff, stop, stop.start, "good")
        record_dispatch(trip.staff, stop, stop.end, "Post")
    trip.submit(trip.beta, day=trip.day(9))
    trip.mails()
    send_reminders()
    told = trip.mails()["beta"]
    assert told.count("report your results") == 1 and "slot 2027-03-22 – 2027-03-26" in told


def answers(*days, received=3):
    """Match measurements of these days of March to slots on 1–5, 11–15 and 21–25 March."""
    firsts = [date(2027, 3, day) for day in (1, 11, 21)]
    stops = [
        Stop(kind="measurement", start=x, end=x.replace(day=x.day + 4), received_on=x)
        for x in firsts
    ]
    for stop in stops[received:]:
        stop.received_on = None
    made = [
        Submission(measurement=number, calibration_date=day and date(2027, 3, day))
        for number, day in enumerate(days, 1)
    ]
    return [each.number for each in matched(0, stops, made)]


def test_a_measurement_answers_the_stop_of_its_date_whatever_its_number():
    assert answers(22, 2) == [2, None, 1]
    assert answers(2, 3) == [1, None, None]
    assert answers(17) == [None, 1, None]
    assert answers(17, received=1) == [1, None, None]
    assert answers(None, 2) == [2, 1, None]
