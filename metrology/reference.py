"""Reference values for a travelling artefact, from a reference laboratory's calibrations."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from metrology.coverage import at_95


class NoReference(ValueError):
    """The calibrations and dates at hand do not determine a reference value."""


class DateNeeded(NoReference):
    """The reference value depends on when the result was measured, and that is not known."""


@dataclass(frozen=True)
class Calibration:
    value: float
    U: float
    k: float = 2.0
    day: date | None = None
    coverage: float | None = None  # in per cent, if stated

    def at_k2(self) -> "Calibration":
        return replace(self, U=2 * self.U / self.k, k=2.0)

    def at_95(self) -> "Calibration":
        return replace(self, U=at_95(self.U, self.k, self.coverage))


@dataclass(frozen=True)
class Reference:
    """A reference value with its expanded uncertainty at about 95 %."""

    value: float
    U: float
    drift: float | None = None
    provisional: bool = False  # rests on one calibration, so drift is unknown
    outside: bool = False  # the result is dated outside the calibrations
    k: float = 2.0  # U over the standard uncertainty, which takes each calibration's as its U/k

    @property
    def u(self) -> float:
        return self.U / self.k


Method = Callable[[Calibration, Calibration, date | None], Reference]


def _U_calibration(opening: Calibration, closing: Calibration) -> float:
    # One laboratory made both, so their uncertainty does not average down.
    return math.hypot(opening.U, closing.U) / math.sqrt(2)


def mean(opening: Calibration, closing: Calibration, day: date | None) -> Reference:
    """Take the mean, and add half the drift linearly to its uncertainty."""
    drift = closing.value - opening.value
    U = _U_calibration(opening, closing) + abs(drift) / 2
    return Reference(opening.value + drift / 2, U, drift)


def mean_rectangular(opening: Calibration, closing: Calibration, day: date | None) -> Reference:
    """Take the mean, with the drift as the full width of a rectangular distribution."""
    drift = closing.value - opening.value
    U = math.hypot(_U_calibration(opening, closing), drift / math.sqrt(3))
    return Reference(opening.value + drift / 2, U, drift)


def linear(opening: Calibration, closing: Calibration, day: date | None) -> Reference:
    """Interpolate to the day of measurement, the two calibrations being fully correlated."""
    if opening.day is None or closing.day is None or opening.day == closing.day:
        raise NoReference("linear drift needs reference calibrations on two different dates")
    if day is None:
        raise DateNeeded("linear drift needs the date of the result")
    # Nothing is known of the drift outside the pair, so the line is not extended.
    f = min(max((day - opening.day) / (closing.day - opening.day), 0.0), 1.0)
    drift = closing.value - opening.value
    return Reference(opening.value + f * drift, opening.U + f * (closing.U - opening.U), drift)


METHODS: dict[str, Method] = {"mean": mean, "mean-rectangular": mean_rectangular, "linear": linear}


def depends_on_date(method: str, calibrations: int) -> bool:
    """Tell whether results of different dates can get different reference values."""
    return calibrations > 2 or (calibrations == 2 and method == "linear")


def _in_date_order(calibrations: Sequence[Calibration]) -> list[Calibration]:
    if all(each.day for each in calibrations):
        return sorted(calibrations, key=lambda each: each.day or date.min)
    if len(calibrations) > 2:
        raise NoReference("three or more reference calibrations each need a date")
    return list(calibrations)


def _bracket(ordered: list[Calibration], day: date | None) -> tuple[Calibration, Calibration]:
    pairs = list(pairwise(ordered))
    if len(pairs) == 1:
        return pairs[0]
    if day is None:
        raise DateNeeded("with three or more reference calibrations the result needs a date")
    # A result from the very day of a recall was measured before the artefact went back.
    return next((pair for pair in pairs if pair[1].day and day <= pair[1].day), pairs[-1])


def assign_reference(
    calibrations: Sequence[Calibration],
    method: str = "mean",
    day: date | None = None,
    U_transport: float = 0.0,
) -> Reference:
    """Assign the reference value for a result measured on `day`.

    `U_transport` is expanded (k = 2) and is added in quadrature.

    >>> reference = assign_reference([Calibration(0.40, 0.4), Calibration(0.71, 0.4)])
    >>> round(reference.value, 3), round(reference.U, 3)
    (0.555, 0.555)
    """
    if not calibrations:
        raise NoReference("there is no reference calibration")
    at_95, at_k2 = [c.at_95() for c in calibrations], [c.at_k2() for c in calibrations]
    reference = _assigned(at_95, method, day, U_transport)
    if all(one.U == other.U for one, other in zip(at_95, at_k2, strict=True)):
        return reference
    return replace(reference, k=2 * reference.U / _assigned(at_k2, method, day, U_transport).U)


def _assigned(
    calibrations: Sequence[Calibration], method: str, day: date | None, U_transport: float
) -> Reference:
    ordered = _in_date_order(calibrations)
    first, last = ordered[0], ordered[-1]
    early = bool(day and first.day and day < first.day)
    if len(ordered) == 1:
        reference = Reference(first.value, first.U, provisional=True, outside=early)
    else:
        late = bool(day and last.day and day > last.day)
        reference = replace(METHODS[method](*_bracket(ordered, day), day), outside=early or late)
    return replace(reference, U=math.hypot(reference.U, U_transport))
