from decimal import Decimal
from statistics import NormalDist

import pytest
from ilc.evaluation.compute import evaluate
from ilc.rounds.plan import Plan

from ilc.core.format1.measurand_snapshot import MeasurandInputs, Measured, Scheme
from ilc.core.format1.snapshot import CodedLaboratory, Inputs
from ilc.core.given import Given
from ilc.core.inputs import Rule
from ilc.core.plan import PlannedArtefact, PlannedMeasurand
from ilc.evaluation.method_choice.advice import advice_on
from ilc.evaluation.method_choice.comparison import outcomes
from tests.shown import shown as shown_in


def _normal(p, s=1.0):
    return [100 + s * NormalDist().inv_cdf((i + 0.5) / p) for i in range(p)]


def _advice(values, U=None, score="z", method="algorithm-a", given=()):
    plan = Plan(
        artefacts=[PlannedArtefact(id="a", name="Sample")],
        measurands=[PlannedMeasurand(id="m", artefact="a", name="Lead")],
    )
    results = [
        Measured(measurand="m", values=[Decimal(f"{x:.3f}")], U=U and Decimal(U)) for x in values
    ]
    rule = Rule(method=method, sigma_rule="robust")
    inputs = Inputs(
        plan=plan,
        laboratories=[CodedLaboratory(code=str(n), measured=[m]) for n, m in enumerate(results)],
        scheme=Scheme(
            score=score, measurands=[MeasurandInputs(measurand="m", rule=rule, given=[*given])]
        ),
    )
    [shown] = shown_in(evaluate(inputs))[1]
    return advice_on(shown, outcomes(shown.case))


@pytest.mark.parametrize(
    ("values", "U", "score", "advised"),
    [
        ([], None, "z", ""),
        ([100], None, "z", ""),
        ([100, 101], None, "z", "mean"),
        (_normal(11), None, "z", "median"),
        ([*_normal(18), 150, 160], None, "z", "algorithm-a"),
        ([*_normal(14), *range(150, 156)], None, "z", "q-hampel"),
        ([100] * 20, None, "z", "algorithm-a"),
        (_normal(10), "2", "En", "weighted-mean"),
        ([*_normal(9), 120], "2", "En", "hierarchical-laplace"),
        (_normal(10, s=5), "2", "equivalence", "hierarchical-gauss"),
        (_normal(4, s=5), "2", "equivalence", "hierarchical-gauss"),
        # χ² is 15.9 and 13.7, beside 14.7 at 10 % and 16.9 at 5 %.
        (_normal(10, s=1.345), "2", "En", "hierarchical-gauss"),
        (_normal(10, s=1.25), "2", "En", "weighted-mean"),
        ([100, 120], "2", "En", "weighted-mean"),
        (_normal(20), "2", "z", "algorithm-a"),
    ],
)
def test_the_advice_follows_number_outliers_and_consistency(values, U, score, advised):
    assert _advice(values, U, score).method == advised


def test_a_certified_value_is_advised_and_checked_against_the_consensus():
    def with_certified(value):
        given = Given(kind="certified", value=Decimal(value), U=Decimal("0.2"))
        return _advice(_normal(30), given=[given])

    assert with_certified("100.1").method == "certified"
    assert not with_certified("100.1").cautions
    assert "differs from the robust mean" in " ".join(with_certified("101").cautions)


def test_the_rule_in_use_gets_its_cautions():
    # u = 1.25 s*/√p is above 0.3 s* up to 17 results.
    assert "z′ is advised" in " ".join(_advice(_normal(17)).cautions)
    assert not _advice(_normal(18)).cautions
    few = _advice(_normal(4, s=5), "2", "En", "paule-mandel")
    assert "none of those can fail" in " ".join(few.cautions)
    inconsistent = _advice(_normal(10, s=5), "2", "En", "weighted-mean")
    assert "too small" in " ".join(inconsistent.cautions)
