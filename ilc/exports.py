"""Any of a round's tables as a workbook."""

from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.blocks import Document, Table
from documents.models import download, file_stem
from documents.workbook import render_workbook
from ilc.rounds.models import Round


def workbook_of(round: Round, subject: str, *tables: Table) -> FileResponse:
    document = Document(
        title=round.title,
        subtitle=subject,
        issuer=round.provider.name,
        identifier=round.identifier,
        status=_("Working copy"),
        issued_at=timezone.now().astimezone(round.zone),
        front=list(tables),
    )
    return download(render_workbook(document), file_stem(f"{round.identifier}-{subject}") + ".xlsx")
