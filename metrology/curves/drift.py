"""The rate at which a corrected value moves from one calibration to the next."""

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from metrology.least_squares import DAYS_IN_A_YEAR, Measurement, fit


class Rate(NamedTuple):
    """The change in a year, with its standard uncertainty."""

    rate: float
    u: float
    dof: float


def drift_rate(days: Sequence[date], values: Sequence[float], us: Sequence[float]) -> Rate | None:
    """Fit a weighted line to independent values, if they are from two dates or more.

    Where they scatter more than their uncertainties allow, u is widened by the Birge ratio. Only
    the part that this adds has few degrees of freedom.

    >>> found = drift_rate([date(2020, 1, 1), date(2024, 1, 1)], [1.0, 1.2], [0.03, 0.04])
    >>> round(found.rate, 9), round(found.u, 9)
    (0.05, 0.0125)
    """
    if len(set(days)) < 2:
        return None
    # An exact value would have an infinite weight.
    least = max(1e-6 * max(us), 1e-12 * max(map(abs, values))) or 1e-30
    years = [(day - days[0]).days / DAYS_IN_A_YEAR for day in days]
    measurements = [
        Measurement(str(n), 0, value - values[0], max(u, least), t=t)
        for n, (t, value, u) in enumerate(zip(years, values, us, strict=True))
    ]
    found = fit(measurements, drift=True)
    rate, u = found.lines[0].drift or 0.0, found.lines[0].u_drift or 0.0
    if not found.dof or (excess := found.chi2 / found.dof) <= 1:
        return Rate(rate, u, math.inf)
    return Rate(rate, u * math.sqrt(excess), found.dof * (excess / (excess - 1)) ** 2)
