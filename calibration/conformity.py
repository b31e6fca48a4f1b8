"""Hold an instrument's errors against its tolerance."""

import math
from collections import defaultdict
from decimal import Decimal
from statistics import fmean

from msgspec import Struct

from calibration.correction import Reading, correct, reading_range, round_readings
from calibration.record import Record, Tolerance
from documents.i18n import gettext as _
from documents.notation import written
from metrology.conformity import Decision, conformance_probability, decide
from metrology.curves import CallendarVanDusen, Curve, Equation, FitError, predict, stated_equation
from metrology.rounding import places_for, round_half_away, round_up

_IEC_60751 = (3.9083e-3, -5.775e-7, -4.183e-12)
_WORST_FIRST: tuple[Decision, ...] = ("fail", "guard-band", "pass")


class Judged(Struct, frozen=True):
    """All but the reading are in the reference's unit."""

    reading: Decimal
    x: float
    error: float  # what the instrument indicates, less the value
    U: float
    tolerance: float
    acceptance: float  # the tolerance less the guard band, which may be negative
    probability: float  # that the true error is within the tolerance
    decision: Decision


class Conformity(Struct, frozen=True):
    decision: Decision | None  # the worst; None if a reading could not be judged
    statement: str
    rule: str
    readings: list[Judged]
    warnings: list[str]


def _indicated(tolerance: Tolerance, reading: float) -> float:
    if tolerance.R0 is None:
        return reading
    coefficients = [float(tolerance.R0), *_IEC_60751]
    return predict(stated_equation(CallendarVanDusen(True), coefficients, -200, 850), reading).x


def _limit(tolerance: Tolerance, x: float) -> float:
    return float(tolerance.limit) + float(tolerance.percent) * abs(x) / 100


def _judged(record: Record, tolerance: Tolerance, curve: Curve | Equation, y: Decimal) -> Judged:
    found = correct(record, curve, Reading(y))
    if found.x is None or not (budget := found.budget):
        raise FitError(found.problem)
    error, limit = _indicated(tolerance, float(y)) - found.x, _limit(tolerance, found.x)
    guard = float(tolerance.guard) * budget.U if tolerance.rule == "guard-band" else 0.0
    probability = conformance_probability(error, budget.u, limit, budget.dof or math.inf)
    decision = decide(error, limit, guard)
    return Judged(y, found.x, error, budget.U, limit, limit - guard, probability, decision)


def _readings(curve: Curve | Equation) -> list[Decimal]:
    """Take the correction table's readings and the range's ends, where errors tend to peak."""
    low, high = reading_range(curve)
    steps, ends = round_readings(low, high, 20), [Decimal(repr(low)), Decimal(repr(high))]
    if isinstance(curve, Equation):  # its ends were calculated, so they are rounded inwards
        places = places_for(high - low, 7)
        inside = [round_up(low, places), -round_up(-high, places)]
        ends = [min(pair, key=lambda end: len(str(end))) for pair in zip(ends, inside, strict=True)]
    return sorted([*steps, *(end for end in ends if end not in steps)])


def _points_outside(record: Record, tolerance: Tolerance) -> list[str]:
    """A curve smooths its points, so it can pass where one of them does not."""
    readings = defaultdict(list)
    for point in record.points:
        if not point.left_out:
            readings[point.x].append(float(point.y))
    outside = [
        written(x)
        for x, ys in sorted(readings.items())
        if decide(_indicated(tolerance, fmean(ys)) - float(x), _limit(tolerance, float(x)))
        == "fail"
    ]
    message = _(
        "The equation is within the tolerance, but the mean reading measured at x = %(values)s "
        "is not. Check those points and the equation before you state conformity."
    )
    return [message % {"values": "; ".join(outside[:10])}] if outside else []


def tolerance_in_words(tolerance: Tolerance, unit: str) -> str:
    parts = [f"{written(tolerance.limit)} {unit}".strip()] if tolerance.limit else []
    if tolerance.percent:
        parts.append(_("%(percent)s %% of the value") % {"percent": written(tolerance.percent)})
    words = f"±({' + '.join(parts)})" if len(parts) > 1 else f"±{parts[0]}"
    if tolerance.R0 is None:
        return words
    message = _("%(tolerance)s about the curve of IEC 60751 with R0 = %(R0)s Ω")
    return message % {"tolerance": words, "R0": written(tolerance.R0)}


def rule_in_words(tolerance: Tolerance) -> str:
    if tolerance.rule == "simple":
        return _("Simple acceptance: an error passes if it is within the tolerance.")
    band = "U" if tolerance.guard == 1 else f"{written(tolerance.guard)}·U"
    message = _("Guard band: an error passes if it is within the tolerance less %(band)s.")
    return message % {"band": band}


def percent(probability: float) -> str:
    """Write a probability in per cent, never as a certainty."""
    if not 0.001 <= probability <= 0.999:
        return "> 99.9" if probability > 0.5 else "< 0.1"
    return written(round_half_away(100 * probability, 1))


def conformity_of(record: Record, curve: Curve | Equation) -> Conformity | None:
    if not (tolerance := record.tolerance):
        return None
    rule = rule_in_words(tolerance)
    try:
        judged = [_judged(record, tolerance, curve, y) for y in _readings(curve)]
        decisions = [each.decision for each in judged]
        warnings = [] if "fail" in decisions else _points_outside(record, tolerance)
    except FitError as error:
        return Conformity(None, _("Conformity cannot be stated.") + f" {error}", rule, [], [])
    worst = min(decisions, key=_WORST_FIRST.index)
    statement = {
        "pass": _("Conforms at all %(all)d readings."),
        "guard-band": _("Not accepted: in the guard band at %(count)d of %(all)d readings."),
        "fail": _("Does not conform: outside the tolerance at %(count)d of %(all)d readings."),
    }[worst] % {"count": decisions.count(worst), "all": len(judged)}
    least = percent(min(each.probability for each in judged))
    statement += " " + _("The lowest probability of conformity is %(least)s %%.") % {"least": least}
    return Conformity(worst, statement, rule, judged, warnings)
