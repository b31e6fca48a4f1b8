"""Read a Digital Calibration Certificate as a round's results.

The certificate is laid out as a form, so that it is checked, shown and mended like any other.
"""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from documents.dcc import Dcc, DccRow, Reading, convert
from documents.i18n import gettext as _
from documents.notation import typed, written
from documents.problems import Problem, Question
from documents.tables import Book, Sheet, address_of
from documents.values import folded
from ilc.core.plan import Plan, PlannedPoint
from ilc.results import asked
from ilc.results.reading import Choices, FormReading, read_form
from ilc.results.reading.nominal_matching import direction_of
from metrology.coverage import in_per_cent

_LEFT_OUT = "none"


class Certified(NamedTuple):
    """A certificate's row in the units of the point that it may stand for."""

    row: DccRow
    at: Decimal
    mean: Decimal | None
    error: Decimal
    U: Decimal | None
    k: Decimal | None
    coverage: Decimal | None = None  # in per cent


def _in(unit: str, readings: list[Reading], difference: bool = False) -> Decimal | None:
    ordered = sorted(readings, key=lambda reading: reading.unit != unit)
    converted = (convert(each.value, each.unit, unit, difference) for each in ordered)
    return next((x for x in converted if x is not None), None)


def _reach(point: PlannedPoint, plan: Plan) -> Decimal:
    """How far from its nominal value a point may be realised."""
    peers = (p for p in plan.points_of(point.artefact) if p.unit == point.unit)
    gaps = [abs(p.nominal - point.nominal) for p in peers if p.nominal != point.nominal]
    return min(gaps) / 10 if gaps else abs(point.nominal) / 50


def _certified(row: DccRow, point: PlannedPoint, reach: Decimal) -> Certified | None:
    places = [
        x for each in (row.nominal, row.reference) if (x := _in(point.unit, each)) is not None
    ]
    at = min(places, key=lambda x: abs(x - point.nominal), default=None)
    if at is None or abs(at - point.nominal) > reach:
        return None
    unit = point.error_unit or point.unit
    if (error := _in(unit, row.error, difference=True)) is None:
        return None
    stated = [each for each in row.error if each.U is not None]
    U = _in(unit, [Reading(each.U or Decimal(0), each.unit) for each in stated], difference=True)
    k, p = (stated[0].k, stated[0].coverage) if stated else (None, None)
    coverage = in_per_cent(p) if p and 0.5 <= p < 1 else None
    return Certified(row, at, _in(point.unit, row.measured), error, U, k, coverage)


def _points_certified(dcc: Dcc, plan: Plan) -> list[PlannedPoint]:
    ids = set(map(folded, dcc.item_ids)) - {""}
    named = [a.id for a in plan.artefacts if ids & set(map(folded, a.known_serials))]
    return [point for point in plan.points if not named or point.artefact in named]


def candidates(dcc: Dcc, plan: Plan) -> dict[str, list[Certified]]:
    """For each point, the rows that may stand for it."""
    found = {}
    for point in _points_certified(dcc, plan):
        reach, wanted = _reach(point, plan), direction_of(point.label)
        near = [each for row in dcc.rows if (each := _certified(row, point, reach))]
        if fitting := [c for c in near if not wanted or c.row.direction in {wanted, ""}]:
            found[point.id] = fitting
    return found


def choose_rows(
    found: dict[str, list[Certified]], plan: Plan, choices: Choices
) -> tuple[dict[str, Certified], list[Question]]:
    names, chosen, questions = plan.point_names(), {}, []
    uses = Counter(each.row.number for rows in found.values() for each in rows)
    for point, rows in found.items():
        answer = choices.answers.get(f"row:{point}")
        if len(rows) == 1 and uses[rows[0].row.number] == 1:
            answer = str(rows[0].row.number)
        if picked := [each for each in rows if str(each.row.number) == answer]:
            chosen[point] = picked[0]
        elif answer != _LEFT_OUT:
            option = _("Result %(number)d, at %(at)s %(direction)s: %(error)s ± %(U)s")
            options = [
                (
                    str(each.row.number),
                    option
                    % {
                        "number": each.row.number,
                        "at": written(each.at),
                        "direction": each.row.direction,
                        "error": written(each.error),
                        "U": written(each.U) if each.U else "?",
                    },
                )
                for each in rows
            ]
            message = _("Which of the certificate's results is %(point)s?") % {
                "point": names[point]
            }
            options.append((_LEFT_OUT, _("None: leave the point out")))
            questions.append(Question(f"row:{point}", message, choices=options))
    return chosen, questions


def _as_sheet(dcc: Dcc, plan: Plan, chosen: dict[str, Certified]) -> Sheet:
    labels, headers = asked.details(plan), asked.headers(plan)
    roles = ["artefact", "quantity", "label", "nominal", "unit", "mean", "error"]
    roles += ["U", "k", "coverage", "error_unit"]
    lines = [
        [labels["laboratory"], dcc.laboratory],
        [labels["calibration_date"], str(dcc.day or "")],
        [labels["is_cmc"], "no"],
        [labels["comments"], _("Certificate %(number)s") % {"number": dcc.identifier}],
        [],
        [headers[role] for role in roles],
    ]
    for point in plan.points:
        if row := chosen.get(point.id):
            numbers = row._asdict() | {"nominal": point.nominal}
            texts = {role: typed(x) for role, x in numbers.items() if isinstance(x, Decimal)}
            texts |= asked.planned_texts(plan, point)
            lines.append([texts.get(role, "") for role in roles])
    return Sheet().mended(
        {
            address_of(row, column): text
            for row, line in enumerate(lines, start=1)
            for column, text in enumerate(line, start=1)
        }
    )


def notes_on(dcc: Dcc, plan: Plan, chosen: dict[str, Certified]) -> list[str]:
    names, notes = plan.point_names(), list(dcc.warnings)
    notes += [
        _("The certificate's result at %(at)s %(unit)s was taken for %(point)s.")
        % {"at": written(chosen[point.id].at), "unit": point.unit, "point": names[point.id]}
        for point in plan.points
        if point.id in chosen and chosen[point.id].at != point.nominal
    ]
    used = {each.row.number for each in chosen.values()}
    if unused := [row for row in dcc.rows if row.number not in used]:
        notes.append(_("The certificate's results at %(places)s were not used.") % _places(unused))
    return notes


def _places(rows: list[DccRow]) -> dict[str, str]:
    readings = [(row.nominal or row.reference)[-1] for row in rows[:12]]
    places = [f"{written(each.value)} {each.unit}" for each in readings]
    return {"places": "; ".join(places + ["…"] * (len(rows) > 12))}


def read_certified(dcc: Dcc, plan: Plan, choices: Choices) -> tuple[FormReading, Sheet]:
    """Give the reading, and the sheet as it was before any mends."""
    found = candidates(dcc, plan)
    chosen, questions = choose_rows(found, plan, choices)
    sheet = _as_sheet(dcc, plan, chosen)
    if questions:
        return FormReading(sheet=Sheet(), questions=questions), Sheet()
    if not chosen:
        message = _(
            "None of the certificate's results fits a point of this round in value and unit."
        )
        at = _("They are at %(places)s.") % _places(dcc.rows)
        return FormReading(sheet=Sheet(), problems=[Problem(f"{message} {at}")]), Sheet()
    reading = read_form(Book([sheet]), plan, Choices(mends=choices.mends, answers=choices.answers))
    reading.header = None
    reading.warnings[:0] = notes_on(dcc, plan, chosen)
    return reading, sheet
