"""Convert decimal numbers between units, in exact arithmetic."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from documents.i18n import gettext as _
from documents.notation import shifted
from documents.units import sizes
from documents.units.spelling import MAX_LENGTH, Unit, parse
from documents.values import MAX_DIGITS, BadValue, quoted, same_unit

GUARD_DIGITS = 3
ZEROS = {"K": Fraction(0), "°C": Fraction("273.15"), "°F": Fraction("459.67") * 5 / 9}


class IncompatibleUnits(BadValue):
    def __init__(self, unit: str, to: str) -> None:
        message = _("%(stated)s cannot be converted to %(unit)s.")
        super().__init__(message % {"stated": quoted(unit), "unit": to or _("a plain number")})


def _magnitude(x: Fraction) -> int:
    """Give the power of ten at or below a positive number."""
    guess = len(str(x.numerator)) - len(str(x.denominator))
    return guess if Fraction(10) ** guess <= x else guess - 1


class Conversion(NamedTuple):
    """Multiplies by `factor`, then adds `offset`."""

    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    def exact(self, x: Decimal) -> Fraction:
        return Fraction(x) * self.factor + self.offset

    def __call__(self, x: Decimal) -> Decimal:
        """Convert a number. A power of ten keeps its digits as they are.

        Any other factor keeps the place of the last digit, and up to `GUARD_DIGITS` more where
        they are needed. What is left is rounded half to even.
        """
        power = _magnitude(abs(self.factor))
        if not self.offset and self.factor == Fraction(10) ** power:
            return shifted(x, -power)
        exact, last = self.exact(x), int(x.as_tuple().exponent) + power
        if self.offset:
            last = min(last, 0)
        place = last - GUARD_DIGITS
        if exact:
            place = max(place, _magnitude(abs(exact)) - MAX_DIGITS + 2)
        digits = round(exact / Fraction(10) ** place)
        while place < last and digits % 10 == 0:
            digits, place = digits // 10, place + 1
        return shifted(Decimal(digits), -place)


def _cancelled(unit: Unit) -> set[str]:
    return {name for name, power in unit.parts if (name, -power) in unit.parts}


def _factor(one: Unit, other: Unit) -> Fraction | None:
    kinds = _cancelled(one), _cancelled(other)
    if one.net == other.net and (kinds[0] == kinds[1] or not all(kinds)):
        return Fraction(10) ** (one.exponent - other.exponent)
    if sizes.dimension(*one.parts) != sizes.dimension(*other.parts):
        return None
    ratios = sizes.ratio_of(one), sizes.ratio_of(other)
    if all(ratios) and ratios[0] != ratios[1]:
        return None
    return sizes.size(one) / sizes.size(other)


def _beside(text: str, other: str) -> Unit | None:
    """Read a unit. Beside a temperature, "C" and "k" are what they look like."""
    if (known := parse(other)) and known.scale:
        text = next((each for each in ("°C", "K") if same_unit(text, each)), text)
    return parse(text)


@lru_cache(maxsize=1024)
def _conversion(unit: str, to: str, difference: bool) -> Conversion | None:
    one, other = _beside(unit, to), _beside(to, unit)
    if one is None or other is None:
        return Conversion() if same_unit(unit, to) else None
    if (factor := _factor(one, other)) is None:
        return None
    if difference or one.scale == other.scale or not (one.scale and other.scale):
        return Conversion(factor)
    return Conversion(factor, (ZEROS[one.scale] - ZEROS[other.scale]) / sizes.size(other))


def conversion(unit: str, to: str, *, difference: bool = False) -> Conversion | None:
    """Find how to get from one unit to another, or None if they are incompatible.

    An error or uncertainty is a `difference`, which is the same in K and °C. Ratios of unlike
    kinds, such as µV/V and mg/kg, are incompatible, but % and ppm suit any ratio.
    """
    if unit == to:
        return Conversion()
    return _conversion(unit, to, difference) if max(len(unit), len(to)) <= MAX_LENGTH else None


def are_compatible(unit: str, other: str) -> bool:
    return conversion(unit, other) is not None


def convert(x: Decimal, unit: str, to: str, *, difference: bool = False) -> Decimal:
    """Convert a number, or raise IncompatibleUnits.

    >>> convert(Decimal("0.060"), "mV", "µV"), convert(Decimal("306"), "K", "°C")
    (Decimal('60'), Decimal('32.85'))
    """
    if (found := conversion(unit, to, difference=difference)) is None:
        raise IncompatibleUnits(unit, to)
    return found(x)


def same_quantity(x: Decimal, unit: str, y: Decimal, other: str) -> bool:
    """Tell whether two quantities are exactly equal.

    >>> same_quantity(Decimal(1), "kHz", Decimal(1000), "Hz")
    True
    """
    found = conversion(unit, other)
    return found is not None and found.exact(x) == Fraction(y)


def is_part_of(ratio: str, unit: str) -> bool:
    """Tell whether a ratio can be a part of a quantity: ppm of any, µV/V of a voltage only."""
    parsed, whole = parse(ratio), parse(unit)
    if parsed is None or parsed.net or not parsed.parts:
        return parsed is not None and not parsed.net
    return whole is not None and (
        whole.net == dict.fromkeys(_cancelled(parsed), 1)
        or sizes.ratio_of(parsed) == {sizes.dimension(*whole.parts)}
    )


def _part(ratio: str, unit: str, value: Decimal, value_unit: str, wanted: str) -> Fraction | None:
    """Give how many of `unit` one `ratio` of a value's magnitude is."""
    parsed, step = parse(ratio), conversion(value_unit, unit, difference=True)
    if parsed is None or step is None or not is_part_of(ratio, value_unit):
        return None
    if not value:
        message = _("A relative figure has no meaning at a value of zero. Give it in %(unit)s.")
        if wanted == ratio:
            message = _("At a value of zero, no figure can be converted to the relative %(unit)s.")
        raise BadValue(message % {"unit": wanted or "1"})
    return Fraction(10) ** parsed.exponent * step.factor * abs(Fraction(value))


def to_absolute(ratio: str, to: str, value: Decimal, value_unit: str) -> Conversion | None:
    """Convert a part of a value's magnitude to a difference.

    Give None if the units do not allow it, and raise BadValue if the value is zero.
    """
    part = _part(ratio, to, value, value_unit, to)
    return Conversion(part) if part else None


def to_relative(unit: str, ratio: str, value: Decimal, value_unit: str) -> Conversion | None:
    """The reverse of `to_absolute`.

    >>> to_relative("mV", "µV/V", Decimal(10), "V")(Decimal("0.031"))
    Decimal('3.1')
    """
    part = _part(ratio, unit, value, value_unit, ratio)
    return Conversion(1 / part) if part else None


def through(unit: str, to: str, value: Decimal, value_unit: str) -> Conversion | None:
    """Convert between absolute and relative, in whichever direction the units allow."""
    return to_absolute(unit, to, value, value_unit) or to_relative(unit, to, value, value_unit)
