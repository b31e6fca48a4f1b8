"""Ask Pint how large a unit is, and of what. Pint takes a second to load, so it loads late."""

import threading
from collections import Counter
from fractions import Fraction
from functools import cache
from typing import Any

from documents.units.spelling import Unit
from documents.units.symbols import APART

Dimension = frozenset[tuple[str, int]]

# Pint's own root units, and the Celsius degree: many budgets need no other.
_ROOTS = {name: name for name in ("meter", "gram", "second", "ampere", "kelvin", "mole", "radian")}
_ROOTS["degree_Celsius"] = "kelvin"
_LOCK = threading.Lock()  # Pint's registry fills its caches as it is used


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


@cache
def _root(name: str) -> tuple[Fraction, Dimension]:
    """Root units are compared, since Pint's dimensions do not tell an angle from a number."""
    if name in _ROOTS:
        return Fraction(1), frozenset({(_ROOTS[name], 1)})
    with _LOCK:
        factor, root = _registry().get_root_units(name, check_nonmult=False)
        powers = {base: int(n) for base, n in _registry().Quantity(1, root).unit_items()}
    return Fraction(factor), frozenset((powers | ({name: 1} if name in APART else {})).items())


def size(unit: Unit) -> Fraction:
    """Give a unit in root units. A temperature counts as a difference."""
    found = Fraction(10) ** unit.exponent
    for name, power in unit.net.items():
        found *= _root(name)[0] ** power
    return found


def dimension(*parts: tuple[str, int]) -> Dimension:
    powers = Counter[str]()
    for name, power in parts:
        for base, own in _root(name)[1]:
            powers[base] += own * power
    return frozenset((base, power) for base, power in powers.items() if power)


def ratio_of(unit: Unit) -> set[Dimension]:
    """Give what stands both above and below the line: mass for mg/kg and for g/t."""
    above = {dimension((name, power)) for name, power in unit.parts if power > 0}
    return above & {dimension((name, -power)) for name, power in unit.parts if power < 0}
