"""Which font draws a character, and what to print for one that all of them lack."""

import re
import unicodedata
from functools import cache
from pathlib import Path

import matplotlib

from documents.fonts import Font, characters_of, installed

FONT_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"

_ARABIC = "\u0600-\u06ff\u0750-\u077f\u08a0-\u08ff\ufb50-\ufdff\ufe70-\ufefc"
# These steer joining, direction and line breaks in Arabic, Persian and Thai, and are not drawn.
_STEERING = re.compile(f"(?<=[{_ARABIC}\u0e00-\u0e7f])[\u200b-\u200f]")
# Without a mark here, a number after an Arabic name would be set to the left of that name.
_AFTER_ARABIC = re.compile(f"(?<=[{_ARABIC}])(?=(?:[,;:.] | [(·–])[^{_ARABIC}])")


@cache
def _bundled() -> frozenset[str]:
    """The characters of the font that plots use and PDFs fall back on."""
    return characters_of(FONT_FOLDER / "DejaVuSans.ttf") | {"\n"}


def unprintable(text: str) -> str:
    """List the characters that cannot be drawn, each once."""
    lacking = [c for c in dict.fromkeys(_STEERING.sub("", text)) if c not in _bundled()]
    for font in installed():
        lacking = [c for c in lacking if c not in characters_of(font.files[0])]
    return "".join(lacking)


def printable(text: str) -> str:
    r"""Write the Unicode number of each character that cannot be drawn.

    >>> printable("Åby 🧪\x07")
    'Åby [U+1F9EA][U+0007]'
    """
    text = text.replace("\r\n", "\n").replace("\t", " ")
    if not _bundled().issuperset(text):
        text = text.translate({ord(c): f"[U+{ord(c):04X}]" for c in unprintable(text)})
    return text if text.isascii() else _AFTER_ARABIC.sub("\u200e", text)


def span(text: str) -> int:
    """Count a text's width in Latin letters. A Chinese, Japanese or Korean character takes two."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def cut(text: str, most: int) -> str:
    """Give as much of a text's start as spans at most so many letters."""
    text = text[:most]
    while span(text) > most:
        text = text[:-1]
    return text


def fonts_for(text: str) -> list[Font]:
    """Find the Noto fonts that a text needs. The bundled font's Arabic is only a makeshift."""
    if not (fonts := installed()):
        return []
    wanted = {c for c in set(text) if c not in _bundled() or re.match(f"[{_ARABIC}]", c)}
    return [font for font in fonts if wanted and wanted & characters_of(font.files[0])]
