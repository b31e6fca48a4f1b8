"""An equation apart from its points: all that is needed to convert a reading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy import polynomial

from metrology.curves.points import FitError, Floats
from metrology.curves.sensors import CallendarVanDusen, SteinhartHart, resistance_at
from metrology.curves.shapes import Basis, Polynomial, Shape


@dataclass(frozen=True, eq=False)
class Equation:
    """Classical: y = f(x). Inverse: x = g(y). `t` is the independent variable."""

    shape: Shape
    inverse: bool
    basis: Basis  # shape.basis(t)
    t: Floats  # where it was calibrated
    b: Floats  # the coefficients in the basis
    root: Floats  # their covariance is root·rootᵀ
    residual_norm: float = 0.0
    dof: int | None = None  # None where the uncertainties were stated
    # Of a weighted fit, three rows: rising readings, their variances, and the shared part of those.
    noise: Floats | None = None

    def at(self, t: Floats) -> tuple[Floats, Floats]:
        """Give the curve, and its standard uncertainty from the coefficients alone."""
        spread = self.basis.gradient(self.b, t) @ self.root
        return self.basis.value(self.b, t), np.linalg.norm(spread, axis=1)

    @property
    def reading_range(self) -> tuple[float, float]:
        ends = np.array([self.t.min(), self.t.max()])
        readings = ends if self.inverse else self.basis.value(self.b, ends)
        return float(readings.min()), float(readings.max())


def stated_equation(
    shape: Polynomial | CallendarVanDusen | SteinhartHart,
    coefficients: Sequence[float],
    low: float,
    high: float,
    inverse: bool = False,
) -> Equation:
    """Make an equation from a certificate's coefficients, which are taken as exact.

    The range is of x, but of the readings for an inverse polynomial.

    >>> pt100 = stated_equation(CallendarVanDusen(), [100, 3.9083e-3, -5.775e-7], 0, 100)
    >>> round(pt100.reading_range[1], 4)
    138.5055
    """
    c = np.array(coefficients, dtype=float)
    if len(c) != shape.size or not np.isfinite(c).all():
        raise FitError(f"This equation needs {shape.size} coefficients.")
    if not low < high:
        raise FitError("The range must end above its start.")
    if not isinstance(shape, Polynomial):
        inverse = isinstance(shape, SteinhartHart)
        if low <= -273.15:
            raise FitError("The range starts below absolute zero. Give it in °C.")
    if isinstance(shape, SteinhartHart):
        t = np.geomspace(resistance_at(c, high), resistance_at(c, low), 5)
    else:
        t = np.array([low, high], dtype=float)
    with np.errstate(all="ignore"):
        try:
            basis = shape.basis(t)
            if isinstance(shape, SteinhartHart):
                b = np.linalg.solve(basis.plain(c)[1], c)
            elif isinstance(shape, CallendarVanDusen):
                b = c[0] * np.append(1, c[1:]) * [1, 1e2, 1e4, 1e8][: shape.size]
            else:
                series = polynomial.Polynomial(c).convert([low, high], polynomial.Chebyshev).coef
                b = np.pad(series, (0, shape.size - len(series)))
        except np.linalg.LinAlgError as error:
            raise FitError("The range is too narrow for this equation.") from error
        ends = basis.value(b, t[[0, -1]])
    if not (np.abs(ends) < 1e100).all() or np.ptp(ends) <= 1e-12 * np.abs(ends).max():
        raise FitError("These coefficients give a curve that is level or out of reach. Check them.")
    if any(t.min() < turn < t.max() for turn in basis.turns(b)):
        raise FitError("The curve turns inside its range. Check the coefficients and the range.")
    return Equation(shape, inverse, basis, t, b.astype(float), np.zeros((shape.size, 1)))
