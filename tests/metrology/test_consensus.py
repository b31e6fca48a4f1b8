import math
import statistics
from collections import Counter
from fractions import Fraction
from itertools import accumulate, combinations, pairwise, product
from math import comb
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import chdtri

from metrology.consensus import (
    FEWEST,
    METHODS,
    WEIGHTED,
    NoConsensus,
    algorithm_a,
    consensus,
    subset,
)

pytestmark = pytest.mark.filterwarnings("error")

LCS = "largest-consistent-subset"
every_method = pytest.mark.parametrize("method", METHODS)
weighted_methods = pytest.mark.parametrize("method", sorted(WEIGHTED))
quick = settings(derandomize=True, max_examples=30, deadline=None)
seeds = st.integers(0, 10**6)
whole_numbers = st.lists(st.integers(-12, 12) | st.integers(-200, 200), min_size=3, max_size=14)


def simulated(seed, p=None):
    """Give results to two decimals with some outliers, of which the first two always agree."""
    random = np.random.default_rng(seed)
    p = p or random.integers(3, 25)
    x = random.normal(0, np.where(random.random(p) < 0.2, 6, 1))
    x[1] = x[0] + 0.1
    return x.round(2), random.uniform(0.3, 1.5, p)


def spreads(found):
    return [found.u, found.scale or 0, found.tau or 0]


def left_out(found):
    return tuple(i for i, inside in enumerate(found.inside) if not inside)


def iterated(x):
    """Algorithm A step by step, as ISO 13528 C.3 sets it out."""
    x = np.array(x, dtype=float)
    centre = np.median(x)
    s = 1.483 * np.median(abs(x - centre)) or x.std(ddof=1)
    for _step in range(100_000):
        clipped, before = x.clip(centre - 1.5 * s, centre + 1.5 * s), (centre, s)
        centre, s = clipped.mean(), 1.134 * clipped.std(ddof=1)
        if math.dist(before, (centre, s)) < 1e-13:
            return centre, s
    raise AssertionError("the iteration did not settle")


def q_of_whole_numbers(x):
    """The Q method of ISO 13528 C.5.2, where ties are beyond doubt."""
    counts = Counter(abs(a - b) for a, b in combinations(x, 2))
    steps = sorted({0, *counts})
    h = np.cumsum([counts[step] for step in steps]) / counts.total()
    if len(steps) == 1:
        return 0
    quartile = np.interp(0.25 + 0.75 * h[0], [0, *((a + b) / 2 for a, b in pairwise(h))], steps)
    return quartile / math.sqrt(2) / statistics.NormalDist().inv_cdf(0.625 + 0.375 * h[0])


def hampel_in_fractions(x, s):
    """The finite steps of ISO 13528 C.5.3, without rounding."""
    s, centre = Fraction(s), statistics.median(map(Fraction, x))

    def total(at):
        q = [(each - at) / s for each in x]
        sizes = [max(0, min(abs(each), Fraction(3, 2), Fraction(9, 2) - abs(each))) for each in q]
        return sum(size if each > 0 else -size for each, size in zip(q, sizes, strict=True))

    nodes = sorted({centre} | {each + s * c / 2 for each in x for c in (-9, -6, -3, 3, 6, 9)})
    points = [(node, total(node)) for node in nodes]
    roots = [node for node, psi in points if psi == 0]
    roots += [a + (b - a) * f / (f - g) for (a, f), (b, g) in pairwise(points) if f * g < 0]
    least = min(abs(root - centre) for root in roots)
    nearest = {root for root in roots if abs(root - centre) == least}
    return float(nearest.pop() if len(nearest) == 1 else centre)


def every_largest_subset(x, u):
    """Try them all, and give χ² by the indexes left out."""
    p = len(x)
    for k in range(p, 1, -1):
        members = np.array(list(combinations(range(p), k)))
        xs, ws = x[members], u[members] ** -2.0
        pairs = ws[:, :, None] * ws[:, None] * (xs[:, :, None] - xs[:, None]) ** 2
        chi2 = pairs.sum(axis=(1, 2)) / 2 / ws.sum(axis=1)
        passing = np.flatnonzero(chi2 <= chdtri(k - 1, 0.05))
        if len(passing):
            return {tuple(sorted({*range(p)} - {*members[i]})): chi2[i] for i in passing}
    return {}


@every_method
@quick
@given(seeds, st.sampled_from([0, 0.1, -273.15, 1e4]), st.sampled_from([1, -1, 0.3, -7e-30, 1e30]))
def test_an_estimate_follows_a_shift_and_a_rescaling(method, seed, shift, factor):
    x, u = simulated(seed)
    plain, moved = consensus(method, x, u), consensus(method, (x + shift) * factor, u * abs(factor))
    assert moved.value / factor - shift == approx(plain.value, abs=1e-8)
    assert np.divide(spreads(moved), abs(factor)) == approx(spreads(plain), abs=1e-8)
    assert (moved.inside, moved.ties) == (plain.inside, plain.ties)
    assert moved.chi2 == approx(plain.chi2)


@every_method
@quick
@given(seeds)
def test_the_order_of_results_changes_no_digit(method, seed):
    x, u = simulated(seed)
    order = np.random.default_rng(seed).permutation(len(x))
    plain, mixed = consensus(method, x, u), consensus(method, x[order], u[order])
    assert (mixed.value, spreads(mixed), mixed.chi2) == (plain.value, spreads(plain), plain.chi2)
    assert mixed.inside == tuple(plain.inside[i] for i in order)
    assert tuple(tuple(sorted(order[list(tie)])) for tie in mixed.ties) == plain.ties


@every_method
@pytest.mark.parametrize("value", [0.0, 0.1, -1e9 - 0.001, 1e-30, 1e30])
def test_identical_results_give_that_value_and_no_spread(method, value):
    found = consensus(method, [value] * 7, [0.3] * 7)
    assert (found.value, found.inside) == (value, (True,) * 7)
    assert spreads(found) == [approx(0.3 / 7**0.5) if method in WEIGHTED else 0, 0, 0]


@every_method
def test_a_spread_of_a_thousandth_survives_beside_a_thousand_million(method):
    x, u = simulated(1, p=20)
    plain, far = consensus(method, x, u), consensus(method, 1e9 + x / 1000, u / 1000)
    # Floats near 1e9 are 1.2e-7 apart.
    assert far.value - 1e9 == approx(plain.value / 1000, abs=3e-7)
    assert spreads(far) == approx(np.divide(spreads(plain), 1000), abs=3e-7)
    assert far.inside == plain.inside


@every_method
def test_each_method_fills_only_its_own_figures(method):
    found = consensus(method, [1, 2, 4], [1, 1, 1])
    assert (found.scale is not None) == (method in {"median", "algorithm-a", "q-hampel"})
    assert (found.tau is not None) == (method in {"dersimonian-laird", "paule-mandel"})
    for figure in (found.chi2, found.p_value, found.birge_ratio):
        assert (figure is not None) == (method in WEIGHTED)
    assert {type(each) for each in vars(found).values()} <= {float, tuple, bool, type(None)}


@pytest.mark.parametrize("method", ["median", "algorithm-a", "q-hampel"])
@pytest.mark.parametrize("blunder", [1e12, -1e12, 1e60])
def test_the_size_of_a_gross_outlier_does_not_matter(method, blunder):
    x = simulated(2, p=30)[0] / 1000
    mild, gross = (consensus(method, [*x, each]) for each in (np.sign(blunder), blunder))
    assert (gross.value, gross.scale) == approx((mild.value, mild.scale), rel=1e-12, abs=0)


@settings(quick, max_examples=100)
@given(whole_numbers | seeds.map(lambda seed: simulated(seed, p=200)[0]))
def test_algorithm_a_is_where_the_standards_iteration_ends(x):
    found = consensus("algorithm-a", x)
    assert (found.value, found.scale) == approx(iterated(x), abs=1e-8)


def test_algorithm_a_collapses_to_exactly_zero_only_when_its_iteration_would():
    collapsed = consensus("algorithm-a", [0.1] * 8 + [0.2, 7])
    assert (collapsed.value, collapsed.scale, collapsed.u) == (0.1, 0, 0)
    x = [5, 5, 5, 5, 3, 6, 9]
    assert consensus("algorithm-a", x).scale == approx(iterated(x)[1])
    assert iterated(x)[1] > 1


def test_many_measurands_at_once_are_each_as_alone():
    table = np.column_stack([simulated(seed, p=12)[0] for seed in range(5)])
    table[::3, 1], table[2:, 2], table[:, 3] = np.nan, np.nan, np.nan
    before = table.copy()
    x, s = algorithm_a(table)
    for i in (0, 1, 4):
        alone = consensus("algorithm-a", table[~np.isnan(table[:, i]), i])
        assert (x[i], s[i]) == (alone.value, alone.scale)
    assert np.isnan([x[2:4], s[2:4]]).all()
    np.testing.assert_array_equal(table, before)


def test_a_table_of_the_wrong_shape_or_with_an_infinity_is_refused():
    with pytest.raises(ValueError, match="a row for each laboratory"):
        algorithm_a([1, 2, 3])
    with pytest.raises(NoConsensus, match="must be a number"):
        algorithm_a([[1], [2], [np.inf], [np.nan]])


@settings(quick, max_examples=60)
@given(whole_numbers)
def test_q_hampel_sees_the_ties_between_decimals(whole):
    s = q_of_whole_numbers(whole)
    value = hampel_in_fractions(whole, s) if s else whole[0]
    tenths = np.array(whole) / 10
    for x, shift in [(tenths, 0), (tenths + 1e6, 1e6), (tenths + 1e6 - 1e6, 0)]:
        found = consensus("q-hampel", x)
        assert (found.value - shift, found.scale) == approx((value / 10, s / 10), abs=1e-8)


def test_means_that_differ_only_by_rounding_tie_in_the_q_method():
    found = consensus("q-hampel", [0.3, 0.1 + 0.2, 0.3, 0.1 + 0.2, 0.4, 0.6])
    assert found.scale == approx(q_of_whole_numbers([3, 3, 3, 3, 4, 6]) / 10)


def test_a_crowd_of_close_differences_is_not_taken_for_one_tie():
    x = np.random.default_rng(3).normal(0, 1e-3, 400)
    plain = consensus("q-hampel", x)
    assert consensus("q-hampel", x + 1e9).scale == approx(plain.scale, rel=1e-3)


def test_hampel_stays_at_the_median_between_two_equal_camps():
    assert consensus("q-hampel", [1, 1.1, 1.3, 101, 101.1, 101.3]).value == approx(51.15)


@pytest.mark.parametrize("method", ["dersimonian-laird", "paule-mandel"])
def test_with_equal_uncertainties_tau_is_the_excess_variance(method):
    x = [1, 4, 2, 9, 5]
    found = consensus(method, x, [0.5] * 5)
    assert (found.value, found.tau**2) == approx((4.2, statistics.variance(x) - 0.25))


@weighted_methods
@pytest.mark.parametrize("small", [1e-6, 1e-12])
def test_one_tiny_uncertainty_costs_no_digits(method, small):
    x, u = np.array([10.3, 11.9, 8.2, 10.9, 7.1, 12.4]), np.array([small, 1, 1, 1, 1, 1])
    found = consensus(method, x, u)
    inside = [(Fraction(a), Fraction(b) ** 2) for a, b in np.c_[x, u][list(found.inside)]]

    def pooled(tau2):
        mean = sum(a / (v + tau2) for a, v in inside) / sum(1 / (v + tau2) for _a, v in inside)
        return mean, sum((a - mean) ** 2 / (v + tau2) for a, v in inside)

    value, widened = pooled(Fraction(found.tau or 0) ** 2)
    assert (found.value, found.chi2) == approx((value, pooled(0)[1]), rel=1e-12)
    if method == "paule-mandel":
        assert float(widened) == approx(5, rel=1e-12)
    if method == "dersimonian-laird":
        w = [1 / v for _a, v in inside]
        slope = sum(w) - sum(each**2 for each in w) / sum(w)
        assert found.tau**2 == approx((pooled(0)[1] - 5) / slope, rel=1e-12)


@weighted_methods
def test_the_extremes_of_the_range_do_not_overflow(method):
    found = consensus(method, [-1e60, 0, 1, 1e60], [1e-60, 1e-60, 1e60, 1e-60])
    assert np.isfinite([found.value, found.chi2, *spreads(found)]).all()


@pytest.mark.parametrize("few", [2, subset.FEW])
@pytest.mark.parametrize("kind", ["smooth", "rounded", "lopsided", "scattered"])
def test_the_largest_consistent_subset_and_its_ties_are_those_of_brute_force(
    kind, few, monkeypatch
):
    # Sets small enough for brute force would otherwise never be halved.
    monkeypatch.setattr(subset, "FEW", few)
    random, with_ties = np.random.default_rng(4), 0
    for _case in range(50):
        p = random.integers(2, 12)
        x, u = random.normal(0, 20 if kind == "scattered" else 2, p), random.uniform(0.5, 1.5, p)
        if kind == "rounded":
            x, u = x.round(), random.choice([0.5, 1], p)
        if kind == "lopsided":
            u = 10 ** random.uniform(-6, 1, p)
        expected = every_largest_subset(x, u)
        if not expected:
            with pytest.raises(NoConsensus, match="no two results agree"):
                consensus(LCS, x, u)
            continue
        found = consensus(LCS, x, u)
        listed = [left_out(found), *found.ties]
        assert len(set(listed)) == len(listed)
        assert [expected[each] for each in listed] == approx(sorted(expected.values())[:11])
        assert found.more_ties == (len(expected) > 11)
        with_ties += bool(found.ties)
    assert with_ties >= 3


def test_among_many_equal_uncertainties_the_subset_is_the_best_run_of_neighbours():
    x = np.sort(np.random.default_rng(5).normal(0, 2, 300))
    for k in range(300, 1, -1):
        chi2 = k * np.lib.stride_tricks.sliding_window_view(x, k).var(axis=1)
        if chi2.min() <= chdtri(k - 1, 0.05):
            break
    found = consensus(LCS, x, np.ones(300))
    assert np.flatnonzero(found.inside).tolist() == [*range(chi2.argmin(), chi2.argmin() + k)]


def test_equal_chi2_goes_to_the_smaller_uncertainty_and_then_the_lower_value():
    assert consensus(LCS, [0, 2, 50, 51], [1, 1, 0.5, 0.5]).value == 50.5
    for x in ([0.1, 0.3, 0.5], [0.5, 0.3, 0.1], [10.1, 10.3, 10.5], [0.7, 0.9, 1.1]):
        found = consensus(LCS, x, [0.1] * 3)
        assert (left_out(found), found.ties) == ((x.index(max(x)),), ((x.index(min(x)),),))


def test_only_ten_of_countless_ties_are_listed():
    found = consensus(LCS, [0] * 50 + [3] * 50, [1] * 100)
    assert (len(set(found.ties)), found.more_ties) == (10, True)
    assert {len(tie) for tie in found.ties} == {len(left_out(found))}


@every_method
def test_too_few_results_are_refused(method):
    fewest = FEWEST[method]
    assert consensus(method, [1] * fewest, [1] * fewest).value == 1
    for p, words in [(0, "are none"), (1, "is 1"), (2, "are 2")][:fewest]:
        with pytest.raises(NoConsensus, match=f"at least {fewest} results, and there {words}$"):
            consensus(method, [1] * p, [1] * p)


@every_method
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, 1e200])
def test_a_result_that_is_no_usable_number_is_refused(method, bad):
    with pytest.raises(NoConsensus, match="every result must be a number"):
        consensus(method, [1, bad, 2], [1, 1, 1])


def test_results_whose_squares_would_vanish_are_refused():
    with pytest.raises(NoConsensus, match="smaller unit"):
        consensus("mean", [1e-200, 2e-200])


@weighted_methods
@pytest.mark.parametrize(
    ("u", "message"),
    [
        (None, "an uncertainty for every result"),
        ([1], "an uncertainty for every result"),
        ([1, None], "an uncertainty for every result"),
        ([1, math.nan], "an uncertainty for every result"),
        ([1, 0], "above zero"),
        ([1, -1], "above zero"),
        ([1, math.inf], "must be between"),
        ([1, 1e-200], "must be between"),
    ],
)
def test_a_weighted_method_refuses_an_unusable_uncertainty(method, u, message):
    with pytest.raises(NoConsensus, match=message):
        consensus(method, [1, 2], u)


def test_an_unknown_method_or_scale_is_refused():
    with pytest.raises(ValueError, match="one of mean, median"):
        consensus("mode", [1, 2, 3])
    with pytest.raises(ValueError, match="MADe or nIQR"):
        consensus("median", [1, 2, 3], median_scale="IQR")


def q_of_replicates(laboratories):
    """ISO 13528's formulas C.23 to C.25, with every difference listed."""
    weights = Counter()
    for one, other in combinations(laboratories, 2):
        for a, b in product(one, other):
            weights[abs(a - b)] += Fraction(1, len(one) * len(other) * comb(len(laboratories), 2))
    steps = sorted({0, *weights})
    H = list(accumulate(weights[step] for step in steps))
    if H[0] == 1:
        return 0.0
    G = [0, *(float(a + b) / 2 for a, b in pairwise(H))]
    quartile = np.interp(0.25 + 0.75 * float(H[0]), G, steps)
    return quartile / (2**0.5 * NormalDist().inv_cdf(0.625 + 0.375 * float(H[0])))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.lists(st.integers(-40, 40), min_size=1, max_size=4), min_size=3, max_size=9))
def test_the_q_method_weighs_every_pair_of_laboratories_alike(whole):
    tenths = [[25 + x / 10 for x in each] for each in whole]
    found = consensus("q-hampel", [np.mean(each) for each in tenths], replicates=tenths)
    assert found.scale == approx(q_of_replicates(whole) / 10, rel=1e-9)
