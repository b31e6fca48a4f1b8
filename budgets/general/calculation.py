"""Run the three methods. One that cannot run says why, and leaves the others standing."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from budgets.general.checking import Checked
from documents.i18n import gettext as _
from metrology.propagation import (
    BudgetError,
    Estimate,
    KragtenResult,
    Simulated,
    Simulation,
    Validation,
    coverage_factor,
    kragten,
    propagate,
    simulate,
    validate,
)

Trials = Simulation | str | None  # the outcome, why there is none, or not run yet
# At each point: what JCGM 101 advises for 95 %, and more only if the intervals are reported.
_TRIALS_TO_CHECK, _TRIALS_OF_ALL_POINTS = 200_000, 20_000_000
_CLEARLY_TOO_LITTLE = 0.94
_FEWEST_STEPS = 100  # of a float within u, for rounding to stay below 1 % of it


@dataclass(frozen=True)
class Result:
    name: str
    unit: str
    gum: Estimate | None
    k: float
    kragten: KragtenResult | None
    monte_carlo: Simulated | None
    validation: Validation | None


@dataclass(frozen=True)
class Calculation:
    checked: Checked
    results: list[Result]
    correlations: dict[tuple[str, str], tuple[float | None, float | None]]  # GUM, Monte Carlo
    trials: Trials
    warnings: list[str]
    point_trials: Sequence[Trials] = ()  # for each point, once they have run


def run_trials(
    checked: Checked, progress: Callable[[int, int], None] | None = None
) -> Simulation | str:
    probability = checked.probability or 0.95
    try:
        return simulate(
            checked.budget, checked.trials, checked.seed, probability, progress=progress
        )
    except BudgetError as error:
        return str(error)


def run_point_trials(
    checked: Checked, progress: Callable[[int, int], None] | None = None
) -> list[Simulation | str]:
    most, found = _TRIALS_TO_CHECK, []
    if checked.points and checked.file.reports_trials:
        most = max(most, _TRIALS_OF_ALL_POINTS // len(checked.points))
    for each in checked.points:
        found.append(run_trials(replace(each, trials=min(each.trials, most))))
        if progress:
            progress(len(found), len(checked.points))
    return found


def covers_too_little(checked: Checked, gum: Estimate) -> bool:
    if checked.probability or checked.k != 2 or gum.dof is None or gum.dof > 100:
        return False
    return coverage_factor(_CLEARLY_TOO_LITTLE, gum.dof) > checked.k


def _coverage_warnings(checked: Checked, name: str, gum: Estimate) -> list[str]:
    if not covers_too_little(checked, gum):
        return []
    warning = _(
        "With %(dof).1f effective degrees of freedom, k = 2 covers clearly less than 95 %% for "
        "%(name)s. State the coverage probability 95 %% to get k = %(k).2f."
    )
    return [warning % {"name": name, "dof": gum.dof, "k": coverage_factor(0.95, gum.dof)}]


def digit_warnings(checked: Checked, name: str, gum: Estimate) -> list[str]:
    sizes = [(gum.value, gum.u)] + [
        (checked.budget.values[each.input], each.component.u)
        for each in gum.contributions
        if each.share > 0.01
    ]
    if not any(0 < u < _FEWEST_STEPS * math.ulp(value) for value, u in sizes):
        return []
    warning = _(
        "%(name)s needs more than the 15 digits that are calculated with, so its last digits, "
        "Kragten and Monte Carlo may be wrong. Write the model for the deviation from a nominal "
        "value."
    )
    return [warning % {"name": name}]


def k_for(checked: Checked, gum: Estimate) -> float:
    return coverage_factor(checked.probability, gum.dof) if checked.probability else checked.k


def calculate(checked: Checked, trials: Trials, point_trials: Sequence[Trials] = ()) -> Calculation:
    budget, warnings = checked.budget, list(checked.warnings)
    first, shifted = None, {}
    try:
        first = propagate(budget)
    except BudgetError as error:
        warnings.append(_("No first-order result. %(cause)s") % {"cause": error})
    try:
        shifted = kragten(budget)
    except BudgetError as error:
        warnings.append(_("No result by Kragten's method. %(cause)s") % {"cause": error})
    if isinstance(trials, str):
        warnings.append(_("No Monte Carlo result. %(cause)s") % {"cause": trials})
    simulation = trials if isinstance(trials, Simulation) else None
    results = []
    for name in budget.model.outputs:
        gum = first.outputs[name] if first else None
        simulated = simulation.outputs[name] if simulation else None
        k = checked.k
        if gum:
            warnings += [*gum.warnings, *_coverage_warnings(checked, name, gum)]
            warnings += digit_warnings(checked, name, gum)
            k = k_for(checked, gum)
        validation = validate(gum, simulated) if gum and simulated else None
        unit = checked.units.get(name, "")
        results.append(Result(name, unit, gum, k, shifted.get(name), simulated, validation))
    by_law, by_trials = (each.correlations if each else {} for each in (first, simulation))
    correlations = {pair: (by_law.get(pair), by_trials.get(pair)) for pair in by_law | by_trials}
    warnings += simulation.warnings if simulation else []
    return Calculation(checked, results, correlations, trials, warnings, point_trials)


def finite_dof(dof: float | None) -> float | None:
    return None if dof is None or math.isinf(dof) else dof


def gum_json(gum: Estimate, k: float) -> dict[str, Any]:
    return {
        "value": gum.value,
        "u": gum.u,
        "dof": finite_dof(gum.dof),
        "k": k,
        "U": k * gum.u,
        "u_second_order": gum.u_second_order,
        "correlation_share": gum.correlation_share,
        "contributions": [
            {
                "input": each.input,
                "label": each.component.label,
                "dist": each.component.distribution,
                "u": each.component.u,
                "dof": finite_dof(each.component.dof),
                "sensitivity": each.sensitivity,
                "contribution": each.contribution,
                "share": each.share,
            }
            for each in gum.contributions
        ],
    }


def _result_json(result: Result, checked: Checked) -> dict[str, Any]:
    keys = ["value", "u", "symmetric95", "shortest95", "probability", "symmetric", "shortest"]
    simulated, run = result.monte_carlo, {"trials": checked.trials, "seed": checked.seed}
    return {
        "name": result.name,
        "unit": result.unit,
        "gum": result.gum and gum_json(result.gum, result.k),
        "kragten": result.kragten and asdict(result.kragten),
        "monte_carlo": simulated and {key: getattr(simulated, key) for key in keys} | run,
        "validation": result.validation and asdict(result.validation),
    }


def results_json(calculation: Calculation) -> dict[str, Any]:
    """The first result stands at the top, and all of them under "results"."""
    results = [_result_json(result, calculation.checked) for result in calculation.results]
    return results[0] | {
        "results": results,
        "correlations": [
            {"between": list(pair), "gum": gum, "monte_carlo": simulated}
            for pair, (gum, simulated) in calculation.correlations.items()
        ],
        "warnings": [*calculation.warnings, *calculation.checked.notes],
    }
