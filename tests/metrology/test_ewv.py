import math

import GTC
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from metrology import ewv

seeded = settings(derandomize=True, max_examples=40, deadline=None)


@pytest.mark.parametrize(
    ("results", "En"),
    [
        ((0.619, 0.053, 0.637, 0.054), 0.24),
        ((8.22, 0.40, 8.17, 0.39), 0.09),
        ((11.60, 0.25, 11.50, 0.25), 0.28),
        ((0.637, 0.056, 0.624, 0.046), 0.18),
        ((8.17, 0.40, 8.16, 0.41), 0.02),
        ((11.50, 0.27, 11.50, 0.40), 0),
    ],
)
def test_the_published_results_give_En_and_a_zeta_of_twice_that(results, En):
    score = ewv.compare(*results)
    assert abs(score.En) == approx(En, abs=0.005)
    assert abs(score.zeta) == approx(2 * En, abs=0.01)


def test_lactose_monohydrate_holds_five_per_cent():
    assert ewv.hydrate_content(360.31, 1) == approx(5.00, abs=0.001)


@seeded
@given(st.floats(0.1, 50), st.floats(0.03, 1), st.lists(st.floats(1, 100), min_size=4, max_size=4))
def test_the_kragten_budget_agrees_with_gtc(content, mass, added):
    u = dict(zip(["sample", "bias", "reproducibility", "tare"], added, strict=True))
    found = ewv.kragten_budget(content, mass, u | {"gross": 9e-5, "boat": 9e-5})
    sample, bias, reproducibility, tare = (GTC.ureal(0, each) for each in added)
    water = 1e4 * content * mass + sample + bias + reproducibility - tare
    expected = water / (GTC.ureal(2 + mass, 9e-5) - GTC.ureal(2, 9e-5)) / 1e4
    assert (found.value, found.u) == approx((expected.x, expected.u), rel=1e-4)
    assert found.differences["tare"] == approx(GTC.rp.u_component(expected, tare))


@seeded
@given(st.floats(1, 100), st.floats(0, 5), st.integers(1, 50))
def test_a_triangle_is_integrated_above_its_baseline_to_its_end_point(height, baseline, step):
    currents = [baseline + height * each for each in (0, 0.5, 1, 0.5, 0, 0.4, 0)]
    found = ewv.integrate([step * i for i in range(7)], currents, baseline, 0.05)
    assert found == (approx(2 * step * height), 4, True)


def test_a_trace_that_is_cut_short_has_no_integral():
    assert ewv.integrate([0, 1, 2], [0, 5, 1], 0, 0.05) is None


def test_series_are_pooled_by_their_degrees_of_freedom():
    assert ewv.pooled([[1, 2, 3], [10, 14], [7]]) == approx(math.sqrt((2 + 8) / 3))
    assert ewv.pooled([[7]]) is None
