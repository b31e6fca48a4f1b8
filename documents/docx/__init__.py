"""Write a document as a DOCX. Every page of it says that it is an editable copy."""

from documents.docx.body import render_docx

__all__ = ["render_docx"]
