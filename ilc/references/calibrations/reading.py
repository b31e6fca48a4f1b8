"""Read one reference calibration from a form, a table of calibrations or a digital certificate."""

from collections.abc import Collection
from datetime import date
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from documents.dcc import Dcc
from documents.fields import CoverageField
from documents.pdf_text import Pdf
from documents.problems import Problem, Refused
from documents.tables import Book, CellReader, Column, Table, TableKind, position_of
from documents.tables.words import column
from documents.values import BadValue, quoted
from ilc.core.figures import Figure, converted, is_own_unit
from ilc.core.given import CalibratedValue
from ilc.core.plan import FurtherField, Plan
from ilc.references.calibrations.loop_rows import of_one_loop
from ilc.references.given.figures import converted_note
from ilc.references.given.reading import read_dated_values, values_kind
from ilc.results.dcc import candidates, choose_rows, notes_on
from ilc.results.input_tables import ReferenceRow, point_key, read_reference, unanswered
from ilc.results.intake import Content
from ilc.results.reading import Choices, kind_of_form, plan_in_form, read_form
from ilc.results.reading.conditions import Conditions, conditions_table
from ilc.rounds.grid import PointGridForm

Filled = tuple[dict[str, Any], list[str]]


def plan_of_artefact(plan: Plan, artefact_id: str) -> Plan:
    artefacts = [artefact for artefact in plan.artefacts if artefact.id == artefact_id]
    return msgspec.structs.replace(
        plan, artefacts=artefacts, measurands=plan.measurands_of(artefact_id)
    )


def _with_optional_fields(plan: Plan) -> Plan:
    """Let a calibration do without the further fields, which only participants are asked for."""
    fields = [FurtherField(each.name) for each in plan.reporting.further_fields]
    reporting = msgspec.structs.replace(plan.reporting, further_fields=fields)
    return msgspec.structs.replace(plan, reporting=reporting)


def _conditions_of(row: ReferenceRow, book: Book, plan: Plan) -> tuple[Table, int]:
    sheet = next(each for each in book.sheets if each.name == row.sheet)
    number = position_of(row.cells["value"])[0]
    return conditions_table(sheet, number, plan.condition_names), number


def _values_in(
    rows: list[ReferenceRow], plan: Plan, book: Book
) -> tuple[list[CalibratedValue], list[str]]:
    values: list[CalibratedValue] = []
    problems: list[Problem] = []
    notes = []
    for row in rows:
        key = point_key(row.point)
        fitting = [p for p in plan.points if key in {point_key(p.name), point_key(p.quantity), ""}]
        fitting = fitting or [
            p for p in plan.points if row.is_at(p.nominal, p.unit or row.point_unit)
        ]
        table, number = _conditions_of(row, book, plan)
        fitting = Conditions(plan, reader := CellReader(table.sheet)).narrow(table, number, fitting)
        if reader.questions:
            problems += map(unanswered, reader.questions)
            continue
        if len(fitting) != 1 or any(each.point == fitting[0].id for each in values):
            problems.append(row.problem("point", _("This does not single out one of the points.")))
            continue
        point = fitting[0]
        try:
            value = converted(Figure(row.value, row.unit), point, "result")
            U = converted(Figure(row.U, row.unit), point, "uncertainty")
        except BadValue as error:
            problems.append(row.problem("value", str(error)))
            continue
        if not is_own_unit(row.unit, point, "result"):
            notes.append(converted_note(row.unit, point.result_unit))
        values.append(
            CalibratedValue(point=point.id, value=value, U=U, k=row.k, coverage=row.coverage)
        )
    if problems:
        raise Refused(problems)
    return values, list(dict.fromkeys(notes))


def _day_to_take(
    found: Collection[date | None], kind: str, typed_day: str
) -> tuple[date | None, list[str]]:
    days = sorted(found, key=lambda day: day or date.min)
    if len(days) == 1:
        return days[0], []
    named = [each for each in days if str(each) == typed_day]
    day = named[0] if named else days[0 if kind == "opening" else -1]
    text = _("The file has several dates, and %(date)s was taken. For another, type it first.")
    return day, [text % {"date": day}]


def _from_named_rows(book: Book, plan: Plan, artefact_id: str, kind: str, typed_day: str) -> Filled:
    """Read measurands that have no nominal values, from a table like that of given values."""
    others = [each.name for each in plan.artefacts if each.id != artefact_id]
    by_day, warnings = read_dated_values(book, plan_of_artefact(plan, artefact_id), kind, others)
    day, on_day = _day_to_take(by_day, kind, typed_day)
    values = [
        CalibratedValue(point=id, value=each.value, U=each.U, k=each.k, coverage=each.coverage)
        for id, each in by_day[day].items()
    ]
    filled = PointGridForm.initial_cells(values) | ({"date": day} if day else {})
    if len(named := {each.certificate for each in by_day[day].values()} - {""}) == 1:
        filled["certificate"] = named.pop()
    return filled, warnings + on_day


def _from_table(book: Book, plan: Plan, kind: str, typed_day: str) -> Filled:
    advice = _(
        "Head the columns “Nominal value”, “Error” (or “Correction”), “U” and “k”, or choose "
        "these roles below. Or copy the numbers alone, and paste them into the page’s table."
    )
    try:
        table = read_reference(book)
    except Refused as refusal:
        if any(problem.key == "columns" for problem in refusal.problems):
            raise Refused([*refusal.problems, Problem(advice)]) from refusal
        raise
    if len(plan.points) > 1 and not any(row.point for row in table.rows):
        raise Refused(f"{_('No column of nominal values was found.')} {advice}")
    day, warnings = _day_to_take({row.day for row in table.rows}, kind, typed_day)
    values, notes = _values_in([row for row in table.rows if row.day == day], plan, book)
    warnings = table.warnings + warnings + notes
    headings = _conditions_of(table.rows[0], book, plan)[0].headings.values()
    warnings = [w for w in warnings if not any(quoted(h.cell.text) in w for h in headings)]
    return PointGridForm.initial_cells(values) | ({"date": day} if day else {}), warnings


def _from_dcc(dcc: Dcc, plan: Plan) -> Filled:
    found, names = candidates(dcc, plan), plan.names()
    if not found:
        raise Refused(
            _("None of the certificate's results fits what is measured in this artefact.")
        )
    filled: dict[str, Any] = {"certificate": dcc.identifier} | (
        {"date": dcc.day} if dcc.day else {}
    )
    chosen, questions = choose_rows(found, plan, Choices())
    for point, row in chosen.items():
        filled |= {f"value_{point}": row.error, f"U_{point}": row.U, f"k_{point}": row.k}
    filled["coverage"] = CoverageField.common_to(chosen.values())
    unclear = _("%(point)s is left for you to type, since it could be: %(options)s.")
    left = [
        unclear
        % {
            "point": names[question.key.partition(":")[2]],
            "options": "; ".join(label for _answer, label in question.choices[:-1]),
        }
        for question in questions
    ]
    if not chosen:
        message = _("Nothing was filled in, since the certificate leaves a choice at every point.")
        raise Refused(map(Problem, [message, *left]))
    return filled, notes_on(dcc, plan, chosen) + left


def calibration_kind(plan: Plan, artefact_id: str) -> TableKind:
    plan = plan_of_artefact(_with_optional_fields(plan), artefact_id)
    loop, day = Column("loop", ("loop", "specimen")), column("date")
    if not plan.reports_errors:
        kind = values_kind(plan, is_dated=True)
        return msgspec.structs.replace(kind, columns=[*kind.columns, loop], fixed=["loop"])
    kind = kind_of_form(plan)
    return msgspec.structs.replace(
        kind,
        key="calibration",
        title=_("Reference calibration"),
        columns=[*kind.columns, loop, day],
        labels={**kind.labels, "date": _("Date")},
        apart=["date"],
        fixed=[*kind.fixed, "loop"],
    )


def read_calibration(
    book: Content, plan: Plan, artefact_id: str, kind: str, typed_day: str, loop: int = 0
) -> Filled:
    """Give the calibration form's initial values, and warnings."""
    if isinstance(book, Pdf):
        raise Refused(_("A PDF is not read here. Paste its table, or type the values."))
    if plan.loops:
        book, plan = of_one_loop(book, plan, loop), plan.within(loop)
    plan = _with_optional_fields(plan)
    narrowed = plan_of_artefact(plan, artefact_id)
    if isinstance(book, Dcc):
        return _from_dcc(book, narrowed)
    is_own_form = plan_in_form(book) is not None
    if not (is_own_form or plan.reports_errors):
        return _from_named_rows(book, plan, artefact_id, kind, typed_day)
    reading = read_form(book, plan if is_own_form else narrowed)
    if reading.complete:
        day = reading.entry.calibration_date
        filled = PointGridForm.initial_cells(reading.entry.results) | ({"date": day} if day else {})
        return filled, [
            each for each in reading.warnings if "CMC" not in each
        ] + reading.assumptions
    is_a_form = is_own_form or (reading.entry.laboratory and not reading.needs_columns)
    # A plain table would be read without the notes under it, which raised the doubt.
    if is_a_form or any(
        each.key.startswith(("sign:", "k:", "hidden-", "struck:", "which-unit:", "condition:"))
        for each in reading.questions
    ):
        raise Refused([*reading.problems, *map(unanswered, reading.questions)], reading.questions)
    return _from_table(book, narrowed, kind, typed_day)
