"""Measure what large reports cost `ringtrial serve`, in memory and in its users' time. Linux only.

Run with `python -m benchmarks.small_server`, or name sizes as points x laboratories, such as 20x40.
Each simulated round gets a fresh server with SQLite, and is driven through its pages. Memory is the
summed resident size of the server and its descendants, sampled 20 times a second.
"""

import multiprocessing
import os
import re
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
from django.core.files.base import ContentFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from PIL import Image

from benchmarks.large_round import METHODS
from benchmarks.load_site import Browser, Site, hidden_fields, new_site, wait_until
from benchmarks.memory import resident_megabytes, sampled_megabytes
from documents.annexes.preparing import prepared_annex

SIZES = ["20x40", "200x15", "200x100", "20x1000"]
AT_REST_MB, PEAK_MB = 450, 800
FIRST_VIEW_SECONDS, OTHERS_SECONDS = 0.1, 0.3
PREVIEWS, REST_SECONDS = 12, 10
CROWDS = [(8, 8), (200, 8), (200, 200)]  # so many open the report, so many at a time


class Trial:
    """One running server with its round. Django must be set up."""

    def __init__(self, site: Site, pid: int) -> None:
        from benchmarks.large_round_data import organiser

        self.site, self.pid, self.access, self.is_met = site, pid, organiser(), True
        self.round, self.staff = self.access.round, self.browser(self.access.user)

    def browser(self, user: object) -> Browser:
        from django.conf import settings
        from django.test import Client

        client = Client()
        client.force_login(user)  # type: ignore[arg-type]
        browser = Browser(self.site, client.cookies[settings.SESSION_COOKIE_NAME].value)
        browser.connection.timeout = 600
        return browser

    def readers(self, count: int) -> list[tuple[Browser, str]]:
        """Laboratories' browsers with their codes. If they are too few, each has several."""
        own = list(self.round.participations.all()[:count])
        chosen = [own[n % len(own)] for n in range(count)]
        return [(self.browser(each.laboratory.members.get()), each.code) for each in chosen]

    def path(self, route: str, *ids: object) -> str:
        from django.urls import reverse

        return reverse(f"ilc:{route}", args=[self.round.id, *ids])

    def judge(self, what: str, figure: float, target: float, unit: str) -> None:
        self.is_met &= figure <= target
        missed = "" if figure <= target else f", MISSES {target} {unit}"
        print(f"  {what}: {figure:.{0 if unit == 'MB' else 3}f} {unit}{missed}", flush=True)

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        with sampled_megabytes(self.pid) as samples:
            yield
        self.judge(f"{name}, {time.perf_counter() - start:.1f} s", max(samples), PEAK_MB, "MB")

    def open_page(self, path: str) -> None:
        """Wait as a browser does, while the page shows progress."""
        while waiting := re.search(rb'hx-get="([^"]*\?job=[^"]*)"', page := self.staff.ask(path)):
            wait_until(_has_ended(waiting[1].decode().partition("=")[2]), path)
        if b"doc-table" not in page:
            raise RuntimeError(f"{path} has no tables.")

    def download(self, path: str, start: bytes) -> None:
        if not self.staff.ask(path).startswith(start):
            raise RuntimeError(f"{path} is not the file.")

    def issue(self) -> str:
        """Issue the draft, wait for its files, and give its page's address."""
        form = self.staff.ask(path := self.path("issue-draft"))
        previewed = re.findall(r'name="previewed" value="(\w+)"', form.decode())[0]
        body = urlencode(hidden_fields(form) | {"previewed": previewed}).encode()
        self.staff.ask(path, body, 302, Content_Type="application/x-www-form-urlencoded")
        wait_until(self.round.reports.exclude(pdf=None).exists, "the report's files")
        return self.staff.location

    def every_step(self) -> str:
        with self.step("evaluation"):
            wait_until(self.round.evaluations.exists, "the evaluation")
            self.open_page(self.path("evaluation"))
        with self.step("evaluation's workbook"):
            self.download(self.path("evaluation-workbook"), b"PK")
        with self.step("preview page"):
            self.open_page(self.path("preview"))
        with self.step("preview PDF"):
            self.download(self.path("preview-pdf"), b"%PDF")
        with self.step("preview DOCX"):
            self.download(self.path("preview-docx"), b"PK")
        with self.step("issuing, with files and page"):
            return self.issue()

    def add_annexes(self, megabytes: float) -> None:
        for seed in range(2):
            scan = _scan(seed, megabytes / 2)
            with self.step("uploading an annex"):
                form = hidden_fields(self.staff.ask(path := self.path("annexes")))
                body = encode_multipart(BOUNDARY, form | {"file": ContentFile(scan, "scan.pdf")})
                self.staff.ask(path, body, 302, Content_Type=MULTIPART_CONTENT)
        added = list(self.round.annexes.all())
        size, pages = sum(each.file.size for each in added), sum(each.pages for each in added)
        print(f"  the annexes have {size / 10**6:.1f} MB and {pages} pages", flush=True)

    def previews(self) -> None:
        from ilc.issuing.actions import save_texts

        for number in range(PREVIEWS):
            save_texts(self.access, conclusions=f"Version {number}.")  # or it is drawn only once
            self.download(self.path("preview-pdf"), b"%PDF")
        time.sleep(REST_SECONDS)
        what = f"{REST_SECONDS} s after {PREVIEWS} previews"
        self.judge(what, resident_megabytes(self.pid), AT_REST_MB, "MB")

    def _processor_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")

    def first_views(self, address: str) -> None:
        readers, before = self.readers(15), self._processor_seconds()
        for reader in readers:
            _read(address, *reader)
        each = (self._processor_seconds() - before) / len(readers)
        self.judge("a laboratory's first view, processor", each, FIRST_VIEW_SECONDS, "s")

    def crowd(self, address: str, count: int, at_a_time: int) -> None:
        readers, times = self.readers(count), list[float]()
        with (
            ThreadPoolExecutor(at_a_time) as pool,
            self.step(f"{count} read, {at_a_time} at a time"),
        ):
            views = [pool.submit(_read, address, *reader) for reader in readers]
            while not (times and all(view.done() for view in views)):
                start = time.perf_counter()
                self.staff.ask(self.path("reports"))
                times.append(time.perf_counter() - start)
                time.sleep(0.05)
        for view in views:
            view.result()
        p95 = float(np.percentile(times, 95, method="higher"))
        self.judge(f"  another's {len(times)} pages, 95th percentile", p95, OTHERS_SECONDS, "s")


def _has_ended(job_id: str) -> Callable[[], bool]:
    from jobs.models import Job

    def has_ended() -> bool:
        if (job := Job.objects.get(id=job_id)).error:
            raise RuntimeError(f"The drawing failed: {job.error}")
        return not job.is_unfinished

    return has_ended


def _read(address: str, browser: Browser, code: str) -> None:
    if f"{code} (you)".encode() not in browser.ask(address):
        raise RuntimeError(f"The copy of code {code} is not marked.")
    browser.connection.close()


def _scan(seed: int, megabytes: float) -> bytes:
    """Simulate a scanned PDF whose pages take about so much as an annex."""
    paper = np.random.default_rng(seed).normal(225, 6, (2000, 1414)).clip(0, 255).astype("uint8")

    def scanned(pages: int) -> bytes:
        page, file = Image.fromarray(paper), BytesIO()
        page.save(file, "PDF", save_all=True, append_images=[page] * (pages - 1), resolution=171)
        return file.getvalue()

    return scanned(max(int(megabytes * 10**6 / len(prepared_annex(scanned(1)).pdf)), 1))


def measure(method: str, size: str, annexes: float = 0) -> bool:
    points, laboratories = map(int, size.split("x"))
    with new_site("serve") as site:
        from benchmarks.large_round_data import fill, organiser
        from ilc.rounds.revisions import queue_evaluation
        from jobs.models import Job

        fill(method, laboratories, points)
        queue_evaluation(organiser().round)
        with site.running() as (pid,):
            trial = Trial(site, pid)
            if annexes:
                trial.add_annexes(annexes)
            if size == "20x40":
                trial.previews()
            address = trial.every_step()
            Job.objects.filter(kind="accounts.send_mail", status="queued").delete()
            trial.first_views(address)
            for count, at_a_time in CROWDS if size == "200x100" else []:
                trial.crowd(address, count, at_a_time)
        return trial.is_met


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=SIZES)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["mean", "algorithm-a"])
    parser.add_argument("--annexes", type=float, default=0, metavar="MB", help="of scanned pages")
    arguments, met = parser.parse_args(), []
    for size in arguments.sizes:
        for method in arguments.methods:
            print(f"{size}, {METHODS[method]}", flush=True)
            # Django's settings are read only once in a process.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                met.append(process.submit(measure, method, size, arguments.annexes).result())
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
