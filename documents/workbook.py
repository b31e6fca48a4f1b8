"""Write a document's tables as a workbook. The same document always gives the same bytes."""

import re
import textwrap
from collections.abc import Iterable
from datetime import UTC
from functools import lru_cache
from io import BytesIO
from typing import Any

from msgspec.structs import replace
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from documents.blocks import Cell, Document, Facts, Note, Paragraph, Row, Table, Text, walk
from documents.i18n import gettext as _
from documents.plot_style import ACCENT, ALERT, HIGHLIGHT

_QUIET = "#56616c"
_CELL_STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "alert": {"bold": True, "font_color": ALERT},
    "quiet": {"font_color": _QUIET},
    "blank": {"bg_color": "#e2f0d9"},
}
_LIT = {"bg_color": HIGHLIGHT, "bold": True}
_DIGITS_HELD = 15  # by a spreadsheet's numbers
_LONGEST_NAME, _LONGEST_TEXT = 31, 32767
_TALLEST_ROW, _WIDEST = 409, 50


def _sheet_name(wanted: str, taken: set[str]) -> str:
    base = " ".join(re.sub(r"[\[\]:*?/\\']|[^ -\ufffd]", " ", wanted).split()) or _("Table")
    name, n = base[:_LONGEST_NAME].strip(), 1
    while name.casefold() in taken:
        n += 1
        name = f"{base[: _LONGEST_NAME - len(str(n)) - 3]} ({n})"
    taken.add(name.casefold())
    return name


@lru_cache(maxsize=1024)
def _number_format(digits: int, exponent: int, scientific: bool, mark: str) -> str:
    places = digits - 1 if scientific else max(-exponent, 0)
    escaped = "".join(f"\\{character}" for character in mark)
    return ("0." + "0" * places).rstrip(".") + ("E+00" if scientific else "") + escaped


def _write(sheet: Worksheet, row: int, column: int, string: str, format: Format) -> None:
    if len(string) > _LONGEST_TEXT:
        string = string[: _LONGEST_TEXT - 1] + "…"
    if not string:
        sheet.write_blank(row, column, None, format)
    elif string.startswith("<r>") and string.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML.
        sheet.write_rich_string(row, column, "<", "r", string[2:], format)
    else:
        sheet.write_string(row, column, string, format)


def _heighten(sheet: Worksheet, row: int, texts: Iterable[tuple[str, int]]) -> None:
    """Make room for texts that wrap at the given widths, as not every program does so itself."""
    lines = max(
        sum(len(textwrap.wrap(line, width - 4)) or 1 for line in text.split("\n"))
        if len(text) > width - 4 or "\n" in text
        else 1
        for text, width in texts
    )
    sheet.set_row(row, min(15 * lines + 1, _TALLEST_ROW))


def _ungrouped(table: Table) -> Table:
    """Write each row's group into its first cell, so that rows can be sorted and filtered."""
    rows = [
        replace(row, cells=[Cell(f"{row.group}, {row.cells[0].text}"), *row.cells[1:]])
        if row.group
        else row
        for row in table.rows
    ]
    return replace(table, rows=rows)


class _Cells:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.formats: dict[tuple[Any, ...], Format] = {}
        self.dressed: dict[tuple[str, str, str, str, bool], tuple[float | None, Format]] = {}

    def format(self, style: dict[str, Any]) -> Format:
        key = tuple(sorted(style.items()))
        if key not in self.formats:
            self.formats[key] = self.workbook.add_format({"valign": "top", **style})
        return self.formats[key]

    def text(self, sheet: Worksheet, row: int, column: int, text: Text, **style: Any) -> None:
        _write(sheet, row, column, str(text), self.format(style))

    def dress(self, cell: Cell, align: str, is_lit: bool) -> tuple[float | None, Format]:
        """Give a cell's format, and its number if a spreadsheet can hold that."""
        number, number_format = cell.number, ""
        if number is not None:
            _sign, digits, exponent = number.as_tuple()
            if len(digits) <= _DIGITS_HELD:
                number_format = _number_format(
                    len(digits), int(exponent), "×" in cell.text, cell.mark
                )
        style = {"align": align, "indent": 1, **(_LIT if is_lit else {})}
        style |= _CELL_STYLES[cell.style]
        if number is not None and number_format:
            return float(number), self.format(style | {"num_format": number_format})
        return None, self.format(style | {"text_wrap": True})

    def cells(self, sheet: Worksheet, r: int, row: Row, aligned: list[str]) -> None:
        # A large round has some 400 000 cells, most of them like many others.
        dressed, is_lit = self.dressed, bool(row.highlight)
        for i, cell in enumerate(row.cells):
            digits = "" if cell.number is None else f"{cell.number!s} {cell.text}"
            key = (digits, cell.mark, cell.style, aligned[i], is_lit)
            if not (found := dressed.get(key)):
                found = dressed[key] = self.dress(cell, aligned[i], is_lit)
            if found[0] is None:
                _write(sheet, r, i, cell.text + cell.mark, found[1])
            else:
                sheet.write_number(r, i, *found)


class _Writer(_Cells):
    def __init__(self, workbook: Workbook, document: Document) -> None:
        super().__init__(workbook)
        self.document = document
        self.names = {"history"}  # reserved by Excel

    def sheet(self, name: str, heading: Text) -> Worksheet:
        document = self.document
        sheet = self.workbook.add_worksheet(_sheet_name(name, self.names))
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        banner = " · ".join(filter(None, [document.stamp, document.identifier, document.status]))
        sheet.set_header("&L" + banner[:120].replace("&", "&&"))
        colour = ALERT if document.stamp else _QUIET
        self.text(sheet, 0, 0, banner, font_color=colour, bold=bool(document.stamp))
        self.text(sheet, 1, 0, heading, bold=True, font_size=13, font_color=ACCENT)
        return sheet

    def front(self) -> tuple[Worksheet, int]:
        document = self.document
        sheet = self.sheet(_("Report"), document.title)
        sheet.set_column(0, 0, 32)
        sheet.set_column(1, 1, 90)
        lines: list[tuple[Text, Text]] = [(_("Issued by"), document.issuer)]
        lines += [("", line) for line in document.issuer_lines]
        for block in walk(document.front):
            if isinstance(block, Facts):
                lines += [(fact.name, fact.value) for fact in block.items]
            elif isinstance(block, Note):
                texts = [str(each.text) for each in block.blocks if isinstance(each, Paragraph)]
                lines.append((block.title, "\n".join(texts)))
        for row, (name, value) in enumerate(lines, 3):
            self.text(sheet, row, 0, name, font_color=_QUIET)
            self.text(sheet, row, 1, value, text_wrap=True)
            _heighten(sheet, row, [(str(value), 90)])
        return sheet, len(lines) + 4

    def table(self, table: Table) -> Worksheet:
        table = _ungrouped(table)
        sheet = self.sheet(table.sheet, ": ".join(filter(None, [table.label, str(table.caption)])))
        aligned = ["right" if column.numeric else "left" for column in table.columns]
        headings, widths, wraps = [], [], False
        for i, column in enumerate(table.columns):
            unit = f"({column.unit})" if column.unit else ""
            parts = [part for part in (column.group, str(column.heading), unit) if part]
            style = {"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"}
            headings.append("\n".join(parts))
            self.text(sheet, 3, i, headings[i], align=aligned[i], indent=1, **style)
            texts = {row.cells[i].text for row in table.rows if i < len(row.cells)}
            wraps |= any(len(text) > _WIDEST - 4 or "\n" in text for text in texts)
            texts.update(headings[i].split())
            widths.append(min(max([9, *map(len, texts)]) + 4, _WIDEST))
            sheet.set_column(i, i, widths[i])
        _heighten(sheet, 3, zip(headings, widths, strict=True))
        if sum(widths) > 100:
            sheet.set_landscape()
        sheet.freeze_panes(4, 1)
        sheet.repeat_rows(3)
        for r, row in enumerate(table.rows, 4):
            lit = _LIT if row.highlight else {}
            self.cells(sheet, r, row, aligned)
            measured = row.cells if wraps else row.cells[:1]
            _heighten(sheet, r, zip((cell.text for cell in measured), widths, strict=False))
            if row.remark:
                self.text(sheet, r, len(row.cells), row.remark, italic=True, indent=1, **lit)
            if row.highlight:
                self.text(sheet, r, len(table.columns), f"({row.highlight})", bold=True)
        for r, note in enumerate(table.notes, len(table.rows) + 5):
            self.text(sheet, r, 0, note, font_color=_QUIET)
        return sheet


def render_workbook(document: Document) -> bytes:
    """Write a front sheet, then one sheet for each table that has a `sheet` name."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        created = document.issued_at.astimezone(UTC).replace(tzinfo=None)
        workbook.set_properties({"created": created})
        writer = _Writer(workbook, document)
        front, start = writer.front()
        writer.text(front, start, 0, _("Sheet"), bold=True, bottom=1)
        writer.text(front, start, 1, _("Contents"), bold=True, bottom=1)
        blocks = walk([*document.front, *document.sections])
        tables = [block for block in blocks if isinstance(block, Table) and block.sheet]
        for row, table in enumerate(tables, start + 1):
            writer.text(front, row, 0, writer.table(table).name)
            writer.text(front, row, 1, table.caption)
    return file.getvalue()


def render_flat_workbook(table: Table) -> bytes:
    """Write one sheet with the headings in its first row, for another program to read."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        writer, sheet = _Cells(workbook), workbook.add_worksheet(_sheet_name(table.sheet, set()))
        aligned = ["right" if column.numeric else "left" for column in table.columns]
        for i, column in enumerate(table.columns):
            writer.text(sheet, 0, i, column.heading, bold=True, align=aligned[i], indent=1)
            texts = [str(column.heading), *(row.cells[i].text for row in table.rows)]
            sheet.set_column(i, i, min(max(map(len, texts)) + 6, _WIDEST))
        for r, row in enumerate(table.rows, 1):
            writer.cells(sheet, r, row, aligned)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    return file.getvalue()
