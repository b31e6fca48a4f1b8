"""Measure reading, searching and drawing a PDF certificate, and refusing one past the limits.

Run with `python -m benchmarks.pdf_certificates`. The certificates are simulated with typst.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from functools import partial

import typst

from documents.pdf_text import MAX_PAGES, picture_of_page, read_pdf
from documents.problems import Refused
from ilc.certificates.search import Search, count_found
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.pdf.form import read_printed
from ilc.results.reading import Choices

SECONDS, RUNS, POINTS = 2.0, 5, 150
ROWS = {10 * n: (f"0.{n:03}", f"1.{n:03}") for n in range(1, POINTS + 1)}
PLAN = Plan(
    measurands=[
        PlannedMeasurand(id=str(at), nominal=Decimal(at), unit="kPa", error_unit="Pa")
        for at in ROWS
    ]
)
ENTRY = Entry(
    results=[
        ReportedResult(measurand=str(at), values=[Decimal(error)], U=Decimal(U))
        for at, (error, U) in ROWS.items()
    ]
)


def _five_pages() -> bytes:
    cells = ", ".join(f"[{at}], [{error}], [{U}], [2]" for at, (error, U) in ROWS.items())
    header = "table.header([Nominal value (kPa)], [Error (Pa)], [U (Pa)], [k])"
    source = f"= Simulated\n#lorem(500)\n#pagebreak()\n#table(columns: 4, {header}, {cells})"
    return typst.compile(source.encode())


def _search(data: bytes) -> None:
    pdf = read_pdf(data)
    found = count_found(Search(pdf, PLAN).findings(ENTRY))
    assert (len(pdf.sizes), found) == (5, 2 * POINTS), (len(pdf.sizes), found)


def _submit(data: bytes) -> None:
    reading, _sheet = read_printed(read_pdf(data), PLAN, Choices())
    assert reading.complete and len(reading.entry.results) == POINTS


def _refuse(data: bytes) -> None:
    try:
        read_pdf(data)
    except Refused:
        return
    raise AssertionError("the file was read")


def main() -> int:
    five = _five_pages()
    long = typst.compile(f"#for n in range({10 * MAX_PAGES}) [Page #n #pagebreak()]".encode())
    wordy = typst.compile(b"#set text(4pt)\n#lorem(40000)")
    cases: dict[str, Callable[[], object]] = {
        f"Searching five pages for {2 * POINTS} figures": partial(_search, five),
        "Reading five pages as a submission": partial(_submit, five),
        "Drawing one page": partial(picture_of_page, five, 2),
        "Refusing too many pages": partial(_refuse, long),
        "Refusing too many characters": partial(_refuse, wordy),
    }
    missed = 0
    for name, run in cases.items():
        times, used = [], []
        for _run in range(RUNS):
            started, before = time.perf_counter(), sum(os.times()[:4])
            run()
            times.append(time.perf_counter() - started)
            used.append(sum(os.times()[:4]) - before)  # with the child's
        missed += (median := statistics.median(times)) > SECONDS
        verdict = "ok" if median <= SECONDS else "MISSED"
        print(f"{name:40} {median:4.2f} s, processor {statistics.median(used):4.2f} s  {verdict}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
