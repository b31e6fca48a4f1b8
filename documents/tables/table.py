"""A table that was found on a sheet: its headers by role, and its rows."""

from collections.abc import Collection, Sequence

from msgspec import Struct

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables.book import Cell, Sheet
from documents.tables.summaries import is_statistic
from documents.tables.tiers import TIERS
from documents.values import is_left_out, quoted


class Heading(Struct):
    cell: Cell
    unit: Cell | None = None  # the stated unit alone, at the place where it was stated
    k: Cell | None = None
    probability: Cell | None = None
    sense: tuple[str, Cell] | None = None  # "error" or "correction", and the cell that says so
    is_fallback: bool = False  # so that it gives way to another header with its role
    is_ambiguous: bool = False  # between error and correction, or between u and U


class Table(Struct):
    sheet: Sheet
    header_row: int
    headings: dict[str, Heading] = {}  # by role
    rows: list[int] = []  # the filled rows under the header and its units
    problems: list[Problem] = []
    remarks: list[Problem] = []  # on what was set aside in finding the table

    def cell(self, row: int, role: str) -> Cell:
        """Give a row's cell for a role: an empty one if the table has no such column."""
        if role not in self.headings:
            return Cell(row, 0)
        cell = self.sheet.at(row, self.headings[role].cell.column)
        return cell if cell.row > self.header_row else Cell(row, cell.column)

    def unit(self, role: str) -> str:
        heading = self.headings.get(role)
        return heading.unit.text if heading and heading.unit else ""

    def columns_read(self) -> Collection[int]:
        return {heading.cell.column for heading in self.headings.values()}

    def header_over(self, column: int) -> Cell:
        """Give a column's header, which in a header of several tiers may stand higher up."""
        row = self.header_row
        while row > self.header_row - TIERS and row in self.sheet.rows:
            if column in self.sheet.rows[row]:
                return self.sheet.rows[row][column]
            row -= 1
        return Cell(self.header_row, column)

    def unread(self, rows: Sequence[int]) -> list[Problem]:
        """Name what is not read: filled columns of these rows that have no role, and summaries."""
        read, firsts = self.columns_read(), dict[int, Cell]()
        for row in rows:
            line = self.sheet.rows.get(row, {})
            for column in line.keys() - read - firsts.keys():
                # A note across the table is in no column, and signs are settled elsewhere.
                if len(line) > 1 and not is_left_out(line[column].text.lstrip("+±")):
                    firsts[column] = line[column]
        found = []
        for column, first in sorted(firsts.items()):
            header = self.header_over(column)
            if is_statistic(header.text):
                message = _("The column %(header)s was not read, since it holds a statistic.")
                message %= {"header": quoted(header.text)}
            elif header.text:
                message = _("The column %(header)s was not read.") % {"header": quoted(header.text)}
            else:
                message = _("%(text)s is in a column without a header, which was not read.")
                message %= {"text": quoted(first.text)}
            found.append(
                Problem(message, self.sheet.name, (header if header.text else first).address)
            )
        return found + self.remarks

    unread_columns = unread
