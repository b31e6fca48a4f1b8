"""Turn a new reading into a reference value, with the uncertainty that the curve gives it."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from metrology.curves.fitting import Curve
from metrology.curves.points import FitError
from metrology.curves.sensors import SteinhartHart
from metrology.curves.shapes import PowerLaw


@dataclass(frozen=True)
class Prediction:
    """All in the unit of x. u combines the two parts."""

    x: float
    u: float
    u_reading: float  # from the scatter of the new reading
    u_coefficients: float
    sensitivity: float  # dx/dy
    dof: float
    extrapolated: bool


def turning_points(curve: Curve) -> list[float]:
    """Find where the curve turns back inside the calibrated range."""
    return [t for t in curve.basis.turns(curve.b) if curve.t.min() < t < curve.t.max()]


def _value(curve: Curve, t: float) -> float:
    return float(curve.basis.value(curve.b, np.array([t]))[0])


def _between(curve: Curve, reading: float, one: float, other: float) -> float | None:
    """Solve on a stretch where the curve goes one way."""
    from scipy.optimize import brentq  # slow to import

    ends = sorted([_value(curve, one), _value(curve, other)])
    if not ends[0] <= reading <= ends[1]:
        return None
    tolerance = 1e-15 * float(np.ptp(curve.t) or abs(curve.t[0]))
    return float(
        brentq(lambda t: _value(curve, t) - reading, one, other, xtol=tolerance, maxiter=500)
    )


def _solve(curve: Curve, reading: float) -> float:
    if isinstance(curve.shape, PowerLaw):
        middle = float(np.median(curve.t))
        return float(middle * np.float64(reading / _value(curve, middle)) ** (1 / curve.b[1]))
    low, high = float(curve.t.min()), float(curve.t.max())
    stretches = list(pairwise([low, *turning_points(curve), high]))
    found = {x for ends in stretches if (x := _between(curve, reading, *ends)) is not None}
    if not found:
        # Outside the range, the curve is followed only until it turns.
        far, turns = 1000 * (high - low or abs(high)), curve.basis.turns(curve.b)
        below = max([low - far, *(t for t in turns if t <= low)])
        above = min([high + far, *(t for t in turns if t >= high)])
        outer = [(below, low), (high, above)]
        found = {x for ends in outer if (x := _between(curve, reading, *ends)) is not None}
    if not found:
        raise FitError(
            f"The curve never reaches the reading {reading:g}. Check it, or calibrate further."
        )
    if len(found) > 1:
        listed = " and ".join(f"{x:.6g}" for x in sorted(found))
        raise FitError(
            f"The curve turns, so the reading {reading:g} fits {listed}. Use a simpler model, or "
            "calibrate each side of the turn by itself."
        )
    return found.pop()


def _usual_u(curve: Curve, reading: float, p: int) -> float:
    """Interpolate the uncertainty that the calibration's own readings were given."""
    points, order = curve.points, np.argsort(curve.points.y)
    variances = points.u_y**2
    shared = np.zeros_like(variances)
    if points.is_correlated:
        # What a reading has in common with others does not average down.
        shared = np.minimum(np.abs(points.Uy - np.diag(variances)).max(axis=1), variances)
    u = np.sqrt((variances - shared) / p + shared)
    return float(np.interp(reading, points.y[order], u[order]))


def _simplified(curve: Curve, t: float) -> tuple[float, float]:
    """Give s and the coefficients' part as Chen (2006) does: those of a line, for every model."""
    n, centred = len(curve.t), curve.t - curve.t.mean()
    if curve.points.is_weighted or not centred.any():
        raise FitError("The simplified formula needs an unweighted fit through several points.")
    s = float(np.linalg.norm(curve.residuals)) / math.sqrt(n - 1)
    return s, s * math.sqrt(1 / n + (t - curve.t.mean()) ** 2 / (centred @ centred))


def predict(
    curve: Curve,
    reading: float,
    p: int = 1,
    u_reading: float | None = None,
    simplified: bool = False,
) -> Prediction:
    """Predict x from the mean of `p` readings.

    `u_reading` is that mean's standard uncertainty. Without it, an unweighted fit takes s/√p, and
    a weighted one the u_y of the nearest calibration points, its unshared part over √p.
    """
    if p < 1 or not math.isfinite(reading) or not 0 <= (u_reading or 0) < math.inf:
        raise FitError("A prediction needs a reading, taken at least once, with u not below zero.")
    if isinstance(curve.shape, PowerLaw) and reading <= 0:
        raise FitError(
            f"A power law cannot correct the reading {reading:g}: it must be above zero."
        )
    if isinstance(curve.shape, SteinhartHart) and reading <= 0:
        raise FitError(f"The reading {reading:g} is no resistance: it must be above zero.")
    with np.errstate(all="ignore"):
        t = reading if curve.inverse else _solve(curve, reading)
        value, u_curve = (float(each[0]) for each in curve.at(np.array([t])))
        slope = curve.basis.slope(curve.b, np.array([t]))[0]
        sensitivity = float(slope if curve.inverse else 1 / slope)
    s = curve.s or 0.0
    if simplified:
        s, u_curve = _simplified(curve, t)
    to_x = 1.0 if curve.inverse else abs(sensitivity)
    if u_reading is None and curve.points.is_weighted:
        u_reading = _usual_u(curve, reading, p)
    scatter = to_x * s / math.sqrt(p) if u_reading is None else abs(sensitivity) * u_reading
    x, u = value if curve.inverse else t, math.hypot(scatter, to_x * u_curve)
    if not math.isfinite(x + u):
        raise FitError(f"The curve is level or out of reach at the reading {reading:g}. Check it.")
    margin = 1e-12 * float(np.abs(curve.t).max())
    return Prediction(
        x=x,
        u=u,
        u_reading=scatter,
        u_coefficients=to_x * u_curve,
        sensitivity=sensitivity,
        dof=math.inf if curve.points.is_weighted else curve.dof,
        extrapolated=not curve.t.min() - margin <= t <= curve.t.max() + margin,
    )
