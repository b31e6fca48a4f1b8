"""Inputs with loops, repeated measurements and a pilot, without a database."""

from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec.structs import replace

from ilc.core.evaluate import evaluate
from ilc.core.inputs import Inputs, Laboratory, MeasurandInputs, Rule, Scheme
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedArtefact, PlannedLoop, PlannedMeasurand

LOOPS = Path(__file__).parent / "data" / "loops"


def measured(code, value, U, day=None, loop=0, **more):
    return Observation(
        measurand="m",
        code=code,
        values=[Decimal(value)],
        U=U and Decimal(U),
        day=day and date.fromisoformat(day),
        loop=loop,
        **more,
    )


def inputs_of(rows, method, pilot="", disclosure="", **scheme):
    """Number each laboratory's measurements in the order given."""
    made, observations = Counter(), []
    for each in rows:
        made[each.code] += 1
        observations.append(replace(each, measurement=made[each.code]))
    loops = max(each.loop for each in rows) + 1
    plan = Plan(
        kind="sequential",
        artefacts=[PlannedArtefact(id="a", name="Gauge block")],
        measurands=[PlannedMeasurand(id="m", artefact="a", name="Length", unit="nm")],
        loops=[PlannedLoop(name=name) for name in "ABCD"[:loops]] if loops > 1 else [],
    )
    rule = Rule(method=method, sigma_rule="none")
    names = {code: f"Laboratory {code}" if disclosure == "named" else "" for code in made}
    return Inputs(
        plan=plan,
        scheme=Scheme(
            score="equivalence", measurands=[MeasurandInputs(measurand="m", rule=rule)], **scheme
        ),
        disclosure=disclosure,
        laboratories=[Laboratory(code=c, is_pilot=c == pilot, name=names[c]) for c in made],
        observations=observations,
    )


def only(inputs):
    (evaluated,) = evaluate(inputs).measurands
    return evaluated
