"""Between a budget's points and the table that is pasted or typed for them.

A column is headed by an input's name, perhaps with a unit in brackets. Several columns of one
name, or several numbers in a cell, are observations. "name: source" heads a component's amount.
"""

import csv
import re
from contextlib import suppress
from itertools import zip_longest
from typing import NamedTuple

from budgets.general.amounts import number_and_unit
from budgets.general.json_values import MAX_ROWS
from budgets.general.observations import doubt_about, split_cell
from budgets.general.point_values import component_at
from budgets.general.structs import BudgetFile, Point
from documents.i18n import gettext as _
from documents.values import BadValue, folded, quoted

_NAMES = {"", "point", "points", "name", "nominal", "label", "no"}
_WITH_UNIT = re.compile(r"(.+?)\s*(?:\((.+)\)|\[(.+)\]|/\s*(.+))")
_REPLICATE = re.compile(r"(.+?)[ _#]*[0-9]{1,3}")


class _Column(NamedTuple):
    kind: str  # name, value or amount
    key: str = ""
    unit: str = ""


def pointed(text: str) -> str:
    """On a page, a number's only comma is its decimal mark.

    >>> pointed("0,02 % + 1,5 mK"), pointed("1,234.5")
    ('0.02 % + 1.5 mK', '1,234.5')
    """
    return re.sub(r"(?<![0-9.,])([0-9]+),([0-9]+)(?![0-9.,])", r"\1.\2", text.strip())


def _column(heading: str, place: int, file: BudgetFile) -> _Column:
    found = _WITH_UNIT.fullmatch(heading)
    name, unit = (found[1], found[found.lastindex or 0].strip()) if found else (heading, "")
    if ":" in heading:
        with suppress(BadValue):  # a source's own name may end in brackets
            component_at(file, heading)
            return _Column("amount", heading)
        component_at(file, name)
        return _Column("amount", name, unit)
    if name in file.inputs:
        return _Column("value", name, unit)
    if (replicate := _REPLICATE.fullmatch(name)) and replicate[1] in file.inputs:
        return _Column("value", replicate[1], unit)
    if not place and folded(name) in _NAMES | {folded(_("Point"))}:
        return _Column("name", unit=unit)
    message = _(
        "Column %(number)d is headed %(heading)s, which is not an input. The first row names "
        "the columns: “Point” first if you wish, and then any of %(names)s."
    )
    words = {"number": place + 1, "heading": quoted(heading), "names": ", ".join(file.inputs)}
    raise BadValue(message % words)


def _with_unit(text: str, unit: str) -> str:
    is_bare = re.fullmatch(r"[0-9.,eE+−\s-]+", text)
    return f"{text} {unit}" if unit and is_bare else text


def _numbers(cell: str, unit: str) -> list[str]:
    is_series = " " in cell and re.fullmatch(r"[0-9.,eE+− -]+", cell)
    found = split_cell(cell) if is_series else [cell]
    if doubt := next(filter(None, map(doubt_about, found)), ""):
        raise BadValue(doubt + " " + _("In this table, give each a column of its own."))
    return [_with_unit(pointed(each), unit) for each in found]


def _point(columns: list[_Column], cells: list[str]) -> Point:
    point, series = Point(), dict[str, list[str]]()
    if any(cells[len(columns) :]):
        raise BadValue(_("It has more cells than there are headings."))
    for column, cell in zip(columns, cells, strict=False):
        if cell and column.kind == "name":
            point.name = _with_unit(cell, column.unit)
        elif cell and column.kind == "amount":
            point.amounts[column.key] = _with_unit(pointed(cell), column.unit)
        elif cell:
            series.setdefault(column.key, []).extend(_numbers(cell, column.unit))
    point.values = {name: each[0] if len(each) == 1 else each for name, each in series.items()}
    return point


def _cells(line: str) -> list[str]:
    """Each line has its own separator, since rows get pasted under rows that were typed."""
    try:
        row = next(
            csv.reader([line], delimiter="\t" if "\t" in line else ";", skipinitialspace=True)
        )
    except csv.Error as error:
        raise BadValue(_("%(text)s cannot be read as a row.") % {"text": quoted(line)}) from error
    return [cell.strip() for cell in row]


def read_points(text: str, file: BudgetFile) -> list[Point]:
    """Read a table whose cells are parted by tabs or semicolons. Its numbers are checked later."""
    lines = [line for line in text.splitlines() if line.strip(" \t;")]
    if len(lines) > MAX_ROWS + 1:
        raise BadValue(_("A budget has at most %(most)d points.") % {"most": MAX_ROWS})
    if not lines:
        return []
    headings, *rows = map(_cells, lines)
    while headings and not headings[-1]:
        headings.pop()
    columns = [_column(heading, place, file) for place, heading in enumerate(headings)]
    amounts = [component_at(file, each.key) for each in columns if each.kind == "amount"]
    if len(set(amounts)) < len(amounts):
        raise BadValue(_("Two columns give the amount of one component."))
    if not rows:
        raise BadValue(_("The table has headings, but no point under them."))
    points = []
    for place, cells in enumerate(rows, 2):
        try:
            points.append(_point(columns, cells))
        except BadValue as error:
            words = {"number": place, "cause": error}
            raise BadValue(_("Row %(number)d: %(cause)s") % words) from error
    return points


def _written_column(heading: str, cells: list[str]) -> list[str]:
    """Move a unit that all cells share into the heading."""
    with suppress(BadValue):
        units = {number_and_unit(cell)[1] for cell in cells if cell}
        if len(units) == 1 and (unit := units.pop()):
            bare = [cell.removesuffix(unit).strip() for cell in cells]
            if all(_with_unit(x, unit) == cell for x, cell in zip(bare, cells, strict=True) if x):
                return [f"{heading} ({unit})", *bare]
    return [heading, *cells]


def points_as_text(file: BudgetFile) -> str:
    """Write the table that `read_points` reads back as the same points."""
    if file.unread_points or not file.points:
        return file.unread_points
    columns = [[_("Point"), *(point.name for point in file.points)]]
    given = dict.fromkeys(name for point in file.points for name in point.values)
    for name in [each for each in file.inputs | given if each in given]:
        values = (point.values.get(name, "") for point in file.points)
        series = [[each] if isinstance(each, str) else each for each in values]
        columns += [_written_column(name, [*cells]) for cells in zip_longest(*series, fillvalue="")]
    for key in sorted({key for point in file.points for key in point.amounts}):
        heading = key if ":" in key else f"{key}:"
        columns.append(_written_column(heading, [p.amounts.get(key, "") for p in file.points]))

    def padded(column: list[str]) -> list[str]:
        cells = ['"' + x.replace('"', '""') + '"' if re.search('[;"]', x) else x for x in column]
        width = max(map(len, cells))
        return [cell.ljust(width) for cell in cells]

    return "\n".join(" ; ".join(row).rstrip() for row in zip(*map(padded, columns), strict=True))
