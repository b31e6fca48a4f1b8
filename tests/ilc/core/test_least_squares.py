"""Least squares and repeated measurements, through the engine."""

import json
from datetime import date
from decimal import Decimal

import pytest

from tests.key_comparison import LOOPS, gauge_blocks, inputs_of, measured, only


@pytest.mark.parametrize(
    ("case", "method"),
    [("everyone", "least-squares-drift"), ("pilot only", "least-squares-pilot-drift")],
)
def test_the_simulated_gauge_blocks_come_out(case, method):
    expected = json.loads((LOOPS / "expected.json").read_text())[case]
    found = only(inputs_of(gauge_blocks(), method, pilot="PILOT"))
    assert found.fit.chi2 == pytest.approx(expected["chi2"], abs=1e-5)
    assert found.fit.start == date(2025, 6, 2)
    for specimen, answer in zip(found.fit.specimens, expected["specimens"].values(), strict=True):
        assert specimen.value == pytest.approx(answer["value"], abs=1e-6)
        assert specimen.drift == pytest.approx(answer["drift_per_year"], abs=1e-6)
    scored = {s.code: (s.deviation, s.U_deviation) for s in found.scores if s.verdict}
    assert scored == {
        lab: pytest.approx((each["deviation"], each["U_deviation"]), abs=1e-6)
        for lab, each in expected["laboratories"].items()
    }
    assert len(found.residuals) == 18
    assert found.reveals_date


def test_a_pilot_counts_once_in_a_weighted_mean():
    # Three results with u = 1 and r = 0.5 have a mean with u² = (1 + 2r)/3 = 2/3.
    rows = [measured("P", x, "2") for x in ("9", "10", "11")] + [measured("A", "15", "2")]
    found = only(inputs_of(rows, "weighted-mean"))
    assert found.assigned.results == 2
    assert found.assigned.value == pytest.approx((1.5 * 10 + 15) / 2.5)
    assert [each.code for each in found.scores] == ["P", "A"]
    assert [each.weight for each in found.residuals] == pytest.approx([1 / 3] * 3 + [1])
    by_fit = only(inputs_of(rows, "least-squares"))
    for one, other in zip(found.scores, by_fit.scores, strict=True):
        assert (one.deviation, one.U_deviation) == pytest.approx(
            (other.deviation, other.U_deviation)
        )


def test_a_large_value_keeps_its_last_digits():
    rows = [measured(c, f"1000000000000.00{n}", "0.002") for n, c in enumerate("ABC", 1)]
    found = only(inputs_of(rows, "least-squares"))
    assert [s.deviation for s in found.scores] == pytest.approx([-0.001, 0, 0.001], abs=1e-15)


A, B = measured("A", "1", "2", "2025-01-01"), measured("B", "2", "2", "2025-02-01")
FAULTS = {
    "one date": (
        [A, B, measured("A", "5", "2", "2025-03-01", loop=1)],
        {"method": "least-squares-drift"},
        "the drift of specimen B needs results in the fit from two dates",
    ),
    "no link to the pilot": (
        [A, measured("B", "5", "2", loop=1)],
        {"method": "least-squares-pilot", "pilot": "A"},
        "the pilot has not measured specimen B, so nothing links it",
    ),
    "no pilot": ([A, B], {"method": "least-squares-pilot"}, "no laboratory is the pilot"),
    "no date": (
        [A, B, measured("C", "5", "2")],
        {"method": "least-squares-drift"},
        "the drift needs the date of every result, and one has none (C)",
    ),
    "r": (
        [A, A, B],
        {"method": "least-squares", "correlation": Decimal(1)},
        "the correlation r must be at least 0 and below 1, and is 1.0",
    ),
    "shared part": (
        [measured("A", "1", "2", u_shared=Decimal("1.1")), B],
        {"method": "least-squares"},
        "a laboratory states a shared part of u that is larger than u itself (A)",
    ),
    "all shared": (
        [measured("A", "1", "2", u_shared=Decimal(1))] * 2 + [B],
        {"method": "weighted-mean"},
        "make no covariance matrix, as they leave no part of u that is not shared (A)",
    ),
    "loops under a consensus": (
        [A, measured("B", "5", "2", loop=1)],
        {"method": "weighted-mean"},
        "only least squares or a reference laboratory can link",
    ),
}


@pytest.mark.parametrize(("rows", "options", "message"), FAULTS.values(), ids=FAULTS)
def test_what_is_missing_is_named(rows, options, message):
    found = only(inputs_of(rows, **options))
    assert found.problem.in_full().endswith(message)
    assert "(" not in str(found.problem)
    assert not any(each.verdict for each in found.scores)


def test_a_loop_that_nobody_links_is_marked():
    rows = [A, B, measured("C", "5", "2", loop=1), measured("D", "6", "2", loop=1)]
    found = only(inputs_of(rows, "least-squares"))
    assert [each.is_linked for each in found.fit.specimens] == [True, False]
    linked = only(inputs_of([*rows, measured("A", "5", "2", loop=1)], "least-squares"))
    assert all(each.is_linked for each in linked.fit.specimens)
