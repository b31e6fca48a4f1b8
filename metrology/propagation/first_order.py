"""The law of propagation of uncertainty (JCGM 100, clause 5 and annex G)."""

import math
from dataclasses import dataclass
from itertools import product
from statistics import NormalDist

import numpy as np

from metrology.propagation.budget import Budget, Component, observed_correlation
from metrology.propagation.formula import BudgetError
from metrology.propagation.model import Floats

# The share by which second-order terms may change u before it is worth a warning.
_NONLINEARITY = 0.05


@dataclass(frozen=True)
class Contribution:
    input: str
    component: Component
    sensitivity: float
    contribution: float  # signed
    share: float  # of the variance


@dataclass(frozen=True)
class Estimate:
    value: float
    u: float
    dof: float | None  # None where Welch–Satterthwaite does not apply
    contributions: list[Contribution]
    correlation_share: float  # of the variance; with the others it makes 1
    u_second_order: float | None
    warnings: list[str]


@dataclass(frozen=True)
class FirstOrder:
    outputs: dict[str, Estimate]
    correlations: dict[tuple[str, str], float]  # between outputs that have an uncertainty


def coverage_factor(probability: float, dof: float | None = None) -> float:
    """Give Student's t, with the degrees of freedom rounded down as in the GUM's G.6.4.

    >>> round(coverage_factor(0.99, 16.7), 2)
    2.92
    """
    if not 0.5 <= probability < 1:
        raise BudgetError("A coverage probability lies from 50 % to below 100 %.")
    if dof is None or math.isinf(dof):
        return NormalDist().inv_cdf((1 + probability) / 2)
    from scipy.special import stdtrit  # slow to import, and seldom needed

    return float(stdtrit(max(math.floor(dof + 1e-9), 1), (1 + probability) / 2))


def _effective_dof(budget: Budget, slopes: dict[str, float], u: float) -> float | None:
    """Welch–Satterthwaite. Inputs observed together count as one term, as Willink has it."""
    inputs = {each.name: each for each in budget.varied if slopes[each.name]}
    for pair in budget.stated_pairs:
        if set(pair) <= set(inputs) and any(
            c.u and math.isfinite(c.dof) for name in pair for c in inputs[name].components
        ):
            return None
    if not u:
        return math.inf
    grouped, terms = set[tuple[str, int]](), []
    for group in budget.simultaneous:
        series = {n: s for n in group if n in inputs and (s := inputs[n].series)}
        share = sum(
            (slopes[a] * series[a].u / u)
            * (slopes[b] * series[b].u / u)
            * observed_correlation(series[a], series[b])
            for a, b in product(series, repeat=2)
        )
        terms += [share**2 / each.dof for each in list(series.values())[:1]]
        grouped |= {(name, id(each)) for name, each in series.items()}
    terms += [
        (slopes[name] * component.u / u) ** 4 / component.dof
        for name, each in inputs.items()
        for component in each.components
        if (name, id(component)) not in grouped and math.isfinite(component.dof)
    ]
    return 1 / sum(terms) if sum(terms) else math.inf


def _second_order(budget: Budget, slopes: Floats) -> list[float | None]:
    """Add the terms of the note to the GUM's 5.1.2, from how the slopes change over ±u."""
    model, u, count = budget.model, budget.u, len(slopes)
    try:
        up, down = (
            np.array(
                [
                    model.sensitivities(
                        budget.values | {x.name: x.value + sign * x.u}, budget.names
                    )
                    for x in budget.varied
                ]
            ).reshape(len(u), count, len(u))
            for sign in (1, -1)
        )
    except BudgetError:
        return [None] * count
    found: list[float | None] = []
    with np.errstate(all="ignore"):
        for row, first in enumerate(slopes * u):
            second = (up[:, row] - down[:, row]) / 2 * u
            second = (second + second.T) / 2 @ budget.correlation
            variance = np.square(budget.combined(first)) + np.trace(second @ second) / 2
            if not budget.correlated:
                third = (up[:, row] - 2 * slopes[row] + down[:, row]) * u
                variance += (third @ first).sum()
            found.append(math.sqrt(variance) if 0 <= variance < math.inf else None)
    return found


def _warnings(name: str, u: float, dof: float | None, second: float | None) -> list[str]:
    warnings = []
    if dof is None:
        warnings.append(
            f"{name} has no effective degrees of freedom: Welch–Satterthwaite does not hold for "
            "correlated inputs whose own are finite. The coverage of k is then not known."
        )
    if second is None:
        warnings.append(
            f"First order may mislead for {name}: the model is far from linear, or not defined, "
            "within one standard uncertainty of the inputs' values."
        )
    elif abs(second - u) > _NONLINEARITY * u:
        warnings.append(
            f"First order misleads for {name}: it gives u = {u:.3g}, and second order "
            f"{second:.3g}. Compare with Monte Carlo."
        )
    return warnings


def _estimate(
    budget: Budget, name: str, value: float, row: Floats, second: float | None, has_second: bool
) -> Estimate:
    slopes = dict(zip(budget.names, map(float, row), strict=True))
    u = budget.combined(row * budget.u)
    contributions = []
    for each in budget.varied:
        for component in each.components:
            signed = slopes[each.name] * component.u
            share = (signed / u) ** 2 if u else 0.0
            contributions.append(
                Contribution(each.name, component, slopes[each.name], signed, share)
            )
    dof = _effective_dof(budget, slopes, u)
    crossed = 1 - sum(c.share for c in contributions) if u and budget.correlated else 0.0
    warnings = _warnings(name, u, dof, second if has_second else u)
    return Estimate(value, u, dof, contributions, crossed, second, warnings)


def propagate(budget: Budget, second_order: bool = True) -> FirstOrder:
    """Without `second_order`, which takes most of the time, non-linearity is not looked for."""
    names = budget.model.outputs
    slopes = budget.model.sensitivities(budget.values, budget.names)
    with np.errstate(all="ignore"):
        signed = slopes * budget.u
    for row, column in np.argwhere(~(np.abs(signed) < 1e150)):
        raise BudgetError(
            f"{names[row]} has no finite derivative by {budget.names[column]} at the inputs' "
            "values, so the law of propagation does not apply. Monte Carlo may."
        )
    seconds = _second_order(budget, slopes) if second_order else [None] * len(names)
    rows = zip(names, budget.estimates, slopes, seconds, strict=True)
    outputs = {row[0]: _estimate(budget, *row, second_order) for row in rows}
    unit = {name: signed[i] / outputs[name].u for i, name in enumerate(names) if outputs[name].u}
    correlations = {
        (a, b): float(np.clip(unit[a] @ budget.correlation @ unit[b], -1, 1))
        for i, a in enumerate(unit)
        for b in list(unit)[i + 1 :]
    }
    return FirstOrder(outputs, correlations)
