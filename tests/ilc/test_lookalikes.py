"""Two people of one laboratory who are invited separately."""

import pytest
from django.core import mail
from django.test import Client
from django.urls import reverse

from ilc.enrolment.actions import withdraw_laboratory
from ilc.enrolment.duplicates import lookalikes
from ilc.enrolment.invitations import invite
from ilc.issuing.assemble import assemble
from ilc.issuing.readiness import cautions
from tests.cast import run_jobs
from tests.protection.steps import script_of

WARNING = "may be one laboratory"


def join(scene, email, name, country="SE"):
    account = {"name": "Front desk", "password": "a long enough password"}
    laboratory = {"laboratory-name": name, "laboratory-country": country}
    link = invite(scene.staff, email, "participant").link
    return Client().post(link, account | laboratory, follow=True)


@pytest.mark.parametrize(
    ("second", "is_alike"),
    [
        (("two@delta.test", "Humidity group"), True),
        (("two@other.test", "DELTA Matteknik, A.B."), True),
        (("two@other.test", "Delta Mätteknik", "FI"), False),
        (("two@other.test", "Epsilon Mätteknik"), False),
    ],
)
def test_a_like_name_or_a_shared_domain_is_noticed(scene, second, is_alike):
    join(scene, "one@delta.test", "Delta Mätteknik")
    join(scene, *second)
    assert (WARNING in scene.organiser.client.get(scene.url("laboratories")).text) == is_alike


def test_a_domain_that_anyone_can_use_is_no_sign(scene):
    for name in ("Delta", "Epsilon"):
        join(scene, f"{name}@gmail.com", name)
    assert not lookalikes(scene.round)


def test_the_staff_are_warned_and_neither_laboratory_learns_of_the_other(scene):
    join(scene, "one@delta.test", "Delta Pressure")
    page = join(scene, "two@delta.test", "Delta Humidity")
    assert page.context["access"].own and "Delta Pressure" not in page.text
    run_jobs()
    assert [each.to for each in mail.outbox if WARNING in each.body] == [["organiser@example.org"]]
    warned = cautions(scene.round, assemble(scene.round, "draft"), final=False)
    assert any(WARNING in each for each in warned)
    listed = script_of(scene.evaluator).get(reverse("api:lookalikes", args=[scene.round.id]))
    (group,) = listed.json()["results"]
    assert len(group["participations"]) == 2 and "delta.test" in group["reason"]


def test_the_organiser_is_warned_while_inviting_and_a_newcomer_before_registering(scene):
    def invited(emails):
        page = scene.url("laboratories")
        return scene.organiser.client.post(page, {"emails": emails}, follow=True).text

    assert "may work at one" not in invited("one@delta.test\none@epsilon.test")
    assert "one@delta.test, two@delta.test may work at one" in invited("two@delta.test")
    link = scene.round.invitations.get(email="two@delta.test").link
    page = Client().get(link).text
    assert "do not register it again" in page and "one@delta.test" not in page


def test_the_warning_ends_when_they_are_found_separate_or_one_withdraws(scene):
    for name in ("one", "two"):
        join(scene, f"{name}@delta.test", name)
    (group,) = lookalikes(scene.round)
    scene.organiser.client.post(scene.url("confirm-separate", group.first))
    assert not lookalikes(scene.round) and scene.round.events.first().action == "found_separate"
    join(scene, "three@delta.test", "three")
    assert len(lookalikes(scene.round)[0].names) == 3
    third = scene.round.participations.get(laboratory__name="three")
    withdraw_laboratory(scene.staff, third, "Entered twice.")
    assert not lookalikes(scene.round)
