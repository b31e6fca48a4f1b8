"""The equations of resistance thermometers. Temperatures are in °C, and resistances in Ω."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from metrology.curves.points import FitError, Floats

_ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class CallendarVanDusen:
    """R = R0·(1 + A·t + B·t² + C·(t − 100)·t³), with the C term below 0 °C only (IEC 60751).

    It gives the resistance, so it is fitted the classical way.
    """

    below_zero: bool = False  # C is fitted only if there are points there

    @property
    def size(self) -> int:
        return 3 + self.below_zero

    @property
    def names(self) -> tuple[str, ...]:
        return ("R0", "A", "B", "C")[: self.size]

    def basis(self, t: Floats) -> "_PlatinumBasis":
        return _PlatinumBasis(self.size)


@dataclass(frozen=True)
class SteinhartHart:
    """1/(t + 273.15) = a + b·ln R + c·(ln R)³, for a thermistor.

    It gives the temperature, so it is fitted the inverse way, with residuals in temperature.
    """

    size = 3
    names = ("a", "b", "c")

    def basis(self, t: Floats) -> "_ThermistorBasis":
        return _ThermistorBasis(t)


Sensor = CallendarVanDusen | SteinhartHart


def resistance_at(coefficients: Floats, celsius: float) -> float:
    """Solve the Steinhart-Hart equation, on the branch where the resistance falls with heat."""
    a, b, c = coefficients
    if celsius > -_ZERO_CELSIUS:
        cubic = Polynomial([a - 1 / (celsius + _ZERO_CELSIUS), b, 0, c])
        roots = [z.real for z in map(complex, cubic.trim(1e-30).roots()) if not z.imag]
        if logs := [log for log in roots if b + 3 * c * log**2 > 0 and abs(log) < 100]:
            log = max(logs)
            return float(np.exp(log - cubic(log) / cubic.deriv()(log)))  # one step mends rounding
    raise FitError(f"No resistance gives {celsius:g} °C. Check that and the coefficients.")


class _PlatinumBasis:
    """Linear in R0 times each coefficient, with the temperature in hundreds of °C."""

    def __init__(self, size: int) -> None:
        self.size = size

    def start(self, t: Floats, v: Floats) -> Floats:
        return np.zeros(self.size)

    def gradient(self, b: Floats, t: Floats) -> Floats:
        z = t / 100
        return np.column_stack([np.ones_like(z), z, z**2, (z - 1) * z**3 * (z < 0)][: self.size])

    def value(self, b: Floats, t: Floats) -> Floats:
        return self.gradient(b, t) @ b

    def slope(self, b: Floats, t: Floats) -> Floats:
        z = t / 100
        terms = [np.zeros_like(z), np.ones_like(z), 2 * z, (4 * z - 3) * z**2 * (z < 0)]
        return np.column_stack(terms[: self.size]) @ b / 100

    def turns(self, b: Floats) -> list[float]:
        c = b[3] if self.size == 4 else 0.0
        above, below = Polynomial([b[1], 2 * b[2]]), Polynomial([b[1], 2 * b[2], -3 * c, 4 * c])
        roots = [z for z in map(complex, above.trim().roots()) if z.real >= 0]
        roots += [z for z in map(complex, below.trim().roots()) if z.real < 0 and not z.imag]
        return sorted(100 * float(z.real) for z in roots)

    def plain(self, b: Floats) -> tuple[Floats, Floats]:
        if not b[0] > 0:
            raise FitError("These points give no resistance at 0 °C. Is x in °C, and y in Ω?")
        scales = np.array([1, 1e-2, 1e-4, 1e-8][: self.size])
        coefficients = np.append(b[0], (b * scales)[1:] / b[0])
        jacobian = np.diag(np.append(1, scales[1:] / b[0]))
        jacobian[1:, 0] = -coefficients[1:] / b[0]
        return coefficients, jacobian


class _ThermistorBasis:
    """1, ln R and its cube are nearly parallel, so they are made orthonormal over the points."""

    def __init__(self, resistances: Floats) -> None:
        for point in np.flatnonzero(resistances <= 0):
            raise FitError(f"A resistance must be above zero, but point {point + 1} has none.")
        self.to_plain = np.linalg.inv(np.linalg.qr(self._terms(resistances), mode="r"))

    @staticmethod
    def _terms(resistances: Floats) -> Floats:
        logs = np.log(resistances)
        return np.column_stack([np.ones_like(logs), logs, logs**3])

    def _kelvins(self, b: Floats, t: Floats) -> Floats:
        return np.asarray(1 / (self._terms(t) @ self.to_plain @ b))

    def start(self, t: Floats, v: Floats) -> Floats:
        for point in np.flatnonzero(v <= -_ZERO_CELSIUS):
            raise FitError(f"The temperature of point {point + 1} is below absolute zero.")
        return np.asarray((self._terms(t) @ self.to_plain).T @ (1 / (v + _ZERO_CELSIUS)))

    def value(self, b: Floats, t: Floats) -> Floats:
        return self._kelvins(b, t) - _ZERO_CELSIUS

    def slope(self, b: Floats, t: Floats) -> Floats:
        _a, linear, cubic = self.to_plain @ b
        return np.asarray(-(self._kelvins(b, t) ** 2) * (linear + 3 * cubic * np.log(t) ** 2) / t)

    def gradient(self, b: Floats, t: Floats) -> Floats:
        return np.asarray(-(self._kelvins(b, t) ** 2)[:, None] * (self._terms(t) @ self.to_plain))

    def turns(self, b: Floats) -> list[float]:
        _a, linear, cubic = self.to_plain @ b
        if linear * cubic >= 0 or (log := np.sqrt(-linear / (3 * cubic))) > 700:
            return []
        return [float(np.exp(-log)), float(np.exp(log))]

    def plain(self, b: Floats) -> tuple[Floats, Floats]:
        return np.asarray(self.to_plain @ b), np.asarray(self.to_plain)
