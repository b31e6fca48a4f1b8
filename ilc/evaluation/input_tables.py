"""Read a round's results and its reference calibrations, each from one table."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Generic, TypeVar

from msgspec import Struct

from documents.i18n import gettext as _
from documents.problems import Problem, Question, Refused
from documents.tables import (
    USUAL_K,
    Book,
    Cell,
    CellReader,
    Column,
    Coverage,
    Signs,
    Table,
    find_table,
    position_of,
    settle_coverage,
    settle_signs,
    tables_on,
    unit_of_note,
)
from documents.values import (
    BadValue,
    is_left_out,
    parse_tick,
    parse_typed_number,
    quoted,
    same_unit,
)

MEASUREMENT_COLUMNS = [
    Column(
        "point",
        ("point", "nominal", "nominal value", "calibration point", "measurement point", "level"),
    ),
    Column("value", ("value", "error", "stated error", "result", "reference value"), numeric=True),
    Column("correction", ("correction",), numeric=True),
    Column(
        "U",
        (
            "expanded uncertainty",
            "uncertainty",
            "measurement uncertainty",
            "expanded uncertainty U",
        ),
        symbols=("U", "U95", "U_ref"),
        numeric=True,
    ),
    Column(
        "u",
        ("standard uncertainty", "standard uncertainty u", "uncertainty (standard)"),
        ("u", "u_ref"),
        numeric=True,
    ),
    Column("k", ("k", "coverage factor", "coverage factor k", "k factor"), numeric=True),
    Column("date", ("date", "calibration date", "date of calibration", "measurement date")),
    Column("unit", ("unit", "units")),
]
_RESULTS = [
    Column(
        "lab", ("lab", "laboratory", "code", "lab code", "laboratory code", "lab ID", "participant")
    ),
    Column("include", ("include", "included")),
    *MEASUREMENT_COLUMNS,
]
_REFERENCE = [
    Column(
        "U_transport",
        (),
        ("U_transport", "U_TRANSPORT", "U_Transport", "U transport"),
        numeric=True,
    ),
    Column(
        "u_transport",
        (),
        ("u_transport", "u_TRANSPORT", "u_Transport", "u transport"),
        numeric=True,
    ),
    *MEASUREMENT_COLUMNS,
]


class _Row(Struct, frozen=True, kw_only=True):
    point: str  # as written; empty where the table has one point only
    value: Decimal  # always the error
    k: Decimal
    day: date | None
    unit: str  # of the value and U, where the table states it
    sheet: str
    cells: dict[str, str]  # each column's cell, by role

    def problem(self, role: str, message: str) -> Problem:
        return Problem(message, self.sheet, self.cells.get(role, self.cells["value"]), role)


class ResultRow(_Row, frozen=True, kw_only=True):
    lab: str
    U: Decimal | None
    include: bool  # in a consensus value


class ReferenceRow(_Row, frozen=True, kw_only=True):
    U: Decimal
    U_transport: Decimal | None  # expanded, k = 2


RowType = TypeVar("RowType", ResultRow, ReferenceRow)


class Rows(Struct, Generic[RowType]):
    rows: list[RowType]
    warnings: list[str]


def point_key(point: str) -> Decimal | str:
    """Make "10", "10.0" and "10,0" the same point, and likewise "Low" and "low"."""
    try:
        return parse_typed_number(point)
    except BadValue:
        return " ".join(point.casefold().split())


def unanswered(question: Question) -> Problem:
    """Say how to settle a question in the file, where it cannot be asked."""
    advice = {
        "date": _("Write it as year-month-day."),
        "dates": _("Write the dates as year-month-day."),
        "number": _("Write it plainly, without a thousands separator or with one more decimal."),
        "sign": _("Head it “error” or “correction”, and remove what says otherwise."),
        "column": _("Remove the other."),
        "minus": _("Write each sign with its number."),
        "k": _("State k in every row of a column “k”, and nowhere else."),
    }.get(question.key.partition(":")[0], "")
    message = f"{question.message} {advice}".strip()
    return Problem(message, question.sheet, question.cell, question.key)


class MeasurementReader:
    def __init__(
        self,
        book: Book,
        columns: list[Column],
        needed: Sequence[str | tuple[str, ...]],
        answers: Mapping[str, str] | None = None,
    ) -> None:
        self.parts = find_table(book, columns, needed)
        self.reader = CellReader(self.parts[0].sheet, answers)
        self.k_is_assumed = False
        self.warnings = list(book.warnings)
        self.rows = [
            (table, row)
            for table in self.parts
            for row in table.rows
            if any(
                table.cell(row, role).row == row and table.cell(row, role).text
                for role in table.headings
            )
        ]
        numeric = [column.role for column in columns if column.numeric]
        self.reader.learn_from(
            numbers=(table.cell(row, role) for table, row in self.rows for role in numeric),
            dates=(table.cell(row, "date") for table, row in self.rows),
        )
        self.reader.settle_date_order(table.cell(row, "date") for table, row in self.rows)
        # Both are kept by the row of each part's header.
        self._signs: dict[int, Signs] = {}
        self._coverage: dict[int, Coverage] = {}
        sheet, top = self.reader.sheet, self.parts[0].header_row
        above = [c for row in list(sheet.rows)[:50] if row < top for c in sheet.rows[row].values()]
        titles = [Cell(cell.row, cell.column, cell.text[:1000]) for cell in above[:50]]
        self._unit_in_title = next(filter(None, (unit_of_note(cell.text) for cell in titles)), "")
        for table in self.parts:
            self._settle(table, titles)
            self._check_header(table)

    def _settle(self, table: Table, titles: list[Cell]) -> None:
        reader, role, headings = self.reader, _value_role(table), table.headings
        rows = [row for row in table.rows if not is_left_out(table.cell(row, role).text)]
        self._signs[table.header_row] = settle_signs(reader, table, rows, titles, ("value", role))
        coverage = Coverage(None)
        if heading := headings.get("U") or headings.get("u"):
            is_standard, alone = "U" not in headings, not headings.keys() & {"lab", "code"}
            coverage = settle_coverage(
                reader, table, rows, titles, heading, is_standard, one_laboratory=alone
            )
        self._coverage[table.header_row] = coverage

    def warn(self, cell: Cell, message: str) -> None:
        self.warnings.append(str(Problem(message, self.reader.sheet.name, cell.address)))

    def _check_header(self, table: Table) -> None:
        self.reader.problems += table.problems
        self.warnings += map(str, table.unread_columns(table.rows))
        roles = table.headings
        if (signs := self._signs[table.header_row]).are_corrections:
            self.warn(
                roles[signs.role].cell,
                _("Corrections were turned into errors by changing their sign."),
            )
        if "u" in roles and "k" in roles and "U" not in roles:
            message = _("A small u is a standard uncertainty, so it was multiplied by k to give U.")
            self.warn(roles["u"].cell, message)

    def name(self, table: Table, row: int, role: str, message: str) -> str:
        cell = table.cell(row, role)
        if role in table.headings and not self.reader.is_faulty(cell, role) and not cell.text:
            self.reader.refuse(cell, message, role)
        if len(cell.text) > 200:
            self.reader.refuse(cell, _("A name may have at most 200 characters."), role)
        return " ".join(cell.text[:200].split())

    def _unit(self, table: Table, row: int) -> str:
        headings = [
            table.headings[r] for r in ("value", "correction", "U", "u") if r in table.headings
        ]
        cells = [table.cell(row, "unit"), *(heading.unit for heading in headings)]
        stated = [cell for cell in cells if cell and not is_left_out(cell.text)]
        for cell in stated[1:]:
            if not same_unit(cell.text, stated[0].text):
                message = _("This says %(unit)s, but %(cell)s says %(other)s. Use one unit.")
                names = {
                    "unit": quoted(cell.text),
                    "cell": stated[0].address,
                    "other": quoted(stated[0].text),
                }
                self.reader.refuse(cell, message % names, "unit")
        return stated[0].text if stated else self._unit_in_title

    def optional(self, table: Table, row: int, role: str, unit: str) -> Decimal | None:
        cell = table.cell(row, role)
        return None if is_left_out(cell.text) else self.reader.positive(cell, unit, role)

    def _uncertainty(self, table: Table, row: int, unit: str) -> tuple[Decimal | None, Decimal]:
        U, u = self.optional(table, row, "U", unit), self.optional(table, row, "u", unit)
        cell, coverage = table.cell(row, "k"), self._coverage[table.header_row]
        k = coverage.k
        if not (is_left_out(cell.text) or coverage.overrules_rows):
            k = self.reader.coverage_factor(cell)
        if U and u and not k:
            if not 1 <= U / u <= 20:
                self.reader.refuse(
                    table.cell(row, "u"), _("U must be between 1 and 20 times u."), "u"
                )
            return U, U / u
        self.k_is_assumed = self.k_is_assumed or not k
        k = k or USUAL_K
        return U or (u and u * k), k

    def measurement(self, table: Table, row: int) -> dict[str, Any]:
        """Read what results and calibrations have in common."""
        signs = self._signs[table.header_row]
        unit, role = self._unit(table, row), signs.role
        value = self.reader.number(table.cell(row, role), unit, "value")
        U, k = self._uncertainty(table, row, unit)
        cells = {each: table.cell(row, each).address for each in table.headings}
        return {
            "point": self.name(table, row, "point", _("The point is missing.")),
            "value": value and signs.error(row, value),
            "U": U,
            "k": k,
            "day": self.reader.day(table.cell(row, "date"), "date"),
            "unit": unit,
            "sheet": table.sheet.name,
            "cells": cells | {"value": cells[role]},
        }

    def raise_problems(self) -> None:
        questions = list({each.key: each for each in self.reader.questions}.values())
        problems = self.reader.problems + list(map(unanswered, questions))
        if problems:
            ordered = sorted(dict.fromkeys(problems), key=lambda each: position_of(each.cell))
            raise Refused(ordered, questions)

    def finish(self, rows: list[RowType]) -> Rows[RowType]:
        self.raise_problems()
        if not rows:
            raise Refused(_("The table has no values."))
        return Rows(rows, self.warnings)


def _value_role(table: Table) -> str:
    return "value" if "value" in table.headings else "correction"


def _is_blank(table: Table, row: int, *roles: str) -> bool:
    return all(is_left_out(table.cell(row, role).text) for role in roles)


def _included(reader: CellReader, cell: Cell) -> bool:
    try:
        return not cell.text or parse_tick(cell.text)
    except BadValue as error:
        reader.refuse(cell, str(error), "include")
        return True


def read_results(book: Book) -> Rows[ResultRow]:
    """Read `lab`, `value` and optionally `point`, `U`, `k`, `u`, `date` and `include`.

    Raises Refused with every problem.
    """
    source = MeasurementReader(book, _RESULTS, ["lab", ("value", "correction")])
    rows: dict[tuple[str, Decimal | str], ResultRow] = {}
    for table, row in source.rows:
        if _is_blank(table, row, "value", "correction", "U", "u"):
            source.warn(
                table.cell(row, _value_role(table)), _("This row has no result and was left out.")
            )
            continue
        result = ResultRow(
            lab=source.name(table, row, "lab", _("The laboratory is missing.")),
            include=_included(source.reader, table.cell(row, "include")),
            **source.measurement(table, row),
        )
        first = rows.setdefault((result.lab, point_key(result.point)), result)
        if first is not result and result.lab:
            message = _("Laboratory %(lab)s has a result for this point already, in %(cell)s.")
            message %= {"lab": quoted(result.lab), "cell": first.cells["value"]}
            source.reader.problems.append(result.problem("lab", message))
    return source.finish(list(rows.values()))


def read_reference(book: Book, answers: Mapping[str, str] | None = None) -> Rows[ReferenceRow]:
    """Read `value`, `U` or `u`, and optionally `point`, `date`, `k` and `U_transport`.

    Raises Refused with every problem.
    """
    source = MeasurementReader(
        _without_results(book), _REFERENCE, [("value", "correction"), ("U", "u")], answers
    )
    rows = []
    for table, row in source.rows:
        if _is_blank(table, row, "value", "correction", "U", "u"):
            source.warn(
                table.cell(row, _value_role(table)), _("This row has no value and was left out.")
            )
            continue
        if _is_blank(table, row, "U", "u"):
            role = "U" if "U" in table.headings else "u"
            source.reader.refuse(table.cell(row, role), _("The uncertainty is missing."), role)
        measured = source.measurement(table, row)
        rows.append(
            ReferenceRow(
                U_transport=_transport(source.reader, table, row, measured["unit"]), **measured
            )
        )
    return source.finish(rows)


def _transport(reader: CellReader, table: Table, row: int, unit: str) -> Decimal | None:
    for role, k in [("U_transport", 1), ("u_transport", 2)]:
        cell = table.cell(row, role)
        if not is_left_out(cell.text):
            number = reader.number(cell, unit, role)
            if number and number < 0:
                reader.refuse(cell, _("An uncertainty cannot be negative."), role)
            return number and k * number
    return None


def _without_results(book: Book) -> Book:
    """Set aside the results, where one workbook holds both tables."""
    others = [sheet for sheet in book.sheets if not tables_on(sheet, _RESULTS, ["lab", "value"])]
    holds_both = any(tables_on(sheet, _REFERENCE, ["value", ("U", "u")]) for sheet in others)
    return Book(others, warnings=book.warnings) if holds_both else book
