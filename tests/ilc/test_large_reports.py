"""Large calibration rounds. All results are simulated."""

import random
from datetime import timedelta
from functools import cache
from io import BytesIO

import pytest
from msgspec.structs import replace
from openpyxl import load_workbook
from pypdf import PdfReader

from documents.blocks import Cell, Column, Figure, Paragraph, Row, Section, Table, walk
from documents.pdf import render_pdf
from documents.tables import limits
from documents.workbook import render_workbook
from ilc.evaluation import plots
from ilc.evidence.bundle import read_bundle
from ilc.evidence.bundling import readers_bundle
from ilc.evidence.printed import workbook_words
from ilc.evidence.verify import verify
from ilc.reports.changes import Reasons, changes_in_results
from ilc.reports.document import compose
from ilc.reports.sections import changes as changes_section
from ilc.reports.sections import results
from tests import snapshots
from tests.documents.samples import pages
from tests.shown import shown


@cache
def evaluation(laboratories=126, points=16, closing="0.10", **more):
    draw, keys = random.Random(1), [f"p{n}" for n in range(points)]
    return snapshots.evaluation(
        [snapshots.point(key, str(n + 1)) for n, key in enumerate(keys)],
        [
            snapshots.calibration(kind, dict.fromkeys(keys, (value, "0.20")))
            for kind, value in (("opening", "0.00"), ("closing", closing))
        ],
        [
            snapshots.laboratory(
                f"K{n}",
                {key: (f"{draw.gauss(0.05, 0.3):.2f}", "0.50") for key in keys},
                day=snapshots.OPENING + timedelta(n),
            )
            for n in range(laboratories)
        ],
        **more,
    )


def blocks(evaluated, kind, **more):
    sections = compose(snapshots.report(evaluated, **more)).sections
    return [block for block in walk(sections) if isinstance(block, kind)]


@cache
def files():
    document = compose(snapshots.report(evaluation()))
    return document, render_pdf(document), render_workbook(document)


def test_past_2000_results_the_tables_by_point_are_in_the_workbook_and_the_report_says_so():
    _document, pdf, workbook = files()
    text, book = " ".join(" ".join(pages(pdf)).split()), load_workbook(BytesIO(workbook))
    assert "more than 2000 results" in text and "Results at" not in text
    for n in range(16):
        rows = [row[:2] for row in book[f"{n + 1} g"].iter_rows(min_row=5, values_only=True)]
        laboratories = evaluation().inputs.laboratories
        rows, notes = rows[: len(laboratories)], rows[len(laboratories) :]
        assert rows == [(each.code, float(each.results[n].value)) for each in laboratories]
        assert all(note is None or note.startswith("§") for note, _value in notes)


def test_the_overview_prints_each_score_on_the_line_of_its_code():
    printed = {}
    text = "\n".join(page.extract_text() for page in PdfReader(BytesIO(files()[1])).pages)
    for code, *words in filter(None, map(str.split, text.splitlines())):
        printed.setdefault(code, []).extend(words)
    for laboratory in evaluation().inputs.laboratories:
        # x_ref is 0.05, and U_ref is 0.20 + 0.05.
        due = [
            (float(each.value) - 0.05) / (0.5**2 + 0.25**2) ** 0.5 for each in laboratory.results
        ]
        found = [float(word.replace("−", "-").rstrip("*")) for word in printed[laboratory.code]]
        assert found == pytest.approx(due, abs=0.0051)


def test_the_bundle_of_a_large_round_verifies():
    _document, pdf, tables = files()
    bundle = readers_bundle(snapshots.report(evaluation()), tables).with_pdf(pdf)
    found = verify(read_bundle(bundle))
    assert (found.faults, found.warnings) == ([], [])


def test_a_workbook_too_large_for_an_upload_can_still_be_compared_by_its_figures():
    sheets = limits.MAX_SHEETS + 1
    table = Table("Scores", [Column("En")], [Row([Cell("−0.47")])], sheet="Scores")
    section = Section("Results", [table])
    workbook = render_workbook(replace(files()[0], sections=[section] * sheets))
    assert sum(word == "−0.47" for _place, word in workbook_words(workbook)) == sheets


@pytest.mark.parametrize("software, laboratories", [("0.1.0", 126), ("0.2.0", 125)])
def test_up_to_2000_results_and_from_version_0_1_every_table_is_printed(software, laboratories):
    tables = blocks(replace(evaluation(laboratories), software=software), Table)
    # A table of results has a twin for the workbook, with the column of power.
    printed = {(str(t.caption), len(t.rows)) for t in tables if t.in_print and not t.dense}
    assert printed == {(str(table.caption), len(table.rows)) for table in tables}


def test_where_the_overview_is_too_long_each_codes_verdicts_are_counted(monkeypatch):
    monkeypatch.setattr(results, "MOST_IN_OVERVIEW", 2000)
    tables = {table.sheet: table for table in blocks(evaluation(), Table)}
    assert not tables["Overview"].in_print
    for row, laboratory in zip(
        tables["Verdicts"].rows, evaluation().inputs.laboratories, strict=True
    ):
        fails = sum(abs(float(each.value) - 0.05) > 0.565 for each in laboratory.results)
        assert [cell.text for cell in row.cells] == [
            laboratory.code,
            f"{16 - fails}",
            f"{fails}",
            "0",
        ]


def test_a_crowd_is_plotted_in_rising_order_with_only_the_readers_code_named():
    snapshot, points = shown(evaluation())
    for figure in (plots.results(points[0], "K7"), plots.overview(snapshot, points, "K7")):
        assert "Rank among the 126" in figure.svg
        assert "you (K7)" in figure.svg and figure.svg.count(">K") == 0


@pytest.mark.parametrize("shows_deviations", [True, False])
def test_a_crowds_plot_holds_nothing_that_tells_a_date(shows_deviations):
    dated = evaluation(points=1, method="linear", shows_deviations=shows_deviations)
    [point] = dated.points
    scores = [
        replace(s, value=s.value + 1, U=2 * s.U, reference=s.reference + 1, U_reference=9.0)
        for s in point.scores
    ]
    other = replace(dated, points=[replace(point, scores=scores)])
    assert blocks(other, Figure) == blocks(dated, Figure)
    [point] = shown(dated)[1]
    assert "Bars" in str(plots.results(point, staff=True).caption)


def test_a_corrected_calibration_prints_its_cause_and_the_changed_verdicts_only():
    old, new = map(snapshots.current, [evaluation(), evaluation(closing="0.16")])
    changes = changes_in_results(old, new, Reasons({}, {"a": "A slip."}))
    section = changes_section.section(snapshots.report(new, changes=changes, previous="D1"))
    lead, printed, whole = section.blocks
    moved = sum(a.verdict != b.verdict for a, b in zip(old.scores, new.scores, strict=True))
    reasons = [row.cells[3].text for row in printed.rows]
    assert moved and reasons[:32] == ["A slip."] * 32 and len(reasons) == 32 + moved
    assert len(whole.rows) == len(changes) > 1500 and whole.sheet and not whole.in_print
    assert isinstance(lead, Paragraph) and f"{len(changes) - len(reasons)} scores move" in lead.text
