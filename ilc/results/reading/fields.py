"""Everything on a form but its table: found by label, or by name on our own form."""

import re
from collections.abc import Collection
from datetime import date
from typing import Any

from documents.dates import future_message, is_future
from documents.i18n import gettext as _
from documents.tables import Cell, CellReader, Sheet
from documents.values import BadValue, parse_tick, quoted
from ilc.results.reading.vocabulary import field_of

_DATES = ("calibration_date", "reporting_date")
_CMC_MENTIONS = 10  # each is searched for a box


def mentions_cmc(text: str) -> bool:
    return bool(re.search(r"\bCMCs?\b", text))


def _value_of(sheet: Sheet, label: Cell) -> Cell:
    """Take the first filled cell just right of a label, unless that is the next label."""
    column = label.column + 1
    while sheet.merged.get((label.row, column)) == (label.row, label.column):
        column += 1
    beside, further = sheet.at(label.row, column), sheet.at(label.row, column + 1)
    for cell in (beside, further):
        if cell.text:
            signs = [cell.text.endswith(":"), bool(field_of(cell.text)), cell is further]
            return Cell(label.row, column) if sum(signs) >= 2 else cell
    return beside


def _is_tick(cell: Cell) -> bool:
    try:
        parse_tick(cell.text)
    except BadValue:
        return False
    return True


def _cmc_box(sheet: Sheet, label: Cell, table_rows: Collection[int]) -> Cell:
    """Find the box, which stands beside any line of a label that may run over three rows."""
    cells: list[Cell] = []
    for row in range(label.row, label.row + 3):
        line = list(sheet.rows.get(row, {}).values())
        if row > label.row and (not line or row in table_rows or field_of(line[0].text)):
            break
        cells += line
    beside = [cell for cell in cells if cell.column > label.column and not mentions_cmc(cell.text)]
    short = [cell for cell in beside if len(cell.text) <= 20 and not field_of(cell.text)]
    inline = re.search(r"[☐☑☒✓✔]|\[.?\]|(?<=[:?])\s*\w+$", label.text[-200:])
    within = [Cell(label.row, label.column, inline[0], "text")] if inline else []
    ticks = filter(_is_tick, [*cells, *within])
    return next(ticks, short[0] if short else Cell(label.row, label.column + 1))


def labelled_cells(sheet: Sheet, table_rows: Collection[int]) -> dict[str, Cell]:
    """Find each field's cell by its label, outside the table."""
    found: dict[str, Cell] = {}
    mentions = 0
    for row, line in sheet.rows.items():
        if row in table_rows:
            continue
        value = None
        for cell in line.values():
            if cell is value:
                continue
            label, colon, rest = cell.text.partition(":")
            if field := field_of(label):
                inline = Cell(row, cell.column, rest.strip(), "text")
                value = inline if colon and inline.text else _value_of(sheet, cell)
            elif mentions_cmc(cell.text) and (mentions := mentions + 1) <= _CMC_MENTIONS:
                field, value = "is_cmc", _cmc_box(sheet, cell, table_rows)
            else:
                continue
            # Further along a row, a k belongs to whatever stands before it.
            if field == "k" and cell.column != min(line):
                continue
            if field not in found or not found[field].text:
                found[field] = value
    return found


def _read_cmc(reader: CellReader, box: Cell) -> bool:
    if _is_tick(box):
        return parse_tick(box.text)
    message = _("The CMC box says %(text)s. Is the stated uncertainty your CMC?")
    choices = [("yes", _("Yes")), ("no", _("No"))]
    answer = reader.ask("cmc", box, message % {"text": quoted(box.text)}, choices, optional=True)
    return answer == "yes"


def _read_day(reader: CellReader, cell: Cell, field: str) -> date | None:
    day = reader.day(cell, field)
    if day and is_future(day):
        reader.refuse(cell, future_message(day), field)
        return None
    return day


def read_fields(reader: CellReader, cells: dict[str, Cell]) -> dict[str, Any]:
    """Read the fields, under the names that Entry gives them."""
    reader.learn_from(dates=[cells[field] for field in _DATES if field in cells])
    fields: dict[str, Any] = {}
    for field, cell in cells.items():
        if field in _DATES:
            fields[field] = _read_day(reader, cell, field)
        elif field == "is_cmc":
            fields[field] = _read_cmc(reader, cell)
        elif cell.kind not in ("error", "uncalculated") or not reader.is_faulty(cell, field):
            fields[field] = cell.text
    return fields
