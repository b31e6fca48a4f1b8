"""Time the main pages with 10 users at once, on rounds of 200 laboratories, on each set-up.

Run with `python -m benchmarks.pages`. The users are the organiser, the evaluator, the reference
laboratory, an adviser and six participants. Each is on one round of either family, and goes through
all the main pages of its role in a shuffled order, again and again, pausing 0.5 to 1.5 s between
pages. This is done with all results in, and again after the draft. A time runs from the request to
the page's last byte. No job runs meanwhile.

Every page is first opened once by one user at a time. That view, which draws an evaluation or a
laboratory's copy of a report, is timed apart and has no target.
"""

from __future__ import annotations

import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from benchmarks.load_site import Browser, Site, new_site, on_each_set_up

if TYPE_CHECKING:
    from benchmarks.load_round import LoadedRound, Person

TARGET_MS = 100
PARTICIPANTS = 6
PAUSE_SECONDS, BROWSING_SECONDS = 1.0, 30


class Page(NamedTuple):
    name: str
    kind: str
    path: str
    holds: bytes  # shows that the answer is the page, and whole


@dataclass(frozen=True)
class Visitor:
    browser: Browser
    pages: list[Page]

    def open(self, page: Page) -> tuple[Page, float]:
        start = time.perf_counter()
        content = self.browser.ask(page.path)
        ms = 1000 * (time.perf_counter() - start)
        if page.holds not in content:
            raise RuntimeError(f"{page.name} lacks {page.holds!r}.")
        return page, ms

    def browse(self, seed: int, pause: float, until: float) -> list[tuple[Page, float]]:
        lot = Random(seed)
        times: list[tuple[Page, float]] = []
        time.sleep(pause * lot.random())
        while True:
            for page in lot.sample(self.pages, len(self.pages)):
                if time.monotonic() > until:
                    return times
                times.append(self.open(page))
                time.sleep(pause * lot.uniform(0.5, 1.5))


def pages_of(person: Person, loaded: LoadedRound) -> list[Page]:
    access, path = loaded.access(person), loaded.path
    pages = [
        ("Home", "/", "Your rounds"),
        ("Catalogue", "/catalogue/", loaded.round.title),
        ("Overview", path("ilc:round"), "Next step"),
        ("Plan", path("ilc:plan"), "Deadlines"),
        ("Reports", path("ilc:reports"), "Issued reports"),
    ]
    pages += [("Your results", path("ilc:laboratory", own.id), "Version 1") for own in access.own]
    if access.is_staff:
        pages.append(("Laboratories", path("ilc:laboratories"), "Version 1"))
        pages.append(("Evaluation", path("ilc:evaluation"), "doc-table"))
    for report in loaded.round.reports.values_list("id", flat=True):
        holds = f"{access.own_code} (you)" if access.own else "doc-table"
        pages.append(("Report", path("ilc:report", report), holds))
    return [Page(name, loaded.round.kind, at, holds.encode()) for name, at, holds in pages]


def _p95(times: list[float]) -> float:
    return float(np.percentile(times, 95, method="higher"))


def _first_views(visitors: list[Visitor]) -> None:
    slowest: dict[tuple[str, str], float] = defaultdict(float)
    for page, ms in (visitor.open(page) for visitor in visitors for page in visitor.pages):
        slowest[page.name, page.kind] = max(slowest[page.name, page.kind], ms)
    drawn = [(key, ms) for key, ms in slowest.items() if key[0] in ("Evaluation", "Report")]
    print("    slowest first view:", "; ".join(f"{n}, {k} {ms:.0f} ms" for (n, k), ms in drawn))


def _time(site: Site, rounds: list[LoadedRound]) -> bool:
    cast = rounds[0].cast
    visitors = [
        Visitor(Browser(site, each.session), [p for one in rounds for p in pages_of(each, one)])
        for each in [*cast.team.values(), *cast.laboratories[:PARTICIPANTS]]
    ]
    _first_views(visitors)
    browse = partial(Visitor.browse, pause=PAUSE_SECONDS, until=time.monotonic() + BROWSING_SECONDS)
    with ThreadPoolExecutor(len(visitors)) as pool:
        times = [t for own in pool.map(browse, visitors, range(len(visitors))) for t in own]
    by_kind, by_page = defaultdict(list), defaultdict(list)
    for page, ms in times:
        by_kind[page.kind].append(ms)
        by_page[page.name].append(ms)
    is_within = all(_p95(each) <= TARGET_MS for each in by_kind.values())
    verdict = f"{'within' if is_within else 'OVER'} {TARGET_MS} ms"
    print(f"    {verdict}; {len(times)} pages in {BROWSING_SECONDS} s; 95th percentiles")
    for groups in (by_kind, by_page):
        print("     ", ", ".join(f"{k} {_p95(v):.0f} ms" for k, v in sorted(groups.items())))
    for visitor in visitors:
        visitor.browser.connection.close()
    return is_within


def report_everything(loaded: LoadedRound) -> None:
    from django.db import transaction

    from ilc.results.actions import accept_submission

    with transaction.atomic():
        for number, person in enumerate(loaded.cast.laboratories):
            own = loaded.participations[number]
            accept_submission(loaded.access(person), own, loaded.entry(number))


def issue_draft(loaded: LoadedRound) -> None:
    from ilc.issuing.actions import issue_draft_report
    from ilc.models.enrolment import Role
    from ilc.references.calibrations.actions import Kind

    loaded.calibrate(Kind.CLOSING, days_ago=0)
    issue_draft_report(loaded.access(loaded.cast.team[Role.EVALUATOR]))


def measure(set_up: str) -> bool:
    with new_site(set_up) as site:
        from benchmarks.load_round import KINDS, Cast, LoadedRound, finish_jobs
        from ilc.overview.reminders import send_reminders

        cast, met = Cast(), []
        rounds = [LoadedRound(cast, kind) for kind in KINDS]
        for stage, reach in [("All results in", report_everything), ("Draft issued", issue_draft)]:
            for loaded in rounds:
                reach(loaded)
            send_reminders()  # or the site would send some 200 as it starts
            finish_jobs()
            print(f"  {stage}", flush=True)
            with site.running():
                met.append(_time(site, rounds))
        return all(met)


if __name__ == "__main__":
    raise SystemExit(on_each_set_up(measure, __doc__))
