"""Offer a row of headers for the user to say what each column holds."""

from collections import Counter
from collections.abc import Mapping

from msgspec import Struct

from documents.i18n import gettext as _
from documents.tables import Cell, Heading, Sheet, Table, column_letters, header_key, place_key
from documents.values import starts_with_number
from ilc.results.reading.finding import ROWS_SEARCHED
from ilc.results.reading.layout import Layout
from ilc.results.reading.vocabulary import POINT_HEADER


class HeaderColumn(Struct, frozen=True):
    column: int
    cell: str
    text: str
    key: str  # for Choices.columns
    role: str  # as it stands: "" if the column is not read
    known: bool  # recognised unaided or told by its place, so not a choice to remember for others


class HeaderRow(Struct, frozen=True):
    row: int
    columns: list[HeaderColumn]
    roles: list[tuple[str, str]]  # (role, label), to choose from


def _roles(headers: Mapping[str, str]) -> list[tuple[str, str]]:
    return [("", _("Not needed")), *headers.items()]


def _numeric_columns(sheet: Sheet, row: int) -> set[int]:
    return {c.column for c in sheet.rows.get(row, {}).values() if starts_with_number(c.text)}


def _header_cells(sheet: Sheet, row: int) -> list[Cell]:
    """List a row's headers, with those a row higher that have numbers but no header below."""
    filled = {
        column for below in range(row + 1, row + 4) for column in _numeric_columns(sheet, below)
    }
    upper = {c: cell for c, cell in sheet.rows.get(row - 1, {}).items() if c in filled}
    cells = sorted((upper | sheet.rows[row]).items())
    return [cell for _column, cell in cells if cell.text != POINT_HEADER]


def _with_group(sheet: Sheet, cell: Cell) -> str:
    groups = [c for c in sheet.rows.get(cell.row - 1, {}).values() if c.column <= cell.column]
    return f"{groups[-1].text}: {cell.text}" if groups else cell.text


def header_row(
    sheet: Sheet,
    row: int,
    layout: Layout,
    chosen: Mapping[str, str],
    read_as: Mapping[str, str] | None = None,
) -> HeaderRow:
    """`read_as` has the roles that answers have settled, by the header's address."""
    vocabulary, unaided = layout.vocabulary(chosen), layout.vocabulary()
    cells, columns = _header_cells(sheet, row), []
    counts = Counter(header_key(cell.text) for cell in cells)
    for cell in cells:
        repeated = counts[header_key(cell.text)] > 1
        columns.append(
            HeaderColumn(
                column=cell.column,
                cell=cell.address,
                text=_with_group(sheet, cell) if repeated else cell.text,
                key=place_key(cell.address) if repeated else header_key(cell.text),
                role=(read_as or {}).get(cell.address) or vocabulary.role_at(cell)[0],
                known=repeated or bool(unaided.role_of(cell.text)[0]),
            )
        )
    return HeaderRow(row, columns, _roles(layout.headers))


def bare_columns(sheet: Sheet, layout: Layout, chosen: Mapping[str, str]) -> HeaderRow | None:
    """Offer the columns of a table that has no headers, each by its first values."""
    rows = list(sheet.rows)[:ROWS_SEARCHED]
    rows = [row for row in rows if len(_numeric_columns(sheet, row)) >= layout.figures]
    columns = []
    for column in sorted({column for row in rows for column in sheet.rows[row]}):
        letters = column_letters(column)
        text = "; ".join(sheet.at(row, column).text for row in rows[:3]) + " …" * (len(rows) > 3)
        role = chosen.get(key := place_key(letters), "")
        columns.append(HeaderColumn(column, letters, text, key, role, known=True))
    return HeaderRow(rows[0] - 1, columns, _roles(layout.headers)) if rows else None


def bare_table(sheet: Sheet, layout: Layout, header: HeaderRow) -> Table | None:
    """Make the table, once each needed role is given to one column."""
    given = [column for column in header.columns if column.role]
    headings = {c.role: Heading(Cell(header.row + 1, c.column)) for c in given}
    if len(headings) < len(given) or layout.missing_from(headings):
        return None
    return Table(sheet, header.row, headings, [row for row in sheet.rows if row > header.row])


def likeliest_header(sheet: Sheet, layout: Layout) -> tuple[int, int]:
    """Find a row of different words over columns of numbers, as (merit, row). Merit 0 is none."""
    vocabulary = layout.vocabulary()
    rows = list(sheet.rows)[:ROWS_SEARCHED]
    numbers = [_numeric_columns(sheet, row) for row in rows]
    best, fewest = (0, 0), min(layout.figures, 2)
    for index, row in enumerate(rows):
        words = {
            c.column: c.text for c in sheet.rows[row].values() if c.column not in numbers[index]
        }
        under = max(
            (words.keys() & below for below in numbers[index + 1 : index + 6]), key=len, default=()
        )
        known = {vocabulary.role_of(text)[0] for text in words.values()} - {""}
        if len(words) >= fewest and (len(under) >= fewest or len(known) >= 3):
            merit = len({words[column] for column in under}) + len(known)
            best = max(best, (merit, row), key=lambda each: each[0])
    merit, row = best
    return merit, row + 1 if merit and _is_lower_header(sheet, row + 1) else row


def _is_lower_header(sheet: Sheet, row: int) -> bool:
    """Tell whether a row names columns of numbers that share a header in the row above."""
    line = sheet.rows.get(row, {})
    unnamed = (line.keys() - sheet.rows[row - 1].keys()) & _numeric_columns(sheet, row + 1)
    differ = len({cell.text for cell in line.values()}) > 1
    return bool(unnamed) and differ and not _numeric_columns(sheet, row)
