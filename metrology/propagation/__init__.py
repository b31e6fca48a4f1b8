"""Propagate uncertainty through a model: by the GUM's law, by Kragten's and by Monte Carlo.

>>> model = parse_model("P = V^2 / R")
>>> inputs = [Input("V", 10.0, [Component(0.1)]), Input("R", 50.0, [Component(0.5)])]
>>> round(propagate(Budget(model, inputs)).outputs["P"].u, 4)
0.0447
"""

from metrology.propagation.budget import (
    DIVISORS,
    Budget,
    Component,
    Distribution,
    Input,
    type_a,
)
from metrology.propagation.first_order import (
    Contribution,
    Estimate,
    FirstOrder,
    coverage_factor,
    propagate,
)
from metrology.propagation.formula import BudgetError
from metrology.propagation.kragten import KragtenResult, kragten
from metrology.propagation.model import Model, parse_model
from metrology.propagation.monte_carlo import (
    MAX_TRIALS,
    MIN_TRIALS,
    Simulated,
    Simulation,
    Validation,
    simulate,
    validate,
)

__all__ = [
    "DIVISORS",
    "MAX_TRIALS",
    "MIN_TRIALS",
    "Budget",
    "BudgetError",
    "Component",
    "Contribution",
    "Distribution",
    "Estimate",
    "FirstOrder",
    "Input",
    "KragtenResult",
    "Model",
    "Simulated",
    "Simulation",
    "Validation",
    "coverage_factor",
    "kragten",
    "parse_model",
    "propagate",
    "simulate",
    "type_a",
    "validate",
]
