"""Tell a file's format from its content, and read it."""

import struct
import zlib
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from documents.i18n import gettext as _
from documents.problems import Refused
from documents.tables import limits
from documents.tables.archive import Archive
from documents.tables.book import Book
from documents.tables.ods import read_ods
from documents.tables.text import decoded, is_text, read_text
from documents.tables.xls import read_xls
from documents.tables.xlsx import read_xlsx, workbook_part

_DAMAGE = (
    ArithmeticError,
    BadZipFile,
    EOFError,
    ExpatError,
    LookupError,
    RuntimeError,
    ValueError,
    struct.error,
    zlib.error,
)


def _check_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise Refused(
            _("This is larger than %(limit)s MB. Remove pictures and sheets that are not needed.")
            % {"limit": limits.MAX_FILE_BYTES // 1_000_000}
        )


def read_book(data: bytes, name: str) -> Book:
    """Read an xlsx, xls, ods, CSV or text file, or raise Refused.

    The content decides the format, since exports are often named wrongly.
    """
    _check_size(len(data))
    if not data:
        raise Refused(_("The file is empty."))
    try:
        return _read(data, name.lower())
    except Refused:
        raise
    except _DAMAGE as error:
        raise limits.damaged() from error


def _read(data: bytes, name: str) -> Book:
    if data.startswith(b"PK\x03\x04"):
        archive = Archive(data)
        if workbook := workbook_part(archive):
            return read_xlsx(archive, workbook)
        if "meta-inf/manifest.xml" in archive.parts:
            return read_ods(archive)
        raise limits.not_a_table()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(data)
    text, warnings = decoded(data)
    if not is_text(text):
        binary = "\0" in text[:2000] and not text.startswith("%PDF")
        misnamed = binary and name.endswith((".xlsx", ".xls", ".ods"))
        raise limits.damaged() if misnamed else limits.not_a_table()
    book = read_text(text)
    book.warnings += warnings
    return book


def read_pasted(text: str) -> Book:
    """Read cells copied from a spreadsheet, or separated text, or raise Refused."""
    _check_size(len(text))
    return read_text(text, "\t" if "\t" in text else "")
