"""Choose the stretch of values that a plot shows, and the numbers along its axis."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from statistics import median, median_low
from typing import NamedTuple

from documents.blocks import Text, rich
from documents.i18n import gettext as _
from documents.notation import common_exponent, scaled_unit, written
from ilc.proficiency.plots.marks import Range
from ilc.proficiency.shown import ShownMeasurand
from metrology.consensus.robust import MADE_FACTOR
from metrology.proficiency import centred, stand_in
from metrology.rounding import round_half_away
from metrology.scores import z_prime_score

# A result further out than this many typical spreads would flatten all the others.
REACH = 5


class Limit(NamedTuple):
    value: float
    is_action: bool  # else it is a warning


def window(
    values: Iterable[tuple[float, float]],
    core: Sequence[float],
    typical: float,
    reach: float = REACH,
) -> Range:
    """Take in all of `core`, and each value within reach of it with its ±U."""
    low, high = min(core), max(core)
    floor, ceiling, margin = low - reach * typical, high + reach * typical, 0.06
    for y, U in values:
        if floor <= y <= ceiling:
            low, high = min(low, max(y - U, floor)), max(high, min(y + U, ceiling))
        else:
            margin = 0.13  # keeps what is off the scale clear of the rest
    room = max(margin * (high - low), 0.3 * typical)
    return low - room, high + room


def spread_of(values: Sequence[float]) -> float:
    middle = median(values)
    return MADE_FACTOR * median(abs(x - middle) for x in values)


def with_unit(name: str, unit: str, exponent: int = 0) -> str:
    unit = scaled_unit(unit, exponent)
    return f"{name} ({unit})" if unit else name


def score_limits(shown: ShownMeasurand) -> list[Limit]:
    """The sizes of the verdict's score at which the verdict changes."""
    name, tolerance = shown.evaluated.score, shown.case.inputs.rule.tolerance
    if name == "percent":
        return [Limit(float(tolerance), True)] if tolerance else []
    return [Limit(1, True)] if name in ("En", "equivalence") else [Limit(2, False), Limit(3, True)]


def limits_key(shown: ShownMeasurand) -> Text:
    name, limits = shown.evaluated.score, score_limits(shown)
    if name == "percent":
        tolerance = written(shown.case.inputs.rule.tolerance or Decimal())
        return rich(_("Red lines: $D$ = ±%(limit)s\xa0%%."), limit=tolerance)
    symbol = score_symbol(shown)
    if len(limits) == 1:
        return rich(_("Red lines: %(score)s = ±1.") % {"score": symbol})
    return rich(_("Dashed lines: %(score)s = ±2. Solid red lines: ±3.") % {"score": symbol})


def score_symbol(shown: ShownMeasurand) -> str:
    symbols = {"z": "$z$", "z-prime": "$z$′", "zeta": "$ζ$", "En": "$E_n$", "percent": "$D$"}
    return symbols.get(shown.evaluated.score, "$d$/$U$($d$)")


def _score_unit(shown: ShownMeasurand) -> float | None:
    """The deviation that scores 1, where that is the same for every laboratory."""
    assigned, sigma = shown.evaluated.assigned, shown.evaluated.sigma_pt
    match shown.evaluated.score:
        case "z" if sigma:
            return sigma
        case "z-prime" if assigned and sigma:
            return 1 / z_prime_score(1, sigma, assigned.u)
        case "percent" if assigned:
            return abs(assigned.value) / 100
    return None


class ResultAxis:
    """A measurand's figures as they are drawn: less a round offset, in a power of ten.

    The measurand must have a result. A censored one that counts as no number is at its limit.
    """

    def __init__(self, shown: ShownMeasurand) -> None:
        case, assigned = shown.case, shown.evaluated.assigned
        counted = [stand_in(result, case.scheme.censored) for result in case.results()]
        exact = {
            code: measured.value if x is None else x
            for (code, measured), x in zip(case.measured.items(), counted, strict=True)
        }
        numbers = [x for x in counted if x is not None] or list(exact.values())
        centre, unit = median_low(numbers), _score_unit(shown)
        limits = [Limit(x * unit, kind) for x, kind in score_limits(shown)] if unit else []
        stated = median([float(m.U) for m in case.measured.values() if m.U] or [0.0])
        spread = spread_of([centred(x, centre) for x in numbers])
        typical = max(spread, stated / 2, *(limit.value / 3 for limit in limits))
        typical = typical or (assigned.u if assigned else 0.0) or 10.0**-shown.places

        # Ticks such as 1000000000.002 would crowd the plot out.
        places = -Decimal(typical).adjusted() - 2
        is_far = abs(float(centre)) > 1e4 * typical
        self._offset = round_half_away(centre, places).normalize() if is_far else Decimal(0)
        self._exponent = common_exponent(typical)
        self._unit, self.factor = shown.unit, 10.0**-self._exponent

        self.values = {code: centred(x, self._offset) * self.factor for code, x in exact.items()}
        self.typical = typical * self.factor
        self.limits = [Limit(x * self.factor, kind) for x, kind in limits]
        self.middle = centred(centre, self._offset) * self.factor
        self.assigned: float | None = None
        self.U = 2 * assigned.u * self.factor if assigned else 0.0
        if assigned:
            self.assigned = centred(Decimal(assigned.value), self._offset) * self.factor
            # A deviation keeps digits that the stored assigned value may be too large to hold.
            scores = shown.evaluated.scores
            if known := [(abs(d), d, s.code) for s in scores if (d := s.deviation) is not None]:
                _size, d, code = min(known)
                self.assigned = self.values[code] - d * self.factor

    @property
    def core(self) -> list[float]:
        """What must be in view."""
        if self.assigned is None:
            return [self.middle]
        half = max([self.U, *(limit.value for limit in self.limits)])
        return [self.middle, self.assigned - half, self.assigned + half]

    def label(self, name: str) -> str:
        if offset := self._offset:
            size = offset.copy_abs()
            number = written(size if size.adjusted() > 6 else Decimal(format(size, "f")))
            name = f"{name} {'−' if offset > 0 else '+'} {number}"
            if self._exponent:
                name = f"{name}\xa0{self._unit}".strip()
        return with_unit(name, self._unit, self._exponent)
