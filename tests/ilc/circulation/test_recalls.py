import pytest
from django.core.exceptions import ValidationError

from ilc.circulation.recalls import is_recalled, recall_artefacts, take_back_recall
from ilc.planning.actions import start_circulation
from tests.api.caller import Caller


def test_no_second_recall_until_the_first_has_its_calibration(trip):
    trip.receive(trip.alpha, 8)
    recall_artefacts(trip.staff, "Drift")
    trip.send(trip.alpha, 12)
    trip.receive(trip.reference, 15)
    with pytest.raises(ValidationError, match="under way"):
        recall_artefacts(trip.staff, "Drift again")
    assert trip.url("recall") + '"' not in trip.organiser.client.get(trip.url("schedule")).text
    trip.calibrate("intermediate", trip.day(15))
    assert recall_artefacts(trip.staff, "Drift again", after=trip.stop(trip.beta))


def test_a_recall_that_is_taken_back_gives_the_slots_back(trip):
    trip.receive(trip.alpha, 8)
    agreed = trip.slots()
    recall_artefacts(trip.staff, "Drift")
    trip.mails()
    trip.organiser.client.post(trip.url("take-back-recall"), {"reason": "Code 7 mistyped"})
    mails = trip.mails()
    assert trip.slots() == agreed and not is_recalled(trip.round)
    assert "no intermediate calibration" in mails["reference"] and "Code 7" not in str(mails)
    assert "Code 7" in str(trip.round.events.get(action="retracted").changes)


def test_a_stop_that_the_parcel_was_sent_to_outlasts_its_recall(trip):
    trip.receive(trip.alpha, 8)
    recall = recall_artefacts(trip.staff, "Drift")
    trip.send(trip.alpha, 12)
    take_back_recall(trip.staff, "False alarm")
    assert recall.stop in trip.stops and not is_recalled(trip.round)
    assert "send it on as usual" in trip.mails()["reference"]


def test_a_recall_without_a_schedule_can_be_taken_back_once(scene):
    scene.calibrate("opening")
    start_circulation(scene.staff)
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/schedule/")
    api.post("recall/", {"reason": "Drift"})
    assert api.post("recall/take-back/", {"reason": "False alarm"})["taken_back_at"]
    api.post("recall/take-back/", {"reason": "False alarm"}, expect=400)
    api.post("recall/", {"reason": "Drift after all"})
