"""The Q method and the finite-step Hampel estimator (ISO 13528 C.5), one result a laboratory."""

import math
import sys
from statistics import NormalDist

import numpy as np

from metrology.consensus.results import Consensus, Floats, Results
from metrology.consensus.robust import middle, robust_consensus, running_sums

# Hampel's ψ is 0 far to the left, and its slope changes by these amounts at these corners.
CORNERS = np.array([-4.5, -3.0, -1.5, 1.5, 3.0, 4.5])
BENDS = np.array([-1.0, 1.0, 1.0, -1.0, -1.0, 1.0])

# Differences tie if they agree to within the rounding of the results themselves, or to within
# this share of a typical difference, which covers results that were centred beforehand.
ROUNDING = 4 * sys.float_info.epsilon
TIED_SHARE = 1e-7
NEGLIGIBLE = 1e-9  # in units of s*


def q_hampel(results: Results) -> Consensus:
    centre, scale = middle(results.x), _q_scale(results.x)
    shift = scale * _hampel((results.x - centre) / scale) if scale else 0.0
    return robust_consensus(results, centre + shift, scale)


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


def _hampel(z: Floats) -> float:
    """Give the root of Σψ(z − x) nearest to the median, which is 0, or 0 if two are as near."""
    # A gap of 9 between results holds a root, so those farther out than this have no say.
    z = z[np.abs(z) < 9 * (len(z) + 1)]
    nodes = np.unique(np.append(z[:, None] + CORNERS, 0.0))
    sums, psi = running_sums(z), np.zeros(len(nodes))
    stop = np.searchsorted(z, nodes + CORNERS[-1])
    for corner, bend in zip(CORNERS[:-1], BENDS[:-1], strict=True):
        start = np.searchsorted(z, nodes + corner)
        psi += bend * (sums[stop] - sums[start] - (nodes + corner) * (stop - start))
    psi[np.abs(psi) < NEGLIGIBLE] = 0.0
    at = np.flatnonzero(psi[:-1] * psi[1:] < 0)
    crossings = nodes[at] + (nodes[at + 1] - nodes[at]) * psi[at] / (psi[at] - psi[at + 1])
    roots = np.concatenate([nodes[psi == 0], crossings])
    nearest = roots[np.abs(roots) <= np.abs(roots).min() + NEGLIGIBLE]
    return 0.0 if nearest.min() < 0 < nearest.max() else float(nearest[0])
