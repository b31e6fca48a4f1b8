"""A past round's reference values: those from a second table, and a check on them all."""

from collections.abc import Mapping

from msgspec.structs import replace

from documents.dates import future_message, is_future
from documents.i18n import gettext as _
from documents.problems import Question, Refused
from documents.tables import Book
from documents.values import folded, same_unit
from ilc.history.past_round import PastMeasurand, PastRound, as_result
from ilc.results.input_tables import ReferenceRow, read_reference
from ilc.results.reading.long_conditions import LongConditions
from ilc.results.reading.long_units import FirstUnits
from metrology.blunders import track_nominal_values


def _is_for(row: ReferenceRow, measurand: PastMeasurand) -> bool:
    if measurand.nominal is not None:
        return row.conditions == measurand.conditions and row.is_at(
            measurand.nominal, measurand.unit
        )
    names = ("", measurand.name, f"{measurand.artefact}, {measurand.name}")
    return folded(row.point) in map(folded, names)


def add_reference(
    past: PastRound,
    book: Book,
    answers: Mapping[str, str] | None,
    conditions: LongConditions | None = None,
    units: FirstUnits | None = None,
) -> None:
    """`conditions` and `units` are those of the results. Without `units`, nothing is converted."""
    table, problems = read_reference(book, answers, not past.reports_errors, conditions), []
    past.warnings += table.warnings
    for row in table.rows:
        fitting = [point for point in past.units if _is_for(row, point)]
        if len(fitting) > 1 and row.unit:
            fitting = [point for point in fitting if same_unit(row.unit, past.units[point])]
        if len(fitting) == 1 and row.unit and units:
            row = units.converted(
                fitting[0], replace(row, point_unit=row.point_unit or fitting[0].unit)
            )
        if len(fitting) != 1:
            problems.append(
                row.problem(
                    "point", _("This does not single out a point or measurand of the results.")
                )
            )
        elif past.reports_errors and not row.day:
            problems.append(row.problem("date", _("A reference calibration needs its date.")))
        elif row.day and is_future(row.day):
            problems.append(row.problem("date", future_message(row.day)))
        elif row.unit and not same_unit(row.unit, past.units[fitting[0]]):
            problems.append(
                row.problem(
                    "value",
                    _("The results at this point have a unit that this does not convert to."),
                )
            )
        elif fitting[0] in (
            values := past.calibrations.setdefault((fitting[0].artefact, row.day), {})
        ):
            problems.append(row.problem("point", _("This point is calibrated twice on this date.")))
        else:
            values[fitting[0]] = as_result(row)
    past.warnings += map(str, units.notes.values() if units else [])
    if problems:
        raise Refused(problems)


def readings_as_reference(past: PastRound, answers: Mapping[str, str]) -> list[Question]:
    questions = []
    for number, ((_artefact, day), values) in enumerate(past.calibrations.items()):
        pairs = [
            (float(each.value), float(point.nominal))
            for point, each in values.items()
            if point.nominal is not None
        ]
        one_unit = all(same_unit(past.units[point], point.unit) for point in values)
        is_doubtful = pairs and track_nominal_values(pairs, one_unit)
        if is_doubtful and answers.get(f"errors:{number}") != "yes":
            message = _(
                "The reference calibration of %(date)s has errors about as large as the nominal "
                "values. Correct them if they are readings, or confirm them on the import page."
            )
            choices = [("yes", _("This is right: they are errors"))]
            questions.append(Question(f"errors:{number}", message % {"date": day}, choices=choices))
    return questions
