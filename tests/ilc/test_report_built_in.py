"""The sections that every report gets, its first page, and its tables' signs."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from msgspec.structs import replace

from documents.blocks import Figure
from documents.pdf import _table
from documents.plot_style import WIDE
from ilc.core.evaluate import evaluate
from ilc.core.report_snapshot import Accreditation
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.plots import overview
from ilc.evaluation.tables import results_table
from ilc.reports.document import compose
from ilc.reports.sections import stability
from tests import snapshots


def sections(snapshot):
    return {each.title: each for each in compose(snapshot).sections}


def verdict_row(value, U, **more):
    """The reference is 1.0 ± 0.3, so with U = 0.4 En is twice the deviation."""
    one = snapshots.one_point([snapshots.laboratory(1, {"p": (value, U)})], **more)
    (shown,) = shown_measurands(snapshots.current(one)).values()
    table = results_table(shown, with_power=False)
    return [cell.text + cell.mark for cell in table.rows[0].cells], table


@pytest.mark.parametrize(
    ("value", "printed"),
    [("1.502", "1.00§"), ("1.500", "1.00"), ("1.498", "1.00"), ("1.503", "1.01")],
)
def test_only_a_verdict_that_rests_on_rounding_says_so(value, printed):
    cells, table = verdict_row(value, "0.4")
    assert printed in cells
    assert any("unrounded" in str(note) for note in table.notes) == printed.endswith("§")


def test_a_weak_pass_has_a_sign_in_place_of_a_second_word():
    cells, table = verdict_row("1.1", "0.2")
    assert "satisfactory‡" in cells
    assert "weak" not in cells
    assert str(table.notes[-1]).startswith("‡")
    assert "satisfactory" in verdict_row("1.1", "0.9")[0]


@pytest.mark.parametrize("disclosure", ["scores-only", "coded", "named"])
def test_the_stability_chart_rests_on_a_codes_date_only_if_named(disclosure):
    inputs = replace(snapshots.current(snapshots.dated_evaluation()).inputs, disclosure=disclosure)
    later = [
        replace(each, day=each.day + timedelta(days=3)) if each.code and each.day else each
        for each in inputs.observations
    ]
    first, second = (
        stability.section(each, shown_measurands(each).values())
        for each in map(evaluate, (inputs, replace(inputs, observations=later)))
    )
    assert any(isinstance(block, Figure) for block in first.blocks)
    assert str(first.blocks[-1].caption).startswith("Stability: ")
    assert (first == second) == (disclosure != "named")


def test_the_first_page_has_the_outcome_and_the_plot():
    *_particulars, outcome, plot = compose(snapshots.report()).front
    assert "All 56 scores are satisfactory" in str(outcome.blocks[0].text)
    assert isinstance(plot, Figure)
    assert plot.width == WIDE


def test_references_are_those_that_the_report_names():
    (listed,) = sections(snapshots.report())["References"].blocks
    assert [each.split(",")[0] for each in listed.items] == ["ISO/IEC 17043", "ISO/IEC 17025"]


def test_no_accreditation_is_claimed_unless_one_is_recorded():
    assert "accredit" not in repr(sections(snapshots.report())["Standards"])
    held = snapshots.report(accreditation=Accreditation(body="Body", number="P-7"))
    assert "P-7" in repr(sections(held)["Standards"])


@pytest.mark.parametrize(("disclosure", "by"), [("coded", "code"), ("named", "laboratory")])
def test_the_overviews_caption_says_what_its_axis_shows(disclosure, by):
    inputs = snapshots.current(snapshots.dated_evaluation()).inputs
    names = {each.code: f"Simulated {each.code}" for each in inputs.results}
    evaluation = evaluate(replace(inputs, disclosure=disclosure))
    with patch("ilc.evaluation.plots.score_overview.names_of") as names_of:
        names_of.return_value = names if disclosure == "named" else {}
        plot = overview(evaluation, shown_measurands(evaluation).values())
    assert f"All scores by {by}." in str(plot.caption)


def test_a_dozen_short_rows_stay_on_one_page():
    _cells, table = verdict_row("1.1", "0.9")
    (row,) = table.rows
    wordy = replace(row, remark="A remark that takes more than a line in its column")
    rows = [[row] * 12, [row] * 13, [wordy] * 12]
    assert [_table(replace(table, rows=x), WIDE)["breakable"] for x in rows] == [False, True, True]
