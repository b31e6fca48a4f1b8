import pytest
from django.core.exceptions import ValidationError

from ilc.circulation import actions
from ilc.circulation.blocked import block_dates, unblock_dates
from ilc.circulation.recalls import recall_artefacts
from ilc.circulation.replanning import follow_plan
from ilc.enrolment import actions as enrolment
from ilc.overview.steps import next_steps
from ilc.planning.actions import change_plan, start_circulation
from tests.cast import Person

AGREED = [
    ("Reference", 1, 5),
    ("Alpha", 8, 12),
    ("Beta", 15, 19),
    ("Gamma", 22, 26),
    ("Reference", 29, 33),
]


def order(trip, *places):
    return [trip.stops[place].id for place in places]


def test_a_proposal_is_nobodys_until_it_is_announced(proposed):
    actions.change_schedule(proposed.staff, order(proposed, 0, 2, 1, 3, 4))
    assert not proposed.mails()
    assert "2027-03-15" not in proposed.alpha.client.get(proposed.url("schedule")).text
    assert proposed.alpha.client.get(proposed.url("calendar")).status_code == 404
    actions.announce_schedule(proposed.staff)
    mails = proposed.mails()
    assert set(mails) == {"reference", "alpha", "beta", "gamma"}
    assert "2027-03-15 to 2027-03-19" in mails["alpha"]
    assert "2027-03-15" in proposed.alpha.client.get(proposed.url("schedule")).text


def test_a_journey_on_time_moves_nothing_and_starts_the_circulation(trip):
    assert trip.slots() == AGREED
    trip.round.refresh_from_db()
    assert trip.round.stage == "in_circulation"
    assert actions.change_schedule(trip.staff, close_gaps=True).told == []


def test_a_late_receipt_moves_what_follows_and_keeps_the_agreed_plan(trip):
    trip.receive(trip.alpha, 10)
    assert trip.slots()[1:4] == [("Alpha", 10, 16), ("Beta", 17, 23), ("Gamma", 24, 30)]
    assert set(trip.mails()) == {"beta", "gamma", "reference"}
    assert [stop.agreed_start for stop in trip.stops] == [trip.day(row[1]) for row in AGREED]


def test_slack_absorbs_a_delay_and_those_beyond_it_hear_nothing(trip):
    block_dates(trip.gamma.on(trip.round), trip.gamma.participation, trip.day(22), trip.day(26))
    assert set(trip.mails()) == {"gamma", "reference", "organiser"}
    actions.delay_stop(trip.staff, trip.stop(trip.alpha), "Customs", until=trip.day(17))
    assert trip.slots()[1:4] == [("Alpha", 8, 17), ("Beta", 18, 24), ("Gamma", 29, 33)]
    mails = trip.mails()
    assert set(mails) == {"alpha", "beta"}
    assert "Customs" not in str(mails)


def test_lifting_a_delay_or_a_block_restores_the_slots(trip):
    stop = trip.stop(trip.beta)
    actions.delay_stop(trip.staff, stop, "Moving house", not_before=trip.day(40))
    actions.delay_stop(trip.staff, stop, "Not after all")
    assert trip.slots() == AGREED
    blocked = block_dates(trip.staff, None, trip.day(30))
    assert trip.slots()[-1] == ("Reference", 31, 37)
    unblock_dates(trip.reference.on(trip.round), blocked)
    assert trip.slots() == AGREED


def test_an_early_dispatch_hurries_nobody_until_the_organiser_closes_the_gap(trip):
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 9)
    assert trip.slots()[2:] == AGREED[2:]
    assert set(trip.mails()) == {"beta"}
    trip.on_day(11)
    actions.change_schedule(trip.staff, close_gaps=True)
    assert trip.slots()[2] == ("Beta", 11, 17), "no slot moves into the past"


def test_a_swap_tells_the_two_and_the_sender_but_not_the_rest(trip):
    actions.change_schedule(trip.staff, order(trip, 0, 1, 3, 2, 4))
    assert trip.slots()[2:4] == [("Gamma", 15, 19), ("Beta", 22, 26)]
    mails = trip.mails()
    assert set(mails) == {"alpha", "beta", "gamma"}
    assert "next address has changed" in mails["alpha"]


@pytest.mark.parametrize(
    "places", [(0, 2, 1, 3, 4), (0, 1, 2, 4, 3), (0, 1, 2, 4), (0, 1, 2, 2, 4)]
)
def test_an_order_that_moves_the_parcels_stop_or_loses_one_is_refused(trip, places):
    with pytest.raises(ValidationError):
        actions.change_schedule(trip.staff, order(trip, *places))
    assert trip.slots() == AGREED


@pytest.mark.parametrize(
    ("leave", "word"),
    [(enrolment.withdraw_laboratory, "Withdrawn"), (enrolment.exclude_laboratory, "Excluded")],
)
def test_a_laboratory_that_leaves_frees_its_slot_and_comes_back_last(trip, leave, word):
    leave(trip.staff, trip.beta.participation, "No staff")
    assert trip.slots()[2:] == [("Gamma", 15, 19), ("Reference", 22, 26)]
    mails = trip.mails()
    assert all("Beta" not in mails[name] for name in ("alpha", "gamma", "reference"))
    assert word in trip.organiser.client.get(trip.url("schedule")).text
    assert b"STATUS:CANCELLED" in trip.beta.client.get(trip.url("calendar")).getvalue()
    enrolment.reinstate_laboratory(trip.staff, trip.beta.participation, "Staff found")
    assert trip.slots()[2:4] == [("Gamma", 15, 19), ("Beta", 22, 26)]


def test_a_laboratory_that_withdraws_with_the_parcel_coming_still_sends_it_on(trip):
    enrolment.withdraw_laboratory(trip.staff, trip.alpha.participation, "No staff")
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 8)
    assert trip.slots()[1:3] == [("Alpha", 8, 8), ("Beta", 15, 19)]


def test_a_late_entry_goes_before_the_closing_calibration(trip):
    delta = Person("delta", "Delta Laboratory")
    applied = enrolment.apply_to_round(delta.user, trip.round, delta.organisation)
    trip.mails()
    enrolment.accept_laboratory(trip.staff, applied)
    assert trip.slots()[4:] == [("Delta", 29, 33), ("Reference", 36, 40)]
    assert set(trip.mails()) == {"delta", "reference"}


def test_a_laboratory_cannot_extend_its_own_turn_by_blocking_dates(trip):
    with pytest.raises(ValidationError, match="ask the organiser"):
        block_dates(trip.alpha.on(trip.round), trip.alpha.participation, trip.day(11))


def test_the_schedule_follows_the_days_for_each_laboratory(trip):
    change_plan(trip.staff, days_per_laboratory=2)
    follow_plan(trip.staff)
    assert trip.slots()[1:3] == [("Alpha", 8, 9), ("Beta", 10, 11)]


def asked_to_calibrate(scene):
    steps = next_steps(scene.reference.on(scene.round))
    return any("intermediate" in step.url for step in steps)


def test_a_recall_sends_the_parcel_to_the_reference_and_asks_for_a_calibration(trip):
    trip.receive(trip.alpha, 8)
    recall_artefacts(trip.staff, "Code 7 is far off")
    assert trip.slots()[2:4] == [("Reference", 15, 19), ("Beta", 22, 26)]
    mails = trip.mails()
    assert set(mails) == {"alpha", "beta", "gamma", "reference"}
    assert trip.url("calibrate", trip.artefact.id, "intermediate") in mails["reference"]
    assert "far off" not in str(mails)
    assert "1 Reference Street" in trip.alpha.client.get(trip.url("schedule")).text
    with pytest.raises(ValidationError, match="under way"):
        recall_artefacts(trip.staff, "A second click")
    assert asked_to_calibrate(trip)


def test_a_recall_that_is_taken_out_asks_for_nothing(trip):
    actions.drop_stop(trip.staff, recall_artefacts(trip.staff, "Drift").stop, "False alarm")
    assert trip.slots() == AGREED
    assert not asked_to_calibrate(trip)


def test_without_a_schedule_a_recall_only_asks_for_the_calibration(scene):
    scene.calibrate("opening")
    start_circulation(scene.staff)
    assert scene.organiser.client.post(scene.url("recall"), {"reason": "Drift"}).status_code == 302
    assert asked_to_calibrate(scene)
    scene.calibrate("intermediate", scene.round.today)
    assert not asked_to_calibrate(scene)


def test_a_preview_shows_the_slots_and_who_is_told_but_saves_and_sends_nothing(trip):
    data = {"order": order(trip, 0, 1, 3, 2, 4), "transit_days": 2, "reference_days": 5}
    shown = trip.organiser.client.post(trip.url("edit-schedule"), data | {"preview": ""})
    assert "2027-03-17 – 2027-03-23" in shown.text
    assert shown.text.count("Affected") == 4
    assert (trip.slots(), trip.mails()) == (AGREED, {})
    trip.organiser.client.post(trip.url("edit-schedule"), data)
    assert trip.slots()[2] == ("Gamma", 17, 23)


def test_the_calendar_is_escaped_and_folded_and_updates_its_event(trip):
    change_plan(trip.staff, title="Fukt; ä,\\ " + "å" * 80)

    def lines():
        data = trip.beta.client.get(trip.url("calendar")).getvalue()
        assert all(len(line) <= 75 and line.decode() for line in data.split(b"\r\n")[:-1])
        return dict(line.split(":", 1) for line in data.decode().replace("\r\n ", "").splitlines())

    first = lines()
    assert first["SUMMARY"] == r"Fukt\; ä\,\\ " + "å" * 80 + ": Beta Laboratory"
    assert (first["DTSTART;VALUE=DATE"], first["DTEND;VALUE=DATE"]) == ("20270315", "20270320")
    trip.receive(trip.alpha, 10)
    second = lines()
    assert (second["UID"], first["SEQUENCE"], second["SEQUENCE"]) == (first["UID"], "0", "1")
