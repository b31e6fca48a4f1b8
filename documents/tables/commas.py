"""Notice where a decimal comma has split a number in comma-separated text."""

import re
from collections.abc import Collection, Sequence

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables.book import Cell, Sheet
from documents.values import folded, starts_with_number

_PLAIN = re.compile(r"[-+−±]?[0-9]+(\.[0-9]+)?")
_SPLIT = re.compile(r"[-+−±]?[0-9]+,[0-9]+")
_FOR_WORDS = re.compile("comment|remark|note|kommentar|bemerkung|anmarkning")


def _pushed_out(
    sheet: Sheet, header_row: int, rows: Sequence[int], numeric: Collection[int], is_read: bool
) -> list[Cell]:
    """Find numbers that have been pushed into the column after the last one for numbers."""
    column = max(numeric) + 1
    strays = [cell for row in rows if _PLAIN.fullmatch((cell := sheet.at(row, column)).text)]
    for_words = _FOR_WORDS.match(folded(sheet.at(header_row, column).text))
    unusual = not is_read and (for_words or 2 * len(strays) <= len(rows))
    return [
        cell
        for cell in strays
        if (unusual or sheet.widths.get(cell.row, 0) > sheet.widths[header_row])
        and any(
            _SPLIT.fullmatch(f"{sheet.at(cell.row, c).text},{sheet.at(cell.row, c + 1).text}")
            for c in numeric
        )
    ]


def split_numbers(
    sheet: Sheet,
    header_row: int,
    rows: Sequence[int],
    numeric: Collection[int],
    read: Collection[int],
) -> list[Problem]:
    """`numeric` and `read` are the columns that hold numbers, and all those that are read."""
    if not (width := sheet.widths.get(header_row)):
        return []
    ends = (next(reversed(sheet.rows[row].values())) for row in rows)
    beyond = {c.row: c for c in ends if c.column > width and starts_with_number(c.text)}
    found = [(cell, _("This row has more fields than the header.")) for cell in beyond.values()]
    if numeric:
        found += [
            (cell, _("This number seems to belong one column to the left."))
            for cell in _pushed_out(sheet, header_row, rows, numeric, max(numeric) + 1 in read)
            if cell.row not in beyond
        ]
    advice = _(
        "A decimal comma may have split a number: separate the fields by semicolons, or use "
        "decimal points."
    )
    return [Problem(f"{message} {advice}", sheet.name, cell.address) for cell, message in found]
