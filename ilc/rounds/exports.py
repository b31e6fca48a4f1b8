"""Any of a round's tables as a workbook."""

from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.blocks import Document, Table
from documents.models import download, file_stem
from documents.workbook import render_workbook
from ilc.models.rounds import Round


def working_copy(round: Round, subject: str, *tables: Table) -> Document:
    return Document(
        title=round.title,
        subtitle=subject,
        issuer=round.provider.name,
        identifier=round.identifier,
        status=_("Working copy"),
        issued_at=timezone.now().astimezone(round.zone),
        front=list(tables),
    )


def workbook_download(round: Round, subject: str, workbook: bytes) -> FileResponse:
    return download(workbook, file_stem(f"{round.identifier}-{subject}") + ".xlsx")


def workbook_of(round: Round, subject: str, *tables: Table) -> FileResponse:
    return workbook_download(round, subject, render_workbook(working_copy(round, subject, *tables)))
