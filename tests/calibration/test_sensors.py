"""Resistance thermometers. The points are simulated, for platinum from IEC 60751."""

import json
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from scipy.optimize import brentq, curve_fit

from calibration.actions import create_calibration, create_instrument
from calibration.comparison import Comparison, equation_of
from calibration.record import Figures, Point, Record
from metrology.curves import (
    CallendarVanDusen,
    FitError,
    Points,
    SteinhartHart,
    assess,
    fit_curve,
    predict,
)
from ringtrial.cli import main
from tests.cast import Person

IEC_60751 = [100, 3.9083e-3, -5.775e-7, -4.183e-12]
THERMISTOR = [1.129e-3, 2.341e-4, 8.775e-8]
CELSIUS = np.array([-80.0, -60, -40, -20, 0, 50, 100, 156, 232, 300, 420])
OHMS = np.geomspace(700, 90_000, 11)


def platinum(t, R0, A, B, C=0.0):
    return R0 * (1 + A * t + B * t**2 + C * (t - 100) * t**3 * (t < 0))


def thermistor(R, a, b, c):
    return 1 / (a + b * np.log(R) + c * np.log(R) ** 3) - 273.15


def test_the_standards_coefficients_come_back_and_its_table_is_read_backwards():
    curve = fit_curve(Points(CELSIUS, platinum(CELSIUS, *IEC_60751)), CallendarVanDusen())
    assert curve.coefficients == pytest.approx(IEC_60751, rel=1e-8, abs=0)
    # IEC 60751 tabulates 138.51 Ω at 100 °C, and 80.31 Ω at −50 °C.
    assert [predict(curve, R).x for R in (138.51, 80.31)] == pytest.approx([100, -50], abs=0.015)


def test_C_is_fitted_only_with_points_below_zero():
    t = CELSIUS[CELSIUS >= 0]
    curve = fit_curve(Points(t, platinum(t, *IEC_60751)), CallendarVanDusen(below_zero=True))
    assert curve.coefficients == pytest.approx(IEC_60751[:3], rel=1e-8, abs=0)
    assert curve.dof == len(t) - 3


@pytest.mark.parametrize("seed", range(5))
def test_coefficients_and_their_uncertainties_agree_with_scipy(seed):
    noise = np.random.default_rng(seed).normal(0, 0.003, 11)
    R, t = platinum(CELSIUS, *IEC_60751) + noise, thermistor(OHMS, *THERMISTOR) + noise
    for curve, model, given, found, start in [
        (fit_curve(Points(CELSIUS, R), CallendarVanDusen()), platinum, CELSIUS, R, IEC_60751),
        (fit_curve(Points(t, OHMS), SteinhartHart()), thermistor, OHMS, t, THERMISTOR),
    ]:
        scale = np.array(start)
        shares, covariance = curve_fit(
            lambda x, *p, model=model, scale=scale: model(x, *(scale * p)),
            given,
            found,
            np.ones(len(scale)),
        )
        u = np.sqrt(np.diag(covariance)) * abs(scale)
        assert curve.u == pytest.approx(u, rel=1e-2, abs=0)
        assert (abs(curve.coefficients - shares * scale) < u / 100).all()
        ends = given[[1, -2]]
        slopes = model(ends + 1e-3, *curve.coefficients) - model(ends - 1e-3, *curve.coefficients)
        assert curve.basis.slope(curve.b, ends) == pytest.approx(slopes / 2e-3, rel=1e-5)


def test_a_true_equation_is_rejected_about_one_time_in_twenty():
    lot, rejected = np.random.default_rng(1), np.zeros(2)
    for _ in range(300):
        noise = lot.normal(0, 0.003, 11)
        curves = [
            fit_curve(Points(CELSIUS, platinum(CELSIUS, *IEC_60751) + noise), CallendarVanDusen()),
            fit_curve(Points(thermistor(OHMS, *THERMISTOR) + noise, OHMS), SteinhartHart()),
        ]
        rejected += [not assess(each).is_adequate for each in curves]
    assert ((rejected >= 6) & (rejected <= 27)).all()


def test_what_is_no_resistance_is_refused():
    t = thermistor(OHMS, *THERMISTOR)
    with pytest.raises(FitError, match="point 1 has none"):
        fit_curve(Points(t, np.append(0, OHMS[1:])), SteinhartHart())
    with pytest.raises(FitError, match="no resistance"):
        predict(fit_curve(Points(t, OHMS), SteinhartHart()), -5)
    with pytest.raises(FitError, match="no inverse form"):
        fit_curve(Points(t, OHMS), CallendarVanDusen(), inverse=True)


def figures(x_unit="°C", y_unit="Ω"):
    one = Decimal(1)
    return Figures(x_unit=x_unit, y_unit=y_unit, resolution=one / 10**4, U_ref=one, k_ref=2 * one)


def record_of(x, y, **units):
    points = [Point(Decimal(f"{a:.4f}"), Decimal(f"{b:.4f}")) for a, b in zip(x, y, strict=True)]
    return Record(figures=figures(**units), points=points)


def test_the_site_recommends_a_sensors_own_equation_where_the_units_suit():
    R = platinum(CELSIUS, *IEC_60751)
    best = Comparison(record_of(CELSIUS, R, x_unit="degC", y_unit="ohm")).recommended
    assert best.name == "Callendar-Van Dusen" and "; A = 0.003908" in equation_of(best.curve)
    ntc = Comparison(record_of(thermistor(OHMS, *THERMISTOR), OHMS))
    assert ntc.recommended.key == "steinhart-hart"
    assert len(Comparison(record_of(CELSIUS, R, y_unit="mV")).fits) == len(ntc.fits) - 1


def test_a_unit_in_another_spelling_is_the_same_for_drift():
    assert figures("degC", "ohm").has_units_of(figures())
    assert not any(figures(*units).has_units_of(figures()) for units in [("K", "Ω"), ("°C", "kΩ")])


def test_the_command_fits_a_thermistor_and_corrects_a_reading(tmp_path, capsys):
    rows = zip(thermistor(OHMS, *THERMISTOR), OHMS, strict=True)
    (file := tmp_path / "a.csv").write_text(
        "x,y\n" + "".join(f"{t:.8f},{R:.6f}\n" for t, R in rows)
    )
    R = brentq(lambda R: thermistor(R, *THERMISTOR) - 25, 1e3, 1e5)
    words = ["fit", str(file), "--model", "steinhart-hart", "--reading", f"{R:.6f}"]
    assert main([*words, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["coefficients"] == pytest.approx(THERMISTOR, rel=1e-5, abs=0)
    assert found["predictions"][0]["x"] == pytest.approx(25, abs=1e-6)
    assert main(words) == 0 and "1/(x + 273.15)" in capsys.readouterr().out


@pytest.mark.parametrize("equation", ["callendar-van-dusen", "steinhart-hart"])
def test_the_record_names_the_coefficients(db, equation):
    person = Person("analyst", "Simulated Laboratory")
    instrument = create_instrument(person.user, person.organisation, "Sensor", figures())
    is_platinum = equation == "callendar-van-dusen"
    pt100, ntc = (CELSIUS, platinum(CELSIUS, *IEC_60751)), (thermistor(OHMS, *THERMISTOR), OHMS)
    own, other = (
        record_of(*each).points for each in ((pt100, ntc) if is_platinum else (ntc, pt100))
    )
    day = date(2025, 3, 1)
    saved = create_calibration(person.user, instrument, "One", day, points=own, equation=equation)
    page = person.client.get(reverse("calibration:calibration", args=[saved.id])).text
    assert f">{'R0' if is_platinum else 'c'}</th>" in page
    pdf = person.client.get(reverse("calibration:pdf", args=[saved.id])).getvalue()
    assert pdf.startswith(b"%PDF")
    with pytest.raises(ValidationError, match="rise with them"):
        create_calibration(person.user, instrument, "Two", day, points=other, equation=equation)


def test_an_equation_that_passes_on_few_points_says_how_much_worse_it_is():
    t = np.array([-80.0, 0, 156, 420])
    pairs = zip(t, platinum(t, *IEC_60751), strict=True)
    wobble = [Decimal("0.001"), Decimal("-0.001")]
    points = [Point(Decimal(f"{x:.0f}"), Decimal(f"{R:.3f}")) for x, R in pairs]
    more = np.array([-40.0, 300])
    pairs = zip(more, platinum(more, *IEC_60751), wobble, strict=True)
    points += [Point(Decimal(f"{x:.0f}"), Decimal(f"{R:.3f}") + off) for x, R, off in pairs]
    figures = Figures(
        x_unit="°C",
        y_unit="Ω",
        resolution=Decimal("0.001"),
        U_ref=Decimal("0.01"),
        k_ref=Decimal(2),
    )
    comparison = Comparison(Record(figures=figures, points=points))
    passed = [f for f in comparison.fits if f.is_adequate and f is not comparison.recommended]
    assert passed
    assert all("times the recommended" in comparison.explanation(fit) for fit in passed)
