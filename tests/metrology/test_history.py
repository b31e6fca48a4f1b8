"""The reference from an artefact's history, against matrix algebra, sums by hand and simulation."""

import math
from datetime import date, timedelta
from random import Random

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from metrology.history import DriftLimitNeeded, History
from metrology.reference import Calibration, NoReference

START = date(2012, 1, 1)
FOUR_YEARS = 1461  # days, which are exactly four years of 365.25


def on(day):
    return START + timedelta(day)


def test_the_line_by_hand():
    """At 0, 4, 8 and 12 years: mean 1.5, slope 0.2, residuals ∓0.3 and ±0.9, so s² = 0.9."""
    made = [Calibration(y, 0.5, day=on(n * FOUR_YEARS)) for n, y in enumerate([0, 2, 1, 3])]
    found = History(made).reference_on(on(4 * FOUR_YEARS))
    assert found.value == approx(3.5)
    assert approx(math.sqrt(0.25 + 4.302653**2 * 0.9 * (1 + 1 / 4 + 100 / 80))) == found.U


def test_the_line_agrees_with_matrix_algebra_in_any_order():
    random = Random(6)
    for _case in range(100):
        days = sorted(random.sample(range(5000), random.randrange(4, 12)))
        made = [Calibration(random.gauss(0, 1), random.uniform(0.1, 2), day=on(d)) for d in days]
        day, dof = random.randrange(-300, 5500), len(days) - 2
        X, y = np.array([[1, d] for d in days]), [each.value for each in made]
        theta, (squares,), *_ = np.linalg.lstsq(X, y)
        at = np.array([1, day])
        variance = squares / dof * (1 + at @ np.linalg.inv(X.T @ X) @ at)
        U = math.hypot(made[-1].U, stats.t.ppf(0.975, dof) * math.sqrt(variance), 0.3)
        history = History(random.sample(made, len(made)), drift_limit=9, U_transport=0.3)
        found = history.reference_on(on(day))
        assert (found.value, found.U) == approx((at @ theta, U))
        assert history.line.rate == approx(theta[1] * 365.25)


@pytest.mark.parametrize(
    ("day", "value", "U", "years"),
    [(-FOUR_YEARS, 1, 0.2, 4), (0, 1, 0.2, 0), (2 * FOUR_YEARS, 5, 0.6, 4), (5844, 5, 0.6, 4)],
)
def test_a_short_history_takes_the_nearest_calibration_even_a_later_one(day, value, U, years):
    made = [Calibration(1, 0.2, day=on(0)), Calibration(5, 0.6, day=on(3 * FOUR_YEARS))]
    found = History(made, drift_limit=0.05).reference_on(on(day))
    assert (found.value, found.U) == approx(
        (value, 2 * math.sqrt(U**2 / 4 + (0.05 * years) ** 2 / 3))
    )


def test_uncertainties_are_taken_at_95_per_cent_and_u_from_their_k():
    assert approx(0.2) == History([Calibration(1, 0.3, 3, START)], 0).reference_on(START).U
    found = History([Calibration(1, 0.287, 2.87, START)], 0).reference_on(START)
    assert (found.U, found.u) == approx((0.287, 0.1))


def test_what_gives_no_reference_is_refused():
    with pytest.raises(DriftLimitNeeded):
        History([Calibration(1, 1, day=on(n)) for n in range(3)]).reference_on(START)
    for made in ([], [Calibration(1, 1)], [Calibration(n, 1, day=START) for n in range(4)]):
        with pytest.raises(NoReference):
            History(made, 1).reference_on(START)


def share_covered(random, n, scatter, u_bias):
    """Simulate an artefact that wanders about a line, and a laboratory with a lasting bias."""
    covered, trials = 0, 2000
    for _trial in range(trials):
        bias, rate, day = random.gauss(0, u_bias), random.uniform(-1, 1), 365 * n - 30
        made = [
            Calibration(bias + random.gauss(rate * i, scatter), 2 * u_bias, day=on(365 * i))
            for i in range(n)
        ]
        found = History(made, drift_limit=1).reference_on(on(day))
        covered += abs(random.gauss(rate * day / 365, scatter) - found.value) <= found.U
    return covered / trials


@pytest.mark.parametrize(
    ("n", "scatter", "u_bias", "least", "most"),
    [
        (4, 1, 1e-9, 0.935, 0.965),  # the prediction interval alone is exact
        (8, 1, 1e-9, 0.935, 0.965),
        (8, 1e-9, 1, 0.94, 0.97),  # and so is the calibration's own U
        (5, 0.5, 1, 0.94, 0.995),
        (2, 1e-9, 0.5, 0.94, 0.98),
    ],
)
def test_the_interval_covers_about_95_per_cent(n, scatter, u_bias, least, most):
    assert least <= share_covered(Random(n), n, scatter, u_bias) <= most
