"""Any of a round's tables as a workbook."""

import re

from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.blocks import Document, Table
from documents.models import download
from documents.workbook import render_workbook
from ilc.rounds.models import Round


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip("-.") or "round"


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
