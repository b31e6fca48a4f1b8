"""Parts of a formula with their units, and the trees that convert between them."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from documents.i18n import gettext as _
from documents.units import temperature_scale
from documents.units.dimensions import TEMPERATURE, Powers, is_understood, measure
from metrology.propagation.formula import Node

LEAST_TEMPERATURE = 50  # K. A smaller figure is more likely a difference
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class UnitError(ValueError):
    """The units do not allow the model."""


class TemperatureError(UnitError):
    """The model may have a meaning if other figures in K are taken as differences."""


def is_difference_by_unit(unit: str) -> bool | None:
    """°C and °F are temperatures, mK and µK are differences, and K does not tell."""
    if not (scale := temperature_scale(unit)) or measure(unit).size < 0.5:
        return True
    return None if scale == "K" else False


@dataclass(frozen=True)
class Term:
    """A tree whose number x stands for x · size + zero in root units."""

    node: Node
    values: Any  # at each point, in its own unit
    size: float = 1.0
    dimension: Powers = frozenset()
    units: Powers = frozenset()  # as they were typed
    zero: float = 0.0
    # How many temperatures it amounts to: 1 for t + δ and for a mean, 0 for t1 − t2.
    weight: float = 0.0
    temperatures: tuple[str, ...] = ()  # the names of those
    factor: float = 1.0  # the product of the numbers that were typed as its factors
    is_number: bool = False
    is_shifted: bool = False  # a temperature to which a number or a temperature was added
    has_subtraction: bool = False

    @property
    def is_temperature_like(self) -> bool:
        return self.dimension == TEMPERATURE

    @property
    def unit(self) -> str:
        """Give the one unit that was typed for it, or nothing if it is composed of several."""
        return next((name for name, n in self.units if n == 1 and len(self.units) == 1), "")

    @property
    def largest(self) -> float:
        """Give its largest magnitude at any point, in root units."""
        return float(np.max(np.abs(self.values))) * self.size

    def written_unit(self) -> str:
        """Compose its unit from those that were typed, as in V²/Ω."""

        def raised(name: str, power: Fraction) -> str:
            name = f"({name})" if set(name) & set("/· ²³⁻^") else name
            if power.denominator > 1:
                return f"{name}^({power})"
            return name if power == 1 else name + str(power).translate(_RAISED)

        over = "·".join(raised(name, n) for name, n in sorted(self.units) if n > 0)
        under = [raised(name, -n) for name, n in sorted(self.units) if n < 0]
        return self.unit or "/".join([over or "1", *under] if self.units else [])

    def described(self) -> str:
        text = self.node.text if len(self.node.text) <= 60 else f"{self.node.text[:59]}…"
        if not self.units:
            return _("“%(text)s” has no unit") % {"text": text}
        return _("“%(text)s” is in %(unit)s") % {"text": text, "unit": self.written_unit()}

    def scaled(self, size: float, shift: float = 0.0) -> "Term":
        """Give the same quantity in a unit of another size, with `shift` of those added."""
        node, ratio = self.node, float(f"{self.size / size:.15g}")
        if ratio != 1:
            node = operation("*", node.text, node, _number(ratio))
        if shift := float(f"{shift:.15g}"):
            node = operation("+", node.text, node, _number(shift))
        values, zero = self.values * ratio + shift, self.zero - shift * size
        return replace(self, node=node, values=values, size=size, zero=without_noise(zero))


def _number(value: float) -> Node:
    return Node("number", repr(value), value=value)


def operation(kind: str, text: str, *arguments: Node) -> Node:
    return Node(kind, text, arguments)


def in_typed_unit(node: Node, values: Any, unit: str) -> Term:
    """Make a term that is no temperature, or is a difference of temperatures."""
    size, dimension, _zero = measure(unit)
    units = frozenset({(unit, Fraction(1))} if unit and unit != "1" else ())
    return Term(node, values, size, dimension, units)


def advice_on(*terms: Term) -> str:
    """Point out units that are missing or not known, as the end of a refusal."""
    if not all(term.units or term.is_number for term in terms):
        return " " + _("Give every input its unit, or turn off “Convert units”.")
    names = {name for term in terms for name, _power in term.units if not is_understood(name)}
    sentence = _("“%(unit)s” is not a known unit, so it matches only itself.")
    return "".join(" " + sentence % {"unit": name} for name in sorted(names))


def is_near(x: float, y: float) -> bool:
    return math.isclose(x, y, rel_tol=1e-9, abs_tol=1e-9)


def without_noise(kelvins: float) -> float:
    """Give 0 for what floats leave when the zeros of two scales cancel."""
    return 0.0 if is_near(kelvins, 0) else kelvins
