import pytest
from django.core.exceptions import ValidationError
from django.test import Client
from django.urls import reverse

from ilc.enrolment.actions import apply_to_round
from ilc.enrolment.invitations import invite
from ilc.issuing.actions import set_public
from ilc.planning.actions import change_plan
from tests.cast import Person


def hide(scene):
    change_plan(scene.staff, is_by_invitation=True)
    scene.round.refresh_from_db()


def shown_on(client, round):
    lists = ["/", reverse("ilc:catalogue"), "/api/v1/catalogue/"]
    own = [reverse("ilc:announcement", args=[round.id]), f"/api/v1/catalogue/{round.id}/"]
    return [address for address in lists + own if round.title in client.get(address).text]


def test_the_round_is_nowhere_in_public(scene):
    stranger = Person("stranger", "Outside Metrology")
    assert len(shown_on(Client(), scene.round)) == 5
    hide(scene)
    assert shown_on(Client(), scene.round) == shown_on(stranger.client, scene.round) == []
    assert stranger.client.get(reverse("ilc:apply", args=[scene.round.id])).status_code == 404
    with pytest.raises(ValidationError, match="applications"):
        apply_to_round(stranger.user, scene.round, stranger.organisation)


def test_its_laboratories_and_earlier_applicants_still_read_the_announcement(scene):
    applicant = Person("applicant", "Early Metrology")
    apply_to_round(applicant.user, scene.round, applicant.organisation)
    hide(scene)
    for person in (applicant, scene.alpha):
        assert person.client.get(scene.url("announcement")).status_code == 200


def test_an_invitation_shows_the_announcement_but_not_the_instructions(scene):
    change_plan(scene.staff, description="What it is about.", instructions="How to handle it.")
    hide(scene)
    invite(scene.staff, "new@example.org", "participant")
    page = Client().get(scene.round.invitations.get(email="new@example.org").link).text
    assert "What it is about." in page and "How to handle it." not in page


def test_a_public_report_and_invitation_only_exclude_each_other(scene):
    scene.circulate().draft()
    report = scene.final()
    set_public(scene.staff, report, True)
    set_public(scene.staff, report, False)
    type(scene.round).objects.update(is_by_invitation=True)
    with pytest.raises(ValidationError, match="by invitation only"):
        set_public(scene.staff, report, True)
