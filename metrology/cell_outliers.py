"""Cochran's and Grubbs' tests and the indicators for Mandel's h and k (ISO 5725-2).

Critical values follow P.-T. Wilrich (2013), Critical values of Mandel's h and k, the Grubbs and
the Cochran test statistic, as taken up in ISO 5725-2:2019 Annex D.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import expm1, fsum, log1p, sqrt
from typing import Literal

Finding = Literal["correct", "straggler", "outlier"]
Name = Literal["cochran", "grubbs_low", "grubbs_high", "grubbs_double_low", "grubbs_double_high"]

LEVELS = (0.05, 0.01)
# Wilrich's quadratic in p for the double test, by two-sided level.
DOUBLE_FIT = {0.05: (-2.8580, 0.8833, 0.0322), 0.01: (-3.6613, 0.9558, 0.0388)}
# For so few cells the fit accuses too readily: these are from Grubbs' table (ISO 5725-2 Table 6).
DOUBLE_FEW = {
    0.05: {4: 0.0002, 5: 0.0090, 6: 0.0349, 7: 0.0708},
    0.01: {4: 0.0000, 5: 0.0018, 6: 0.0116, 7: 0.0308},
}
DOUBLE_MAX_CELLS = 5000  # as far as the fit was compared with simulation


@dataclass(frozen=True)
class OutlierTest:
    """`cells` are the places of the cells under suspicion, the most extreme first."""

    name: Name
    statistic: float
    cells: tuple[int, ...]
    critical_5: float | None
    critical_1: float | None
    finding: Finding | None


def h_critical(p: int, alpha: float) -> float:
    """What one given cell's |h| exceeds with probability alpha, for p of 3 or more."""
    from scipy.special import stdtrit  # slow to import

    t = -float(stdtrit(p - 2, alpha / 2))
    return (p - 1) * t / sqrt(p * (p - 2 + t * t))


def share_critical(p: int, n: int, alpha: float) -> float:
    """The share of p variances' sum that one given cell exceeds with probability alpha."""
    from scipy.special import betainccinv  # slow to import

    return float(betainccinv((n - 1) / 2, (p - 1) * (n - 1) / 2, alpha))


def _double_critical(p: int, alpha: float) -> float | None:
    if p > DOUBLE_MAX_CELLS:
        return None
    if p in DOUBLE_FEW[alpha]:
        return DOUBLE_FEW[alpha][p]
    g0, g1, g2 = DOUBLE_FIT[alpha]
    pairs = g0 + g1 * p + g2 * p * p
    # For one given pair, the statistic is below c with probability c^((p − 3)/2).
    return float((-expm1(log1p(-alpha / 2) / pairs)) ** (2 / (p - 3)))


def _judged(
    name: Name, statistic: float, cells: Sequence[int], critical: Sequence[float | None]
) -> OutlierTest:
    at_5, at_1 = critical
    finding: Finding | None = None
    if at_5 is not None and at_1 is not None:
        sign = -1 if name.startswith("grubbs_double") else 1  # there, small is suspect
        finding = "straggler" if sign * statistic > sign * at_5 else "correct"
        if sign * statistic > sign * at_1:
            finding = "outlier"
    return OutlierTest(name, statistic, tuple(cells), at_5, at_1, finding)


def cochran(deviations: Mapping[int, float], n: int) -> OutlierTest | None:
    """Test the largest of the standard deviations, given by their cells' places."""
    worst = max(deviations, key=deviations.__getitem__)
    if not deviations[worst]:
        return None
    p = len(deviations)
    statistic = 1 / sum((s / deviations[worst]) ** 2 for s in deviations.values())
    return _judged("cochran", statistic, [worst], [share_critical(p, n, a / p) for a in LEVELS])


def grubbs(h: Sequence[float]) -> list[OutlierTest]:
    """Test the extreme cell means, given as Mandel's h: singly from 3 cells, in pairs from 4."""
    p = len(h)
    if p < 3:
        return []
    up = sorted(range(p), key=lambda i: h[i])
    down = sorted(range(p), key=lambda i: -h[i])
    single = [h_critical(p, a / p) for a in LEVELS]
    tests = [
        _judged("grubbs_low", -h[up[0]], up[:1], single),
        _judged("grubbs_high", h[down[0]], down[:1], single),
    ]
    if p >= 4:
        double = [_double_critical(p, a) for a in LEVELS]
        low, high = (_squares([h[i] for i in order[2:]]) / (p - 1) for order in (up, down))
        tests.append(_judged("grubbs_double_low", low, up[:2], double))
        tests.append(_judged("grubbs_double_high", high, down[:2], double))
    return tests


def _squares(values: Sequence[float]) -> float:
    mean = fsum(values) / len(values)
    return fsum((x - mean) ** 2 for x in values)
