"""The drift in a pilot's results, and the advice and comparison of methods in key comparisons."""

import math
from decimal import Decimal
from random import Random

import pytest
from msgspec.structs import replace
from pytest import approx

from ilc.core.evaluate import cases, evaluate
from ilc.evaluation.method_choice.advice import advice_on
from ilc.evaluation.method_choice.comparison import outcomes_of, side_by_side
from ilc.evaluation.pilot_drift import drifts, ignored_drifts
from ilc.evaluation.warnings import staff_warnings
from ilc.issuing.weak_figures import cautions_on_figures
from tests.key_comparison import gauge_blocks, inputs_of, measured
from tests.shown import shown

OTHERS = [measured("A", "99", "4", "2022-01-01"), measured("B", "98", "4", "2023-01-01")]
LOOPS = [
    *OTHERS,
    measured("A", "50", "4", "2023-01-01", 1),
    measured("C", "51", "4", "2024-01-01", 1),
]
IGNORED = "show a drift that the method in use ignores"


def piloted(last, **more):
    """The pilot measures at the start, and four years of 365.25 days later."""
    first = measured("P", "100", "2", "2021-01-01", **more)
    return [first, measured("P", last, "2", "2025-01-01", **more), *OTHERS]


def case_of(rows, method="weighted-mean", pilot="P", **scheme):
    return cases(inputs_of(rows, method, pilot, **scheme))[0]


def shown_of(rows, method="weighted-mean", pilot="P", kind="sequential"):
    inputs = inputs_of(rows, method, pilot)
    return shown(evaluate(replace(inputs, plan=replace(inputs.plan, kind=kind))))[1][0]


def advice_of(*args, **options):
    one = shown_of(*args, **options)
    return advice_on(one, outcomes_of(one))


def test_what_the_pilots_results_share_cancels_from_the_drift():
    for rows, scheme, u_difference in [
        (piloted("96"), {}, 1),
        (piloted("96"), {"correlation": Decimal(0)}, math.sqrt(2)),
        (piloted("96", u_shared=Decimal("0.8")), {}, 0.6 * math.sqrt(2)),
    ]:
        (found,) = drifts(case_of(rows, **scheme))
        assert (found.per_year, found.U) == approx((-1, 2 * u_difference / 4))


def test_a_drift_counts_from_its_expanded_uncertainty_on():
    assert not ignored_drifts(case_of(piloted("98.01")))
    assert ignored_drifts(case_of(piloted("97.99")))


@pytest.mark.parametrize("method", ["least-squares-drift", "reference-laboratory"])
def test_a_method_that_follows_the_item_ignores_nothing(method):
    assert not ignored_drifts(case_of(piloted("90"), method))


def test_only_the_pilots_usable_results_of_one_specimen_show_a_drift():
    first, last, *others = piloted("90")
    changes = [{"left_out": "Dropped."}, {"loop": 1}, {"specimen": 1}, {"day": None}, {"U": None}]
    for change in changes:
        assert not drifts(case_of([first, replace(last, **change), *others]))
    assert not drifts(case_of(piloted("90"), pilot="A"))
    assert drifts(case_of(piloted("90"), pilot=""))[0].code == "P"


def test_each_specimen_has_the_drift_that_was_supplied_with_the_gauge_blocks():
    found = ignored_drifts(case_of(gauge_blocks(), "least-squares", "PILOT"))
    assert [each.per_year for each in found] == approx([-50.938357, -55.136006], abs=1e-6)


def test_the_staff_hear_of_it_in_the_evaluation_the_advice_and_before_issuing():
    one = shown_of(piloted("96"))
    for said in (staff_warnings(one.snapshot, [one]), cautions_on_figures(one.snapshot)):
        (warning,) = [each.replace("\xa0", " ") for each in said if IGNORED in each]
        assert warning.endswith("Length: (−1.00 ± 0.50) nm a year.")
    advice = advice_of(piloted("96"))
    assert advice.method == "least-squares-drift" and "ignores that drift" in advice.cautions[0]
    followed = shown_of(piloted("96"), "least-squares-drift")
    assert IGNORED not in " ".join(cautions_on_figures(followed.snapshot))
    assert not advice_of(piloted("96"), "least-squares-drift").cautions


def test_the_staff_are_told_whose_figures_are_at_fault():
    one = shown_of(piloted("96", u_shared=Decimal(1)))
    for said in (staff_warnings(one.snapshot, [one]), cautions_on_figures(one.snapshot)):
        assert any(each.endswith("not shared (P).") for each in said)


@pytest.mark.parametrize(
    ("rows", "in_use", "advised"),
    [
        (piloted("99.5"), "weighted-mean", "weighted-mean"),
        (piloted("99.5"), "least-squares-drift", "weighted-mean"),
        (piloted("90"), "least-squares-pilot", "least-squares-pilot-drift"),
        (LOOPS, "weighted-mean", "least-squares"),
        (LOOPS, "least-squares-pilot", "least-squares"),
        ([replace(each, U=None) for each in LOOPS], "median", ""),
    ],
)
def test_least_squares_is_advised_for_loops_and_drift(rows, in_use, advised):
    assert advice_of(rows, in_use).method == advised


def fits_compared(*args, **options):
    keys = outcomes_of(shown_of(*args, **options))
    return {key.removeprefix("least-squares") for key in keys if key.startswith("least")}


def test_only_the_fits_that_suit_the_round_are_compared():
    undated = [replace(each, day=None) for each in OTHERS]
    assert fits_compared(undated, pilot="") == set()
    assert fits_compared(undated, "least-squares", pilot="") == {""}
    assert fits_compared(OTHERS, pilot="", kind="simultaneous") == set()
    assert fits_compared(OTHERS, pilot="") == {"-drift"}
    assert fits_compared(piloted("99")) == {"-drift", "-pilot", "-pilot-drift"}
    assert fits_compared(LOOPS, pilot="") == {"", "-drift"}


def table_of(one):
    table = side_by_side(one, outcomes_of(one), "")
    return {row.cells[0].text: row for row in table.rows}, " ".join(map(str, table.notes))


def test_methods_that_cannot_link_loops_are_named_once():
    rows, notes = table_of(shown_of(gauge_blocks(), "least-squares-drift", "PILOT"))
    assert "Median" not in rows and notes.count("several specimens") == 1
    assert rows["Least squares"].cells[1].text == "by specimen"
    assert rows["Least squares with linear drift"].cells[1].text == "by date"


def test_the_hierarchical_models_are_compared_unless_that_would_be_slow():
    random = Random(1)
    results = [
        measured(str(n), f"{random.gauss(0, 2):.2f}", "2", dof=Decimal(9)) for n in range(90)
    ]
    assert table_of(shown_of(results[:9]))[1].count("interval is from") == 2
    compared = outcomes_of(shown_of(results, "hierarchical-gauss"))
    assert compared["hierarchical-gauss"].evaluated.assigned
    assert "takes too long" in str(compared["hierarchical-laplace"].evaluated.problem)


def test_a_gross_error_that_passes_among_three_is_pointed_out():
    rows = [measured(code, x, "2") for code, x in zip("ABC", ["1", "2", "1000"], strict=True)]
    assert "can hide even a gross mistake" in " ".join(
        advice_of(rows, "hierarchical-gauss").cautions
    )
    agreeing = [*rows[:2], measured("C", "1.5", "2")]
    assert not advice_of(agreeing, "hierarchical-gauss").cautions
