import csv
import json
from collections import defaultdict
from math import inf, nan, sqrt
from statistics import fmean, stdev

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from metrology.precision import NoPrecision, algorithm_s, precision
from tests.reference_data import reference_data

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(derandomize=True, max_examples=40, deadline=None)
result = st.integers(-500, 500)
studies = st.builds(
    lambda replicated, others: replicated + others,
    st.lists(st.lists(result, min_size=2, max_size=4), min_size=2, max_size=8),
    st.lists(st.lists(result, min_size=1, max_size=1), max_size=2),
)
GRUBBS = ["low", "high", "double_low", "double_high"]


def rows(name):
    return list(csv.DictReader(reference_data(f"comparisons/{name}.csv").decode().splitlines()))


def peer(name):
    return json.loads(reference_data("comparisons/peer_answers.json"))["datasets"][name]


def cells_of(name, level, retained=False):
    cells = defaultdict(list)
    for row in rows(name):
        if "Lab" in row:
            if row[level]:
                cells[row["Lab"]].append(float(row[level]))
        elif row["level"] == level and not (retained and row["retained"] == "false"):
            cells[row["lab"]].append(float(row["value"]))
    return cells


def named(found):
    return {test.name: test for test in found.tests}


def around(means):
    return [[mean - 1, mean + 1] for mean in means]


def agrees_with_peer(cells, answer):
    found = precision(list(cells.values()))
    for key in ["p", "m", "s_r", "s_R"]:
        assert getattr(found, key) == approx(answer[key], rel=1e-9)
    for key, ours in [("mandel_h", found.h), ("mandel_k", found.k)]:
        theirs = [answer[key].get(lab) for lab in cells]
        assert list(ours) == approx(theirs, abs=1e-9)
    critical = answer["mandel_critical"]
    assert [found.n, found.h_5, found.h_1, found.k_5, found.k_1] == approx(
        [critical[key] for key in ["n", "h_5pct", "h_1pct", "k_5pct", "k_1pct"]], rel=1e-9
    )
    assert [test.statistic for test in found.tests] == approx(
        [answer["derived_cochran"], *(answer["derived_grubbs"][key] for key in GRUBBS)], rel=1e-9
    )


@pytest.mark.parametrize("name", ["astm_e691_glucose", "metrology_rmstudy"])
def test_studies_agree_with_r(name):
    for level, answer in peer(name).items():
        agrees_with_peer(cells_of(name, level), answer)


@pytest.mark.parametrize("name", ["iso5725_sulfur_coal", "iso5725_pitch", "iso5725_creosote"])
def test_iso_examples_agree_with_r_before_and_after_exclusions(name):
    for level, answers in peer(name).items():
        if (name, level) == ("iso5725_pitch", "2"):
            # The peer takes laboratory 5's lone result, 97.2, for its standard deviation.
            # So k is compared with the peer's for the other fifteen.
            every, others = answers["all"], answers["retained"]
            every["mandel_k"] = others["mandel_k"]
            for key in ["k_5pct", "k_1pct"]:
                every["mandel_critical"][key] = others["mandel_critical"][key]
        agrees_with_peer(cells_of(name, level), answers["all"])
        agrees_with_peer(cells_of(name, level, retained=True), answers["retained"])


def as_printed(text):
    return approx(float(text), abs=0.5001 * 10 ** -len(text.partition(".")[2]))


def test_iso_examples_give_the_printed_precision():
    for row in rows("iso5725_published"):
        cells = cells_of(f"iso5725_{row['dataset']}", row["level"], retained=True)
        found = precision(list(cells.values()))
        if (row["dataset"], row["level"]) == ("pitch", "4"):
            row["s_R"] = "1.9175"  # misprinted as 1.915
        for key in ["p", "m", "s_r", "s_R"]:
            assert getattr(found, key) == as_printed(row[key]), (row, key)


def as_recorded(cell):
    """A pair with the cell's mean and standard deviation, each rounded to three decimals."""
    mean, s = round(fmean(cell) + 1e-12, 3), round(stdev(cell), 3)
    return [mean - s / sqrt(2), mean + s / sqrt(2)]


def test_iso_examples_give_the_printed_test_statistics():
    for row in rows("iso5725_published"):
        cells = list(cells_of(f"iso5725_{row['dataset']}", row["level"]).values())
        if row["dataset"] == "sulfur_coal":  # the standard works on from its rounded forms
            cells = [as_recorded(cell) for cell in cells]
        for test in precision(cells).tests:
            if row[test.name]:
                assert test.statistic == as_printed(row[test.name]), (row, test.name)


def test_creosote_laboratory_1_is_an_outlier_at_levels_3_and_4():
    for level in "34":
        test = named(precision(list(cells_of("iso5725_creosote", level).values())))["grubbs_high"]
        assert (test.cells, test.finding) == ((0,), "outlier")


def test_algorithm_s_gives_the_published_value():
    found = algorithm_s([float(row["sd"]) for row in rows("iso13528_e13_replicates")], 3)
    assert found == as_printed("0.34")
    assert found == approx(peer("iso13528_e13_replicates")["metRology_algS"], rel=1e-4)


@quick
@given(st.lists(st.integers(1, 1000), min_size=1, max_size=20), st.integers(1, 9))
def test_algorithm_s_is_where_the_iteration_rests(w, dof):
    eta = sqrt(stats.chi2.ppf(0.9, dof) / dof)
    clipped_mean = integrate.quad(lambda x: stats.chi2.sf(x * dof, dof), 0, eta**2, epsabs=1e-5)[0]
    found = algorithm_s(w, dof)
    assert found > 0
    step = sqrt(fmean(min(x, eta * found) ** 2 for x in w) / clipped_mean)
    assert found == approx(step, rel=1e-5)


def test_the_robust_repeatability_ignores_how_wild_one_cell_is():
    wild, wilder = (precision([*around(range(9)), [0, size]]) for size in (100, 1e6))
    assert wild.robust_s_r == wilder.robust_s_r < 2 < wild.s_r


def test_there_is_no_robust_repeatability_when_most_cells_have_no_spread():
    assert precision([[1, 1], [2, 2], [3, 3], [4, 4], [5, 6]]).robust_s_r is None


@pytest.mark.parametrize(
    ("p", "name", "at_5", "at_1", "within"),
    [
        (8, "cochran", 0.680, 0.794, 0.001),
        (8, "grubbs_low", 2.126, 2.274, 0.001),
        (10, "grubbs_high", 2.290, 2.482, 0.001),
        (8, "grubbs_double_low", 0.1101, 0.0563, 0.001),
        (15, "grubbs_double_high", 0.3367, 0.2530, 0.001),
        (40, "grubbs_double_high", 0.6445, 0.5862, 0.001),
    ],
)
def test_critical_values_are_those_of_the_printed_tables(p, name, at_5, at_1, within):
    test = named(precision(around(range(p))))[name]
    assert (test.critical_5, test.critical_1) == approx((at_5, at_1), abs=within)


@pytest.mark.parametrize("p", [5, 6, 7, 12, 100])
def test_chance_alone_crosses_the_critical_values_at_their_stated_rates(p):
    random = np.random.default_rng(p)
    x = np.sort(random.standard_normal((40_000, p)))
    variances = random.chisquare(1, x.shape)
    tests = named(precision(around(range(p))))
    for name, statistic, sign, sides in [
        ("cochran", variances.max(1) / variances.sum(1), 1, 1),
        ("grubbs_high", (x[:, -1] - x.mean(1)) / x.std(1, ddof=1), 1, 2),
        ("grubbs_double_low", x[:, 2:].var(1) * (p - 2) / (x.var(1) * p), -1, 2),
    ]:
        test = tests[name]
        assert sides * np.mean(sign * statistic > sign * test.critical_5) == approx(0.05, rel=0.1)
        assert sides * np.mean(sign * statistic > sign * test.critical_1) == approx(0.01, rel=0.25)


@pytest.mark.parametrize(("last", "finding"), [(8, "correct"), (16, "straggler"), (30, "outlier")])
def test_a_mean_is_judged_at_both_levels(last, finding):
    test = named(precision(around([1, 2, 3, 4, 5, 6, 7, last])))["grubbs_high"]
    assert (test.cells, test.finding) == ((7,), finding)


@pytest.mark.parametrize(("low", "finding"), [(0, "correct"), (-9, "straggler"), (-30, "outlier")])
def test_the_double_test_finds_a_pair_that_masks_itself(low, finding):
    tests = named(precision(around([1, low, 2, 3, 4, 5, 6, low - 1])))
    assert tests["grubbs_low"].finding == "correct"
    double = tests["grubbs_double_low"]
    assert (double.cells, double.finding) == ((7, 1), finding)


def test_a_single_result_has_no_k_and_keeps_the_others_in_their_places():
    found = precision([[5], [6], [7], [8], [1, 2], [3, 4], [0, 90]])
    assert (found.p, found.n, found.k[:4]) == (7, 2, (None,) * 4)
    assert None not in found.h
    assert (found.tests[0].cells, found.tests[0].finding) == ((6,), "outlier")
    assert found.k_5 == precision(around(range(3))).k_5


def test_tests_need_enough_cells():
    assert [len(precision(around(range(p))).tests) for p in (2, 3, 4)] == [1, 3, 5]
    assert precision(around([1, 2])).h_5 is None


def test_only_the_double_test_gives_no_finding_beyond_5000_cells():
    assert None not in [test.finding for test in precision(around(range(5000))).tests]
    findings = [test.finding for test in precision(around(range(5001))).tests]
    assert findings == ["correct"] * 3 + [None] * 2


@pytest.mark.parametrize("value", [0, 0.1, 1e9 + 0.001])
def test_identical_results_have_no_spread_and_no_outliers(value):
    found = precision([[value] * n for n in (2, 3, 3, 7)])
    assert (found.m, found.s_r, found.s_L, found.s_R, found.robust_s_r) == (value, 0, 0, 0, 0)
    assert (found.h, found.k, found.tests) == ((None,) * 4, (None,) * 4, ())


def test_means_that_differ_by_rounding_noise_are_equal():
    found = precision([[0.15, 0.15]] * 8 + [[0.1, 0.2], [0.05 * 3, 0.05 * 3]])
    assert (found.h, found.s_L, list(named(found))) == ((None,) * 10, 0, ["cochran"])


def test_replicates_that_differ_by_rounding_noise_are_equal():
    found = precision([[0.3, 0.1 + 0.2], [0.4, 0.4], [0.5, 0.5]])
    assert (found.s_r, found.k, found.s_R) == (0, (None,) * 3, approx(0.1))
    assert "cochran" not in named(found)


def figures(found, unit=1):
    spreads = [found.s_r, found.s_L, found.s_R, found.robust_s_r]
    return [s and s / unit for s in spreads] + [test.statistic for test in found.tests]


@quick
@given(studies, st.sampled_from([(10**12, -3), (-70, 0), (0, -200), (3, 200)]))
def test_precision_follows_a_shift_and_a_change_of_unit(cells, change):
    shift, power = change
    plain = precision(cells)
    moved = precision([[float(f"{x + shift}e{power}") for x in cell] for cell in cells])
    assert moved.m / 10.0**power == approx(plain.m + shift, rel=1e-14, abs=1e-12)
    assert figures(moved, 10.0**power) == approx(figures(plain), abs=1e-9)
    assert moved.h + moved.k == approx(plain.h + plain.k, abs=1e-9)


@quick
@given(studies, st.data())
def test_precision_ignores_order(cells, data):
    order = data.draw(st.permutations(range(len(cells))))
    plain, mixed = precision(cells), precision([cells[i][::-1] for i in order])
    assert (mixed.m, mixed.n, mixed.h) == (plain.m, plain.n, tuple(plain.h[i] for i in order))
    assert list(mixed.k) == approx([plain.k[i] for i in order])
    assert figures(mixed) == approx(figures(plain))


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([[1, 2]], "fewer than two laboratories have results"),
        ([[1, 2], [3], [4]], "fewer than two laboratories reported replicates"),
        ([[1, 2], [3, 4], []], "has no results"),
        ([[1, 2], [3, nan]], "not a number"),
        ([[1, 2], [3, inf]], "too large"),
    ],
)
def test_unusable_results_are_refused_with_the_cause(cells, cause):
    with pytest.raises(NoPrecision, match=cause):
        precision(cells)


@pytest.mark.parametrize(("w", "dof"), [([], 1), ([1], 0), ([-1], 1), ([nan], 1)])
def test_algorithm_s_refuses_what_is_no_standard_deviation(w, dof):
    with pytest.raises(NoPrecision):
        algorithm_s(w, dof)
