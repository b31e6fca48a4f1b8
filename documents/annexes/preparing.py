"""Check an annex and redraw it, and put its pages into a document. Both run in a confined child."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from documents.confinement import run_apart
from documents.i18n import gettext as _
from documents.pictures import is_picture, prepared_picture
from documents.problems import Refused

MAX_BYTES = 20 * 10**6
MAX_PAGES = 100
_PICTURE_SIZE = (2200, 2200)
_WAIT_SECONDS = 120


class Prepared(NamedTuple):
    pdf: bytes
    sizes: list[list[int]]  # each page's width and height, in points
    texts: list[str]  # of each page
    keeps_text: bool


def _refusal(fault: str) -> Refused:
    texts = {
        "locked": _("The PDF is protected by a password. Save a copy without one."),
        "long": _("The PDF has more than %(pages)d pages, which is the limit."),
        "large": _("As pages of the report it would take more than the limit of %(size)d MB."),
        "layers": _("The PDF has hidden layers, so it can be included only as pictures."),
        "damaged": _("The PDF is damaged, or too complex to draw. Print it as a PDF again."),
    }
    return Refused(texts[fault] % {"pages": MAX_PAGES, "size": MAX_BYTES // 10**6})


def prepared_annex(data: bytes, keeps_text: bool = False) -> Prepared:
    """Redraw a PDF, PNG or JPEG with nothing but what its pages show, or raise Refused.

    A PDF's pages become pictures, which PDF/A allows, unless `keeps_text` is set.
    """
    if len(data) > MAX_BYTES:
        raise _refusal("large")
    if is_picture(data):
        data, form = prepared_picture(data, _PICTURE_SIZE).data, "picture"
    elif b"%PDF-" in data[:1024]:
        form = "text" if keeps_text else "pictures"
    else:
        raise Refused(_("This is not a PDF, a PNG or a JPEG. Save it as a PDF first."))
    arguments = form, str(MAX_PAGES), str(MAX_BYTES)
    printed = run_apart("documents.annexes.redrawing_child", data, *arguments, wait=_WAIT_SECONDS)
    head, _break, pdf = (printed or b'{"fault": "damaged"}').partition(b"\n")
    if "fault" in (answer := json.loads(head)):
        raise _refusal(answer["fault"])
    return Prepared(pdf, keeps_text=form == "text", **answer)


def with_annexes(pdf: bytes, annexes: Sequence[bytes]) -> bytes:
    """Put prepared annexes in the place of the placeholders on a typeset document's last pages."""
    if not annexes:
        return pdf
    files = [pdf, *annexes]
    sizes = (str(len(each)) for each in files)
    module = "documents.annexes.placing_child"
    if not (update := run_apart(module, b"".join(files), *sizes, wait=_WAIT_SECONDS)):
        raise RuntimeError("The annexes could not be put into the PDF.")
    return pdf + update
