from datetime import date, timedelta
from io import BytesIO

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import Http404
from django.test import Client
from django.urls import reverse
from openpyxl import load_workbook

from accounts.models import Membership, User
from documents.attachments import Attachment
from ilc.issuing.actions import save_texts
from ilc.messages.actions import send_message
from jobs.models import Job
from jobs.queue import run_job
from provider.access import ProviderAccess
from provider.cases import actions
from provider.cases.access import case_access
from provider.cases.handlers import accept_case, name_handler, remove_handler
from provider.cases.reminders import remind_of_cases
from provider.models.cases import Case
from tests.api.caller import Caller
from tests.cast import Person
from tests.follow_up import finish, read


def mailed():
    """Send the mail that waits, and give each recipient's."""
    for job in Job.objects.filter(kind="accounts.send_mail", status="queued").order_by(
        "created_at"
    ):
        run_job(job.id)
    told = {}
    for each in mail.outbox:
        name = each.to[0].partition("@")[0]
        told[name] = told.get(name, "") + f"{each.subject}\n{each.body}"
    mail.outbox.clear()
    return told


def forget_mail():
    Job.objects.filter(kind="accounts.send_mail").delete()
    mail.outbox.clear()


def member(scene, key="clerk", **more):
    person = Person(key)
    Membership.objects.create(organisation=scene.organiser.organisation, user=person.user, **more)
    return person


def lodge(scene, kind="complaint", text="The parcel came late."):
    forget_mail()
    alpha = scene.alpha
    return actions.lodge_case(alpha.on(scene.round), alpha.participation, kind, "Late", text)


def party(person, case):
    return case_access(person.user, case.id)


def at(route, case, *args):
    return reverse(f"provider:{route}", args=[case.id, *args])


def handled(scene, case):
    clerk = member(scene)
    name_handler(party(scene.organiser, case), clerk.user.email)
    return clerk


def test_an_appeal_after_the_final_report_goes_by_an_outsider_to_an_amendment(scene):
    finish(scene.circulate())
    forget_mail()
    alpha, organiser = scene.alpha, scene.organiser
    address = reverse("provider:appeal", args=[scene.round.id, alpha.participation.id])
    evidence = SimpleUploadedFile("sheet.txt", b"0.20")
    typed = {"subject": "10 %RH", "text": "A sign was lost.", "files": [evidence]}
    page = alpha.client.post(address, typed, follow=True).text
    case = Case.objects.get()
    assert f"received as Appeal {date.today().year}-1" in page
    assert case.due == date.today() + timedelta(days=30)
    told = mailed()
    assert set(told) == {"alpha", "organiser"} and "receipt" in told["alpha"]

    page = organiser.client.get(at("case-handler", case)).text
    assert "The organiser coordinates the round" in page
    organiser.client.post(at("case-handler", case), {"email": "Outsider@example.org"})
    invitation = mailed()["outsider"]
    assert "Alpha" not in invitation and "sign was lost" not in invitation
    outsider, link = Client(), case.invitations.get().link
    password = "a long enough phrase"
    account = {"name": "The outsider", "password": password, "password_again": password}
    page = outsider.post(link, account, follow=True).text
    assert "A sign was lost." in page and "Decide the case" in page and "Alpha" in page
    assert "Beta" not in page + read(outsider.get(at("individual-report-of-case", case)))
    assert (
        outsider.get(at("case-file", case, case.entries.first().files.get().id)).getvalue()
        == b"0.20"
    )
    for closed in (
        scene.url("round"),
        scene.url("evaluation"),
        at("cases", organiser.organisation),
    ):
        assert outsider.get(closed).status_code == 404

    decision = {"outcome": "upheld", "grounds": "As with Beta Laboratory."}
    assert "This names Beta" in outsider.post(at("decide-case", case), decision).text
    outsider.post(at("decide-case", case), decision | {"grounds": "The sign was lost."})
    assert "notice of the decision" in mailed()["alpha"]
    assert "Upheld" in read(alpha.client.get(at("case-notice", case)))

    assert "Open the amendment" in organiser.client.get(at("case", case)).text
    code = alpha.participation.code
    for reason in ("Alpha appealed.", f"Code {code} appealed.", "The alpha wrote to us."):
        page = organiser.client.post(at("amend-for-case", case), {"reason": reason}).text
        assert "tells who it is about" in page
    organiser.client.post(at("amend-for-case", case), {"reason": actions.neutral_reason()})
    assert party(organiser, case).case.awaits_action
    scene.submit(alpha, by=scene.evaluator, reason="A lost sign.")
    amended = scene.final()
    assert amended.read().amendment.reason == actions.neutral_reason()
    case = party(organiser, case).case
    assert case.next_report == amended and not case.awaits_action
    with pytest.raises(ValidationError, match="acted on"):
        actions.reopen_case(case_access(User.objects.get(name="The outsider"), case.id), "No.")

    workbook = organiser.client.get(at("cases-workbook", organiser.organisation)).getvalue()
    rows = [row for row in load_workbook(BytesIO(workbook))["Register"].values if "Appeal" in row]
    expected = {"Alpha Laboratory", "The outsider, from outside", "Upheld", amended.identifier}
    assert expected <= set(rows[0])
    trail = [each.action for each in organiser.organisation.events.reverse()]
    assert trail == [
        "case_received",
        "handler_invited",
        "handler_named",
        "case_decided",
        "case_amending",
    ]


def test_nobody_who_had_a_part_in_the_round_can_handle_its_case(scene):
    case = lodge(scene)
    worker, writer = (member(scene, key, is_manager=True) for key in ("worker", "writer"))
    save_texts(worker.on(scene.round), summary="Written.")
    send_message(writer.on(scene.round), "News", "Nothing new.")
    managing = party(scene.organiser, case)
    for person, why in [
        (worker, "audit trail"),
        (scene.organiser, "coordinates"),
        (scene.evaluator, "has a role"),
        (scene.adviser, "has a role"),
        (scene.reference, "reference laboratory"),
        (scene.beta, "a laboratory in the round"),
        (scene.alpha, "brought the case"),
    ]:
        with pytest.raises(ValidationError, match=why):
            name_handler(managing, person.user.email)
    name_handler(managing, writer.user.email)
    with pytest.raises(PermissionDenied):
        actions.decide_case(managing, "not_upheld", "No.")
    save_texts(writer.on(scene.round), summary="Written again.")
    with pytest.raises(ValidationError, match="audit trail"):
        actions.decide_case(party(writer, case), "not_upheld", "No.")


def test_a_handler_reaches_one_case_and_loses_it_when_replaced_or_gone(scene):
    case, other = lodge(scene), lodge(scene, text="And it was wet.")
    clerk = handled(scene, case)
    assert [each["id"] for each in Caller(clerk.user).all("/me/cases/")] == [str(case.id)]
    assert clerk.client.get(at("case", other)).status_code == 404
    assert clerk.client.get(at("cases", scene.organiser.organisation)).status_code == 403
    stale = party(clerk, case)
    remove_handler(party(scene.organiser, case))
    with pytest.raises(Http404):
        actions.decide_case(stale, "upheld", "Yes.")
    name_handler(party(scene.organiser, case), clerk.user.email)
    clerk.user.memberships.all().delete()
    assert clerk.client.get(at("case", case)).status_code == 404
    assert "The handler has left" in scene.organiser.client.get(at("case", case)).text


def test_an_invitation_ends_with_the_next_one_and_checks_who_accepts(scene):
    managing, first, second = (
        party(scene.organiser, lodge(scene)),
        Person("first"),
        Person("second"),
    )
    for person in (first, second):
        name_handler(managing, person.user.email)
    invitations = managing.case.invitations
    with pytest.raises(ValidationError, match="withdrawn"):
        accept_case(first.user, invitations.get(email=first.user.email))
    Membership.objects.create(organisation=scene.beta.organisation, user=second.user)
    with pytest.raises(ValidationError, match="a laboratory in the round"):
        accept_case(second.user, invitations.get(email=second.user.email))


def test_internal_notes_and_notes_taken_back_stay_from_the_complainant(scene):
    case = lodge(scene)
    clerk = handled(scene, case)
    mailed()
    files = [Attachment(b"1", "log.txt")]
    internal = actions.add_note(
        party(scene.organiser, case), "Beta Laboratory kept it.", True, files
    )
    assert set(mailed()) == {"clerk"}
    slip = actions.add_note(party(clerk, case), "Wrong case.", files=files)
    assert set(mailed()) == {"alpha", "organiser"}
    actions.take_back_note(party(clerk, case), slip, "A slip.")
    page = scene.alpha.client.get(at("case", case)).text
    assert "kept it" not in page and "Wrong case" not in page
    for entry in (internal, slip):
        address = at("case-file", case, entry.files.get().id)
        assert [p.client.get(address).status_code for p in (scene.alpha, clerk)] == [404, 200]


def test_a_case_is_not_received_twice_and_a_withdrawal_can_be_taken_back(scene):
    case = lodge(scene)
    with pytest.raises(ValidationError, match="already been received"):
        lodge(scene)
    with pytest.raises(ValidationError, match="No report is out"):
        lodge(scene, "appeal")
    clerk = handled(scene, case)
    actions.withdraw_case(party(scene.alpha, case), "It was our own carrier.")
    with pytest.raises(ValidationError, match="it was withdrawn"):
        actions.decide_case(party(clerk, case), "upheld", "Yes.")
    actions.reopen_case(party(scene.alpha, case), "It was not.")
    actions.decide_case(party(clerk, case), "partly_upheld", "In part.")
    with pytest.raises(PermissionDenied):
        actions.reopen_case(party(scene.organiser, case), "We disagree.")
    with pytest.raises(ValidationError, match="Only an appeal"):
        actions.amend_for(party(scene.organiser, case), "An error.")
    actions.record_action(party(scene.organiser, case), "We changed carrier.")
    assert not party(clerk, case).case.awaits_action


def test_staff_record_a_letter_and_are_told_to_answer_it_themselves(scene):
    organiser, provider = scene.organiser, scene.organiser.organisation
    letter = {"complainant": "A customer", "channel": "letter", "subject": "Fee", "text": "=1+1"}
    next_year = date.today() + timedelta(days=365)
    page = organiser.client.post(at("record-case", provider), letter | {"received_on": next_year})
    assert "future" in page.text and "=1+1" in page.text
    letter["received_on"] = date(2021, 12, 20)
    page = organiser.client.post(at("record-case", provider), letter, follow=True).text
    assert "Complaint 2021-1" in page and "No e-mail reaches" in page and "2022-01-19" in page
    forget_mail()
    by_telephone = letter | {
        "channel": "telephone",
        "text": "Again.",
        "email": "caller@example.org",
    }
    case = Caller(organiser.user).upload(
        f"/organisations/{provider.id}/cases/", kind="complaint", **by_telephone
    )
    assert case["number"] == "2021-2" and "/cases/" not in mailed()["caller"]
    with pytest.raises(ValidationError, match="not in that round"):
        access = ProviderAccess(organiser.user, provider)
        actions.record_case(access, participation=scene.alpha.participation.id, **letter)


def test_a_deadline_is_recalled_once_before_and_once_after_and_can_be_moved(scene):
    case, today = lodge(scene), date.today()
    handled(scene, case)
    forget_mail()
    for days, reminded_days_ago, subject in [
        (8, None, ""),
        (7, None, "Reminder"),
        (-1, 8, "A deadline"),
    ]:
        reminded = reminded_days_ago and today - timedelta(days=reminded_days_ago)
        Case.objects.update(due=today + timedelta(days=days), reminded_on=reminded)
        remind_of_cases()
        remind_of_cases()
        told = mailed()
        assert set(told) == ({"organiser", "clerk"} if subject else set())
        assert all(
            text.startswith(subject) and text.count("/cases/") == 1 for text in told.values()
        )
    managing = party(scene.organiser, case)
    for days in (-2, 365):
        with pytest.raises(ValidationError, match="from today"):
            actions.move_deadline(managing, today + timedelta(days=days), "Illness.")
    actions.move_deadline(managing, today + timedelta(days=14), "Illness.")
    assert "Illness." in mailed()["alpha"]


def test_without_mail_the_handler_is_asked_to_pass_the_decision_on(scene, settings):
    case = lodge(scene)
    handler = handled(scene, case)
    settings.HAS_MAIL_SERVER = False
    assert "when you have decided" in handler.client.get(case.get_absolute_url()).text
    actions.decide_case(party(handler, case), "not_upheld", "It came in time.")
    text = handler.client.get(case.get_absolute_url()).text
    assert "the decision is on this site" in text and "when you have decided" not in text
