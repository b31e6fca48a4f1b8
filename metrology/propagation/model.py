"""A measurement model: its equations, and their values and exact derivatives."""

import math
import re
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metrology.propagation.formula import NAME, BudgetError, Node, parse_formula
from metrology.propagation.operations import OPERATIONS

MAX_CHARACTERS = 4000
MAX_EQUATIONS = 50
MAX_INPUTS = 100
MAX_OUTPUTS = 10

CONSTANTS = {"pi": math.pi, "π": math.pi}

Floats = NDArray[np.float64]


class _Step(NamedTuple):
    kind: str
    text: str
    arguments: tuple[int, ...]
    value: float


class Model:
    """The equations as one list of steps, in which a repeated part is calculated once."""

    def __init__(self, equations: dict[str, Node], outputs: Sequence[str] = ()) -> None:
        self.equations = equations
        used = {name: tree.names() for name, tree in equations.items()}
        named = dict.fromkeys(name for names in used.values() for name in names)
        self.inputs = [name for name in named if name not in equations and name not in CONSTANTS]
        self.outputs = list(dict.fromkeys(outputs)) or [n for n in equations if n not in named]
        self._steps: list[_Step] = []
        self._places: dict[object, int] = {}
        try:
            order = list(TopologicalSorter(used).static_order())
        except CycleError as error:
            circle = " → ".join(reversed(error.args[1]))
            raise BudgetError(f"A quantity is defined through itself: {circle}.") from error
        self._check_size()
        for name in (name for name in order if name in equations):
            self._places[name] = self._add(equations[name])
        self._results = [self._places[name] for name in self.outputs]
        self._last_use = {
            a: place for place, step in enumerate(self._steps) for a in step.arguments
        }
        self._last_use |= dict.fromkeys(self._results, len(self._steps))

    def _check_size(self) -> None:
        if unknown := [name for name in self.outputs if name not in self.equations]:
            raise BudgetError(f"No equation gives “{unknown[0]}”.")
        if len(self.inputs) > MAX_INPUTS:
            raise BudgetError(f"A model has at most {MAX_INPUTS} inputs.")
        if len(self.outputs) > MAX_OUTPUTS:
            raise BudgetError(f"A model has at most {MAX_OUTPUTS} results.")

    def _add(self, node: Node) -> int:
        if node.kind == "name" and node.text in self.equations:
            return self._places[node.text]
        step = _Step(node.kind, node.text, tuple(map(self._add, node.arguments)), node.value)
        constants = [
            self._steps[a].value for a in step.arguments if self._steps[a].kind == "number"
        ]
        if node.kind == "name" and node.text in CONSTANTS:
            step = _Step("number", node.text, (), CONSTANTS[node.text])
        elif constants and len(constants) == len(step.arguments):
            with np.errstate(all="ignore"):
                value = float(OPERATIONS[step.kind].apply(*constants))
            if not math.isfinite(value):
                raise BudgetError(f"{_fault(step)}.")
            step = _Step("number", node.text, (), value)
        key = (step.kind, step.text if step.kind == "name" else step.value, step.arguments)
        if key not in self._places:
            self._places[key] = len(self._steps)
            self._steps.append(step)
        return self._places[key]

    def _values(self, given: Mapping[str, Any], checked: bool, keep: bool) -> list[Any]:
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for place, step in enumerate(self._steps):
                if not step.arguments:
                    values.append(
                        np.float64(given[step.text] if step.kind == "name" else step.value)
                    )
                    continue
                values.append(OPERATIONS[step.kind].apply(*(values[a] for a in step.arguments)))
                if checked and not np.isfinite(values[-1]).all():
                    raise BudgetError(_fault(step))
                for argument in step.arguments:
                    if not keep and self._last_use[argument] == place:
                        values[argument] = None
        return values

    def evaluate(self, given: Mapping[str, Any], checked: bool = True) -> list[Any]:
        """Give the outputs for numbers or arrays. If `checked`, name any part that fails."""
        values = self._values(given, checked, keep=False)
        return [values[place] for place in self._results]

    def sensitivities(self, given: Mapping[str, float], varied: Sequence[str]) -> Floats:
        """Give each output's exact derivative by each varied input: NaN or ±∞ where it has none."""
        values = self._values(given, checked=True, keep=True)
        columns = {name: column for column, name in enumerate(varied)}
        # Sparse, so that a derivative that does not exist spoils only the inputs that it concerns.
        slopes: list[dict[int, float]] = []
        with np.errstate(all="ignore"):
            for step in self._steps:
                is_varied = step.kind == "name" and step.text in columns
                slope = {columns[step.text]: 1.0} if is_varied else {}
                for position, argument in enumerate(step.arguments):
                    if slopes[argument]:
                        partial = OPERATIONS[step.kind].partials[position]
                        factor = float(partial(*(values[a] for a in step.arguments)))
                        for column, inner in slopes[argument].items():
                            slope[column] = slope.get(column, 0.0) + factor * inner
                slopes.append(slope)
        rows = [
            [slopes[r].get(column, 0.0) for column in range(len(varied))] for r in self._results
        ]
        return np.array(rows, dtype=float).reshape(len(self._results), len(varied))

    def uses(self, function: str) -> bool:
        return any(
            re.search(rf"(?i)(?<!\w){function}\s*\(", e.text) for e in self.equations.values()
        )


def _fault(step: _Step) -> str:
    text = step.text if len(step.text) <= 60 else f"{step.text[:59]}…"
    return f"“{text}” {OPERATIONS[step.kind].fault}"


def _equation(line: str, unnamed: str) -> tuple[str, Node]:
    name, equals, formula = line.partition("=")
    if not equals or not name:  # a spreadsheet's formula starts with =
        name, formula = unnamed, line.removeprefix("=")
    if not NAME.fullmatch(name := name.strip()) or name in CONSTANTS:
        raise BudgetError(f"“{name[:40]}” cannot stand before “=”. One quantity's name is needed.")
    return name, parse_formula(formula)


def parse_model(text: str, outputs: Sequence[str] = ()) -> Model:
    """Parse equations, one to a line and in any order. `#` starts a comment.

    Unless `outputs` names them, the results are the quantities that no other equation uses. A
    line with no name gives y.
    """
    if len(text) > MAX_CHARACTERS:
        raise BudgetError(f"A model has at most {MAX_CHARACTERS} characters.")
    lines = [line.partition("#")[0].strip() for line in text.splitlines()]
    taken = set(NAME.findall(" ".join(lines)))
    unnamed = next(name for n in range(MAX_CHARACTERS) if (name := f"y{n or ''}") not in taken)
    equations: dict[str, Node] = {}
    for number, line in enumerate(lines, start=1):
        if not line:
            continue
        try:
            name, tree = _equation(line, unnamed)
            if name in equations:
                twice = (
                    "Each equation needs a name."
                    if name == unnamed
                    else f"{name} is defined twice."
                )
                raise BudgetError(twice)
        except BudgetError as error:
            raise BudgetError(f"Line {number}: {error}") from error
        equations[name] = tree
    if not 0 < len(equations) <= MAX_EQUATIONS:
        raise BudgetError(f"A model has from 1 to {MAX_EQUATIONS} equations, such as P = V^2 / R.")
    return Model(equations, outputs)
