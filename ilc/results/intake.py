"""Read a file of results, whether it is a form, a Digital Calibration Certificate or a PDF."""

from documents.dcc import Dcc, is_dcc, read_dcc
from documents.pdf_text import Pdf, is_pdf, read_pdf
from documents.tables import MAX_FILE_BYTES, Book, Sheet, read_book
from ilc.core.plan import Plan
from ilc.results.dcc import read_certified
from ilc.results.pdf.form import read_printed
from ilc.results.reading import Choices, FormReading, read_form

Content = Book | Dcc | Pdf


def open_results(data: bytes, name: str) -> Content:
    """Raises Refused for a file that is none of these, is damaged or is too large."""
    if is_pdf(data) and len(data) <= MAX_FILE_BYTES:
        return read_pdf(data)
    return read_dcc(data) if is_dcc(data) and len(data) <= MAX_FILE_BYTES else read_book(data, name)


def read_content(content: Content, plan: Plan, choices: Choices) -> tuple[FormReading, Sheet]:
    """Give the reading, and the sheet that was read as it was before any mends."""
    if isinstance(content, Pdf):
        return read_printed(content, plan, choices)
    if isinstance(content, Dcc):
        return read_certified(content, plan, choices)
    reading = read_form(content, plan, choices)
    return reading, next((s for s in content.sheets if s.name == reading.sheet.name), Sheet())
