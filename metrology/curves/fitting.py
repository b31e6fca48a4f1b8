"""Least squares: ordinary, weighted, and generalised Gauss–Markov (ISO/TS 28037).

One iteration serves all three. Linearised about the present true abscissae, the errors of both
axes act as one error along the ordinate. That needs no inverse of the abscissae's covariance,
which is often singular, and ends at the same minimum and Gauss–Newton covariance as solving for
coefficients and abscissae together.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metrology.curves.equations import Equation
from metrology.curves.points import FitError, Floats, Points
from metrology.curves.sensors import CallendarVanDusen, SteinhartHart
from metrology.curves.shapes import Basis, Polynomial, Shape

_MAX_STEPS = 200
_DIVERGES = (
    "The fit does not converge. Check the points and their uncertainties for a slip, or choose "
    "a simpler model."
)


@dataclass(frozen=True, eq=False)
class Curve:
    """Classical: y = f(x). Inverse: x = g(y). `t` is the independent variable, `v` the other."""

    points: Points
    shape: Shape
    inverse: bool
    basis: Basis
    b: Floats  # the coefficients in the basis
    root: Floats  # their covariance is root·rootᵀ
    coefficients: Floats  # in rising powers, from the constant on; others' as they are written
    covariance: Floats
    residuals: Floats  # v − f(t)
    weighted_residuals: Floats | None  # each over its standard uncertainty
    chi2: float | None

    @property
    def t(self) -> Floats:
        return self.points.y if self.inverse else self.points.x

    @property
    def v(self) -> Floats:
        return self.points.x if self.inverse else self.points.y

    @property
    def dof(self) -> int:
        return len(self.residuals) - self.shape.size

    @property
    def s(self) -> float | None:
        return float(np.linalg.norm(self.residuals) / np.sqrt(self.dof)) if self.dof else None

    @property
    def u(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def equation(self) -> Equation:
        points, noise = self.points, None
        if points.is_weighted:
            variances = points.u_y**2
            shared = np.zeros_like(variances)
            if points.is_correlated:
                shared = np.minimum(np.abs(points.Uy - np.diag(variances)).max(axis=1), variances)
            noise = np.array([points.y, variances, shared])[:, np.argsort(points.y)]
        norm, dof = float(np.linalg.norm(self.residuals)), None if points.is_weighted else self.dof
        return Equation(
            self.shape, self.inverse, self.basis, self.t, self.b, self.root, norm, dof, noise
        )

    def at(self, t: Floats) -> tuple[Floats, Floats]:
        """Give the curve, and its standard uncertainty from the coefficients alone."""
        return self.equation.at(t)


def _check_design(points: Points, shape: Shape, t: Floats, v: Floats) -> None:
    origin = isinstance(shape, Polynomial) and shape.through_origin
    # Without stated uncertainties, the scatter has to come from the residuals.
    needed = shape.size + (not points.is_weighted)
    if len(t) < needed:
        raise FitError(
            f"This model needs at least {needed} points, and there are {len(t)}. Measure more, "
            "or choose a simpler model."
        )
    for name, values in [("reference values", points.x), ("readings", points.y)]:
        levels = len(np.unique(np.append(values, 0.0) if origin else values))
        if levels < 2:
            raise FitError(f"All the {name} are the same. Calibrate at several points.")
        if levels < shape.size + origin and values is not v:
            raise FitError(
                f"This model needs at least {shape.size} different {name}, and there are "
                f"{levels - origin}. Calibrate at more points, or choose a simpler model."
            )


class _Iteration:
    t: Floats
    v: Floats

    def __init__(self, points: Points, basis: Basis, inverse: bool) -> None:
        self.basis, self.points = basis, points
        self.t, self.v = (points.y, points.x) if inverse else (points.x, points.y)
        if points.is_weighted:
            self.Ut, self.Uv = (points.Uy, points.Ux) if inverse else (points.Ux, points.Uy)
        self.true_t, self.b = self.t, basis.start(self.t, self.v)
        self.slope = basis.slope(self.b, self.t)
        # The Cholesky factor of the errors' covariance; only its diagonal for independent points.
        self.lower: Floats | None = None

    def whitened(self, values: Floats, transposed: bool = False) -> Floats:
        if self.lower is None:
            return values
        if self.lower.ndim == 1:
            return (values.T / self.lower).T
        from scipy.linalg import solve_triangular  # slow to import

        return solve_triangular(self.lower, values, int(transposed), lower=True, check_finite=False)

    def errors(self, b: Floats) -> Floats:
        return self.v - self.basis.value(b, self.true_t) - self.slope * (self.t - self.true_t)

    def weigh(self) -> None:
        slope, pairs = self.slope, 2 * self.slope * self.points.cov_xy
        if self.points.is_correlated:
            combined = self.Uv + self.Ut * np.outer(slope, slope) - np.diag(pairs)
            self.variances = np.diag(combined)
            try:
                self.lower = np.linalg.cholesky(combined).astype(float)
                is_singular = any(np.diag(self.lower) ** 2 < 1e-13 * self.variances)
            except np.linalg.LinAlgError:
                is_singular = True
        else:
            apart = self.Uv + self.Ut * slope**2
            self.variances = apart - pairs
            self.lower = np.sqrt(self.variances)
            is_singular = bool((self.variances <= 1e-13 * apart).any())
        if is_singular:
            raise FitError(
                "These uncertainties leave some points no freedom to scatter about the curve. "
                "Give each point an uncertainty of its own, beside any that they share."
            )

    def step(self) -> bool:
        """Take one step, and tell whether it was too small to matter."""
        target = self.v - self.slope * (self.t - self.true_t)
        errors = self.whitened(target - self.basis.value(self.b, self.true_t))
        gradient = self.whitened(self.basis.gradient(self.b, self.true_t))
        if not (np.isfinite(errors).all() and np.isfinite(gradient).all()):
            raise FitError(_DIVERGES)
        # With the errors as a last column, the factor holds their projection and q is not needed.
        size = len(self.b)
        factor = np.asarray(np.linalg.qr(np.column_stack([gradient, errors]), mode="r"))
        self.r, projected = factor[:size, :size], factor[:size, size]
        if (np.abs(np.diag(self.r)) <= 1e-12 * np.linalg.norm(gradient, axis=0)).any():
            raise FitError("The points lie too close together to tell this model's terms apart.")
        change = np.linalg.solve(self.r, projected)
        noise = 1e-14 * float(np.linalg.norm(self.whitened(self.v)))
        length = float(np.linalg.norm(errors))
        small = 1e-9 * length + noise
        for _ in range(40):
            left = self.whitened(target - self.basis.value(self.b + change, self.true_t))
            if np.linalg.norm(left) <= length + small:
                break
            change /= 2
        moved = 0.0
        if self.lower is not None:
            slope, pull = self.slope, self.whitened(left, transposed=True)
            shift = self.Ut @ (slope * pull) if self.Ut.ndim == 2 else self.Ut * slope * pull
            true_t = self.t + shift - self.points.cov_xy * pull
            moved = float(np.linalg.norm(self.whitened(slope * (true_t - self.true_t))))
            self.true_t = true_t
        self.b = self.b + change
        self.slope = self.basis.slope(self.b, self.true_t)
        return max(float(np.linalg.norm(projected)), moved) <= small

    def run(self) -> None:
        if self.points.is_weighted:
            self.step()  # an unweighted one, for the slopes that the weights depend on
        for _ in range(_MAX_STEPS):
            if self.points.is_weighted:
                self.weigh()
            if self.step():
                return
        raise FitError(_DIVERGES)


def fit_curve(points: Points, shape: Shape, inverse: bool = False) -> Curve:
    """Fit a curve. A weighted fit's covariance rests on the stated uncertainties, not on χ².

    A sensor's equation settles for itself which way it is fitted, and whether it has a C.
    """
    if isinstance(shape, CallendarVanDusen):
        if inverse:
            raise FitError(
                "The Callendar-Van Dusen equation gives the resistance, and has no inverse form."
            )
        shape = CallendarVanDusen(below_zero=bool((points.x < 0).any()))
    inverse |= isinstance(shape, SteinhartHart)
    t, v = (points.y, points.x) if inverse else (points.x, points.y)
    _check_design(points, shape, t, v)
    basis = shape.basis(t)
    with np.errstate(all="ignore"):
        iteration = _Iteration(points, basis, inverse)
        iteration.run()
        b, root = iteration.b, np.linalg.inv(iteration.r).astype(float)
        residuals, errors = v - basis.value(b, t), iteration.errors(b)
        chi2 = weighted_residuals = None
        if iteration.lower is None:
            root *= np.linalg.norm(residuals) / np.sqrt(len(t) - shape.size)
        else:
            chi2 = float(np.sum(iteration.whitened(errors) ** 2))
            weighted_residuals = errors / np.sqrt(iteration.variances)
        coefficients, jacobian = basis.plain(b)
        covariance = (jacobian @ root) @ (jacobian @ root).T
    if not (np.isfinite(coefficients).all() and np.isfinite(covariance).all()):
        raise FitError("The coefficients are too large to write. Give the values in another unit.")
    return Curve(
        points,
        shape,
        inverse,
        basis,
        b,
        root,
        coefficients,
        covariance,
        residuals,
        weighted_residuals,
        chi2,
    )
