"""Kragten's method: shift each input by its standard uncertainty, and recompute."""

from dataclasses import dataclass

import numpy as np

from metrology.propagation.budget import Budget
from metrology.propagation.formula import BudgetError


@dataclass(frozen=True)
class KragtenResult:
    value: float
    u: float
    differences: dict[str, float]  # the signed change that each input's shift makes


def kragten(budget: Budget) -> dict[str, KragtenResult]:
    shifted = []
    for each in budget.varied:
        try:
            shifted.append(budget.model.evaluate(budget.values | {each.name: each.value + each.u}))
        except BudgetError as error:
            raise BudgetError(f"With {each.name} raised by its u, {error}.") from error
    results = {}
    for row, (name, value) in enumerate(zip(budget.model.outputs, budget.estimates, strict=True)):
        differences = [float(outputs[row] - value) for outputs in shifted]
        u = budget.combined(np.array(differences, dtype=float))
        results[name] = KragtenResult(value, u, dict(zip(budget.names, differences, strict=True)))
    return results
