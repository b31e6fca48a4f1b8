from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metrology.reference import Reference
from metrology.rounding import places_for, round_half_away, round_up
from metrology.scores import as_printed, power_of, score_result, verdict_of
from tests import humidity

seeded = settings(derandomize=True, max_examples=200, deadline=None)


def test_ilc_humidity_2024_scores():
    scores = {}
    for row in humidity.rows(humidity.RESULTS):
        reference = Reference(*humidity.PUBLISHED_REFERENCE[row["point"]])
        score = score_result(float(row["value"]), float(row["U"]), reference)
        scores[row["lab"], row["point"]] = str(abs(as_printed(score.En)))
    assert len(scores) == 56
    assert scores == humidity.PUBLISHED_EN


@pytest.mark.parametrize(
    ("En", "usual", "strict"),
    [(0.994, True, True), (0.995, True, False), (-1.0049, True, False), (1.005, False, False)],
)
def test_the_verdict_is_taken_on_the_score_as_printed(En, usual, strict):
    assert [verdict_of(En, rule) == "satisfactory" for rule in (False, True)] == [usual, strict]


def test_cancellation_does_not_tip_a_score_that_lies_on_a_half():
    # 0.005025 / √(0.003² + 0.004²) is 1.005 exactly.
    score = score_result(1000.005025, 0.003, Reference(1000.0, 0.004))
    assert (as_printed(score.En), score.verdict) == (Decimal("1.01"), "unsatisfactory")


@pytest.mark.parametrize(
    ("U_reference", "power"),
    [(0.334, "strong"), (0.335, "limited"), (0.994, "limited"), (0.995, "weak")],
)
def test_power_is_taken_on_the_ratio_to_two_decimals(U_reference, power):
    assert power_of(1, U_reference) == power


def test_En_takes_U_as_reported_and_zeta_divides_by_the_own_k():
    score = score_result(13, 12, Reference(0, 5), k=2)
    assert (score.En, score.zeta) == pytest.approx((1, 2))
    assert score_result(5, 9, Reference(0, 8), k=3).zeta == pytest.approx(1)
    assert score_result(13, 1, Reference(0, 5)).U_needed == pytest.approx(12)


@seeded
@given(st.floats(-50, 50), st.floats(0.01, 5), st.floats(0.01, 5), st.booleans())
def test_the_uncertainty_needed_passes_as_printed(value, U, U_reference, strict):
    reference = Reference(0, U_reference)
    score = score_result(value, U, reference, strict=strict)
    assert (score.U_needed is None) == (score.verdict == "satisfactory")
    assert score_result(-value, U, reference, strict=strict).En == -score.En
    if score.U_needed:
        printed = float(round_up(score.U_needed, places_for(score.U_needed)))
        assert score_result(value, printed, reference, strict=strict).verdict == "satisfactory"


@seeded
@given(st.decimals(-1000, 1000, places=4), st.integers(-2, 3))
def test_a_float_rounds_as_the_decimal_that_it_stands_for(x, places):
    assert round_half_away(float(x), places) == x.quantize(
        Decimal(1).scaleb(-places), ROUND_HALF_UP
    )
