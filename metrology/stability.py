"""Watch a travelling artefact for drift, through the results that it has given so far."""

from collections.abc import Sequence
from datetime import date
from statistics import linear_regression
from typing import NamedTuple

BAND = 2  # the half-width, in units of U_ref
# A line through two results says nothing that the two do not.
MIN_FOR_TREND = 3


class Observed(NamedTuple):
    day: date
    value: float
    reference: float
    U_reference: float

    def is_in_band(self, value: float) -> bool:
        return abs(value - self.reference) <= BAND * self.U_reference * (1 + 1e-9)


class Trend(NamedTuple):
    """The least-squares line, by its two ends."""

    start: date
    end: date
    first: float
    last: float


def trend_of(results: Sequence[Observed]) -> Trend | None:
    start, end = (pick((each.day for each in results), default=date.min) for pick in (min, max))
    if len(results) < MIN_FOR_TREND or start == end:
        return None
    days = [(each.day - start).days for each in results]
    slope, first = linear_regression(days, [each.value for each in results])
    return Trend(start, end, first, first + slope * (end - start).days)


def leaves_band(results: Sequence[Observed]) -> bool:
    """Tell whether the trend has left the band by the day of the latest result."""
    trend = trend_of(results)
    return trend is not None and not max(results).is_in_band(trend.last)
