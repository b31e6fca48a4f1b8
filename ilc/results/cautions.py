"""Likely slips that a participant is shown before confirming.

They rest on the laboratory's own entry and the plan alone, so they can give nothing away.
"""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from documents.i18n import gettext as _
from documents.notation import written
from documents.values import folded
from ilc.core.plan import Plan, PlannedPoint
from ilc.results.entry import Entry, ReportedResult
from ilc.results.measured.cautions import cautions as on_measurands
from ilc.rounds.nominal import look_like_readings
from metrology.blunders import contradict_differences
from metrology.coverage import is_at_95


def _places(x: Decimal) -> int:
    return -int(x.as_tuple().exponent)


def _significant_digits(x: Decimal) -> int:
    # The zeros of 1200 may only be holding its place.
    return len((x if _places(x) > 0 else x.normalize()).as_tuple().digits)


def _is_far(result: ReportedResult, point: PlannedPoint, plan: Plan) -> bool:
    if result.mean is None:
        return False
    nominals = {p.nominal for p in plan.points_of(point.artefact) if p.unit == point.unit}
    gaps = [abs(nominal - point.nominal) / 2 for nominal in nominals - {point.nominal}]
    reach = min([max(map(abs, nominals)) / 10, *gaps])
    if (point.error_unit or point.unit) == point.unit:
        reach = max(reach, abs(result.value) + result.U)
    return bool(reach) and abs(result.mean - point.nominal) > reach


def grave_cautions(entry: Entry, plan: Plan) -> list[str]:
    """Point out what would make every result wrong."""
    nominals, found = {point.id: point.nominal for point in plan.points}, []
    results = [result for result in entry.results if result.point in nominals]
    if look_like_readings({result.point: result.value for result in results}, plan):
        found.append(
            _(
                "The errors are about as large as the nominal values. Have nominal values or "
                "readings been given in their place? An error is the indication minus the "
                "true value."
            )
        )
    differences = [
        (float(r.value), float(r.mean - nominals[r.point])) for r in results if r.mean is not None
    ]
    if contradict_differences(differences):
        found.append(
            _(
                "At every point, the measured mean minus the nominal value has the opposite sign "
                "to the error. Have errors and corrections been mixed up?"
            )
        )
    return found


def _on_numbers(entry: Entry, plan: Plan, unpadded: Collection[str]) -> list[str]:
    points, names = {point.id: point for point in plan.points}, plan.point_names()
    results = [result for result in entry.results if result.point in points]
    checks = {
        _("U has more than two significant digits at %(points)s."): [
            r for r in results if _significant_digits(r.U) > 2
        ],
        _("The value and its U are rounded to different places at %(points)s."): [
            r
            for r in results
            if max(_places(r.value), 0) != max(_places(r.U), 0)
            and r.value
            and r.point not in unpadded
        ],
        _(
            "U will be brought to k = 2 for En at %(points)s. If it covers about 95 %% as it "
            "stands, state that coverage probability."
        ): [r for r in results if r.coverage is None and not is_at_95(r.k)],
    }
    cautions = [
        message % {"points": "; ".join(names[result.point] for result in found)}
        for message, found in checks.items()
        if found
    ]
    return cautions + [
        _("The measured mean %(mean)s is far from the nominal value at %(point)s.")
        % {"mean": written(result.mean or Decimal(0)), "point": names[result.point]}
        for result in results
        if _is_far(result, points[result.point], plan)
    ]


def cautions(
    entry: Entry,
    plan: Plan,
    laboratory: str,
    slot: tuple[date | None, date | None],
    today: date,
    unpadded: Collection[str] = (),
) -> list[str]:
    """`unpadded` has the points whose figures a spreadsheet may have robbed of their last zeros."""
    if not plan.reports_errors:
        found = on_measurands(entry, plan)
        future = _("The date of measurement, %(date)s, is in the future.")
        outside = _("The date of measurement, %(date)s, is outside %(start)s to %(end)s.")
    else:
        found = grave_cautions(entry, plan) + _on_numbers(entry, plan, unpadded)
        future = _("The date of calibration, %(date)s, is in the future.")
        outside = _(
            "The date of calibration, %(date)s, is outside your slot, %(start)s to %(end)s."
        )
    day, (start, end) = entry.calibration_date, slot
    if day and day > today:
        found.append(future % {"date": day})
    elif day and not (start or day) <= day <= (end or day):
        if not (start and end):
            early = _("The date %(date)s is before the first day, %(start)s.")
            outside = early if start else _("The date %(date)s is after the last day, %(end)s.")
        found.append(outside % {"date": day, "start": start, "end": end})
    stated, own = folded(entry.laboratory), folded(laboratory)
    if stated not in own and own not in stated:
        found.append(
            _("The form names the laboratory “%(stated)s”, but is being submitted for %(own)s.")
            % {"stated": entry.laboratory[:200], "own": laboratory}
        )
    return found
