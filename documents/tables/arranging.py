"""Rearrange a sheet so that its headers stand in one row. Each cell keeps its address."""

from collections.abc import Callable, Iterator

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables.book import TURNED, Cell, Sheet
from documents.tables.headers import Vocabulary
from documents.tables.limits import MAX_COLUMNS
from documents.tables.tiers import Line, joined_tiers


def upright(sheet: Sheet, vocabulary: Vocabulary) -> Iterator[Sheet]:
    """Give the ways to read a sheet whose headers run across, the likeliest first."""
    joined = joined_tiers(sheet, vocabulary)
    if not (joined and joined.is_needed):
        yield sheet
    if joined:
        yield joined.sheet


def turned(
    sheet: Sheet,
    vocabulary: Vocabulary,
    is_field: Callable[[Line], bool] = lambda line: False,
    corner: str = "",
) -> Sheet | None:
    """Turn a table whose headers run down a column, if there may be one.

    Titles, notes and fields stay as they are, above it. `corner` heads a first row that has no
    header.
    """
    lines = {row: line for row, line in sheet.rows.items() if len(line) > 1 and not is_field(line)}
    firsts = {row: next(iter(line.values())) for row, line in lines.items()}
    known = [row for row, first in firsts.items() if vocabulary.role_at(first)[0]]
    rows = [row for row, line in lines.items() if len(line) > 2 or row in known]
    above = sheet.rows.get(rows[0] - 1) if known else None
    if corner and above and min(above) > firsts[rows[0]].column and not is_field(above):
        lines, firsts[rows[0] - 1] = {rows[0] - 1: above} | lines, above[min(above)]
        rows.insert(0, rows[0] - 1)
    if not known or len(rows) < 2 or rows[-1] - rows[0] > MAX_COLUMNS:
        return None
    rows = [row for row in sorted(lines) if rows[0] <= row <= rows[-1]]
    # A longer line of comma-separated text may hold a decimal comma.
    if sheet.widths and any(max(lines[row]) > sheet.widths.get(rows[0], 0) for row in rows):
        return None
    across: dict[int, Line] = {}
    left = firsts[known[0]].column
    if corner and firsts[rows[0]].column > left:
        across[TURNED + left] = {rows[0]: Cell(TURNED + left, rows[0], corner, "text")}
    for row in rows:
        for column, cell in lines[row].items():
            place = TURNED + column
            across.setdefault(place, {})[row] = Cell(place, row, cell.text, cell.kind)
    others = {row: line for row, line in sheet.rows.items() if row not in rows}
    merged = {(TURNED + c, r): (TURNED + at[1], at[0]) for (r, c), at in sheet.merged.items()}
    return replace(
        sheet,
        rows=others | dict(sorted(across.items())),
        merged=sheet.merged | merged,
        widths={},
        scales=sheet.scales | {(TURNED + c, r): power for (r, c), power in sheet.scales.items()},
        source=sheet,
    )


def turned_remark(sheet: Sheet, header_row: int) -> list[Problem]:
    if header_row < TURNED:
        return []
    message = _("The headers run down this column, so each column beside it was read as a row.")
    return [Problem(message, sheet.name, next(iter(sheet.rows[header_row].values())).address)]
