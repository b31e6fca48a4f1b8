"""Excel 97–2003 workbooks, read in a child process."""

import json

from documents.confinement import run_apart
from documents.i18n import gettext as _
from documents.problems import Refused
from documents.tables import limits
from documents.tables.book import Book
from documents.tables.stored import number_format, stored_cell


def read_xls(data: bytes) -> Book:
    # An xlsx file with a password is wrapped in the older format's container.
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise limits.protected()
    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        raise limits.not_a_table()
    printed = run_apart("documents.xls_child", data, str(limits.MAX_CELLS))
    if printed is None:
        raise Refused(
            _("The workbook is damaged or holds too much. Copy just the table into a new file.")
        )
    content = json.loads(printed)
    if content.get("fault") == "cells":
        raise limits.too_many(_("filled cells"), limits.MAX_CELLS)
    if "fault" in content:
        raise limits.protected() if content["fault"] == "protected" else limits.damaged()
    builder = limits.BookBuilder()
    for (name, hidden, cells, merged), unseen in zip(
        content["sheets"], content["unseen"], strict=True
    ):
        builder.start_sheet(name, hidden)
        struck = set(map(tuple, unseen["struck"]))
        for row, column, kind, value, code, formula in cells:
            form = number_format(code)
            if kind == "number":
                value, kind = stored_cell(value, form, formula, content["from_1904"])
            builder.add(row, column, value, kind)
            builder.mark(row, column, (row, column) in struck, form.scale)
        builder.hide(*([range(n, n + 1) for n in unseen[key]] for key in ("rows", "columns")))
        for top, bottom, left, right in merged:
            builder.merge((top + 1, left + 1), (bottom, right))
    book = builder.finish()
    book.names = {name: tuple(place) for name, place in content["names"].items()}
    return book
