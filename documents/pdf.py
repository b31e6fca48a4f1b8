"""Draw a document as PDF/A. The same document always gives the same bytes."""

import math
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
import typst
from msgspec.structs import replace

from documents.blocks import Block, Document, Equation, Note, Pair, Section, Table
from documents.glyphs import FONT_FOLDER, printable
from documents.i18n import gettext as _

_TEMPLATE = Path(__file__).with_name("document.typ")

# In points, to match the template.
_TEXT_WIDTH = 493
_CELL_PADDING, _GUTTER, _BOX_PADDING = 6, 12, 20
_INDENT = 5  # of a text column after a numeric one
_BLANK = 44  # a field to fill in
_WRAPPED, _UNWRAPPED = 70, 200  # the most that a text column needs, and the most that it asks for
# Advances of the table font, near enough to plan columns by.
_ADVANCE = (
    dict.fromkeys("0123456789", 4.2)
    | dict.fromkeys(" \xa0.,:;()ijlI", 2.4)
    | dict.fromkeys("frst⁻⁰¹²³⁴⁵⁶⁷⁸⁹", 3.2)
    | dict.fromkeys("mwMW%", 7.4)
)
_BOLD = 1.1

_ROWS_KEPT_TOGETHER = 7
_ROWS_KEPT_WITH_A_PLOT = 18
_LONG_TEXT = 200  # characters: a cell with more may have to run over a page


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[str(FONT_FOLDER)])


def _width(text: str) -> float:
    return sum(_ADVANCE.get(c) or (6.2 if c.isupper() else 4.6) for c in text)


def _indents(table: Table) -> list[int]:
    columns = table.columns
    return [
        _INDENT if i and columns[i - 1].numeric and not column.numeric else 0
        for i, column in enumerate(columns)
    ]


def _widths(table: Table, wrapped: bool) -> list[float]:
    """Estimate each column's width, at its narrowest or with every cell on one line."""
    widths = []
    for column in table.columns:
        heading = str(column.heading).replace("_", "")
        words = [*(heading.split(" ") if len(heading) > 7 else [heading]), column.unit]
        widths.append(min(_BOLD * max(map(_width, words)), _WRAPPED))
    for row, cells, _left, _heading in table.padded_rows():
        for i, (cell, numeric, pad) in enumerate(cells):
            lit = f" ({row.highlight})" if i == 0 and row.highlight else ""
            width = _BLANK if cell.style == "blank" else _width(cell.text + cell.mark + pad + lit)
            width *= _BOLD if lit or cell.style == "alert" else 1
            widths[i] = max(
                widths[i], min(width, _WRAPPED if wrapped and not numeric else _UNWRAPPED)
            )
    return [w + indent + _CELL_PADDING for w, indent in zip(widths, _indents(table), strict=True)]


def _fitted(table: Table, room: float) -> list[float]:
    """Share the room out, taking what is lacking from the columns that can wrap."""
    least, most = _widths(table, wrapped=True), _widths(table, wrapped=False)
    if sum(most) <= room:
        spare = (room - sum(most)) / len(most)
        return [width + spare for width in most]
    share = max(room - sum(least), 0) / (sum(most) - sum(least) or 1)
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _column_runs(table: Table, room: float) -> list[list[int]]:
    """Part the columns after the first into even runs that fit, keeping groups whole if they do."""
    first, *widths = _widths(table, wrapped=True)
    room -= first
    if sum(widths) <= room:
        return [list(range(1, len(table.columns)))]
    pieces: list[list[int]] = []
    start = 0
    for name, size in table.groups() or [("", len(table.columns))]:
        group = [i for i in range(start, start + size) if i]
        whole = name and sum(widths[i - 1] for i in group) <= room
        pieces += [group] if whole else [[i] for i in group]
        start += size
    target = sum(widths) / math.ceil(sum(widths) / room)
    runs: list[list[int]] = [[]]
    for piece in pieces:
        used, more = (sum(widths[i - 1] for i in part) for part in (runs[-1], piece))
        if runs[-1] and (used >= target or used + more > room):
            runs.append([])
        runs[-1] += piece
    return runs


def _parts(table: Table, room: float) -> list[Table]:
    """Cut a table that is too wide into tables that each repeat its first column."""
    runs = _column_runs(table, room)
    parts = []
    for run in runs:
        kept = [0, *run]
        columns = [table.columns[i] for i in kept]
        rows = [
            replace(row, cells=[row.cells[i] for i in kept if i < len(row.cells)])
            for row in table.rows
        ]
        part = replace(table, columns=columns, rows=rows)
        part = part if run is runs[0] else replace(part, caption=_("continued"))
        parts.append(part if run is runs[-1] else replace(part, notes=[]))
    return parts


def _table(table: Table, room: float, kept: int = _ROWS_KEPT_TOGETHER) -> dict[str, Any]:
    texts = (text for row in table.rows for text in (row.remark, *(c.text for c in row.cells)))
    long = any(len(text) > _LONG_TEXT or text.count("\n") > 3 for text in texts)
    return {
        **msgspec.to_builtins(replace(table, rows=[])),
        "groups": table.groups(),
        "widths": _fitted(table, room),
        "indents": _indents(table),
        "long": long,
        "breakable": long or len(table.rows) > kept,
        "rows": [
            {
                "cells": [(cell.text, cell.mark, pad, cell.style) for cell, _n, pad in cells],
                "remark": row.remark,
                "left": columns_left,
                "highlight": row.highlight,
                "heading": heading,
            }
            for row, cells, columns_left, heading in table.padded_rows()
        ],
    }


def _pair(pair: Pair, room: float) -> list[dict[str, Any]]:
    left_over = room - _GUTTER - sum(_widths(pair.table, wrapped=False))
    smallest = 0.9 * pair.figure.width
    if left_over >= smallest and pair.figure.width < room / 2:
        # The table gets some air before the plot gets its full size.
        figure_width = min(pair.figure.width, max(left_over - 20, smallest))
        table = _table(pair.table, room - _GUTTER - figure_width, _ROWS_KEPT_WITH_A_PLOT)
        figure = msgspec.to_builtins(pair.figure)
        return [{"kind": "pair", "table": table, "figure": figure, "width": figure_width}]
    return _laid_out([pair.figure, pair.table], room)


def _laid_out(blocks: list[Block], room: float) -> list[dict[str, Any]]:
    data = []
    for block in blocks:
        match block:
            case Table():
                data += [_table(part, room) for part in _parts(block, room)]
            case Pair():
                data += _pair(block, room)
            case Section() | Note():
                inner = _laid_out(
                    block.blocks, room - (_BOX_PADDING if isinstance(block, Note) else 0)
                )
                data.append(msgspec.to_builtins(replace(block, blocks=[])) | {"blocks": inner})
            case Equation():
                data.append(msgspec.to_builtins(block) | {"alt": str(block)})
            case _:
                data.append(msgspec.to_builtins(block))
    return data


def _made_printable(data: Any, replaced: list[str]) -> Any:
    if isinstance(data, str):
        text = printable(data)
        if text is not data and text.count("[U+") > data.count("[U+"):
            replaced.append(data)
        return text
    if isinstance(data, dict):
        return {k: v if k == "svg" else _made_printable(v, replaced) for k, v in data.items()}
    if isinstance(data, list | tuple):
        return [_made_printable(item, replaced) for item in data]
    return data


def render_pdf(document: Document) -> bytes:
    replaced: list[str] = []
    data = _made_printable(
        {
            **msgspec.to_builtins(replace(document, front=[], sections=[], logo=b"")),
            "front": _laid_out(document.front, _TEXT_WIDTH),
            "sections": _laid_out([*document.sections], _TEXT_WIDTH),
            "date": str(document.issued_at.date()),
            "contents": _("Contents"),
            "page_of": _("Page %(page)s of %(pages)s"),
        },
        replaced,
    )
    missing = _("A character that cannot be printed is given by its Unicode number, as [U+…].")
    data["colophon"] = printable(missing) if replaced else ""
    data["logo"] = list(document.logo)  # the one way to hand Typst bytes without a file
    compiler = typst.Compiler(
        _TEMPLATE.read_bytes(),
        root=str(_TEMPLATE.parent),
        font_paths=_fonts(),
        sys_inputs={"document": msgspec.json.encode(data).decode()},
    )
    timestamp = int(document.issued_at.timestamp())
    pdf = compiler.compile(format="pdf", pdf_standards=["a-2b"], timestamp=timestamp)
    assert isinstance(pdf, bytes)
    return pdf
