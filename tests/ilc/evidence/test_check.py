from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from documents.models import StoredFile
from ilc.evidence.bundle import MAX_BUNDLE_BYTES, read_bundle
from ilc.evidence.verify import Findings, verify
from ilc.follow_up.files import pdf_of
from ilc.follow_up.note_content import note_pdf
from ilc.follow_up.record import export
from ilc.issuing import actions
from ilc.issuing.amendments import open_amendment
from ilc.planning.actions import cancel_round
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.documents.samples import pages


def rendered(report):
    run_jobs()
    report.refresh_from_db()
    return report


def checked(data):
    answer = Caller().upload("/check/", file=SimpleUploadedFile("any", data))
    assert answer["is_issued"] == bool(answer["kind"])
    return answer["kind"], answer["standing"], answer["superseded_by"]


def test_anyone_learns_whether_a_pdf_was_issued_and_still_stands(scene, client):
    draft = rendered(scene.circulate().draft()).pdf.read()
    assert reverse("ilc:check") in " ".join(pages(draft))
    assert checked(draft) == ("report", "draft", None)
    assert checked(draft + b"\n") == (None, None, None)
    final = rendered(scene.final()).pdf.read()
    assert checked(draft) == ("report", "superseded", "H-1-F1")
    open_amendment(scene.staff, "The conclusions were missing.")
    assert checked(final) == ("report", "final", None)
    actions.save_texts(scene.staff, conclusions="All is well.")
    scene.final()
    kept = StoredFile.objects.count()
    page = client.post(reverse("ilc:check"), {"file": SimpleUploadedFile("r.pdf", final)}).text
    assert "superseded by the report H-1-F2" in page and StoredFile.objects.count() == kept
    assert not [told for told in ("Humidity", "Provider", str(scene.round.id)) if told in page]


def test_an_issued_reports_bundles_verify_and_are_known_until_and_after_cancelling(scene):
    draft = rendered(scene.circulate().draft())
    path = f"rounds/{scene.round.id}/reports/{draft.id}/"
    readers = Caller(scene.adviser.user, path).get("evidence.zip")
    complete = Caller(scene.evaluator.user, path).get("complete-evidence.zip")
    for data in (readers, complete):
        bundle = read_bundle(data)
        assert verify(bundle) == Findings() and bundle.parts["report.pdf"] == draft.pdf.read()
        assert checked(data) == ("bundle", "draft", None)
    assert len(read_bundle(complete).manifest.nonce) == 64
    cancel_round(scene.staff, "The artefact was faulty.")
    assert checked(draft.workbook.read()) == ("tables", "cancelled", None)
    answer = Caller().upload("/check/", sha256=draft.pdf.sha256.upper())
    assert answer["standing"] == "cancelled"


def test_a_file_that_was_only_uploaded_is_unknown(db):
    StoredFile.keep(b"%PDF a laboratory's certificate", "certificate.pdf")
    assert checked(b"%PDF a laboratory's certificate") == (None, None, None)


def test_a_check_takes_one_file_within_the_limit_or_one_checksum(db, client):
    for sent, message in [
        ({}, "either the file or its SHA-256"),
        ({"sha256": "0" * 64, "file": SimpleUploadedFile("a", b"a")}, "either the file"),
        ({"sha256": "abc"}, "64 characters"),
        ({"file": SimpleUploadedFile("a", b"")}, "empty"),
        ({"file": SimpleUploadedFile("a", bytes(MAX_BUNDLE_BYTES + 1))}, "limit of 90 MB"),
    ]:
        answer = client.post(reverse("ilc:check"), sent)
        assert message in str(answer.context["form"].errors) and not answer.context["answer"]
    assert "either the file" in Caller().upload("/check/", expect=400)["detail"]


def test_the_check_sends_a_reader_to_the_laboratory_for_what_only_it_has(scene, client):
    def answer(data):
        return client.post(reverse("ilc:check"), {"file": SimpleUploadedFile("a.pdf", data)}).text

    scene.circulate().draft()
    own = scene.alpha.participation
    certificate = pdf_of(scene.final().individual_reports.get(participation=own), "certificate")
    assert "belongs to the report H-1-F1" in answer(certificate.read())
    url = scene.url("corrective-action", own.id)
    assert 'class="optional"' not in scene.alpha.client.get(url).text
    scene.alpha.client.post(url, {"version": 0, "cause": "None."})
    for exported in (export(own.laboratory, "", "pdf"), note_pdf(own)):
        data = exported.getvalue()
        assert "own export" in pages(data)[0] and "its own exports" in answer(data)
    open_amendment(scene.staff, "The conclusions were missing.")
    actions.save_texts(scene.staff, conclusions="All is well.")
    scene.final()
    assert "Ask the laboratory for its new certificate" in answer(certificate.read())
