"""A script that turns an xls file on standard input into JSON on standard output.

A damaged file can send xlrd into an endless loop, so it runs apart, with little time and memory.
"""

import io
import json
import os
import struct
import sys
from contextlib import suppress
from typing import Any

import xlrd

from documents.confinement import confine

_FORMULA, _SHARED_FORMULA = 0x0006, 0x04BC  # types of record
_MAX_FORMULAS = 3000

Formulas = dict[tuple[int, int], tuple[bytes, int]]  # by place: its tokens, and xlrd's type of it


def _load(book: Any, index: int) -> tuple[Any, Formulas]:
    """Load a sheet with its formulas, which xlrd reads past."""
    formulas: Formulas = {}
    read = book.get_record_parts

    def noting() -> Any:
        kind, _length, data = record = read()
        if kind == _FORMULA:
            tokens = data[22:]
            # A formula that was filled down points at the cell that has it in full.
            first = struct.unpack("<HH", tokens[1:5]) if tokens[:1] == b"\x01" else None
            own = (tokens, xlrd.FMLA_TYPE_CELL)
            formulas[struct.unpack("<HH", data[:4])] = formulas.get(first, own) if first else own
        elif kind == _SHARED_FORMULA and formulas:
            formulas[next(reversed(formulas))] = (data[10:], xlrd.FMLA_TYPE_SHARED)
        return record

    book.get_record_parts = noting if book.biff_version >= 80 else read
    sheet = book.sheet_by_index(index)
    book.get_record_parts = read
    return sheet, formulas


def _formula_texts(book: Any, sheet: Any, formulas: Formulas) -> dict[tuple[int, int], str]:
    """Write out the formulas whose results are long enough to hold noise."""
    texts: dict[tuple[int, int], str] = {}
    for place, (tokens, kind) in formulas.items():
        with suppress(Exception):  # xlrd does not know every token, and the text is only a help
            x = sheet.cell_value(*place)
            if len(texts) < _MAX_FORMULAS and float(f"{x:.12g}") != x:
                texts[place] = xlrd.decompile_formula(book, tokens, len(tokens), kind, *place) or ""
    return texts


def _cells(book: Any, sheet: Any, formulas: Formulas) -> list[tuple[int, int, str, Any, str, str]]:
    cells, texts = [], _formula_texts(book, sheet, formulas)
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
            cells.append((row + 1, column + 1, name, value, code, texts.get((row, column), "")))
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


def _struck(book: Any, sheet: Any) -> list[tuple[int, int]]:
    fonts = {index for index, font in enumerate(book.font_list) if font.struck_out}
    return [
        (row + 1, column + 1)
        for row in range(sheet.nrows if fonts else 0)
        for column in range(sheet.row_len(row))
        if sheet.cell_type(row, column) not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
        and (
            book.xf_list[sheet.cell_xf_index(row, column)].font_index in fonts
            or any(
                font in fonts for _at, font in sheet.rich_text_runlist_map.get((row, column), [])
            )
        )
    ]


def _unseen(book: Any, sheet: Any) -> dict[str, Any]:
    return {
        "rows": [n + 1 for n, row in sheet.rowinfo_map.items() if row.hidden or not row.height],
        "columns": [n + 1 for n, c in sheet.colinfo_map.items() if c.hidden or not c.width],
        "struck": _struck(book, sheet),
    }


def _content(data: bytes, max_cells: int) -> dict[str, Any]:
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
    )
    loaded = [_load(book, index) for index in range(book.nsheets)]
    sheets = [(s.name, bool(s.visibility), _cells(book, s, f), s.merged_cells) for s, f in loaded]
    if sum(len(cells) for _name, _hidden, cells, _merged in sheets) > max_cells:
        return {"fault": "cells"}
    names = {}
    for name in book.name_obj_list:
        with suppress(xlrd.XLRDError, AssertionError):
            sheet, top, _bottom, left, _right = name.area2d(clipped=False)
            names[name.name.lower()] = (sheet.name, top + 1, left + 1)
    unseen = [_unseen(book, sheet) for sheet in book.sheets()]
    return {"sheets": sheets, "unseen": unseen, "names": names, "from_1904": bool(book.datemode)}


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
