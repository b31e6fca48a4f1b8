"""Simulated key comparisons, through the engine that the site uses."""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from documents.i18n import gettext as _
from ilc.core.evaluate import evaluate
from ilc.core.inputs import Inputs, Laboratory, MeasurandInputs, Rule, Scheme
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedLoop, PlannedMeasurand
from ilc.core.snapshot import EvaluatedMeasurand
from ilc.core.wording import loop_name, method_names
from ringtrial.validation.checks import Check, Example, shipped

_LOOPS, _PILOT = "AB", "P"
_SAMPLING_ERROR = "0.005"  # about three times that of the least certain figure


def _simulated() -> dict[str, Any]:
    return json.loads(shipped("validation/data/simulated-key-comparisons.json"))


def _evaluated(method: str, results: list[Observation], loops: str = "") -> EvaluatedMeasurand:
    rule = Rule(method=method, sigma_rule="none")
    inputs = Inputs(
        plan=Plan(
            measurands=[PlannedMeasurand(id="")], loops=[PlannedLoop(name=name) for name in loops]
        ),
        scheme=Scheme(measurands=[MeasurandInputs(measurand="", rule=rule)]),
        laboratories=[Laboratory(code=_PILOT, is_pilot=True)],
        observations=results,
    )
    return evaluate(inputs).measurands[0]


def _result(code: str, value: str, u: str, **more: Any) -> Observation:
    return Observation(measurand="", code=code, values=[Decimal(value)], U=2 * Decimal(u), **more)


def _measurements(lines: list[str]) -> Iterator[Observation]:
    made = Counter[str]()
    for code, loop, day, value, u, *shared in map(str.split, lines):
        made[code] += 1
        where = {"measurement": made[code], "loop": int(loop), "day": date.fromisoformat(day)}
        yield _result(code, value, u, u_shared=Decimal(shared[0]) if shared else None, **where)


def _fits() -> Iterator[Check]:
    data = _simulated()
    names = {"value": _("value"), "u": "u", "drift": _("drift"), "u_drift": _("u of the drift")}
    for method, expected in data["fits"].items():
        found = _evaluated(method, [*_measurements(data["loops"])], _LOOPS)
        if not found.fit:
            raise ValueError(str(found.problem))
        group, scores = method_names()[method], {each.code: each for each in found.scores}
        yield Check("χ²", expected["chi2"], found.fit.chi2, group=group)
        for specimen, figures in zip(found.fit.specimens, expected["specimens"], strict=True):
            for key, figure in figures.items():
                what = f"{loop_name(_LOOPS[specimen.loop])}: {names[key]}"
                yield Check(what, figure, getattr(specimen, key), group=group)
        for code, (d, U) in expected["degrees"].items():
            own, whose = scores[code], {"code": code}
            yield Check(_("d of code %(code)s") % whose, d, own.deviation, group=group)
            yield Check(_("U(d) of code %(code)s") % whose, U, own.U_deviation, group=group)


def _consensus() -> Iterator[Check]:
    data = _simulated()
    rows = enumerate(map(str.split, data["results"]))
    results = [_result(str(n), value, u, dof=Decimal(dof)) for n, (value, u, dof) in rows]
    names = {"value": "x_pt", "u": "u(x_pt)", "tau": "τ", "U_first": _("U(d) of the first result")}
    names |= {"low_95": _("Lower end of the interval"), "high_95": _("Upper end of the interval")}
    for kind, tolerance in {"methods": "", "sampled": _SAMPLING_ERROR}.items():
        for method, expected in data[kind].items():
            found = _evaluated(method, results)
            for key, figure in expected.items():
                is_own = key == "U_first"
                x = found.scores[0].U_deviation if is_own else getattr(found.assigned, key, None)
                yield Check(names[key], figure, x, tolerance, method_names()[method])


def examples() -> list[Example]:
    programs = _simulated()["programs"]
    fits = _(
        "A simulated comparison of two drifting specimens, with a pilot, a linking laboratory and "
        "five others. The expected figures were computed with the generalised least squares of "
        "%(fits)s. Drift and loops are checked on simulated data only, since no published "
        "comparison with them could be had in full."
    )
    consensus = _(
        "A simulated comparison of 9 laboratories, with degrees of freedom. The hierarchical "
        "models were sampled with %(sampled)s over ten million iterations, and the allowed "
        "difference is for its sampling error. The other two follow from their equations in a "
        "separate script, with τ from %(fits)s."
    )
    return [
        Example(_("Drift and linked loops"), fits % programs, _fits, False),
        Example(_("Consensus values of key comparisons"), consensus % programs, _consensus, False),
    ]
