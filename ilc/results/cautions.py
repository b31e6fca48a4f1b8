"""Likely slips that a participant is shown before confirming.

They rest on the laboratory's own entry and the plan alone, so they can give nothing away.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from documents.i18n import gettext as _
from documents.values import folded
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import Plan, PlannedPoint
from ilc.core.result_wording import decimal_places, listed
from ilc.results import asked
from ilc.rounds.nominal import look_like_readings
from metrology.blunders import contradict_differences
from metrology.coverage import is_at_95
from metrology.sigma_pt import mass_fraction

# A slipped decimal mark gives about ten, so the test starts well below that.
_FACTOR = 5


def _significant_digits(x: Decimal) -> int:
    # The zeros of 1200 may only be holding its place.
    return len((x if decimal_places(x) > 0 else x.normalize()).as_tuple().digits)


def _is_far(result: ReportedResult, point: PlannedPoint, plan: Plan) -> bool:
    if result.mean is None:
        return False
    nominals = {p.nominal for p in plan.points_of(point.artefact) if p.unit == point.unit}
    gaps = [abs(nominal - point.nominal) / 2 for nominal in nominals - {point.nominal}]
    reach = min([max(map(abs, nominals)) / 10, *gaps])
    if (point.error_unit or point.unit) == point.unit:
        reach = max(reach, abs(result.value) + (result.U or 0))
    return bool(reach) and abs(result.mean - point.nominal) > reach


def grave_cautions(entry: Entry, plan: Plan) -> list[str]:
    """Point out what would make every result wrong."""
    nominals, found = {point.id: point.nominal for point in plan.points}, []
    results = [result for result in entry.results if result.measurand in nominals]
    if look_like_readings({result.measurand: result.value for result in results}, plan):
        found.append(
            _(
                "The errors are about as large as the nominal values. Have nominal values or "
                "readings been given in their place? An error is the indication minus the "
                "true value."
            )
        )
    differences = [
        (float(r.value), float(r.mean - nominals[r.measurand]))
        for r in results
        if r.mean is not None
    ]
    if contradict_differences(differences):
        found.append(
            _(
                "At every point, the measured mean minus the nominal value has the opposite sign "
                "to the error. Have errors and corrections been mixed up?"
            )
        )
    return found


def _on_error(
    result: ReportedResult, point: PlannedPoint, plan: Plan, is_unpadded: bool
) -> Iterator[str]:
    # The digits of a converted figure are not the laboratory's choice.
    if result.U and _significant_digits(result.U) > 2 and not result.as_reported:
        yield _("U has more than two significant digits at %(names)s.")
    places = {max(decimal_places(x), 0) for x in [result.U, *result.values[:1]] if x}
    if len(places) > 1 and not (is_unpadded or result.as_reported):
        yield _("The value and its U are rounded to different places at %(names)s.")
    if result.coverage is None and not is_at_95(result.k):
        yield _(
            "U will be brought to k = 2 for En at %(names)s. If it covers about 95 %% as it "
            "stands, state that coverage probability."
        )
    if _is_far(result, point, plan):
        yield _("The measured mean is far from the nominal value at %(names)s.")


def _on_value(result: ReportedResult, unit: str) -> Iterator[str]:
    values, U, size = result.values, result.U, abs(result.value)
    if not any(values) and mass_fraction(unit):
        yield _("Zero is scored as a number. If nothing was found, give your limit, such as <0.05")
    elif max(map(abs, values)) > _FACTOR * min(map(abs, values)):
        yield _("One replicate is many times another, as if a decimal mark had slipped")
    elif min(values) < 0 < max(values):
        yield _("The replicates have different signs")
    elif U and max(values) - min(values) > 4 * U:
        yield _("The replicates lie much further apart than U allows")
    if U and size and not result.censored:
        if size < U:
            yield _("U is larger than the result, as if it were relative or in another unit")
        elif size < 2 * U:
            yield _("U is more than half of the result, as if it were relative or a replicate")
    # A bare % may be a recovery, which can pass 100.
    if unit != "%" and float(max(values)) * (mass_fraction(unit) or 0) > 1 + 1e-9:
        yield _("The mass fraction is more than the whole, as if it were in another unit")


def _on_count(result: ReportedResult, count: int) -> Iterator[str]:
    if len(result.values) < count and not result.censored:
        yield _("There are fewer replicates than the %(count)d asked for") % {"count": count}
    if len(result.values) > count:
        yield _(
            "There are more replicates than the %(count)d asked for, and all count in the mean"
        ) % {"count": count}


def on_results(entry: Entry, plan: Plan, unpadded: Collection[str] = ()) -> list[str]:
    """`unpadded` has the results that a spreadsheet may have robbed of their last zeros."""
    planned = {each.id: each for each in plan.measurands}
    points = {each.id: each for each in plan.points}
    names, found = plan.names(), defaultdict(list)
    for result in (each for each in entry.results if each.measurand in planned):
        id = result.measurand
        slips = [*_on_count(result, plan.reporting.replicates)]
        slips += _on_value(result, planned[id].unit) if id not in points else []
        slips = [f"{slip}: %(names)s." for slip in slips]
        slips += _on_error(result, points[id], plan, id in unpadded) if id in points else []
        for slip in slips:
            found[slip].append(names[id])
    told = [slip % {"names": listed(where)} for slip, where in found.items()]
    return grave_cautions(entry, plan) + told


def _has_gained_digits(result: ReportedResult) -> bool:
    if not (own := result.as_reported):
        return False
    pairs = [*zip(result.values, own.values, strict=False), (result.U, own.U)]
    return any(
        x and figure and _significant_digits(x) > _significant_digits(figure.number) + 2
        for x, figure in pairs
    )


def on_telling_digits(entry: Entry, plan: Plan) -> list[str]:
    """Warn a coded laboratory where a conversion's many digits set its results apart."""
    names = plan.names()
    if not (where := [names[r.measurand] for r in entry.results if _has_gained_digits(r)]):
        return []
    message = _(
        "The conversion added digits at %(names)s. From them, a reader of the report could guess "
        "which unit you work in. If that would give your code away, round in the round’s unit."
    )
    return [message % {"names": listed(where)}]


def cautions(
    entry: Entry,
    plan: Plan,
    laboratory: str,
    slot: tuple[date | None, date | None],
    today: date,
    unpadded: Collection[str] = (),
) -> list[str]:
    found, label = on_results(entry, plan, unpadded), asked.details(plan)["calibration_date"]
    future = _("%(label)s: %(date)s is in the future.")
    outside = _("%(label)s: %(date)s is outside %(start)s to %(end)s.")
    if plan.has_schedule:
        outside = _("%(label)s: %(date)s is outside your slot, %(start)s to %(end)s.")
    day, (start, end) = entry.calibration_date, slot
    if day and day > today:
        found.append(future % {"label": label, "date": day})
    elif day and not (start or day) <= day <= (end or day):
        if not (start and end):
            early = _("The date %(date)s is before the first day, %(start)s.")
            outside = early if start else _("The date %(date)s is after the last day, %(end)s.")
        found.append(outside % {"label": label, "date": day, "start": start, "end": end})
    stated, own = folded(entry.laboratory), folded(laboratory)
    if stated not in own and own not in stated:
        found.append(
            _("The form names the laboratory “%(stated)s”, but is being submitted for %(own)s.")
            % {"stated": entry.laboratory[:200], "own": laboratory}
        )
    return found
