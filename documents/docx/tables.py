"""Word tables: those that hold figures, and the bare ones that lay things out."""

from collections.abc import Sequence
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt
from docx.table import Table as Grid
from docx.table import _Cell as Box
from docx.text.paragraph import Paragraph

from documents.blocks import Figure, PaddedRow, Table, Text, joined
from documents.columns import fitted_widths, indents, split_to_fit
from documents.docx.text import QUIET, element, shading, write
from documents.plot_style import ACCENT, ALERT, HIGHLIGHT

FIELD, _HAIRLINE = "#e2f0d9", "#cdd3d9"
_INKS = {"alert": ALERT, "quiet": QUIET}
_ROWS_KEPT_TOGETHER = 14
_NARROWER = 0.8  # the PDF's font, for which columns are planned, against this one
_DIGIT, _POINT, _MARK = 5.0, 2.5, 3.5  # widths in the table font


def line(side: str, ink: str, eighths: int = 4) -> Any:
    return element(f"w:{side}", val="single", sz=eighths, space=0, color=ink.removeprefix("#"))


def add_grid(within: Any, widths: Sequence[float], *lines: Any, padding: int = 3) -> Grid:
    """Add a table without rows to the document or to a cell. Widths are in points."""
    grid: Grid = within.add_table(0, len(widths))
    if isinstance(within, Box):
        within._tc.remove(within._tc[-1])  # the library's own paragraph after it
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Pt(width)
    layout = grid._tbl.tblPr.xpath("w:tblLayout")[0]
    layout.addprevious(element("w:tblBorders", *lines))
    sides = (element(f"w:{side}", w=20 * padding, type="dxa") for side in ("left", "right"))
    layout.addnext(element("w:tblCellMar", *sides))
    return grid


def styled(paragraph: Paragraph, style: str) -> Paragraph:
    paragraph._p.style = style.replace(" ", "")  # by id: looking up a name takes a millisecond
    return paragraph


def add_caption(within: Any, block: Table | Figure) -> Paragraph:
    paragraph = styled(within.add_paragraph(), "Caption")
    write(paragraph, f"{block.label}  " if block.label else "", bold=True, ink=ACCENT)
    write(paragraph, block.caption)
    return paragraph


def _add_row(grid: Grid, spans: Sequence[int], marks: Sequence[str], fill: str = "") -> list[Box]:
    """Add a row whose cells span so many columns each."""
    widths = iter([int(column.w or 0) for column in grid._tbl.tblGrid.gridCol_lst])
    row, boxes = grid._tbl.add_tr(), []
    row.get_or_add_trPr().extend(element(f"w:{mark}") for mark in marks)
    for span in spans:
        box = Box(row.add_tc(), grid)
        box.width = Pt(sum(next(widths) for _column in range(span)) / Pt(1))
        box._tc.grid_span = span
        if fill:
            box._tc.get_or_add_tcPr().append(shading(fill))
        styled(box.paragraphs[0], "Table Text")
        boxes.append(box)
    return boxes


def _add_headings(grid: Grid, table: Table) -> None:
    marks = ["cantSplit", "tblHeader"]  # repeated on every page
    if groups := table.groups():
        boxes = _add_row(grid, [size for _name, size in groups], marks)
        for box, (name, _size) in zip(boxes, groups, strict=True):
            write(box.paragraphs[0], name, bold=True)
            box.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
    boxes = _add_row(grid, [1] * len(table.columns), marks)
    for box, column, indent in zip(boxes, table.columns, indents(table), strict=True):
        box._tc.get_or_add_tcPr().append(element("w:tcBorders", line("bottom", ACCENT)))
        paragraph = _aligned(box, column.numeric, indent)
        write(paragraph, column.heading, bold=True)
        write(paragraph, f"\n{column.unit}" if column.unit else "", ink=QUIET)


def _aligned(box: Box, numeric: bool, indent: int) -> Paragraph:
    paragraph = box.paragraphs[0]
    if numeric:
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    elif indent:
        paragraph.paragraph_format.left_indent = Pt(indent)
    return paragraph


def _add_figures(grid: Grid, table: Table, padded: PaddedRow) -> None:
    row, cells, columns_left, heading = padded
    if heading:
        [box] = _add_row(grid, [len(table.columns)], ["cantSplit"])
        write(box.paragraphs[0], heading, bold=True, ink=ACCENT)
        box.paragraphs[0].paragraph_format.keep_with_next = True
    spans = [1] * len(cells) + [columns_left] * bool(columns_left)
    boxes = _add_row(grid, spans, [], HIGHLIGHT if row.highlight else "")
    for box, (cell, numeric, pad), indent in zip(boxes, cells, indents(table), strict=False):
        if cell.style == "blank" and not row.highlight:
            box._tc.get_or_add_tcPr().append(shading(FIELD))
        paragraph = _aligned(box, numeric, indent)
        words = cell.rich or cell.text + cell.mark
        write(paragraph, words, cell.style == "alert", _INKS.get(cell.style, ""))
        if pad:  # an indent, since hidden digits would be copied along with the number
            room = sum(_DIGIT if c.isdigit() else _POINT if c == "." else _MARK for c in pad)
            paragraph.paragraph_format.right_indent = Pt(room)
    if row.highlight:
        write(boxes[0].paragraphs[0], f" ({row.highlight})", bold=True)
    if columns_left:
        for run in write(_aligned(boxes[-1], False, 6), row.remark, ink=QUIET):
            run.italic = True


def _add_part(within: Any, table: Table, room: float) -> None:
    add_caption(within, table).paragraph_format.keep_with_next = True
    lines = line("top", ACCENT, 6), line("bottom", ACCENT, 6), line("insideH", _HAIRLINE)
    widths = [width / _NARROWER for width in fitted_widths(table, room * _NARROWER)]
    grid = add_grid(within, widths, *lines)
    _add_headings(grid, table)
    for padded in table.padded_rows():
        _add_figures(grid, table, padded)
    kept = -1 if len(table.rows) <= _ROWS_KEPT_TOGETHER else 3
    for paragraph in (p for row in grid._tbl.tr_lst[:kept] for p in row.xpath("w:tc/w:p")):
        paragraph.get_or_add_pPr().keepNext_val = True
    notes: Text = joined(table.notes)
    write(styled(within.add_paragraph(), "Table Note" if table.notes else "Gap"), notes)


def add_table(within: Any, table: Table, room: float) -> None:
    for part in split_to_fit(table, room * _NARROWER):
        _add_part(within, part, room)
