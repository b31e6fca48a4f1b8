"""The table of a form, row by row."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import (
    USUAL_K,
    Cell,
    CellReader,
    Coverage,
    Signs,
    Table,
    number_in,
    settle_coverage,
    settle_signs,
)
from documents.tables.coverage import probability_at
from documents.values import is_left_out, quoted, same_unit, starts_with_number
from ilc.core.plan import Plan, PlannedPoint
from ilc.results.entry import ReportedResult
from ilc.results.reporting_form import wording
from ilc.results.reporting_form.fields import mentions_cmc
from ilc.results.reporting_form.notes import against_reference_column, wrong_unit
from ilc.results.reporting_form.points import PointMatcher

_NUMERIC = [column.role for column in wording.COLUMNS if column.numeric]


def _role_in_use(table: Table, usual: str, other: str) -> str:
    """Choose between two columns that say the same, where a form offers both."""
    if usual not in table.headings:
        return other
    filled = [
        role for role in (usual, other) if any(_has_value(table.cell(r, role)) for r in table.rows)
    ]
    return filled[0] if filled else usual


def _has_value(cell: Cell) -> bool:
    return starts_with_number(cell.text) or cell.kind in ("error", "uncalculated")


def result_rows(table: Table) -> Iterator[tuple[int, list[str]]]:
    """Tell the rows of points from notes and labelled fields, giving each with its subheadings."""
    above = list(table.sheet.rows.get(table.header_row - 1, {}).values())
    subheadings = [above[0].text] if len(above) == 1 else []
    in_footer = after_row = False
    for row in table.rows:
        line = table.sheet.rows[row]
        nominal = table.cell(row, "nominal")
        stated = [table.cell(row, role) for role in ("error", "correction", "U", "u")]
        numbers, first = sum(map(_has_value, stated)), next(iter(line.values()))
        if wording.field_of(first.text.partition(":")[0]) or mentions_cmc(first.text):
            is_result = _has_value(nominal) and numbers >= 2
            in_footer = in_footer or not is_result
        elif in_footer:
            is_result = _has_value(nominal) and numbers > 0
        else:
            is_result = _has_value(nominal) or numbers > 0
        # Under a row of merged cells, the same values show again.
        repeats = all(cell.row < row for cell in [nominal, *stated] if cell.text)
        if is_result and not repeats:
            after_row = True
            yield row, subheadings
        elif not is_result and len(line) == 1:
            subheadings = [first.text] + ([] if after_row else subheadings[:3])
            after_row = False


class _Meaning(NamedTuple):
    signs: Signs
    U_role: str  # of the column that is read
    is_standard: bool
    coverage: Coverage


class ResultsReader:
    def __init__(
        self,
        plan: Plan,
        reader: CellReader,
        k_for_all: Cell | None,
        notes: list[Cell],
        is_remembered: Callable[[Cell], bool],
    ) -> None:
        self.reader, self.notes, self.is_remembered = reader, notes, is_remembered
        self.matcher = PointMatcher(plan, reader)
        self.k_for_all = k_for_all
        self.results: dict[str, ReportedResult] = {}
        self.seen: dict[str, Cell] = {}  # the points that have a row, even a faulty one
        self.used: dict[str, str] = {}
        self.unpadded: set[str] = set()
        self.warnings: list[str] = []
        self.read_as: dict[str, str] = {}  # header's address → its role, after any question
        self.corrections = self.k_is_assumed = False
        self.all_placed = True

    def read(self, table: Table, rows: list[tuple[int, list[str]]]) -> None:
        value_role = _role_in_use(table, "error", "correction")
        U_role = _role_in_use(table, "U", "u")
        self.reader.learn_from(table.cell(row, role) for row, _above in rows for role in _NUMERIC)
        self.used |= {
            table.cell(r, role).address: role for r, _a in rows for role in table.headings
        }
        filled = {
            r: above for r, above in rows if not self._is_left_out(table, r, value_role, U_role)
        }
        meaning, errors = self._meaning(table, list(filled), value_role, U_role), {}
        for row, subheadings in filled.items():
            point = self._point(table, row, subheadings)
            result = self._result(table, row, point, meaning)
            if point and result:
                self.results[point.id], errors[row] = result, float(result.value)
        if meaning.signs.are_corrections:
            self.corrections = True
            message = _("Corrections were turned into errors by changing their sign.")
            self._warn(table, meaning.signs.role, message)
        if meaning.is_standard:
            message = _("Standard uncertainties were multiplied by k, which is 2 unless stated.")
            self._warn(table, U_role, message)
        self.warnings += map(str, against_reference_column(table, errors))
        self.warnings += map(str, table.unread([row for row, _above in rows]))
        if U_role == "U" and any(_has_value(table.cell(row, "u")) for row in filled):
            self._warn(table, "u", _("This column was not read, since U is given too."))

    def _meaning(self, table: Table, rows: list[int], value_role: str, U_role: str) -> _Meaning:
        reader, headings = self.reader, table.headings
        doubt = self._remembered(headings[value_role].cell)
        signs = settle_signs(reader, table, rows, self.notes, ("error", value_role), doubt)
        is_standard = self._is_standard(table, U_role)
        role = "u" if is_standard else "U"
        heading = headings[U_role]
        coverage = settle_coverage(
            reader, table, rows, self.notes, heading, is_standard, self.k_for_all
        )
        self.read_as[heading.cell.address] = role
        self.read_as[headings[signs.role].cell.address] = (
            "correction" if signs.are_corrections else "error"
        )
        return _Meaning(signs, U_role, is_standard, coverage)

    def _remembered(self, header: Cell) -> str:
        doubt = _("Laboratories use this header in different ways.")
        return doubt if self.is_remembered(header) else ""

    def _is_standard(self, table: Table, role: str) -> bool:
        heading = table.headings[role]
        doubt = self._remembered(heading.cell)
        if role == "u" and heading.k and number_in(heading.k) != 1:
            doubt = _("A standard uncertainty has no coverage factor.")
        if doubt:
            message = _("What does the column %(header)s hold?")
            message = f"{doubt} {message % {'header': quoted(heading.cell.text)}}"
            choices = [
                ("U", _("Expanded uncertainties U, which already include k")),
                ("u", _("Standard uncertainties u, to be multiplied by k")),
            ]
            role = self.reader.ask("uncertainty", heading.cell, message, choices) or role
        return role == "u"

    def _warn(self, table: Table, role: str, message: str) -> None:
        cell = table.headings[role].cell
        self.warnings.append(str(Problem(message, table.sheet.name, cell.address)))

    def _is_left_out(self, table: Table, row: int, value_role: str, U_role: str) -> bool:
        if not all(is_left_out(table.cell(row, r).text) for r in ("error", "correction", "U", "u")):
            # One uncertainty merged over all points also stands beside those that were skipped.
            shared = table.cell(row, U_role).row != row
            if not (shared and is_left_out(table.cell(row, value_role).text)):
                return False
        # A mean with an empty error is more likely unfinished than left out.
        return bool(table.cell(row, value_role).text) or not _has_value(table.cell(row, "mean"))

    def _point(self, table: Table, row: int, subheadings: list[str]) -> PlannedPoint | None:
        cell = table.cell(row, "nominal")
        point = None
        if cell.text:
            point = self.matcher.match(table, row, subheadings)
        else:
            self.reader.refuse(cell, _("This result has no nominal value."), "nominal")
        if point and point.id in self.seen:
            message = _("The point %(point)s is reported twice, here and in %(cell)s.")
            names = {"point": self.matcher.names[point.id], "cell": self.seen[point.id].address}
            self.reader.refuse(cell, message % names, "nominal")
            point = None
        if point:
            self.seen[point.id] = cell
        self.all_placed = self.all_placed and point is not None
        return point

    def _unit(self, statements: list[Cell | None], planned: str, of_difference: bool) -> str:
        """Check what the form says of a unit. Where the plan has none, the form's first holds."""
        stated = [cell for cell in statements if cell and not is_left_out(cell.text)]
        unit = planned or (stated[0].text if stated else "")
        for cell in stated:
            kelvin = of_difference and any(
                same_unit(cell.text, a) and same_unit(unit, b)
                for a, b in [("K", "°C"), ("°C", "K")]
            )
            if not (same_unit(cell.text, unit) or kelvin):
                self.reader.problems.append(wrong_unit(cell, cell.text, unit, self.reader.sheet))
        return unit

    def _units(self, table: Table, row: int, point: PlannedPoint | None) -> tuple[str, str]:
        """Give the units of the mean and of the error."""
        said = {role: heading.unit for role, heading in table.headings.items()}
        nominal = table.cell(row, "nominal")
        suffix = Cell(nominal.row, nominal.column, self.matcher.split(nominal)[0])
        of_value = [said.get("nominal"), said.get("mean"), suffix]
        of_error = [said.get(role) for role in ("error", "correction", "U", "u")]
        of_error.append(table.cell(row, "error_unit"))
        # A lone column of units speaks for every number that has no unit of its own.
        column = table.cell(row, "unit")
        speaks_for_errors = not any(cell and cell.text for cell in of_error)
        if speaks_for_errors:
            of_error.append(column)
        if not (speaks_for_errors and any(cell and cell.text for cell in of_value)):
            of_value.append(column)
        if point is None:
            # The row is reported already; its numbers are checked as far as they can be.
            first = [
                next((c.text for c in cells if c and c.text), "") for cells in (of_value, of_error)
            ]
            return first[0], first[1] or next(iter(sorted(self.matcher.units)), "")
        return (
            self._unit(of_value, point.unit, of_difference=False),
            self._unit(of_error, point.error_unit or point.unit, of_difference=True),
        )

    def _k(self, table: Table, row: int, coverage: Coverage) -> Decimal | None:
        cell = table.cell(row, "k")
        if not (is_left_out(cell.text) or coverage.overrules_rows):
            return self.reader.coverage_factor(cell)
        self.k_is_assumed = self.k_is_assumed or coverage.k is None
        return coverage.k or USUAL_K

    def _result(
        self, table: Table, row: int, point: PlannedPoint | None, meaning: _Meaning
    ) -> ReportedResult | None:
        reader, value_role, U_role = self.reader, meaning.signs.role, meaning.U_role
        unit, error_unit = self._units(table, row, point)
        value_cell, U_cell, mean_cell = (table.cell(row, r) for r in (value_role, U_role, "mean"))
        mean = None if is_left_out(mean_cell.text) else reader.number(mean_cell, unit, "mean")
        value = U = None
        if is_left_out(value_cell.text):
            message = _("The result is missing. To leave the point out, clear the rest of its row.")
            reader.refuse(value_cell, message, value_role)
        elif value_cell.text.startswith(("±", "+/-", "+-")):
            reader.refuse(value_cell, _("A result has one sign, not ±."), value_role)
        else:
            value = reader.number(value_cell, error_unit, value_role)
        if is_left_out(U_cell.text):
            reader.refuse(U_cell, _("The uncertainty is missing."), U_role)
        else:
            U = reader.positive(U_cell, error_unit, U_role)
        k = self._k(table, row, meaning.coverage)
        if point is None or value is None or U is None or k is None:
            return None
        # A spreadsheet keeps a typed 0.50 as 0.5, unless the cell has a format with two decimals.
        is_value_shorter = int(value.as_tuple().exponent) > int(U.as_tuple().exponent)
        if (value_cell if is_value_shorter else U_cell).kind == "number":
            self.unpadded.add(point.id)
        return ReportedResult(
            point=point.id,
            value=meaning.signs.error(row, value),
            U=U * k if meaning.is_standard else U,
            k=k,
            coverage=probability_at(reader, table, row),
            mean=mean,
            sensor=table.cell(row, "sensor").text,
        )
