"""Annexes as a report holds them: their checksums in its snapshot, and their files beside it."""

from django.http import FileResponse

from documents.models import download, file_stem
from ilc.annexes.actions import annexes_of
from ilc.core import report_snapshot
from ilc.models.documents import IssuedAnnex
from ilc.models.reports import Report
from ilc.models.rounds import Round


def frozen_annexes(round: Round) -> list[report_snapshot.Annex]:
    return [
        report_snapshot.Annex(
            title=each.title,
            sha256=each.file.sha256,
            sizes=[(width, height) for width, height in each.sizes],
            keeps_text=each.keeps_text,
        )
        for each in annexes_of(round)
    ]


def keep_annexes(report: Report) -> None:
    """Give a new report the round's annexes, under the lock that its snapshot was made under."""
    IssuedAnnex.objects.bulk_create(
        IssuedAnnex(report=report, number=each.number, title=each.title, file=each.file)
        for each in annexes_of(report.round)
    )


def annex_download(annex: IssuedAnnex) -> FileResponse:
    name = f"{file_stem(annex.report.identifier)}-annex-{annex.number}.pdf"
    return download(annex.file.read(), name)
