from django.test import Client

from accounts.tokens import issue_token
from tests.api.caller import ROOT


def _me(secret, scheme="Bearer"):
    return Client().get(ROOT + "me/", headers={"Authorization": f"{scheme} {secret}"})


def test_a_token_acts_as_its_owner(scene):
    secret = issue_token(scene.alpha.user, "script")
    for scheme in ("Bearer", "Token"):
        assert _me(secret, scheme).json()["email"] == "alpha@example.org"


def test_a_token_that_is_unknown_expired_revoked_or_of_a_closed_account_is_refused(scene):
    expired = issue_token(scene.alpha.user, "script", days=0)
    revoked, closed = (issue_token(each.user, "script") for each in (scene.beta, scene.gamma))
    scene.beta.user.api_tokens.all().delete()
    scene.gamma.user.is_active = False
    scene.gamma.user.save()
    stored_hash = scene.alpha.user.api_tokens.get().sha256
    for secret in ("", "rt_å", stored_hash, expired, revoked, closed):
        response = _me(secret)
        assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_a_token_opens_no_page(scene):
    headers = {"Authorization": f"Bearer {issue_token(scene.alpha.user, 'script')}"}
    assert Client().get("/account/tokens/", headers=headers).url.startswith("/auth/login/")


def test_a_browser_session_reads_but_changes_nothing_without_its_csrf_token(scene):
    client = Client(enforce_csrf_checks=True)
    client.force_login(scene.organiser.user)
    address = f"{ROOT}rounds/{scene.round.id}/"
    assert client.post(address + "start/", content_type="application/json").status_code == 403
    assert client.get(address).json()["stage"] == "published"


def test_a_file_can_be_asked_for_by_its_type(scene, api):
    address = f"{ROOT}rounds/{scene.round.id}/reports/preview.pdf"
    response = api(scene.evaluator).client.get(address, headers={"Accept": "application/pdf"})
    assert response.getvalue().startswith(b"%PDF")
