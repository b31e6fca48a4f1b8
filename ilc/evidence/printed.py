"""The words of a PDF or workbook, each with its place. As a script it reads a PDF apart."""

import json
import logging
import sys
from io import BytesIO

from pypdf import PdfReader

from documents.confinement import run_apart
from documents.problems import Problem, Refused
from documents.tables import read_book

Word = tuple[str, str]  # place, text


def pdf_words(data: bytes) -> list[Word] | None:
    """None if it cannot be read."""
    if (printed := run_apart(__name__, data)) is None:
        return None
    pages = enumerate(json.loads(printed), start=1)
    return [(f"page {number}", word) for number, text in pages for word in text.split()]


def workbook_words(data: bytes) -> list[Word] | None:
    """None if it cannot be read."""
    try:
        sheets = read_book(data, "tables.xlsx").sheets
    except Refused:
        return None
    return [
        (Problem("", sheet.name, cell.address).place, word)
        for sheet in sheets
        for cell in sheet.cells()
        for word in cell.text.split()
    ]


if __name__ == "__main__":
    logging.disable()
    reader = PdfReader(BytesIO(sys.stdin.buffer.read()))
    json.dump([page.extract_text() for page in reader.pages], sys.stdout)
