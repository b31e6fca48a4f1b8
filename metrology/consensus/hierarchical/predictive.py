"""U(d): the half-width about d that holds 95 % of x − μ + e, with e from N(0, τ² + σ²)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from metrology.consensus.hierarchical.grid import Posterior
from metrology.consensus.hierarchical.model import Group, Model
from metrology.consensus.results import Floats

_OUTSIDE = 0.05
_NEGLIGIBLE = 2e-5  # of the posterior, in all the nodes that are passed over together


def _solved(weight: Floats, mean: Floats, sd: Floats, start: Floats, tolerance: float) -> Floats:
    """Find for each row's Gaussian mixture the half-width about zero that holds 95 % of it.

    This is Newton's method in the logarithm, with bisection wherever that leaves the bracket.
    """
    at = np.log(start)
    low, high = np.full(len(at), -np.inf), np.full(len(at), np.inf)
    apart, stride = mean / sd, 1.0
    for _iteration in range(200):
        reach = np.exp(at)[:, None] / sd
        ends = np.clip([apart - reach, -apart - reach], -30.0, 30.0)
        excess = (weight * ndtr(ends)).sum(axis=(0, 2)) - _OUTSIDE
        slope = (weight * reach * np.exp(-(ends**2) / 2)).sum(axis=(0, 2)) / math.sqrt(2 * math.pi)
        step = (excess / np.maximum(slope, 1e-30)).clip(-stride, stride)
        if np.abs(step).max() < tolerance:
            return np.asarray(np.exp(at + step))
        low, high = np.where(step > 0, at, low), np.where(step < 0, at, high)
        at = at + step
        beyond = ((at <= low) | (at >= high)) & (np.abs(step) >= tolerance)
        at[beyond] = (low[beyond] + high[beyond]) / 2
        stride += 0.5
    return np.asarray(np.exp(at))


def _of_group(model: Model, posterior: Posterior, group: Group) -> Floats:
    counts = posterior.mass > _NEGLIGIBLE / len(posterior.mass)
    slices, count = posterior.slices.rows(counts), len(group.places)
    terms = model.log_terms(group, slices.tau[:, None], slices.centre[:, None], slices.offsets)
    # The posterior of each result's σ together with τ and μ.
    weight = np.exp(np.maximum(terms - terms.max(axis=1, keepdims=True), -200.0))
    weight *= posterior.mass[counts, None] * slices.weights / weight.sum(axis=1, keepdims=True)
    mu = posterior.centres[counts, None] + slices.offsets
    own = group.sigma[:, :, None] ** 2 + slices.tau**2

    # Taking μ as Gaussian for each τ and σ is quick, and all but exact.
    mass = weight.sum(axis=3)
    mean = (weight * mu).sum(axis=3) / mass
    apart = mu - mean[..., None]
    variance = (weight * apart**2).sum(axis=3) / mass
    shares, means, sds = (x.reshape(count, -1) for x in (mass, mean, np.sqrt(own + variance)))
    start = 2 * np.exp((shares * np.log(np.hypot(means, sds))).sum(axis=1))
    start = _solved(shares, means, sds, start, tolerance=1e-4)

    # An e narrower than μ's step would show the nodes, so it takes over some of μ's variance.
    step = slices.z[1] - slices.z[0]
    taken = (step**2 - own / np.maximum(variance, 1e-9 * own)).clip(0)
    mean = mean[..., None] + apart * np.sqrt(1 - taken)[..., None]
    sd = np.broadcast_to(np.sqrt(own + taken * variance)[..., None], weight.shape)
    kept = weight.max(axis=0) > _NEGLIGIBLE / weight[0].size
    return _solved(weight[:, kept], mean[:, kept], sd[:, kept], start, tolerance=3e-3)


def half_widths(model: Model, posterior: Posterior, groups: Sequence[Group]) -> Floats:
    """Give U(d) for the groups' results, in the order of their places."""
    found = np.empty(sum(len(group.places) for group in groups))
    for group in groups:
        found[group.places] = _of_group(model, posterior, group)
    return found
