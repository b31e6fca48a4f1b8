"""The priors and the likelihood, with each uncertain σ integrated out on a grid of its own."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import erfcx

from metrology.consensus.estimate import SMALLEST
from metrology.consensus.results import Floats

Effects = Literal["gauss", "laplace"]

_KNOWN_FROM = 1e6  # degrees of freedom, which leave σ uncertain by 0.07 %
_NODES_AT_ONCE = 64  # keeps the arrays within the processor's cache


class Group(NamedTuple):
    """Results whose σ have equally many nodes. The arrays have a row for each result."""

    places: list[int]
    x: Floats | None  # None for results that have no part in the posterior
    sigma: Floats
    log_weight: Floats  # of each node, given u and its degrees of freedom alone


def _gauss(r: Floats, tau: Floats, sigma: Floats) -> Floats:
    variance = tau**2 + sigma**2
    found = r**2 * (-0.5 / variance)
    found -= 0.5 * np.log(variance)
    return found


def _laplace(r: Floats, tau: Floats, sigma: Floats) -> Floats:
    """Give the log density of a Laplace effect plus a Gaussian error, but for a constant."""
    a, z = sigma / tau, np.abs(r) * (math.sqrt(0.5) / sigma)
    near = np.log(erfcx(np.maximum(a - z, -6.0)) + erfcx(a + z)) - z**2
    # Far out only the Laplace tail is left, and erfcx would overflow.
    return np.where(a - z > -6.0, near, a * (a - 2 * z) + math.log(2)) - np.log(tau)


def log_sum(terms: Floats, axis: int) -> Floats:
    """Add numbers that are given as logarithms. SciPy's function takes several times as long."""
    top = terms.max(axis=axis, keepdims=True)
    # Underflow is slow, and nothing so small counts.
    scaled = np.maximum(terms - top, -700.0)
    return np.asarray(np.log(np.exp(scaled, out=scaled).sum(axis=axis)) + top.squeeze(axis))


@dataclass(frozen=True)
class Model:
    effects: Effects
    x: Floats  # in rising order
    u: Floats
    dof: Floats  # infinite where σ is u
    fineness: int = 1

    @property
    def depth(self) -> float:
        """How far below its peak a log density is still followed."""
        return 10.0 + 4 * self.fineness

    @cached_property
    def median(self) -> float:
        return float(np.median(self.x))

    @cached_property
    def sigma_scale(self) -> float:
        """The median of each σ's half-Cauchy prior."""
        return float(np.median(self.u))

    @cached_property
    def tau_scale(self) -> float:
        """The median of τ's half-Cauchy prior."""
        apart = self.x - self.median
        spread = 1.4826 * float(np.median(np.abs(apart))) or float(apart.std(ddof=1))
        return max(spread or self.sigma_scale, SMALLEST)

    def log_prior(self, tau: Floats) -> Floats:
        return -np.log1p((tau / self.tau_scale) ** 2)

    def _nodes(self, u: float, dof: float, distance: float) -> tuple[Floats, Floats]:
        """Give σ's nodes, evenly spaced in its logarithm, and their log weights.

        They reach far enough for σ to explain the result's `distance` from the others, unless
        it has so many degrees of freedom that τ would always do so first.
        """
        if dof >= _KNOWN_FROM:
            return np.array([u]), np.zeros(1)
        far = distance / u if dof < 2 * len(self.x) + 10 else 0.0
        usual = max(self.sigma_scale / u, 1.0) if dof < 10 else 1.0
        step, width = 1.2 / math.sqrt(2 * dof + 8) / self.fineness, math.sqrt(self.depth / dof)
        low = -min(1.5 * width, 2 + math.log1p(width))
        high = math.log(max(usual, far / math.sqrt(dof))) + min(2 * width + width**2, self.depth)
        t = step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)
        sigma = u * np.exp(t)
        own = t - dof * (t + np.expm1(-2 * t) / 2) - np.log1p((sigma / self.sigma_scale) ** 2)
        # What counts for σ itself, for the variance of μ, and for a result far from the others.
        needs = own, own + 2 * t.clip(0, math.log(usual)), own - t - (far * np.exp(-t)) ** 2 / 2
        counts = np.flatnonzero(np.any([each > each.max() - self.depth for each in needs], axis=0))
        kept = slice(counts[0], counts[-1] + 1)
        return sigma[kept], own[kept] - own[kept].max()

    def _grouped(self, x: Floats | None, u: Floats, dof: Floats) -> Iterator[Group]:
        distances = np.zeros(len(u)) if x is None else self._distances
        nodes = [*map(self._nodes, u.tolist(), dof.tolist(), distances.tolist())]
        by_count = defaultdict(list)
        for place, (sigma, _weights) in enumerate(nodes):
            by_count[len(sigma)].append(place)
        for count, every in by_count.items():
            size = max(_NODES_AT_ONCE // count, 1)
            for places in (every[i : i + size] for i in range(0, len(every), size)):
                sigmas, weights = (np.array([nodes[i][part] for i in places]) for part in (0, 1))
                yield Group(places, None if x is None else x[places], sigmas, weights)

    @cached_property
    def _distances(self) -> Floats:
        """Each result's distance from the furthest place where μ may lie if τ is small."""
        centres = self.likely_centres(np.zeros(1))[0]
        return np.asarray(np.abs(self.x[:, None] - centres).max(axis=1))

    @cached_property
    def groups(self) -> list[Group]:
        return list(self._grouped(self.x, self.u, self.dof))

    def groups_apart(self, u: Floats, dof: Floats) -> Sequence[Group]:
        """Group results that are left out."""
        return list(self._grouped(None, u, dof))

    def width(self, tau: Floats) -> Floats:
        """Give μ's standard deviation at each τ, as it is for Gaussian effects and known σ."""
        return np.asarray((1 / (tau[:, None] ** 2 + self.u**2)).sum(axis=1) ** -0.5)

    def likely_centres(self, tau: Floats) -> Floats:
        """Give for each τ a row with the weighted mean, the weighted median and the median."""
        w = 1 / (tau[:, None] ** 2 + self.u**2)
        mean = self.median + (w * (self.x - self.median)).sum(axis=1) / w.sum(axis=1)
        below = np.sqrt(w).cumsum(axis=1)
        # The margin keeps rounding from choosing between two equally good results.
        middle = self.x[(below < below[:, -1:] * (0.5 - 1e-9)).sum(axis=1)]
        return np.column_stack([mean, middle, np.full(len(tau), self.median)])

    def log_terms(self, group: Group, tau: Floats, centre: Floats, offset: Floats) -> Floats:
        """Give the log likelihood at μ = centre + offset, by result, node of σ, τ and μ.

        `tau` and `centre` are columns, and `offset` has a row for each of theirs.
        """
        weight = group.log_weight[:, :, None, None]
        if group.x is None:
            return weight + np.zeros_like(offset)
        density = _gauss if self.effects == "gauss" else _laplace
        r = (group.x[:, None, None, None] - centre) - offset
        terms = density(r, tau, group.sigma[:, :, None, None])
        terms += weight
        return terms

    def log_likelihood(self, tau: Floats, centre: Floats, offset: Floats) -> Floats:
        """Give that of all results, with a row for each τ and a column for each μ."""
        total = np.zeros_like(offset)
        for group in self.groups:
            terms = self.log_terms(group, tau, centre, offset)
            total += (log_sum(terms, axis=1) if terms.shape[1] > 1 else terms[:, 0]).sum(axis=0)
        return total
