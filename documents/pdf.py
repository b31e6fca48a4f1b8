"""Draw a document as PDF/A. The same document always gives the same bytes."""

import math
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
import typst
from msgspec.structs import replace

from documents.blocks import Block, Column, Document, Equation, Note, Pair, Row, Section, Table
from documents.glyphs import FONT_FOLDER, printable
from documents.i18n import gettext as _

_TEMPLATE = Path(__file__).with_name("document.typ")

# In points, to match the template.
_TEXT_WIDTH = 493
_CHARACTER, _CELL_PADDING, _GUTTER = 4.2, 8, 14
_WRAP_AT = 16  # characters: a text column can be this narrow, and wrap
_ROWS_KEPT_TOGETHER = 16


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[str(FONT_FOLDER)])


def _widths(table: Table, wrapped: bool) -> list[float]:
    """Estimate each column's width, at its narrowest or with every cell on one line."""
    lengths = [
        max(map(len, [*str(column.heading).replace("_", "").split(" "), column.unit]))
        for column in table.columns
    ]
    lengths = [min(length, _WRAP_AT) for length in lengths]
    for row, cells, _left in table.padded_rows():
        for i, (cell, numeric, pad) in enumerate(cells):
            length = len(cell.text + cell.mark + pad)
            length += len(row.highlight) + 2 if i == 0 and row.highlight else 0
            length = 10 if cell.style == "blank" else length
            limit = 2 * _WRAP_AT if numeric else _WRAP_AT if wrapped else 3 * _WRAP_AT
            lengths[i] = max(lengths[i], min(length, limit))
    return [length * _CHARACTER + _CELL_PADDING for length in lengths]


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
        columns: list[Column] = [table.columns[i] for i in kept]
        rows: list[Row] = [
            replace(row, cells=[row.cells[i] for i in kept if i < len(row.cells)])
            for row in table.rows
        ]
        part = replace(table, columns=columns, rows=rows)
        part = part if run is runs[0] else replace(part, caption=_("continued"))
        parts.append(part if run is runs[-1] else replace(part, notes=[]))
    return parts


def _table(table: Table, room: float) -> dict[str, Any]:
    return {
        **msgspec.to_builtins(replace(table, rows=[])),
        "groups": table.groups(),
        "widths": _fitted(table, room),
        "breakable": len(table.rows) > _ROWS_KEPT_TOGETHER
        or any(
            len(text) > 200
            for row in table.rows
            for text in (row.remark, *(cell.text for cell in row.cells))
        ),
        "rows": [
            {
                "cells": [(cell.text, cell.mark, pad, cell.style) for cell, _n, pad in cells],
                "remark": row.remark,
                "left": columns_left,
                "highlight": row.highlight,
            }
            for row, cells, columns_left in table.padded_rows()
        ],
    }


def _pair(pair: Pair, room: float) -> list[dict[str, Any]]:
    needed = sum(_widths(pair.table, wrapped=False))
    figure_width = min(pair.figure.width, room - _GUTTER - needed)
    if figure_width >= 0.78 * pair.figure.width:
        table = _table(pair.table, room - _GUTTER - figure_width)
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
                inner = _laid_out(block.blocks, room - (20 if isinstance(block, Note) else 0))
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
            **msgspec.to_builtins(replace(document, front=[], sections=[])),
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
