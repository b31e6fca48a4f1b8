"""Find the parts of the manual that hold all the words of a query."""

import math
import re
from typing import NamedTuple

from ringtrial.manual.pages import CONTENTS, Page, Part, pages

MAX_QUERY, MAX_HITS = 100, 20
_AROUND = 110
_COMMON = {"a", "an", "can", "do", "does", "how", "i", "in", "is", "my", "of", "the", "to", "what"}


class Hit(NamedTuple):
    page: Page
    part: Part
    pieces: list[str]  # of an excerpt: every second one is a word that was found


def _pattern(word: str) -> str:
    """Match a word in its other forms too. A symbol such as En or z must stand alone."""
    if len(word) <= 2:
        return rf"\b{re.escape(word)}\b"
    stem = re.sub(r"(?<=\w{4})(ing|ed|ies|es|s|e|y)$", "", word)
    return rf"\b{re.escape(stem)}\w*"


def _excerpt(text: str, any_word: re.Pattern[str]) -> list[str]:
    first = any_word.search(text)
    at = first.start() if first else 0
    start, end = text.rfind(" ", 0, max(at - _AROUND // 2, 0)) + 1, text.find(" ", at + 2 * _AROUND)
    cut = "… " * (start > 0) + (text[start:] if end < 0 else text[start:end] + " …")
    return any_word.split(cut)


def search(query: str) -> list[Hit]:
    """List the best parts first: a word counts most in a heading, then in the page's title."""
    words = re.findall(r"\w+", query[:MAX_QUERY].lower())
    patterns = [_pattern(word) for word in [w for w in words if w not in _COMMON] or words]
    if not patterns:
        return []
    each_word, found = [re.compile(each, re.IGNORECASE) for each in patterns], []
    for page in pages().values():
        for part in page.parts if page.name != CONTENTS else []:
            scores = [
                4 * bool(word.search(part.heading))
                + 2 * bool(word.search(page.title))
                + math.log1p(len(word.findall(part.text)))
                for word in each_word
            ]
            if all(scores):
                found.append((sum(scores), page, part))
    found.sort(key=lambda hit: -hit[0])
    any_word = re.compile(f"({'|'.join(patterns)})", re.IGNORECASE)
    return [Hit(page, part, _excerpt(part.text, any_word)) for _, page, part in found[:MAX_HITS]]
