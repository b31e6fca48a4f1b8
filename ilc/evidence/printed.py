"""The text of a PDF or workbook. As a script it reads one apart."""

import json
import logging
import sys
from io import BytesIO
from typing import Any

from pypdf import PdfReader

from documents.confinement import run_apart
from documents.problems import Problem
from documents.tables import limits, read_book
from documents.tables.book import address_of

Word = tuple[str, str]  # place, text
Sheets = dict[str, dict[int, dict[int, str]]]  # texts by sheet, row and column

# The report of a large round holds far more than the site takes from an upload.
_WIDENED = {
    "MAX_FILE_BYTES": 10,
    "MAX_UNPACKED_BYTES": 10,
    "MAX_SHEETS": 10,
    "MAX_ROWS": 20,
    "MAX_COLUMNS": 2,
    "MAX_CELLS": 40,
    "MAX_CHARACTERS": 10,
    "MAX_XML_ELEMENTS": 25,
    "MAX_XML_ATTRIBUTES": 25,
}


def _read_apart(kind: str, data: bytes) -> Any:
    printed = run_apart(__name__, data, kind, wait=20 + len(data) / 20_000)
    return None if printed is None else json.loads(printed)


def pdf_pages(data: bytes) -> list[str] | None:
    """Give each page's text, or None if it cannot be read."""
    return _read_apart("pdf", data)


def workbook_sheets(data: bytes) -> Sheets | None:
    """Give each cell's text, or None if it cannot be read."""
    if (read := _read_apart("xlsx", data)) is None:
        return None
    sheets: Sheets = {}
    for name, row, column, text in read:
        sheets.setdefault(name, {}).setdefault(row, {})[column] = text
    return sheets


def pdf_words(data: bytes) -> list[Word] | None:
    """None if it cannot be read."""
    if (pages := pdf_pages(data)) is None:
        return None
    return [(f"page {n}", word) for n, text in enumerate(pages, start=1) for word in text.split()]


def workbook_words(data: bytes) -> list[Word] | None:
    """None if it cannot be read."""
    if (cells := _read_apart("xlsx", data)) is None:
        return None
    return [
        (Problem("", name, address_of(row, column)).place, word)
        for name, row, column, text in cells
        for word in text.split()
    ]


def _pages(data: bytes) -> list[str]:
    return [page.extract_text() for page in PdfReader(BytesIO(data)).pages]


def _cells(data: bytes) -> list[tuple[str, int, int, str]]:
    """For the script alone, since it widens the limits of its whole process."""
    for name, factor in _WIDENED.items():
        setattr(limits, name, factor * getattr(limits, name))
    return [
        (sheet.name, cell.row, cell.column, cell.text)
        for sheet in read_book(data, "tables.xlsx").sheets
        for cell in sheet.cells()
    ]


if __name__ == "__main__":
    logging.disable()
    read = _cells if sys.argv[1:] == ["xlsx"] else _pages
    json.dump(read(sys.stdin.buffer.read()), sys.stdout)
