"""The Noto fonts for scripts that the bundled fonts lack, from a folder that the site is given."""

import hashlib
import os
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import NamedTuple

from matplotlib.ft2font import FT2Font

VARIABLE = "RINGTRIAL_FONT_DIR"
# Only these are read, so that whatever else is in the folder cannot change a report.
FILES = {
    "Noto Naskh Arabic": ("NotoNaskhArabic-Regular.ttf", "NotoNaskhArabic-Bold.ttf"),
    "Noto Sans Thai": ("NotoSansThai-Regular.ttf", "NotoSansThai-Bold.ttf"),
    "Noto Sans CJK SC": ("NotoSansCJK-Regular.ttc", "NotoSansCJK-Bold.ttc"),
}

_allowed: ContextVar[Collection[str]] = ContextVar("fonts", default=tuple(FILES))


class Font(NamedTuple):
    family: str
    files: tuple[Path, ...]  # the regular one first


@cache
def characters_of(file: Path) -> frozenset[str]:
    characters = map(chr, FT2Font(str(file)).get_charmap())
    # Controls, format characters and private codes would be invisible, or are barred by PDF/A.
    return frozenset(c for c in characters if unicodedata.category(c)[0] != "C")


@cache
def edition(font: Font) -> str:
    """Name a font so that two releases of it differ."""
    digest = hashlib.sha256()
    for file in font.files:
        digest.update(file.read_bytes())
    return f"{font.family} {digest.hexdigest()[:12]}"


def _is_font(file: Path) -> bool:
    try:
        FT2Font(str(file))
    except (OSError, RuntimeError):
        return False
    return True


@cache
def _found(folder: str) -> list[Font]:
    paths = {path.name: path for path in sorted(Path(folder).rglob("Noto*"))} if folder else {}
    return [
        Font(family, tuple(paths[name] for name in names))
        for family, names in FILES.items()
        if all(name in paths and _is_font(paths[name]) for name in names)
    ]


def installed() -> list[Font]:
    return [font for font in _found(os.environ.get(VARIABLE, "")) if font.family in _allowed.get()]


@contextmanager
def only(families: Collection[str]) -> Iterator[None]:
    """Draw as a site would that has no other Noto fonts."""
    token = _allowed.set(families)
    try:
        yield
    finally:
        _allowed.reset(token)
