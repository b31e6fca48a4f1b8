"""CSV and other separated text, in whatever encoding and with whatever separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from documents.i18n import gettext as _
from documents.problems import Refused
from documents.tables import limits
from documents.tables.book import Book

_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 200
_MAX_LINES = 10 * limits.MAX_ROWS
_DECIMAL_COMMA = re.compile(r"[-+−±]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?")
_RULE = re.compile(r"```\w*|:?-{3,}:?")  # the fence and the line under a Markdown header
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
# What text in another code page tends to look like when it is taken for Western European.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|[\ufffd‚ƒ„†‡ˆ‹¡¢¤¥¦¨¬¯¸¿]|[³¹£][a-z]")


def decoded(data: bytes) -> tuple[str, list[str]]:
    """Decode a text file, with a warning if its letters are in doubt."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), []
    head = data[:2000]
    for zeros, encoding in [(head[1::2], "utf-16-le"), (head[::2], "utf-16-be")]:
        if zeros.count(0) > len(head) / 4:
            with suppress(UnicodeDecodeError):
                return data.decode(encoding), []
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8"), []
    text = data.decode("utf-8", errors="replace")
    # Other encodings hardly ever make valid UTF-8 by chance.
    if 2 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", errors="ignore")):
        return text, [_("Some characters in the file are damaged, and are shown as “�”.")]
    text = data.decode("cp1252", errors="replace")
    doubt = _(
        "The file does not say its encoding and was read as Western European. If letters look "
        "wrong, save it as CSV UTF-8 or as a workbook."
    )
    return text, [doubt] if _GARBLED.search(text) else []


def is_text(text: str) -> bool:
    head = text[:2000].lstrip()
    binary = len(_CONTROL.findall(head)) > len(head) / 50
    return not (binary or re.match(r"%PDF|\{\\rtf|<[?!a-zA-Z]", head))


def _lines(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    file = io.StringIO(text, newline=None)
    lines = (line.strip() + "\n" for line in file) if separator == " " else file
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _fitness(sample: str, separator: str) -> int:
    """Count the fields that a separator leaves whole, with no other separator inside."""
    try:
        lines = [line for line in islice(_lines(sample, separator), _SAMPLE_LINES) if any(line)]
    except csv.Error:
        return 0
    # Spaces also stand between words, so they must split every line alike.
    if separator == " " and len({len(line) for line in lines}) > 1:
        return 0
    return sum(
        not re.search(f"[{_SEPARATORS}]", field) or bool(_DECIMAL_COMMA.fullmatch(field.strip()))
        for line in lines
        if len(line) > 1
        for field in line
    )


def _separator(text: str) -> str:
    sample = text[:50_000]
    first, *rest = [line.strip() for line in sample.strip().splitlines()[:_SAMPLE_LINES]] or [""]
    numbers = [line for line in rest if not re.fullmatch(r"[-+−]?[0-9]*", line)]
    if all(map(_DECIMAL_COMMA.fullmatch, numbers)) and (
        _DECIMAL_COMMA.fullmatch(first) or not re.search(f"[{_SEPARATORS}]", first)
    ):
        return "\t"  # one column, whose commas are decimal marks
    return max(_SEPARATORS + " ", key=lambda separator: _fitness(sample, separator))


def _check_quotes(text: str, separator: str) -> None:
    """Refuse an opening quotation mark that would swallow the rest of the file."""
    read = 0
    try:
        for _line in _lines(text, separator, strict=True):
            read += 1
    except csv.Error as error:
        if "expected after" not in str(error):
            raise Refused(
                _("Row %(row)s has a quotation mark that is never closed, or too long a text.")
                % {"row": read + 1}
            ) from error


def read_text(text: str, separator: str = "") -> Book:
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise limits.too_many(_("lines"), _MAX_LINES)
    # A spreadsheet program obeys this line and does not show it, so it has no row number.
    if declared := re.match(r'"?sep=([^\w"\r\n])"?[,;\t]*(\r\n?|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    separator = separator or _separator(text)
    if '"' in text:
        _check_quotes(text, separator)
    builder = limits.BookBuilder()
    sheet = builder.start_sheet("")
    try:
        for row, line in enumerate(_lines(text, separator), 1):
            if not any(line) or all(_RULE.fullmatch(f.strip()) for f in filter(None, line)):
                continue
            if separator == ",":
                sheet.widths[row] = len(line)
            for column, field in enumerate(line, 1):
                if field:
                    builder.add(row, column, field)
    except csv.Error as error:
        raise limits.too_many(_("characters in one cell"), limits.MAX_CELL_CHARACTERS) from error
    return builder.finish()
