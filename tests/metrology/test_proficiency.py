from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from metrology.consensus import METHODS
from metrology.proficiency import Result, Rules, assess, between
from metrology.sigma_pt import NoSigma, horwitz, mass_fraction
from tests.metrology.test_published_consensus import KEY_COMPARISONS, key_comparison, peers, rows_of

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(derandomize=True, max_examples=15, deadline=None)
rounds = st.lists(
    st.tuples(st.integers(-60, 60), st.integers(10, 90), st.sampled_from([True] * 4 + [False])),
    min_size=3,
    max_size=9,
)
FREE_OF_UNITS = ["z", "z_prime", "zeta", "En"]


def results_of(*values, U=None):
    return [Result(Decimal(value), U) for value in values]


def placed(rows, shift=0, factor=1):
    factor = Decimal(factor)
    return [Result(shift + factor * x, float(abs(factor) * U), include=keep) for x, U, keep in rows]


def figures(scores, sign=1):
    return [
        None if (x := getattr(s, key)) is None else sign * x
        for s in scores
        for key in FREE_OF_UNITS
    ]


def test_the_mercury_scores_of_iso_13528_e4():
    rows = rows_of("iso13528_e4_mercury")
    # The standard takes every U as it stands, also where k is 1.732.
    results = [Result(Decimal(r["value"]), float(r["U"]), float(r["k"]), coverage=95) for r in rows]
    rules = Rules("certified", sigma_rule="fixed", sigma=0.0066)
    found = assess(results, rules, results_of("0.044", U=0.0082))
    derived = peers("iso13528_e4_mercury")["derived_scores"]
    for scores, row, theirs in zip(found.scores, rows, derived, strict=True):
        for key in FREE_OF_UNITS:
            assert getattr(scores, key) == approx(float(row[f"pub_{key}"]), abs=0.00501)
            assert getattr(scores, key) == approx(theirs[key], abs=1e-9)
        printed = float(row["pub_D_percent"]), float(row["pub_PA"])
        assert (scores.percent, scores.P_A) == approx(printed, abs=0.0501)


@pytest.mark.parametrize("name", KEY_COMPARISONS)
def test_degrees_of_equivalence_allow_for_a_result_s_own_part(name):
    for which, peer in peers(name).items():
        _labs, x, u = key_comparison(name, which)
        results = [Result(Decimal(repr(a)), b, 1) for a, b in zip(x, u, strict=True)]
        found = assess(results, Rules("weighted-mean", "En", "none"))
        for ours, theirs in zip(found.scores, peer["derived_doe_all_included"], strict=True):
            expected = theirs["d"], theirs["U_d"], theirs["En"]
            assert (ours.deviation, ours.U_deviation, ours.En) == approx(expected, rel=1e-8)


def test_tau_widens_degrees_of_equivalence_inside_outside_and_in_pairs():
    # Q = 8 gives τ² = 7, and u² = (1 + 7)/2 for the reference value.
    results = [*results_of(0, 4, U=2), Result(Decimal(9), 2, include=False)]
    found = assess(results, Rules("dersimonian-laird", "equivalence", "none"))
    assert [s.U_deviation for s in found.scores] == approx([4, 4, 2 * 12**0.5])
    assert between(*results[:2], found.assigned.consensus.tau) == approx((-4, 8))


@pytest.mark.parametrize("method", METHODS)
@quick
@given(rounds, st.sampled_from([(1000, 1), (0, "1e-9"), (7, -3), (10**9, "1e-3")]))
def test_scores_ignore_a_shift_and_a_change_of_unit(method, rows, change):
    shift, factor = change
    before, after = (assess(placed(rows, *how), Rules(method)) for how in [(), change])
    assert bool(before.assigned) == bool(after.assigned)
    if before.assigned and not before.assigned.consensus.ties:
        sign = -1 if float(factor) < 0 else 1
        assert figures(after.scores) == approx(figures(before.scores, sign), abs=1e-7)
        expected = shift + float(factor) * before.assigned.value
        assert after.assigned.value == approx(expected, rel=1e-15, abs=abs(float(factor)) * 1e-7)


@pytest.mark.parametrize("method", METHODS)
@quick
@given(rounds)
def test_scores_ignore_the_order(method, rows):
    forwards, backwards = (assess(placed(each), Rules(method)) for each in (rows, rows[::-1]))
    assert forwards.scores == backwards.scores[::-1]


@pytest.mark.parametrize("method", METHODS)
def test_identical_results_get_no_z_and_pass_by_En(method):
    results = results_of(*["0.1"] * 5, U=0.2)
    by_z, by_En = assess(results, Rules(method)), assess(results, Rules(method, "En"))
    assert by_z.assigned.value == 0.1 and "identical" in by_z.cause
    assert {(s.z, s.verdict) for s in by_z.scores} == {(None, None)}
    assert {(s.En, s.verdict) for s in by_En.scores} == {(0, "satisfactory")}


@pytest.mark.parametrize("method", ["certified", "mean", "weighted-mean", "algorithm-a"])
def test_an_assigned_value_of_zero_gives_no_relative_scores(method):
    rules = Rules(method, sigma_rule="relative", sigma=5)
    found = assess(results_of("0.1", "0.2", "-0.3", U=1), rules, results_of(0, U=1))
    assert found.assigned.value == 0 and "which is zero" in found.cause
    assert {(s.z, s.percent) for s in found.scores} == {(None, None)}


def test_a_certified_value_keeps_its_digits_whatever_the_results():
    found = assess(results_of("4.4e15"), Rules("certified"), results_of("0.044", U=0.01))
    assert found.assigned.value == 0.044


@pytest.mark.parametrize(
    ("value", "unit", "per_cent"),
    # Horwitz's own landmarks, then Thompson's two ends.
    [(1, "mg/kg", 16), (100, "ppm", 8), (1, "g/100 g", 4), (10, "µg/kg", 22), (25, "%", 2)],
)
def test_horwitz_gives_the_known_relative_deviations(value, unit, per_cent):
    assert 100 * horwitz(value, unit) / value == approx(per_cent, rel=1e-3)


@quick
@given(st.floats(1e-12, 0.99))
def test_horwitz_is_the_same_in_any_unit(c):
    for unit in ("%", "mg/kg", "ng/g", "mg/100g"):
        factor = mass_fraction(unit)
        assert horwitz(c / factor, unit) * factor == approx(horwitz(c, "g/g"), rel=2e-3)


@pytest.mark.parametrize(("value", "unit"), [(1, "mg/L"), (1, ""), (0, "%"), (-1, "%"), (101, "%")])
def test_horwitz_takes_only_a_mass_fraction(value, unit):
    with pytest.raises(NoSigma, match="mass fraction"):
        horwitz(value, unit)
