"""Excel 97–2003 workbooks, read in a child process."""

import json
import subprocess
import sys
from pathlib import Path

from documents.i18n import gettext as _
from documents.problems import Refused
from documents.tables import limits
from documents.tables.book import Book
from documents.tables.stored import number_format, stored_cell

_CHILD = Path(__file__).with_name("xls_child.py")
_WAIT_SECONDS = 20  # for a busy machine, and for Windows, where the child cannot limit itself


def read_xls(data: bytes) -> Book:
    # An xlsx file with a password is wrapped in the older format's container.
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise limits.protected()
    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        raise limits.not_a_table()
    command = [sys.executable, "-P", str(_CHILD), str(limits.MAX_CELLS)]
    try:
        child = subprocess.run(
            command, input=data, capture_output=True, timeout=_WAIT_SECONDS, check=True
        )
    except subprocess.SubprocessError as error:
        raise Refused(
            _("The workbook is damaged or holds too much. Copy just the table into a new file.")
        ) from error
    content = json.loads(child.stdout)
    if content.get("fault") == "cells":
        raise limits.too_many(_("filled cells"), limits.MAX_CELLS)
    if "fault" in content:
        raise limits.protected() if content["fault"] == "protected" else limits.damaged()
    builder = limits.BookBuilder()
    for name, hidden, cells, merged in content["sheets"]:
        builder.start_sheet(name, hidden)
        for row, column, kind, value, code in cells:
            if kind == "number":
                value, kind = stored_cell(value, number_format(code), False, content["from_1904"])
            builder.add(row, column, value, kind)
        for top, bottom, left, right in merged:
            builder.merge((top + 1, left + 1), (bottom, right))
    book = builder.finish()
    book.names = {name: tuple(place) for name, place in content["names"].items()}
    return book
