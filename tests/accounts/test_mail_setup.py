"""A new site's checklist, and entering the mail server on a page."""

import os
import runpy
import shutil
import ssl
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from django.urls import reverse

from accounts import mail_file
from accounts.first_account import setup_link
from accounts.mail import queue_mail
from accounts.models import Organisation
from tests.accounts.smtp import PASSWORD, MailServer, free_port, try_mail
from tests.cast import Person

PAGE, OWNER = "/mail/server/", "owner@example.org"
SOME = mail_file.MailServer("127.0.0.1", 2525, "ssl", "pt@example.org", "site", PASSWORD)


@pytest.fixture
def owner(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path  # and with this, what the page changes is put back afterwards
    client = Client()
    account = {"name": "Owner", "email": OWNER, "password": "a long enough password"}
    client.post(setup_link(), account | {"provider-name": "Alpha", "provider-country": "SE"})
    return client


@pytest.fixture
def server():
    server = MailServer()
    server.controller.start()
    yield server
    server.controller.stop()


def enter(client, server, address="127.0.0.1", **changes):
    given = {"host": "127.0.0.1", "port": server.controller.port, "encryption": "none"}
    given |= {"username": "site", "password": PASSWORD, "sender": "pt@example.org"}
    return client.post(PAGE, given | changes, follow=True, REMOTE_ADDR=address).text


def test_the_checklist_ticks_itself_off_and_can_be_hidden_and_brought_back(owner, server):
    assert "Can wait" in (home := owner.get("/").text) and "✓" not in home
    Organisation.objects.update(address="1 Example Street", email="pt@example.org")
    assert enter(owner, server).count("✓") == 2
    assert "Set up your site" not in owner.post(reverse("accounts:checklist"), follow=True).text
    shown = owner.post(reverse("accounts:checklist"), {"show": ""}, follow=True)
    assert "Set up your site" in shown.text


def test_only_a_new_sites_first_account_has_the_checklist(scene):
    assert "Set up your site" not in (client := scene.organiser.client).get("/").text
    scene.organiser.user.has_checklist = True
    scene.organiser.user.save()
    assert "Set up your site" in (home := client.get("/").text) and "Plan a round" not in home


def test_a_server_that_takes_the_test_is_used_at_once_until_it_is_forgotten(
    owner, server, settings
):
    assert "Mail is set up" in enter(owner, server)
    assert [each["From"] for each in server.to(OWNER)] == ["Ringtrial <pt@example.org>"]
    assert settings.ACCOUNT_EMAIL_VERIFICATION == "mandatory"
    assert PASSWORD not in owner.get(PAGE).text
    assert os.name != "posix" or not (settings.DATA_DIR / mail_file.NAME).stat().st_mode & 0o077
    queue_mail("lab@example.org", "Receipt", "Thank you.")
    try_mail()
    owner.post(reverse("accounts:test-mail"))
    assert (len(server.to("lab@example.org")), len(server.to(OWNER))) == (1, 2)
    for _twice in range(2):
        owner.post(reverse("accounts:forget-mail-server"))
    assert not settings.HAS_MAIL_SERVER and not mail_file.read_server(settings.DATA_DIR)
    assert "no mail server yet" in owner.post(reverse("accounts:test-mail"), follow=True).text


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
@pytest.mark.parametrize(("kind", "option"), [("starttls", "tls_context"), ("ssl", "ssl_context")])
def test_encrypted_mail_needs_a_trusted_certificate(owner, tmp_path, monkeypatch, kind, option):
    make = "openssl req -x509 -newkey ed25519 -nodes -days 2 -keyout key.pem -out cert.pem"
    names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(f"{make} {names}".split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    server = MailServer(**{option: context})
    server.controller.start()
    try:
        assert "is not trusted" in enter(owner, server, encryption=kind) and not server.logins
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
        assert "Mail is set up" in enter(owner, server, encryption=kind)
        owner.post(reverse("accounts:test-mail"))
        assert len(server.to(OWNER)) == 2
    finally:
        server.controller.stop()


def test_a_mistake_is_named_and_nothing_is_saved_or_lost(owner, server, settings):
    for mistake, told in [
        ({"password": "wrong"}, "refused the user name or the password"),
        ({"encryption": "starttls"}, "did not agree on encryption"),
        ({"encryption": "ssl"}, "did not agree on encryption"),
        ({"port": free_port()}, "did not answer"),
        ({"host": "smtp://127.0.0.1"}, "name alone"),
        ({"password": ""}, "or neither"),
        ({"password": "lösenord"}, "ASCII"),
    ]:
        page = enter(owner, server, **mistake)
        assert told in page and 'value="pt@example.org"' in page, mistake
    server.replies["MAIL"] = "553 <b>Not yours</b>"
    assert "553 &lt;b&gt;Not yours" in enter(owner, server)
    assert not (
        server.messages or settings.HAS_MAIL_SERVER or list(settings.DATA_DIR.glob("*.json"))
    )


@pytest.mark.parametrize(
    ("changes", "address", "told"),
    [
        ({"SITE_URL": "http://pt.example.org"}, "127.0.0.1", "Other people have accounts"),
        ({}, "192.0.2.1", "Other people have accounts"),
        ({"HAS_EMAIL_URL": True}, "127.0.0.1", "is set by EMAIL_URL"),
        ({"REDIS_URL": "set"}, "127.0.0.1", "several processes"),
        ({"DEMO": True}, "127.0.0.1", "The demo sends no mail"),
    ],
)
def test_only_whoever_runs_the_site_can_redirect_its_mail(
    owner, server, settings, changes, address, told
):
    Person("other")
    for name, value in changes.items():
        setattr(settings, name, value)
    assert told in enter(owner, server, address)
    assert not server.logins and not settings.HAS_MAIL_SERVER


def test_a_public_sites_only_account_can_enter_the_server(owner, server, settings):
    settings.SITE_URL = "http://pt.example.org"
    assert "Mail is set up" in enter(owner, server, "192.0.2.1")


def test_the_next_start_reads_the_server_unless_email_url_is_set(tmp_path, monkeypatch):
    def started():
        return runpy.run_module("ringtrial.settings")

    monkeypatch.setenv("RINGTRIAL_DATA_DIR", str(tmp_path))
    monkeypatch.delitem(sys.modules, "ringtrial.settings")
    assert not started()["HAS_MAIL_SERVER"]
    mail_file.write_server(tmp_path, SOME)
    names = ["HAS_MAIL_SERVER", "EMAIL_PORT", "EMAIL_USE_SSL", "EMAIL_HOST_PASSWORD"]
    assert [started()[name] for name in names] == [True, 2525, True, PASSWORD]
    (tmp_path / mail_file.NAME).write_bytes(b"{")
    with pytest.raises(ImproperlyConfigured, match="enter the mail server again"):
        started()
    monkeypatch.setenv("EMAIL_URL", "smtp://127.0.0.1:2526")
    assert started()["EMAIL_PORT"] == 2526
