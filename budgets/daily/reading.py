"""What a balance's or an instrument's export holds beside its figures."""

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from budgets.daily.particulars import MAX_NAME, Particulars, labels
from documents.dates import future_message, is_future
from documents.i18n import gettext as _
from documents.tables import Cell, CellReader, Column, Sheet, Table
from documents.tables.finding import Finder, Needed, tables_in
from documents.values import folded, is_left_out

SIDE_COLUMNS = [
    Column("date", ("date", "date time", "date/time", "timestamp", "measured on", "start time")),
    Column("analyst", ("analyst", "operator", "user", "user name", "technician")),
    Column("balance", ("balance id", "balance name", "balance serial number")),
    Column("unit", ("unit", "units")),
]
_WORDS = {"sample", "capsule_id", "kind", "name", "run", "left_out"}
_WORDS |= {column.role for column in SIDE_COLUMNS}
_TIME = re.compile(r"[ T,]+\d{1,2}:\d\d.*")


def side_labels() -> dict[str, str]:
    return labels() | {"unit": _("Unit of the masses")}


def finder(*layouts: Needed) -> Finder:
    """Look for the usual columns, and then for those of each other layout."""

    def find(
        sheets: Sequence[Sheet], columns: Sequence[Column], needed: Needed
    ) -> list[list[Table]]:
        found = next(filter(None, (tables_in(sheets, columns, n) for n in (needed, *layouts))), [])
        side = {column.role for column in SIDE_COLUMNS}
        for table in (table for tables in found for table in tables):
            # An export may give a date or a unit beside every weighing.
            table.problems = [each for each in table.problems if each.key not in side]
        return found

    return find


def as_measured(x: Decimal) -> Decimal:
    """Drop the noise from a figure that a program wrote out with all its binary digits.

    >>> as_measured(Decimal("9.900000000000002")), as_measured(Decimal("9.9000"))
    (Decimal('9.9'), Decimal('9.9000'))
    """
    if len(x.as_tuple().digits) < 15:
        return x
    short = Decimal(f"{float(x):.9g}")
    return short if abs(x - short) <= abs(x) * Decimal("1e-11") else x


def unit_cell(
    table: Table, line: int, role: str, known: Collection[str], any_shared: bool = True
) -> Cell | None:
    """Find a figure's unit in the cell beside it, or in the table's only unit column.

    Unless `any_shared`, that column counts only with a `known` unit, as it may be another figure's.
    """
    shared, headers = table.cell(line, "unit"), table.sheet.rows.get(table.header_row, {})
    units = {n for n, each in headers.items() if folded(each.text) in ("unit", "units")}
    units |= {shared.column} - {0}
    figures = {h.cell.column for name, h in table.headings.items() if name not in _WORDS}
    stand_before = len(units) > 1 and not {n - 1 for n in units} <= figures
    stand_before &= {n + 1 for n in units} <= figures
    column = table.headings[role].cell.column + (-1 if stand_before else 1)
    beside = table.sheet.at(line, column)
    if column in units or (beside.text in known and not table.header_over(column).text):
        return beside if beside.text else None
    counts = len(units) == 1 and shared.text and (any_shared or shared.text in known)
    return shared if counts else None


def unread(table: Table, units: Iterable[Cell]) -> list[str]:
    """Name what was not read, apart from the columns that gave these units."""
    cells = [each for cell in units for each in (cell, table.header_over(cell.column))]
    read = {cell.address for cell in cells}
    return [str(each) for each in table.unread(table.rows) if each.cell not in read]


def particulars_in(tables: Sequence[Table], warnings: list[str]) -> Particulars:
    """Take the first date, and every analyst and balance that is named."""

    def cells(role: str) -> list[Cell]:
        found = (table.cell(line, role) for table in tables for line in table.rows)
        return [cell for cell in found if not is_left_out(cell.text)]

    def names(role: str) -> str:
        return ", ".join(dict.fromkeys(" ".join(c.text.split()) for c in cells(role)))[:MAX_NAME]

    reader = CellReader(tables[0].sheet)
    dates = [Cell(c.row, c.column, _TIME.sub("", c.text[:100]), c.kind) for c in cells("date")]
    reader.learn_from(dates=dates)
    days = {day for cell in dates if (day := reader.day(cell))}
    causes = [each.message for each in reader.problems] + [q.message for q in reader.questions]
    if causes := causes + [future_message(day) for day in days if is_future(day)]:
        warnings.append(_("The date was not taken from the file: check it.") + f" {causes[0]}")
        days = set()
    elif len(days) > 1:
        message = _("The file's dates run from %(first)s to %(last)s.")
        warnings.append(message % {"first": min(days), "last": max(days)})
    return Particulars(min(days, default=None), names("analyst"), names("balance"))
