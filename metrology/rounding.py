"""Rounding for display. Calculations never feed on a rounded number."""

from decimal import ROUND_CEILING, ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

_WIDE = Context(prec=800)
# Binary floats store 1.005 as 1.00499999…; settling a few digits further right first undoes that.
_GUARD_DIGITS = 7


@lru_cache(maxsize=256)
def _last_place(places: int) -> Decimal:
    return Decimal(1).scaleb(-places, _WIDE)


def _round(x: float | Decimal, places: int, mode: str) -> Decimal:
    if not isinstance(x, Decimal):
        guard = _last_place(places + _GUARD_DIGITS)
        x = Decimal(repr(float(x))).quantize(guard, ROUND_HALF_EVEN, _WIDE)
    rounded = x.quantize(_last_place(places), mode, _WIDE)
    return rounded if rounded else rounded.copy_abs()


def round_half_away(x: float | Decimal, places: int) -> Decimal:
    """Round to a number of decimal places, halves away from zero.

    >>> round_half_away(1.005, 2), round_half_away(-0.001, 2)
    (Decimal('1.01'), Decimal('0.00'))
    """
    return _round(x, places, ROUND_HALF_UP)


def round_up(x: float | Decimal, places: int) -> Decimal:
    """Round towards plus infinity, for a bound that must still hold as printed.

    >>> round_up(0.421, 2)
    Decimal('0.43')
    """
    return _round(x, places, ROUND_CEILING)


def places_for(U: float | Decimal, digits: int = 2) -> int:
    """Count the decimal places that show an uncertainty to so many significant digits.

    >>> places_for(0.555), places_for(0.0996), places_for(1234.0)
    (2, 2, -2)
    """
    places = digits - 1 - Decimal(str(U)).adjusted()
    return digits - 1 - round_half_away(U, places).adjusted()


def significant(x: float, digits: int = 2) -> Decimal:
    """Round to so many significant digits.

    >>> significant(0.01234), significant(0.0)
    (Decimal('0.012'), Decimal('0'))
    """
    return round_half_away(x, places_for(x, digits)) if x else Decimal(0)
