"""Means and standard deviations of groups of replicates, free of binary rounding noise.

Each result is taken as the decimal that it prints as, and sums are exact. So (0.1, 0.3) and
(0.2, 0.2) have the very same mean, and 1e9 ± 1e-3 keeps all its digits.
"""

from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction
from math import isfinite, lcm, ulp
from typing import NamedTuple

# Results that were themselves computed (a change of unit, say) are off by a few last places.
NOISE_IN_LAST_PLACES = 4


def exact(value: float) -> Fraction:
    return Fraction(*Decimal(repr(float(value))).as_integer_ratio())


def root(square: Fraction) -> float:
    """The square root, also where the square is beyond the range of floats."""
    context = Context(prec=34)
    return float(context.sqrt(context.divide(square.numerator, square.denominator)))


def moments(values: Sequence[Fraction], noise: float) -> tuple[Fraction, Fraction]:
    """The mean and the variance, which is 0 for values that differ by no more than noise."""
    # Whole numbers over one denominator are as exact as fractions, and much quicker.
    n, unit = len(values), lcm(*(x.denominator for x in values))
    whole = [x.numerator * (unit // x.denominator) for x in values]
    total, (over, under) = sum(whole), noise.as_integer_ratio()
    mean = Fraction(total, n * unit)
    if (max(whole) - min(whole)) * under <= over * unit:
        return mean, Fraction()
    return mean, Fraction(n * sum(x * x for x in whole) - total**2, n * (n - 1) * unit**2)


class Cell(NamedTuple):
    n: int
    mean: Fraction
    variance: Fraction
    noise: float


def summarise(groups: Sequence[Sequence[float]], refusal: type[ValueError]) -> list[Cell]:
    """One cell for each group, none of which may be empty."""
    cells = []
    for group in groups:
        if not all(isfinite(x) and abs(x) <= 1e300 for x in group):
            raise refusal("a result is too large or is not a number")
        noise = NOISE_IN_LAST_PLACES * ulp(max(map(abs, group)))
        cells.append(Cell(len(group), *moments([exact(x) for x in group], noise), noise))
    return cells


def between(cells: Sequence[Cell]) -> tuple[Fraction, Fraction]:
    """The unweighted mean of the cell means, and their variance."""
    return moments([cell.mean for cell in cells], max(cell.noise for cell in cells))
