"""Warn where the units' labels show that a model lacks a conversion. Nothing is converted.

Only sums of inputs times numbers are followed. Any other factor may be the conversion.
"""

import math
from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from documents.i18n import gettext as _
from documents.units.symbols import SHARES, TO_RADIANS
from documents.values import same_unit
from metrology.propagation import Model
from metrology.propagation.formula import Node
from metrology.propagation.model import CONSTANTS
from metrology.propagation.operations import OPERATIONS

_LEAST_UNCONVERTED = 0.1  # sin(a/2) has no conversion, but sin(a*0.01745) has
_CELSIUS, _KELVIN = "°C", "K"
# Below these, a figure is taken for a difference of temperatures, which is the same in both.
_LEAST_TEMPERATURE = {_CELSIUS: 5, _KELVIN: 50}


class _Term(NamedTuple):
    name: str
    unit: str = ""
    value: float = 0.0

    @property
    def scale(self) -> str:
        return _scale_of(self.unit)

    @property
    def is_temperature(self) -> bool:
        return abs(self.value) >= _LEAST_TEMPERATURE.get(self.scale, math.inf)


_ONE = _Term("")
_Sum = dict[_Term, float]  # each term with its factor


def _scale_of(unit: str) -> str:
    return next((each for each in (_CELSIUS, _KELVIN) if unit and same_unit(unit, each)), "")


def _combined(*parts: tuple[_Sum, float]) -> _Sum:
    found: _Sum = {}
    for terms, factor in parts:
        for term, each in terms.items():
            found[term] = found.get(term, 0.0) + each * factor
    return found


def _constant(terms: _Sum) -> float | None:
    return terms[_ONE] if terms.keys() == {_ONE} else None


def _net_temperatures(terms: _Sum, scale: str) -> float:
    return round(sum(x for t, x in terms.items() if t.scale == scale and t.is_temperature), 9)


def _has_offset(terms: _Sum) -> bool:
    """Tell whether 273.15 is in the sum, as a number or as an input."""
    constants = [terms.get(_ONE, 0), *(t.value for t in terms if not t.unit)]
    return any(272 < abs(each) < 274 for each in constants)


def _are_unlike(one: _Term, other: _Term, terms: _Sum) -> bool:
    if same_unit(one.unit, other.unit) or not math.isclose(abs(terms[one]), abs(terms[other])):
        return False
    if not (one.scale and other.scale):
        return True
    celsius, kelvin = (one, other) if one.scale == _CELSIUS else (other, one)
    if _has_offset(terms) or not (kelvin.is_temperature and _net_temperatures(terms, _KELVIN)):
        return False
    is_subtracted = terms[celsius] * terms[kelvin] < 0
    if math.isclose(kelvin.value, 273.15) and not is_subtracted:
        return False  # the offset itself, as an input
    return bool(_net_temperatures(terms, _CELSIUS)) or (
        is_subtracted and not celsius.is_temperature
    )


class _Walk:
    def __init__(self, model: Model, units: Mapping[str, str], values: Mapping[str, float]) -> None:
        self.model, self.units, self.warnings = model, units, list[str]()
        self.known: dict[str, _Sum] = {name: {_ONE: x} for name, x in CONSTANTS.items()}
        for name in model.inputs:
            self.known[name] = {_Term(name, units.get(name, ""), values[name]): 1.0}

    def equation(self, name: str) -> None:
        """Walk an equation, after those that it uses."""
        count, terms = len(self.warnings), self.whole(self.model.equations[name])
        if (unit := self.units.get(name)) and len(self.warnings) == count:
            self.warnings += islice(_against_label(name, unit, terms), 1)
        self.known[name] = terms

    def whole(self, node: Node) -> _Sum:
        terms = self.terms(node)
        if node.kind in {"+", "-"}:
            self.warnings += islice(_within_sum(terms), 1)
        return terms

    def terms(self, node: Node) -> _Sum:
        if not node.arguments:
            return self.known[node.text] if node.kind == "name" else {_ONE: node.value}
        if node.kind in {"+", "-"}:
            left, right = map(self.terms, node.arguments)
            return _combined((left, 1), (right, 1 if node.kind == "+" else -1))
        parts = [*map(self.whole, node.arguments)]
        constants = [*map(_constant, parts)]
        if None not in constants:
            with np.errstate(all="ignore"):
                return {_ONE: float(OPERATIONS[node.kind].apply(*constants))}
        match node.kind, *constants:
            case "negative", _:
                return _combined((parts[0], -1))
            case "*", float(factor), None:
                return _combined((parts[1], factor))
            case "*", None, float(factor):
                return _combined((parts[0], factor))
            case "/", None, float(divisor) if divisor:
                return _combined((parts[0], 1 / divisor))
            case "sin" | "cos" | "tan", _:
                self.warnings += _in_radians(node.kind, parts[0])
        is_angle = node.kind in {"asin", "acos", "atan", "atan2"}
        return {_Term(node.text[:60], "rad" if is_angle else ""): 1.0}


def _in_radians(function: str, terms: _Sum) -> Iterator[str]:
    for term, factor in terms.items():
        if (conversion := TO_RADIANS.get(term.unit.lower())) and abs(factor) >= _LEAST_UNCONVERTED:
            yield _(
                "%(function)s takes radians, but %(name)s is in %(unit)s, and units are not "
                "converted. Write %(name)s*%(conversion)s in the model."
            ) % {"function": function, "conversion": conversion, **term._asdict()}


def _within_sum(terms: _Sum) -> Iterator[str]:
    labelled = [term for term, factor in terms.items() if term.unit and factor]
    # One term stands for all that are like it, since a sum can have a hundred.
    kinds = {(t.unit, terms[t], t.is_temperature): t for t in reversed(labelled)}
    for one, other in combinations(sorted(kinds.values(), key=labelled.index), 2):
        if _are_unlike(one, other, terms):
            yield _(
                "Unlike units are added or subtracted: %(a)s is in %(a_unit)s and %(b)s in "
                "%(b_unit)s. Units are not converted: give both in one unit, or write the "
                "conversion into the model."
            ) % {"a": one.name, "a_unit": one.unit, "b": other.name, "b_unit": other.unit}
    for term in labelled:
        if SHARES.get(term.unit) and abs(terms[term]) == abs(terms.get(_ONE, 0)) == 1:
            yield _(
                "%(name)s is in %(unit)s, but is added to or taken from 1 as it stands. Units "
                "are not converted: write the factor into the model."
            ) % {"name": term.name, "unit": term.unit}


def _against_label(name: str, unit: str, terms: _Sum) -> Iterator[str]:
    """Compare a result's unit with those of the terms that it takes over as they stand."""
    for term, factor in terms.items():
        if not term.unit or not math.isclose(abs(factor), 1) or same_unit(term.unit, unit):
            continue
        if term.scale and _scale_of(unit):
            is_offset = any(math.isclose(each.value, 273.15) for each in terms)
            is_unlike = term.is_temperature and _net_temperatures(terms, term.scale)
            if is_offset or _has_offset(terms) or not is_unlike:
                continue
        elif _ONE in terms:  # as in 1 + δ, or °F to °C
            continue
        yield _(
            "%(result)s is labelled %(label)s, but comes out in %(unit)s, the unit of %(name)s. "
            "Units are not converted: write the conversion into the model."
        ) % {"result": name, "label": unit, **term._asdict()}


def unit_warnings(model: Model, units: Mapping[str, str], values: Mapping[str, float]) -> list[str]:
    """Give the warnings. `units` holds the labels of both inputs and results."""
    walk = _Walk(model, units, values)
    uses = {name: tree.names() for name, tree in model.equations.items()}
    for name in TopologicalSorter(uses).static_order():
        if name in model.equations:
            walk.equation(name)
    return list(dict.fromkeys(walk.warnings))
