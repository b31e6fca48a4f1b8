"""A document as a file to save."""

from django.http import FileResponse

from documents.blocks import Document
from documents.models import download, file_stem
from documents.pdf import render_pdf
from documents.workbook import render_workbook


def as_pdf(document: Document) -> FileResponse:
    return download(render_pdf(document), f"{file_stem(document.title)}.pdf")


def as_workbook(document: Document) -> FileResponse:
    return download(render_workbook(document), f"{file_stem(document.title)}.xlsx")
