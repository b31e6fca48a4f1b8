"""Follow units through a formula, and write the conversions into its tree.

Each part stays in the unit that it comes out in, and is converted only where it meets another.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from budgets.general.unit_algebra import (
    LEAST_TEMPERATURE,
    TemperatureError,
    Term,
    UnitError,
    advice_on,
    is_near,
    operation,
    without_noise,
)
from documents.i18n import gettext as _
from documents.units import are_compatible, is_known, temperature_scale
from documents.units.dimensions import Powers, multiplied
from metrology.propagation.formula import Node
from metrology.propagation.operations import OPERATIONS

ICE_POINT = 273.15
_MOST_POWER = 24


def has_degrees(term: Term) -> bool:
    """Tell whether °C or °F is inside one of its units, as in Ω/°C."""
    return any(
        not temperature_scale(name) and any(each in name for each in ("°C", "°F", "degC", "℃"))
        for name, _power in term.units
    )


def which_are_differences(term: Term) -> str:
    names = ", ".join(dict.fromkeys(term.temperatures))
    return _("Taken as temperatures: %(names)s. Mark those that are differences.") % {
        "names": names
    }


class Walk:
    """`reversed_choices` names the figures in K that are taken otherwise than by their size."""

    def __init__(
        self, known: Mapping[str, Term], inputs: list[str], reversed_choices: set[str]
    ) -> None:
        self.known, self.inputs, self.reversed_choices = dict(known), inputs, reversed_choices
        self.choices: dict[str, bool] = {}  # whether each was taken as a temperature
        self.notes, self.warnings = list[str](), list[str]()

    def chosen(self, term: Term, is_likely: bool = True) -> Term:
        """Take a figure in K as a temperature or as a difference."""
        text, is_large = term.node.text, is_likely and term.largest >= LEAST_TEMPERATURE
        self.choices[text] = is_large != (text in self.reversed_choices)
        if is_large and not self.choices[text]:
            warning = _(
                "Large as it is, “%(text)s” is taken as a difference, since the model has no "
                "meaning otherwise. If it is a temperature, mark the corrections as differences."
            )
            self.warnings.append(warning % {"text": text[:60]})
        return replace(term, weight=1, temperatures=(text,)) if self.choices[text] else term

    def rescaled(self, term: Term, size: float, factor: float = 1.0) -> Term:
        """Convert, and warn if the numbers in the model seem to make the same conversion."""
        ratio = term.size / size
        if (
            abs(ratio - 1) > 0.01
            and factor
            and math.isclose(abs(term.factor / factor), ratio, rel_tol=1e-3)
        ):
            warning = _(
                "“%(text)s” is converted by the factor %(ratio).6g, and the model seems to apply "
                "that factor too. If so, take it out of the model, or it counts twice."
            )
            self.warnings.append(warning % {"text": term.node.text[:60], "ratio": ratio})
        return term.scaled(size)

    def term(self, node: Node) -> Term:
        if node.kind == "name":
            return replace(self.known[node.text], node=node)
        if node.kind == "number":
            return Term(node, node.value, factor=node.value, is_number=True)
        parts = [self.term(each) for each in node.arguments]
        if all(part.is_number for part in parts):
            plain = _applied(node, *parts)
            return replace(plain, factor=float(plain.values), is_number=True)
        match node.kind:
            case "+" | "-":
                return self.sum(node, *parts)
            case "*" | "/":
                return self.product(node, *parts)
            case "negative":
                return _times(node, parts[0], -1, *parts)
            case "abs":
                return _times(node, whole := self.absolute(parts[0]), 1, whole)
            case "sqrt" | "^":
                return self.power(node, *parts)
            case "atan2":
                y, x = map(self.absolute, parts)
                _require_alike(y, x)
                return _applied(node, y, self.rescaled(x, y.size, y.factor))
        return _applied(node, self.plain(node, parts[0]))

    def plain(self, node: Node, term: Term) -> Term:
        if term.dimension:
            message = _(
                "In “%(text)s”, a plain number or an angle is needed, but %(part)s. Divide it by "
                "an input with the same unit."
            )
            words = {"text": node.text[:60], "part": term.described()}
            raise UnitError(message % words + advice_on(term))
        return self.rescaled(term, 1.0)

    def absolute(self, term: Term, beside: Term | None = None) -> Term:
        """Count a temperature from absolute zero, as a product or a power needs it."""
        if not term.zero:
            return term
        if is_near(term.weight, 0):
            return term.scaled(term.size, term.zero / term.size)
        words = {"text": term.node.text[:60], "names": ", ".join(dict.fromkeys(term.temperatures))}
        if term.is_shifted or (beside and has_degrees(beside)):
            message = _(
                "“%(text)s” is a temperature in a product or a power, where it could count from "
                "absolute zero or from the zero of its scale. For the first, give it in K. For "
                "the second, as in a formula for °C, mark as a difference: %(names)s."
            )
            raise TemperatureError(message % words)
        warning = _(
            "In a product or a power, %(names)s counts from absolute zero, as if it were given in "
            "K. If it is a difference, or the formula is made for °C, mark it as a difference."
        )
        self.warnings.append(warning % words)
        return term.scaled(term.size, term.zero / term.size)

    def number_beside(self, number: Term, other: Term, is_subtracted: bool) -> Term:
        """Take a number in the unit of what it is added to."""
        if not other.dimension or not other.unit:
            return number
        found = replace(number, size=other.size, dimension=other.dimension, units=other.units)
        note = _("The number %(number)s beside “%(text)s” is taken in %(unit)s.")
        if is_subtracted and is_near(other.weight, 1):
            found = replace(found, zero=other.zero, weight=1)
            note = _(
                "The number %(number)s beside “%(text)s” is taken as a temperature in %(unit)s."
            )
        words = {"number": number.node.text, "text": other.node.text[:60], "unit": other.unit}
        self.notes.append(note % words)
        return found

    def sum(self, node: Node, a: Term, b: Term) -> Term:
        if changed := _change_of_scale(node, a, b):
            return changed
        sign = 1 if node.kind == "+" else -1
        if a.is_number:
            a = self.number_beside(a, b, sign < 0)
        elif b.is_number:
            b = self.number_beside(b, a, sign < 0)
        _require_alike(a, b)
        lead = b if (b.weight and not a.weight) else a
        for one, other in ((a, b), (b, a)):
            if one.node.text in self.inputs and not one.units and other.unit and other.size != 1:
                warning = _("%(name)s has no unit, so it is a plain number, and not in %(unit)s.")
                self.warnings.append(warning % {"name": one.node.text, "unit": other.unit})
        left, right = (self.rescaled(each, lead.size, lead.factor) for each in (a, b))
        weight = a.weight + sign * b.weight
        has_grown = abs(weight) > max(abs(a.weight), abs(b.weight))
        return replace(
            _applied(node, left, right),
            size=lead.size,
            dimension=lead.dimension,
            units=lead.units,
            zero=without_noise(a.zero + sign * b.zero),
            weight=weight,
            temperatures=a.temperatures + b.temperatures,
            is_shifted=has_grown or a.is_number or b.is_number or a.is_shifted or b.is_shifted,
            has_subtraction=sign < 0 or a.has_subtraction or b.has_subtraction,
        )

    def product(self, node: Node, a: Term, b: Term) -> Term:
        power = 1 if node.kind == "*" else -1
        if b.is_number and b.values:
            return _times(node, a, float(b.values) ** power, a, b)
        if a.is_number and power == 1:
            return _times(node, b, float(a.values), a, b)
        a, b = self.absolute(a, b), self.absolute(b, a)
        return self.composed(
            _applied(node, a, b),
            a.size * b.size**power,
            multiplied(a.dimension, b.dimension, power),
            multiplied(a.units, b.units, power),
            factor=a.factor * (b.factor or 1) ** power,
            has_subtraction=a.has_subtraction or b.has_subtraction,
        )

    def power(self, node: Node, base: Term, exponent: Term | None = None) -> Term:
        exponents = [self.plain(node, exponent)] if exponent else []
        if not base.dimension:
            return _applied(node, self.rescaled(base, 1.0), *exponents)
        n = float(exponent.values) if exponent and exponent.is_number else math.nan
        n = n if exponent else 0.5
        if not abs(n) <= _MOST_POWER:
            message = _("In “%(text)s”, the exponent must be a small number, since %(part)s.")
            raise UnitError(message % {"text": node.text[:60], "part": base.described()})
        base, power = self.absolute(base), Fraction(n).limit_denominator(1000)
        dimension, units = (multiplied(frozenset(), x, power) for x in (base.dimension, base.units))
        found = _applied(node, base, *exponents)
        return self.composed(found, base.size**n, dimension, units, 1.0, base.has_subtraction)

    def composed(
        self,
        term: Term,
        size: float,
        dimension: Powers,
        units: Powers,
        factor: float,
        has_subtraction: bool,
    ) -> Term:
        if not 1e-150 < size < 1e150:
            raise OverflowError
        term = replace(term, size=size, dimension=dimension, units=units)
        term = replace(term, factor=factor, has_subtraction=has_subtraction)
        if not term.is_temperature_like or has_degrees(term):
            return term
        # p·V/(n·R) is a temperature, but (R − R0)/s is counted from where R is R0.
        return self.chosen(term, is_likely=not has_subtraction)


def _applied(node: Node, *parts: Term) -> Term:
    """Apply the node's operation. The outcome is a plain number until it is given a unit."""
    tree = operation(node.kind, node.text, *(part.node for part in parts))
    return Term(tree, OPERATIONS[node.kind].apply(*(part.values for part in parts)))


def _times(node: Node, term: Term, number: float, *parts: Term) -> Term:
    found, weight = _applied(node, *parts), term.weight * number
    return replace(
        term,
        node=found.node,
        values=found.values,
        zero=term.zero * number,
        weight=weight,
        factor=term.factor * number,
        is_shifted=term.is_shifted and (number == 1 or not is_near(weight, 1)),  # as a mean is not
    )


def _change_of_scale(node: Node, a: Term, b: Term) -> Term | None:
    """Read t + 273.15 and T − 273.15 as the conversions that they are."""
    number, other = (a, b) if a.is_number and node.kind == "+" else (b, a)
    is_ice_point = number.is_number and abs(number.values - ICE_POINT) < 0.2
    if not (is_ice_point and other.is_temperature_like and other.size == 1):
        return None
    to_kelvin = node.kind == "+"
    if not to_kelvin and other.zero:
        return None
    if to_kelvin and other.weight and not is_near(other.zero, ICE_POINT):
        return None
    return replace(
        _applied(node, a, b),
        dimension=other.dimension,
        units=frozenset({("K" if to_kelvin else "°C", Fraction(1))}),
        zero=0.0 if to_kelvin else ICE_POINT,
        weight=1,
        temperatures=other.temperatures or (other.node.text,),
    )


def are_alike(a: Term, b: Term) -> bool:
    """Ratios of unlike kinds, such as µV/V and mg/kg, differ although their dimension does not."""
    if a.dimension != b.dimension:
        return False
    is_typed = not a.dimension and is_known(a.unit) and is_known(b.unit)
    return not is_typed or are_compatible(a.unit, b.unit)


def _require_alike(a: Term, b: Term) -> None:
    if not are_alike(a, b):
        message = _("%(one)s and %(other)s. These cannot be added, subtracted or compared.")
        words = {"one": a.described(), "other": b.described()}
        raise UnitError(message % words + advice_on(a, b))
