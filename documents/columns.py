"""Plan a table's columns for a printed page. Widths are in points."""

import math
from functools import lru_cache

from msgspec.structs import replace

from documents.blocks import Table
from documents.glyphs import span
from documents.i18n import gettext as _

_CELL_PADDING = 6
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
_ZEROS = str.maketrans("123456789", "0" * 9)


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    return sum(_ADVANCE.get(c) or (6.2 if c.isupper() else 4.6 * span(c)) for c in text)


def indents(table: Table) -> list[int]:
    columns = table.columns
    return [
        _INDENT if i and columns[i - 1].numeric and not column.numeric else 0
        for i, column in enumerate(columns)
    ]


def _telling_rows(table: Table) -> Table:
    """Keep the rows that can set a width. Most cells of a large table are as wide as others."""
    seen, rows = set[object](), []
    for row in table.rows:
        # All digits are equally wide.
        shapes = {
            (i, cell.text.translate(_ZEROS), cell.mark, cell.style, cell.number is None)
            for i, cell in enumerate(row.cells)
        }
        if row.highlight or not shapes <= seen:
            seen |= shapes
            rows.append(row)
    return replace(table, rows=rows)


def needed_widths(table: Table, wrapped: bool) -> list[float]:
    """Estimate each column's width, at its narrowest or with every cell on one line."""
    widths = []
    for column in table.columns:
        heading = str(column.heading).replace("_", "")
        words = [*(heading.split(" ") if len(heading) > 7 else [heading]), column.unit]
        widths.append(min(_BOLD * max(map(_width, words)), _WRAPPED))
    for row, cells, _left, _heading in _telling_rows(table).padded_rows():
        for i, (cell, numeric, pad) in enumerate(cells):
            lit = f" ({row.highlight})" if i == 0 and row.highlight else ""
            width = _BLANK if cell.style == "blank" else _width(cell.text + cell.mark + pad + lit)
            width *= _BOLD if lit or cell.style == "alert" else 1
            widths[i] = max(
                widths[i], min(width, _WRAPPED if wrapped and not numeric else _UNWRAPPED)
            )
    return [w + indent + _CELL_PADDING for w, indent in zip(widths, indents(table), strict=True)]


def fitted_widths(table: Table, room: float) -> list[float]:
    """Share the room out, taking what is lacking from the columns that can wrap."""
    least, most = needed_widths(table, wrapped=True), needed_widths(table, wrapped=False)
    if sum(most) <= room:
        spare = (room - sum(most)) / len(most)
        return [width + spare for width in most]
    share = max(room - sum(least), 0) / (sum(most) - sum(least) or 1)
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _column_runs(table: Table, room: float) -> list[list[int]]:
    """Part the columns after the first into even runs that fit, keeping groups whole if they do."""
    first, *widths = needed_widths(table, wrapped=True)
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


def split_to_fit(table: Table, room: float) -> list[Table]:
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
