"""Tell whether a curve leaves a pattern in its residuals."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.polynomial import chebyshev

from metrology.curves.fitting import Curve
from metrology.curves.resolution import shared_variance
from metrology.curves.sensors import Sensor, SteinhartHart
from metrology.curves.shapes import Polynomial

LEVEL = 0.05
# With fewer, the replicates say too little of the scatter to test against.
_MIN_REPLICATE_DOF = 3
_NEGLIGIBLE = 0.02  # as a share of the variance of a level's mean
_UNIFORM_KURTOSIS = -1.2


@dataclass(frozen=True)
class Adequacy:
    """ "exact": no residual is left. "untestable": the points are too few to show a pattern."""

    test: Literal["lack of fit", "pattern", "rounding", "chi-squared", "exact", "untestable"]
    statistic: float | None = None  # F, or χ²
    dof: tuple[int, ...] = ()
    p: float | None = None
    resolution: float = 0.0  # the readings' step, if the test had to allow for it

    @property
    def is_adequate(self) -> bool | None:
        return self.p >= LEVEL if self.p is not None else self.test == "exact" or None


def _F_test(
    test: Literal["lack of fit", "pattern"], explained: float, left: float, dof: tuple[int, int]
) -> Adequacy:
    from scipy.special import fdtrc  # slow to import

    F = (explained / dof[0]) / (left / dof[1]) if left else math.inf
    return Adequacy(test, F, dof, float(fdtrc(*dof, F)))


def _pattern(curve: Curve, t: np.ndarray, residuals: np.ndarray) -> Adequacy:
    """Test whether two more powers of t, or one where the points are few, explain the residuals."""
    size = curve.shape.size
    extra = min(2 if len(t) - size > 3 else 1, len(np.unique(t)) - size, len(t) - size - 1)
    if extra < 1:
        return Adequacy("untestable")
    own = np.linalg.qr(curve.basis.gradient(curve.b, t))[0]
    t = np.log(t) if isinstance(curve.shape, SteinhartHart) else t
    scaled = (2 * t - t.min() - t.max()) / np.ptp(t)
    is_plain = isinstance(curve.shape, Polynomial) and not curve.shape.through_origin
    is_plain |= isinstance(curve.shape, Sensor)
    # A power law, or a line through the origin, is first asked whether it lacks a constant.
    powers = chebyshev.chebvander(scaled, size + extra - 1)
    added = powers[:, size:] if is_plain else powers[:, [0, -1][:extra]]
    added = np.linalg.qr(added - own @ (own.T @ added))[0]
    residuals = residuals - own @ (own.T @ residuals)
    explained = added @ (added.T @ residuals)
    squares = [float(each @ each) for each in (explained, residuals - explained)]
    return _F_test("pattern", squares[0], squares[1], (extra, len(t) - size - extra))


def _pattern_beyond_rounding(
    curve: Curve, t: np.ndarray, residuals: np.ndarray, resolution: float
) -> Adequacy:
    """Excuse a pattern that is no larger than rounding, which turns a line into a staircase."""
    from scipy.special import chdtrc

    found = _pattern(curve, t, residuals)
    if found.is_adequate is not False or not resolution:
        return found
    slopes = curve.basis.slope(curve.b, t) if curve.inverse else np.ones_like(t)
    variance = float(np.mean(slopes**2)) * resolution**2 / 12
    levels = len(np.unique(curve.points.x))
    if not variance or (dof := levels - curve.shape.size) < 1:
        return found
    # Replicates may share their rounding, and so count once.
    chi2 = float(residuals @ residuals) / variance * levels / len(t)
    rounding = Adequacy("rounding", chi2, (dof,), float(chdtrc(dof, chi2)), resolution)
    return rounding if rounding.is_adequate else found


def _lack_of_fit(
    curve: Curve, group: np.ndarray, means: np.ndarray, pure_error: float, resolution: float
) -> Adequacy:
    """Test the levels' mean residuals against the replicates' scatter and their shared rounding."""
    counts, y = np.bincount(group), curve.points.y
    dof = (len(counts) - curve.shape.size, len(y) - len(counts))
    misfit = float(counts @ means**2)
    # In the readings' unit, whichever way round the curve is fitted. Only the ratio is used.
    within = float(np.square(y - (np.bincount(group, y) / counts)[group]).sum()) / dof[1]
    shared = float(counts.mean()) * shared_variance(within, resolution)
    if shared <= _NEGLIGIBLE * within:
        return _F_test("lack of fit", misfit, pure_error, dof)
    inflation, share = 1 + shared / within, shared / (within + shared)
    # Rounding errors are uniform, so their squares vary less than normal ones do (Box, Andersen).
    kurtosis = _UNIFORM_KURTOSIS * share**2
    effective = (
        round(dof[0] / (1 + kurtosis * dof[0] / (2 * len(counts)))),
        round(min(dof[1] * inflation**2, 1000)),  # Satterthwaite
    )
    mean_squares = misfit / dof[0], inflation * pure_error / dof[1]
    found = _F_test(
        "lack of fit", mean_squares[0] * effective[0], mean_squares[1] * effective[1], effective
    )
    return replace(found, resolution=resolution)


def assess(curve: Curve, resolution: float = 0.0) -> Adequacy:
    """Use χ² where uncertainties are stated, replicates where there are some, else the pattern.

    `resolution` is the step that the readings are rounded to. Stated uncertainties must include it.
    """
    residuals, size = curve.residuals, curve.shape.size
    if not curve.dof:
        return Adequacy("untestable")
    if curve.chi2 is not None:
        from scipy.special import chdtrc

        return Adequacy(
            "chi-squared", curve.chi2, (curve.dof,), float(chdtrc(curve.dof, curve.chi2))
        )
    noise = 1e-13 * float(np.abs(curve.v).max())
    if np.abs(residuals).max() <= noise:
        return Adequacy("exact")
    # Replicates share a reference value, whichever way round the curve is fitted.
    _levels, first, group, counts = np.unique(curve.points.x, True, True, True)
    means = np.bincount(group, residuals) / counts
    within, dof = residuals - means[group], (len(counts) - size, len(residuals) - len(counts))
    if np.abs(within).max() <= noise:
        # Identical replicates only repeat a coarse reading, and are no further evidence.
        return _pattern_beyond_rounding(curve, curve.t[first], means, resolution)
    if dof[0] < 1:
        return Adequacy("untestable")
    if dof[1] < _MIN_REPLICATE_DOF:
        return _pattern_beyond_rounding(curve, curve.t, residuals, resolution)
    return _lack_of_fit(curve, group, means, float(within @ within), resolution)
