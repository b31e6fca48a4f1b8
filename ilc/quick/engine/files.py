"""Write a comparison's document to files, for the command and for Python."""

from datetime import datetime
from os import PathLike
from pathlib import Path

from documents.pdf import render_pdf
from documents.workbook import render_workbook
from ilc.quick.engine.comparison import Comparison
from ilc.quick.engine.document import comparison_document

Place = str | PathLike[str] | None


def write_files(comparison: Comparison, title: str, pdf: Place, xlsx: Place) -> None:
    document = comparison_document(comparison, title, "Ringtrial", datetime.now().astimezone())
    if pdf:
        Path(pdf).write_bytes(render_pdf(document))
    if xlsx:
        Path(xlsx).write_bytes(render_workbook(document))
