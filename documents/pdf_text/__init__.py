"""The text of an uploaded PDF, its tables, and pictures of its pages."""

from documents.pdf_text.lines import Box, Spot
from documents.pdf_text.reading import MAX_PAGES, Pdf, is_pdf, picture_of_page, read_pdf
from documents.pdf_text.tables import PdfTable

__all__ = ["MAX_PAGES", "Box", "Pdf", "PdfTable", "Spot", "is_pdf", "picture_of_page", "read_pdf"]
