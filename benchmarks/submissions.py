"""200 laboratories submit, 50 at a time, to a round of each family on each set-up.

Run with `python -m benchmarks.submissions`. Of every five, two upload the filled-in xlsx form,
two type their results and one uses the API. Those on the pages open Home and Your results, upload
or type, read the preview, confirm and read the receipt, all without a pause.
"""

from __future__ import annotations

import email
import email.policy
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from typing import TYPE_CHECKING
from urllib.parse import urlencode

import msgspec
import openpyxl

from benchmarks.load_site import Browser, Site, hidden_fields, new_site, on_each_set_up, wait_until

if TYPE_CHECKING:
    from benchmarks.load_round import LoadedRound
    from ilc.core.entry import Entry

AT_ONCE = 50
TARGET_SECONDS = 60
MOST_EVALUATIONS = 100
WAYS = ["upload", "type", "upload", "type", "api"]
_FORM = "application/x-www-form-urlencoded"


def _filled_form(loaded: LoadedRound, entry: Entry) -> bytes:
    from ilc.results import asked
    from ilc.results.blank_form import write_form
    from ilc.results.reading.own_form import column_name, defined_name

    book = openpyxl.load_workbook(BytesIO(write_form(loaded.plan)))
    sheet = book.worksheets[0]
    [(_sheet, day)] = book.defined_names[defined_name("calibration_date")].destinations
    sheet[day] = entry.calibration_date
    for row, each in enumerate(entry.results, start=1):
        values = zip(asked.value_roles(loaded.plan, len(each.values)), each.values, strict=True)
        for role, value in [*values, ("U", each.U)]:
            [(_sheet, heading)] = book.defined_names[column_name(role)].destinations
            sheet[heading].offset(row=row).value = value
    file = BytesIO()
    book.save(file)
    return file.getvalue()


def _typed(entry: Entry) -> dict[str, object]:
    from ilc.results.forms import EntryForm

    cells = EntryForm.initial_from(entry)
    return {
        name: value for name, value in cells.items() if value is not None and value is not False
    }


def _as_json(loaded: LoadedRound, entry: Entry) -> bytes:
    body: dict[str, object] = {"calibration_date": entry.calibration_date}
    if loaded.plan.reports_errors:
        rows = [{"point": r.measurand, "value": r.value, "U": r.U} for r in entry.results]
        body |= {"results": rows, "reported_as": entry.reported_as}
    else:
        body["measured"] = [
            {"measurand": r.measurand, "values": r.values, "U": r.U} for r in entry.results
        ]
    return msgspec.json.encode(body)


class Laboratory:
    """All that it sends is made beforehand, so that the load generator has little to do."""

    def __init__(self, site: Site, loaded: LoadedRound, number: int) -> None:
        from accounts.tokens import issue_token

        person, own = loaded.cast.laboratories[number], loaded.participations[number].id
        self.browser, self.way = Browser(site, person.session), WAYS[number % len(WAYS)]
        self.entry, self.code = loaded.entry(number), loaded.participations[number].code
        routes = ["ilc:laboratory", "ilc:type-results", "api:submit"]
        self.results, self.typing, self.api = (loaded.path(route, own) for route in routes)
        self.form = _filled_form(loaded, self.entry) if self.way == "upload" else b""
        self.json = _as_json(loaded, self.entry)
        self.token = issue_token(person.user, "Benchmark") if self.way == "api" else ""

    def submit(self) -> str:
        """Give what went wrong, if anything did."""
        try:
            self._by_api() if self.token else self._on_the_pages()
        except Exception as error:
            return f"{self.way}: {error!r}"
        finally:
            self.browser.connection.close()
        return ""

    def _by_api(self) -> None:
        headers = {"Authorization": f"Bearer {self.token}", "Content_Type": "application/json"}
        self.browser.ask(self.api, self.json, 201, **headers)

    def _on_the_pages(self) -> None:
        from django.core.files.uploadedfile import SimpleUploadedFile
        from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

        browser = self.browser
        browser.ask("/")
        fields = hidden_fields(browser.ask(self.results))
        if self.form:
            file = SimpleUploadedFile("results.xlsx", self.form)
            body = encode_multipart(BOUNDARY, {**fields, "file": file})
            browser.ask(self.results, body, 302, Content_Type=MULTIPART_CONTENT)
        else:
            body = urlencode(hidden_fields(browser.ask(self.typing)) | _typed(self.entry)).encode()
            browser.ask(self.typing, body, 302, Content_Type=_FORM)
        preview = browser.location
        body = urlencode(hidden_fields(browser.ask(preview))).encode()
        browser.ask(preview, body, 302, Content_Type=_FORM)
        if b"The results are submitted" not in browser.ask(browser.location):
            raise RuntimeError("There is no receipt.")


def _evaluated_as_sent(loaded: LoadedRound, laboratories: list[Laboratory]) -> int:
    snapshot = loaded.round.evaluations.latest("revision").read()
    held = defaultdict(list)
    for observation in snapshot.inputs.observations:
        held[observation.code].append(observation.values)
    scored = [{s.code for s in each.scores} for each in snapshot.measurands]
    return sum(
        held[each.code] == [result.values for result in each.entry.results]
        and all(each.code in codes for codes in scored)
        for each in laboratories
    )


def _with_receipt_mail(loaded: LoadedRound, site: Site) -> int:
    from ilc.models.submissions import Submission

    mails = [
        email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
        for path in site.folder.glob("data/mail/*.eml")
    ]
    texts = [(mail["To"], mail["Subject"] + mail.get_content()) for mail in mails]
    submissions = Submission.objects.filter(participation__round=loaded.round)
    return sum(
        sum(to == each.entered_by.email and str(each.id) in text for to, text in texts) == 1
        for each in submissions.select_related("entered_by")
    )


def _rush(site: Site, loaded: LoadedRound, laboratories: list[Laboratory]) -> bool:
    from ilc.evaluation.jobs import evaluate_round
    from ilc.models.submissions import Submission
    from jobs.models import Job

    start = time.perf_counter()
    with ThreadPoolExecutor(AT_ONCE) as pool:
        failures = [each for each in pool.map(Laboratory.submit, laboratories) if each]
    seconds = time.perf_counter() - start
    unfinished = Job.objects.filter(status__in=[Job.Status.QUEUED, Job.Status.RUNNING])
    wait_until(lambda: not unfinished.exists(), "the jobs")
    settled = time.perf_counter() - start - seconds
    counts = {
        "stored": Submission.objects.filter(participation__round=loaded.round).count(),
        "with one receipt mail": _with_receipt_mail(loaded, site),
        "in the last evaluation as sent": _evaluated_as_sent(loaded, laboratories),
    }
    ran = Job.objects.filter(kind=evaluate_round.name, subject=loaded.round.id).count()
    failed_jobs = Job.objects.filter(status=Job.Status.FAILED).count()
    print(f"  {loaded.round.kind}: {seconds:.1f} s (target {TARGET_SECONDS} s)", end="; ")
    print(f"mail and evaluation done {settled:.1f} s later")
    print(f"    {len(failures)} failed", *(f"{n} {what}" for what, n in counts.items()), sep=", ")
    print(f"    {ran} evaluation jobs (at most {MOST_EVALUATIONS}), {failed_jobs} jobs failed")
    for failure in failures[:5]:
        print(f"    {failure}")
    is_whole = set(counts.values()) == {len(laboratories)} and not (failures or failed_jobs)
    return is_whole and seconds <= TARGET_SECONDS and ran <= MOST_EVALUATIONS


def measure(set_up: str) -> bool:
    with new_site(set_up) as site:
        from benchmarks.load_round import KINDS, LABORATORIES, Cast, LoadedRound, finish_jobs

        cast = Cast()
        rounds = [LoadedRound(cast, kind) for kind in KINDS]
        ready = {each: [Laboratory(site, each, n) for n in range(LABORATORIES)] for each in rounds}
        finish_jobs()
        with site.running():
            met = [_rush(site, loaded, laboratories) for loaded, laboratories in ready.items()]
        return all(met)


if __name__ == "__main__":
    raise SystemExit(on_each_set_up(measure, __doc__))
