"""The words of a PDF or workbook, each with its place. As a script it reads one apart."""

import json
import logging
import sys
from io import BytesIO

from pypdf import PdfReader

from documents.confinement import run_apart
from documents.problems import Problem
from documents.tables import limits, read_book

Word = tuple[str, str]  # place, text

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


def _read_apart(kind: str, data: bytes) -> list[Word] | None:
    if (printed := run_apart(__name__, data, kind, wait=20 + len(data) / 20_000)) is None:
        return None
    return [(place, word) for place, text in json.loads(printed) for word in text.split()]


def pdf_words(data: bytes) -> list[Word] | None:
    """None if it cannot be read."""
    return _read_apart("pdf", data)


def workbook_words(data: bytes) -> list[Word] | None:
    """None if it cannot be read."""
    return _read_apart("xlsx", data)


def _pages(data: bytes) -> list[tuple[str, str]]:
    pages = enumerate(PdfReader(BytesIO(data)).pages, start=1)
    return [(f"page {number}", page.extract_text()) for number, page in pages]


def _cells(data: bytes) -> list[tuple[str, str]]:
    """For the script alone, since it widens the limits of its whole process."""
    for name, factor in _WIDENED.items():
        setattr(limits, name, factor * getattr(limits, name))
    return [
        (Problem("", sheet.name, cell.address).place, cell.text)
        for sheet in read_book(data, "tables.xlsx").sheets
        for cell in sheet.cells()
    ]


if __name__ == "__main__":
    logging.disable()
    read = _cells if sys.argv[1:] == ["xlsx"] else _pages
    json.dump(read(sys.stdin.buffer.read()), sys.stdout)
