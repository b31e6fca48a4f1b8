"""A report or its preview as a page, a PDF or a file that the staff can edit."""

import hashlib
from collections.abc import Callable
from functools import partial
from typing import Literal

import msgspec
from django.http import FileResponse

from documents.annexes.preparing import with_annexes
from documents.blocks import Document
from documents.docx import render_docx
from documents.marking import markable_page
from documents.models import StoredFile, download, file_stem
from documents.pdf import lay_out, typeset_layout
from ilc.core.format1.report import read_report
from ilc.core.report_snapshot import ReportSnapshot
from ilc.issuing.assemble import assemble
from ilc.models.reports import Report
from ilc.models.rounds import Round
from ilc.reports.document import compose, own_results_by_code
from ilc.rounds.render_cache import Drawing, drawer
from ilc.rounds.size import is_slow_to_draw
from jobs.child import Progress

Form = Literal["page", "pdf", "docx"]


def page_of(snapshot: ReportSnapshot, document: Document) -> bytes:
    """Draw the page for `marked_copy`. Only the staff read a preview, so it has no copies."""
    fronts = {} if snapshot.status == "preview" else own_results_by_code(snapshot)
    return markable_page(document, fronts)


def _composed(source: bytes, progress: Progress) -> tuple[ReportSnapshot, Document]:
    progress(1, 4)
    snapshot = read_report(source)
    document = compose(snapshot)
    progress(2, 4)
    return snapshot, document


@drawer
def report_page(source: bytes, progress: Progress) -> bytes:
    return page_of(*_composed(source, progress))


@partial(drawer, finish=typeset_layout)
def report_pdf(source: bytes, progress: Progress) -> bytes:
    return lay_out(_composed(source, progress)[1])


@drawer
def report_docx(source: bytes, progress: Progress) -> bytes:
    return render_docx(_composed(source, progress)[1])


_DRAWERS = {"page": report_page, "pdf": report_pdf, "docx": report_docx}


def _drawing(round: Round, form: Form, which: str, source: Callable[[], bytes]) -> Drawing:
    return Drawing((str(round.id), which), _DRAWERS[form], source, lambda: is_slow_to_draw(round))


def of_report(report: Report, form: Form) -> Drawing:
    return _drawing(report.round, form, str(report.id), lambda: report.stored_snapshot.encode())


def of_preview(round: Round, form: Form) -> Drawing:
    """The report as it would be now. It is drawn again only if it would read differently."""
    return _preview(round, form)[0]


def _preview(round: Round, form: Form) -> tuple[Drawing, list[str]]:
    """Give the drawing, and the checksums of the annexes that it keeps pages for."""
    snapshot = assemble(round, "preview")
    day = snapshot.issued_at.replace(hour=0, minute=0, second=0, microsecond=0)
    printed = msgspec.json.encode(msgspec.structs.replace(snapshot, issued_at=day))
    which = hashlib.sha256(printed).hexdigest()
    source = msgspec.json.encode(snapshot)  # less to hold while the request waits
    return _drawing(round, form, which, lambda: source), [x.sha256 for x in snapshot.annexes]


def preview_file(round: Round, form: Literal["pdf", "docx"]) -> FileResponse:
    ending = "-preview.pdf" if form == "pdf" else "-preview-editable.docx"
    drawing, annexes = _preview(round, form)
    content = drawing.awaited()
    if form == "pdf":
        stored = StoredFile.objects.filter(sha256__in=annexes).order_by("stored_at")
        newest = {each.sha256: each for each in stored}
        content = with_annexes(content, [newest[each].read() for each in annexes])
    return download(content, file_stem(round.identifier) + ending)


def editable_report(report: Report) -> FileResponse:
    name = f"{file_stem(report.identifier)}-editable.docx"
    return download(of_report(report, "docx").awaited(), name)
