"""Render an issued report's files, then tell its readers."""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts.mail import notify
from accounts.models import User
from documents.models import StoredFile, file_stem
from documents.pdf import render_pdf
from documents.workbook import render_workbook
from ilc.access import enrolled, staff_of
from ilc.evidence.bundling import complete_bundle, readers_bundle
from ilc.reports.content import compose
from ilc.reports.models import Report
from ilc.reports.snapshot import ReportSnapshot
from ilc.rounds.models import Round, Stage
from jobs.models import Job
from jobs.queue import job_kind, report_progress
from web.links import site_link


def _readers(round: Round) -> set[User]:
    laboratories = enrolled().filter(round=round).values("laboratory")
    readers = {*staff_of(round), *User.objects.filter(organisations__in=laboratories)}
    readers.update(User.objects.filter(appointments__round=round))
    if round.reference_laboratory:
        readers.update(round.reference_laboratory.members.all())
    return readers


def _announce(report: Report, snapshot: ReportSnapshot) -> None:
    """Tell the readers, which starts a draft's comment period."""
    report.announced_at = timezone.now()
    report.save(update_fields=["announced_at"])
    link = site_link("ilc:report", report.round_id, report.id)
    told: dict[str, Any] = {"schedule": snapshot.schedule, "amendment": snapshot.amendment}
    notify(_readers(report.round), "report", report.round, report=report, link=link, **told)


def _tell_staff(job: Job) -> None:
    report = Report.objects.defer("stored_snapshot").get(id=job.subject)
    link = site_link("ilc:report", report.round_id, report.id)
    notify(staff_of(report.round), "report_failed", report.round, report=report, job=job, link=link)


@job_kind("ilc.render_report", on_failure=_tell_staff)
def render_report(job: Job) -> None:
    snapshot = Report.objects.get(id=job.subject).snapshot()
    document = compose(snapshot)
    report_progress(job, 1, 4)
    pdf = render_pdf(document)
    report_progress(job, 2, 4)
    workbook = render_workbook(document)
    report_progress(job, 3, 4)
    nonce = salted_hmac("ilc.evidence", str(job.subject), algorithm="sha256").hexdigest()
    bundle = complete_bundle(snapshot, pdf, workbook, nonce)
    undated = readers_bundle(snapshot, document, pdf, workbook)
    with transaction.atomic():
        report = Report.objects.select_for_update().get(id=job.subject)
        if report.pdf:
            return
        stem = file_stem(report.identifier)
        files = [(pdf, f"{stem}.pdf"), (workbook, f"{stem}.xlsx")]
        files += [(bundle, f"{stem}-evidence-confidential.zip")]
        files += [(undated, f"{stem}-evidence.zip")] if undated else []
        report.pdf, report.workbook, report.bundle, *more = StoredFile.keep_together(files)
        report.readers_bundle = more[0] if more else None
        report.save(update_fields=["pdf", "workbook", "bundle", "readers_bundle"])
        # A report that was held up may have ceased to stand meanwhile.
        if not report.superseded and report.round.stage != Stage.CANCELLED:
            _announce(report, snapshot)


def _unannounced() -> QuerySet[Report]:
    return Report.objects.filter(superseded=False, announced_at=None).defer("stored_snapshot")


def held_up_report(round: Round) -> Report | None:
    """The round's latest report, if nobody has been told of it because its files failed."""
    report = _unannounced().filter(round=round).first()
    job = render_report.latest(report.id) if report else None
    return report if job and job.error else None


def rounds_with_unannounced_reports(rounds: Collection[UUID]) -> set[UUID]:
    return set(_unannounced().filter(round__in=rounds).values_list("round", flat=True))
