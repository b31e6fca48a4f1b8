"""Reference values for an artefact that is kept in stock, from its calibrations over the years.

Four or more give a line by ordinary least squares, with its prediction interval. Fewer give the
nearest one, with a stated limit for the drift. Both assume that the artefact drifts steadily.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from statistics import fmean

from metrology.least_squares import DAYS_IN_A_YEAR
from metrology.reference import Calibration, NoReference, Reference

FEWEST_FOR_A_LINE = 4


class DriftLimitNeeded(NoReference):
    """The calibrations are too few to show the drift, and no limit is stated for it."""


@dataclass(frozen=True)
class DriftLine:
    """A straight line through dated values. Time is in years from `origin`."""

    n: int
    origin: date
    t_mean: float
    t_squares: float  # Σ(tᵢ − t̄)²
    mean: float
    rate: float  # in a year
    s: float  # of the residuals
    T: float  # Student's 97.5 % point for n − 2 degrees of freedom

    @property
    def U_rate(self) -> float:
        return self.T * self.s / math.sqrt(self.t_squares)

    def predicted(self, day: date) -> tuple[float, float]:
        """Give the line's value, and half the width of its 95 % prediction interval."""
        t = _years(self.origin, day) - self.t_mean
        spread = self.s * math.sqrt(1 + 1 / self.n + t * t / self.t_squares)
        return self.mean + self.rate * t, self.T * spread


def _years(first: date, second: date) -> float:
    return (second - first).days / DAYS_IN_A_YEAR


def _line_through(days: Sequence[date], values: Sequence[float]) -> DriftLine:
    from scipy.special import stdtrit  # slow to import

    if len(set(days)) < 2:
        raise NoReference("a line needs calibrations on different dates")
    n, times = len(days), [_years(days[0], day) for day in days]
    t_mean, mean = fmean(times), fmean(values)
    pairs = [(t - t_mean, y - mean) for t, y in zip(times, values, strict=True)]
    t_squares = math.fsum(t * t for t, _y in pairs)
    rate = math.fsum(t * y for t, y in pairs) / t_squares
    s = math.sqrt(math.fsum((y - rate * t) ** 2 for t, y in pairs) / (n - 2))
    return DriftLine(n, days[0], t_mean, t_squares, mean, rate, s, float(stdtrit(n - 2, 0.975)))


@dataclass(frozen=True)
class History:
    """One point's calibrations. `drift_limit` is for a year, and `U_transport` has k = 2.

    >>> history = History([Calibration(0.40, 0.06, day=date(2020, 1, 1))], drift_limit=0.03)
    >>> reference = history.reference_on(date(2024, 1, 1))
    >>> reference.value, round(reference.U, 4)
    (0.4, 0.151)
    """

    calibrations: Sequence[Calibration]
    drift_limit: float | None = None
    U_transport: float = 0.0

    @cached_property
    def _dated(self) -> list[tuple[date, Calibration]]:
        dated = [(each.day, each) for each in self.calibrations if each.day]
        if not self.calibrations:
            raise NoReference("there is no calibration")
        if len(dated) < len(self.calibrations):
            raise NoReference("each calibration of a history needs a date")
        return sorted(dated, key=lambda each: each[0])

    @property
    def last_day(self) -> date:
        return self._dated[-1][0]

    @cached_property
    def line(self) -> DriftLine | None:
        if len(self._dated) < FEWEST_FOR_A_LINE:
            return None
        return _line_through([day for day, _ in self._dated], [c.value for _, c in self._dated])

    def reference_on(self, day: date) -> Reference:
        """Assign the reference value for a day, from the earlier calibrations and the later."""
        if line := self.line:
            (value, U_drift), last = line.predicted(day), self._dated[-1][1]
        elif self.drift_limit is None:
            raise DriftLimitNeeded("fewer than four calibrations need a limit for the drift")
        else:
            # Of two that are equally near, the later.
            then, last = min(reversed(self._dated), key=lambda each: abs(each[0] - day))
            value, U_drift = last.value, 2 * self.drift_limit * _years(then, day) / math.sqrt(3)
        U, U_at_k2 = (
            math.hypot(each.U, U_drift, self.U_transport) for each in (last.at_95(), last.at_k2())
        )
        reference = Reference(value, U)
        return reference if U_at_k2 == U else replace(reference, k=2 * U / U_at_k2)
