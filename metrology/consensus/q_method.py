"""The Q method's robust standard deviation (ISO 13528 C.5.2.2), with or without replicates."""

import math
import sys
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from metrology.consensus.results import Floats
from metrology.consensus.robust import middle

# Differences tie if they agree to within the rounding of the results themselves, or to within
# this share of a typical difference, which covers results that were centred beforehand.
ROUNDING = 4 * sys.float_info.epsilon
TIED_SHARE = 1e-9

Laboratories = Sequence[Sequence[float]] | Floats


class _Differences:
    """The differences between replicates of different laboratories.

    They are counted and never listed: 1,000 laboratories with 10 replicates have 50 million.
    """

    def __init__(self, laboratories: Laboratories) -> None:
        sizes = np.array([len(each) for each in laboratories])
        x, owner = np.concatenate(laboratories), np.repeat(np.arange(len(sizes)), sizes)
        weights = 1 / sizes[owner]
        # Pairs within a laboratory, which are counted with the rest and then taken off.
        lags = [(n, owner[n:] == owner[:-n]) for n in range(1, sizes.max())]
        first = np.concatenate([[], *(np.minimum(x[n:], x[:-n])[same] for n, same in lags)])
        second = np.concatenate([[], *(np.maximum(x[n:], x[:-n])[same] for n, same in lags)])
        self.own = first, second, np.concatenate([[], *(weights[n:][same] for n, same in lags)])
        order = np.lexsort((weights, x))
        self.x, self.weights = x[order], weights[order]
        self.running = np.cumsum(self.weights)
        self.pairs = len(sizes) * (len(sizes) - 1) / 2
        self.least_share = 1 / sizes.max() ** 2 / self.pairs  # of one difference

    def share_up_to(self, size: float) -> float:
        """Give H, in which every pair of laboratories weighs the same."""
        reached = self.running[np.searchsorted(self.x, self.x + size, "right") - 1]
        first, second, weights = self.own
        within = weights[second <= first + size]
        return float(self.weights @ (reached - self.running) - within @ within) / self.pairs

    def reaching(self, share: float) -> float:
        """Give the smallest difference at which H reaches a share."""
        # Positive floats are ordered as their bits are, so this takes 63 steps at any magnitude.
        low, high = -1, int(np.float64(2 * (self.x[-1] - self.x[0])).view(np.int64))
        while high - low > 1:
            bits = (low + high) // 2
            size = float(np.int64(bits).view(np.float64))
            is_reached = self.share_up_to(size) >= share - self.least_share / 16
            low, high = (low, bits) if is_reached else (bits, high)
        return float(np.int64(high).view(np.float64))


def q_scale(laboratories: Laboratories) -> float:
    """Give s* from each laboratory's replicates. It is that of one replicate, not of a mean."""
    differences = _Differences(laboratories)
    H, least = differences.share_up_to, differences.least_share
    noise = ROUNDING * abs(middle(differences.x))
    if (equal := H(noise)) > 1 - least / 2:
        return 0.0
    tie = max(noise, TIED_SHARE * differences.reaching(0.25 + 0.75 * equal))
    zero = H(tie)
    level = 0.25 + 0.75 * zero
    step = differences.reaching(level)
    below, above = H(max(step - tie, tie)), H(step + tie)
    # G runs straight from 0 through the middle of each of H's steps.
    points = [(0.0, 0.0), ((below + above) / 2, step)]
    if points[1][0] < level and above < 1 - least / 2:
        later = differences.reaching(above + least)
        points.append(((above + H(later + tie)) / 2, later))
    elif below > zero + least / 2:
        earlier = differences.reaching(below)
        points[0] = (H(max(earlier - tie, tie)) + below) / 2, earlier
    G, sizes = zip(*points, strict=True)
    quartile = float(np.interp(level, G, sizes))
    return quartile / (math.sqrt(2) * NormalDist().inv_cdf(0.625 + 0.375 * zero))
