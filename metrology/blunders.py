"""Patterns in results that a slip would explain. They are hints, and prove nothing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from metrology.scores import verdict_of


class Compared(NamedTuple):
    value: float
    U: float
    reference: float
    U_reference: float

    @property
    def En(self) -> float:
        return (self.value - self.reference) / math.hypot(self.U, self.U_reference)

    @property
    def passes(self) -> bool:
        return verdict_of(self.En) == "satisfactory"

    def flipped(self) -> "Compared":
        return self._replace(value=-self.value)


def has_flipped_sign(result: Compared) -> bool:
    """Tell whether a failed result would pass, and lie much closer, with the other sign."""
    flipped = result.flipped()
    return not result.passes and flipped.passes and abs(flipped.En) < abs(result.En) / 2


def has_flipped_signs(results: Sequence[Compared]) -> bool:
    """Tell whether a laboratory's errors look like corrections, even if a wide U lets them pass."""
    as_given = math.hypot(*(result.En for result in results))
    flipped = [result.flipped() for result in results]
    telling = len(results) > 1 and as_given > 0.5 * math.sqrt(len(results))
    return (
        telling
        and all(f.passes for f in flipped)
        and math.hypot(*(f.En for f in flipped)) < as_given / 3
    )


def _power_of_ten(ratio: float) -> int:
    power = round(math.log10(ratio)) if ratio > 0 else 0
    return power if abs(power) <= 3 else 0


def misplaced_decimal(result: Compared) -> int:
    """Give the power of ten that a failed value seems to be too large by, or 0.

    >>> misplaced_decimal(Compared(14.1, 0.5, 1.44, 0.7))
    1
    """
    # Any number comes close to zero when divided enough.
    if result.passes or abs(result.reference) < result.U_reference / 2:
        return 0
    power = _power_of_ten(result.value / result.reference)
    return power if result._replace(value=result.value / 10**power).passes else 0


def misplaced_uncertainty(U: float, usual: float) -> int:
    """Give the power of ten that a U seems to be too large by. Honest ones do differ tenfold."""
    power = _power_of_ten(U / usual)
    return power if abs(power) > 1 else 0


def are_swapped(one: Compared, other: Compared) -> bool:
    """Tell whether two results would both pass, and lie much closer, in each other's place."""
    swapped = [one._replace(value=other.value, U=other.U), other._replace(value=one.value, U=one.U)]
    closer = all(
        abs(new.En) < abs(old.En) / 2 for new, old in zip(swapped, [one, other], strict=True)
    )
    return not (one.passes and other.passes) and closer and all(each.passes for each in swapped)


def track_nominal_values(pairs: Sequence[tuple[float, float]], same_unit: bool = True) -> bool:
    """Tell whether most (error, nominal value) pairs agree, as readings would, with either sign.

    >>> track_nominal_values([(10.5, 10), (78.3, 80)]), track_nominal_values([(0.5, 0.5), (1, 80)])
    (True, False)
    """
    ratios = [error / nominal for error, nominal in pairs if nominal]
    near = max(sum(abs(ratio - sign) <= 0.2 for ratio in ratios) for sign in (1, -1))
    # A 1 kg weight may well be off by 1 mg.
    return 2 * near > len(ratios) and (same_unit or near > 2)


def contradict_differences(pairs: Sequence[tuple[float, float]]) -> bool:
    """Tell whether each error has the opposite sign to the difference that it should be.

    A few pairs may disagree by chance, so they must also match in size.

    >>> contradict_differences([(-0.52, 0.52), (0.69, -0.69)])
    True
    """
    telling = [(error, difference) for error, difference in pairs if error and difference]
    opposite = all((error > 0) != (difference > 0) for error, difference in telling)
    mirrored = all(abs(error + difference) <= abs(error) / 5 for error, difference in telling)
    return bool(telling) and opposite and (mirrored or len(telling) >= 4)
