"""The posterior of μ and τ, by the trapezoidal rule on grids that follow it.

τ is a·sinh(z) with z evenly spaced: even near zero, and logarithmic in the heavy tail. Each τ has
a slice of its own in μ, spaced likewise about that slice's mean. The rule's error falls
exponentially with the step for integrands as smooth as these, so few nodes are needed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import sici

from metrology.consensus.hierarchical.model import Model, log_sum
from metrology.consensus.results import Floats

Indexes = NDArray[np.int64]

_FIRST_STEP = 0.5  # in τ's z
_MU_STEP, _MU_REACH = 0.5, 6.0  # in μ's z; the reach is 20 standard deviations
_MOST_MOVES = 40
_MOST_HALVINGS = 4  # of μ's step
_ROUGHNESS = 1e-3  # how far every other node alone may differ from all, in mass and moments


def _evenly(step: float, count: int) -> Floats:
    """Give zero, and so many nodes on each side of it."""
    return np.arange(-count, count + 1, dtype=np.float64) * step


def _stretched(z: Floats) -> Floats:
    return 2 * np.sinh(z / 2)


@dataclass(frozen=True)
class Slices:
    """The likelihood along μ = centre + scale·stretched(z), with a row for each τ."""

    tau: Floats
    centre: Floats
    scale: Floats
    z: Floats
    log_likelihood: Floats

    @cached_property
    def offsets(self) -> Floats:
        return self.scale[:, None] * _stretched(self.z)

    @cached_property
    def _log_weights(self) -> Floats:
        return np.asarray(self.log_likelihood + np.log(self.scale[:, None] * np.cosh(self.z / 2)))

    @cached_property
    def log_mass(self) -> Floats:
        return log_sum(self._log_weights, axis=1)

    @cached_property
    def weights(self) -> Floats:
        """Of μ given τ, so that each row adds up to 1."""
        scaled = np.exp(self._log_weights - self._log_weights.max(axis=1, keepdims=True))
        return np.asarray(scaled / scaled.sum(axis=1, keepdims=True))

    @cached_property
    def shift(self) -> Floats:
        """Each slice's mean, less its centre."""
        return np.asarray((self.weights * self.offsets).sum(axis=1))

    @cached_property
    def variance(self) -> Floats:
        return np.asarray((self.weights * (self.offsets - self.shift[:, None]) ** 2).sum(axis=1))

    def rows(self, chosen: NDArray[np.bool_] | Indexes) -> "Slices":
        parts = self.tau[chosen], self.centre[chosen], self.scale[chosen]
        return Slices(*parts, self.z, self.log_likelihood[chosen])

    def joined(self, more: "Slices") -> "Slices":
        """Add further slices, keeping the order of τ."""
        tau, centre, scale, log_likelihood = (
            np.concatenate([getattr(self, name), getattr(more, name)])
            for name in ("tau", "centre", "scale", "log_likelihood")
        )
        return Slices(tau, centre, scale, self.z, log_likelihood).rows(tau.argsort())

    def roughness(self) -> Floats:
        """Tell for each slice how far its even nodes and its odd ones disagree."""
        signed = self.weights * (-1) ** np.arange(len(self.z))
        apart = (self.offsets - self.shift[:, None]) / np.sqrt(self.variance)[:, None]
        moments = [signed, signed * apart, signed * apart**2 / 2]
        return np.asarray(np.abs(np.sum(moments, axis=2)).max(axis=0))


def _along(model: Model, tau: Floats, centre: Floats, scale: Floats, z: Floats) -> Slices:
    found = model.log_likelihood(tau[:, None], centre[:, None], scale[:, None] * _stretched(z))
    return Slices(tau, centre, scale, z, found)


def _best_centres(model: Model, tau: Floats) -> tuple[Floats, Floats]:
    """Give for each τ the likeliest of a few guesses at μ, with its log likelihood."""
    centres = model.likely_centres(tau)
    found = model.log_likelihood(tau[:, None], centres, np.zeros_like(centres))
    # The weighted mean comes first, and is kept unless another is clearly better.
    best = (found + np.array([0.1, 0.05, 0.0])).argmax(axis=1)
    return centres[np.arange(len(tau)), best], found.max(axis=1)


def _slices(model: Model, tau: Floats) -> Slices:
    """Move and scale each slice until it lies about its own mean and standard deviation."""
    reach, step = _MU_REACH + 2 * (model.fineness - 1), _MU_STEP / model.fineness
    z = _evenly(step, round(reach / step))
    found = _along(model, tau, _best_centres(model, tau)[0], model.width(tau), z)
    for _move in range(_MOST_MOVES):
        # A peak between two nodes shows no width, so one move narrows the slice only so far.
        spacing = step * np.hypot(found.scale, found.shift / 2)
        scale = np.maximum(np.sqrt(found.variance), spacing / 2)
        astray = (np.abs(found.shift) > 0.8 * scale) | (np.abs(np.log(scale / found.scale)) > 0.4)
        if not astray.any():
            break
        centre = found.centre + found.shift
        moved = _along(model, found.tau[astray], centre[astray], scale[astray], z)
        found = found.rows(~astray).joined(moved)
    return found


def _halved(model: Model, slices: Slices) -> Slices:
    """Put a further node between each two of every slice."""
    between = (slices.z[1:] + slices.z[:-1]) / 2
    more = _along(model, slices.tau, slices.centre, slices.scale, between).log_likelihood
    places = np.arange(1, len(slices.z))
    log_likelihood = np.insert(slices.log_likelihood, places, more, axis=1)
    return replace(slices, z=np.insert(slices.z, places, between), log_likelihood=log_likelihood)


def _about_spike(model: Model, slices: Slices) -> Slices:
    """Centre on the most precise result those slices in which it makes a narrow spike.

    It does so if its u has few degrees of freedom, since the others' wide hump then remains.
    """
    best = model.u.argmin()
    width = np.hypot(model.u[best], slices.tau).clip(1e-7 * slices.scale)
    is_spiked = (width < slices.scale / 2) & (abs(model.x[best] - slices.centre) < 5 * slices.scale)
    if model.dof[best] > 10 or not is_spiked.any():
        return slices
    step, further = slices.z[1] - slices.z[0], 2 * np.log(slices.scale / width)[is_spiked].max()
    count = math.ceil((slices.z[-1] + further) / step)
    centre = np.where(is_spiked, model.x[best], slices.centre)
    scale = np.where(is_spiked, width, slices.scale)
    return _along(model, slices.tau, centre, scale, _evenly(step, count))


def _smoothed(model: Model, slices: Slices, share: Floats) -> Slices:
    """Refine the slices until they are smooth, on average over their shares in the posterior."""
    for refine in [_about_spike, *[_halved] * _MOST_HALVINGS]:
        if share @ slices.roughness() < _ROUGHNESS * share.sum():
            break
        slices = refine(model, slices)
    return slices


@dataclass(frozen=True)
class _Axis:
    """The nodes τ = unit·sinh(step·index). The posterior is even in τ, so 0 is no edge."""

    unit: float
    step: float

    def tau(self, indexes: Indexes) -> Floats:
        # A Laplace effect of no width at all would divide by zero.
        return np.asarray(self.unit * np.maximum(np.sinh(self.step * indexes), 1e-9))

    def log_prior(self, model: Model, indexes: Indexes) -> Floats:
        return model.log_prior(self.tau(indexes)) + np.log(np.cosh(self.step * indexes))


def _importance(log_mass: Floats, mean: Floats, variance: Floats) -> Floats:
    """Give the log of each slice's share in the mass or in μ's variance, whichever is larger."""
    log_share = log_mass - log_sum(log_mass, axis=0)
    apart = mean - mean[log_mass.argmax()]
    moment = log_share + np.log(variance + (apart - np.exp(log_share) @ apart) ** 2)
    return np.maximum(log_share, moment - log_sum(moment, axis=0))


def _with_neighbours(indexes: Indexes, reach: int) -> Indexes:
    return np.unique(np.abs(indexes[:, None] + np.arange(-reach, reach + 1)))


def _survey(model: Model) -> tuple[_Axis, Indexes]:
    """Look cheaply over every τ that could matter, since an outlier can give it two modes."""
    # One small u alone sets no scale: it takes two results to show a τ.
    axis = _Axis(min(model.tau_scale, np.sort(model.u).item(1)), _FIRST_STEP / model.fineness)
    largest = max(model.tau_scale, model.u.max(), np.ptp(model.x))
    last = math.asinh(largest / axis.unit) + 1 + model.depth / (len(model.x) - 2)
    indexes = np.arange(math.ceil(last / axis.step) + 1)
    tau = axis.tau(indexes)
    (centre, log_likelihood), width = _best_centres(model, tau), model.width(tau)
    log_mass = log_likelihood + np.log(width) + axis.log_prior(model, indexes)
    # The guesses at μ and the nodes of τ both miss their peaks, and by more with more results.
    margin = len(model.x) / 2
    return axis, indexes[_importance(log_mass, centre, width**2) > -model.depth - margin]


def _is_resolved(indexes: Indexes, log_mass: Floats, importance: Floats) -> bool:
    """Tell whether each peak in τ is wider than a step, by the curvature of its logarithm."""
    inner = np.flatnonzero(indexes[2:] - indexes[:-2] == 2) + 1
    curvature = 2 * log_mass[inner] - log_mass[inner - 1] - log_mass[inner + 1]
    if indexes[0] == 0 and importance[0] > -3 and log_mass[0] - log_mass[1] > 0.3:
        return False
    return (
        not ((curvature > 0.6) & (importance[inner] > -3)).any()
        and not ((curvature > 2) & (importance[inner] > -6)).any()
    )


def _below(z: Floats, nodes: Floats, step: float) -> Floats:
    """Give the share of each node's weight that lies below z, by Whittaker's interpolation."""
    return np.asarray(0.5 + sici(math.pi / step * (z - nodes))[0] / math.pi)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq  # slow to import

    return float(brentq(function, low, high, xtol=1e-15, rtol=1e-15, maxiter=500))


@dataclass(frozen=True)
class Posterior:
    slices: Slices
    axis: _Axis
    indexes: Indexes
    mass: Floats  # of each slice

    @cached_property
    def _anchor(self) -> float:
        """A place near the mean, to reckon from so that no digit is lost."""
        return self.slices.centre.item(self.mass.argmax())

    @cached_property
    def _shift(self) -> float:
        return float(self.mass @ (self.slices.centre - self._anchor + self.slices.shift))

    @property
    def mean(self) -> float:
        return self._anchor + self._shift

    @cached_property
    def centres(self) -> Floats:
        """Each slice's centre, less the mean."""
        return self.slices.centre - self._anchor - self._shift

    @cached_property
    def u(self) -> float:
        return math.sqrt(
            self.mass @ (self.slices.variance + (self.centres + self.slices.shift) ** 2)
        )

    @property
    def mean_tau(self) -> float:
        # τ is odd in z, so the trapezoidal rule needs its end correction at zero.
        at_zero = self.mass[0] * self.axis.unit * self.axis.step / 6 if not self.indexes[0] else 0
        return float(self.mass @ self.slices.tau + at_zero)

    def median_tau(self) -> float:
        step, nodes = self.axis.step, np.asarray(self.axis.step * self.indexes, float)

        def excess(z: float) -> float:
            ends = _below(np.array([[z], [-z]]), nodes, step)
            return float(self.mass @ (ends[0] - ends[1])) - 0.5

        return self.axis.unit * math.sinh(_root(excess, 0.0, nodes[-1] + step))

    def quantile(self, share: float) -> float:
        """Give the μ that has this share of the posterior below it."""
        slices, weights = self.slices, self.mass[:, None] * self.slices.weights
        unit = slices.scale.item(self.mass.argmax())

        def excess(at: float) -> float:
            z = 2 * np.arcsinh((unit * math.sinh(at) - self.centres) / slices.scale / 2)
            below = _below(z[:, None], slices.z, slices.z[1] - slices.z[0])
            return float((weights * below).sum()) - share

        furthest = math.asinh(2 * self.u / math.sqrt(min(share, 1 - share)) / unit)  # Chebyshev
        return self.mean + unit * math.sinh(_root(excess, -furthest, furthest))


def posterior_of(model: Model) -> Posterior:
    """Widen and refine τ's grid until it holds the posterior, and then refine the slices."""
    axis, indexes = _survey(model)
    slices = _slices(model, axis.tau(indexes))
    while True:
        log_mass = slices.log_mass + axis.log_prior(model, indexes)
        importance = _importance(log_mass, slices.centre + slices.shift, slices.variance)
        wanted = _with_neighbours(indexes[importance > -model.depth], 1)
        if not len(missing := np.setdiff1d(wanted, indexes)):
            is_fine = axis.step < 0.6 * _FIRST_STEP / model.fineness
            if is_fine and (_is_resolved(indexes, log_mass, importance) or axis.step < 1e-3):
                break
            # A narrow peak may hide between two nodes that are both well below it.
            kept = importance > -model.depth - len(model.x) * axis.step**2 / 2
            wanted = _with_neighbours(2 * indexes[kept], 1)
            axis, indexes = replace(axis, step=axis.step / 2), 2 * indexes
            missing = np.setdiff1d(wanted, indexes)
        slices = slices.joined(_slices(model, axis.tau(missing)))
        indexes = np.union1d(indexes, missing)
    kept = importance > -model.depth - 4
    slices, indexes = _smoothed(model, slices.rows(kept), np.exp(importance[kept])), indexes[kept]
    log_mass = slices.log_mass + axis.log_prior(model, indexes)
    mass = np.exp(log_mass - log_mass.max()) * np.where(indexes, 1.0, 0.5)
    return Posterior(slices, axis, indexes, mass / mass.sum())
