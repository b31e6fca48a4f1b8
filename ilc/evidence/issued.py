"""Tell by its checksum whether the site issued a file, and whether that still stands."""

from collections.abc import Callable
from dataclasses import dataclass

from django.db import models
from django.utils.translation import gettext_lazy as _

from ilc.models.preliminary import PreliminaryReport
from ilc.models.reports import Report
from ilc.models.rounds import Stage


class Kind(models.TextChoices):
    REPORT = "report", _("Report")
    TABLES = "tables", _("Tables of a report")
    BUNDLE = "bundle", _("Evidence bundle of a report")
    INDIVIDUAL_REPORT = "individual_report", _("Individual report")
    CERTIFICATE = "certificate", _("Certificate of participation")
    PRELIMINARY = "preliminary", _("Preliminary report")


class Standing(models.TextChoices):
    DRAFT = "draft", _("Draft")
    FINAL = "final", _("Final")
    SUPERSEDED = "superseded", _("Superseded")
    CANCELLED = "cancelled", _("Round cancelled")
    PROVISIONAL = "provisional", _("Provisional")
    TAKEN_BACK = "taken_back", _("Taken back")


Finder = Callable[[str], Report | None]


def _by_checksum(field: str) -> Finder:
    reports = Report.objects.defer("stored_snapshot")
    return lambda sha256: reports.filter(**{f"{field}__sha256": sha256}).first()


# Each finds the report that a file was issued with. The file stands as long as that report does.
_FINDERS: list[tuple[Kind, Finder]] = [
    (Kind.REPORT, _by_checksum("pdf")),
    (Kind.TABLES, _by_checksum("workbook")),
    (Kind.BUNDLE, _by_checksum("bundle")),
    (Kind.BUNDLE, _by_checksum("readers_bundle")),
    (Kind.INDIVIDUAL_REPORT, _by_checksum("individual_reports__pdf")),
    (Kind.CERTIFICATE, _by_checksum("individual_reports__certificate_pdf")),
]


@dataclass(frozen=True)
class Answer:
    """All that anyone may learn. Files that were only uploaded to the site are unknown here."""

    sha256: str
    kind: Kind | None = None
    standing: Standing | None = None
    report: str | None = None  # the identifier of the report that it was issued with
    superseded_by: str | None = None  # the identifier of the round's latest report

    @property
    def is_issued(self) -> bool:
        return self.kind is not None


def _answer(sha256: str, kind: Kind, report: Report) -> Answer:
    if report.round.stage == Stage.CANCELLED:
        return Answer(sha256, kind, Standing.CANCELLED, report.identifier)
    if latest := report.superseded_by:
        return Answer(sha256, kind, Standing.SUPERSEDED, report.identifier, latest.identifier)
    return Answer(sha256, kind, Standing(report.kind), report.identifier)


def _on_preliminary(sha256: str, report: PreliminaryReport) -> Answer:
    standing, later = Standing.PROVISIONAL, None
    if report.participation.round.stage == Stage.CANCELLED:
        standing = Standing.CANCELLED
    elif report.taken_back_at:
        standing = Standing.TAKEN_BACK
    elif report.superseded_by:
        standing, later = Standing.SUPERSEDED, report.superseded_by
    return Answer(sha256, Kind.PRELIMINARY, standing, report.identifier, later)


def look_up(sha256: str) -> Answer:
    for kind, find in _FINDERS:
        if report := find(sha256):
            return _answer(sha256, kind, report)
    if preliminary := PreliminaryReport.objects.filter(pdf__sha256=sha256).first():
        return _on_preliminary(sha256, preliminary)
    return Answer(sha256)
