"""Read values with their uncertainties, points and dates from the rows of one table."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from documents.dates import future_message, is_future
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
    may_be_summary,
    position_of,
    refusal_of_unseen,
    settle_coverage,
    settle_signs,
    unit_of_note,
)
from documents.tables.coverage import PROBABILITY_COLUMN, probability_at
from documents.values import (
    folded,
    is_left_out,
    quoted,
    same_unit,
    unit_in,
)
from ilc.results import relative
from ilc.results.censoring import limit_in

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
    PROBABILITY_COLUMN,
    Column("date", ("date", "calibration date", "date of calibration", "measurement date")),
    Column("unit", ("unit", "units")),
]


def unanswered(question: Question) -> Problem:
    """Say how to settle a question in the file, where it cannot be asked."""
    if question.key.startswith(("hidden-", "struck:")):
        return refusal_of_unseen(question)
    advice = {
        "date": _("Write it as year-month-day."),
        "dates": _("Write the dates as year-month-day."),
        "number": _("Write it plainly, without a thousands separator or with one more decimal."),
        "format": _("Give the cell a plain format, and type the number as it is meant."),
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
        may_be_relative: bool = False,
    ) -> None:
        """`may_be_relative` takes an uncertainty in per cent as a share of its value."""
        sought = [*columns, *relative.COLUMNS] if may_be_relative else columns
        self.parts = find_table(book, sought, needed, answers)
        self.may_be_relative = may_be_relative
        for table in self.parts:
            relative.adopt_relative_column(table)
        self.reader = CellReader(self.parts[0].sheet, answers)
        self.k_is_assumed = False
        self._future_days: set[date] = set()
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
            numbers=(limit_in(table.cell(row, r))[1] for table, row in self.rows for r in numeric),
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
        self._percent_is_unit: dict[int, bool] = {}
        self._told: set[tuple[str, str]] = set()
        self._names_measurands = self._are_points_shared()
        for table in self.parts:
            self._settle(table, titles)
            self._check_header(table)

    def _are_points_shared(self) -> bool:
        """Tell whether some point has several measurands, which must then be named with it."""
        pairs = {
            (t.cell(r, "point").text, folded(t.cell(r, "measurand").text)) for t, r in self.rows
        }
        pairs = {pair for pair in pairs if pair[1]}
        return len(pairs) > len({point for point, _measurand in pairs})

    def _point_name(self, table: Table, row: int) -> str:
        point = self.name(table, row, "point", _("The point is missing."))
        if "point" in table.headings and not self._names_measurands:
            return point
        measurand = self.name(table, row, "measurand", _("The measurand is missing."))
        return ", ".join(filter(None, [measurand, point]))

    def _settle(self, table: Table, titles: list[Cell]) -> None:
        reader, role, headings = self.reader, value_role(table), table.headings
        rows = [row for row in table.rows if not is_left_out(table.cell(row, role).text)]
        self._signs[table.header_row] = settle_signs(reader, table, rows, titles, ("value", role))
        coverage = Coverage(None)
        if heading := headings.get("U") or headings.get("u"):
            is_standard, alone = "U" not in headings, not headings.keys() & {"lab", "code", "row"}
            coverage = settle_coverage(
                reader, table, rows, titles, heading, is_standard, one_laboratory=alone
            )
        self._coverage[table.header_row] = coverage
        units = (self.unit_of_value(table, row) for row in rows)
        self._percent_is_unit[table.header_row] = relative.may_be_absolute(table, role, units)

    def warn(self, cell: Cell, message: str) -> None:
        self.warnings.append(str(Problem(message, self.reader.sheet.name, cell.address)))

    def warn_once(self, cell: Cell, message: str) -> None:
        if (cell.address, message) not in self._told:
            self._told.add((cell.address, message))
            self.warn(cell, message)

    def doubt_name(self, cell: Cell) -> None:
        """Warn once of a laboratory whose name may be that of a statistic, such as "SD"."""
        if ("", cell.text) not in self._told and may_be_summary(cell.text):
            message = _("%(text)s was taken as a laboratory. If it is a summary, delete its row.")
            self.warn(cell, message % {"text": quoted(cell.text)})
        self._told.add(("", cell.text))

    def doubt_future(self, cell: Cell, day: date) -> None:
        """Warn once of each such date. A reader whose rows are stored refuses it instead."""
        if day not in self._future_days:
            self._future_days.add(day)
            self.warn(cell, future_message(day))

    def _day(self, cell: Cell) -> date | None:
        if (day := self.reader.day(cell, "date")) and is_future(day):
            self.doubt_future(cell, day)
        return day

    def _check_header(self, table: Table) -> None:
        self.reader.problems += table.problems
        self.warnings += map(str, table.unread(table.rows))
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

    def signs(self, table: Table) -> Signs:
        return self._signs[table.header_row]

    def _units_stated(self, table: Table, row: int, roles: Sequence[str]) -> list[Cell]:
        cells = [table.cell(row, "unit")]
        cells += [unit for r in roles if r in table.headings and (unit := table.headings[r].unit)]
        value = limit_in(table.cell(row, self.signs(table).role))[1]
        # A unit in a number's format cannot be a slip of the finger, as letters in a text can.
        if value.kind in ("number", "scaled") and (shown := unit_in(value.text)) != "%":
            cells.append(Cell(value.row, value.column, shown, "text"))
        return [cell for cell in cells if not is_left_out(cell.text)]

    def unit_of_value(self, table: Table, row: int) -> str:
        """Give the unit that is stated for the value itself, whatever its uncertainty says."""
        stated = self._units_stated(table, row, ("value", "correction"))
        return stated[0].text if stated else self._unit_in_title

    def _is_relative(self, table: Table, row: int) -> bool:
        role = "U" if "U" in table.headings else "u"
        if not self.may_be_relative or role not in table.headings:
            return False
        stated, header = relative.stated_for(table, row, role), table.headings[role].cell
        is_said, is_per_cent = relative.says_relative(stated), relative.is_per_cent(stated)
        is_relative = is_said or (is_per_cent and not self._percent_is_unit[table.header_row])
        if is_left_out(table.cell(row, role).text):
            return is_relative
        if is_said and not is_per_cent:
            message = _("Give a relative uncertainty in per cent, and say so: “U (% rel.)”.")
            self.reader.refuse(header, message, role)
        elif is_per_cent and not is_said and (is_relative or not self.unit_of_value(table, row)):
            self.warn_once(header, relative.taken_as(is_relative))
        elif not is_per_cent and relative.is_share(stated) and not self.unit_of_value(table, row):
            message = _("This was taken as the unit of the values too, and not as a share of them.")
            self.warn_once(header, message)
        if is_relative and role == "U" and "u" in table.headings:
            message = _("A relative U is not read beside u. Keep one of the two columns.")
            self.reader.refuse(header, message, role)
        return is_relative

    def _unit(self, table: Table, row: int, is_relative: bool) -> str:
        roles = ("value", "correction") if is_relative else ("value", "correction", "U", "u")
        stated = self._units_stated(table, row, roles)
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

    def measurement(self, table: Table, row: int, may_be_limit: bool = False) -> dict[str, Any]:
        """Read what results and calibrations have in common."""
        signs = self.signs(table)
        is_relative = self._is_relative(table, row)
        unit, role = self._unit(table, row, is_relative), signs.role
        cell = table.cell(row, role)
        value = self.reader.number(limit_in(cell)[1] if may_be_limit else cell, unit, "value")
        U, k = self._uncertainty(table, row, "%" if is_relative else unit)
        percent = U if is_relative else None
        if percent and value is not None:
            U = relative.share_of(value, percent)
            if not U or limit_in(cell)[0]:
                message = _("A relative uncertainty has no meaning for this value.")
                self.reader.refuse(cell, message, "value")
        cells = {each: table.cell(row, each).address for each in table.headings}
        return {
            "point": self._point_name(table, row),
            "point_unit": table.unit("point"),
            "value": value and signs.error(row, value),
            "U": U,
            "U_percent": percent,
            "k": k,
            "coverage": probability_at(self.reader, table, row),
            "day": self._day(table.cell(row, "date")),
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


def value_role(table: Table) -> str:
    return "value" if "value" in table.headings else "correction"
