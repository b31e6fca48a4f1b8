import math
from datetime import date, timedelta

import pytest
from GTC import set_correlation, type_b, ureal
from hypothesis import given, settings
from hypothesis import strategies as st

from metrology.reference import METHODS, Calibration, DateNeeded, NoReference, assign_reference
from tests import humidity

JAN, MAR, MAY = date(2025, 1, 1), date(2025, 3, 2), date(2025, 5, 1)
OPENING, RECALL, CLOSING = (
    Calibration(1.0, 0.2, day=JAN),
    Calibration(1.6, 0.4, day=MAR),
    Calibration(1.2, 0.4, day=MAY),
)
seeded = settings(derandomize=True, max_examples=100, deadline=None)
values, uncertainties = st.floats(-100, 100), st.floats(0.01, 10)


@pytest.mark.parametrize("point", humidity.POINTS)
def test_ilc_humidity_2024_reference_values(point):
    rows = [row for row in humidity.rows(humidity.REFERENCE) if row["point"] == point]
    reference = assign_reference([Calibration(float(r["value"]), float(r["U"])) for r in rows])
    assert (reference.value, reference.U) == pytest.approx(humidity.PUBLISHED_REFERENCE[point])


def test_mean_rectangular_agrees_with_gtc():
    expected = ureal(1.4, 0.2) + ureal(0, type_b.uniform(0.2)) + ureal(0, 0.15)
    reference = assign_reference([RECALL, CLOSING], "mean-rectangular", U_transport=0.3)
    assert (reference.value, reference.U) == pytest.approx((expected.x, 2 * expected.u))


def test_linear_agrees_with_gtc_for_fully_correlated_calibrations():
    first, second = ureal(1.0, 0.1, independent=False), ureal(1.6, 0.2, independent=False)
    set_correlation(1, first, second)
    expected = 0.75 * first + 0.25 * second
    reference = assign_reference([OPENING, RECALL], "linear", JAN + timedelta(days=15))
    assert (reference.value, reference.U) == pytest.approx((expected.x, 2 * expected.u))


def test_calibrations_are_brought_to_k_2():
    assert (
        pytest.approx(0.2)
        == assign_reference([Calibration(0, 0.3, k=3), Calibration(0, 0.1, k=1)]).U
    )


def test_the_opening_calibration_alone_is_provisional():
    reference = assign_reference([OPENING], "linear")
    assert (reference.value, reference.U, reference.provisional) == (1.0, 0.2, True)


@pytest.mark.parametrize(
    ("day", "value", "outside"),
    [
        (date(2024, 12, 1), 1.3, True),
        (date(2025, 2, 1), 1.3, False),
        (MAR, 1.3, False),
        (date(2025, 3, 3), 1.4, False),
        (date(2025, 6, 1), 1.4, True),
    ],
)
def test_a_result_is_judged_against_the_pair_that_brackets_it(day, value, outside):
    reference = assign_reference([CLOSING, OPENING, RECALL], "mean", day)
    assert (reference.value, reference.outside) == (pytest.approx(value), outside)


def test_a_missing_date_is_never_guessed():
    with pytest.raises(DateNeeded):
        assign_reference([OPENING, CLOSING], "linear")
    with pytest.raises(DateNeeded):
        assign_reference([OPENING, RECALL, CLOSING])
    with pytest.raises(NoReference, match="different dates"):
        assign_reference([OPENING, OPENING], "linear", JAN)


@seeded
@given(
    values,
    values,
    uncertainties,
    uncertainties,
    st.integers(-50, 200),
    st.sampled_from(list(METHODS)),
    values,
    st.sampled_from([1e-9, -1.0, 1e6]),
)
def test_every_method_follows_a_change_of_unit_and_stays_between_the_calibrations(
    R1, R2, U1, U2, days, method, shift, scale
):
    def assigned(shift, scale):
        calibrations = [
            Calibration((R + shift) * scale, U * abs(scale), day=day)
            for R, U, day in [(R1, U1, JAN), (R2, U2, MAY)]
        ]
        return assign_reference(calibrations, method, JAN + timedelta(days=days))

    plain, changed = assigned(0, 1), assigned(shift, scale)
    assert math.isclose(changed.value / scale - shift, plain.value, abs_tol=1e-9)
    assert math.isclose(changed.U / abs(scale), plain.U, abs_tol=1e-9)
    assert min(R1, R2) - 1e-9 <= plain.value <= max(R1, R2) + 1e-9
    assert min(U1, U2) - 1e-9 <= plain.U
