"""Mail that fails at a real SMTP server, and who hears of it."""

import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from accounts.mail import body_of, queue_mail
from accounts.mail_faults import paused_until
from accounts.models import FailedMail, Membership, Organisation
from accounts.organisations import invite_member
from ilc.enrolment.actions import withdraw_laboratory
from ilc.enrolment.invitations import invite, withdraw_invitation
from ilc.enrolment.removal import remove_from_organisation
from ilc.issuing.actions import comment_on_draft
from ilc.issuing.jobs import render_report
from jobs.models import Job
from jobs.queue import run_job
from ringtrial.starting import greet
from tests.accounts.smtp import PASSWORD, MailServer, free_port, try_mail
from tests.cast import Person, run_jobs
from tests.protection.steps import script_of

NEW, UNKNOWN = "new@example.org", "550 5.1.1 No such <b>mailbox</b>"
OWN, SITE = "/mail/", "/mail/site/"


@pytest.fixture
def server(scene, settings):
    Job.objects.all().delete()
    server = MailServer()
    server.controller.start()
    settings.HAS_MAIL_SERVER = True
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.controller.port
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "site", PASSWORD
    yield server
    server.controller.stop()


def colleague_of(manager, is_manager=True):
    person = Person("colleague")
    person.membership = Membership.objects.create(
        organisation=manager.organisation, user=person.user, is_manager=is_manager
    )
    return person


def press(person, route, job):
    return person.client.post(reverse(f"accounts:{route}-mail", args=[job]), follow=True)


def test_the_sender_sees_the_cause_and_sends_the_message_again(scene, server):
    server.replies[NEW] = UNKNOWN
    invitation = invite(scene.staff, NEW, "participant")
    try_mail()
    client = scene.organiser.client
    assert "1 message of yours could not be sent" in client.get("/").text
    for page in (client.get(OWN).text, client.get(scene.url("laboratories")).text):
        assert "refused the recipient" in page and "No such &lt;b&gt;mailbox" in page
    server.replies.clear()
    press(scene.organiser, "resend", invitation.mail_id)
    try_mail()
    assert invitation.link in server.to(NEW)[0].get_content()
    assert "could not be sent" not in client.get("/").text
    assert invitation.link not in client.get(scene.url("laboratories")).text


@pytest.mark.parametrize(
    ("stage", "reply", "cause", "status"),
    [
        ("RCPT", "550 5.1.1 <sender@example.org>: User unknown", "recipient", "failed"),
        ("RCPT", "450 4.2.0 Greylisted", "deferred", "queued"),
        ("MAIL", "553 5.7.1 Not yours", "sender", "queued"),
        ("RCPT", "504 5.5.2 <ringtrial@localhost>: Sender address rejected", "sender", "queued"),
        ("RCPT", "450 4.1.8 Domain not found", "sender", "queued"),
        ("DATA", "554 5.2.252 SendAsDenied", "sender", "queued"),
        ("RCPT", "554 5.7.1 Relay access denied", "relaying", "queued"),
        ("MAIL", "530 5.7.0 Authentication required", "relaying", "queued"),
        ("DATA", "554 5.7.1 Spam", "content", "failed"),
    ],
)
def test_a_refused_sender_is_told_from_a_refused_recipient(server, stage, reply, cause, status):
    server.replies[stage] = reply
    queue_mail("sender@example.org", "Receipt", "Thank you.")
    try_mail()
    failed = FailedMail.objects.get()
    assert (failed.cause, failed.job.status, paused_until()) == (cause, status, None)


def test_a_server_that_is_down_or_offers_no_encryption_is_named_as_such(server, settings):
    queue_mail(NEW, "Receipt", "Thank you.")
    settings.EMAIL_USE_TLS = True
    try_mail()
    assert (FailedMail.objects.get().cause, server.logins) == ("encryption", 0)
    settings.EMAIL_PORT = free_port()
    try_mail()
    assert FailedMail.objects.get().cause == "unreachable"


@pytest.mark.parametrize("hangs_up", [False, True])
def test_a_wrong_password_pauses_mail_until_it_is_changed(scene, server, settings, hangs_up):
    settings.EMAIL_HOST_PASSWORD, server.hangs_up = "wrong", hangs_up
    invitation = invite(scene.staff, NEW, "participant")
    queue_mail("other@example.org", "Receipt", "Thank you.")
    try_mail(150)
    assert "Mail is paused" in press(scene.organiser, "resend", invitation.mail_id).text
    try_mail()
    # smtplib offers a password in each of the server's two ways.
    assert server.logins == (1 if hangs_up else 2)
    settings.EMAIL_HOST_PASSWORD = PASSWORD
    try_mail()
    assert len(server.messages) == 2 and "No message has" in scene.organiser.client.get(SITE).text


def test_a_pause_ends_with_time_or_when_the_administrator_says(
    scene, server, settings, monkeypatch
):
    settings.EMAIL_HOST_PASSWORD = "wrong"
    queue_mail(NEW, "Receipt", "Thank you.")
    try_mail()
    asked = Client().post(reverse("account_reset_password"), {"email": NEW}, follow=True)
    assert "cannot send mail just now" in asked.text
    assert "Mail is paused" in scene.organiser.client.get(SITE).text
    scene.organiser.client.post(SITE)
    try_mail(3)
    assert server.logins == 4
    later = timezone.now() + timedelta(hours=7)
    monkeypatch.setattr(timezone, "now", lambda: later)
    try_mail(3)
    assert server.logins == 6


@pytest.mark.parametrize("has_server", [True, False])
def test_only_its_sender_can_copy_an_invitations_link(scene, server, settings, has_server):
    settings.HAS_MAIL_SERVER, server.replies[NEW] = has_server, UNKNOWN
    provider, deputy = scene.organiser.organisation, colleague_of(scene.organiser)
    to_round = invite(scene.staff, NEW, "evaluator")
    to_provider = invite_member(scene.organiser.user, provider, NEW, True)
    try_mail()
    for person in (scene.organiser, deputy):
        pages = [scene.url("team"), reverse("accounts:organisation", args=[provider.id])]
        team, members = (person.client.get(page).text for page in pages)
        listed = script_of(person).get(reverse("api:invitations", args=[scene.round.id]))
        assert "refused the recipient" in listed.json()["results"][-1]["mail_failure"]
        seen = [to_round.token in team, to_round.token in listed.text, to_provider.token in members]
        assert seen == [person is scene.organiser] * 3


def test_an_account_made_from_a_copied_link_is_not_shown_that_addresss_invitations(scene, server):
    server.replies[NEW] = UNKNOWN
    copied = invite_member(scene.alpha.user, scene.alpha.organisation, NEW, False)
    try_mail()
    client = Client()
    client.post(copied.link, {"name": "Front desk", "password": "a long enough password"})
    meant = invite(scene.staff, NEW, "adviser")
    home = client.get("/")
    assert home.context["accesses"] and meant.token not in home.text


def test_nobody_is_shown_a_reset_link_and_the_administrator_sees_only_counts(scene, server):
    server.replies["RCPT"] = UNKNOWN
    administrator = Person("administrator", is_site_administrator=True)
    Client().post(reverse("account_reset_password"), {"email": scene.alpha.user.email})
    reset = Job.objects.get()
    key = re.search(r"key/([^/]+)/", body_of(reset))[1]
    invitation = invite(scene.staff, NEW, "participant")
    try_mail()
    for person in (administrator, scene.organiser, scene.alpha):
        shown = person.client.get(OWN).text + person.client.get(SITE).text
        assert key not in shown and "alpha@" not in shown
        assert press(person, "resend", reset.id).status_code == 404
    page = administrator.client.get(SITE)
    assert page.context["counts"] == [("recipient", 2)] and "Try again now" not in page.text
    shown = page.text + administrator.client.get(OWN).text
    assert not any(each in shown for each in (NEW, "Humidity", "mailbox", invitation.token))


def test_the_staff_see_a_rounds_failed_mail_and_the_laboratory_that_caused_it_does_not(
    scene, server
):
    scene.circulate().draft()
    run_jobs()
    server.replies["RCPT"] = UNKNOWN
    comment_on_draft(scene.alpha.on(scene.round), scene.alpha.participation, "Why?")
    invite(scene.staff, NEW, "adviser")
    try_mail()
    people = [scene.organiser, scene.evaluator, scene.alpha, scene.adviser, scene.reference]
    people += [colleague_of(scene.organiser, False), Person("other", "Second Provider", True)]
    counts = [len(each.client.get(OWN).context["listed"]) for each in people]
    assert counts == [3, 2, 0, 0, 0, 0, 0]
    server.replies.clear()
    scene.evaluator.client.post(reverse("accounts:resend-all-mail"))
    try_mail()
    (left,) = scene.organiser.client.get(OWN).context["listed"]
    assert "No message has failed" in press(scene.organiser, "discard", left.job_id).text


def test_the_issuer_of_the_final_report_is_warned_if_the_drafts_mail_failed(scene, server):
    draft = scene.circulate().draft()
    try_mail()
    server.replies[scene.beta.user.email] = UNKNOWN
    run_job(render_report.latest(draft.id).id)
    try_mail()
    assert "could not be sent: 1." in scene.organiser.client.get(scene.url("issue-final")).text


def test_all_mail_about_a_round_has_the_provider_as_its_sender(scene):
    scene.circulate().draft()
    withdraw_laboratory(scene.staff, scene.beta.participation, "Asked for.")
    origins = [job.payload["origin"] for job in Job.objects.filter(kind="accounts.send_mail")]
    assert {each["round"] for each in origins} == {str(scene.round.id)}


def test_mail_to_someone_removed_or_no_longer_invited_is_not_sent_later(scene, server):
    leaver, server.replies["RCPT"] = colleague_of(scene.alpha), "450 Later"
    scene.submit(scene.alpha)
    invitation = invite(scene.staff, NEW, "adviser")
    try_mail()
    remove_from_organisation(scene.alpha.user, leaver.membership)
    withdraw_invitation(scene.staff, invitation)
    server.replies.clear()
    try_mail()
    assert [each["Subject"] for each in server.to(leaver.user.email)] == [
        "You have been removed from Alpha Laboratory"
    ]
    assert server.to(scene.alpha.user.email) and not server.to(NEW)


@pytest.mark.parametrize("contact", ["office@example.org", ""])
def test_replies_go_to_the_providers_contact_and_never_to_a_laboratory(scene, server, contact):
    Organisation.objects.update(email="laboratory@example.org")
    Organisation.objects.filter(is_provider=True).update(email=contact)
    scene.round.refresh_from_db()
    invite(scene.staff, NEW, "participant")
    withdraw_laboratory(scene.beta.on(scene.round), scene.beta.participation, "No time.")
    Client().post(reverse("account_reset_password"), {"email": scene.alpha.user.email})
    try_mail()
    assert {each["To"]: each["Reply-To"] for each in server.messages} == {
        NEW: contact or "organiser@example.org",
        "beta@example.org": contact or None,
        "organiser@example.org": contact or None,
        "alpha@example.org": None,
    }


def test_the_start_warns_of_the_default_sender_and_of_port_465_without_ssl(
    scene, settings, capsys, monkeypatch
):
    def greeting():
        greet()
        return capsys.readouterr().out

    monkeypatch.setattr("django.db.connections.close_all", lambda: None)
    assert "RINGTRIAL_FROM_EMAIL" not in greeting()
    settings.HAS_MAIL_SERVER, settings.EMAIL_PORT = True, 465
    assert "RINGTRIAL_FROM_EMAIL" in (warned := greeting()) and "smtp+ssl://" in warned
    settings.DEFAULT_FROM_EMAIL, settings.EMAIL_USE_SSL = "PT <pt@example.org>", True
    assert "EMAIL" not in greeting()
