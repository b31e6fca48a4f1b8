"""Render an issued report's files, then tell its readers."""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple
from uuid import UUID

import msgspec
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac
from msgspec.structs import asdict

from accounts.mail import notify
from accounts.models import User
from documents.annexes.preparing import with_annexes
from documents.models import StoredFile, file_stem
from documents.pdf import lay_out, typeset_layout
from documents.workbook import render_workbook
from ilc.core.format1.report import read_report
from ilc.core.report_snapshot import Amendment, Schedule
from ilc.evidence.bundling import Unfinished, complete_bundle, readers_bundle
from ilc.issuing.drawings import of_report, page_of
from ilc.models.documents import IssuedAnnex
from ilc.models.reports import Report
from ilc.models.rounds import Round, Stage
from ilc.reports.document import compose
from ilc.rounds.access import enrolled, staff_of
from ilc.rounds.render_cache import DRAWING_LANE
from jobs.child import Progress, call_in_child
from jobs.models import Job
from jobs.queue import job_kind, report_progress
from web.links import site_link


class _Announced(msgspec.Struct):
    """What the mail needs of a snapshot, the whole of which can take 100 MB."""

    schedule: Schedule
    amendment: Amendment | None = None


def _readers(round: Round) -> set[User]:
    laboratories = enrolled().filter(round=round).values("laboratory")
    readers = {*staff_of(round), *User.objects.filter(organisations__in=laboratories)}
    readers.update(User.objects.filter(appointments__round=round))
    if round.reference_laboratory:
        readers.update(round.reference_laboratory.members.all())
    return readers


def _announce(report: Report) -> None:
    """Tell the readers, which starts a draft's comment period."""
    report.announced_at = timezone.now()
    report.save(update_fields=["announced_at"])
    link = site_link("ilc:report", report.round_id, report.id)
    told = asdict(msgspec.json.decode(report.stored_snapshot, type=_Announced))
    told["feedback"] = site_link("ilc:feedback", report.round_id)
    notify(_readers(report.round), "report", report.round, report=report, link=link, **told)


def _tell_staff(job: Job) -> None:
    report = Report.objects.defer("stored_snapshot").get(id=job.subject)
    link = site_link("ilc:report", report.round_id, report.id)
    notify(staff_of(report.round), "report_failed", report.round, report=report, job=job, link=link)


class _Prepared(NamedTuple):
    """All but the PDF, so that the snapshot's memory is free again before Typst needs its own."""

    layout: bytes
    workbook: bytes
    page: bytes
    bundle: Unfinished
    undated: Unfinished | None  # the readers' bundle


def _prepare(source: bytes, nonce: str, progress: Progress) -> _Prepared:
    snapshot = read_report(source)
    document = compose(snapshot)
    progress(1, 5)
    layout, workbook = lay_out(document), render_workbook(document)
    progress(2, 5)
    page = page_of(snapshot, document)
    progress(3, 5)
    bundle = complete_bundle(snapshot, workbook, nonce)
    undated = readers_bundle(snapshot, workbook)
    progress(4, 5)
    return _Prepared(layout, workbook, page, bundle, undated)


@job_kind("ilc.render_report", on_failure=_tell_staff, lane=DRAWING_LANE)
def render_report(job: Job) -> None:
    drawing = of_report(Report.objects.get(id=job.subject), "page")
    progress = partial(report_progress, job)
    nonce = salted_hmac("ilc.evidence", str(job.subject), algorithm="sha256").hexdigest()
    if drawing.is_slow():
        prepared = call_in_child(_prepare, drawing.source(), nonce, progress=progress)
    else:
        prepared = _prepare(drawing.source(), nonce, progress)
    drawing.keep(prepared.page)
    prepared = prepared._replace(page=b"")
    del drawing  # which holds the snapshot, while Typst needs the memory
    pdf, workbook = typeset_layout(prepared.layout), prepared.workbook
    issued = IssuedAnnex.objects.filter(report=UUID(job.subject)).select_related("file")
    pdf = with_annexes(pdf, annexes := [each.file.read() for each in issued])
    bundle = prepared.bundle.with_pdf(pdf, annexes)
    undated = prepared.undated.with_pdf(pdf, annexes) if prepared.undated else None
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
            _announce(report)


def _unannounced() -> QuerySet[Report]:
    return Report.objects.filter(superseded=False, announced_at=None).defer("stored_snapshot")


def held_up_report(round: Round) -> Report | None:
    """The round's latest report, if nobody has been told of it because its files failed."""
    report = _unannounced().filter(round=round).first()
    job = render_report.latest(report.id) if report else None
    return report if job and job.error else None


def rounds_with_unannounced_reports(rounds: Collection[UUID]) -> set[UUID]:
    return set(_unannounced().filter(round__in=rounds).values_list("round", flat=True))
