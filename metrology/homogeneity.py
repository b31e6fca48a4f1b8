"""Whether the items of a round are alike and stay so (ISO 13528 Annex B).

An item is the results of its test portions. Without σ_pt there are figures but no verdicts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite

from metrology.cell_outliers import OutlierTest, cochran
from metrology.cells import Cell, between, exact, root, summarise

__all__ = ["Homogeneity", "NoStudy", "Stability", "homogeneity", "stability"]

NEGLIGIBLE = Fraction(3, 10)  # of σ_pt


class NoStudy(ValueError):
    """The results make no study. The message is a clause for users."""


@dataclass(frozen=True)
class Homogeneity:
    """g items of m portions: s_x is of the item means, s_w within items and s_s between them."""

    g: int
    m: int
    mean: float
    s_x: float
    s_w: float
    s_s: float
    limit: float | None
    expanded_limit: float | None
    passes: bool | None
    passes_expanded: bool | None
    precise_enough: bool | None
    cochran: OutlierTest | None


@dataclass(frozen=True)
class Stability:
    """`difference` is after less before, and its size is what is judged."""

    mean_before: float
    mean_after: float
    difference: float
    limit: float | None
    expanded_limit: float | None
    passes: bool | None
    passes_expanded: bool | None


def homogeneity(items: Sequence[Sequence[float]], sigma_pt: float | None) -> Homogeneity:
    """Judge s_s against 0.3·σ_pt (B.2.2), and against √c, which allows for chance (B.2.3)."""
    g = len(items)
    if g < 2:
        raise NoStudy("a homogeneity study needs at least two items")
    m = len(items[0])
    if any(len(item) != m for item in items):
        raise NoStudy("every item needs the same number of test portions")
    if m < 2:
        raise NoStudy("every item needs at least two test portions")
    sigma = _checked(sigma_pt)
    cells = summarise(items, NoStudy)
    mean, of_means = between(cells)
    within = sum((cell.variance for cell in cells), Fraction()) / g
    sampling = max(Fraction(), of_means - within / m)
    c = None
    if sigma is not None:
        f1, f2 = _factors(g, m)
        c = f1 * (NEGLIGIBLE * sigma) ** 2 + f2 * within
    return Homogeneity(
        g=g,
        m=m,
        mean=float(mean),
        s_x=root(of_means),
        s_w=root(within),
        s_s=root(sampling),
        limit=None if sigma is None else float(NEGLIGIBLE * sigma),
        expanded_limit=None if c is None else root(c),
        passes=None if sigma is None else sampling <= (NEGLIGIBLE * sigma) ** 2,
        passes_expanded=None if c is None else sampling <= c,
        precise_enough=None if sigma is None else within < (sigma / 2) ** 2,
        cochran=cochran({i: root(cell.variance) for i, cell in enumerate(cells)}, m),
    )


def stability(
    before: Sequence[Sequence[float]], after: Sequence[Sequence[float]], sigma_pt: float | None
) -> Stability:
    """Judge the change against 0.3·σ_pt (B.5.1), and against that plus its own U (B.5.2)."""
    if not len(before) or not len(after):
        raise NoStudy("a stability study needs results from both before and after")
    if not all(len(item) for item in (*before, *after)):
        raise NoStudy("an item has no results")
    sigma = _checked(sigma_pt)
    first, u2_first = _occasion(summarise(before, NoStudy))
    last, u2_last = _occasion(summarise(after, NoStudy))
    limit = expanded_limit = passes = passes_expanded = None
    if sigma is not None:
        limit = float(NEGLIGIBLE * sigma)
        excess = abs(last - first) - NEGLIGIBLE * sigma
        passes = excess <= 0
        if u2_first is not None and u2_last is not None:
            U2 = 4 * (u2_first + u2_last)
            expanded_limit = limit + root(U2)
            passes_expanded = passes or excess**2 <= U2
    return Stability(
        mean_before=float(first),
        mean_after=float(last),
        difference=float(last - first),
        limit=limit,
        expanded_limit=expanded_limit,
        passes=passes,
        passes_expanded=passes_expanded,
    )


def _checked(sigma_pt: float | None) -> Fraction | None:
    if sigma_pt is None:
        return None
    if not (isfinite(sigma_pt) and sigma_pt > 0):
        raise NoStudy("σ_pt must be a number above zero")
    return exact(sigma_pt)


def _factors(g: int, m: int) -> tuple[Fraction, Fraction]:
    """F1 and F2 of Table B.1, for any number of items and portions."""
    from scipy.special import chdtri, fdtri  # slow to import

    f1 = chdtri(g - 1, 0.05) / (g - 1)
    f2 = (fdtri(g - 1, g * (m - 1), 0.95) - 1) / m
    return Fraction(float(f1)), Fraction(float(f2))


def _occasion(items: Sequence[Cell]) -> tuple[Fraction, Fraction | None]:
    """The mean of the item means, and its u².

    Portions of one item share its departure from the rest, so items are what is counted. A lone
    item has only its portions to go by, and a lone result has no uncertainty.
    """
    mean, of_means = between(items)
    if len(items) > 1:
        return mean, of_means / len(items)
    return mean, items[0].variance / items[0].n if items[0].n > 1 else None
