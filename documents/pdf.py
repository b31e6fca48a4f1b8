"""Draw a document as PDF/A. The same document always gives the same bytes."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import msgspec
from msgspec.structs import replace

from documents.annexes.preparing import with_annexes
from documents.blocks import (
    Block,
    Cell,
    Document,
    Equation,
    Figure,
    Note,
    PaddedCell,
    Pair,
    Section,
    Table,
    printed,
)
from documents.columns import fitted_widths, indents, needed_widths, split_to_fit
from documents.glyphs import FONT_FOLDER, fonts_for, printable
from documents.i18n import gettext as _
from documents.typesetting import typeset

# In points, to match the template.
_TEXT_WIDTH = 493
_GUTTER, _BOX_PADDING, _INSET = 12, 20, 3
_FIXED_ADVANCE = 6.8 * 1233 / 2048  # of DejaVu Sans Mono

_ROWS_KEPT_TOGETHER = 7
_SHORT_ROWS_KEPT_TOGETHER, _SHORT_TEXT = 12, 20
_LINES_IN_A_CELL = 5
_ROWS_KEPT_WITH_A_PLOT = 18
_LONG_TEXT = 200  # characters: a cell with more may have to run over a page
_LONG_NOTES = 1000


def _line(cells: list[PaddedCell], sizes: list[int]) -> list[tuple[str, str]]:
    """Space cells out to columns of so many characters, as runs of text that share a style."""
    slots = (
        ((cell.text + cell.mark + " " * len(pad)).rjust(size).replace(" ", "\xa0"), cell.style)
        for (cell, _numeric, pad), size in zip(cells, sizes, strict=True)
    )
    runs = groupby(slots, key=lambda slot: slot[1])
    return [("".join(text for text, _style in run), style) for style, run in runs]


def _dense(table: Table, laid_out: dict[str, Any], room: float) -> dict[str, Any]:
    """Typst needs some 25 kB for each cell, so several rows go in one, in type of one width."""
    sizes = [int(width / _FIXED_ADVANCE) for width in laid_out["widths"][1:]]
    widths = [size * _FIXED_ADVANCE for size in sizes]
    first = int((room - sum(widths) - _INSET) / _FIXED_ADVANCE)
    rows: list[dict[str, Any]] = []
    for row, padded in zip(laid_out["rows"], table.padded_rows(), strict=True):
        name = padded.cells[0].cell.text
        is_plain = not (padded.columns_left or padded.heading or padded.row.highlight)
        line = [(name.ljust(first).replace(" ", "\xa0"), "")]
        line += _line(padded.cells[1:], sizes) if is_plain else []
        # A longer line, or a letter from another font, would shift the columns.
        fits = sum(len(text) for text, _style in line) == first + sum(sizes)
        if not (is_plain and fits and name.isascii() and name.isprintable()):
            rows.append(row)
        elif rows and 0 < len(rows[-1].get("lines", [])) < _LINES_IN_A_CELL:
            rows[-1]["lines"].append(line)
        else:
            rows.append(row | {"cells": [], "lines": [line]})
    return laid_out | {"rows": rows, "widths": [room - sum(widths), *widths]}


def _words(cell: Cell) -> Any:
    return msgspec.to_builtins(cell.rich) if cell.rich else cell.text


def _table(table: Table, room: float, kept: int = _ROWS_KEPT_TOGETHER) -> dict[str, Any]:
    texts = [text for row in table.rows for text in (row.remark, *(c.text for c in row.cells))]
    long = any(len(text) > _LONG_TEXT or text.count("\n") > 3 for text in texts)
    notes = " ".join(map(str, table.notes))
    if len(notes) <= _LONG_NOTES and all(len(t) <= _SHORT_TEXT and "\n" not in t for t in texts):
        kept = max(kept, _SHORT_ROWS_KEPT_TOGETHER)
    laid_out = {
        **msgspec.to_builtins(replace(table, rows=[])),
        "groups": table.groups(),
        "widths": fitted_widths(table, room),
        "indents": indents(table),
        "long": long,
        "short_notes": len(notes) <= _LONG_NOTES and notes.count("\n") <= 3,
        "breakable": long or len(table.rows) > kept,
        "rows": [
            {
                "cells": [(_words(cell), cell.mark, pad, cell.style) for cell, _n, pad in cells],
                "remark": row.remark,
                "left": columns_left,
                "highlight": row.highlight,
                "heading": heading,
                "tied": row.tied,
            }
            for row, cells, columns_left, heading in table.padded_rows()
        ],
    }
    return _dense(table, laid_out, room) if table.dense else laid_out


def _figure(figure: Figure) -> dict[str, Any]:
    if figure.raster:  # inside an SVG it reaches Typst as text, which takes far less memory
        size = f'width="{figure.width}" height="{figure.height}"'
        image = f'<image {size} preserveAspectRatio="none" href="{figure.data_uri()}"/>'
        figure = replace(
            figure, svg=f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'
        )
    return msgspec.to_builtins(replace(figure, places=None, raster=b""))


def _pair(pair: Pair, room: float) -> list[dict[str, Any]]:
    left_over = room - _GUTTER - sum(needed_widths(pair.table, wrapped=False))
    smallest = 0.9 * pair.figure.width
    if left_over >= smallest and pair.figure.width < room / 2:
        # The table gets some air before the plot gets its full size.
        figure_width = min(pair.figure.width, max(left_over - 20, smallest))
        table = _table(pair.table, room - _GUTTER - figure_width, _ROWS_KEPT_WITH_A_PLOT)
        figure = _figure(pair.figure)
        return [{"kind": "pair", "table": table, "figure": figure, "width": figure_width}]
    return _laid_out([pair.figure, pair.table], room)


def _laid_out(blocks: list[Block], room: float) -> list[dict[str, Any]]:
    data = []
    for block in printed(blocks):
        match block:
            case Table():
                data += [_table(part, room) for part in split_to_fit(block, room)]
            case Pair():
                data += _pair(block, room)
            case Section() | Note():
                inner = _laid_out(
                    block.blocks, room - (_BOX_PADDING if isinstance(block, Note) else 0)
                )
                data.append(msgspec.to_builtins(replace(block, blocks=[])) | {"blocks": inner})
            case Figure():
                data.append(_figure(block))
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


def lay_out(document: Document) -> bytes:
    """Do the first half of `render_pdf`. The second needs the most memory, and no document."""
    replaced: list[str] = []
    data = _made_printable(
        {
            **msgspec.to_builtins(replace(document, front=[], sections=[], logo=b"", mark=b"")),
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
    data["mark"] = list(document.mark)
    timestamp = int(document.issued_at.timestamp())
    standard = b"1.7" if any(each.keeps_text for each in document.annexes) else b"a-2b"
    return b"%d\n%b\n%b" % (timestamp, standard, msgspec.json.encode(data))


def typeset_layout(layout: bytes) -> bytes:
    """Typeset it, with placeholders on any annexes' pages."""
    timestamp, standard, data = layout.split(b"\n", 2)
    noto = dict(fonts_for(data.decode()))
    return typeset(data, int(timestamp), str(FONT_FOLDER), standard.decode(), noto)


def render_pdf(document: Document, annexes: Sequence[bytes] = ()) -> bytes:
    return with_annexes(typeset_layout(lay_out(document)), annexes)
