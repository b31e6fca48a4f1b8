"""A budget at each of its points, by the law of propagation, and the CMC that covers them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import chain, repeat
from typing import Any

from budgets.general.calculation import (
    Calculation,
    Trials,
    covers_too_little,
    digit_warnings,
    gum_json,
    k_for,
    results_json,
)
from budgets.general.checking import Checked, at_points
from documents.i18n import gettext as _
from documents.units.dimensions import measure
from metrology.cmc import Cmc, tightest
from metrology.propagation import (
    BudgetError,
    Estimate,
    Simulated,
    Simulation,
    Validation,
    propagate,
    validate,
)

# Second order takes time as the square of the inputs. Beyond this, only the end points get it.
_MOST_INPUTS_FOR_SECOND_ORDER = 20


@dataclass(frozen=True)
class PointResult:
    """One result at one point. A budget without points has one of these, with no name."""

    name: str  # of the point
    result: str  # the quantity's symbol
    unit: str  # of value, u and U
    gum: Estimate
    k: float
    checked: Checked  # the budget at this point
    monte_carlo: Simulated | None = None

    @property
    def validation(self) -> Validation | None:
        return validate(self.gum, self.monte_carlo) if self.monte_carlo else None

    @property
    def is_disputed(self) -> bool:
        """Tell whether Monte Carlo has found that the law of propagation does not hold."""
        return bool((found := self.validation) and found.verdict == "not validated")

    @property
    def value(self) -> float:
        return self.gum.value

    @property
    def u(self) -> float:
        return self.gum.u

    @property
    def U(self) -> float:
        return self.k * self.gum.u

    @property
    def inputs(self) -> dict[str, float]:
        """Give each input's value, in the unit that `unit_of` gives."""
        return self.checked.budget.values

    def value_of(self, name: str) -> float:
        """Give the value of an input or of any result at this point."""
        budget = self.checked.budget
        results = dict(zip(budget.model.outputs, budget.estimates, strict=True))
        return (budget.values | results)[name]

    def unit_of(self, name: str) -> str:
        is_input = name in self.inputs
        return (
            self.checked.file.inputs[name].unit_in_model
            if is_input
            else self.checked.units.get(name, "")
        )


@dataclass(frozen=True)
class Capability:
    """A CMC formula for one result, as a function of the quantity `against`."""

    cmc: Cmc
    unit: str
    against: str
    against_unit: str

    @property
    def formula(self) -> str:
        return self.cmc.written(self.unit, self.against, self.against_unit)


@dataclass(frozen=True)
class Points:
    results: dict[str, list[PointResult]]  # for each result, in the order of the points
    warnings: list[str]  # among them, why a point has no result
    is_complete: bool


def calculate_points(checked: Checked, trials: Sequence[Trials] = ()) -> Points:
    """Calculate every point, or the budget itself if it has none."""
    found: dict[str, list[PointResult]] = {name: [] for name in checked.model.outputs}
    points, warnings, is_complete = checked.points or [checked], {}, True
    is_small = len(checked.budget.varied) <= _MOST_INPUTS_FOR_SECOND_ORDER
    for place, (each, run) in enumerate(zip(points, chain(trials, repeat(None)), strict=False)):
        warnings[each.point] = said = list(each.warnings)
        simulated = run.outputs if isinstance(run, Simulation) else {}
        if isinstance(run, str):
            said.append(_("No Monte Carlo result. %(cause)s") % {"cause": run})
        try:
            first = propagate(each.budget, is_small or place in {0, len(points) - 1})
        except BudgetError as error:
            said.append(_("No first-order result. %(cause)s") % {"cause": error})
            is_complete = False
            continue
        for name, gum in first.outputs.items():
            said += [*gum.warnings, *digit_warnings(each, name, gum)]
            if covers_too_little(each, gum):
                warning = _(
                    "With so few effective degrees of freedom, k = 2 covers clearly less than "
                    "95 %% for %(name)s. State the coverage probability 95 %%."
                )
                said.append(warning % {"name": name})
            unit, k = each.units.get(name, ""), k_for(each, gum)
            found[name].append(
                PointResult(each.point, name, unit, gum, k, each, simulated.get(name))
            )
    return Points(found, at_points(warnings), is_complete)


def varied_inputs(checked: Checked) -> list[str]:
    """Name the inputs whose values or observations the points give."""
    given = {name for point in checked.file.points for name in point.values}
    return [each.name for each in checked.budget.inputs if each.name in given]


def abscissa(results: list[PointResult]) -> str:
    """Name the quantity that the points are spread along.

    Unless the budget says, that is the result, or an input of its kind that ranges much more
    widely, as the reference does where the result is an error.
    """
    first = results[0]
    if first.checked.file.cmc_against:
        return first.checked.file.cmc_against

    def span(name: str) -> float:
        values = [each.value_of(name) for each in results]
        return (max(values) - min(values)) * measure(first.unit_of(name)).size

    varied, kind = varied_inputs(first.checked), measure(first.unit).dimension
    alike = [name for name in varied if measure(first.unit_of(name)).dimension == kind]
    widest = max(map(span, alike), default=0)
    if widest > 2 * span(first.result):
        # A reference's value is a round figure more often than the reading of the item.
        wide = [name for name in alike if span(name) > widest / 2]
        return min(wide, key=lambda name: ("ref" not in name.lower(), _is_observed(first, name)))
    if not span(first.result):
        return next((name for name in varied if span(name)), first.result)
    return first.result


def _is_observed(result: PointResult, name: str) -> bool:
    return any(source.observations for source in result.checked.file.inputs[name].sources)


def capability(points: Points, name: str) -> Capability | None:
    """Find the formula that covers U at every point. There is none if a point has no U."""
    results = points.results[name]
    if not points.is_complete or not all(each.U for each in results):
        return None
    against, first = abscissa(results), results[0]
    cmc = tightest([each.value_of(against) for each in results], [each.U for each in results])
    return Capability(cmc, first.unit, against, first.unit_of(against))


def _capability_json(found: Capability | None) -> dict[str, Any] | None:
    if not found:
        return None
    cmc = found.cmc
    figures = {"form": cmc.form, "a": float(cmc.a), "b": float(cmc.b)}
    return figures | {
        "against": found.against,
        "range": [cmc.low, cmc.high],
        "formula": found.formula,
    }


def _trials_json(result: PointResult) -> dict[str, Any]:
    keys, validation = ("value", "u", "probability", "symmetric", "shortest"), result.validation
    trials = result.monte_carlo and {key: getattr(result.monte_carlo, key) for key in keys}
    return {"monte_carlo": trials, "validation": validation and asdict(validation)}


def _points_json(checked: Checked, points: Points, name: str) -> dict[str, Any]:
    """A point that has no result keeps its place, with nulls."""
    figures = {
        each.name: gum_json(each.gum, each.k) | _trials_json(each) for each in points.results[name]
    }
    listed = [
        {"name": each.point, "unit": checked.units.get(name, ""), "values": each.budget.values}
        | figures.get(each.point, dict.fromkeys(["value", "u", "k", "U"]))
        for each in checked.points
    ]
    return {"points": listed, "cmc": _capability_json(capability(points, name))}


def points_of(calculation: Calculation) -> Points | None:
    checked = calculation.checked
    return calculate_points(checked, calculation.point_trials) if checked.points else None


def all_warnings(calculation: Calculation, points: Points | None) -> list[str]:
    """Give the points' warnings, and then the budget's own that do not repeat them."""
    found = points.warnings if points else []
    return found + [x for x in calculation.warnings if not any(y.endswith(x) for y in found)]


def budget_json(calculation: Calculation, points: Points | None) -> dict[str, Any]:
    """Give all figures. The top level repeats the first result's points."""
    found, checked = results_json(calculation), calculation.checked
    if not points:
        return found
    each = [_points_json(checked, points, result.name) for result in calculation.results]
    results = [result | more for result, more in zip(found["results"], each, strict=True)]
    warnings = [*all_warnings(calculation, points), *checked.notes]
    return found | each[0] | {"results": results, "warnings": warnings, "at": checked.point or None}
