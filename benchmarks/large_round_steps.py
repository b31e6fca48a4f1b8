"""What `large_round` times, and how it checks the outputs. Django must be set up."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO

from django.test import Client
from django.urls import reverse

from accounts.mail import body_of
from benchmarks.large_round_data import POINTS, correct, organiser
from ilc.core.snapshot import Snapshot
from ilc.evaluation.jobs import evaluate_round
from ilc.evidence.bundle import read_bundle
from ilc.evidence.verify import verify
from ilc.follow_up.files import pdf_of
from ilc.issuing.actions import issue_draft_report, issue_final_report
from ilc.issuing.jobs import render_report
from ilc.models.follow_up import NoteVersion
from ilc.models.reports import Report
from ilc.models.submissions import Result
from ilc.rounds.revisions import queue_evaluation
from jobs.models import Job
from jobs.queue import JobKind, run_job

Seconds = dict[str, float]


@contextmanager
def _timed(seconds: Seconds, step: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    seconds[step] = time.perf_counter() - start


def _require(holds: object, what: str) -> None:
    if not holds:
        raise RuntimeError(f"Not so: {what}.")


def _run(kind: JobKind, subject: object) -> None:
    job = kind.latest(subject)
    assert job
    run_job(job.id)
    job.refresh_from_db()
    _require(job.status == Job.Status.DONE, f"{kind.name} is done ({job.error})")


def draft() -> Seconds:
    access, seconds = organiser(), Seconds()
    reverse("home")  # loads the site's routes, as a server has done before anyone can issue
    with _timed(seconds, "evaluation"):
        queue_evaluation(access.round)
        _run(evaluate_round, access.round.id)
    with _timed(seconds, "issuing (locked)"):
        report = issue_draft_report(access)
    with _timed(seconds, "files and mail"):
        _run(render_report, report.id)
    return seconds


def _visit(seconds: Seconds, step: str, address: str) -> None:
    client = Client(SERVER_NAME="localhost")
    client.force_login(organiser().user)
    client.get("/")  # loads the site's routes and templates
    with _timed(seconds, step):
        _require(client.get(address).status_code == 200, f"the {step} answers")


def final() -> Seconds:
    """No job evaluates the corrections first, so this is the longest that the lock is held."""
    access, seconds = organiser(), Seconds()
    correct(access)
    _visit(seconds, "issue page", reverse("ilc:issue-final", args=[access.round.id]))
    with _timed(seconds, "issuing (locked)"):
        report = issue_final_report(access)
    with _timed(seconds, "files and mail"):
        _run(render_report, report.id)
    return seconds


def reading() -> Seconds:
    report, seconds = Report.objects.latest("issued_at"), Seconds()
    _visit(seconds, "report page", report.get_absolute_url())
    with _timed(seconds, "an individual report"):
        pdf_of(report.individual_reports.all()[0], "individual_report")
    return seconds


def verification() -> Seconds:
    report, seconds = Report.objects.latest("issued_at"), Seconds()
    assert report.bundle
    with _timed(seconds, "complete bundle"):
        findings = verify(read_bundle(report.bundle.read()))
    _require(not findings.faults + findings.warnings, f"the bundle verifies ({findings})")
    return seconds


def _stored(report: Report) -> Counter[tuple[str, float]]:
    """Each code with each value that it reported, straight from the database."""
    code, issued = "submission__participation__code", report.issued_at
    counting = dict(
        report.round.participations.filter(submissions__received_at__lte=issued)
        .order_by("submissions__version")
        .values_list("code", "submissions")
    ).values()
    measured = Result.objects.filter(submission__in=counting)
    return Counter(
        (code, float(x))
        for code, replicates in measured.values_list(code, "replicates")
        for x in replicates.split()
    )


def check(laboratories: int) -> None:
    """Hold the latest report's files against the database, with readers that did not write them."""
    from openpyxl import load_workbook
    from pypdf import PdfReader

    report = Report.objects.latest("issued_at")
    assert report.pdf and report.workbook and report.bundle
    stored = _stored(report)
    codes = {code for code, _x in stored}
    _require(len(codes) == laboratories, "every laboratory has a code of its own")
    evaluation = read_bundle(report.bundle.read()).stated.evaluation
    assert isinstance(evaluation, Snapshot)
    bundled = Counter((r.code, float(x)) for r in evaluation.inputs.results for x in r.values)
    _require(bundled == stored, "the bundle holds every result")
    _require(evaluation.date_dependent or report.readers_bundle, "the readers have their bundle")

    book = load_workbook(BytesIO(report.workbook.read()), read_only=True)

    def numbers(*sheets: str) -> Counter[tuple[str, float]]:
        rows = (row for sheet in sheets for row in book[sheet].values if row and row[0] in codes)
        return Counter((row[0], x) for row in rows for x in row if isinstance(x, int | float))

    scores = Counter(code for code, _score in numbers("Overview").elements())
    _require(scores == dict.fromkeys(codes, POINTS), "the workbook holds every score")
    if not evaluation.date_dependent:  # or else the results would tell the dates
        sheets = [point.name for point in evaluation.inputs.plan.points] or ["As reported"]
        _require(stored <= numbers(*sheets), "the workbook holds every result")

    text = "\n".join(page.extract_text() for page in PdfReader(BytesIO(report.pdf.read())).pages)
    printed: Counter[str] = Counter()
    for first, *rest in filter(None, map(str.split, text.splitlines())):
        printed[first] += sum("." in word for word in rest)
    _require(all(printed[code] >= POINTS for code in codes), "the PDF has every code's scores")

    _require(report.individual_reports.count() == laboratories, "each has an individual report")
    mails = Job.objects.filter(kind="accounts.send_mail")
    told = {mail.subject for mail in mails if str(report.id) in body_of(mail)}
    _require(len(told) == laboratories + 1, "every laboratory and the organiser have mail queued")
    if report.kind == Report.Kind.FINAL:
        failed = {each.code for each in evaluation.scores if each.verdict == "unsatisfactory"}
        noted = set(NoteVersion.objects.values_list("participation__code", flat=True))
        _require(failed and noted == failed, "just those who failed have a corrective-action note")
        _require(report.read().changes, "the changes since the draft are listed")
