"""Reading another provider's results, and checking their scores. All figures are simulated."""

import math
import random
from decimal import Decimal

import pytest

from documents.problems import Refused
from documents.tables import read_book
from documents.values import BadValue
from ilc.core.entered import doubts_on
from ilc.follow_up.entered.reading import as_texts, read_entered, typed_result


def typed(**cells):
    return typed_result({"name": "Lead"} | cells)


def read(text, kind=""):
    return read_entered(read_book(text.replace("|", "\n").encode(), "t.csv"), kind)


# By hand: d = 1.000, √(0.3² + 0.4²) = 0.5, √(0.15² + 0.2²) = 0.25 and √(0.48² + 0.2²) = 0.52.
FIGURES = {"value": "11.000", "assigned": "10.000", "U": "0.300", "U_assigned": "0.400"}
FIGURES["sigma_pt"] = "0.480"


@pytest.mark.parametrize(
    ("kind", "score"), [("En", "2.00"), ("ζ", "4.00"), ("z", "2.08"), ("z′", "1.92")]
)
def test_a_score_that_its_figures_contradict_is_pointed_out_and_kept(kind, score):
    assert doubts_on(typed(**FIGURES, kind=kind, score=score)) == []
    wrong = typed(**FIGURES, kind=kind, score="0.50")
    assert f"the figures give {score}" in doubts_on(wrong)[0]
    assert (wrong.score, wrong.verdict) == (Decimal("0.50"), "satisfactory")
    assert "opposite sign" in doubts_on(typed(**FIGURES, kind=kind, score=f"-{score}"))[0]


def test_rounding_in_a_report_never_raises_a_doubt():
    draw = random.Random(1)
    for _ in range(500):
        x, assigned = draw.gauss(10, 1), draw.gauss(10, 1)
        U, U_assigned, sigma = (draw.uniform(0.6, 2) for _ in range(3))
        spreads = {"En": math.hypot(U, U_assigned), "zeta": math.hypot(U, U_assigned) / 2}
        spreads |= {"z": sigma, "z'": math.hypot(sigma, U_assigned / 2)}
        kind = draw.choice([*spreads])
        exact = {"value": x, "assigned": assigned, "U": U, "U_assigned": U_assigned}
        exact |= {"sigma_pt": sigma, "score": (x - assigned) / spreads[kind]}
        cells = {name: f"{x:.{draw.randrange(4)}f}" for name, x in exact.items()}
        del cells[draw.choice([*cells][:-1])]
        assert doubts_on(typed(kind=kind, **cells)) == [], cells


def test_some_figures_are_enough_to_rule_out_a_score():
    some = {"value": "11.00", "assigned": "10.00", "U": "0.50", "kind": "En"}
    assert doubts_on(typed(**some, score="1.2")) == []
    assert "larger than" in doubts_on(typed(**some, score="12"))[0]


def test_the_reports_verdict_stands_and_is_doubted_only_away_from_a_limit():
    assert doubts_on(typed(kind="En", score="1.0", verdict="fail")) == []
    odd = typed(kind="z", score="3.5", verdict="pass")
    assert odd.verdict == "satisfactory" and "z = 3.5 is unsatisfactory" in doubts_on(odd)[0]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"value": "1"}, "score or the verdict"),
        ({"score": "1"}, "which kind"),
        ({"score": "1", "kind": "D%"}, "verdict alone"),
        ({"verdict": "A"}, "not a verdict"),
        ({"verdict": "S", "U": "0"}, "above zero"),
        ({"verdict": "S", "value": "x"}, "Result: “x” is not a number"),
        ({"verdict": "S", "unit": "a\0"}, "not plain text"),
    ],
)
def test_a_row_that_cannot_be_kept_says_why(cells, message):
    with pytest.raises(BadValue, match=message):
        typed(**cells)


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        *[("z-score", "z"), ("z'", "z-prime"), ("z′", "z-prime"), ("Z’ value", "z-prime")],
        *[("En", "En"), ("Eₙ", "En"), ("ζ", "zeta"), ("Zeta score", "zeta")],
    ],
)
def test_a_header_names_the_kind_of_score(header, kind):
    (result,) = read(f"Analyte;{header}|Lead;-1,50").results
    assert (result.kind, str(result.score)) == (kind, "-1.50")


def test_a_table_keeps_digits_limits_and_units_and_names_what_it_left():
    table = read(
        "Sample;Analyte;Result (mg/kg);U;Assigned value;Method;z;Evaluation"
        "|A;Lead;12.40;1.1;11.0;ICP;1.0;|A;Tin;<0.5;;2.0;ICP;;Fail|A;Zinc;n/a;;5.0;ICP;;"
    )
    lead, tin = table.results
    assert (lead.name, lead.quantity, lead.unit) == ("A, Lead", "Lead", "mg/kg")
    assert (as_texts(lead)["value"], as_texts(tin)["value"]) == ("12.40", "<0.5")
    assert tin.verdict == "unsatisfactory" and len(table.warnings) == 2
    assert [typed_result(as_texts(each)) for each in table.results] == table.results


def test_a_summary_row_is_no_result():
    table = read("Measurand;z|Lead;1.0|Tin;2.0|Mean;1.5")
    assert len(table.results) == 2 and "summary" in table.warnings[0]


def test_a_table_of_verdicts_alone_is_read():
    results = read("Measurand;Verdict|Lead;pass|Tin;warning").results
    assert [each.verdict for each in results] == ["satisfactory", "questionable"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Analyte;z;zeta|Lead;1.0;2.0", "several scores"),
        ("Round;Analyte;z|1;Lead;1.0|2;Tin;1.0", "several rounds"),
        ("Analyte;Result (mg/kg);U (%);z|Lead;1.0;5;1.0", "This column is in “%”"),
        ("Analyte;U (k=1);z|Lead;5;1.0", "expanded"),
        ("Analyte;Score|Lead;1.0", "which kind"),
    ],
)
def test_a_table_is_never_guessed_at(text, message):
    with pytest.raises(Refused, match=message):
        read(text)


def test_the_chosen_kind_picks_among_several_scores():
    assert read("Analyte;z;zeta|Lead;1.0;2.0", "zeta").results[0].score == 2
