"""Gather a page's words into lines, and each line's into cells."""

import re
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct

from documents.values import BadValue, parse_typed_number, unit_in

# Distances are in font sizes.
_SAME_LINE = 0.45
_SPACE = 0.42  # wider than any font's space, and narrower than the gap between two columns
_WIDE_SPACE = 0.9  # for a space that the file itself has, as in justified or typewritten text
TIGHT = 0.35  # between the lines of a paragraph

_PLUS_MINUS = re.compile(r"(\(?)\s*([^±]*\d[^±]*?)\s*(?:±|\+/[-−])\s*([^±]*\d[^±]*)")
_GROUPED = re.compile(r"(?:^|[^\d.,])\d{1,3} \d{3}(?!\d)|[.,]\d{3}(?: \d{3})* \d{1,4}(?![\d.,])")
_LABELLED = re.compile(r"([^:=]*[^\W\d][^:=]*)(?::|(?<!k)(?<!k )=)\s*(\S.*)")


class Word(Struct, array_like=True):
    text: str
    left: float
    right: float
    baseline: float
    size: float
    is_spaced: bool
    is_unseen: bool


class Box(NamedTuple):
    page: int  # counted from 1
    left: float
    top: float
    right: float
    bottom: float


class Spot(NamedTuple):
    """A cell's text, and where it stands."""

    text: str
    box: Box

    def part(self, text: str, start: int, end: int) -> "Spot":
        """Give the place of some of the characters, taking all to be equally wide."""
        left, step = self.box.left, (self.box.right - self.box.left) / len(self.text)
        return Spot(text, self.box._replace(left=left + start * step, right=left + end * step))


class Line(NamedTuple):
    cells: list[Spot]
    baseline: float
    size: float
    rise: float = 0  # how far its wrapped cells reach above the baseline, and below it
    drop: float = 0

    @property
    def text(self) -> str:
        return " ".join(cell.text for cell in self.cells)

    def gap_to(self, below: "Line") -> float:
        """Give the free space down to another line, in font sizes."""
        free = below.baseline - 0.85 * below.size - self.baseline - 0.25 * self.size
        return (free - self.drop - below.rise) / min(self.size, below.size)


def halves(spot: Spot) -> tuple[Spot, Spot] | None:
    """Part "0.2 ± 1.4 mV" or "(0.2 ± 1.4) mV" into the value and its U, each with its unit."""
    if len(spot.text) > 100 or not (found := _PLUS_MINUS.fullmatch(spot.text)):
        return None
    value, U, shared = found[2], found[3], ""
    if found[1]:
        U, _bracket, shared = U.partition(")")
    end = found.start(3) + len(U)
    if not (found[1] or unit_in(value) or "%" in U):  # a per cent may be U's alone
        value = f"{value} {unit_in(U)}"
    value, U = (f"{each.strip()} {shared.strip()}".strip() for each in (value, U))
    if not (is_number(value) and is_number(U)):
        return None
    return spot.part(value, *found.span(2)), spot.part(U, found.start(3), end)


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    """Tell a number or a limit, with any unit, from words, dates and serial numbers."""
    text = text.lstrip("<>≤≥ ")
    try:
        parse_typed_number(text, unit := unit_in(text))
    except BadValue:
        return False
    return len(unit) <= 24 and not re.match(r"[-/:.,_]|.*\d{3}|[^%]*[ (]\d", unit)


def is_figure(spot: Spot) -> bool:
    return is_number(spot.text) or halves(spot) is not None


def _belongs(text: str, word: Word, gap: float) -> bool:
    if text in ("±", "<", ">", "≤", "≥"):
        return gap < 3
    if gap >= (_WIDE_SPACE if word.is_spaced else _SPACE):
        return False
    # One space between two numbers parts them, unless it groups the digits of one.
    if re.match(r"[-−+]?\d", word.text) and text[-1].isdigit() and is_number(text):
        grouped = any(m.end() > len(text) for m in _GROUPED.finditer(f"{text} {word.text}"))
        return gap < 0.13 or grouped or (gap < 0.3 and word.text[0].isdigit())
    return True


def _cells(words: list[Word], page: int) -> list[Spot]:
    cells: list[Spot] = []
    for word in sorted(words, key=lambda word: word.left):
        top, bottom = word.baseline - 0.85 * word.size, word.baseline + 0.25 * word.size
        gap = (word.left - cells[-1].box.right) / word.size if cells else 0
        if cells and len(cells[-1].text) < 500 and _belongs(cells[-1].text, word, gap):
            text, box = cells[-1]
            cells[-1] = Spot(f"{text} {word.text}", box._replace(right=max(word.right, box.right)))
        else:
            cells.append(Spot(word.text[:500], Box(page, word.left, top, word.right, bottom)))
    if len(cells) == 1 and (found := _LABELLED.fullmatch(cells[0].text[:120])):
        parts = [cells[0].part(found[n].strip(), *found.span(n)) for n in (1, 2)]
        return parts if len(cells[0].text) <= 120 and is_figure(parts[1]) else cells
    return cells


def lines_of(words: list[Word], page: int) -> list[Line]:
    groups: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.baseline):
        first = groups[-1][0] if groups else None
        if first and word.baseline - first.baseline < _SAME_LINE * max(word.size, first.size):
            groups[-1].append(word)
        else:
            groups.append([word])
    largest = [max(group, key=lambda word: word.size) for group in groups]
    return [
        Line(_cells(group, page), word.baseline, word.size)
        for group, word in zip(groups, largest, strict=True)
    ]


def paragraphs_of(lines: list[Line]) -> list[list[str]]:
    """Give each line's cells, with the lines of a running sentence joined."""
    paragraphs: list[list[str]] = []
    for above, line in zip([None, *lines], lines, strict=False):
        runs_on = above and len(above.cells) == len(line.cells) == 1 and len(above.text) > 60
        if above and runs_on and above.gap_to(line) < TIGHT:
            paragraphs[-1][0] += f" {line.text}"
        else:
            paragraphs.append([cell.text for cell in line.cells])
    return paragraphs
