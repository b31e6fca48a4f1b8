import re
from importlib import import_module
from io import StringIO
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib.sessions.backends.db import SessionStore as EarlierStore
from django.contrib.sessions.models import Session
from django.core import mail
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.test import Client
from django.urls import reverse

from accounts.mail import send_mail
from accounts.organisations import invite_member
from accounts.tokens import issue_token
from ilc.enrolment.invitations import invite
from tests.cast import run_jobs


@pytest.fixture
def invitations(scene):
    organiser = scene.organiser
    return [
        invite(scene.staff, "new@example.org", "evaluator"),
        invite_member(organiser.user, organiser.organisation, "new@example.org", True),
    ]


def dump():
    call_command("dumpdata", stdout=(text := StringIO()))
    signed = [EarlierStore().decode(row.session_data) for row in Session.objects.all()]
    return text.getvalue() + str(signed)


def test_a_dump_holds_no_usable_link_token_or_cookie(scene, invitations, client, settings):
    client.post(reverse("account_reset_password"), {"email": scene.alpha.user.email})
    token = issue_token(scene.alpha.user, "a script")
    cookie = scene.organiser.client.cookies[settings.SESSION_COOKIE_NAME].value
    while_queued = dump()
    assert "accounts.send_mail" in while_queued and "new@example.org" in while_queued
    run_jobs()
    sent = " ".join(message.body for message in mail.outbox)
    assert all(invitation.link in sent for invitation in invitations)
    reset = re.search(r"http://\S+/key/\w+-(\S+)/", sent)
    # Following the link moves its key into the session.
    assert "set-password" in client.get(reset[0]).url
    everything = while_queued + dump()
    for secret in (token, cookie, reset[1], *(each.token.split("~")[1] for each in invitations)):
        assert secret not in everything
    for stored in Session.objects.values_list("session_key", flat=True):
        client.cookies[settings.SESSION_COOKIE_NAME] = stored
        assert client.get(reverse("accounts:profile")).status_code == 302


def test_a_link_needs_its_stored_hash_and_the_migration_gives_sent_ones_theirs(invitations, client):
    for invitation in invitations:
        type(invitation).objects.update(sha256="")
        assert client.get(invitation.link).status_code == 404
    for app, name in MigrationLoader(None).disk_migrations:
        if name.endswith(("_protection", "_invitation_hash")):
            migration = import_module(f"{app}.migrations.{name}")
            migration.hash_sent_links(apps, SimpleNamespace(connection=connection))
    assert [client.get(each.link).status_code for each in invitations] == [200, 200]


def test_a_new_secret_key_voids_open_invitations(invitations, client, settings):
    links = [each.link for each in invitations]
    settings.SECRET_KEY = "another key"
    assert not any(each.is_open for each in invitations)
    assert [client.get(link).status_code for link in links] == [404, 404]


def test_mail_queued_by_an_earlier_release_is_still_sent(db):
    send_mail.enqueue("desk@example.org", title="Earlier", body="In the clear")
    run_jobs()
    assert mail.outbox[0].body == "In the clear"


def test_a_session_of_an_earlier_release_goes_on_and_is_hashed(scene, settings):
    earlier = EarlierStore()
    earlier.update(dict(scene.alpha.client.session.items()))
    earlier.create()
    client = Client()
    client.cookies[settings.SESSION_COOKIE_NAME] = earlier.session_key
    assert client.get(scene.url("round")).status_code == 200
    assert earlier.session_key not in dump()
    client.post(reverse("account_logout"))
    client.cookies[settings.SESSION_COOKIE_NAME] = earlier.session_key
    assert client.get(scene.url("round")).status_code == 302
