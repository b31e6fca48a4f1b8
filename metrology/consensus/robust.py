"""The mean, the median and Algorithm A (ISO 13528 C.2 and C.3), which use no uncertainties."""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from metrology.consensus.results import Consensus, Floats, Results

# As ISO 13528 prints them, since its worked examples use these roundings.
MADE_FACTOR = 1.483
NIQR_FACTOR = 0.7413
CLIP = 1.5
CLIPPED_FACTOR = 1.134


def middle(ordered: Floats) -> float:
    return (ordered.item((len(ordered) - 1) // 2) + ordered.item(len(ordered) // 2)) / 2


def running_sums(terms: Floats) -> Floats:
    """Give sums such that sums[j] − sums[i] is the total of terms[i:j].

    They run outwards from the middle, so a gross outlier at one end costs the rest no digits.
    """
    half = len(terms) // 2
    sums = np.zeros(len(terms) + 1)
    np.add.accumulate(terms[half:], out=sums[half + 1 :])
    np.add.accumulate(-terms[:half][::-1], out=sums[:half][::-1])
    return sums


def robust_consensus(results: Results, value: float, scale: float) -> Consensus:
    return Consensus(value, 1.25 * scale / math.sqrt(len(results.x)), results.everyone, scale)


def mean(results: Results) -> Consensus:
    centre = middle(results.x)
    d = results.x - centre
    u = float(d.std(ddof=1)) / math.sqrt(len(d))
    return Consensus(centre + float(d.mean()), u, results.everyone)


def median(results: Results) -> Consensus:
    centre = middle(results.x)
    d = results.x - centre
    if results.median_scale == "MADe":
        return robust_consensus(results, centre, MADE_FACTOR * middle(np.sort(np.abs(d))))
    lower, upper = np.quantile(d, [0.25, 0.75]).tolist()
    return robust_consensus(results, centre, NIQR_FACTOR * (upper - lower))


def clipped_mean(results: Results) -> Consensus:
    return robust_consensus(results, *fixed_point(results.x))


def fixed_point(ordered: Floats) -> tuple[float, float]:
    """Give the x* and s* to which Algorithm A converges, without iterating towards them.

    Once it is known which results are clipped, both follow in closed form. Starting with none
    clipped, s* only falls, and the results beyond the limit on the side that overshoots more are
    sure to be clipped in the end. So each pass clips at least one more, and the last is exact.
    """
    p, centre = len(ordered), middle(ordered)
    centred = ordered - centre
    # Memory views give plain floats, which are several times quicker than NumPy's one at a time.
    d, sums, squares = centred.data, running_sums(centred).data, running_sums(centred**2).data
    start, stop = 0, p
    while d[start] < d[stop - 1]:
        kept, imbalance = stop - start, p - stop - start
        total = sums[stop] - sums[start]
        spread = squares[stop] - squares[start] - total * total / kept
        room = (p - 1) / CLIPPED_FACTOR**2 - CLIP**2 * (p - kept + imbalance**2 / kept)
        s = math.sqrt(spread / room)
        x = (total + CLIP * s * imbalance) / kept
        low, high = x - CLIP * s, x + CLIP * s
        first, last = bisect_left(d, low, start, stop), bisect_right(d, high, start, stop)
        if first == start and last == stop:
            return centre + x, s
        below = low * (first - start) - (sums[first] - sums[start])
        above = sums[stop] - sums[last] - high * (stop - last)
        if last == stop or (first > start and below > above):
            start = first
        else:
            stop = last
    # Only identical results are left unclipped: the iteration would shrink s* for ever.
    return ordered.item(start), 0.0
