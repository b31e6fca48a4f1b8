"""Read a file of results, whether it is a form or a Digital Calibration Certificate."""

from documents.dcc import Dcc, is_dcc, read_dcc
from documents.tables import MAX_FILE_BYTES, Book, Sheet, read_book
from ilc.core.plan import Plan
from ilc.results.dcc import read_certified
from ilc.results.reading import Choices, FormReading, read_form

Content = Book | Dcc


def open_results(data: bytes, name: str) -> Content:
    """Raises Refused for a file that is neither, is damaged or is too large."""
    return read_dcc(data) if is_dcc(data) and len(data) <= MAX_FILE_BYTES else read_book(data, name)


def read_content(content: Content, plan: Plan, choices: Choices) -> tuple[FormReading, Sheet]:
    """Give the reading, and the sheet that was read as it was before any mends."""
    if isinstance(content, Dcc):
        return read_certified(content, plan, choices)
    reading = read_form(content, plan, choices)
    return reading, next((s for s in content.sheets if s.name == reading.sheet.name), Sheet())
