"""Write a table as CSV, for another program to read."""

import csv
from io import StringIO

from documents.blocks import Cell, Table
from documents.notation import typed

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _field(cell: Cell) -> str:
    if cell.number is not None:
        return typed(cell.number)
    # A spreadsheet would run such text as a formula.
    is_formula = cell.text.lstrip(" \n").startswith(_FORMULA_STARTS)
    return f"'{cell.text}" if is_formula else cell.text


def render_csv(table: Table) -> bytes:
    """Write UTF-8 with a byte order mark, without which Excel takes it for another encoding."""
    file = StringIO()
    # With all in quotes, a semicolon in a text starts no cell where that is the separator.
    writer = csv.writer(file, quoting=csv.QUOTE_ALL)
    writer.writerow(str(column.heading) for column in table.columns)
    writer.writerows(map(_field, row.cells) for row in table.rows)
    return file.getvalue().encode("utf-8-sig")
