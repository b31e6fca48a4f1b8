"""Any of a provider's tables as a workbook or as CSV."""

from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.blocks import Document, Table
from documents.csv_file import render_csv
from documents.models import download, file_stem
from documents.workbook import render_workbook


def workbook_of(provider: Organisation, subject: str, *tables: Table) -> FileResponse:
    document = Document(
        title=subject,
        subtitle="",
        issuer=provider.name,
        identifier="",
        status=_("Working copy"),
        issued_at=timezone.now(),
        front=list(tables),
    )
    return download(render_workbook(document), file_stem(f"{provider.name}-{subject}") + ".xlsx")


def csv_of(provider: Organisation, table: Table) -> FileResponse:
    return download(render_csv(table), file_stem(f"{provider.name}-{table.caption}") + ".csv")
