"""Turn a new reading into a reference value, with the uncertainty that the curve gives it."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metrology.curves.equations import Equation
from metrology.curves.fitting import Curve
from metrology.curves.points import FitError, Floats
from metrology.curves.sensors import SteinhartHart, resistance_at
from metrology.curves.shapes import PowerLaw

Number = TypeVar("Number", float, Floats)
Flag = TypeVar("Flag", bool, NDArray[np.bool_])


@dataclass(frozen=True)
class Prediction(Generic[Number, Flag]):
    """All in the unit of x. u combines the two parts. For arrays, all but `dof` are arrays."""

    x: Number
    u: Number
    u_reading: Number  # from the scatter of the new reading
    u_coefficients: Number
    sensitivity: Number  # dx/dy
    dof: float
    extrapolated: Flag


def turning_points(curve: Curve | Equation) -> list[float]:
    """Find where the curve turns back inside the calibrated range."""
    return [t for t in curve.basis.turns(curve.b) if curve.t.min() < t < curve.t.max()]


def _equation(curve: Curve | Equation) -> Equation:
    return curve if isinstance(curve, Equation) else curve.equation


def _value(curve: Equation, t: float) -> float:
    return float(curve.basis.value(curve.b, np.array([t]))[0])


def _between(curve: Equation, v: float, one: float, other: float) -> float | None:
    """Solve on a stretch where the curve goes one way."""
    from scipy.optimize import brentq  # slow to import

    ends = sorted([_value(curve, one), _value(curve, other)])
    if not ends[0] <= v <= ends[1]:
        return None
    tolerance = 1e-15 * float(np.ptp(curve.t) or abs(curve.t[0]))
    return float(brentq(lambda t: _value(curve, t) - v, one, other, xtol=tolerance, maxiter=500))


def _solve(curve: Equation, v: float) -> float:
    """Find the independent variable at which the curve is v."""
    if isinstance(curve.shape, PowerLaw):
        middle = float(np.median(curve.t))
        return float(middle * np.float64(v / _value(curve, middle)) ** (1 / curve.b[1]))
    if isinstance(curve.shape, SteinhartHart):
        return resistance_at(curve.basis.plain(curve.b)[0], v)
    low, high = float(curve.t.min()), float(curve.t.max())
    stretches = list(pairwise([low, *turning_points(curve), high]))
    found = {t for ends in stretches if (t := _between(curve, v, *ends)) is not None}
    if not found:
        # Outside the range, the curve is followed only until it turns.
        far, turns = 1000 * (high - low or abs(high)), curve.basis.turns(curve.b)
        below = max([low - far, *(t for t in turns if t <= low)])
        above = min([high + far, *(t for t in turns if t >= high)])
        outer = [(below, low), (high, above)]
        found = {t for ends in outer if (t := _between(curve, v, *ends)) is not None}
    given = f"the {'value' if curve.inverse else 'reading'} {v:g}"
    if not found:
        raise FitError(f"The curve never reaches {given}. Check it, or calibrate further.")
    if len(found) > 1:
        listed = " and ".join(f"{t:.6g}" for t in sorted(found))
        raise FitError(
            f"The curve turns, so {given} fits {listed}. Use a simpler model, or "
            "calibrate each side of the turn by itself."
        )
    return found.pop()


def _solve_all(curve: Equation, v: Floats) -> Floats:
    """Take Newton's steps for all at once, and solve singly whatever that leaves in doubt."""
    t, is_solved = np.zeros_like(v), np.zeros(len(v), dtype=bool)
    if len(v) > 1 and not turning_points(curve):
        grid = np.linspace(curve.t.min(), curve.t.max(), 257)
        values = curve.basis.value(curve.b, grid)
        order = np.argsort(values)
        t = np.interp(v, values[order], grid[order])
        for _ in range(4):
            step = (curve.basis.value(curve.b, t) - v) / curve.basis.slope(curve.b, t)
            t = t - step
        is_solved = (np.abs(step) <= 1e-10 * np.ptp(grid)) & (grid[0] <= t) & (t <= grid[-1])
    for i in np.flatnonzero(~is_solved):
        t[i] = _solve(curve, float(v[i]))
    return t


def _simplified(curve: Equation, t: Floats) -> tuple[float, Floats]:
    """Give s and the coefficients' part as Chen (2006) does: those of a line, for every model."""
    n, centred = len(curve.t), curve.t - curve.t.mean()
    if curve.dof is None or not centred.any():
        raise FitError("The simplified formula needs an unweighted fit through several points.")
    s = curve.residual_norm / math.sqrt(n - 1)
    return s, s * np.sqrt(1 / n + (t - curve.t.mean()) ** 2 / (centred @ centred))


def _check(curve: Equation, y: Floats, p: Floats, u: Floats) -> None:
    if not ((p >= 1) & np.isfinite(y) & (u >= 0) & (u < math.inf)).all():
        raise FitError("A prediction needs a reading, taken at least once, with u not below zero.")
    for reading in y[y <= 0][:1]:
        if isinstance(curve.shape, PowerLaw):
            raise FitError(
                f"A power law cannot correct the reading {reading:g}: it must be above zero."
            )
        if isinstance(curve.shape, SteinhartHart):
            raise FitError(f"The reading {reading:g} is no resistance: it must be above zero.")


def _usual_u(noise: Floats, y: Floats, p: Floats) -> Floats:
    """Interpolate the uncertainty that the calibration's own readings were given."""
    (readings, variances, shared), u = noise, np.empty_like(y)
    for count in np.unique(p):
        # What a reading has in common with others does not average down.
        of_mean = np.sqrt((variances - shared) / count + shared)
        u[p == count] = np.interp(y[p == count], readings, of_mean)
    return u


@overload
def predict(
    curve: Curve | Equation,
    reading: float,
    p: int = 1,
    u_reading: float | None = None,
    simplified: bool = False,
) -> Prediction[float, bool]: ...
@overload
def predict(
    curve: Curve | Equation,
    reading: ArrayLike,
    p: ArrayLike = 1,
    u_reading: ArrayLike | None = None,
    simplified: bool = False,
) -> Prediction[Floats, NDArray[np.bool_]]: ...
def predict(
    curve: Curve | Equation,
    reading: ArrayLike,
    p: ArrayLike = 1,
    u_reading: ArrayLike | None = None,
    simplified: bool = False,
) -> Prediction[Any, Any]:
    """Predict x from the mean of `p` readings.

    `u_reading` is that mean's standard uncertainty. Without it, an unweighted fit takes s/√p, and
    a weighted one the u_y of the nearest calibration points, its unshared part over √p.
    `reading`, `p` and `u_reading` may be arrays, which are broadcast against each other.
    """
    equation = _equation(curve)
    try:
        given = [
            np.asarray(each, float) for each in (reading, p, 0 if u_reading is None else u_reading)
        ]
        shape = np.broadcast_shapes(*(each.shape for each in given))
    except (TypeError, ValueError) as error:
        raise FitError("The readings, p and u must be numbers, or arrays of one shape.") from error
    y, count, u_y = (np.broadcast_to(each, shape).ravel() for each in given)
    _check(equation, y, count, u_y)
    with np.errstate(all="ignore"):
        t = y if equation.inverse else _solve_all(equation, y)
        value, u_curve = equation.at(t)
        slope = equation.basis.slope(equation.b, t)
        sensitivity = slope if equation.inverse else 1 / slope
        s = equation.residual_norm / math.sqrt(equation.dof) if equation.dof else 0.0
        if simplified:
            s, u_curve = _simplified(equation, t)
        to_x = 1.0 if equation.inverse else np.abs(sensitivity)
        if u_reading is not None:
            scatter = np.abs(sensitivity) * u_y
        elif equation.noise is not None:
            scatter = np.abs(sensitivity) * _usual_u(equation.noise, y, count)
        else:
            scatter = to_x * s / np.sqrt(count)
        x, u_curve = value if equation.inverse else t, to_x * u_curve
        # NumPy's hypot can differ from Python's in the last digit.
        u = np.hypot(scatter, u_curve) if shape else np.array([math.hypot(*scatter, *u_curve)])
        for lost in y[~np.isfinite(x + u)][:1]:
            raise FitError(f"The curve is level or out of reach at the reading {lost:g}. Check it.")
    margin = 1e-12 * float(np.abs(equation.t).max())
    is_outside = (t < equation.t.min() - margin) | (t > equation.t.max() + margin)

    def shaped(values: NDArray[Any]) -> Any:
        return values.reshape(shape) if shape else values.item()

    return Prediction(
        x=shaped(x),
        u=shaped(u),
        u_reading=shaped(scatter),
        u_coefficients=shaped(u_curve),
        sensitivity=shaped(sensitivity),
        dof=math.inf if equation.dof is None else equation.dof,
        extrapolated=shaped(is_outside),
    )


def reading_at(curve: Curve | Equation, x: float) -> float:
    """Give the reading that the instrument shows at the value x: the reverse of `predict`."""
    equation = _equation(curve)
    if not isinstance(equation.shape, PowerLaw) or x > 0:
        with np.errstate(all="ignore"):
            y = _solve(equation, x) if equation.inverse else _value(equation, x)
        if math.isfinite(y):
            return y
    raise FitError(f"The curve has no reading for the value {x:g}. Check it.")


def reversed_prediction(
    curve: Curve | Equation, x: float, p: int = 1, simplified: bool = False
) -> tuple[float, Prediction[float, bool]]:
    """Give the reading at the value x, and the prediction that leads back from it to x."""
    reading = reading_at(curve, x)
    found = predict(curve, reading, p, simplified=simplified)
    size = max(abs(x), abs(found.sensitivity) * max(map(abs, _equation(curve).reading_range)))
    if not found.sensitivity or abs(found.x - x) > 1e-6 * size:
        raise FitError(f"The curve turns before it reaches the value {x:g}. Calibrate further.")
    return reading, found
