"""A model with what is known of its inputs, checked once for all three methods."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal

import numpy as np

from metrology.propagation.formula import BudgetError
from metrology.propagation.model import CONSTANTS, Floats, Model

Distribution = Literal["normal", "t", "rectangular", "triangular", "arcsine"]

# A half-width divided by this is a standard uncertainty.
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
MAX_COMPONENTS = 300
_LARGEST = 1e100  # so that no square overflows


@dataclass(frozen=True)
class Component:
    """One source of uncertainty. For "t", u is the scale: s/√n, as the GUM uses it."""

    u: float
    distribution: Distribution = "normal"
    dof: float = math.inf
    label: str = ""
    observations: tuple[float, ...] = ()

    @cached_property
    def _direction(self) -> Floats:
        deviations = np.array(self.observations) - statistics.fmean(self.observations)
        return deviations / math.hypot(*deviations)


def type_a(observations: Sequence[float], label: str = "") -> tuple[float, Component]:
    """Give the mean of repeated observations, and its component."""
    if len(observations) < 2:
        raise BudgetError("At least two observations are needed for a standard deviation.")
    if not all(abs(each) < _LARGEST for each in observations):
        raise BudgetError("An observation is not a number that can be calculated with.")
    u = statistics.stdev(observations) / math.sqrt(len(observations))
    component = Component(u, "t", len(observations) - 1, label, tuple(observations))
    return statistics.fmean(observations), component


@dataclass(frozen=True)
class Input:
    """An input with no uncertainty is a constant. Its components are independent."""

    name: str
    value: float
    components: Sequence[Component] = ()

    @property
    def u(self) -> float:
        return math.hypot(*(component.u for component in self.components))

    @property
    def series(self) -> Component | None:
        found = [component for component in self.components if component.observations]
        return found[0] if len(found) == 1 else None


def _check_input(each: Input) -> None:
    if not abs(each.value) < _LARGEST:
        raise BudgetError(f"The value of {each.name} is not a number that can be calculated with.")
    for component in each.components:
        if not 0 <= component.u < _LARGEST:
            raise BudgetError(f"An uncertainty of {each.name} is negative or not a number.")
        if component.distribution not in {"normal", "t", *DIVISORS}:
            raise BudgetError(
                f"{each.name} has the unknown distribution “{component.distribution}”."
            )
        if not component.dof >= 1:
            raise BudgetError(f"The degrees of freedom of {each.name} must be at least 1.")
        if component.distribution == "t" and math.isinf(component.dof):
            raise BudgetError(f"The t-distribution of {each.name} needs its degrees of freedom.")


def observed_correlation(one: Component, other: Component) -> float:
    if not (one.u and other.u):
        return 0.0
    return float(one._direction @ other._direction)


class Budget:
    """`simultaneous` names groups of inputs that were observed together, as in the GUM's H.2.

    Their correlations then follow from the observations.
    """

    def __init__(
        self,
        model: Model,
        inputs: Sequence[Input],
        correlations: Sequence[tuple[str, str, float]] = (),
        simultaneous: Sequence[Sequence[str]] = (),
    ) -> None:
        self.model, self.warnings = model, list[str]()
        self._given = {each.name: each for each in inputs}
        self._check_inputs(inputs)
        self.inputs = [each for each in inputs if each.name in model.inputs]
        self.values = {each.name: each.value for each in self.inputs}
        self.varied = [each for each in self.inputs if each.u]
        self.names = [each.name for each in self.varied]
        self.u: Floats = np.array([each.u for each in self.varied], dtype=float)
        self.stated_pairs = [(a, b) for a, b, r in correlations if r]
        self.simultaneous = [[n for n in group if n in self.names] for group in simultaneous]
        self.correlation = self._matrix([*correlations, *self._observed(simultaneous)])
        try:
            self.estimates = [float(y) for y in model.evaluate(self.values)]
        except BudgetError as error:
            raise BudgetError(f"At the inputs' values, {error}.") from error

    def _check_inputs(self, inputs: Sequence[Input]) -> None:
        model = self.model
        if len(self._given) < len(inputs):
            names = [each.name for each in inputs]
            raise BudgetError(f"The input {max(names, key=names.count)} is given twice.")
        if unknown := [name for name in model.inputs if name not in self._given]:
            raise BudgetError(f"The model uses names that have no value: {', '.join(unknown)}.")
        if sum(len(each.components) for each in inputs) > MAX_COMPONENTS:
            raise BudgetError(f"A budget has at most {MAX_COMPONENTS} components.")
        for each in inputs:
            _check_input(each)
            if each.name in model.equations or each.name in CONSTANTS:
                raise BudgetError(f"{each.name} is given by the model, so it cannot be an input.")
        if unused := [name for name in self._given if name not in model.inputs]:
            self.warnings.append(f"The model does not use: {', '.join(unused)}.")
        if model.uses("log"):
            self.warnings.append("log is taken as the natural logarithm. Write ln or log10.")

    def _named(self, name: str) -> Input:
        if name not in self._given:
            raise BudgetError(f"A correlation names “{name}”, which is not an input.")
        return self._given[name]

    def _observed(self, groups: Sequence[Sequence[str]]) -> list[tuple[str, str, float]]:
        names = [name for group in groups for name in group]
        if len(set(names)) < len(names):
            raise BudgetError(
                f"{max(names, key=names.count)} is listed twice as observed together."
            )
        found = []
        for group in groups:
            for a, b in combinations(map(self._named, group), 2):
                if not (a.series and b.series) or a.series.dof != b.series.dof:
                    raise BudgetError(
                        f"{a.name} and {b.name} were observed together, so each needs one series "
                        "of observations, and of the same length."
                    )
                if r := observed_correlation(a.series, b.series):
                    r *= (a.series.u / a.u) * (b.series.u / b.u)
                found.append((a.name, b.name, min(max(r, -1.0), 1.0)))
        return found

    def _matrix(self, correlations: list[tuple[str, str, float]]) -> Floats:
        matrix, stated = np.identity(len(self.names)), dict[frozenset[str], float]()
        for a, b, r in correlations:
            pair = frozenset({self._named(a).name, self._named(b).name})
            if len(pair) == 1:
                raise BudgetError(f"{a} cannot be correlated with itself.")
            if not -1 <= r <= 1:
                raise BudgetError(f"The correlation of {a} and {b} must lie between −1 and 1.")
            if stated.setdefault(pair, r) != r:
                raise BudgetError(f"The correlation of {a} and {b} is given twice.")
            if a in self.names and b in self.names:
                i, j = self.names.index(a), self.names.index(b)
                matrix[i, j] = matrix[j, i] = r
        if self.names:
            eigenvalues, vectors = np.linalg.eigh(matrix)
            if eigenvalues[0] < -1e-10:
                involved = [
                    n for n, x in zip(self.names, vectors[:, 0], strict=True) if abs(x) > 1e-6
                ]
                raise BudgetError(
                    f"The correlations between {', '.join(involved)} are impossible together: "
                    "their matrix is not positive semi-definite."
                )
        return matrix

    @property
    def correlated(self) -> list[int]:
        """The places in `varied` of the inputs that are correlated with another."""
        return [i for i, row in enumerate(self.correlation) if np.count_nonzero(row) > 1]

    def combined(self, contributions: Floats) -> float:
        """Combine signed contributions, one for each varied input."""
        if not (scale := float(np.abs(contributions).max(initial=0))):
            return 0.0
        scaled = contributions / scale
        variance = float(scaled @ self.correlation @ scaled)
        # Fully correlated terms that cancel leave rounding errors of either sign.
        return scale * math.sqrt(variance) if variance > 1e-15 else 0.0
