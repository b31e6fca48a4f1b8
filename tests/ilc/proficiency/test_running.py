import re
from datetime import UTC, date, datetime

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.utils import timezone

from ilc.circulation import deadlines
from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.route import route_of
from ilc.evaluation.method_choice.actions import change_rule
from ilc.models.proficiency import GivenValue
from ilc.overview.reminders import send_reminders
from ilc.overview.steps import next_steps
from ilc.planning.actions import change_plan, end_circulation, start_circulation
from jobs.models import Job
from jobs.queue import run_job
from tests.api.caller import Caller
from tests.proficiency import ProficiencyScene

pytestmark = pytest.mark.django_db
CALIBRATION_WORDS = re.compile("calibrat|certificate|reference lab|drift|recall", re.IGNORECASE)


@pytest.fixture
def march(monkeypatch):
    """Go to a day of March 2027, which starts on a Monday."""

    def go(day):
        monkeypatch.setattr(timezone, "now", lambda: datetime(2027, 3, day, 12, tzinfo=UTC))
        return date(2027, 3, day)

    go(1)
    return go


def mails():
    for job in Job.objects.filter(kind="accounts.send_mail", status="queued"):
        run_job(job.id)
    sent = {each.to[0].split("@")[0]: f"{each.subject}\n{each.body}" for each in mail.outbox}
    mail.outbox.clear()
    return sent


def without_reference(kind):
    scene = ProficiencyScene(kind, laboratories=2)
    scene.round.reference_laboratory = None
    scene.round.save()
    mails()
    return scene


def asked(scene, person):
    return [step.route for step in next_steps(person.on(scene.round)) if not step.waiting]


def test_sending_out_tells_each_laboratory_the_due_date_and_so_does_moving_it(march):
    scene = without_reference("simultaneous")
    client, url = scene.organiser.client, scene.url("start")
    dates = {"circulation_start": "2027-02-20", "circulation_end": "2027-02-26"}
    assert "has passed" in client.post(url, dates).text
    assert not mails()
    answer = client.post(url, dates | {"circulation_end": "2027-03-12"}, follow=True)
    assert "In circulation" not in answer.text
    sent = mails()
    assert set(sent) == {"alpha", "beta"}
    assert "on their way" in sent["alpha"] and "2027-03-12" in sent["alpha"]
    change_plan(scene.staff, circulation_end=date(2027, 3, 19))
    assert "2027-03-19" in mails()["beta"]


def test_lateness_and_reminders_go_by_the_due_date(march):
    scene = without_reference("simultaneous")
    change_plan(scene.staff, circulation_start=march(1), circulation_end=date(2027, 3, 12))
    march(10)
    send_reminders()
    assert set(mails()) == {"organiser"}  # nobody can report on what was not sent
    start_circulation(scene.staff)
    mails()
    send_reminders()
    assert set(mails()) == {"alpha", "beta"}
    march(12)
    assert not scene.report(scene.alpha, "8.5 8.6").is_late
    mails()
    march(13)
    send_reminders()
    assert set(mails()) == {"beta"}
    assert asked(scene, scene.evaluator) == ["end", "evaluation"]
    assert scene.report(scene.beta, "8.5 8.6").is_late
    scene.beta.participation.submissions.update(received_at=timezone.now())
    march(20)
    assert not scene.report(scene.alpha, "8.5 8.7", reason="A slip.").is_late
    assert deadlines.draft_due(scene.round) == date(2027, 3, 27)


@pytest.mark.parametrize("kind", ["sequential", "simultaneous"])
def test_each_stage_asks_the_right_people_and_never_speaks_of_calibrations(kind):
    scene = without_reference(kind)

    def check(organiser, evaluator, alpha):
        for person, routes in zip(
            (scene.organiser, scene.evaluator, scene.alpha),
            (organiser, evaluator, alpha),
            strict=True,
        ):
            assert asked(scene, person) == routes
            for url in (scene.url("round"), scene.url("plan")):
                text = person.client.get(url).text.partition("<main")[2].partition("</main")[0]
                assert text and not CALIBRATION_WORDS.search(text)

    check(["start"], [], ["laboratory"] if kind == "sequential" else [])
    change_plan(scene.staff, circulation_end=date(2099, 1, 1))
    start_circulation(scene.staff)
    check(["evaluation"], ["evaluation"], ["laboratory"])
    for person in scene.laboratories:
        scene.report(person, "8.5 8.6", "12.1 12.2", "0.2")
    check(["end"], ["end"], [])
    end_circulation(scene.staff)
    check(["report-text"], ["report-text"], [])


def test_missing_given_values_are_asked_for_without_telling_of_a_departure():
    scene = ProficiencyScene(laboratories=2, method="certified")
    assert asked(scene, scene.evaluator) == ["given-values"]
    GivenValue.objects.create(
        measurand=scene.a, kind="certified", value=8, U=1, k=2, entered_by=scene.organiser.user
    )
    change_rule(scene.staff, scene.b, "No certificate.", method="reference-laboratory")
    [step] = next_steps(scene.evaluator.on(scene.round))
    assert "missing for 1 measurand" in step.text
    assert next_steps(scene.reference.on(scene.round)) == []


def test_an_announced_reference_laboratory_is_needed_and_asked_for_its_values():
    scene = ProficiencyScene("sequential", laboratories=2, method="reference-laboratory")
    assert asked(scene, scene.reference) == ["calibrate", "calibrate"]
    scene.round.reference_laboratory = None
    scene.round.save()
    assert "team" in asked(scene, scene.organiser)
    propose_schedule(scene.staff)
    with pytest.raises(ValidationError, match="Choose the reference laboratory"):
        announce_schedule(scene.staff)


def test_without_a_reference_laboratory_the_parcel_starts_and_ends_at_the_provider(march):
    scene = without_reference("sequential")
    propose_schedule(scene.staff, start=march(1))
    announce_schedule(scene.staff)
    stops = route_of(scene.round).stops
    assert [str(stops[0]), str(stops[-1])] == ["First Provider (start)", "First Provider (return)"]
    assert set(mails()) == {"organiser", "alpha", "beta"}
    for stop, person in zip(stops, [scene.organiser, *scene.laboratories], strict=False):
        assert "schedule" in asked(scene, person)
        record_receipt(person.on(scene.round), stop, march(1), "good")
        page = person.client.get(scene.url("schedule")).text.partition("<main")[2]
        assert not CALIBRATION_WORDS.search(page)
        record_dispatch(person.on(scene.round), stop, march(1), "Post")
    assert "First Provider" in page.partition("Next address")[2].partition("</address>")[0]
    assert "sent to you" in mails()["organiser"]


@pytest.mark.parametrize("kind", ["sequential", "simultaneous"])
def test_routes_that_a_round_has_no_use_for_are_not_found(kind):
    scene = without_reference(kind)
    client, api = scene.organiser.client, Caller(scene.organiser.user, f"rounds/{scene.round.id}/")
    item, laboratory = scene.a.artefact_id, scene.alpha.participation.id
    pages = ["certificates"]
    pages += ["calibrations-workbook", "recall"]
    urls = [scene.url(route) for route in pages]
    urls += [scene.url("replace", item)]
    urls += [scene.url("certificate", laboratory), scene.url("calibrate", item, "opening")]
    assert {client.get(url).status_code for url in urls} == {404}
    for address in ("artefacts/", f"artefacts/{item}/", "calibrations/", "checklist/"):
        api.get(address, expect=404)
    api.post("schedule/recall/", {"reason": "Drift."}, expect=404)
    travelling = ("schedule", "edit-schedule", "stability", "methods", "deviations")
    status = 200 if kind == "sequential" else 404
    assert {client.get(scene.url(r)).status_code for r in travelling} == {status}
    api.get("schedule/", expect=status)


def test_the_pages_of_items_and_of_artefacts_are_the_same_pages(scene):
    routes = ("scoring", "new-item", "new-artefact", "measurands-workbook", "points-workbook")
    assert {scene.organiser.client.get(scene.url(route)).status_code for route in routes} == {200}
    Caller(scene.organiser.user, f"rounds/{scene.round.id}/").get("items/", expect=404)


def test_a_result_before_the_sending_is_recorded_tells_the_others_the_due_date_once(march):
    scene = without_reference("simultaneous")
    change_plan(scene.staff, circulation_end=date(2027, 3, 12))
    scene.report(scene.alpha, "8.5 8.6")
    sent = mails()
    assert "2027-03-12" in sent["beta"] and "A first result" in sent["beta"]
    assert "Alpha" not in sent["beta"] and "Receipt" in sent["alpha"]
    assert "edit-plan" not in asked(scene, scene.organiser)
    scene.report(scene.alpha, "8.5 8.7", reason="A slip.")
    assert set(mails()) == {"alpha"}


def test_the_organiser_is_asked_for_a_due_date_that_the_first_result_found_unset(march):
    scene = without_reference("simultaneous")
    scene.report(scene.alpha, "8.5 8.6")
    assert "No date is set" in mails()["beta"]
    assert "edit-plan" in asked(scene, scene.organiser)
    change_plan(scene.staff, circulation_end=date(2027, 3, 12))
    assert "2027-03-12" in mails()["beta"]


def test_a_first_result_in_a_sequential_round_tells_nobody_else():
    scene = without_reference("sequential")
    scene.report(scene.alpha, "8.5 8.6", U="0.2")
    assert set(mails()) == {"alpha"}
