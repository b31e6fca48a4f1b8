"""Arrays of readings, the way back from a value, stated coefficients, and drift."""

import math
from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from metrology import curves
from metrology.curves import FitError, predict, reading_at, stated_equation

X = np.linspace(5, 95, 12)
SHAPES = [
    (curves.Polynomial(1), False),
    (curves.Polynomial(3), False),
    (curves.Polynomial(2), True),
    (curves.PowerLaw(), False),
    (curves.PowerLaw(), True),
    (curves.CallendarVanDusen(), False),
    (curves.SteinhartHart(), True),
]


def fitted(shape, inverse, **given):
    y = 200 * np.exp(-X / 200) + np.random.default_rng(5).normal(0, 0.02, len(X))
    return curves.fit_curve(curves.Points(X, y, **given), shape, inverse)


@pytest.mark.parametrize("given", [{}, {"Uy": np.diag(X) / 1e5 + 1e-4}])
@pytest.mark.parametrize(("shape", "inverse"), SHAPES)
def test_an_array_gives_what_each_of_its_readings_gives(shape, inverse, given):
    curve, readings = fitted(shape, inverse, **given), np.linspace(122, 197, 6).reshape(2, 3)
    found = predict(curve, readings, p=[1, 2, 5])
    for place in np.ndindex(2, 3):
        one = predict(curve, float(readings[place]), [1, 2, 5][place[1]])
        assert type(one.x) is float and type(one.extrapolated) is bool
        each = {name: x if name == "dof" else x[place] for name, x in vars(found).items()}
        assert each == approx(vars(one), rel=1e-9)
    assert found.extrapolated.any() and not found.extrapolated.all()


def test_an_array_names_the_reading_that_is_refused():
    curve = fitted(curves.PowerLaw(), False)
    assert predict(curve, []).x.shape == (0,)
    for arguments, words in [
        (([150, -3],), "reading -3"),
        (([150, math.nan],), "needs a reading"),
        (([150, 160], [1, 2, 3]), "one shape"),
    ]:
        with pytest.raises(FitError, match=words):
            predict(curve, *arguments)


@pytest.mark.parametrize(("shape", "inverse"), SHAPES)
def test_the_reading_at_a_value_leads_back_to_it(shape, inverse):
    curve, values = fitted(shape, inverse), [2, 5, 41.3, 95, 99]
    assert predict(curve, [reading_at(curve, x) for x in values]).x == approx(values, abs=1e-8)


def test_a_value_beyond_a_turn_has_no_reading():
    curve = curves.fit_curve(curves.Points(X, X * (300 - X)), curves.Polynomial(2))
    with pytest.raises(FitError, match="turns before"):
        curves.reversed_prediction(curve, 250)


def test_stated_platinum_coefficients_give_the_table_of_iec_60751():
    coefficients = [100, 3.9083e-3, -5.775e-7, -4.183e-12]
    pt100 = stated_equation(curves.CallendarVanDusen(True), coefficients, -200, 850)
    table = {-200: 18.52, -100: 60.26, 0: 100.00, 100: 138.51, 400: 247.09, 850: 390.48}
    assert [reading_at(pt100, t) for t in table] == approx([*table.values()], abs=0.005)
    assert predict(pt100, [*table.values()]).x == approx([*table], abs=0.02)


@pytest.mark.parametrize("c", [8.76741e-8, 0, -2e-8])
def test_a_stated_thermistor_follows_its_equation_both_ways(c):
    a, b = 1.129148e-3, 2.34125e-4
    thermistor = stated_equation(curves.SteinhartHart(), [a, b, c], -20, 100)
    for R in (700, 1e4, 3e4):
        t = 1 / (a + b * math.log(R) + c * math.log(R) ** 3) - 273.15
        assert (predict(thermistor, R).x, reading_at(thermistor, t)) == approx((t, R), rel=1e-10)


def test_a_stated_polynomial_follows_its_equation_and_must_not_turn():
    line = stated_equation(curves.Polynomial(3), [0.2, 1.01, -1e-4, 0], 10, 90, inverse=True)
    assert predict(line, 50).x == approx(0.2 + 50.5 - 0.25)
    for coefficients, words in [([0, 1, -0.02], "turns"), ([3, 0, 0], "level")]:
        with pytest.raises(FitError, match=words):
            stated_equation(curves.Polynomial(2), coefficients, 10, 90)


def test_a_drift_rate_is_a_weighted_slope_whose_u_grows_with_the_scatter():
    days = [date(2019, 2, 1), date(2020, 6, 9), date(2022, 1, 1), date(2025, 3, 4)]
    t = np.array([(day - days[0]).days for day in days]) / 365.25
    values, us = [1.00, 1.03, 1.04, 1.11], np.array([0.02, 0.03, 0.02, 0.05])
    (slope, _), covariance = np.polyfit(t, values, 1, w=1 / us, cov="unscaled")
    assert curves.drift_rate(days, values, us) == approx((slope, covariance[0, 0] ** 0.5, math.inf))
    plain = stats.linregress(t, values)
    for u in (1e-6, 0):
        assert curves.drift_rate(days, values, [u] * 4) == approx((plain.slope, plain.stderr, 2))
    assert curves.drift_rate(days[:1] * 2, values[:2], us[:2]) is None
