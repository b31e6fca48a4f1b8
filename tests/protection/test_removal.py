"""Removal ends every way in; managers change; invitations are sent again."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.core import mail
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from accounts.models import MemberInvitation, Membership, User
from accounts.organisations import invite_member, join_organisation
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.models.enrolment import RoundInvitation
from ilc.planning.actions import create_round
from tests.cast import Person, run_jobs
from tests.protection.steps import script_of


@pytest.fixture
def provider(scene):
    return scene.organiser.organisation


@pytest.fixture
def leaver(provider):
    person = Person("leaver")
    Membership.objects.create(organisation=provider, user=person.user, is_manager=True)
    return person


def address(verb, manager, member):
    return reverse(f"accounts:{verb}-member", args=[manager.organisation.id, member.user.id])


def do(verb, manager, member, **data):
    return manager.client.post(address(verb, manager, member), data, follow=True)


def are_open(*invitations):
    return [type(each).objects.get(id=each.id).is_open for each in invitations]


def told(subject):
    run_jobs()
    return sorted(each.to[0].partition("@")[0] for each in mail.outbox if subject in each.subject)


def second_round(scene, person):
    return create_round(person.user, scene.organiser.organisation, title="Mass", identifier="M-1")


def stored_invitation(scene, email):
    """As 0.2.0 made them, beside any earlier one."""
    return MemberInvitation.objects.create(
        organisation=scene.organiser.organisation,
        email=email,
        invited_by=scene.organiser.user,
        as_manager=True,
    )


def test_a_manager_who_was_invited_twice_cannot_come_back(scene, provider):
    person = Person("twice")
    first, second = (
        invite_member(scene.organiser.user, provider, person.user.email, True) for _ in range(2)
    )
    person.client.post(second.link)
    script, round = script_of(person), reverse("api:round", args=[scene.round.id])
    assert script.get(round).status_code == 200
    do("remove", scene.organiser, person)
    assert person.client.post(first.link).status_code == 410
    assert not person.on(scene.round).roles and script.get(round).status_code == 401
    assert told("You have been removed") == ["twice"] and "tokens" in mail.outbox[-1].body


def test_removal_withdraws_every_invitation_to_them_and_from_them(scene, provider, leaver):
    own, email = leaver.on(scene.round), leaver.user.email
    theirs = [
        stored_invitation(scene, email),
        invite(scene.staff, email, "evaluator"),
        invite(scene.staff, email, "participant"),
        invite_member(leaver.user, provider, "second@example.org", True),
        *(invite(own, "second@example.org", role) for role in ("adviser", "participant")),
    ]
    others = [
        invite(scene.staff, "third@example.org", "adviser"),
        invite_member(scene.alpha.user, scene.alpha.organisation, email, False),
    ]
    do("remove", scene.organiser, leaver)
    assert not any(are_open(*theirs)) and all(are_open(*others))
    events = scene.round.events.filter(action="invitation_revoked", actor=scene.organiser.user)
    assert events.count() == 4


def test_the_manager_can_keep_the_laboratories_that_the_leaver_invited(scene, leaver):
    own = leaver.on(scene.round)
    made = [
        invite(own, email, role)
        for email, role in [
            ("lab@example.org", "participant"),
            (leaver.user.email, "participant"),
            ("second@example.org", "evaluator"),
        ]
    ]
    page = scene.organiser.client.get(address("remove", scene.organiser, leaver))
    assert page.context["invitations"] == made[:1]
    do("remove", scene.organiser, leaver, keep_invitations="on")
    assert are_open(*made) == [True, False, False]


@pytest.mark.parametrize("ends", [True, False])
def test_removal_offers_to_end_their_roles_in_the_providers_rounds(scene, leaver, ends):
    accept_invitation(leaver.user, invite(scene.staff, leaver.user.email, "evaluator"))
    coordinated = second_round(scene, leaver)
    elsewhere = Person("other", "Second Provider", True)
    theirs = create_round(elsewhere.user, elsewhere.organisation, title="Theirs", identifier="T")
    accept_invitation(leaver.user, invite(elsewhere.on(theirs), leaver.user.email, "adviser"))
    page = scene.organiser.client.get(address("remove", scene.organiser, leaver)).text
    assert "Humidity" in page and "Mass" in page and "Theirs" not in page
    do("remove", scene.organiser, leaver, **({"end_roles": "on"} if ends else {}))
    coordinated.refresh_from_db()
    assert leaver.on(scene.round).roles == (set() if ends else {"evaluator"})
    assert coordinated.coordinator == (scene.organiser if ends else leaver).user
    assert leaver.on(theirs).roles == {"adviser"}


def test_a_manager_can_leave_and_their_round_passes_to_another(scene, provider, leaver):
    leaver.organisation, round = provider, second_round(scene, leaver)
    assert do("remove", leaver, leaver, end_roles="on").status_code == 200
    round.refresh_from_db()
    assert round.coordinator == scene.organiser.user and not leaver.user.memberships.exists()


def test_removal_from_a_team_ends_invitations_and_with_the_last_role_the_tokens(scene):
    person, other = scene.evaluator, second_round(scene, scene.organiser)
    accept_invitation(person.user, invite(scene.organiser.on(other), person.user.email, "adviser"))
    spare, script = invite(scene.staff, person.user.email, "evaluator"), script_of(person)
    for round, status in [(scene.round, 200), (other, 401)]:
        ids = [round.id, person.user.appointments.get(round=round).id]
        script_of(scene.organiser).delete(reverse("api:appointment", args=ids))
        assert script.get(reverse("api:me")).status_code == status
    assert person.client.post(spare.link).status_code == 410
    assert told("Your role has ended") == ["evaluator"] * 2


def test_removal_from_a_team_offers_to_end_their_other_roles(scene):
    person, other = scene.evaluator, scene.organiser.on(second_round(scene, scene.organiser))
    page = scene.url("end-appointment", person.user.appointments.get().id)
    accept_invitation(person.user, invite(other, person.user.email, "adviser"))
    spare = invite(other, person.user.email, "evaluator")
    assert "Mass" in scene.organiser.client.get(page).text
    scene.organiser.client.post(page, {"end_roles": "on"})
    assert not person.user.appointments.exists() and are_open(spare) == [False]


def test_a_spare_link_that_an_earlier_release_left_open_is_closed(scene):
    used, spare = (stored_invitation(scene, "twice@example.org") for _ in range(2))
    MemberInvitation.objects.filter(id=used.id).update(accepted_at=timezone.now())
    later, other = (stored_invitation(scene, f"{name}@example.org") for name in ("twice", "once"))
    migration = import_module("accounts.migrations.0004_members_and_mail")
    migration.close_spare_invitations(apps, connection.schema_editor())
    assert are_open(spare, later, other) == [False, True, True]


def test_managers_hear_when_someone_joins(scene, provider, leaver):
    run_jobs()
    mail.outbox.clear()
    person = Person("newcomer")
    join_organisation(person.user, invite_member(leaver.user, provider, person.user.email, False))
    accept_invitation(person.user, invite(scene.staff, person.user.email, "adviser"))
    assert told("has joined First Provider") == ["leaver", "organiser"]
    assert told("Invitation accepted") == ["leaver", "organiser"]


def test_a_member_is_demoted_and_promoted(scene, provider, leaver):
    sent = [
        invite_member(leaver.user, provider, "second@example.org", True),
        invite(leaver.on(scene.round), "second@example.org", "evaluator"),
        invite(leaver.on(scene.round), "lab@example.org", "participant"),
    ]
    do("demote", scene.organiser, leaver)
    assert not leaver.on(scene.round).runs and are_open(*sent) == [False, False, True]
    assert leaver.client.post(address("promote", scene.organiser, leaver)).status_code == 403
    do("promote", scene.organiser, leaver)
    assert leaver.on(scene.round).runs and told("have changed") == ["leaver"] * 2


@pytest.mark.parametrize("verb", ["demote", "remove"])
def test_the_last_manager_who_can_sign_in_stays_and_nothing_is_withdrawn(scene, leaver, verb):
    User.objects.filter(id=leaver.user.id).update(is_active=False)
    sent = invite(scene.staff, "new@example.org", "adviser")
    assert "needs a manager" in do(verb, scene.organiser, scene.organiser).text
    assert scene.staff.runs and are_open(sent) == [True]


def test_a_participant_is_not_promoted_to_organise_its_own_round(scene, provider):
    Membership.objects.create(organisation=provider, user=scene.alpha.user)
    assert "cannot both belong" in do("promote", scene.organiser, scene.alpha).text
    assert not scene.alpha.on(scene.round).runs


def test_an_expired_invitation_is_sent_again_by_any_manager(scene, provider, leaver):
    to_round = invite(scene.staff, "new@example.org", "adviser")
    to_provider = invite_member(scene.organiser.user, provider, "new@example.org", True)
    for model in (RoundInvitation, MemberInvitation):
        model.objects.update(expires_at=timezone.now() - timedelta(days=1))
    members = reverse("accounts:organisation", args=[provider.id])
    for page, button in [
        (scene.url("team"), scene.url("resend-invitation", to_round.id)),
        (members, reverse("accounts:resend-invitation", args=[provider.id, to_provider.id])),
    ]:
        assert button in leaver.client.get(page).text
        (new,) = leaver.client.post(button, follow=True).context["invitations"]
        assert new.invited_by == leaver.user and Client().get(new.link).status_code == 200
        assert "already been withdrawn" in leaver.client.post(button, follow=True).text
    assert new.as_manager and told("Invitation").count("new") == 4


def test_the_api_sends_an_open_invitation_again_but_not_an_accepted_one(scene):
    def resend(invitation):
        path = reverse("api:resend-invitation", args=[scene.round.id, invitation.id])
        return script_of(scene.organiser).post(path, content_type="application/json")

    assert resend(scene.round.invitations.first()).status_code == 400
    first = invite(scene.staff, "new@example.org", "adviser")
    assert resend(first).json()["is_open"] and are_open(first) == [False]
