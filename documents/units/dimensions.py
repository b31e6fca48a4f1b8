"""The size and dimension of any unit, for arithmetic on quantities.

Angles and relative humidity count as numbers here. A unit that is not known, such as dB, is a
dimension of its own, so dB/K times K is dB.
"""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from documents.units import sizes
from documents.units.conversion import ZEROS
from documents.units.spelling import parse
from documents.values import unit_key

Powers = frozenset[tuple[str, Fraction]]

TEMPERATURE: Powers = frozenset({("kelvin", Fraction(1))})
_BRACKETED_OR_SIGN = re.compile(r"/\s*\(([^()]*)\)|([/·⋅*]?)([^/·⋅*]+)")
_POWER = re.compile(r"(.+?)(?:\^(-?[1-4])|(⁻?[¹²³⁴]))")
_LOWERED = str.maketrans("⁻¹²³⁴", "-1234")


def multiplied(one: Powers, other: Powers, power: Fraction | int = 1) -> Powers:
    """Give `one` times `other` to a power."""
    found = dict(one)
    for name, own in other:
        found[name] = found.get(name, Fraction(0)) + own * power
    return frozenset((name, each) for name, each in found.items() if each)


class Measure(NamedTuple):
    """A number x in this unit is x · size + zero in root units. Only a temperature has a zero."""

    size: float = 1.0
    dimension: Powers = frozenset()
    zero: float = 0.0


def _factor(text: str) -> Measure:
    if unit_key(text) == "%rh":
        return Measure(0.01)
    if (unit := parse(text)) is None:
        return Measure(1.0, frozenset({(f"[{unit_key(text)}]", Fraction(1))}))
    powers = [(name, Fraction(n)) for name, n in sizes.dimension(*unit.parts) if name != "radian"]
    return Measure(float(sizes.size(unit)), frozenset(powers), float(ZEROS.get(unit.scale, 0)))


@lru_cache(maxsize=1024)
def measure(unit: str) -> Measure:
    """Read a unit. No unit at all is a plain number.

    >>> measure("%RH/mK").size, measure("°C").zero, measure("dB/K") == measure("dB·K⁻¹")
    (10.0, 273.15, True)
    """
    if not unit.strip():
        return Measure()
    if parse(unit) or re.search(r"/[^()]*[·⋅*]", unit):  # J/kg·K can be read in two ways
        return _factor(unit)
    size, dimension = 1.0, Powers()
    for bracketed, sign, text in _BRACKETED_OR_SIGN.findall(unit):
        text, power = (bracketed or text).strip(), -1 if bracketed or sign == "/" else 1
        if raised := _POWER.fullmatch(text):
            text, power = raised[1], power * int(raised[2] or raised[3].translate(_LOWERED))
        part = _factor(text)
        size, dimension = size * part.size**power, multiplied(dimension, part.dimension, power)
    return Measure(size, dimension)


def is_understood(unit: str) -> bool:
    """Tell whether every part of a unit is known.

    >>> is_understood("%RH/K"), is_understood("dB/K")
    (True, False)
    """
    return not any(name.startswith("[") for name, _power in measure(unit).dimension)
