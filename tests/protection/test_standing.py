"""How rights are gained and lost."""

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from accounts.mail import notify
from accounts.models import Membership, Organisation, User
from accounts.organisations import invite_member
from documents.models import StoredFile
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.models.rounds import Round
from tests.access.walk import routes
from tests.cast import Person, run_jobs
from tests.protection.steps import PASSWORD, script_of, sign_in

AS_JSON = {"content_type": "application/json"}
RAISED = {"is_provider": True, "is_site_administrator": True, "requires_second_factor": True}


@pytest.mark.parametrize("debug", [False, True])
def test_a_stored_file_has_no_address_of_its_own(scene, settings, debug):
    settings.DEBUG = debug
    name = StoredFile.keep(b"the readings", "form.csv").content.name
    for prefix in ("/", "/media/", "/files/", "/static/", "/static/../files/"):
        assert scene.organiser.client.get(prefix + name).status_code == 404
    assert not [route for route in routes() if route.module.endswith("views.static")]


def test_no_form_or_request_makes_a_provider_or_an_administrator(scene):
    alpha, details = scene.alpha, {"name": "Climber", "country": "SE"} | RAISED
    own, script = [alpha.organisation.id], script_of(alpha)
    account = {"name": "Climber", "password": PASSWORD, "password1": PASSWORD} | RAISED
    invitation = invite(scene.staff, "invited@example.org", "participant")
    laboratory = {f"laboratory-{key}": value for key, value in details.items()}
    taken = [
        alpha.client.post(reverse("accounts:register-organisation"), details),
        alpha.client.post(reverse("accounts:organisation", args=own), details),
        alpha.client.post(reverse("accounts:profile"), details),
        Client().post(reverse("account_signup"), {**account, "email": "new@example.org"}),
        Client().post(invitation.link, account | laboratory),
        Person("applicant").client.post(scene.url("apply"), laboratory),
    ]
    assert [each.status_code for each in taken] == [302] * len(taken)
    plan = {"title": "T", "identifier": "T", "description": "T", "provider": str(own[0])}
    refused = [
        script.post(reverse("api:organisations"), details, **AS_JSON),
        script.patch(reverse("api:organisation", args=own), details, **AS_JSON),
        alpha.client.post(reverse("accounts:make-provider", args=own)),
        alpha.client.post(reverse("ilc:import-round"), plan),
        script.post(reverse("api:import-round"), plan),
        script.post(reverse("api:rounds"), plan, **AS_JSON),
    ]
    assert [each.status_code for each in refused] == [400, 400, 403, 403, 403, 403]
    assert Organisation.objects.get(is_provider=True) == scene.organiser.organisation
    assert User.objects.get(is_site_administrator=True) == scene.organiser.user
    assert not Organisation.objects.filter(requires_second_factor=True)
    assert Round.objects.count() == 1
    scene.organiser.client.post(reverse("accounts:make-provider", args=own))
    assert Organisation.objects.get(id=own[0]).is_provider


def reach(scene, person, script):
    api = reverse("api:round", args=[scene.round.id])
    return person.client.get(scene.url("round")).status_code, script.get(api).status_code


def test_an_inactive_user_is_refused_at_the_next_request(scene):
    script = script_of(scene.alpha)
    assert reach(scene, scene.alpha, script) == (200, 200)
    User.objects.filter(id=scene.alpha.user.id).update(is_active=False)
    assert reach(scene, scene.alpha, script) == (302, 401)


def test_deactivation_ends_sign_in_mail_and_invitations_and_can_be_undone(scene):
    alpha, script = scene.alpha, script_of(scene.alpha)
    invitation = invite_member(alpha.user, alpha.organisation, "second@example.org", True)
    assert reach(scene, alpha, script) == (200, 200)
    run_jobs()
    mail.outbox.clear()
    call_command("deactivate_account", alpha.user.email)
    assert sign_in(alpha.user.email).url == reverse("account_inactive")
    assert Client().get(invitation.link).status_code == 410
    notify(alpha.organisation.members.all(), "second_factor_reset", link="")
    run_jobs()
    assert not mail.outbox
    call_command("deactivate_account", alpha.user.email, "--undo")
    assert reach(scene, alpha, script) == (302, 401)
    assert sign_in(alpha.user.email).url == "/"


@pytest.mark.parametrize("role", ["organiser", "alpha", "reference"])
def test_a_removed_member_is_an_outsider_at_the_next_request(scene, role):
    manager, leaver = getattr(scene, role), Person("leaver")
    Membership.objects.create(organisation=manager.organisation, user=leaver.user, is_manager=True)
    script = script_of(leaver)
    assert reach(scene, leaver, script) == (200, 200)
    ids = [manager.organisation.id, leaver.user.id]
    manager.client.post(reverse("accounts:remove-member", args=ids))
    assert reach(scene, leaver, script) == (404, 401)


def test_a_removed_organiser_cannot_come_back_by_their_own_invitation(scene):
    leaver, provider = Person("leaver"), scene.organiser.organisation
    membership = Membership.objects.create(organisation=provider, user=leaver.user, is_manager=True)
    invitation = invite(leaver.on(scene.round), leaver.user.email, "evaluator")
    membership.delete()
    with pytest.raises(ValidationError, match="no longer organises"):
        accept_invitation(leaver.user, invitation)
    assert not leaver.on(scene.round).roles
