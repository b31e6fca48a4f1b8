import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import convert, structs
from pytest import approx

from calibration.comparison import Comparison, equation_of, fit_of, printed_coefficients
from calibration.correction import Reading, budget_of, correct
from calibration.reading import (
    matrix_as_text,
    read_points,
    readings_as_text,
    typed_matrix,
    typed_readings,
)
from calibration.record import Point, Record
from documents.problems import Refused
from documents.tables import read_book
from metrology.curves import FitError, Points, Polynomial, fit_curve, predict
from ringtrial.demo.thermometers import THERMOMETERS, figures_of, simulated_points
from tests.calibration.saved import FIGURES, points

WEIGHED = points("1 1.1 0 0.1", "2 1.9 0 0.1", "3 3.1 0 0.1", "4 3.9 0 0.1")


def record(rows, figures=FIGURES, **more):
    return Record(figures=figures, points=rows, **more)


def read(text):
    return read_points(read_book(text.encode(), "points.csv"), FIGURES)


@pytest.mark.parametrize(
    ("name", "terms", "combined"),
    [
        ("Thermocouple HH81A", (0.020, 0.072, 0.029), {0.1757: 0.1931, 0.1121: 0.1378}),
        ("Thermistor TEMP 5", (0.020, 0.058, 0.029), {0.2059: 0.2165, 0.1251: 0.1419}),
    ],
)
def test_chen_2006_terms_and_combined_uncertainty(name, terms, combined):
    for u_curve, u in combined.items():
        found = budget_of(figures_of(name), u_curve, sensitivity=1)
        assert (found.u_reference, found.u_nonlinearity, found.u_resolution) == approx(
            terms, abs=5e-4
        )
        assert (found.u, found.k) == approx((u, 2), abs=3e-4)


def test_a_half_width_gives_the_u_of_the_gum():
    figures = structs.replace(figures_of("Thermocouple HH81A"), nonlinearity_is="half_width")
    assert budget_of(figures, 0.1, 1).u_nonlinearity == approx(0.144, abs=5e-4)


def test_k_is_that_of_gum_table_g2_where_the_curve_has_few_degrees_of_freedom():
    assert budget_of(FIGURES, 100, 1, dof=4).k == approx(2.87, abs=0.005)


@pytest.mark.parametrize("key", ["linear", "linear-inverse"])
def test_terms_in_the_readings_unit_go_through_the_sensitivity(key):
    falling = record(points("0 100", "10 60", "20 20"))
    found = correct(falling, fit_of(falling, key).curve, Reading(Decimal(0)))
    assert (found.x, found.extrapolated) == (approx(25), True)
    assert found.budget.u_resolution == approx(0.01 / 4 / math.sqrt(12))
    assert found.budget.u_reference == approx(0.02)


@pytest.mark.parametrize("name", THERMOMETERS)
@pytest.mark.parametrize("years_ago", range(3))
def test_the_demo_thermometers_need_the_quadratic(name, years_ago):
    comparison = Comparison(record(simulated_points(name, years_ago), figures_of(name)))
    assert [fit.key for fit in comparison.fits if fit.is_adequate] == [
        "polynomial",
        "polynomial-inverse",
    ]
    line = comparison.fits[0]
    assert comparison.recommended.key == "polynomial" and comparison.inflation(line) > 1.25
    assert "lack-of-fit test: F(10, 48)" in line.reason and "% larger" in comparison.explanation(
        line
    )


def test_no_equation_is_recommended_unless_it_is_shown_adequate():
    assert "cannot tell" in Comparison(record(points("1 1", "2 2.2", "3 2.9"))).advice
    zigzag = [f"{x} {x + x % 2 + d}" for x in range(1, 7) for d in (0, 0.01)]
    assert "no equation is adequate" in Comparison(record(points(*zigzag))).advice
    assert "are the same" in Comparison(record(points("1 1", "1 2", "1 3"))).advice


def test_a_curve_that_turns_is_not_recommended():
    comparison = Comparison(record(points(*(f"{x} {(x - 3) ** 2}" for x in range(7)))))
    assert "turns inside its range, at x = 3" in comparison.fits[4].reason
    assert not comparison.fits[4].is_adequate


def test_messages_name_the_users_row_though_points_are_left_out():
    out = [Point(Decimal(9), Decimal(9), left_out="Slip")]
    assert "row 3 has 0" in fit_of(record(out + points("1 1", "0 2", "3 3")), "power").problem
    with pytest.raises(FitError, match="Row 3 has no uncertainty"):
        record(out + points("1 1 0 1", "2 2 0 0")).fitted_points()
    with pytest.raises(FitError, match="Row 3: u_x is missing"):
        record(out + points("1 1 0 1", "2 2")).fitted_points()


def test_a_shared_offset_widens_only_the_intercept_and_may_count_twice():
    shared = record(WEIGHED, shared_x=Decimal("0.02"))
    alone, both = (fit_of(each, "linear").curve for each in (record(WEIGHED), shared))
    added = np.diag([(0.02 * alone.coefficients[1]) ** 2, 0])
    assert both.covariance == approx(alone.covariance + added)
    assert "counted twice" in Comparison(shared).warnings[0]
    once = structs.replace(shared, includes_reference=True)
    assert not Comparison(once).warnings
    assert correct(once, both, Reading(Decimal(2))).budget.u_reference == 0


def test_what_readings_share_does_not_average_down():
    curve = fit_of(record(WEIGHED, shared_y=Decimal("0.3")), "linear").curve
    expected = math.hypot(0.1 / 2, 0.3) / curve.coefficients[1]
    assert predict(curve, 2, p=4).u_reading == approx(expected)


def test_a_point_left_out_takes_its_row_and_column_of_the_matrix_along():
    rows = points("1 1", "2 2", "3 3")
    rows[1] = structs.replace(rows[1], left_out="Slip")
    found = record(rows, Uy=typed_matrix("4 0 1\n0 5 0\n1 0 6")).fitted_points()
    assert found.Uy.tolist() == [[4, 1], [1, 6]]


def test_a_correlation_is_turned_into_a_covariance():
    rows = read("x;y;u_x;u_y;correlation\n1;1;0,2;0,3;0,5\n2;2;0,2;0,3;").points
    assert record(rows).fitted_points().cov_xy == approx([0.03, 0])


def test_independent_points_fit_alike_with_and_without_a_matrix():
    x, y, u = [1, 2, 3, 4, 5], [1.2, 3.9, 9.3, 15.8, 25.1], np.linspace(0.1, 0.3, 5)
    lean = fit_curve(Points(x, y, u, u[::-1], u / 50), Polynomial(2))
    full = fit_curve(Points(x, y, None, u[::-1], u / 50, Ux=np.diag(u**2)), Polynomial(2))
    for name in ("coefficients", "covariance", "chi2", "weighted_residuals"):
        assert getattr(lean, name) == approx(getattr(full, name))
    assert lean.points.Ux.shape == (5,)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.sampled_from([0, 273.15, 5000]), st.integers(1, 3), st.integers(0, 99))
def test_the_printed_equation_gives_the_curve(offset, degree, seed):
    x = offset + np.arange(12.0)
    y = np.sqrt(x - offset + 1) + np.random.default_rng(seed).normal(0, 1e-3, 12)
    curve = fit_curve(Points(x, y), Polynomial(degree))
    c, (values, u) = printed_coefficients(curve), curve.at(x)
    printed = [float(c[0] + sum(c[n] * Decimal(t) ** n for n in range(1, degree + 1))) for t in x]
    assert (abs(printed - values) < u / 50).all()


def test_an_equation_is_written_with_its_signs():
    curve = fit_curve(Points([0, 1, 2, 3], [1, -0.5, -1, -0.5]), Polynomial(2))
    assert equation_of(curve) == "y = 1.000 − 2.000·x + 0.5000·x²"


def test_reading_columns_become_points_with_their_digits():
    table = read("Reference (°C),Reading 1,Reading 2\n1.00,2.10,2.20\n2.00,4.0,\n")
    assert [f"{p.x} {p.y}" for p in table.points] == ["1.00 2.10", "1.00 2.20", "2.00 4.0"]
    assert table.rows == [2, 2, 3]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x,y\n1,2\n2,oops", "Cell B3"),
        ("x,y\n1,2\n,3", "Cell A3: A point needs both"),
        ("x,y (V)\n1,2", "is in “V”"),
        ("x,y,u_y (%)\n1,2,3", "is in “%”"),
        ("x,y,U_y\n1,2,3", "divide U by its k"),
        ("x,y\n1,2\n2,3,5", "decimal comma"),
    ],
)
def test_a_table_that_would_mislead_is_refused(text, said):
    with pytest.raises(Refused, match=said):
        read(text)


@settings(derandomize=True, max_examples=20)
@given(st.lists(st.decimals(-1000, 1000, places=3), min_size=4, max_size=4))
def test_matrices_and_readings_come_back_from_their_text(numbers):
    assert typed_matrix(matrix_as_text([numbers[:2], numbers[2:]])) == [numbers[:2], numbers[2:]]
    readings = [Reading(y, 3, abs(y), "a; b, c") for y in numbers]
    text = readings_as_text([*readings, Reading(None, text="1")])
    *back, marked = typed_readings(text, FIGURES, 1, None)[0]
    assert back == readings and marked.y is None


def test_format_1_opens():
    figures = {"format": 1, "resolution": "0.10", "U_ref": "0.04", "k_ref": "2"}
    stored = convert(
        {"format": 1, "figures": figures, "points": [{"x": "1.0", "y": "2.50"}]}, Record
    )
    assert (str(stored.figures.resolution), str(stored.points[0].y)) == ("0.10", "2.50")


def test_a_power_law_whose_factor_would_be_written_as_zero_is_refused():
    steep = record(points("1000.0 1", "1000.1 2", "1000.2 4.1"))
    assert "too far from 1" in fit_of(steep, "power").problem


@pytest.mark.parametrize(
    ("y", "inverse", "equation"),
    [
        ([9.9, 19.8, 29.7, 39.6], True, "x = 0 + 1.0101·y"),  # 1/0.99
        ([10.000001, 20.000002, 30.000003, 40.000004], False, "y = 0 + 1.0000001·x"),
    ],
)
def test_an_exact_line_gets_the_digits_that_its_points_call_for(y, inverse, equation):
    curve = fit_curve(Points([10, 20, 30, 40], y), Polynomial(1), inverse)
    assert "".join(equation_of(curve).split()) == "".join(equation.split())
