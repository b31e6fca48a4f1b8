from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from ilc.circulation import actions, custody, photos
from ilc.overview.steps import next_steps
from ilc.results import pending
from ilc.results.actions import accept_submission
from tests.api.caller import Caller


def picture(format="JPEG", size=(320, 240)):
    file = BytesIO()
    Image.effect_noise(size, 50).save(file, format)
    return file.getvalue()


def own_page(trip, person):
    return person.client.get(trip.url("schedule")).text


def test_the_padlock_code_and_next_address_show_only_during_the_turn(trip):
    def sees(person, address):
        text = own_page(trip, person)
        return "PAD-4711" in text, f"1 {address} Street" in text

    assert sees(trip.alpha, "Beta") == (True, True)
    assert sees(trip.beta, "Gamma") == (False, False)
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 12)
    assert sees(trip.alpha, "Beta") == (False, True)
    assert sees(trip.beta, "Gamma") == (True, True)
    trip.receive(trip.beta, 15)
    assert sees(trip.alpha, "Beta") == (False, False)


def test_the_padlock_code_is_in_no_mail_calendar_or_audit_event(trip):
    actions.change_schedule(trip.staff, padlock_code="PAD-0815")
    trip.receive(trip.alpha, 9)
    calendar = trip.alpha.client.get(trip.url("calendar")).getvalue()
    trip.send(trip.alpha, 15)
    mails, events = trip.mails(), list(trip.round.events.values())
    assert "on its way" in mails["beta"] and "T-1" in mails["beta"]
    assert "Alpha" not in mails["beta"]
    assert "Padlock code" in str(events)
    assert "PAD-" not in f"{mails} {events} {calendar}"


def test_a_laboratory_cannot_claim_the_parcel_out_of_turn(trip):
    trip.receive(trip.alpha, 8)
    for person, day in [(trip.beta, 12), (trip.gamma, 22)]:
        with pytest.raises(ValidationError, match="not expected"):
            trip.receive(person, day)


def test_a_forgotten_dispatch_holds_nobody_up_and_is_shown_as_not_recorded(trip):
    trip.receive(trip.alpha, 8)
    trip.receive(trip.beta, 15)
    assert "Not recorded" in own_page(trip, trip.alpha)
    custody.record_dispatch(trip.alpha.on(trip.round), trip.stops[1], trip.day(12), "Post")
    assert trip.slots()[1:3] == [("Alpha", 8, 12), ("Beta", 15, 19)]
    assert "Not recorded" not in own_page(trip, trip.alpha)


@pytest.mark.parametrize(("day", "fault"), [(4, "before the previous"), (10, "in the future")])
def test_a_date_that_cannot_be_is_refused(trip, day, fault):
    trip.on_day(8)
    with pytest.raises(ValidationError, match=fault):
        custody.record_receipt(trip.staff, trip.stop(trip.alpha), trip.day(day), "good")


def test_the_organiser_mends_a_date_or_takes_a_record_back_and_the_slots_return(trip):
    agreed, stop = trip.slots(), trip.stop(trip.alpha)
    trip.receive(trip.alpha, 11)
    with pytest.raises(ValidationError, match="Only the organiser"):
        custody.record_receipt(trip.alpha.on(trip.round), stop, trip.day(12), "good")
    custody.record_receipt(trip.staff, stop, trip.day(8), "good")
    assert trip.slots() == agreed
    trip.send(trip.alpha, 15)
    with pytest.raises(ValidationError, match="newest"):
        custody.undo_record(trip.staff, trip.stops[0], "Wrong stop")
    custody.undo_record(trip.staff, stop, "Pressed too soon")
    assert "not been sent yet" in trip.mails()["beta"]
    custody.undo_record(trip.staff, stop, "Never came")
    assert trip.slots() == agreed
    assert not trip.stop(trip.alpha).received_on


def test_damage_alerts_the_organiser_once_and_stays_on_home_until_closed(trip):
    trip.on_day(8)
    stop = trip.stop(trip.alpha)
    url, data = trip.url("receive", stop.id), {"date": trip.day(8), "condition": "damaged"}
    assert "Say what is damaged" in trip.alpha.client.post(url, data).text
    taken = picture()
    for _click in range(2):
        photo = SimpleUploadedFile("me.html", taken)
        trip.alpha.client.post(url, data | {"note": "Cracked <b>display", "photo": photo})
    assert trip.mails()["organiser"].count("Cracked <b>display") == 1
    assert "reports damage" in trip.organiser.client.get("/").text
    served = trip.organiser.client.get(trip.url("stop-photo", stop.id))
    assert (served["Content-Type"], served.getvalue()) == ("image/jpeg", taken)
    custody.close_damage(trip.staff, stop, "Only the cover")
    assert "reports damage" not in trip.organiser.client.get("/").text


def test_only_a_whole_picture_within_the_limits_is_a_photo(monkeypatch):
    assert photos.check_photo(picture("PNG")).name == "photo.png"
    for data in [b"<svg/>", picture("GIF"), picture()[:2000], picture("PNG")[:2000]]:
        with pytest.raises(ValidationError, match="not a whole JPEG or PNG"):
            photos.check_photo(data)
    monkeypatch.setattr("documents.pictures.MAX_PIXELS", 320 * 240 - 1)
    with pytest.raises(ValidationError, match="megapixels"):
        photos.check_photo(picture())


def test_a_result_is_late_once_the_slots_last_day_has_ended_in_the_rounds_zone(trip):
    trip.on_day(12, hour=22)
    assert not trip.submit(trip.alpha).is_late
    trip.on_day(19, hour=23)  # midnight in Stockholm
    late = trip.submit(trip.beta)
    assert late.is_late and trip.submit(trip.beta).is_late
    assert not trip.submit(trip.alpha).is_late, "a correction of timely results"
    assert not trip.submit(trip.gamma).is_late
    assert ">Late<" in trip.beta.client.get(trip.url("submission", late.id)).text
    assert trip.evaluator.client.get(trip.url("laboratories")).text.count(">Late<") == 1
    assert Caller(trip.beta.user).get(f"/rounds/{trip.round.id}/submissions/{late.id}/")["is_late"]


def test_results_that_the_organiser_enters_count_from_their_reporting_date(trip):
    trip.on_day(25)
    assert not trip.submit(trip.alpha, by=trip.organiser, reporting_date=trip.day(12)).is_late
    assert trip.submit(trip.beta, reporting_date=trip.day(19)).is_late


def test_the_caution_and_the_next_step_use_the_laboratorys_own_slot(trip):
    trip.on_day(19)
    access = trip.beta.on(trip.round)
    entry = trip.entry({"10": ("0.2", "1.4")}, trip.day(10))
    held = pending.hold_typed(access, trip.beta.participation, entry)
    [caution] = trip.beta.client.get(trip.url("pending", held.id)).context["cautions"]
    assert "outside your slot, 2027-03-15 to 2027-03-19" in caution
    assert next_steps(access)[0].due == trip.day(19)


def test_a_second_stop_asks_for_results_again_with_its_own_deadline(trip):
    access = trip.alpha.on(trip.round)
    trip.receive(trip.alpha, 8)
    trip.submit(trip.alpha, day=trip.day(8))
    trip.send(trip.alpha, 12)
    actions.add_stop(trip.staff, trip.alpha.participation, after=trip.stop(trip.beta))
    trip.receive(trip.beta, 15)
    trip.send(trip.beta, 19)
    trip.receive(trip.alpha, 22)
    due = {step.button: step.due for step in next_steps(access)}
    assert due["Report results"] == trip.day(26)
    trip.on_day(29)
    entry = trip.entry({"10": ("0.2", "1.4")}, trip.day(23))
    assert accept_submission(access, trip.alpha.participation, entry).is_late


def test_a_script_can_run_the_circulation(proposed):
    trip, base = proposed, f"rounds/{proposed.round.id}/schedule/"
    organiser, reference, alpha = (
        Caller(person.user, base) for person in (trip.organiser, trip.reference, trip.alpha)
    )
    ids = [stop["id"] for stop in organiser.get("")["stops"]]
    assert alpha.get("")["stops"] == []
    own = str(trip.alpha.participation.id)
    blocked = alpha.post("blocked/", {"participation": own, "first": "2027-03-08"})
    alpha.post("blocked/", {"participation": None, "first": "2027-03-08"}, expect=403)
    assert "order" in organiser.refused("PATCH", "", {"order": ids[::-1]})
    organiser.patch(f"stops/{ids[1]}/", {"days": 2})
    organiser.post("announce/")
    [stop] = alpha.get("")["stops"]
    assert (stop["start"], stop["end"], stop["padlock_code"]) == ("2027-03-09", "2027-03-10", "")
    alpha.delete(f"blocked/{blocked['id']}/")
    trip.now = trip.now.replace(month=3, day=8)
    reference.upload(f"stops/{ids[0]}/receipt/", date="2027-03-01", condition="good")
    reference.post(f"stops/{ids[0]}/dispatch/", {"date": "2027-03-05", "carrier": "Post"})
    photo = SimpleUploadedFile("a.png", picture("PNG"))
    stop = alpha.upload(
        f"stops/{ids[1]}/receipt/", date="2027-03-08", condition="good", photo=photo
    )
    assert (stop["state"], stop["padlock_code"]) == ("here", "PAD-4711")
    assert stop["next_laboratory"]["address"] == "1 Beta Street"
    assert alpha.get(f"stops/{ids[1]}/photo/").startswith(b"\x89PNG")
    recall = organiser.post("recall/", {"reason": "Drift", "after": ids[2]})
    again = organiser.post("stops/", {"participation": own, "after": recall["stop"]})
    delay = {"reason": "Audit", "not_before": "2027-05-03"}
    assert organiser.post(f"stops/{again['id']}/delay/", delay)["start"] == "2027-05-03"
    stops = organiser.post(f"stops/{ids[3]}/drop/", {"reason": "Away"})["stops"]
    assert [stop["kind"] for stop in stops if stop["state"] != "dropped"] == [
        *["opening", "measurement", "measurement", "recall", "repeat", "closing"]
    ]
    assert alpha.get("calendar.ics").count(b"BEGIN:VEVENT") == 2
