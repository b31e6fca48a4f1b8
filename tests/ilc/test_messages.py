from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts.models import Organisation
from documents import attachments
from documents.attachments import Attachment
from ilc.enrolment.actions import withdraw_laboratory
from ilc.feedback.actions import give_feedback, withdraw_feedback
from ilc.messages.actions import send_message, settle_message, take_back_message, unanswered
from provider.feedback.years import summaries
from tests.api.caller import Caller
from tests.follow_up import finish, read
from tests.provider.test_cases import forget_mail, mailed


def api(scene, person):
    return Caller(person.user, f"rounds/{scene.round.id}/")


def a_file(name="plan.txt", data=b"Simulated."):
    return SimpleUploadedFile(name, data)


def test_a_message_to_all_is_mailed_to_each_laboratory_alone_and_kept(scene):
    withdraw_laboratory(scene.staff, scene.gamma.participation, "No time.")
    forget_mail()
    typed = {"participation": "all", "subject": "New\ndates", "text": "<b>Later.</b>"}
    files = [a_file(), a_file("map.txt")]
    scene.evaluator.client.post(scene.url("write-message"), typed | {"files": files})
    told = mailed()
    assert set(told) == {"alpha", "beta"} and "Alpha" not in told["beta"]
    assert told["beta"].startswith("New dates (H-1)") and "- map.txt" in told["beta"]
    page, message = scene.beta.client.get(scene.url("messages")).text, scene.round.messages.get()
    assert "&lt;b&gt;Later." in page
    file = scene.beta.client.get(scene.url("message-file", message.id, message.files.first().id))
    assert file.getvalue() == b"Simulated." and "attachment" in file["Content-Disposition"]
    assert message.files.first().sha256 in str(scene.round.events.first().changes)


def test_a_laboratorys_message_waits_until_it_is_answered_or_settled(scene):
    asked = send_message(scene.alpha.on(scene.round), "Probe", "Which one?")
    other = send_message(scene.beta.on(scene.round), "Thanks", "It came.")
    forget_mail()
    typed = {"subject": "Re: Probe", "text": "The first."}
    scene.organiser.client.post(scene.url("answer-message", asked.id), typed)
    assert set(mailed()) == {"alpha"} and list(unanswered()) == [other]
    assert "The first." not in scene.beta.client.get(scene.url("messages")).text
    settle_message(scene.staff, other)
    take_back_message(scene.staff, asked.replies.get(), "It is the second.")
    assert list(unanswered()) == [asked]
    with pytest.raises(ValidationError, match="stays with the laboratory"):
        send_message(scene.staff, "Re", "No.", scene.beta.participation.id, answers=asked.id)
    with pytest.raises(ValidationError, match="none of your laboratories"):
        send_message(scene.alpha.on(scene.round), "Hello", "Hello.", scene.beta.participation.id)


def test_the_staff_cannot_name_one_laboratory_to_another(scene):
    alpha = scene.alpha.participation.id
    Organisation.objects.filter(id=scene.gamma.organisation.id).update(
        name="Alpha Laboratory North"
    )
    send_message(scene.staff, "Dates", "Dear Alpha Laboratory. Yours, First Provider", alpha)
    send_message(scene.staff, "Dates", "Dear Alpha Laboratory North.", scene.gamma.participation.id)
    for more, field in [
        ({"text": "Ask beta  laboratory.", "participation": alpha}, "text"),
        ({"text": "Ask Alpha Laboratory North.", "participation": alpha}, "text"),
        ({"subject": "Alpha Laboratory is late"}, "subject"),
        ({"files": [Attachment(b"1", "Beta_Laboratory.pdf")]}, "files"),
    ]:
        with pytest.raises(ValidationError) as refusal:
            send_message(scene.staff, **{"subject": "Dates", "text": "Later."} | more)
        assert list(refusal.value.message_dict) == [field]


def test_a_message_taken_back_leaves_its_recipients_and_none_goes_twice(scene):
    beta, files = scene.beta, [Attachment(b"1", "scores.txt")]
    sent = send_message(
        scene.staff, "Yours", "Meant for another.", beta.participation.id, files=files
    )
    with pytest.raises(ValidationError, match="already been sent"):
        send_message(scene.staff, "Yours", "Meant for another.", beta.participation.id, files=files)
    with pytest.raises(PermissionDenied):
        take_back_message(beta.on(scene.round), sent, "Not ours.")
    take_back_message(scene.staff, sent, "Wrong laboratory.")
    shown = beta.client.get(scene.url("messages")).text + str(api(scene, beta).all("messages/"))
    assert not any(word in shown for word in ("Meant for", "scores.txt", "Wrong laboratory"))
    address = scene.url("message-file", sent.id, sent.files.get().id)
    assert [p.client.get(address).status_code for p in (beta, scene.organiser)] == [404, 200]


def test_attachments_past_their_limits_are_refused_and_the_text_stays(scene, monkeypatch):
    monkeypatch.setattr(attachments, "MAX_ATTACHMENT_BYTES", 20)
    typed, caller = {"subject": "Photos", "text": "See these."}, api(scene, scene.alpha)
    page = scene.alpha.client.post(
        scene.url("write-message"), typed | {"files": [a_file() for _ in range(6)]}
    ).text
    assert "the limit is 5" in page and "See these." in page and "attachments again" in page
    caller.upload("messages/", 400, files=[a_file() for _ in range(6)], **typed)
    caller.upload("messages/", 400, files=[a_file(data=b"x" * 21)], **typed)
    assert len(caller.upload("messages/", files=[a_file(), a_file()], **typed)["files"]) == 2


def test_feedback_follows_the_final_report_and_is_summed_up_by_round_and_year(scene):
    alpha, beta, gamma = scene.laboratories
    with pytest.raises(ValidationError, match="stage"):
        give_feedback(alpha.on(scene.round), alpha.participation, overall=5)
    final = finish(scene.circulate())
    address = scene.url("give-feedback", alpha.participation.id)
    assert "at least one" in alpha.client.post(address, {}).text
    alpha.client.post(address, {"overall": 1, "items": 1})
    alpha.client.post(address, {"overall": 5, "report": 3, "comment": "More points."})
    give_feedback(beta.on(scene.round), beta.participation, overall=2)
    give_feedback(gamma.on(scene.round), gamma.participation, overall=1)
    withdraw_feedback(gamma.on(scene.round), gamma.participation)
    year, round = summaries(scene.organiser.organisation)
    assert (year.year, year.round, round.round) == (final.issued_at.year, None, scene.round)
    assert (year.asked, year.answered) == (3, 2)
    assert [each.mean for each in year.tallies] == [None, None, 3, Decimal("3.5")]
    assert round.tallies[-1].counts == [0, 1, 0, 0, 1]
    assert "More points." in scene.evaluator.client.get(scene.url("feedback")).text
    assert "More points." not in beta.client.get(scene.url("feedback"), follow=True).text
    for route in ("feedback", "feedback-workbook"):
        address = reverse(f"provider:{route}", args=[scene.organiser.organisation.id])
        assert "3.5" in read(scene.organiser.client.get(address))
