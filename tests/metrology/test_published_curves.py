"""The worked examples of ISO/TS 28037, ISO 6143, the GUM, QUAM, DIN 32645, NIST and Chen (2006)."""

import csv
import json
import math
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from metrology.curves import Points, Polynomial, fit_curve, predict
from metrology.propagation import coverage_factor
from tests.reference_data import reference_data


def example(name, shift=0):
    case = json.loads(reference_data(f"curves/{name}.json"))
    rows = list(csv.DictReader(reference_data(f"curves/{name}.csv").decode().splitlines()))
    columns = {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}
    columns["x"] -= shift
    return case, Points(**columns, Ux=case.get("Ux"), Uy=case.get("Uy"))


def as_printed(figure):
    return approx(figure, abs=0.51 * 10.0 ** Decimal(str(figure)).as_tuple().exponent)


def line_figures(curve):
    (a, b), (u_a, u_b), cov_ab = curve.coefficients, curve.u, curve.covariance[0, 1]
    chi2 = curve.residuals @ curve.residuals if curve.chi2 is None else curve.chi2
    return {
        "a": a,
        "b": b,
        "u_a": u_a,
        "u_b": u_b,
        "cov_ab": cov_ab,
        "r_ab": cov_ab / u_a / u_b,
        "chi2": chi2,
    }


@pytest.mark.parametrize("clause", ["6a", "6b", "7", "8", "9", "10", "annex_e"])
def test_iso_ts_28037(clause):
    case, points = example(f"iso28037_{clause}")
    curve = fit_curve(points, Polynomial(1))
    known = case.get("published") or case["third_party_reference"]
    for key in known.keys() - {"by"}:
        assert line_figures(curve)[key] == as_printed(known[key]), key
    if inverse := case.get("third_party_reference", {}).get("inverse_by_GTC"):
        found = predict(curve, inverse["y"], u_reading=inverse["u_y"])
        assert (found.x, found.u) == approx((inverse["x"], inverse["u_x"]), abs=6e-4)


def test_gum_h3_thermometer():
    case, points = example("gum_h3", shift=20)
    curve = fit_curve(points, Polynomial(1))
    (y,), (u,) = curve.at(np.array([10.0]))
    found = line_figures(curve) | {"y_at_30": y, "u_y_at_30": u, "dof": curve.dof}
    assert {key: found[key] for key in case["published"]} == {
        k: as_printed(v) for k, v in case["published"].items()
    }


def test_quam_a5_cadmium():
    case, points = example("quam_a5_calibration")
    curve = fit_curve(points, Polynomial(1))
    predicted = predict(curve, np.mean(case["new_y"]), p=2)
    found = line_figures(curve) | {"x0": predicted.x, "u_x0": predicted.u}
    assert {key: found[key] for key in case["published"]} == {
        k: as_printed(v) for k, v in case["published"].items()
    }


def test_din_32645():
    case, points = example("din32645")
    curve = fit_curve(points, Polynomial(1))
    known = case["third_party_reference"]
    assert coverage_factor(0.99, curve.dof) * predict(curve, 3500).u == as_printed(
        known["ci99_half_width_at_y3500"]
    )
    blank = predict(curve, curve.coefficients[0])
    assert coverage_factor(0.98, curve.dof) * blank.u == as_printed(known["decision_limit"])


@pytest.mark.parametrize("name", ["norris", "pontius", "filip", "wampler1", "wampler2"])
def test_nist_to_eight_digits(name):
    case, points = example(f"nist_{name}")
    known = case["published"]
    curve = fit_curve(points, Polynomial(len(known["B"]) - 1))
    assert curve.coefficients == approx(known["B"], rel=1e-8)
    assert [*curve.u, curve.s] == approx(
        [*known["sd_B"], known["residual_sd"]], rel=1e-8, abs=0 if known["residual_sd"] else 1e-8
    )


@pytest.mark.parametrize(("degree", "chi2"), [(1, 6.0444), (2, 1.3963)])
def test_iso_6143_example_2_as_its_note_corrects_it(degree, chi2):
    case, points = example("iso6143_ex2")
    curve, printed = (
        fit_curve(points, Polynomial(degree), inverse=True),
        case["cases"][degree - 1]["published"],
    )
    assert curve.chi2 == approx(chi2, abs=1e-4)
    assert degree == 2 or curve.coefficients[0] == as_printed(3.981e-4)
    assert curve.u == approx(printed["u_b"], rel=0.002)
    found = [predict(curve, each["y"], u_reading=each["u_y"]) for each in case["samples"]]
    assert [each.x for each in found] == approx(printed["x"], abs=5e-4)
    assert [each.u for each in found] == approx(printed["u_x"], rel=0.005)


def test_iso_6143_example_3_rejects_the_line():
    case, points = example("iso6143_ex3")
    curve, printed = fit_curve(points, Polynomial(1), inverse=True), case["cases"][0]["published"]
    assert curve.chi2 == approx(printed["ssd"], abs=1e-3)


def test_chen_2006_simplified_uncertainty_of_the_thermocouple():
    # The readings were not published: these are the design's, with the published line and s.
    y = (np.repeat(np.arange(5, 61, 5), 5) + 0.2008) / 1.0197
    scatter = np.tile([1, -1, 1, -1, 0], 12) * 0.1730 * math.sqrt(59 / 48)
    curve = fit_curve(Points(-0.2008 + 1.0197 * y + scatter, y), Polynomial(1), inverse=True)
    found = [predict(curve, reading, simplified=True).u for reading in (15, 25, 35, 45)]
    assert found == approx([0.1759, 0.1747, 0.1745, 0.1753], abs=1e-4)
