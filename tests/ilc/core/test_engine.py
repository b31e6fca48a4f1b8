"""The one engine, against both engines of 0.2.0, published figures and sums by hand."""

import csv
import math
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import msgspec
import pytest
from msgspec.structs import replace
from pytest import approx

from ilc.core import format1
from ilc.core.evaluate import evaluate
from ilc.core.format1 import measurand_snapshot as old_measurands
from ilc.core.format1 import plan as old_plan
from ilc.core.format1 import snapshot as old
from ilc.core.format1.conversion import as_released, read_snapshot, upgraded, upgraded_inputs
from ilc.core.inputs import Inputs, MeasurandInputs, Replaced, Rule, Scheme
from ilc.core.methods import METHODS
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedMeasurand
from metrology.proficiency import METHODS as RELEASED_METHODS
from metrology.scores import as_printed
from tests.reference_data import reference_data

START = date(2025, 1, 1)


def figure(random, low, high):
    return Decimal(f"{random.uniform(low, high):.3f}")


def calibration_round(random):
    """Simulated, with or without a recall, a replacement, a closing calibration and dates."""
    made = [("opening", 0, 0), *[("intermediate", 40, 0)] * random.randrange(2)]
    made += [("closing", 100, 0)] * (random.random() < 0.8)
    is_replaced = random.random() < 0.3
    made += [("opening", 55, 1), ("closing", 120, 1)] * is_replaced
    first_day = START + timedelta(60)
    replaced = Replaced(artefact="", specimen=1, first_day=first_day, serial_numbers="", reason="")
    point = PlannedMeasurand(id="p", nominal=Decimal(1), U_transport=figure(random, 0, 0.1))

    def stated(shape):
        return shape(point="p", value=figure(random, -1, 1), U=figure(random, 0.05, 0.6))

    return old.Inputs(
        plan=old_plan.Plan(points=[point]),
        method=random.choice(["mean", "mean-rectangular", "linear"]),
        strict=random.random() < 0.5,
        replacements=[replaced] * is_replaced,
        calibrations=[
            old.ArtefactCalibration(
                artefact="",
                kind=kind,
                day=START + timedelta(day),
                specimen=specimen,
                certificate="",
                values=[stated(old.CalibratedValue)],
            )
            for kind, day, specimen in sorted(made, key=lambda each: each[1])
        ],
        laboratories=[
            old.CodedLaboratory(
                code=str(n),
                day=START + timedelta(random.randrange(-5, 125)) if random.random() < 0.9 else None,
                results=[stated(old.CodedResult)],
            )
            for n in range(random.randrange(1, 8))
        ],
    )


def proficiency_round(random):
    """Simulated, with any released method and score, and results censored or left out."""
    codes = [str(n) for n in range(random.randrange(1, 12))]
    given = [
        old_measurands.Given(kind=kind, value=figure(random, 9, 11), U=figure(random, 0.1, 1))
        for kind in ["certified", "opening", "closing"][: random.randrange(4)]
    ]
    rule = Rule(
        method=random.choice(RELEASED_METHODS),
        sigma_rule=random.choice(["robust", "fixed", "relative", "horwitz", "none"]),
        sigma=figure(random, 0.2, 3),
        tolerance=Decimal(5),
    )
    left_out = {code: "Why." for code in codes if random.random() < 0.1}
    own = old_measurands.MeasurandInputs(measurand="m", rule=rule, given=given, left_out=left_out)

    def measured():
        return old_measurands.Measured(
            measurand="m",
            values=[figure(random, 8, 12)],
            censored="<" if random.random() < 0.1 else "",
            U=figure(random, 0.1, 2) if random.random() < 0.9 else None,
        )

    return old.Inputs(
        plan=old_plan.Plan(kind="sequential", measurands=[PlannedMeasurand(id="m", unit="%")]),
        laboratories=[old.CodedLaboratory(code=code, measured=[measured()]) for code in codes],
        scheme=old_measurands.Scheme(
            score=random.choice(["z", "z-or-z-prime", "zeta", "En", "percent", "equivalence"]),
            censored=random.choice(["leave-out", "half-limit", "limit"]),
            measurands=[own],
        ),
    )


def printed(snapshot):
    (measurand,) = snapshot.measurands
    scores = [
        (s.code, s.verdict, *(x and as_printed(x) for x in (s.score, s.En, s.zeta, s.z)), s.outside)
        for s in measurand.scores
    ]
    return scores, snapshot.provisional, snapshot.date_dependent, measurand.score


@pytest.mark.parametrize("simulated", [calibration_round, proficiency_round])
def test_it_prints_what_the_engines_of_the_first_release_did(simulated):
    random, scored = Random(15), 0
    for _case in range(400):
        inputs = simulated(random)
        then, now = upgraded(format1.evaluate(inputs)), evaluate(upgraded_inputs(inputs))
        assert printed(now) == printed(then), inputs
        assert [s.deviation for s in now.scores] == approx([s.deviation for s in then.scores])
        scored += sum(bool(each.verdict) for each in now.scores)
    assert scored > 1000


@pytest.mark.parametrize("simulated", [calibration_round, proficiency_round])
def test_a_snapshot_of_format_1_opens_whole(simulated):
    random = Random(1)
    for _case in range(100):
        then = format1.evaluate(simulated(random))
        again = as_released(read_snapshot(msgspec.json.encode(then)))
        assert (again.points, again.measurands) == (then.points, then.measurands)
        assert again.inputs.calibrations == then.inputs.calibrations
        assert again.inputs.scheme == then.inputs.scheme


def seen(value, U, day=None, **more):
    day = None if day is None else START + timedelta(day)
    return Observation(measurand="m", values=[Decimal(value)], U=Decimal(U), day=day, **more)


def evaluated(method, observations, withdrawn="", replacements=(), rule=None, **scheme):
    own = Rule(method=method, **rule or {"sigma_rule": "none"})
    inputs = Inputs(
        plan=Plan(kind="sequential", measurands=[PlannedMeasurand(id="m", name="Length")]),
        scheme=Scheme(
            measurands=[MeasurandInputs(measurand="m", rule=own, withdrawn=withdrawn)], **scheme
        ),
        replacements=list(replacements),
        observations=observations,
    )
    return evaluate(inputs).measurands[0]


SHRINKING = [seen("100", "2", 0, role="opening"), seen("40", "2", 100, role="closing")]
ON_THE_LINE = [seen(100 - 6 * n, "4", 10 * n, code=str(n)) for n in (1, 5, 9)]
PEERS = [seen("1.0", "0.2", code="1"), seen("1.3", "0.4", code="2"), seen("0.7", "0.4", code="3")]


def test_values_follow_a_drifting_reference_to_each_date():
    found = evaluated("reference-laboratory", SHRINKING + ON_THE_LINE, drift="linear")
    assert [each.reference for each in found.scores] == approx([94, 70, 46])
    assert [each.En for each in found.scores] == approx([0, 0, 0], abs=1e-12)
    assert found.reveals_date and not (found.assigned or found.summary or found.provisional)


def test_the_robust_spread_is_that_of_the_deviations_where_the_reference_drifts():
    off = [replace(x, values=[x.value + d]) for x, d in zip(ON_THE_LINE, (-1, 0, 1), strict=True)]
    rule = {"sigma_rule": "robust"}
    found = evaluated("reference-laboratory", SHRINKING + off, rule=rule, drift="linear", score="z")
    assert found.sigma_pt == approx(1.134)  # none of −1, 0 and 1 is clipped, and their s is 1


def test_a_relative_sigma_follows_each_results_own_reference():
    rule = {"sigma_rule": "relative", "sigma": Decimal(10)}
    high = [replace(each, values=[each.value + 1]) for each in ON_THE_LINE]
    found = evaluated(
        "reference-laboratory", SHRINKING + high, rule=rule, drift="linear", score="z"
    )
    assert [each.z for each in found.scores] == approx([1 / 9.4, 1 / 7, 1 / 4.6])


def test_a_consensus_checks_the_reference_and_changes_no_score():
    given = [seen("1.5", "0.3", role="certified")]
    found = evaluated("certified", given + PEERS, check="weighted-mean")
    # The weights are 100, 25 and 25.
    assert (found.check.value, found.check.U) == approx((1.0, 2 / math.sqrt(150)))
    assert found.check.En == approx(-0.5 / math.sqrt(4 / 150 + 0.09))
    assert found.scores == evaluated("certified", given + PEERS).scores
    assert evaluated("median", PEERS, check="weighted-mean").check is None


def test_under_drift_the_check_is_made_of_deviations():
    high = [replace(each, values=[each.value + 3]) for each in ON_THE_LINE]
    found = evaluated("reference-laboratory", SHRINKING + high, drift="linear", check="median")
    assert (found.check.value, found.check.difference) == (None, approx(3))


def test_a_result_that_is_left_out_has_no_part_and_may_have_no_score():
    far = seen("9", "0.2", code="4", left_out="Wrong unit.")
    found = evaluated("weighted-mean", [*PEERS, far])
    assert found.assigned.value == approx(1.0)
    assert found.scores[3].En == approx(8 / (2 * math.sqrt(0.01 + 1 / 150)))
    unscored = evaluated("weighted-mean", [*PEERS, replace(far, is_scored=False)])
    assert unscored.scores[:3] == found.scores[:3]
    assert (unscored.scores[3].verdict, unscored.scores[3].problem.code) == (None, "left-out")


def test_a_withdrawn_measurand_has_no_scores_awaits_nothing_and_still_hides_dates():
    found = evaluated("reference-laboratory", SHRINKING[:1] + ON_THE_LINE, withdrawn="Scratched.")
    assert [each.verdict for each in found.scores] == [None] * 3
    assert not (found.has_reference or found.provisional)
    dated = evaluated("reference-laboratory", SHRINKING + ON_THE_LINE, "Scratched.", drift="linear")
    assert dated.reveals_date


@pytest.mark.parametrize("method", [m.key for m in METHODS.values() if not m.tells_specimens_apart])
def test_no_single_value_is_assigned_across_a_replacement(method):
    results = [*PEERS[:2], replace(PEERS[2], specimen=1), seen("1", "1", role="certified")]
    found = evaluated(method, results)
    assert found.problem.code == "several-specimens"
    assert not any(each.verdict for each in found.scores)


@pytest.mark.parametrize("method", [m.key for m in METHODS.values() if "pilot" not in m.needs])
def test_every_method_moves_with_its_results_and_says_why_it_gives_nothing(method):
    given = [seen("1.1", "0.1", role="certified"), seen("1.2", "0.1", role="opening")]
    given += [seen(f"1.{n * n}", "0.1", -300 * n, role="history") for n in range(4)]
    given += [replace(each, day=START + timedelta(n * n)) for n, each in enumerate(PEERS)]
    shifted = [replace(each, values=[each.value + 10**9]) for each in given]
    near, far = evaluated(method, given), evaluated(method, shifted)
    assert [s.En for s in far.scores] == approx([s.En for s in near.scores], abs=1e-12)
    assert all(each.verdict for each in near.scores)
    assert " " in str(evaluated(method, []).problem)


def test_the_linear_pool_of_the_gauge_blocks_is_the_published_one():
    """NIST Consensus Builder manual, exhibit 15. It was sampled, so its last digit is loose."""
    rows = csv.DictReader(reference_data("comparisons/nist_gauge_blocks.csv").decode().splitlines())
    results = [seen(row["value"], row["u"], k=Decimal(1), code=row["lab"]) for row in rows]
    found = evaluated("linear-pool", results, score="equivalence")
    assert (found.assigned.value, found.assigned.u) == approx((16.3, 15.5), abs=0.1)
    first = results[0]
    assert found.scores[0].U_deviation == approx(2 * math.hypot(first.U, found.assigned.u))
