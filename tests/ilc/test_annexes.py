import json
from hashlib import sha256
from io import BytesIO

import docx
import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from documents.attachments import Attachment
from ilc.annexes import actions
from ilc.evidence.bundle import zipped
from ilc.evidence.issued import look_up
from ilc.issuing.assemble import assemble
from ilc.issuing.readiness import cautions
from ilc.round_documents.documents import add_document, add_version
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.documents.samples import pages
from tests.documents.test_annexes import typeset
from tests.ilc.evidence.test_verify import faults, parts_of


def pdf(text, name="Technical_protocol.pdf"):
    return Attachment(typeset(text), name)


def warned(scene):
    return " ".join(cautions(scene.round, assemble(scene.round, "draft"), False))


def test_an_issued_report_holds_its_annexes_and_keeps_them(scene):
    first = actions.add_annex(scene.circulate().staff, pdf("One #pagebreak() Two"))
    second = actions.add_annex(scene.staff, pdf("Three"), "Photos")
    actions.change_annex(scene.staff, second, title="Drawing", number=1)
    preview = scene.organiser.client.get(scene.url("preview-pdf")).getvalue()
    draft = scene.draft()
    actions.remove_annex(scene.staff, first)
    run_jobs()
    draft.refresh_from_db()
    texts = pages(issued := draft.pdf.read())
    assert f"Page {len(texts)} of {len(texts)}" in texts[-1] and "End of report" in texts[-1]
    assert "Annex 1" in texts[-3] and "Drawing" in texts[-3] and "Technical protocol" in texts[-2]
    assert "Annex 2: Technical protocol" in " ".join(texts[:2])  # in the contents
    assert issued.count(b"/Height 2000") == preview.count(b"/Height 2000") == 3
    assert look_up(sha256(issued).hexdigest()).is_issued and b"pdfaid:part" in issued
    assert "Technical protocol (2 pages)" in scene.alpha.client.get(draft.get_absolute_url()).text
    copy = docx.Document(
        BytesIO(scene.organiser.client.get(scene.url("report-docx", draft.id)).getvalue())
    )
    assert "Technical protocol (2 pages)" in copy.element.xml
    got = scene.alpha.client.get(scene.url("report-annex", draft.id, 2)).getvalue()
    parts = parts_of(draft.bundle.read())
    assert got == parts["annex-2.pdf"] == parts_of(draft.readers_bundle.read())["annex-2.pdf"]
    [change] = assemble(scene.round, "draft").changes
    assert (change.subject, change.after) == ("Annex 2", "none")

    assert faults(draft.bundle.read()) == []
    other, manifest = parts["annex-1.pdf"], json.loads(parts["manifest.json"])
    manifest["sha256"]["annex-2.pdf"] = sha256(other).hexdigest()
    swapped = parts | {"annex-2.pdf": other, "manifest.json": json.dumps(manifest).encode()}
    assert faults(zipped(swapped)) == [
        "annex-2.pdf: This is not an annex that the report was issued with."
    ]
    assert "annex-3.pdf" in faults(zipped(parts | {"annex-3.pdf": other}))[0]
    del parts["annex-2.pdf"]
    assert "the bundle lacks it" in faults(zipped(parts))[0]


def test_the_issuer_is_told_of_pdf_a_and_stopped_by_a_name_beside_its_code(scene):
    text = f"Alpha Laboratory, code {scene.circulate().alpha.participation.code}"
    annex = actions.add_annex(scene.staff, pdf(f"One #pagebreak() {text}"), keeps_text=True)
    assert "Annex 1, “Technical protocol”, keeps its own text" in warned(scene)
    with pytest.raises(ValidationError, match="Alpha Laboratory together with its code on page 2"):
        scene.draft()
    actions.change_annex(scene.staff, annex, keeps_text=False)
    assert "PDF/A" not in warned(scene) and "names Alpha Laboratory" in warned(scene)


def test_a_document_becomes_an_annex_and_its_next_version_takes_its_place(scene):
    first = add_document(scene.staff, "Protocol", pdf("One"))
    scene.organiser.client.post(scene.url("annex-document", first.id))
    second = add_version(scene.staff, first.document, pdf("Two"))
    assert "no longer the current version" in warned(scene)
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/")
    api.post(f"document-versions/{second.id}/annex/")
    [annex] = api.all("annexes/")
    assert annex["title"] == "Protocol, version 2" and "current version" not in warned(scene)
    assert api.patch(f"annexes/{annex['id']}/", {"title": "Rules"})["title"] == "Rules"
    assert "number" in api.refused("PATCH", f"annexes/{annex['id']}/", {"number": 2})


def test_a_damaged_repeated_or_excessive_annex_is_refused_by_name(scene, monkeypatch):
    sent = {"file": SimpleUploadedFile("cut.pdf", typeset()[:500]), "title": "As typed"}
    page = scene.organiser.client.post(scene.url("annexes"), sent).text
    assert "cut.pdf: The PDF is damaged" in page and "As typed" in page
    actions.add_annex(scene.staff, file := pdf("One", "a.pdf"))
    with pytest.raises(ValidationError, match=r"a\.pdf is annex 1 already"):
        actions.add_annex(scene.staff, file)
    monkeypatch.setattr(actions, "MAX_PAGES_IN_ALL", 1)
    with pytest.raises(ValidationError, match=r"b\.pdf: With it the annexes would have 2 pages"):
        actions.add_annex(scene.staff, pdf("Two", "b.pdf"))
