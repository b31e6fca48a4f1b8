from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ilc.evaluation.compute import evaluate
from ilc.rounds.plan import Plan

from ilc.core.format1.conversion import released_inputs
from ilc.core.format1.snapshot import ArtefactCalibration, CodedLaboratory, CodedResult, Inputs
from ilc.core.given import CalibratedValue
from ilc.core.plan import PlannedPoint
from ilc.evaluation.hints import hints as hints_in
from ilc.evaluation.inputs import gather_inputs
from metrology.blunders import Compared, misplaced_decimal
from tests import humidity
from tests.shown import shown

# Simulated: errors at three points, where the reference is 1, 2 and 4, each ± 0.1.
SOUND = {"B": "1.02 2.03 3.95", "C": "0.97 1.96 4.04"}


def hints(snapshot):
    return hints_in(*shown(snapshot))


def hints_on(errors, U="0.2", nominal=100):
    points = [PlannedPoint(id=n, nominal=Decimal(n) * nominal, unit="g") for n in "124"]
    values = [CalibratedValue(point=n, value=Decimal(n), U=Decimal("0.1")) for n in "124"]
    laboratories = [
        CodedLaboratory(
            code=code,
            results=[
                CodedResult(point=n, value=Decimal(x), U=Decimal(U if code == "A" else "0.2"))
                for n, x in zip("124", text.split(), strict=True)
            ],
        )
        for code, text in {"A": errors, **SOUND}.items()
    ]
    opening = ArtefactCalibration(
        artefact="", kind="opening", day=date(2025, 1, 1), certificate="", values=values
    )
    return hints(
        evaluate(
            Inputs(plan=Plan(points=points), calibrations=[opening], laboratories=laboratories)
        )
    )


@pytest.mark.parametrize(
    ("errors", "U", "kind", "words"),
    [
        ("-1.01 -2.02 -4.03", "0.2", "sign", "All its results"),
        ("-1.01 -2.02 -4.03", "5", "sign", "All its results"),
        ("1.01 -2.02 4.03", "0.2", "sign", "at 200 g"),
        ("1.01 20.2 4.03", "0.2", "factor", "200 g looks 10 times too large"),
        ("1.01 2.02 0.0403", "0.2", "factor", "100 times too small"),
        ("1.01 2.02 4.03", "200", "factor", "U looks 1000 times too large"),
        ("4.03 2.02 1.01", "0.2", "swap", "100 g and 400 g"),
        ("101 202 404", "0.2", "nominal", "Are they readings?"),
        (SOUND["B"], "0.3", "identical", "same value"),
    ],
)
def test_each_blunder_gets_one_hint(errors, U, kind, words):
    (hint,) = hints_on(errors, U)
    assert (hint.kind, hint.codes[0]) == (kind, "A")
    assert words in hint.message


@pytest.mark.parametrize("errors", ["1.01 2.02 4.03", "1.4 2.5 4.6"])
def test_a_sound_or_merely_biased_laboratory_gets_no_hint(errors):
    assert hints_on(errors) == []


def test_a_reference_calibration_of_nominal_values_gets_a_hint():
    (hint,) = hints_on("1.01 2.02 4.03", nominal=1)
    assert (hint.kind, hint.codes) == ("nominal", [])


@pytest.mark.parametrize(
    ("copy", "is_hinted"),
    [
        ("0.52 0.93 1.48 2.43 1.71", True),
        ("0.52 0.93 1.48 2.43", True),
        ("0.52 0.93 1.48 2.40 1.71", False),
    ],
)
def test_four_points_of_five_from_another_laboratory_get_a_hint(copy, is_hinted):
    points = [PlannedPoint(id=n, nominal=Decimal(n) * 100) for n in "12345"]
    laboratories = [
        CodedLaboratory(
            code=code,
            results=[
                CodedResult(point=str(n), value=Decimal(x), U=Decimal(1))
                for n, x in enumerate(text.split(), 1)
            ],
        )
        for code, text in {"A": "0.52 0.93 1.48 2.43 1.66", "B": copy}.items()
    ]
    found = hints(evaluate(Inputs(plan=Plan(points=points), laboratories=laboratories)))
    assert [hint.codes for hint in found] == [["A", "B"]] * is_hinted


def test_the_humidity_comparison_gets_no_hint(scene):
    inputs = released_inputs(gather_inputs(scene.circulate().round))
    inputs.laboratories[:] = [
        CodedLaboratory(
            code=code,
            results=[
                CodedResult(
                    point=scene.points[row["point"]],
                    value=Decimal(row["value"]),
                    U=Decimal(row["U"]),
                )
                for row in humidity.rows(humidity.RESULTS)
                if row["lab"] == code
            ],
        )
        for code in humidity.CODES
    ]
    snapshot = evaluate(inputs)
    assert (len(snapshot.scores), hints(snapshot)) == (56, [])


@settings(derandomize=True, max_examples=200)
@given(st.floats(1e-9, 1e9), st.sampled_from([-1, 1]), st.floats(-1, 1), st.integers(-3, 3))
def test_a_misplaced_decimal_is_found_at_any_size(size, sign, noise, power):
    value = sign * size * (1 + noise / 20) * 10**power
    assert misplaced_decimal(Compared(value, size / 10, sign * size, size / 10)) == power
