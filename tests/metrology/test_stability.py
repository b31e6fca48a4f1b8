from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metrology.stability import Observed, leaves_band, trend_of

START = date(2025, 1, 1)


def observed(pairs):
    return [Observed(START + timedelta(days=day), value, 0.0, 0.5) for day, value in pairs]


@settings(derandomize=True, max_examples=100, deadline=None)
@given(
    st.lists(
        st.tuples(st.integers(0, 300), st.floats(-10, 10)),
        min_size=3,
        unique_by=lambda pair: pair[0],
    )
)
def test_the_trend_is_numpys_least_squares_line(pairs):
    days, values = zip(*pairs, strict=True)
    expected = np.polyval(np.polyfit(days, values, 1), [min(days), max(days)])
    trend = trend_of(observed(pairs))
    assert [trend.first, trend.last] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("pairs", [[], [(0, 0), (1, 9)], [(0, 0), (0, 5), (0, 9)]])
def test_too_few_results_or_days_give_no_trend(pairs):
    assert trend_of(observed(pairs)) is None
    assert not leaves_band(observed(pairs))


def test_a_trend_can_leave_the_band_while_every_result_is_inside():
    results = observed([(0, -0.9), (10, 0.9), (20, 1.0)])
    assert all(each.is_in_band(each.value) for each in results)
    assert leaves_band(results)
