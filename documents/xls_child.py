"""A script that turns an xls file on standard input into JSON on standard output.

A damaged file can send xlrd into an endless loop, so it runs apart, with little time and memory.
"""

import io
import json
import os
import sys
from contextlib import suppress
from typing import Any

import xlrd

from documents.confinement import confine


def _cells(book: Any, sheet: Any) -> list[tuple[int, int, str, Any, str]]:
    cells = []
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            value, code = sheet.cell_value(row, column), ""
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            if kind == xlrd.XL_CELL_ERROR:
                name, value = "error", xlrd.error_text_from_code.get(value, "#N/A")
            elif kind == xlrd.XL_CELL_BOOLEAN:
                name, value = "text", "TRUE" if value else "FALSE"
            elif kind == xlrd.XL_CELL_TEXT:
                name, value = "text", _with_exponents(book, sheet, row, column)
            elif kind == xlrd.XL_CELL_DATE:
                name, code = "number", "yyyy-mm-dd"
            else:
                key = book.xf_list[sheet.cell_xf_index(row, column)].format_key
                name, code = "number", getattr(book.format_map.get(key), "format_str", "") or ""
            cells.append((row + 1, column + 1, name, value, code))
    return cells


def _with_exponents(book: Any, sheet: Any, row: int, column: int) -> str:
    """Mark raised digits, which would otherwise turn 10² into 102."""
    text = sheet.cell_value(row, column)
    for start, font in reversed(sheet.rich_text_runlist_map.get((row, column), [])):
        if (
            book.font_list[font].escapement == 1
            and text[start : start + 2].strip("-−")[:1].isdigit()
        ):
            text = f"{text[:start]}^{text[start:]}"
    return text


def _content(data: bytes, max_cells: int) -> dict[str, Any]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheets = [(s.name, bool(s.visibility), _cells(book, s), s.merged_cells) for s in book.sheets()]
    if sum(len(cells) for _name, _hidden, cells, _merged in sheets) > max_cells:
        return {"fault": "cells"}
    names = {}
    for name in book.name_obj_list:
        with suppress(xlrd.XLRDError, AssertionError):
            sheet, top, _bottom, left, _right = name.area2d(clipped=False)
            names[name.name.lower()] = (sheet.name, top + 1, left + 1)
    return {"sheets": sheets, "names": names, "from_1904": bool(book.datemode)}


def main() -> None:
    data = sys.stdin.buffer.read()
    confine()
    try:
        answer = json.dumps(_content(data, int(sys.argv[1])))
    except MemoryError:
        os._exit(1)
    except Exception as error:  # xlrd raises whatever the damage leads to
        answer = json.dumps({"fault": "protected" if "encrypted" in str(error) else "damaged"})
    sys.stdout.write(answer)


if __name__ == "__main__":
    main()
