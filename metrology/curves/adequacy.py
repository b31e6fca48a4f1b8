"""Tell whether a curve leaves a pattern in its residuals."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import chebyshev

from metrology.curves.fitting import Curve
from metrology.curves.shapes import Polynomial

LEVEL = 0.05
# With fewer, the replicates say too little of the scatter to test against.
_MIN_REPLICATE_DOF = 3


@dataclass(frozen=True)
class Adequacy:
    """ "exact": no residual is left. "untestable": the points are too few to show a pattern."""

    test: Literal["lack of fit", "pattern", "chi-squared", "exact", "untestable"]
    statistic: float | None = None  # F, or χ²
    dof: tuple[int, ...] = ()
    p: float | None = None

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
    scaled = (2 * t - t.min() - t.max()) / np.ptp(t)
    is_plain = isinstance(curve.shape, Polynomial) and not curve.shape.through_origin
    # A power law, or a line through the origin, is first asked whether it lacks a constant.
    powers = chebyshev.chebvander(scaled, size + extra - 1)
    added = powers[:, size:] if is_plain else powers[:, [0, -1][:extra]]
    added = np.linalg.qr(added - own @ (own.T @ added))[0]
    residuals = residuals - own @ (own.T @ residuals)
    explained = added @ (added.T @ residuals)
    squares = [float(each @ each) for each in (explained, residuals - explained)]
    return _F_test("pattern", squares[0], squares[1], (extra, len(t) - size - extra))


def assess(curve: Curve) -> Adequacy:
    """Use χ² where uncertainties are stated, replicates where there are some, else the pattern."""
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
        return _pattern(curve, curve.t[first], means)
    if dof[0] < 1:
        return Adequacy("untestable")
    if dof[1] < _MIN_REPLICATE_DOF:
        return _pattern(curve, curve.t, residuals)
    return _F_test("lack of fit", float(counts @ means**2), float(within @ within), dof)
