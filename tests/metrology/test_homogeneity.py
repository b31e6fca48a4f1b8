from collections import defaultdict
from math import nan, sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from metrology.homogeneity import NoStudy, homogeneity, stability
from tests.metrology.test_precision import around, as_printed, peer, quick, result, rows

pytestmark = pytest.mark.filterwarnings("error")
studies = st.integers(2, 4).flatmap(
    lambda m: st.lists(st.lists(result, min_size=m, max_size=m), min_size=2, max_size=8)
)
ARSENIC_SIGMA = 0.15 * 0.18715


def arsenic(study):
    items = defaultdict(list)
    for row in rows("iso13528_e2_arsenic"):
        if row["study"] == study:
            items[row["item"]].append(float(row["value"]))
    return list(items.values())


def test_arsenic_is_as_homogeneous_as_published():
    found = homogeneity(arsenic("homogeneity"), ARSENIC_SIGMA)
    printed = {"mean": "0.18715", "s_x": "0.00398", "s_w": "0.00556", "s_s": "0.00060"}
    for key, text in printed.items():
        assert getattr(found, key) == as_printed(text)
        assert getattr(found, key) == approx(peer("iso13528_e2_arsenic")[key], rel=1e-9)
    assert (found.g, found.m, found.limit) == (10, 2, as_printed("0.00842"))
    assert found.passes is found.passes_expanded is found.precise_enough is True


def test_arsenic_is_as_stable_as_published():
    found = stability(arsenic("homogeneity"), arsenic("stability"), ARSENIC_SIGMA)
    assert found.mean_after == approx(peer("iso13528_e2_arsenic")["stability_mean"])
    assert (found.difference, found.passes) == (as_printed("0.00660"), True)


@pytest.mark.parametrize(("g", "f1", "f2"), [(7, 2.10, 1.43), (10, 1.88, 1.01), (20, 1.59, 0.57)])
def test_the_expanded_limit_has_the_tabulated_factors(g, f1, f2):
    assert homogeneity([[0, 0]] * g, 1 / 0.3).expanded_limit ** 2 == approx(f1, abs=0.005)
    assert homogeneity([[0, sqrt(2)]] * g, 1e-9).expanded_limit ** 2 == approx(f2, abs=0.005)


def test_three_portions_agree_with_an_analysis_of_variance():
    items = [[1, 2, 4], [5, 7, 8], [3, 3, 6], [9, 8, 12]]
    found = homogeneity(items, 1e-9)
    assert 1 + 3 * (found.s_s / found.s_w) ** 2 == approx(stats.f_oneway(*items).statistic)
    assert 1 + 3 * (found.expanded_limit / found.s_w) ** 2 == approx(stats.f.ppf(0.95, 3, 8))


@pytest.mark.parametrize(
    ("sigma", "verdicts"),
    [(40, (True, True, True)), (20, (False, True, True)), (2, (False, False, False))],
)
def test_each_homogeneity_criterion_has_its_own_verdict(sigma, verdicts):
    found = homogeneity(around([0, 10, 20]), sigma)
    assert (found.passes, found.passes_expanded, found.precise_enough) == verdicts


def test_a_figure_exactly_on_the_limit_passes():
    assert homogeneity([[0.7, 0.7], [1.0, 1.0], [1.3, 1.3]], 1).passes
    assert stability([[1.0]], [[1.3]], 1).passes
    assert not stability([[1.0]], [[1.3000001]], 1).passes


def test_cochran_points_at_the_item_whose_portions_disagree():
    test = homogeneity([*around(range(5)), [0, 50]], None).cochran
    assert (test.cells, test.finding) == ((5,), "outlier")


def test_without_sigma_there_are_figures_and_no_verdicts():
    alike, stable = homogeneity(around([1, 1]), None), stability([[1, 2]], [[3, 4]], None)
    assert (alike.s_s, alike.precise_enough, stable.difference) == (0, None, 2)
    for found in alike, stable:
        assert found.limit is found.expanded_limit is found.passes is found.passes_expanded is None


def test_identical_results_pass_and_have_no_outlier():
    found = homogeneity([[0.3, 0.3, 0.3]] * 9 + [[0.3, 0.3, 0.1 + 0.2]], 0.01)
    assert (found.s_x, found.s_w, found.s_s, found.passes, found.cochran) == (0, 0, 0, True, None)


@pytest.mark.parametrize(("fall", "verdicts"), [(3, (1, 1)), (13, (0, 1)), (14, (0, 0))])
def test_a_fall_is_judged_with_the_uncertainty_of_both_means(fall, verdicts):
    found = stability(around([-3, 3]), around([-4 - fall, 4 - fall]), 10)  # u is 3, then 4
    assert (found.difference, found.limit, found.expanded_limit) == (-fall, 3, 13)
    assert (found.passes, found.passes_expanded) == verdicts


def test_a_lone_item_takes_its_uncertainty_from_its_portions():
    assert stability([[-3, 3]], [[-4, 4]], 10).expanded_limit == 13
    lone_result = stability([[-3, 3]], [[4]], 10)
    assert lone_result.expanded_limit is lone_result.passes_expanded is None


@quick
@given(studies, studies, st.sampled_from([0, 10**12]), st.randoms())
def test_studies_follow_a_shift_and_a_change_of_unit_in_any_order(before, after, shift, random):
    def moved(items):
        mixed = random.sample(items, len(items))
        return [[(x + shift) / 1000 for x in item[::-1]] for item in mixed]

    for plain, other, keys in [
        (homogeneity(before, 400), homogeneity(moved(before), 0.4), ["s_x", "s_w", "s_s"]),
        (
            stability(before, after, 400),
            stability(moved(before), moved(after), 0.4),
            ["difference"],
        ),
    ]:
        for key in [*keys, "limit", "expanded_limit"]:
            assert 1000 * getattr(other, key) == approx(getattr(plain, key), rel=1e-12)
        assert (other.passes, other.passes_expanded) == (plain.passes, plain.passes_expanded)


@pytest.mark.parametrize(
    ("study", "arguments", "cause"),
    [
        (homogeneity, ([[1, 2]], 1), "two items"),
        (homogeneity, ([[1, 2], [1, 2, 3]], 1), "same number"),
        (homogeneity, ([[1], [2]], 1), "two test portions"),
        (homogeneity, ([[1, 2], [1, nan]], 1), "not a number"),
        (homogeneity, ([[1, 2], [1, 2]], 0), "above zero"),
        (stability, ([[1]], [], 1), "before and after"),
        (stability, ([[1]], [[]], 1), "no results"),
        (stability, ([[1]], [[1]], nan), "above zero"),
    ],
)
def test_an_unusable_study_is_refused_with_the_cause(study, arguments, cause):
    with pytest.raises(NoStudy, match=cause):
        study(*arguments)
