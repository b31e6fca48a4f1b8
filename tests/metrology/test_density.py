import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import gaussian_kde

from metrology.density import density


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.integers(-999, 999), min_size=2, max_size=40, unique=True), st.floats(1, 300))
def test_the_density_is_scipy_s(values, width):
    at = np.linspace(-1500, 1500, 61)
    peer = gaussian_kde(np.array(values, float), bw_method=width / np.std(values, ddof=1))
    assert density(values, width, at) == pytest.approx(peer(at), rel=1e-8, abs=1e-100)


def test_a_gross_outlier_takes_its_share_of_the_area_and_overflows_nothing():
    at = np.linspace(-1e-99, 1e-99, 401)
    with np.errstate(over="raise"):
        area = density([0, 0, 0, 1e60], 1e-100, at).sum() * (at[1] - at[0])
    assert area == pytest.approx(0.75)
