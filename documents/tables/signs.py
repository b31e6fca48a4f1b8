"""Settle the sign of a table's values: errors or corrections, and signs that stand apart."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from msgspec import Struct

from documents.i18n import gettext as _
from documents.tables.book import Cell
from documents.tables.cells import CellReader
from documents.tables.phrases import sense_of_note
from documents.tables.table import Table
from documents.values import BadValue, folded, parse_typed_number, quoted, unit_in

_MINUS = {"-", "−", "–"}
_SIGN_HEADERS = {"sign", "vorzeichen", "tecken", "signe", "signo"}


class Signs(Struct, frozen=True):
    role: str  # of the column that is read
    are_corrections: bool
    negative_rows: frozenset[int]  # by a minus in a column of its own

    def error(self, row: int, value: Decimal) -> Decimal:
        if value > 0 and row in self.negative_rows:
            value = value.copy_negate()
        return value.copy_negate() if value and self.are_corrections else value


def number_in(cell: Cell) -> Decimal | None:
    """Read a number for a cross-check. Its faults are reported elsewhere, if they matter."""
    with suppress(BadValue):
        return parse_typed_number(cell.text, unit_in(cell.text))
    return None


def _column_to_read(
    reader: CellReader, table: Table, rows: Sequence[int], error: str, role: str
) -> str:
    if error not in table.headings or "correction" not in table.headings:
        return role
    for row in rows:
        one, other = (number_in(table.cell(row, each)) for each in (error, "correction"))
        if one and other and (one > 0) == (other > 0):
            message = _(
                "The error and the correction have the same sign, but one must be the negative "
                "of the other. Which column is right?"
            )
            choices = [(r, table.headings[r].cell.text) for r in (error, "correction")]
            return reader.ask("column", table.cell(row, "correction"), message, choices) or role
    return role


def _doubt(table: Table, role: str, notes: Sequence[Cell]) -> str:
    heading = table.headings[role]
    opposite = "error" if role == "correction" else "correction"
    said = [heading.sense[1]] if heading.sense and heading.sense[0] == opposite else []
    said += [note for note in notes if sense_of_note(note.text) == opposite]
    if not said and (heading.sense or not heading.is_ambiguous):
        return ""
    if not said or said[0] == heading.cell:
        return _("This header can be taken in two ways.")
    message = _("Cell %(cell)s says %(text)s, which leaves the sign in doubt.")
    return message % {"cell": said[0].address, "text": quoted(said[0].text)}


def _negative_rows(reader: CellReader, table: Table, rows: Sequence[int], role: str) -> list[int]:
    read = {heading.cell.column for heading in table.headings.values()}
    minuses = (c for row in rows for c in table.sheet.rows[row].values() if c.text in _MINUS)
    for column in sorted({cell.column for cell in minuses} - read):
        cells = [table.sheet.at(row, column) for row in rows]
        texts, header = {c.text for c in cells}, table.sheet.at(table.header_row, column).text
        # Under any other header, dashes alone only say that there is nothing to note.
        beside = not folded(header) and column + 1 == table.headings[role].cell.column
        named = folded(header) in _SIGN_HEADERS
        if named or (texts <= {"", "+", *_MINUS} and (beside or "+" in texts)):
            negative = [cell for cell in cells if cell.text in _MINUS]
            message = _("This minus stands in a column of its own. Is it the sign of the result?")
            choices = [
                ("yes", _("Yes, results with a minus in this column are negative")),
                ("no", _("No, leave this column out")),
            ]
            if reader.ask("minus", negative[0], message, choices) == "yes":
                return [cell.row for cell in negative]
    return []


def settle_signs(
    reader: CellReader,
    table: Table,
    rows: Sequence[int],
    notes: Sequence[Cell],
    roles: tuple[str, str],
    doubt: str = "",
) -> Signs:
    """Ask wherever the sheet contradicts itself, or the caller has a `doubt` of its own.

    `roles` are that of the errors' column, and that of the column which would be read.
    """
    role = _column_to_read(reader, table, rows, *roles)
    sense = "correction" if role == "correction" else "error"
    # Beside a column of errors, a note on corrections is about the other column.
    has_both = roles[0] in table.headings and "correction" in table.headings
    if doubt := _doubt(table, role, [] if has_both else notes) or doubt:
        choices = [
            ("error", _("Errors: the indication minus the true value")),
            ("correction", _("Corrections: the true value minus the indication")),
        ]
        cell = table.headings[role].cell
        message = _("What does the column %(header)s hold?") % {"header": quoted(cell.text)}
        sense = reader.ask("sign", cell, f"{doubt} {message}", choices) or sense
    return Signs(role, sense == "correction", frozenset(_negative_rows(reader, table, rows, role)))
