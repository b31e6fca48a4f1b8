"""Render an issued report's files, then tell its readers."""

from django.db import transaction
from django.utils.crypto import salted_hmac

from accounts.mail import notify, site_link
from accounts.models import User
from documents.models import StoredFile, file_stem
from documents.pdf import render_pdf
from documents.workbook import render_workbook
from ilc.access import enrolled, staff_of
from ilc.evidence.bundling import complete_bundle, readers_bundle
from ilc.reports.content import compose
from ilc.reports.models import Report
from ilc.rounds.models import Round
from jobs.models import Job
from jobs.queue import job_kind, report_progress


def _readers(round: Round) -> set[User]:
    laboratories = enrolled().filter(round=round).values("laboratory")
    readers = {*staff_of(round), *User.objects.filter(organisations__in=laboratories)}
    readers.update(User.objects.filter(appointments__round=round))
    if round.reference_laboratory:
        readers.update(round.reference_laboratory.members.all())
    return readers


@job_kind("ilc.render_report")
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
        link = site_link("ilc:report", report.round_id, report.id)
        told = {"schedule": snapshot.schedule, "amendment": snapshot.amendment}
        notify(_readers(report.round), "report", report=report, link=link, **told)
