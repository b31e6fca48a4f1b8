from decimal import Decimal

import numpy as np
import pytest
from msgspec import structs
from pytest import approx

from calibration.charts import _slope_taken_off
from calibration.comparison import Comparison
from calibration.record import Record
from calibration.screening import is_flat, slip_in
from calibration.workings import points_blocks
from metrology.curves import FitError, Points, Polynomial, fit_curve
from tests.calibration.saved import FIGURES, points

CELL = structs.replace(FIGURES, x_unit="kN", y_unit="mV/V", resolution=Decimal("0.00001"))


def load_cell(slip=0.0):
    """Simulated: a slight bend, read three times at each force."""
    x = np.repeat(np.arange(0, 51, 10), 3)
    y = 0.04 * x + 2e-6 * x**2 + np.tile([2e-5, 6e-5, -4e-5], 6)
    y[10] += slip
    return Record(figures=CELL, points=points(*(f"{a} {b:.5f}" for a, b in zip(x, y, strict=True))))


def test_a_slip_that_lets_a_line_pass_is_named_by_its_row():
    record = load_cell(slip=0.01)
    assert Comparison(record).recommended.key == "linear"
    record.points[0] = structs.replace(record.points[0], left_out="Not settled")
    x, y = np.array([(p.x, p.y) for p in record.points[1:]], dtype=float).T
    distance = y[9] - np.polyval(np.polyfit(np.delete(x, 9), np.delete(y, 9), 1), x[9])
    assert f"row 11 lies {distance:.2g} mV/V" in Comparison(record).warnings[0]
    assert not Comparison(load_cell()).warnings


def test_a_flickering_last_digit_is_no_slip():
    x = np.repeat([1.0, 2, 3, 4], 3)
    curve = fit_curve(Points(x, x + 0.1 * (np.arange(12) == 4)), Polynomial(1))
    assert slip_in(curve, 0.1) is None
    assert slip_in(curve, 0.01).distance == approx(0.1)


def test_sound_points_raise_an_alarm_about_once_in_a_hundred():
    random, x = np.random.default_rng(1), np.arange(12.0)
    curves = (fit_curve(Points(x, random.normal(x, 0.1)), Polynomial(1)) for _ in range(1000))
    assert 3 <= sum(slip_in(curve, 0) is not None for curve in curves) <= 20


def test_no_line_is_recommended_through_a_hump():
    hump = Comparison(Record(figures=FIGURES, points=points("1 1", "2 4", "3 5.1", "4 4", "5 1")))
    assert hump.recommended is None and "turns inside its range, at x = 3" in hump.advice
    assert "says nothing of the value" in hump.fits[1].reason


@pytest.mark.parametrize(("rise", "expected"), [(2.7, True), (2.8, False)])
def test_a_weighted_rise_must_pass_1_96_times_its_uncertainty(rise, expected):
    curve = fit_curve(Points([0, 1, 2], [0, rise / 2, rise], u_y=[1, 1, 1]), Polynomial(1))
    assert is_flat(curve) is expected  # u is √2, so the limit is 2.77


def test_rows_may_keep_uncertainties_that_agree_with_the_matrix():
    rows = points("1 1.1 0 0.1", "2 1.9 0 0.1")
    Uy = [[Decimal("0.01"), Decimal("0.005")], [Decimal("0.005"), Decimal("0.01")]]
    assert Record(figures=FIGURES, points=rows, Uy=Uy).fitted_points().Uy[0, 1] == 0.005
    Uy[1][1] = Decimal("0.04")
    with pytest.raises(FitError, match=r"Row 2: u_y is 0\.1, but the diagonal of Uy gives 0\.2"):
        Record(figures=FIGURES, points=rows, Uy=Uy).fitted_points()


def test_a_band_too_thin_to_see_is_drawn_without_the_slope():
    curve = Comparison(load_cell()).recommended.curve
    slope, label = _slope_taken_off(CELL, curve, *curve.at(np.linspace(0, 50)))
    assert slope == approx(0.0401) and label.startswith("y − 0.0401")


def test_small_readings_line_up_with_the_others():
    assert points_blocks(Comparison(load_cell()))[0].rows[0].cells[2].text == "0.00002"
