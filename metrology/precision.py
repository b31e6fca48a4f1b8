"""Repeatability and reproducibility at one level, by the basic method of ISO 5725-2.

A cell is one laboratory's replicates. Outliers are pointed out, never removed.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from math import hypot, isfinite, sqrt

from metrology.cell_outliers import (
    LEVELS,
    Finding,
    OutlierTest,
    cochran,
    grubbs,
    h_critical,
    share_critical,
)
from metrology.cells import Cell, between, root, summarise

__all__ = ["Finding", "NoPrecision", "OutlierTest", "Precision", "algorithm_s", "precision"]


class NoPrecision(ValueError):
    """The results give no precision. The message is a clause for users."""


@dataclass(frozen=True)
class Precision:
    """`n` is the commonest size of the cells with replicates, for which critical values hold.

    `h` and `k` follow the order of the cells. A test that has no statistic is left out.
    """

    p: int
    n: int
    m: float
    s_r: float
    s_L: float
    s_R: float
    h: tuple[float | None, ...]
    k: tuple[float | None, ...]
    h_5: float | None
    h_1: float | None
    k_5: float | None
    k_1: float | None
    tests: tuple[OutlierTest, ...]
    robust_s_r: float | None


def precision(cells: Sequence[Sequence[float]]) -> Precision:
    """A cell of one result counts towards m, s_L and h, and has no k.

    >>> found = precision([[1, 3], [5, 7], [9, 11]])
    >>> found.m, found.h, round(found.s_r**2), round(found.s_L**2)
    (6.0, (-1.0, 0.0, 1.0), 2, 15)
    """
    p = len(cells)
    if p < 2:
        raise NoPrecision("fewer than two laboratories have results")
    if not all(len(cell) for cell in cells):
        raise NoPrecision("a laboratory has no results")
    summary = summarise(cells, NoPrecision)
    s = {i: root(cell.variance) for i, cell in enumerate(summary) if cell.n > 1}
    if len(s) < 2:
        raise NoPrecision("fewer than two laboratories reported replicates")
    sizes = Counter(summary[i].n for i in s)
    n = min(sizes, key=lambda size: (-sizes[size], size))  # on a tie, the slower to accuse

    centre, spread = between(summary)
    m, within, laboratories = _components(summary)
    h = [
        root((cell.mean - centre) ** 2 / spread) * (-1 if cell.mean < centre else 1)
        for cell in summary
        if spread
    ]
    pooled = hypot(*s.values()) / sqrt(len(s))
    h_5, h_1 = (h_critical(p, a) if p > 2 else None for a in LEVELS)
    k_5, k_1 = (sqrt(len(s) * share_critical(len(s), n, a)) for a in LEVELS)
    robust = algorithm_s(list(s.values()), n - 1)
    return Precision(
        p=p,
        n=n,
        m=float(m),
        s_r=root(within),
        s_L=root(laboratories) if spread else 0.0,
        s_R=root(within + laboratories) if spread else root(within),
        h=tuple(h) or (None,) * p,
        k=tuple(s[i] / pooled if pooled and i in s else None for i in range(p)),
        h_5=h_5,
        h_1=h_1,
        k_5=k_5,
        k_1=k_1,
        tests=tuple(test for test in (cochran(s, n), *grubbs(h)) if test),
        # Many cells without spread drag Algorithm S to 0, which is then no estimate.
        robust_s_r=robust if robust or not pooled else None,
    )


def _components(cells: Sequence[Cell]) -> tuple[Fraction, Fraction, Fraction]:
    """m, s_r² and s_L², by one-way analysis of variance."""
    p, total = len(cells), sum(cell.n for cell in cells)
    m = sum((cell.n * cell.mean for cell in cells), Fraction()) / total
    within = sum(((cell.n - 1) * cell.variance for cell in cells), Fraction()) / (total - p)
    among = sum((cell.n * (cell.mean - m) ** 2 for cell in cells), Fraction()) / (p - 1)
    size = (total - Fraction(sum(cell.n**2 for cell in cells), total)) / (p - 1)
    return m, within, max(Fraction(), (among - within) / size)


def algorithm_s(deviations: Sequence[float], dof: int) -> float:
    """The robust pooled value of standard deviations with `dof` degrees of freedom each.

    Algorithm S (ISO 5725-5, ISO 13528 C.4) repeats w* = ξ·rms(min(w, η·w*)). This solves for the
    value that it converges to, which is 0 when too many of the deviations are.
    """
    from scipy.special import chdtr, chdtri  # slow to import

    if not len(deviations) or dof < 1:
        raise NoPrecision("no laboratory reported replicates")
    if not all(isfinite(w) and w >= 0 for w in deviations):
        raise NoPrecision("a standard deviation is negative or is not a number")
    eta = sqrt(chdtri(dof, 0.1) / dof)
    xi = 1 / sqrt(chdtr(dof + 2, dof * eta**2) + 0.1 * eta**2)
    w = sorted(map(float, deviations))
    p = len(w)
    norms = list(accumulate(w, hypot))
    # Clip one more of the largest until the rest are all within the limit that they give.
    kept = p
    while True:
        estimate = norms[kept - 1] / sqrt(p / xi**2 - (p - kept) * eta**2)
        if w[kept - 1] <= eta * estimate:
            return estimate
        kept -= 1
