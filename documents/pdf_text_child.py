"""A script that gives the words of the PDF on standard input, or a picture of one of its pages.

Each page is turned so that most of its text is upright. Places are in points from its top left.
"""

import json
import math
import sys
from collections import Counter
from collections.abc import Callable
from ctypes import c_double, c_int
from typing import Any

import pypdfium2 as pdfium
from pypdfium2 import raw

from documents.confinement import confine

PICTURE_PIXELS = 1600  # along the longer side
_FINE = 100_000  # pdfium maps a place to whole pixels, so the page is given this many
_RAISED = str.maketrans("0123456789-−–+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺")


def _angle(matrix: Any) -> int:
    return round(math.degrees(math.atan2(matrix.b, matrix.a)) / 10) * 10 % 360


def _turn_upright(page: Any, text: Any) -> int:
    count, matrix, angles = text.count_chars(), raw.FS_MATRIX(), Counter[int]()
    for index in range(0, count, max(1, count // 200)):
        if not raw.FPDFText_IsGenerated(text, index):
            raw.FPDFText_GetMatrix(text, index, matrix)
            angles[_angle(matrix)] += 1
    angle = next((each for each, _n in angles.most_common() if not each % 90), page.get_rotation())
    page.set_rotation(angle)
    return int(angle)


def _placing(page: Any) -> Callable[[float, float], tuple[float, float]]:
    """Map the file's coordinates to those of the page as it is shown."""
    (width, height), x, y, corners = page.get_size(), c_int(), c_int(), []
    for corner in ((0, 0), (1000, 0), (0, 1000)):
        raw.FPDF_PageToDevice(page, 0, 0, _FINE, _FINE, 0, *corner, x, y)
        corners.append((x.value * width / _FINE, y.value * height / _FINE))
    (e, f), (a, b), (c, d) = corners
    a, b, c, d = (a - e) / 1000, (b - f) / 1000, (c - e) / 1000, (d - f) / 1000
    return lambda x, y: (a * x + c * y + e, b * x + d * y + f)


def _words(page: Any, text: Any) -> list[list[Any]]:
    """Give each word's text, left, right, baseline and size, whether it follows a space that the
    file itself has, and whether it is invisible. Slanted text, such as a watermark, is skipped.
    """
    angle, place, (width, height) = _turn_upright(page, text), _placing(page), page.get_size()
    matrix, box, x, y = raw.FS_MATRIX(), raw.FS_RECTF(), c_double(), c_double()
    words: list[list[Any]] = []
    handle, is_spaced = text.raw, False
    for index in range(text.count_chars()):
        code = raw.FPDFText_GetUnicode(handle, index)
        # pdfium gives a hyphen at the end of a line the code 2.
        letter = "-" if code == 2 else chr(code) if code <= sys.maxunicode else ""
        if letter.isspace():
            is_spaced = is_spaced or not raw.FPDFText_IsGenerated(handle, index)
            continue
        raw.FPDFText_GetMatrix(handle, index, matrix)
        if _angle(matrix) != angle or letter in ("\xad", "\u200b", "\u2060", "\ufeff"):
            continue
        letter = letter if letter and letter.isprintable() else "\ufffd"
        raw.FPDFText_GetLooseCharBox(handle, index, box)
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        left, right = sorted((place(box.left, box.top)[0], place(box.right, box.bottom)[0]))
        base = place(x.value, y.value)[1]
        size = abs(raw.FPDFText_GetFontSize(handle, index)) * math.hypot(matrix.c, matrix.d)
        if not (0 <= left <= width and 0 <= base <= height and 1 < size < height):
            continue
        last = words[-1] if words else None
        rise = (last[3] - base) / last[4] if last else 1
        # The letters of a ligature share one box.
        if last and not is_spaced and -1.1 < (left - last[2]) / last[4] < 0.13 and abs(rise) < 0.7:
            # A power or a footnote's mark must not pass for one more digit.
            last[0] += letter.translate(_RAISED) if rise > 0.2 else letter
            last[2] = right
        else:
            mode = raw.FPDFTextObj_GetTextRenderMode(raw.FPDFText_GetTextObject(handle, index))
            is_unseen = mode == raw.FPDF_TEXTRENDERMODE_INVISIBLE
            words.append(
                [letter, left, right, base, size, is_spaced and abs(rise) < 0.7, is_unseen]
            )
        is_spaced = False
    return words


def _text(document: Any, most_pages: int, most_characters: int) -> dict[str, object]:
    if len(document) > most_pages:
        return {"fault": "pages"}
    pages = []
    for page in document:
        text = page.get_textpage()
        if (most_characters := most_characters - text.count_chars()) < 0:
            return {"fault": "characters"}
        words = _words(page, text)
        pages.append({"width": page.get_width(), "height": page.get_height(), "words": words})
        page.close()
    return {"pages": pages}


def _draw(document: Any, number: int) -> None:
    page = document[number - 1]
    _turn_upright(page, page.get_textpage())
    picture = page.render(scale=PICTURE_PIXELS / max(page.get_size()), grayscale=True).to_pil()
    picture.save(sys.stdout.buffer, "PNG", compress_level=3)


def main() -> None:
    task, *numbers = sys.argv[1:]
    data = sys.stdin.buffer.read()
    confine()
    try:
        document = pdfium.PdfDocument(data)
    except pdfium.PdfiumError as error:
        is_locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        sys.stdout.write(json.dumps({"fault": "protected" if is_locked else "damaged"}))
        return
    if task == "picture":
        _draw(document, int(numbers[0]))
    else:
        sys.stdout.write(json.dumps(_text(document, *map(int, numbers))))


if __name__ == "__main__":
    main()
