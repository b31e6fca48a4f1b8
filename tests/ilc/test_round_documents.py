from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from documents.attachments import Attachment
from ilc.overview.steps import next_steps
from ilc.round_documents import attachments, documents
from tests.api.caller import Caller
from tests.ilc.proficiency.test_running import mails


def caller(scene, person):
    return Caller(person.user, f"rounds/{scene.round.id}/")


def steps(scene, person):
    return " ".join(step.text for step in next_steps(person.on(scene.round)))


def test_laboratories_hear_of_each_version_and_lose_one_that_is_taken_back(scene):
    staff, alpha = caller(scene, scene.organiser), caller(scene, scene.alpha)
    first = staff.upload("documents/", title="Protocol", file=SimpleUploadedFile("a.txt", b"1"))
    mails()
    sent = {"file": SimpleUploadedFile("b.txt", b"2"), "note": "A longer wait"}
    second = staff.upload(f"documents/{first['document']}/versions/", **sent)
    told = mails()
    assert set(told) == {"alpha", "beta", "gamma", "reference"}
    assert "It replaces version 1" in told["alpha"] and "A longer wait" in told["alpha"]
    assert "version 2 of “Protocol”" in steps(scene, scene.alpha)
    listed = alpha.all("documents/")
    assert [alpha.get(f"document-versions/{each['id']}/file/") for each in listed] == [b"2", b"1"]
    staff.post(f"document-versions/{second['id']}/take-back/", {"reason": "Another round's"})
    assert "by mistake" in (mail := mails()["alpha"]) and "Another round" not in mail
    alpha.get(f"document-versions/{second['id']}/file/", expect=404)
    page = scene.alpha.client.get(scene.url("documents")).text
    assert "a.txt" in page and "b.txt" not in page
    assert scene.round.events.filter(action__startswith="document_").count() == 3


def test_a_document_is_refused_twice_or_under_a_laboratorys_name(scene):
    first = documents.add_document(scene.staff, "Protocol", file := Attachment(b"1", "a.txt"))
    with pytest.raises(ValidationError, match="same file as version 1"):
        documents.add_version(scene.staff, first.document, file)
    with pytest.raises(ValidationError, match="such a document already"):
        documents.add_document(scene.staff, "protocol", Attachment(b"2", "a.txt"))
    with pytest.raises(ValidationError, match="This names Beta Laboratory"):
        documents.add_document(scene.staff, "Manual", Attachment(b"2", "Beta_Laboratory.txt"))
    assert scene.round.documents.count() == 1


def test_an_attachment_is_a_step_until_it_is_sent_and_no_other_laboratory_sees_it(scene):
    staff, alpha, beta = (caller(scene, x) for x in (scene.organiser, scene.alpha, scene.beta))
    asked = staff.post("attachment-requests/", {"title": "Budget", "due": "2098-01-01"})
    assert "for “Budget”" in mails()["beta"] and "“Budget”" in steps(scene, scene.alpha)
    address = f"attachment-requests/{asked['id']}/laboratories/{scene.alpha.participation.id}/"
    [sent] = alpha.upload(address, files=SimpleUploadedFile("own.csv", b"u"))["sent"]
    alpha.upload(address, expect=400, files=SimpleUploadedFile("again.csv", b"u"))
    assert "“Budget”" not in steps(scene, scene.alpha) and "“Budget”" in steps(scene, scene.beta)
    assert staff.get(f"attachments/{sent['id']}/file/") == b"u" and not beta.all("attachments/")
    assert "sent it: 1 of 3" in scene.organiser.client.get(scene.url("attachments")).text
    assert "Alpha" not in scene.beta.client.get(scene.url("attachments")).text
    assert "“Budget”: 2" in next(attachments.cautions_on_attachments(scene.round))
    alpha.post(f"attachments/{sent['id']}/take-back/", {"reason": "An old one"})
    assert "“Budget”" in steps(scene, scene.alpha) and not staff.all("attachments/")
    staff.post(f"attachment-requests/{asked['id']}/take-back/", {"reason": "Not needed"})
    assert "“Budget”" not in steps(scene, scene.alpha)
    with pytest.raises(ValidationError, match="has passed"):
        attachments.ask_for_attachment(scene.staff, "Photos", due=date(2020, 1, 1))
