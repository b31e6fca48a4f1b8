"""A calibration and measurement capability (CMC), as a formula that covers a table of (x, U).

The formula is a constant, a share of |x|, their sum, or their root sum of squares, which the
KCDB writes Q[a, b·x]. Its coefficients have two significant digits and are never negative. It is
at least U at every point of the table, and says nothing outside the table's range.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from metrology.rounding import places_for, round_up

Form = Literal["constant", "proportional", "linear", "quadrature"]
FORMS: tuple[Form, ...] = get_args(Form)  # the simplest first

_NOISE = 1e-10  # relative; what floats may leave of an exact agreement
_WORTH_A_TERM = 1.05  # how much tighter a formula must be to displace a simpler one
_MOST_DECADES = 30


@dataclass(frozen=True)
class Cmc:
    """`a` is in the unit of U, `b` in that unit per unit of x, and the range in the unit of x."""

    form: Form
    a: Decimal
    b: Decimal
    low: float
    high: float

    def at(self, x: float) -> float:
        a, share = float(self.a), float(self.b) * abs(x)
        return math.hypot(a, share) if self.form == "quadrature" else a + share

    def stated_at(self, x: float) -> Decimal:
        """Give the figure for one point, rounded up to two digits."""
        return _up(self.at(x))

    def reaches(self, x: float) -> bool:
        slack = _NOISE * max(abs(self.low), abs(self.high))
        return self.low - slack <= x <= self.high + slack

    def excess(self, x: Sequence[float], U: Sequence[float]) -> float:
        """Give the largest ratio of the formula to U, which is 1 for a perfect fit."""
        return max(self.at(at) / each for at, each in zip(x, U, strict=True))

    def written(self, unit: str = "", x: str = "x", unit_of_x: str | None = None) -> str:
        """Write the formula. `unit_of_x` is needed where it is not the unit of U.

        >>> Cmc("linear", Decimal("0.30"), Decimal("0.0052"), 10, 90).written("%rh", "h")
        '0.30 %rh + 0.0052·|h|'
        >>> Cmc("quadrature", Decimal(12), Decimal("0.15"), 0, 400).written("mK", "t", "°C")
        '√((12 mK)² + (0.15 mK·|t/°C|)²)'
        """
        constant = f"{self.a:f} {unit}".strip()
        share = f"{self.b:f}·|{x}|"
        if unit_of_x not in (None, unit):
            divisor = f"({unit_of_x})" if set(unit_of_x or "") & set("/·* ") else unit_of_x
            share = f"{self.b:f} {unit}".strip() + (f"·|{x}/{divisor}|" if divisor else f"·|{x}|")
        return {
            "constant": constant,
            "proportional": share,
            "linear": f"{constant} + {share}",
            "quadrature": f"√(({constant})² + ({share})²)",
        }[self.form]


def _up(x: float) -> Decimal:
    return round_up(x, places_for(x)) if x > 0 else Decimal(0)


def _slopes(size: NDArray[np.float64], U: NDArray[np.float64]) -> Iterator[Decimal]:
    """Give every two-digit b that is large enough to matter, and no worse than a constant."""
    first = math.floor(math.log10(U.min()) - math.log10(size.max())) - 2
    last = math.floor(2 * math.log10(U.max()) - math.log10(U.min()) - math.log10(size.max()))
    for decade in range(first, min(last, first + _MOST_DECADES) + 1):
        yield from (Decimal(digits).scaleb(decade - 1) for digits in range(10, 100))


def _two_terms(
    form: Form, size: NDArray[np.float64], U: NDArray[np.float64]
) -> tuple[Decimal, Decimal] | None:
    """Try each slope with the least constant that covers, so that rounding costs the least."""
    power, found = 2 if form == "quadrature" else 1, []
    for b in _slopes(size, U):
        share = (float(b) * size / U) ** power
        short = np.where(share < 1 - _NOISE, 1 - share, 0)
        if not (a := _up(float(np.max(U * short ** (1 / power))))):
            break  # the share covers alone, and steeper slopes only add to it
        ratios = (float(a) / U) ** power + share
        found.append((round(float(ratios.max()), 9), float(ratios.mean()), a, b))
    return min(found)[2:] if found else None


def covering(x: Sequence[float], U: Sequence[float], form: Form) -> Cmc | None:
    """Find the formula of one form whose largest ratio to U is the least.

    Gives None where the form cannot cover the table, as a share of x cannot at x = 0.
    Raises ValueError for an empty table, or a U that is not above zero.
    """
    if len(x) != len(U) or not len(x):
        raise ValueError("a CMC needs at least one point, and a U for each")
    size, Us = np.abs(np.array(x, dtype=float)), np.array(U, dtype=float)
    if not (np.isfinite(size).all() and np.isfinite(Us).all() and Us.min() > 0):
        raise ValueError("a CMC needs a finite value and a U above zero at every point")
    terms: tuple[Decimal, Decimal] | None = None
    with np.errstate(over="ignore"):
        if form == "constant":
            terms = _up(float(Us.max())), Decimal(0)
        elif form == "proportional":
            if size.min() > 0 and math.isfinite(b := float(np.max(Us / size))):
                terms = Decimal(0), _up(b)
        elif size.max() > size.min():
            terms = _two_terms(form, size, Us)
    return Cmc(form, *terms, float(min(x)), float(max(x))) if terms else None


def tightest(x: Sequence[float], U: Sequence[float]) -> Cmc:
    """Find the simplest formula that is within 5 % of the tightest of any form.

    >>> tightest([10, 50, 90], [0.35, 0.55, 0.75]).written("%rh")
    '0.30 %rh + 0.0050·|x|'
    """
    found = [cmc for form in FORMS if (cmc := covering(x, U, form))]
    least = min(cmc.excess(x, U) for cmc in found)
    return next(cmc for cmc in found if cmc.excess(x, U) <= least * _WORTH_A_TERM)
