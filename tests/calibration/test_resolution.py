"""Simulated thermometers that are read to 0.1 °C, at 12 points five times each."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from msgspec import structs
from pytest import approx

from calibration.comparison import Comparison
from calibration.record import Point, Record
from metrology.curves import Points, Polynomial, assess, fit_curve
from metrology.curves.resolution import shared_variance
from ringtrial.cli import main
from tests.calibration.saved import FIGURES

THERMOMETER = structs.replace(FIGURES, y_unit="°C", resolution=Decimal("0.1"))


def simulated(random, noise=0.01, bend=0.0, replicates=5, slope_error=0.02):
    """`bend` is the departure from a straight line in the middle of the range."""
    x = np.repeat(np.linspace(0, 110, 12) + random.uniform(-0.5, 0.5, 12), replicates).round(3)
    line = random.uniform(-0.5, 0.5) + x * (1 + random.uniform(-slope_error, slope_error))
    return x, (line + bend * (1 - (x / 55 - 1) ** 2) + random.normal(0, noise, len(x))).round(1)


def rejected(runs, inverse=False, resolution=0.1, **design):
    random = np.random.default_rng(1)
    curves = (
        fit_curve(Points(*simulated(random, **design)), Polynomial(1), inverse) for _ in range(runs)
    )
    return np.mean([not assess(curve, resolution).is_adequate for curve in curves])


def compared(x, y, **more):
    rows = [Point(Decimal(str(a)), Decimal(str(b)), **more) for a, b in zip(x, y, strict=True)]
    return Comparison(Record(figures=THERMOMETER, points=rows))


@pytest.mark.parametrize("noise", [0.05, 0.1, 0.2, 0.4])
def test_the_shared_variance_is_that_of_simulated_rounding(noise):
    random = np.random.default_rng(2)
    true = np.linspace(0, 1, 500, endpoint=False)[:, None] + 0.001
    errors = (true + random.normal(0, noise, (500, 2000))).round() - true
    within = errors.var(axis=1, ddof=1).mean()
    shared = errors.mean(axis=1).var() - within / 2000
    assert shared_variance(within * 0.01, 0.1) == approx(shared * 0.01, rel=0.02, abs=3e-7)


@pytest.mark.parametrize("inverse", [False, True])
def test_a_true_line_is_rejected_about_once_in_twenty(inverse):
    assert rejected(100, inverse, resolution=0) > 0.6
    assert rejected(1000, inverse) == approx(0.05, abs=0.025)


@pytest.mark.parametrize("noise", [0, 0.003, 0.02, 0.05])
@pytest.mark.parametrize("replicates", [1, 5])
def test_no_noise_makes_a_true_line_fail_much_more_often(noise, replicates):
    assert rejected(200, noise=noise, replicates=replicates) < 0.09


def test_a_staircase_is_no_pattern():
    x = np.arange(0.0, 120, 10)
    curve = fit_curve(Points(x, (1.0005 * x + 0.036).round(1)), Polynomial(1))
    assert not assess(curve).is_adequate
    assert (assess(curve, 0.1).test, assess(curve, 0.1).is_adequate) == ("rounding", True)


@pytest.mark.parametrize("replicates", [1, 5])
def test_a_bend_of_a_few_steps_is_still_found(replicates):
    assert rejected(100, bend=0.3, replicates=replicates) == 1
    assert rejected(200, bend=0.15, replicates=replicates) > 0.5


def test_the_site_finds_an_equation_for_a_linear_thermometer_and_the_quadratic_for_a_bent_one():
    random = np.random.default_rng(3)
    found = [compared(*simulated(random)) for _ in range(100)]
    assert sum("no equation is adequate" in each.advice for each in found) <= 8
    assert "This allows for the resolution, 0.1." in found[0].fits[0].reason
    assert compared(*simulated(random, bend=0.5)).recommended.key == "polynomial"


def test_readings_that_scatter_by_several_steps_get_the_classical_test():
    curve = fit_curve(Points(*simulated(np.random.default_rng(4), noise=0.1)), Polynomial(1))
    assert assess(curve, 0.1) == assess(curve)


def test_stated_uncertainties_that_lack_the_resolution_are_pointed_out():
    x, y = simulated(np.random.default_rng(5), replicates=1)
    assert "below 0.029 °C" in compared(x, y, u_y=Decimal("0.005")).warnings[0]
    assert not compared(x, y, u_y=Decimal("0.04")).warnings


def test_the_command_takes_the_resolution_as_given_or_from_equal_replicates(tmp_path, capsys):
    rows = zip(*simulated(np.random.default_rng(1)), strict=True)
    (path := tmp_path / "points.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in rows))
    said = []
    for options in ([], ["--resolution", "0.1"], ["--resolution", "0"]):
        main(["fit", str(path), "--model", "linear", *options])
        said.append(capsys.readouterr().out)
    assert said[0] == said[1] and "resolution, 0.1" in said[0]
    assert ["not adequate" in each for each in said] == [False, False, True]


def test_an_F_without_bound_is_printed_short(capsys):
    main(["fit", str(Path(__file__).parents[1] / "data/tools/huge-F.csv"), "--model", "linear"])
    assert "F(1, 1) > 10⁶, p < 0.001" in capsys.readouterr().out
