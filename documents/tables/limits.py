"""How much a file may hold, and the one way in for cells, which counts them."""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterable

from documents.i18n import gettext as _
from documents.problems import Refused
from documents.tables.book import Book, Cell, Kind, Position, Sheet

MAX_FILE_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 30_000_000
MAX_SHEETS = 100
# Only what is filled counts, so that a stray cell in a far corner does no harm.
MAX_ROWS = 20_000
MAX_COLUMNS = 200
MAX_CELLS = 100_000
MAX_CELL_CHARACTERS = 32_767
MAX_CHARACTERS = 5_000_000
# Formatting is markup too, and costs time and memory without filling any cell.
MAX_XML_ELEMENTS = 400_000
MAX_XML_ATTRIBUTES = 800_000


def too_many(what: str, limit: int) -> Refused:
    return Refused(
        _("The file has more than %(limit)s %(what)s. Copy just the table into a new file.")
        % {"limit": f"{limit:,}".replace(",", "\xa0"), "what": what}
    )


def too_complex() -> Refused:
    return Refused(
        _("The workbook holds too much data or formatting. Copy just the table into a new file.")
    )


def damaged() -> Refused:
    return Refused(_("The file is damaged. Open it in your spreadsheet program and save it again."))


def protected() -> Refused:
    return Refused(_("The file is protected by a password. Save a copy without one."))


def not_a_table() -> Refused:
    return Refused(_("This is not a spreadsheet. Use an xlsx, xls, ods, CSV or text file."))


def _within(filled: list[int], spans: Iterable[range]) -> set[int]:
    return {
        each
        for span in spans
        for each in filled[bisect_left(filled, span.start) : bisect_left(filled, span.stop)]
    }


class BookBuilder:
    def __init__(self) -> None:
        self.book = Book()
        self._cells = self._characters = self._merged = 0
        self._columns: set[int] = set()
        self._spans: list[list[tuple[Position, Position]]] = []

    def start_sheet(self, name: str, hidden: bool = False) -> Sheet:
        if len(self.book.sheets) == MAX_SHEETS:
            raise too_many(_("sheets"), MAX_SHEETS)
        self.book.sheets.append(Sheet(name[:100], hidden=hidden))
        self._columns = set()
        self._spans.append([])
        return self.book.sheets[-1]

    def add(self, row: int, column: int, text: str, kind: Kind = "text") -> None:
        if len(text) > MAX_CELL_CHARACTERS:
            raise too_many(_("characters in one cell"), MAX_CELL_CHARACTERS)
        self._characters += len(text)
        if self._characters > MAX_CHARACTERS:
            raise too_many(_("characters"), MAX_CHARACTERS)
        if not (text := cleaned(text)):
            return
        rows = self.book.sheets[-1].rows
        rows.setdefault(row, {})[column] = Cell(row, column, text, kind)
        self._cells += 1
        self._columns.add(column)
        if len(rows) > MAX_ROWS:
            raise too_many(_("filled rows on a sheet"), MAX_ROWS)
        if len(self._columns) > MAX_COLUMNS:
            raise too_many(_("filled columns on a sheet"), MAX_COLUMNS)
        if self._cells > MAX_CELLS:
            raise too_many(_("filled cells"), MAX_CELLS)

    def mark(self, row: int, column: int, struck: bool, scale: int) -> None:
        """Note how a filled cell is shown, where that differs from what it holds."""
        sheet = self.book.sheets[-1]
        if struck:
            sheet.struck.add((row, column))
        if scale:
            sheet.scales[row, column] = scale

    def hide(self, rows: Iterable[range], columns: Iterable[range]) -> None:
        """Note which of a sheet's filled rows and columns are hidden, once its cells are added."""
        sheet = self.book.sheets[-1]
        sheet.hidden_rows = _within(sorted(sheet.rows), rows)
        sheet.hidden_columns = _within(sorted(self._columns), columns)

    def merge(self, first: Position, last: Position) -> None:
        self._spans[-1].append((first, last))

    def finish(self) -> Book:
        for sheet, spans in zip(self.book.sheets, self._spans, strict=True):
            sheet.rows = {row: dict(sorted(sheet.rows[row].items())) for row in sorted(sheet.rows)}
            filled = list(sheet.rows)
            for (top, left), (bottom, right) in spans:
                rows = filled[bisect_left(filled, top) : bisect_right(filled, bottom)]
                columns = range(left, min(right + 1, left + MAX_COLUMNS))
                self._merged += len(rows) * max(len(columns), 1)
                if self._merged > MAX_CELLS:
                    raise too_many(_("merged cells"), MAX_CELLS)
                sheet.merged.update({(r, c): (top, left) for r in rows for c in columns})
                sheet.merged.pop((top, left), None)
        if not self._cells:
            raise Refused(_("There is nothing to read: every cell is empty."))
        return self.book


# Databases and XML refuse control characters and lone surrogates.
_UNWANTED = dict.fromkeys(
    [*range(9), 11, 12, *range(14, 32), *range(0xD800, 0xE000), 0x200B, 0xFEFF, 0xFFFE, 0xFFFF]
)


def cleaned(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text.strip()
    text = text.replace("\r\n", "\n").replace("\r", "\n").translate(_UNWANTED).strip()
    # Composing a long run of accents takes quadratic time.
    return unicodedata.normalize("NFC", text) if len(text) <= 500 else text
