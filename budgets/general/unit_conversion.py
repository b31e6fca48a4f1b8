"""Give a model that takes each input in its own unit, and gives each result in its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np

from budgets.general.structs import Quantity
from budgets.general.unit_algebra import (
    TemperatureError,
    Term,
    UnitError,
    advice_on,
    in_typed_unit,
    is_difference_by_unit,
    is_near,
    without_noise,
)
from budgets.general.unit_walk import Walk, are_alike, which_are_differences
from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.units.dimensions import measure
from metrology.propagation import BudgetError, Model
from metrology.propagation.formula import Node
from metrology.propagation.model import CONSTANTS

_MOST_ATTEMPTS = 40


class Converted(NamedTuple):
    model: Model
    units: dict[str, str]  # of the results
    notes: list[str]
    warnings: list[str]


class _Attempt:
    """One reading of the model, with certain figures in K taken as differences."""

    def __init__(self, model: Model, inputs: Mapping[str, Quantity], choices: set[str]) -> None:
        self.model, self.inputs = model, inputs
        constants = {
            name: Term(Node("name", name), x, factor=x, is_number=True)
            for name, x in CONSTANTS.items()
        }
        self.walk = Walk(constants, model.inputs, choices)

    def input(self, name: str, values: Sequence[float]) -> Term:
        quantity = self.inputs[name]
        term = in_typed_unit(Node("name", name), np.array(values), quantity.unit_in_model)
        if not term.is_temperature_like:
            return term
        difference = quantity.difference
        difference = (
            is_difference_by_unit(quantity.unit_in_model) if difference is None else difference
        )
        if difference is None:
            return self.walk.chosen(term)
        zero = measure(quantity.unit_in_model).zero
        return term if difference else replace(term, zero=zero, weight=1, temperatures=(name,))

    def unit_for(self, term: Term) -> str:
        """Choose a unit for a result that has none stated."""
        if term.unit or not term.dimension:
            return term.unit
        typed = (self.inputs[name].unit_in_model for name in self.model.inputs)
        return next((unit for unit in typed if measure(unit).dimension == term.dimension), "")

    def result(self, name: str, term: Term, unit: str) -> Term:
        wanted = in_typed_unit(term.node, term.values, unit)
        if term.is_number:
            return wanted
        if not are_alike(term, wanted):
            message = _("%(name)s is to be in %(unit)s, but %(part)s, which cannot be converted.")
            words = {"name": name, "unit": unit, "part": term.described()}
            raise UnitError(message % words + advice_on(term, wanted))
        found = self.walk.rescaled(term, wanted.size)
        if term.is_temperature_like:
            found = self.temperature(name, found, unit)
        return replace(found, units=wanted.units, factor=1.0)

    def temperature(self, name: str, term: Term, unit: str) -> Term:
        """Move a temperature to the zero of the result's scale. A difference has none."""
        words = {"name": name, "unit": unit}
        shift = without_noise(term.zero - term.weight * measure(unit).zero)
        is_temperature = is_near(term.weight, 1)
        if not (is_temperature or is_near(term.weight, 0)):
            message = _("%(name)s is neither a temperature nor a difference of temperatures.")
            message = f"{message % words} {which_are_differences(term)}"
            if shift:
                raise TemperatureError(message)
            # On one scale throughout, the figure is the same whichever of them are differences.
            self.walk.warnings.append(message)
        elif is_temperature and shift and is_difference_by_unit(unit):
            message = _("%(name)s comes out as a temperature, but %(unit)s is for differences.")
            raise TemperatureError(f"{message % words} {which_are_differences(term)}")
        elif is_temperature and shift and not self.is_plainly_a_temperature(term):
            message = _(
                "%(name)s comes out as a temperature, and is moved to the scale of %(unit)s."
            )
            self.walk.warnings.append(f"{message % words} {which_are_differences(term)}")
        return term.scaled(term.size, shift / term.size)

    def is_plainly_a_temperature(self, term: Term) -> bool:
        """A correction in °C can pass for a temperature, and a product in K can be either."""
        names = set(term.temperatures)
        if not names <= set(self.model.inputs):
            return False
        unmarked = [name for name in names if self.inputs[name].difference is None]
        looks_like_correction = any(not self.walk.known[name].largest for name in unmarked)
        return not looks_like_correction and (len(names) == 1 or not term.has_subtraction)

    def run(self, units: Mapping[str, str], values: Mapping[str, Sequence[float]]) -> Converted:
        model, walk = self.model, self.walk
        walk.known |= {name: self.input(name, values[name]) for name in model.inputs}
        trees, found = {}, {}
        uses = {name: tree.names() for name, tree in model.equations.items()}
        for name in (n for n in TopologicalSorter(uses).static_order() if n in model.equations):
            term = walk.term(model.equations[name])
            if name in model.outputs or units.get(name):
                unit = units.get(name) or self.unit_for(term)
                term = self.result(name, term, unit) if unit or not term.dimension else term
                found[name] = unit or term.written_unit()
            trees[name], walk.known[name] = term.node, term
        notes = [
            (
                _("%(name)s, in K, is taken as a temperature.")
                if is_temperature
                else _("%(name)s, in K, is taken as a difference of temperatures.")
            )
            % {"name": text}
            for text, is_temperature in walk.choices.items()
            if text in self.inputs or _has_degrees_scale(walk, found)
        ]
        converted = Model({name: trees[name] for name in model.equations}, model.outputs)
        notes, warnings = (list(dict.fromkeys(x)) for x in (notes + walk.notes, walk.warnings))
        return Converted(converted, found, notes, warnings)


def _has_degrees_scale(walk: Walk, units: Mapping[str, str]) -> bool:
    """Tell whether °C or °F is in use. If not, it makes no difference what a product is."""
    has_zero = any(term.zero for term in walk.known.values())
    return has_zero or any(measure(unit).zero for unit in units.values())


def _first_meaningful(
    model: Model,
    inputs: Mapping[str, Quantity],
    units: Mapping[str, str],
    values: Mapping[str, Sequence[float]],
) -> Converted:
    """Take figures in K by their size, and then otherwise, one or two at a time."""
    first = _Attempt(model, inputs, set())
    try:
        return first.run(units, values)
    except TemperatureError:
        doubtful = list(first.walk.choices)
        others = chain(combinations(doubtful, 1), combinations(doubtful, 2))
        for choices in islice(others, _MOST_ATTEMPTS):
            try:
                return _Attempt(model, inputs, set(choices)).run(units, values)
            except TemperatureError:
                continue
        raise


def convert_model(
    model: Model,
    inputs: Mapping[str, Quantity],
    units: Mapping[str, str],
    values: Mapping[str, Sequence[float]],
) -> Converted:
    """`units` are those stated for results, and `values` each input's at every point."""
    try:
        with np.errstate(all="ignore"):
            return _first_meaningful(model, inputs, units, values)
    except (UnitError, BudgetError) as error:
        raise Refused(Problem(str(error), key="model")) from error
    except (OverflowError, ZeroDivisionError, RecursionError) as error:
        message = _("The model is too long, or its powers too high, for its units to be followed.")
        raise Refused(Problem(message, key="model")) from error
