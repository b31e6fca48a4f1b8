"""The largest consistent subset, found exactly without trying every subset.

A subset's χ² is the least value over μ of Σ(x − μ)²/u². So the best subset of k results is the k
nearest to some μ, each in units of its own u, and the search is along μ alone. Any subset that is
not the nearest k to its own mean is bettered by one exchange, which is how the ties are found.
"""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy.special import chdtri

from metrology.consensus.results import Consensus, Floats, NoConsensus, Results
from metrology.consensus.weighted import pool, weighted_mean

SIGNIFICANCE = 0.05
MOST_TIES = 10
EQUAL = 1e-9  # relative: two figures this close differ only by rounding
FEW = 16  # with this many results in doubt, trying each ranking is quicker than halving again

LeftOut = tuple[int, ...]


def largest_consistent_subset(results: Results) -> Consensus:
    search = _Search(results.x, results.u)
    if search.is_consistent(()):
        return weighted_mean(results)
    largest = search.largest()
    if not largest:
        raise NoConsensus("no two results agree within their uncertainties")
    best = search.best(largest)
    others = (left_out for left_out in search.in_order(largest) if left_out != best)
    ties, inside = tuple(islice(others, MOST_TIES + 1)), search.inside(best)
    return replace(
        weighted_mean(Results(results.x[inside], results.u[inside])),
        inside=tuple(inside.tolist()),
        ties=ties[:MOST_TIES],
        more_ties=len(ties) > MOST_TIES,
    )


class _Search:
    def __init__(self, x: Floats, u: Floats) -> None:
        self.x, self.u, self.w = x, u, u**-2
        # The greatest χ² allowed, by the size of the subset. One result alone is no consensus.
        self.limits = np.append([-1.0, -1.0], chdtri(np.arange(1, len(x)), SIGNIFICANCE))
        self.is_new = np.append(True, (np.diff(x) != 0) | (np.diff(u) != 0))
        self.known: dict[LeftOut, float] = {}

    def inside(self, left_out: LeftOut) -> np.ndarray:
        inside = np.ones(len(self.x), dtype=bool)
        inside[list(left_out)] = False
        return inside

    def chi2(self, left_out: LeftOut) -> float:
        if left_out not in self.known:
            inside = self.inside(left_out)
            self.known[left_out] = pool(self.x[inside], self.w[inside]).chi2
        return self.known[left_out]

    def is_consistent(self, left_out: LeftOut) -> bool:
        return bool(self.chi2(left_out) <= self.limits[len(self.x) - len(left_out)])

    def largest(self) -> set[LeftOut]:
        """Give each largest consistent subset that is the nearest k to some μ.

        Stretches of μ wait in a queue, the one that might hold the largest subset first.
        """
        found: set[LeftOut] = set()
        size, queue = 2, [(-len(self.x), self.x.item(0), self.x.item(-1))]
        while queue and -queue[0][0] >= size:
            rank, a, b = heapq.heappop(queue)
            k = -rank
            least = np.maximum(np.maximum(a - self.x, self.x - b), 0) / self.u
            rising = np.sort(least)
            possible = (rising[:k] ** 2).cumsum() <= self.limits[1 : k + 1] * (1 + EQUAL)
            if not possible[-1]:
                if possible.any():
                    heapq.heappush(queue, (-1 - int(np.flatnonzero(possible)[-1]), a, b))
                continue
            most = np.maximum(self.x - a, b - self.x) / self.u
            sure = most < rising[k - 1]
            doubtful = ~sure & (least <= np.partition(most, k - 1)[k - 1])
            distinct, half = doubtful & self.is_new, (a + b) / 2
            # Nearly equal results stay in doubt however short the stretch, so halving has an end.
            if distinct.sum() > FEW and a < half < b and b - a > self.u[distinct].min() / 64:
                heapq.heappush(queue, (rank, a, half))
                heapq.heappush(queue, (rank, half, b))
                continue
            nearest = self._nearest(k, a, b, sure, doubtful)
            if consistent := set(filter(self.is_consistent, nearest)):
                found, size = found | consistent, k
            else:
                heapq.heappush(queue, (rank + 1, a, b))
        return found

    def _nearest(
        self, k: int, a: float, b: float, sure: np.ndarray, doubtful: np.ndarray
    ) -> Iterator[LeftOut]:
        """Give the nearest k to each μ from a to b. They change only where two are equally far."""
        distinct = doubtful & self.is_new
        d, u = self.x[distinct] - a, self.u[distinct]
        i, j = np.nonzero(u[:, None] > u)
        outside = d[j] + (d[j] - d[i]) * (u[j] / (u[i] - u[j]))
        i, j = np.triu_indices(len(d), 1)
        between = (d[i] * u[j] + d[j] * u[i]) / (u[i] + u[j])
        edges = np.unique(np.concatenate([[0, b - a], between, outside]).clip(0, b - a))
        indexes, wanted = np.flatnonzero(doubtful), k - int(sure.sum())
        d, u, before = self.x[indexes] - a, self.u[indexes], b""
        for mu in (edges[:-1] + edges[1:]) / 2:
            taken = np.sort((np.abs(d - mu) / u).argsort(kind="stable")[:wanted])
            if taken.tobytes() != before:
                out, before = ~sure, taken.tobytes()
                out[indexes[taken]] = False
                yield tuple(np.flatnonzero(out).tolist())

    def best(self, subsets: set[LeftOut]) -> LeftOut:
        """Take the lowest χ²; among equals the smallest u, and then the lowest value."""
        lowest = min(map(self.chi2, subsets))
        insides = {s: self.inside(s) for s in subsets if self.chi2(s) <= lowest * (1 + EQUAL)}
        pooled = {s: pool(self.x[inside], self.w[inside]) for s, inside in insides.items()}
        smallest = min(each.u for each in pooled.values())
        return min((e.value, s) for s, e in pooled.items() if e.u <= smallest * (1 + EQUAL))[1]

    def in_order(self, largest: set[LeftOut]) -> Iterator[LeftOut]:
        """Give the consistent subsets of this size by rising χ², as far as ties are listed."""
        seen, queue = set(largest), sorted((self.chi2(s), s) for s in largest)
        while queue:
            _chi2, left_out = heapq.heappop(queue)
            yield left_out
            for other in self._exchanges(left_out):
                if other not in seen and self.is_consistent(other):
                    seen.add(other)
                    heapq.heappush(queue, (self.chi2(other), other))

    def _exchanges(self, left_out: LeftOut) -> Iterator[LeftOut]:
        """Give the best few subsets that are one exchange away."""
        members, out = np.flatnonzero(self.inside(left_out)), list(left_out)
        x, w = self.x[members], self.w[members]
        centre = x[w.argmax()]
        r = pool(x, w).residuals
        weight, moment = _without_each(w), _without_each(w * r)
        shift = moment / weight
        remaining = _without_each(w * r * r) - moment * shift
        gaps = (self.x[out] - centre + r[w.argmax()]) - shift[:, None]
        chi2 = (remaining[:, None] + gaps**2 / (self.u[out] ** 2 + 1 / weight[:, None])).ravel()
        hopeful = np.flatnonzero(chi2 <= self.limits[len(members)] * (1 + EQUAL))
        for at in hopeful[chi2[hopeful].argsort(kind="stable")[: MOST_TIES + 2]].tolist():
            leaves, enters = divmod(at, len(out))
            yield tuple(sorted([*out[:enters], *out[enters + 1 :], int(members[leaves])]))


def _without_each(terms: Floats) -> Floats:
    """Sum all the other terms. Subtracting each from the total would cancel where one is huge."""
    return np.append(0, terms[:-1].cumsum()) + np.append(terms[:0:-1].cumsum()[::-1], 0)
