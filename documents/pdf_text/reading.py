"""Open a PDF in a child process, within limits."""

import msgspec
from msgspec import Struct

from documents.confinement import run_apart
from documents.i18n import gettext as _
from documents.pdf_text.lines import Word, lines_of, paragraphs_of
from documents.pdf_text.tables import PdfTable, tables_in
from documents.problems import Refused

MAX_PAGES = 30
MAX_CHARACTERS = 60_000
MAX_TABLES = 100
_CHILD = "documents.pdf_text_child"
_FEWEST_WORDS = 5  # a scanner may stamp a page with a date


class Pdf(Struct, frozen=True):
    sizes: list[tuple[float, float]]  # each page's width and height, in points
    tables: list[PdfTable]
    paragraphs: list[list[str]]  # all the text, with the cells of a line kept apart
    warnings: list[str]


class _Page(Struct):
    width: float
    height: float
    words: list[Word]


class _Printed(Struct):
    pages: list[_Page] = []
    fault: str = ""


def is_pdf(data: bytes) -> bool:
    """A PDF may begin with up to a kilobyte of something else, but a workbook may also hold one."""
    return b"%PDF-" in data[:1024] and not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _refusal(fault: str) -> Refused:
    shorter = _("Save the pages with the results as a PDF of their own.")
    messages = {
        "protected": _("The PDF is protected by a password. Save a copy without one."),
        "damaged": _("The PDF is damaged. Save or print it as a PDF again."),
        "pages": _("The PDF has more than %(limit)d pages, so its text is not read.")
        % {"limit": MAX_PAGES},
        "characters": _("The PDF has more than %(limit)d characters, so its text is not read.")
        % {"limit": MAX_CHARACTERS},
        "tables": _("The PDF has more than %(limit)d tables, so its text is not read.")
        % {"limit": MAX_TABLES},
        "stopped": _("The PDF is damaged, or takes too much time or memory to read."),
        "scan": _("The PDF is a scan or a picture: it has no text that can be read."),
        "garbled": _("The PDF's fonts do not say which letters they show, so it cannot be read."),
    }
    is_long = fault in ("pages", "characters", "tables", "stopped")
    return Refused(f"{messages[fault]} {shorter}" if is_long else messages[fault])


def _warnings(pages: list[_Page]) -> list[str]:
    warnings = []
    if blank := [str(n) for n, page in enumerate(pages, 1) if len(page.words) < _FEWEST_WORDS]:
        message = _("These pages have no text, and may be scans: %(pages)s.")
        warnings.append(message % {"pages": ", ".join(blank)})
    if any(word.is_unseen for page in pages for word in page.words):
        warnings.append(
            _(
                "The PDF has invisible text, as a scan has after character recognition. "
                "That text may differ from what the page shows."
            )
        )
    return warnings


def read_pdf(data: bytes) -> Pdf:
    """Read a PDF's text and find its tables, or raise Refused."""
    printed = run_apart(_CHILD, data, "text", str(MAX_PAGES), str(MAX_CHARACTERS))
    try:
        content = msgspec.json.decode(printed or b"", type=_Printed)
    except msgspec.DecodeError as error:
        raise _refusal("stopped") from error
    if content.fault or not content.pages:
        raise _refusal(content.fault or "damaged")
    if all(len(page.words) < _FEWEST_WORDS for page in content.pages):
        raise _refusal("scan")
    text = "".join(word.text for page in content.pages for word in page.words)
    if text.count("\ufffd") > len(text) / 4:
        raise _refusal("garbled")
    lines = [lines_of(page.words, number) for number, page in enumerate(content.pages, 1)]
    if len(tables := tables_in(lines)) > MAX_TABLES:
        raise _refusal("tables")
    return Pdf(
        sizes=[(page.width, page.height) for page in content.pages],
        tables=tables,
        paragraphs=[each for page in lines for each in paragraphs_of(page)],
        warnings=_warnings(content.pages),
    )


def picture_of_page(data: bytes, number: int) -> bytes:
    """Draw a page, counted from 1, as a PNG in the frame of its text, or raise Refused."""
    picture = run_apart(_CHILD, data, "picture", str(number))
    if not picture or not picture.startswith(b"\x89PNG"):
        raise Refused(_("This page of the PDF cannot be drawn."))
    return picture
