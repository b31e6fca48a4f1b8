"""The bundled fonts, and what to print for a character that they lack."""

import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

FONT_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"


@cache
def _drawable() -> frozenset[str]:
    """The characters of the font that plots use and PDFs fall back on."""
    characters = map(chr, FT2Font(str(FONT_FOLDER / "DejaVuSans.ttf")).get_charmap())
    # Controls, format characters and private codes would be invisible, or are barred by PDF/A.
    return frozenset(c for c in characters if unicodedata.category(c)[0] != "C") | {"\n"}


def printable(text: str) -> str:
    r"""Write the Unicode number of each character that cannot be drawn.

    >>> printable("Åby 計\x07")
    'Åby [U+8A08][U+0007]'
    """
    text = text.replace("\r\n", "\n").replace("\t", " ")
    drawable = _drawable()
    if drawable.issuperset(text):
        return text
    return "".join(c if c in drawable else f"[U+{ord(c):04X}]" for c in text)


def unprintable(text: str) -> str:
    """List the characters that cannot be drawn, each once."""
    return "".join(c for c in dict.fromkeys(text) if c not in _drawable())
