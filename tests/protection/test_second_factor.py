import time

import pytest
from django.core import mail
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse

from accounts.models import Membership, Organisation
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.issuing.actions import issue_draft_report
from ilc.planning.actions import create_round
from tests.access.walk import routes
from tests.cast import Person, run_jobs
from tests.protection.steps import PASSWORD, code_for, give_second_factor, script_of, sign_in
from tests.protection.test_limits import path_of

SET_UP = "/auth/2fa/totp/activate/"


def organisation_page(scene):
    return reverse("accounts:organisation", args=[scene.organiser.organisation.id])


def switch(scene, person, required="yes"):
    path = reverse("accounts:second-factor", args=[scene.organiser.organisation.id])
    person.client.post(path, {"required": required})
    return Organisation.objects.get(id=scene.organiser.organisation.id).requires_second_factor


@pytest.fixture
def strict(scene):
    """The organiser has a second factor and requires it. The deputy and evaluator have none."""
    scene.deputy = Person("deputy")
    provider = scene.organiser.organisation
    Membership.objects.create(organisation=provider, user=scene.deputy.user, is_manager=True)
    scene.secret = give_second_factor(scene.organiser)
    assert switch(scene, scene.organiser)
    return scene


def test_a_manager_needs_a_second_factor_before_requiring_one(scene):
    assert "Set up your own first" in scene.organiser.client.get(organisation_page(scene)).text
    assert not switch(scene, scene.organiser)
    give_second_factor(scene.organiser)
    assert switch(scene, scene.organiser) and not switch(scene, scene.organiser, "no")


def test_the_manager_sees_who_lacks_one_and_they_cannot_turn_it_off(strict):
    lacking = strict.organiser.client.get(organisation_page(strict)).context["lacking"]
    assert list(lacking) == [strict.deputy.user, strict.evaluator.user]
    assert switch(strict, strict.deputy, "no")


@pytest.mark.parametrize("role", ["deputy", "evaluator"])
def test_staff_without_one_reach_no_route_of_the_round(strict, role):
    person, public = getattr(strict, role), ("announcement", "apply")
    of_rounds = [r for r in routes() if "round_id" in r.ids and not r.name.endswith(public)]
    assert len(of_rounds) > 200
    script, statuses = script_of(person), set()
    for route in of_rounds:
        path = path_of(route).split("/")
        path[path.index("rounds") + 1] = str(strict.round.id)
        method = next(each for each in ("GET", "POST", "PATCH", "DELETE") if route.takes(each))
        answer = (script if route.is_api else person.client).generic(method, "/".join(path))
        assert answer.status_code in {403, 404}, route.name
        assert answer.status_code == 404 or "requires two-factor" in answer.text, route.name
        statuses.add(answer.status_code)
    assert 403 in statuses


@pytest.mark.parametrize("role", ["deputy", "evaluator"])
def test_staff_without_one_are_led_to_set_it_up_and_then_let_in(strict, role):
    strict.circulate()
    report, person = issue_draft_report(strict.staff), getattr(strict, role)
    pages = [strict.url("laboratories"), strict.url("report", report.id)]
    pages += [strict.url("report-docx", report.id)]
    for page in pages:
        refusal = person.client.get(page)
        assert refusal.status_code == 403 and SET_UP in refusal.text
    home = person.client.get("/")
    assert SET_UP in home.text and not home.context["accesses"] and not home.context["agenda"].size
    assert script_of(person).get(reverse("api:rounds")).json()["results"] == []
    give_second_factor(person)
    assert [person.client.get(page).status_code for page in pages] == [200] * len(pages)
    assert SET_UP not in person.client.get("/").text


def test_a_manager_without_one_manages_nothing(strict):
    client, provider = strict.deputy.client, strict.organiser.organisation
    for page in (organisation_page(strict), reverse("ilc:new-round"), reverse("ilc:import-round")):
        for answer in (client.get(page), client.post(page)):
            assert answer.status_code == 403 and SET_UP in answer.text
    script, as_json = script_of(strict.deputy), {"content_type": "application/json"}
    changed = script.patch(
        reverse("api:organisation", args=[provider.id]), {"name": "X"}, **as_json
    )
    plan = {"title": "New", "identifier": "N-1", "description": "New."}
    created = script.post(reverse("api:rounds"), plan, **as_json)
    assert (changed.status_code, created.status_code) == (403, 403)


def test_other_roles_still_work(strict):
    provider = strict.organiser.organisation
    other = create_round(strict.organiser.user, provider, title="Other", identifier="O-1")
    invitation = invite(strict.organiser.on(other), strict.evaluator.user.email, "adviser")
    accept_invitation(strict.evaluator.user, invitation)
    assert strict.evaluator.client.get(other.get_absolute_url()).status_code == 200
    assert [each.round for each in strict.evaluator.client.get("/").context["accesses"]] == [other]
    for person in (strict.alpha, strict.reference, strict.adviser):
        assert person.client.get(strict.url("round")).status_code == 200


def test_accepting_an_invitation_by_token_does_not_show_the_round(strict):
    newcomer = Person("newcomer")
    invitation = invite(strict.staff, newcomer.user.email, "evaluator")
    path = reverse("api:accept-invitation", args=[invitation.token])
    assert script_of(newcomer).post(path, {}, content_type="application/json").status_code == 403
    invitation.refresh_from_db()
    assert invitation.is_open


def test_only_a_token_made_after_the_second_factor_counts(strict):
    before = script_of(strict.evaluator)
    give_second_factor(strict.evaluator)
    path = reverse("api:participations", args=[strict.round.id])
    assert before.get(path).status_code == 403
    assert before.get(reverse("api:rounds")).json()["results"] == []
    assert script_of(strict.evaluator).get(path).status_code == 200


@pytest.mark.parametrize(("age", "counts"), [(30, True), (60, False)])
def test_a_code_counts_for_one_step_after_its_own(strict, monkeypatch, age, counts):
    now, client = time.time(), Client()
    monkeypatch.setattr(time, "time", lambda: now - age)
    code = code_for(strict.secret)
    monkeypatch.setattr(time, "time", lambda: now)
    sign_in(strict.organiser.user.email, client=client)
    client.post(reverse("mfa_authenticate"), {"code": code})
    assert (client.get(strict.url("laboratories")).status_code == 200) == counts


def test_setting_one_up_ends_the_sessions_that_a_password_opened(
    strict, django_capture_on_commit_callbacks
):
    elsewhere, here = strict.evaluator.client, Client()
    sign_in(strict.evaluator.user.email, client=here)
    here.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    secret = here.get(SET_UP).context["form"].secret
    with django_capture_on_commit_callbacks(execute=True):
        here.post(SET_UP, {"code": code_for(secret)})
    assert here.get(strict.url("laboratories")).status_code == 200
    assert elsewhere.get(strict.url("laboratories")).url.startswith(reverse("account_login"))


def test_the_pages_lead_a_newcomer_from_the_app_to_a_recovery_code_and_out_again(scene, settings):
    email, client = scene.alpha.user.email, Client()
    sign_in(email, client=client)
    assert SET_UP in client.get(reverse("mfa_index")).text
    for settings.HAS_MAIL_SERVER in (True, False):
        asked = client.get(reverse("account_reauthenticate")).text
        assert ("Send me a sign-in code" in asked) == settings.HAS_MAIL_SERVER
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    page = client.get(SET_UP)
    secret = page.context["form"].secret
    assert "Get an authenticator app" in page.text and 'href="otpauth://totp/' in page.text
    again = client.post(SET_UP, {"code": "1"}).text
    assert "Wait for the app" in again and secret in again
    page = client.post(SET_UP, {"code": code_for(secret)}, follow=True)
    saved = client.get(reverse("mfa_download_recovery_codes")).text
    code = saved.split()[-1]
    assert f"recovery codes for {email}" in saved and f"<li>{code}</li>" in page.text

    asked = sign_in(email, client=(client := Client()), follow=True)
    assert "No code is sent to you" in asked.text and "recovery codes" in asked.text
    assert client.post(reverse("mfa_authenticate"), {"code": code}).url == "/"
    assert "You have 9 left" in client.get(reverse("mfa_index")).text
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    assert "Turn it off" in client.get(reverse("mfa_deactivate_totp")).text
    assert "sign-in is off" in client.post(reverse("mfa_deactivate_totp"), follow=True).text
    assert sign_in(email).url == "/"


def test_a_lost_device_is_reset_from_the_command_line(strict):
    email, script = strict.organiser.user.email, script_of(strict.organiser)
    assert sign_in(email).url == reverse("mfa_authenticate")
    call_command("reset_second_factor", email.upper())
    assert strict.organiser.client.get(strict.url("round")).status_code == 302
    assert script.get(reverse("api:me")).status_code == 401
    assert sign_in(email, client=(client := Client())).url == "/"
    assert SET_UP in client.get(strict.url("round")).text
    run_jobs()
    assert (mail.outbox[-1].to, "reset" in mail.outbox[-1].subject) == ([email], True)
    for address, refusal in [(email, "has no second factor"), ("x@example.org", "no account")]:
        with pytest.raises(CommandError, match=refusal):
            call_command("reset_second_factor", address)


def require_of_members(manager):
    """Give a plain member who has no second factor."""
    member = Person("member")
    Membership.objects.create(organisation=manager.organisation, user=member.user)
    give_second_factor(manager)
    path = reverse("accounts:second-factor", args=[manager.organisation.id])
    assert path in (page := manager.client.get(path.removesuffix("two-factor/"))).text
    assert member.user in page.context["lacking"]
    manager.client.post(path, {"required": "members"})
    return member


def test_a_laboratorys_member_without_one_reaches_nothing_but_their_account(scene):
    member = require_of_members(scene.alpha)
    script, reached = script_of(member), set()
    for route in routes():
        if not route.name.startswith(("account_", "mfa_", "api:no-such")):
            method = next(m for m in ("GET", "POST", "PATCH", "PUT", "DELETE") if route.takes(m))
            answer = (script if route.is_api else member.client).generic(method, path_of(route))
            if answer.status_code != 403 or "requires two-factor" not in answer.text:
                reached.add(route.name.removeprefix("accounts:"))
    manual = {"manual", "manual-page", "manual-picture"}
    assert reached == {"profile", "tokens", "revoke-token", "healthz", "demo-sign-in"} | manual


@pytest.mark.parametrize("role", ["alpha", "reference", "organiser"])
def test_any_organisation_can_require_it_of_its_members(scene, role):
    member = require_of_members(getattr(scene, role))
    before, rounds = script_of(member), reverse("api:rounds")
    assert SET_UP in member.client.get("/").text and member.client.get(rounds).status_code == 403
    assert scene.beta.client.get(scene.url("round")).status_code == 200
    give_second_factor(member)
    assert member.client.get("/").status_code == script_of(member).get(rounds).status_code == 200
    assert before.get(rounds).status_code == 403
