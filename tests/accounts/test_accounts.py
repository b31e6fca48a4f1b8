import re
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.core import mail
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from accounts.first_account import setup_link
from accounts.mail import queue_mail
from accounts.models import ApiToken, MemberInvitation, User
from accounts.organisations import invite_member
from accounts.tokens import issue_token, owner_of
from tests.cast import Person, run_jobs

pytestmark = pytest.mark.django_db
ACCOUNT = {"name": "Front desk", "password": "a long enough password"}
SIGN_UP = {"name": "Front desk", "email": "desk@example.org", "password1": ACCOUNT["password"]}


@pytest.fixture
def owner():
    return Person("owner", "Alpha Laboratory", is_site_administrator=True)


@pytest.fixture
def invitation(owner):
    return invite_member(owner.user, owner.organisation, "Colleague@example.org", False)


def test_the_setup_link_works_once_and_nobody_signs_up_before_it(client):
    Client().post(reverse("account_signup"), SIGN_UP)
    assert not User.objects.exists()
    link = setup_link()
    assert client.get(reverse("accounts:setup", args=["guess"])).status_code == 404
    provider = {"provider-name": "Provider", "provider-country": "SE"}
    client.post(link, {**ACCOUNT, "email": "first@example.org", **provider})
    user = User.objects.get()
    assert user.is_site_administrator and user.organisations.get().is_provider
    assert Client().get(link).status_code == 404


def test_with_a_mail_server_a_new_address_must_be_confirmed(owner, client, settings):
    settings.ACCOUNT_EMAIL_VERIFICATION = "mandatory"
    client.post(reverse("account_signup"), SIGN_UP)
    assert "_auth_user_id" not in client.session
    run_jobs()
    client.post(re.search(r"http://\S+", mail.outbox[0].body)[0])
    assert User.objects.get(id=client.session["_auth_user_id"]).name == "Front desk"


def test_a_password_is_reset_by_mail(owner, client):
    client.post(reverse("account_reset_password"), {"email": owner.user.email})
    run_jobs()
    page = client.get(re.search(r"http://\S+", mail.outbox[0].body)[0]).url
    client.post(page, dict.fromkeys(["password1", "password2"], ACCOUNT["password"]))
    assert User.objects.get().check_password(ACCOUNT["password"])


def test_an_invitation_creates_the_account_and_works_once(owner, invitation, client):
    client.post(invitation.link, ACCOUNT)
    assert owner.organisation.members.filter(email="colleague@example.org").exists()
    assert Client().get(invitation.link).status_code == 410


def test_an_invitation_never_opens_an_existing_account(invitation, client):
    colleague = Person("colleague")
    assert client.post(invitation.link, ACCOUNT).url.startswith(reverse("account_login"))
    assert Person("outsider").client.post(invitation.link).status_code == 403
    colleague.client.post(invitation.link)
    assert colleague.user.organisations.count() == 1


@pytest.mark.parametrize("field", ["expires_at", "revoked_at"])
def test_an_expired_or_withdrawn_invitation_is_closed(invitation, client, field):
    MemberInvitation.objects.update(**{field: timezone.now()})
    assert client.post(invitation.link, ACCOUNT).status_code == 410


def test_knowing_an_invitations_id_is_not_enough(invitation, client):
    assert client.get(reverse("accounts:join", args=[invitation.id.hex])).status_code == 404


def test_links_are_shown_only_where_no_mail_can_be_sent(owner, invitation, settings):
    page = reverse("accounts:organisation", args=[owner.organisation.id])
    assert invitation.link in owner.client.get(page).text
    settings.HAS_MAIL_SERVER = True
    assert invitation.link not in owner.client.get(page).text


def test_nobody_is_left_waiting_for_a_code_that_cannot_be_sent(owner, settings):
    page = reverse("account_request_reauthentication_code")
    assert "no code reaches you" in owner.client.get(page).text
    settings.HAS_MAIL_SERVER = True
    assert "no code reaches you" not in owner.client.get(page).text


def test_the_last_manager_cannot_be_removed(owner):
    url = reverse("accounts:remove-member", args=[owner.organisation.id, owner.user.id])
    assert "needs a manager" in owner.client.post(url, follow=True).text
    assert owner.organisation.members.exists()


def test_a_token_is_shown_once_stored_hashed_and_expires(owner):
    asked = {"name": "Script", "days": 1}
    page = owner.client.post(reverse("accounts:tokens"), asked, follow=True).text
    secret = re.search(r"rt_[\w-]{20,}", page)[0]
    assert owner_of(secret) == owner.user
    assert (
        secret
        not in str(list(ApiToken.objects.values()))
        + owner.client.get(reverse("accounts:tokens")).text
    )
    ApiToken.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert owner_of(secret) is None


def test_reloading_the_page_with_a_new_token_makes_no_second_one(owner):
    page = owner.client.post(reverse("accounts:tokens"), {"name": "Script", "days": 1}, follow=True)
    assert page.context["secret"] and page.request["REQUEST_METHOD"] == "GET"
    assert not owner.client.get(page.request["PATH_INFO"]).context["secret"]
    assert ApiToken.objects.count() == 1


@pytest.mark.parametrize("revokes", [True, False])
@pytest.mark.parametrize("way", ["reset", "change"])
def test_a_new_password_offers_to_revoke_the_tokens(owner, way, revokes):
    secret = issue_token(owner.user, "Script")
    client, page = owner.client, reverse("account_change_password")
    if way == "reset":
        (client := Client()).post(reverse("account_reset_password"), {"email": owner.user.email})
        run_jobs()
        page = client.get(re.search(r"http://\S+", mail.outbox[0].body)[0]).url
    assert re.search(r'name="revoke_tokens"[^>]* checked', client.get(page).text)
    data = dict.fromkeys(["password1", "password2"], ACCOUNT["password"])
    client.post(page, data | {"oldpassword": "correct horse"} | {"revoke_tokens": revokes})
    assert User.objects.get().check_password(ACCOUNT["password"])
    assert (owner_of(secret) is None) == revokes


def test_a_line_break_in_a_subject_starts_no_header():
    queue_mail("lab@example.org", "Round\r\nBcc: other@example.org", "Text")
    run_jobs()
    message = mail.outbox[0].message()
    assert (message["Subject"], message["Bcc"]) == ("Round Bcc: other@example.org", None)


def test_the_kept_menu_and_footer_follow_who_is_signed_in(scene, client):
    own = ["Uncertainty budgets", "Validation record", "Alpha Laboratory"]
    for visitor, shown in [(scene.alpha.client, own), (client, []), (scene.beta.client, own[:2])]:
        page = visitor.get("/catalogue/").text
        assert [words for words in own if words in page] == shown


def test_a_session_ends_on_its_date(scene):
    assert scene.alpha.client.get(scene.url("round")).status_code == 200
    Session.objects.update(expire_date=timezone.now())
    assert scene.alpha.client.get(scene.url("round")).url.startswith(reverse("account_login"))
