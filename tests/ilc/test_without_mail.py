"""A page promises e-mail only on a site that can send it."""

import re

import pytest
from django.urls import reverse

from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.enrolment.actions import apply_to_round
from ilc.issuing.amendments import open_amendment
from ilc.models.circulation import Stop
from tests.cast import Person, run_jobs
from tests.proficiency import ProficiencyScene

PROMISE = re.compile(r"by e-mail|gets? an e-mail")
NOTICE = "no mail server, so those concerned"


@pytest.fixture(params=[True, False], ids=["with a mail server", "without"])
def sends(request, settings):
    settings.HAS_MAIL_SERVER = request.param
    return request.param


def shown(person, address):
    page = person.client.get(address)
    assert page.status_code == 200
    return page.text


def test_those_who_wait_are_promised_mail_only_if_it_comes(scene, sends):
    def check(person, address):
        assert bool(PROMISE.search(shown(person, address))) == sends, address

    applicant = Person("delta", "Delta Laboratory")
    apply_to_round(applicant.user, scene.round, applicant.organisation)
    check(applicant, reverse("ilc:announcement", args=[scene.round.id]))
    check(scene.alpha, scene.url("reports"))
    check(scene.alpha, scene.url("schedule"))
    scene.circulate()
    check(scene.evaluator, scene.url("issue-draft"))
    scene.draft()
    run_jobs()
    scene.final()
    open_amendment(scene.staff, "A slip.")
    check(scene.alpha, scene.url("reports"))


def test_whoever_acts_is_warned_that_the_others_get_no_message(scene, sends):
    propose_schedule(scene.staff)
    assert (NOTICE in shown(scene.organiser, scene.url("announce-schedule"))) != sends
    announce_schedule(scene.staff)
    assert bool(PROMISE.search(shown(scene.alpha, scene.url("schedule")))) == sends
    stop = Stop.objects.get(participation=scene.alpha.participation)
    addresses = [scene.url(route) for route in ("edit-schedule", "recall", "end", "cancel")]
    for address in addresses + [scene.url(route, stop.id) for route in ("delay", "receive")]:
        assert (NOTICE in shown(scene.organiser, address)) != sends, address
    assert NOTICE not in shown(scene.organiser, scene.url("start"))


def test_the_organiser_is_asked_to_tell_the_laboratories_if_no_mail_does(db, sends):
    scene = ProficiencyScene(laboratories=2)
    page = shown(scene.organiser, scene.url("round"))
    assert (bool(PROMISE.search(page)), "tell the laboratories" in page) == (sends, not sends)
