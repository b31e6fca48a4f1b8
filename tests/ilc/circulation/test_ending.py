"""What the organiser is told along the way, and how a circulation ends."""

from datetime import date

import pytest

from ilc.circulation.recalls import recall_artefacts
from ilc.overview.steps import next_steps
from ilc.planning.actions import end_circulation
from ilc.references.replacements.actions import replace_artefact
from tests.cast import run_jobs


def home(trip):
    return " ".join(step.text for step in next_steps(trip.staff))


def test_the_organiser_is_warned_of_withdrawing_a_laboratory_whose_address_was_shown(trip):
    def is_warned(person, by):
        return "may guess" in by.client.get(trip.url("withdraw", person.participation.id)).text

    assert is_warned(trip.beta, trip.organiser)
    assert not is_warned(trip.gamma, trip.organiser) and not is_warned(trip.beta, trip.beta)


@pytest.mark.parametrize("end", [lambda trip: end_circulation(trip.staff), lambda t: t.draft()])
def test_stops_to_come_keep_the_circulation_open_and_are_dropped_when_it_is_ended(trip, end):
    trip.receive(trip.alpha, 8)
    trip.submit(trip.alpha)
    trip.send(trip.alpha, 12)
    trip.calibrate("closing")
    assert trip.staff.round.stage == "in_circulation" and "End the circulation" in home(trip)
    trip.mails()
    end(trip)
    assert [name for name, *_days in trip.slots()] == ["Reference", "Alpha", "Beta", "Reference"]
    mails = trip.mails()
    assert "slot is cancelled" in mails["gamma"] and "next address has changed" in mails["beta"]


def test_the_circulation_ends_by_itself_when_every_laboratory_has_measured(trip):
    for person in trip.laboratories:
        trip.submit(person)
    trip.calibrate("closing")
    assert trip.staff.round.stage == "in_evaluation" and len(trip.stops) == 5


def test_a_recall_is_not_suggested_again_and_the_reference_laboratory_hears_of_damage(trip):
    trip.receive(trip.alpha, 8, "damaged", note="Cracked.")
    trip.submit(trip.alpha, {"10": ("9.0", "0.1")})
    run_jobs()
    url, recall = trip.url("stop", trip.stop(trip.alpha).id), trip.url("recall")
    assert "recall looks due" in home(trip) and recall in trip.organiser.client.get(url).text
    recall_artefacts(trip.staff, "Damage.")
    page = trip.organiser.client.get(url).text
    assert "recall looks due" not in home(trip) and recall not in page
    assert trip.url("replace", trip.artefact.id) in page
    trip.mails()
    trip.send(trip.alpha, 9)
    mail = trip.mails()["reference"]
    assert "contents are damaged" in mail and "Alpha" not in mail and "Cracked" not in mail


def test_only_laboratories_still_to_come_hear_of_a_replacement_and_not_of_its_day(trip):
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 12)
    trip.mails()
    replace_artefact(trip.staff, trip.artefact, date(2027, 3, 13), "SN-2", "Broken.")
    mails = trip.mails()
    assert set(mails) == {"reference", "beta", "gamma"}
    assert "SN-2" in mails["gamma"] and "03-13" not in mails["gamma"]


def test_a_slot_keeps_its_days_after_an_early_dispatch(trip):
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 8)
    page = trip.alpha.client.get(trip.url("schedule")).text
    assert "<span>Mon 2027-03-08</span> to <span>Fri 2027-03-12</span>" in page


def test_the_overview_offers_to_end_the_circulation_just_once(trip):
    def offers():
        return trip.organiser.client.get(trip.url("round")).text.count(trip.url("end"))

    assert offers() == 1
    trip.calibrate("closing")
    assert "End the circulation" in home(trip) and offers() == 1
