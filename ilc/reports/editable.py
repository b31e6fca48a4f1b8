"""A report as a file that the staff can edit."""

from django.http import FileResponse

from documents.docx import render_docx
from documents.models import download, file_stem
from ilc.reports.content import compose
from ilc.reports.snapshot import ReportSnapshot


def editable_copy(snapshot: ReportSnapshot) -> FileResponse:
    preview = "-preview" if snapshot.status == "preview" else ""
    name = f"{file_stem(snapshot.identifier)}{preview}-editable.docx"
    return download(render_docx(compose(snapshot)), name)
