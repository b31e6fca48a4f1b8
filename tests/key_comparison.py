"""Inputs with loops, repeated measurements and a pilot, without a database."""

import csv
from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec.structs import replace

import ringtrial
from ilc.core.evaluate import evaluate
from ilc.core.inputs import Inputs, Laboratory, MeasurandInputs, Rule, Scheme
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedArtefact, PlannedLoop, PlannedMeasurand

LOOPS = Path(ringtrial.__file__).parent / "demo" / "gauge-blocks"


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


def gauge_blocks():
    """The simulated two-loop comparison, under the names that its file has."""
    with (LOOPS / "results.csv").open() as file:
        return [
            measured(r["lab"], r["value"], r["U"], r["date"], "AB".index(r["specimen"]))
            for r in csv.DictReader(file)
        ]


def with_codes(rows):
    """Give the laboratories numbers in an order that tells nothing, and the codes by name."""
    names = sorted({each.code for each in rows}, key=lambda name: name[::-1])
    codes = {name: str(n) for n, name in enumerate(names, 1)}
    coded = [replace(each, code=codes[each.code]) for each in rows]
    return sorted(coded, key=lambda each: int(each.code)), codes


def inputs_of(rows, method, pilot="", disclosure="", **scheme):
    """Number each laboratory's measurements in the order given."""
    made, observations = Counter(), []
    for each in rows:
        made[each.code] += 1
        observations.append(replace(each, measurement=made[each.code]))
    loops = max(each.loop for each in rows) + 1
    plan = Plan(
        kind="sequential",
        is_key_comparison=True,
        artefacts=[PlannedArtefact(id="a", name="Gauge block")],
        measurands=[PlannedMeasurand(id="m", artefact="a", name="Length", unit="nm")],
        loops=[PlannedLoop(name=name) for name in "ABCD"[:loops]] if loops > 1 else [],
    )
    rule = Rule(method=method, sigma_rule="none")
    names = {code: f"Institute {code * 2}" if disclosure == "named" else "" for code in made}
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
