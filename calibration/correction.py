"""Correct readings with a curve, each with its full budget."""

import math
from decimal import Decimal

from msgspec import Struct

from calibration.record import Figures, Record
from metrology.curves import Curve, FitError, predict
from metrology.propagation import coverage_factor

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


class Corrected(Struct, frozen=True):
    reading: Reading
    x: float | None = None
    budget: Budget | None = None
    extrapolated: bool = False
    problem: str = ""


def budget_of(
    figures: Figures,
    u_curve: float,
    sensitivity: float,
    dof: float = math.inf,
    includes_reference: bool = False,
) -> Budget:
    per_width = abs(sensitivity) / math.sqrt(12)
    width = (figures.nonlinearity or 0) * (2 if figures.nonlinearity_is == "half_width" else 1)
    u_reference = 0.0 if includes_reference else float(figures.U_ref / figures.k_ref)
    terms = u_curve, u_reference, float(width) * per_width, float(figures.resolution) * per_width
    u = math.hypot(*terms)
    # Welch–Satterthwaite, with the curve as the only term that has few degrees of freedom.
    k = coverage_factor(COVERAGE, dof * (u / u_curve) ** 4 if u_curve > 1e-6 * u else math.inf)
    return Budget(*terms, u, k, k * u)


def correct(record: Record, curve: Curve, reading: Reading) -> Corrected:
    if reading.y is None:
        return Corrected(reading, problem=reading.problem)
    u = None if reading.u is None else float(reading.u)
    try:
        found = predict(curve, float(reading.y), reading.p, u, record.simplified)
    except FitError as error:
        return Corrected(reading, problem=str(error))
    budget = budget_of(
        record.figures, found.u, found.sensitivity, found.dof, record.includes_reference
    )
    return Corrected(reading, found.x, budget, found.extrapolated)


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


def correction_table(record: Record, curve: Curve) -> list[Corrected]:
    readings = round_readings(curve.points.y.min(), curve.points.y.max(), 20)
    return [correct(record, curve, Reading(y)) for y in readings]
