import pytest
from django.core.exceptions import ValidationError

from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.enrolment.reference_laboratory import take_back_reference_laboratory
from ilc.references.calibrations.actions import take_back_calibration
from tests.api.caller import Caller
from tests.cast import Person
from tests.ilc.proficiency.test_running import mails

WHY = "They were to be a participant."


def replace_reference(scene):
    second = Person("second", "Second Laboratory")
    invitation = invite(scene.staff, second.user.email, "reference")
    mails()
    accept_invitation(second.user, invitation, second.organisation)
    scene.round.refresh_from_db()
    return second


def test_the_organiser_is_warned_before_a_second_invitation_replaces_the_laboratory(scene):
    data = {"email": "second@example.org", "role": "reference"}
    page = scene.organiser.client.post(scene.url("team"), data, follow=True)
    assert "takes the place of Reference Laboratory" in page.text


def test_a_replaced_reference_laboratory_is_told_and_can_be_put_back(scene):
    second = replace_reference(scene)
    assert "no longer the reference laboratory" in mails()["reference"]
    assert not scene.reference.on(scene.round).roles
    url = scene.url("take-back-reference") + f"?laboratory={second.organisation.id}"
    assert url in scene.organiser.client.get(scene.url("team")).text
    scene.organiser.client.post(url, {"reason": WHY})
    assert "changed meanwhile" in scene.organiser.client.post(url, {"reason": WHY}).text
    scene.round.refresh_from_db()
    assert scene.reference.on(scene.round).calibrates and not second.on(scene.round).roles
    sent = mails()
    assert "again" in sent["reference"] and "no longer" in sent["second"]
    assert WHY in str(scene.round.events.get(action="retracted").changes)


def test_a_laboratory_stays_until_its_calibrations_are_taken_back(scene):
    calibration = scene.calibrate("opening")
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/team/")
    assert "taken back first" in str(api.post("reference/take-back/", {"reason": WHY}, expect=400))
    take_back_calibration(scene.staff, calibration, WHY)
    assert api.post("reference/take-back/", {"reason": WHY})["reference_laboratory"] is None
    with pytest.raises(ValidationError, match="no reference laboratory"):
        take_back_reference_laboratory(scene.staff, WHY)


def test_one_that_has_since_become_a_participant_is_not_put_back(scene):
    replace_reference(scene)
    former = scene.reference
    accept_laboratory(scene.staff, apply_to_round(former.user, scene.round, former.organisation))
    take_back_reference_laboratory(scene.staff, WHY)
    assert scene.round.reference_laboratory is None


def test_the_new_laboratory_is_told_its_slots(scene):
    propose_schedule(scene.staff)
    announce_schedule(scene.staff)
    replace_reference(scene)
    assert "The slot of Second Laboratory" in mails()["second"]
