"""Choose the stretch of values that a plot shows, and the numbers along its axis."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from statistics import median, median_low
from typing import NamedTuple

from documents.blocks import Text, rich
from documents.i18n import gettext as _
from documents.notation import common_exponent, scaled_unit, written
from documents.svg import Range
from ilc.evaluation.formatting import NEED_U, ShownMeasurand
from metrology.consensus.robust import MADE_FACTOR
from metrology.proficiency import centred, stand_in
from metrology.rounding import round_half_away
from metrology.scores import z_prime_score

# A result further out than this many typical spreads would flatten all the others.
REACH = 5
U_REACH = 8  # the same, in expanded uncertainties
_ASTRAY = 40  # likewise, for the assigned value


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
    floor, ceiling = low - reach * typical, high + reach * typical
    margins = [0.06, 0.06]
    for y, U in values:
        if floor <= y <= ceiling:
            low, high = min(low, max(y - U, floor)), max(high, min(y + U, ceiling))
        else:
            margins[y > ceiling] = 0.22  # keeps what is off the scale clear of the rest
    below, above = (max(margin * (high - low), 0.3 * typical) for margin in margins)
    return low - below, high + above


def spread_of(values: Sequence[float]) -> float:
    middle = median(values)
    return MADE_FACTOR * median(abs(x - middle) for x in values)


def with_unit(name: str, unit: str, exponent: int = 0) -> str:
    unit = scaled_unit(unit, exponent)
    return f"{name} ({unit})" if unit else name


def score_limits(shown: ShownMeasurand) -> list[Limit]:
    """The sizes of the verdict's score at which the verdict changes."""
    name, tolerance = shown.evaluated.score, shown.rule.tolerance
    if name == "percent":
        return [Limit(float(tolerance), True)] if tolerance else []
    return usual_limits(name)


def usual_limits(name: str) -> list[Limit]:
    return [Limit(1, True)] if name in ("En", "equivalence") else [Limit(2, False), Limit(3, True)]


def exponent_for(shown: ShownMeasurand, typical: float) -> int:
    """Give an axis's power of ten: at a point, the one that its tables have."""
    return common_exponent(typical) if shown.planned.nominal is None else shown.exponent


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

    def __init__(self, shown: ShownMeasurand, symbol: str = "x") -> None:
        case, assigned = shown.case, shown.evaluated.assigned
        exact, numbers = _exact_values(shown)
        centre, unit = median_low(numbers), _score_unit(shown)
        U_given = (shown.U_reference or 0.0) if case.method.is_independent else 0.0
        # Of one or two results, either may be a blunder. A given value is then the surer centre.
        if is_few := bool(U_given and len(numbers) < 3):
            centre = Decimal(repr(assigned.value)) if assigned else centre
        limits = [Limit(x * unit, kind) for x, kind in score_limits(shown)] if unit else []
        stated = median([float(m.U) for m in case.results.values() if m.U] or [0.0])
        spread = 0.0 if is_few else spread_of([centred(x, centre) for x in numbers])
        bulk = max(spread, stated / 2)
        typical = max([bulk, U_given / 2, *(limit.value / 3 for limit in limits)])
        typical = typical or (assigned.u if assigned else 0.0) or 10.0**-shown.places
        gap = _assigned_from(centre, shown, exact)

        # A gross outlier drags a mean away, and may swell its limits too.
        is_steady = case.inputs.rule.sigma_rule in ("fixed", "robust")
        sigma = (shown.evaluated.sigma_pt or 0.0) if is_steady else 0.0
        yardstick = max(bulk, sigma) if assigned and assigned.results else typical
        self._is_astray = bool(gap and yardstick and abs(gap) > _ASTRAY * yardstick)
        if self._is_astray:
            gap, limits, typical = None, [], bulk or yardstick

        # Ticks such as 1000000000.002 would crowd the plot out.
        places = -Decimal(typical).adjusted() - 2
        is_far = abs(float(centre)) > 1e4 * typical
        self._offset = round_half_away(centre, places) if is_far else Decimal(0)
        self._shown, self._symbol, self.exponent = shown, symbol, exponent_for(shown, typical)
        self.factor = factor = 10.0**-self.exponent

        self.values = {code: centred(x, self._offset) * factor for code, x in exact.items()}
        self.typical = typical * factor
        self.limits = [Limit(x * factor, kind) for x, kind in limits]
        self.middle = centred(centre, self._offset) * factor
        self.assigned = None if gap is None else self.middle + gap * factor  # if it is in view
        self.U = (shown.U_reference or 0.0) * factor
        by_U = U_REACH * max(stated, U_given) / typical if shown.evaluated.score in NEED_U else 0
        self.reach = max(REACH, by_U)  # in typical spreads

    def placed(self, x: float | Decimal) -> float:
        return centred(Decimal(str(x)), self._offset) * self.factor

    @property
    def core(self) -> list[float]:
        """What must be in view."""
        if self.assigned is None:
            return [self.middle]
        half = max([self.U, *(limit.value for limit in self.limits)])
        return [self.middle, self.assigned - half, self.assigned + half]

    def label(self, name: str) -> str:
        name = f"{name} − {self._symbol}₀" if self._offset else name
        return with_unit(name, self._shown.planned.result_unit, self.exponent)

    def key(self) -> list[Text]:
        """Say what the axis takes off, and whether the assigned value is missing from it."""
        shown, sentences = self._shown, list[Text]()
        if self._offset:
            offset = f"{written(self._offset)}\xa0{shown.planned.result_unit}".strip()
            sentences.append(rich(f"${self._symbol}_0$ = %(offset)s.", offset=offset))
        if self._is_astray and shown.evaluated.assigned:
            text = _("The %(what)s of %(measurand)s, %(value)s, is off the scale.")
            names = {
                "measurand": shown.name,
                "value": shown.with_unit(shown.evaluated.assigned.value),
            }
            sentences.append(text % {"what": shown.terms.reference, **names})
        return sentences


def _exact_values(shown: ShownMeasurand) -> tuple[dict[str, Decimal], list[Decimal]]:
    """Give each code's value, and those that are more than limits if there are any."""
    case, exact, numbers = shown.case, {}, []
    for code, observation in case.results.items():
        result = observation.as_result()
        counted = stand_in(result, case.scheme.censored)
        exact[code] = result.value if counted is None else counted
        numbers += [] if counted is None else [counted]
    return exact, numbers or list(exact.values())


def _assigned_from(
    centre: Decimal, shown: ShownMeasurand, exact: dict[str, Decimal]
) -> float | None:
    if not (assigned := shown.evaluated.assigned):
        return None
    # A deviation keeps digits that the stored assigned value may be too large to hold.
    scores = shown.evaluated.scores
    if known := [(abs(d), d, s.code) for s in scores if (d := s.deviation) is not None]:
        _size, d, code = min(known)
        return centred(exact[code], centre) - d
    return centred(Decimal(assigned.value), centre)
