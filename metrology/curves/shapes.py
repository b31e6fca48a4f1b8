"""The equations that can be fitted. Each is fitted in a well-conditioned basis of its own."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from metrology.curves.points import FitError, Floats
from metrology.curves.sensors import CallendarVanDusen, SteinhartHart

MAX_DEGREE = 10


class Basis(Protocol):
    """`b` holds the coefficients in the basis, and `t` values of the independent variable."""

    def start(self, t: Floats, v: Floats) -> Floats: ...
    def value(self, b: Floats, t: Floats) -> Floats: ...
    def slope(self, b: Floats, t: Floats) -> Floats: ...
    def gradient(self, b: Floats, t: Floats) -> Floats: ...
    def turns(self, b: Floats) -> list[float]: ...
    def plain(self, b: Floats) -> tuple[Floats, Floats]:
        """Give the coefficients as they are printed, and their derivatives by `b`."""


@dataclass(frozen=True)
class Polynomial:
    degree: int
    through_origin: bool = False

    @property
    def size(self) -> int:
        return self.degree + (not self.through_origin)

    def basis(self, t: Floats) -> Basis:
        if not 1 <= self.degree <= MAX_DEGREE:
            raise FitError(f"A polynomial's degree lies from 1 to {MAX_DEGREE}.")
        return _ChebyshevBasis(self, t)


@dataclass(frozen=True)
class PowerLaw:
    """d0·t^d1"""

    size = 2

    def basis(self, t: Floats) -> Basis:
        return _PowerBasis(t)


Shape = Polynomial | PowerLaw | CallendarVanDusen | SteinhartHart


class _ChebyshevBasis:
    def __init__(self, shape: Polynomial, t: Floats) -> None:
        span = np.append(t, 0.0) if shape.through_origin else t
        self.degree, self.domain = shape.degree, [float(np.min(span)), float(np.max(span))]
        self.through_origin = shape.through_origin
        # Each column gives one basis function as a Chebyshev series.
        self.series = np.identity(shape.degree + 1)
        if shape.through_origin:
            self.series[0] = -chebyshev.chebvander(self._scaled(np.zeros(1)), self.degree)[0]
            self.series = self.series[:, 1:]
        self._derivatives = chebyshev.chebder(
            self.series, scl=2 / (self.domain[1] - self.domain[0])
        )

    def _scaled(self, t: Floats) -> Floats:
        low, high = self.domain
        return (t - (low + high) / 2) / ((high - low) / 2)

    def _sum(self, b: Floats) -> Chebyshev:
        return Chebyshev(self.series @ b, self.domain)

    def start(self, t: Floats, v: Floats) -> Floats:
        return np.zeros(self.series.shape[1])

    def value(self, b: Floats, t: Floats) -> Floats:
        return np.asarray(chebyshev.chebval(self._scaled(t), self.series @ b))

    def slope(self, b: Floats, t: Floats) -> Floats:
        return np.asarray(chebyshev.chebval(self._scaled(t), self._derivatives @ b))

    def gradient(self, b: Floats, t: Floats) -> Floats:
        terms = chebyshev.chebvander(self._scaled(t), self.degree)
        return np.asarray(terms @ self.series if self.through_origin else terms)

    def turns(self, b: Floats) -> list[float]:
        slope = self._sum(b).deriv()
        roots = slope.trim(1e-13 * np.abs(slope.coef).max()).roots()
        width = self.domain[1] - self.domain[0]
        # A double root is a level spot, where the curve goes on the same way.
        real = [float(root.real) for root in roots if abs(float(root.imag)) < 1e-9 * width]
        beside = np.array([-1e-5, 1e-5]) * width
        return sorted(t for t in real if self.slope(b, t + beside).prod() < 0)

    def plain(self, b: Floats) -> tuple[Floats, Floats]:
        powers = np.zeros((self.degree + 1, self.degree + 1))
        low, high = self.domain
        offset, scale = -(low + high) / (high - low), 2 / (high - low)
        powers[0, 0], powers[:2, 1] = 1, (offset, scale)
        for k in range(2, self.degree + 1):  # T(k) = 2z·T(k − 1) − T(k − 2), z = offset + scale·t
            last = powers[:, k - 1]
            powers[:, k] = 2 * (offset * last + scale * np.roll(last, 1)) - powers[:, k - 2]
        jacobian = powers @ self.series
        if self.through_origin:
            jacobian[0] = 0
        return jacobian @ b, jacobian


class _PowerBasis:
    """b0·(t/t0)^b1, with t0 in the middle so that the two are nearly independent."""

    def __init__(self, t: Floats) -> None:
        self._require_positive(t)
        self.t0 = float(np.exp(np.log(t).mean()))

    @staticmethod
    def _require_positive(values: Floats) -> None:
        for point in np.flatnonzero(values <= 0):
            raise FitError(
                f"A power law needs values above zero, but point {point + 1} has "
                f"{values[point]:g}. Leave it out, or use a polynomial."
            )

    def start(self, t: Floats, v: Floats) -> Floats:
        self._require_positive(v)
        logs = np.log(t / self.t0)
        return np.array([np.exp(np.log(v).mean()), logs @ np.log(v) / (logs @ logs)])

    def value(self, b: Floats, t: Floats) -> Floats:
        return b[0] * (t / self.t0) ** b[1]

    def slope(self, b: Floats, t: Floats) -> Floats:
        return self.value(b, t) * b[1] / t

    def gradient(self, b: Floats, t: Floats) -> Floats:
        power = (t / self.t0) ** b[1]
        return np.column_stack([power, b[0] * power * np.log(t / self.t0)])

    def turns(self, b: Floats) -> list[float]:
        return []

    def plain(self, b: Floats) -> tuple[Floats, Floats]:
        factor = np.float64(self.t0) ** -b[1]
        if not 1e-150 < factor < 1e150:
            raise FitError("The power law's factor is too far from 1 to write. Use a polynomial.")
        d0 = b[0] * factor
        return np.array([d0, b[1]]), np.array([[factor, -d0 * np.log(self.t0)], [0, 1]])
