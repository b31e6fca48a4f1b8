import re
from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import timezone

from ilc.circulation.actions import propose_schedule
from ilc.circulation.date_checks import date_warnings
from ilc.circulation.loops import add_loop
from ilc.circulation.visits import book_visit, cancel_visit, offer_days, withdraw_days
from ilc.enrolment.actions import withdraw_laboratory
from ilc.models import Round, Submission
from ilc.overview.reminders import send_reminders
from ilc.overview.steps import next_steps
from ilc.planning.actions import change_plan, end_circulation, start_circulation
from ilc.reports.sections.setting import schedule
from tests.api.caller import Caller
from tests.cast import Scene
from tests.ilc.circulation.conftest import Trip

day = Trip.day  # of March 2027, which starts on a Monday


class Visited(Trip):
    """Monday the 1st to Friday the 5th are on offer, a day each."""

    def __init__(self, monkeypatch):
        self.now = datetime(2027, 2, 15, 12, tzinfo=UTC)
        monkeypatch.setattr(timezone, "now", lambda: self.now)
        monkeypatch.setattr(Submission.received_at.field, "_get_default", lambda: self.now)
        Scene.__init__(self, stays_put=True, circulation_end=day(31))
        self.days = dict(enumerate(offer_days(self.staff, day(1), "Hall B", day(7)), 1))

    def book(self, person, number):
        return book_visit(person.on(self.round), person.participation, self.days[number])

    def booked(self):
        slots = self.round.visit_slots.exclude(stop=None)
        return {slot.first.day: str(slot.stop).split()[0] for slot in slots}

    def steps(self, person):
        return " ".join(step.text for step in next_steps(person.on(self.round)))


@pytest.fixture
def visited(db, monkeypatch):
    return Visited(monkeypatch)


def test_dates_are_cut_into_visits_that_do_not_span_a_weekend_and_are_offered_once(visited):
    assert [slot.first.day for slot in visited.days.values()] == [1, 2, 3, 4, 5]
    assert "Book your visit" in visited.mails()["alpha"]
    slots = offer_days(visited.staff, day(8), "Hall B", day(16), days=2)
    assert [(each.first.day, each.last.day) for each in slots] == [(8, 9), (10, 11), (15, 16)]
    for first, last, told in [
        (day(1), day(5), "on offer already"),
        (day(6), day(7), "weekends"),
        (date(2028, 3, 1), None, "results are due"),
        (date(2026, 3, 2), None, "has passed"),
    ]:
        with pytest.raises(ValidationError, match=told):
            offer_days(visited.staff, first, "Hall B", last)
    with pytest.raises(ValidationError, match="Remove them first"):
        change_plan(visited.staff, circulation_end=day(10))


def test_a_laboratory_books_moves_and_cancels_and_sees_only_its_own_and_the_free_days(visited):
    alpha, days = visited.alpha, visited.days
    assert "Book your visit" in visited.steps(alpha)
    visited.book(visited.beta, 2)
    with pytest.raises(ValidationError, match="no longer free"):
        visited.book(alpha, 2)
    for number in (1, 1, 4):
        sent = {"participation": alpha.participation.id}
        alpha.client.post(visited.url("book-visit", days[number].id), sent)
    assert visited.booked() == {2: "Beta", 4: "Alpha"}
    assert "Your visit is on 2027-03-04" in visited.steps(alpha)
    page = alpha.client.get(visited.url("visits")).text
    assert "2027-03-01" in page and "2027-03-02" not in page and "Beta" not in page
    listed = Caller(alpha.user).all(f"/rounds/{visited.round.id}/visits/")
    assert [each["first"][-1] for each in listed] == ["1", "3", "4", "5"]
    calendar = alpha.client.get(visited.url("calendar")).getvalue().decode()
    assert re.findall(r"DTSTART;VALUE=DATE:(\d+)", calendar) == ["20270304"]
    mails = visited.mails()
    assert "A visit has moved" in mails["organiser"] and "Alpha" not in mails["beta"]
    with pytest.raises(ValidationError, match="booked"):
        withdraw_days(visited.staff, days[4])
    alpha.client.post(visited.url("cancel-visit", days[4].id))
    assert visited.booked() == {2: "Beta"} and "Book your visit" in visited.steps(alpha)


def test_a_laboratory_cannot_book_or_cancel_for_another(visited):
    access, slot = visited.alpha.on(visited.round), visited.book(visited.beta, 2)
    with pytest.raises(PermissionDenied):
        book_visit(access, visited.beta.participation, visited.days[1])
    with pytest.raises(PermissionDenied):
        cancel_visit(access, slot)


def test_results_are_due_on_the_rounds_date_and_then_fix_the_visit(visited):
    slot = visited.book(visited.alpha, 2)
    visited.book(visited.beta, 3)
    visited.on_day(1)
    send_reminders()
    assert "your visit starts" in visited.mails()["alpha"]
    visited.on_day(20)
    assert not visited.submit(visited.alpha, day=day(2)).is_late
    with pytest.raises(ValidationError, match="results of this visit are in"):
        cancel_visit(visited.staff, slot)
    book_visit(visited.staff, visited.alpha.participation, visited.days[5], is_further=True)
    assert "Measurements reported: 1 of 2" in visited.steps(visited.alpha)
    visited.on_day(32)
    assert visited.submit(visited.beta, day=day(4)).is_late
    [warning] = date_warnings(visited.round)
    assert "Beta" in warning and "its visit for 2027-03-03" in warning


def test_leaving_frees_the_days_and_so_does_the_start_of_the_evaluation(visited):
    for number, person in enumerate(visited.laboratories, 1):
        visited.book(person, number)
    withdraw_laboratory(visited.staff, visited.beta.participation, "No time.")
    assert visited.booked() == {1: "Alpha", 3: "Gamma"}
    visited.on_day(2)
    start_circulation(visited.staff)
    end_circulation(visited.staff)
    assert visited.booked() == {1: "Alpha"} and "is cancelled" in visited.mails()["gamma"]


def test_no_page_mail_or_report_speaks_of_a_parcel(visited):
    visited.book(visited.alpha, 2)
    own, texts = visited.alpha.participation.id, []
    routes = [["round"], ["plan"], ["visits"], ["laboratory", own], ["order", own], ["apply"]]
    routes += [["laboratories"], ["edit-plan"], ["start"], ["end"], ["stability"], ["team"]]
    for person in (visited.organiser, visited.alpha):
        texts += [person.client.get(visited.url(*route)).text for route in routes]
    texts += visited.mails().values()
    words = r"parcel|dispatch|shipping|delivery|in transit|items travel|reaches you|Recall the"
    assert not re.findall(rf".{{0,40}}(?:{words})", " ".join(texts), re.IGNORECASE)
    for route in ("shipping", "labels", "edit-schedule", "loops", "recall"):
        assert visited.organiser.client.get(visited.url(route)).status_code == 404
    for refused in (propose_schedule, lambda staff: add_loop(staff, "B")):
        with pytest.raises(ValidationError):
            refused(visited.staff)
    printed = str(schedule(visited.circulate().draft().read()))
    assert "came to where the items stood" in printed and "circulation" not in printed


def test_visits_are_the_third_choice_of_logistics_until_publication(scene):
    plan = {"title": "Press", "identifier": "F-1", "kind": "calibration", "reported": "errors"}
    plan |= {"fitted_to": "calibration", "organiser": scene.organiser.organisation.id}
    scene.organiser.client.post(reverse("ilc:new-round"), plan | {"logistics": "visits"})
    round = Round.objects.get(identifier="F-1")
    assert round.stays_put and "stay put" in round.get_kind_display()
    change_plan(scene.organiser.on(round), kind="simultaneous")
    with pytest.raises(ValidationError, match="not samples"):
        change_plan(scene.organiser.on(round), stays_put=True)
    with pytest.raises(ValidationError, match="Fixed"):
        change_plan(scene.staff, stays_put=True)
