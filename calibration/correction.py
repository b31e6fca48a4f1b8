"""Correct readings with a curve, each with its full budget."""

import math
from decimal import Decimal

from msgspec import Struct

from calibration.noise import NOISE
from calibration.record import Figures, Record
from metrology.curves import Curve, Equation, FitError, Prediction, predict, reversed_prediction
from metrology.propagation import coverage_factor
from metrology.rounding import places_for, round_half_away

COVERAGE = 0.9545  # what k = 2 covers when the degrees of freedom are many


class Reading(Struct, frozen=True):
    """The mean of p readings, perhaps with its own standard uncertainty."""

    y: Decimal | None
    p: int = 1
    u: Decimal | None = None
    name: str = ""
    text: str = ""  # what stood there, if it could not be read
    problem: str = ""


class Budget(Struct, frozen=True):
    """Standard uncertainties, in the reference's unit."""

    u_curve: float
    u_reference: float
    u_nonlinearity: float
    u_resolution: float
    u: float
    k: float
    U: float
    dof: int | None = None  # the effective degrees of freedom, unless they are very many


class Corrected(Struct, frozen=True):
    reading: Reading
    x: float | None = None
    budget: Budget | None = None
    extrapolated: bool = False
    problem: str = ""


class Expected(Struct, frozen=True):
    """The reading at a value. Its budget is in the reference's unit, like a corrected reading's."""

    value: Decimal | None
    reading: float | None = None
    slope: float | None = None  # dy/dx
    budget: Budget | None = None
    extrapolated: bool = False
    text: str = ""  # what stood there, if it could not be read
    problem: str = ""


def budget_of(
    figures: Figures,
    u_curve: float,
    sensitivity: float,
    dof: float = math.inf,
    includes_reference: bool = False,
) -> Budget:
    u_reference = 0.0 if includes_reference else float(figures.U_ref / figures.k_ref)
    return _budget(figures, u_curve, u_reference, sensitivity, dof)


def _budget(
    figures: Figures, u_curve: float, u_ref: float, sensitivity: float, dof: float
) -> Budget:
    to_x = abs(sensitivity)
    terms = u_curve, u_ref, to_x * figures.u_nonlinearity, to_x * figures.u_resolution
    u = math.hypot(*terms)
    # Welch–Satterthwaite, with the curve as the only term that has few degrees of freedom.
    dof = dof * (u / u_curve) ** 4 if u_curve > 1e-6 * u else math.inf
    k = coverage_factor(COVERAGE, dof)
    return Budget(*terms, u, k, k * u, max(math.floor(dof + 1e-9), 1) if dof < 1e6 else None)


def _budget_at(record: Record, curve: Curve | Equation, found: Prediction[float, bool]) -> Budget:
    size = max(abs(found.x), abs(found.sensitivity) * max(map(abs, reading_range(curve))))
    u_curve = found.u if found.u > NOISE * size or found.dof == math.inf else 0.0
    return _budget(record.figures, u_curve, record.u_reference, found.sensitivity, found.dof)


def correct(record: Record, curve: Curve | Equation, reading: Reading) -> Corrected:
    if reading.y is None:
        return Corrected(reading, problem=reading.problem)
    u = None if reading.u is None else float(reading.u)
    try:
        found = predict(curve, float(reading.y), reading.p, u, record.simplified)
    except FitError as error:
        return Corrected(reading, problem=str(error))
    return Corrected(reading, found.x, _budget_at(record, curve, found), found.extrapolated)


def expect(record: Record, curve: Curve | Equation, value: Decimal) -> Expected:
    """Convert the other way, from a value to the reading that the instrument shows there."""
    try:
        reading, found = reversed_prediction(curve, float(value), simplified=record.simplified)
    except FitError as error:
        return Expected(value, problem=str(error))
    budget = _budget_at(record, curve, found)
    return Expected(value, reading, 1 / found.sensitivity, budget, found.extrapolated)


def reading_range(curve: Curve | Equation) -> tuple[float, float]:
    """Give the lowest and the highest reading that was calibrated."""
    if isinstance(curve, Curve):
        return float(curve.points.y.min()), float(curve.points.y.max())
    low, high = curve.reading_range
    places = places_for(max(abs(low), abs(high)), 14)
    return float(round_half_away(low, places)), float(round_half_away(high, places))


def round_readings(low: float, high: float, most: int) -> list[Decimal]:
    """Step evenly through a range, by 1, 2 or 5 times a power of ten.

    >>> [str(each) for each in round_readings(4.9, 21, 4)]
    ['5', '10', '15', '20']
    """
    first, last = Decimal(repr(float(low))), Decimal(repr(float(high)))
    least = (last - first) / most
    steps = (Decimal(n).scaleb(least.adjusted() + e) for n, e in ((1, 0), (2, 0), (5, 0), (1, 1)))
    step = next(step for step in steps if step >= least)
    step = Decimal(int(step)) if step >= 1 else step
    return [n * step for n in range(math.ceil(first / step), math.floor(last / step) + 1)]


def correction_table(record: Record, curve: Curve | Equation) -> list[Corrected]:
    return [correct(record, curve, Reading(y)) for y in round_readings(*reading_range(curve), 20)]


def expected_table(record: Record, curve: Curve | Equation) -> list[Expected]:
    """Give the readings at round values, as a sensor's table has them."""
    if isinstance(curve, Curve):
        ends = [curve.points.x.min(), curve.points.x.max()]
    elif (given := record.certificate) and given.equation != "polynomial-inverse":
        ends = [float(given.low), float(given.high)]
    else:
        ends = sorted(predict(curve, y).x for y in curve.reading_range)
    return [expect(record, curve, x) for x in round_readings(ends[0], ends[1], 20)]
