"""The Q method in format 1, which took one value from each laboratory."""

import math
import sys
from statistics import NormalDist

import numpy as np

from metrology.consensus.hampel import with_scale
from metrology.consensus.results import Consensus, Floats, Results
from metrology.consensus.robust import middle

ROUNDING = 4 * sys.float_info.epsilon
TIED_SHARE = 1e-7


def q_hampel(values: list[float]) -> Consensus:
    x = np.sort(values)
    return with_scale(Results(x, np.empty(0)), _q_scale(x))


def _q_scale(x: Floats) -> float:
    differences = np.concatenate([[0.0], *(x[lag:] - x[:-lag] for lag in range(1, len(x)))])
    differences.sort()
    noise = ROUNDING * abs(middle(x))
    real = differences[np.searchsorted(differences, noise, "right") :]
    if not len(real):
        return 0.0
    ends = _ends_of_ties(differences, max(noise, TIED_SHARE * real[len(real) // 4]))
    # The leading 0 is no pair's. It puts the first step at 0, and makes an index a count.
    steps, h = differences[ends], ends / (len(differences) - 1)
    g = np.concatenate([[0.0], (h[1:] + h[:-1]) / 2])
    steps[0] = 0.0
    quartile = float(np.interp(0.25 + 0.75 * h[0], g, steps))
    return quartile / (math.sqrt(2) * NormalDist().inv_cdf(0.625 + 0.375 * h[0]))


def _ends_of_ties(ordered: Floats, tolerance: float) -> np.ndarray:
    """Give the last index of each run of ties: in binary, 0.3 − 0.2 is not quite 0.2 − 0.1."""
    gaps = np.diff(ordered, append=np.inf)
    apart = gaps > tolerance
    ends = np.flatnonzero(apart)
    starts = np.concatenate([[0], ends[:-1] + 1])
    # A run wider than the tolerance is a crowd of different values, where only equals tie.
    crowded = np.repeat(ordered[ends] - ordered[starts] > tolerance, ends - starts + 1)
    return np.flatnonzero(apart | (crowded & (gaps > 0)))
