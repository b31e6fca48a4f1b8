"""Read the manual's Markdown files, and draw them as HTML."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

CONTENTS = "index"
PICTURES = "pictures"


class Part(NamedTuple):
    """A heading with the text under it."""

    heading: str
    anchor: str
    level: int
    text: str


@dataclass(frozen=True)
class Page:
    name: str
    html: SafeString
    parts: list[Part]

    @property
    def title(self) -> str:
        return self.parts[0].heading

    @property
    def address(self) -> str:
        return address_of(self.name)

    @property
    def sections(self) -> list[Part]:
        return [part for part in self.parts if part.level == 2]


def address_of(place: str) -> str:
    """Give the address of a page's name, which may have `#anchor` after it."""
    name, mark, anchor = place.partition("#")
    page = reverse("manual") if name == CONTENTS else reverse("manual-page", args=[name])
    return page + mark + anchor


def anchor_for(heading: str) -> str:
    """Spell a heading as GitHub does, so that one link serves the site and the repository."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _words(inline: Token) -> str:
    breaks = ("softbreak", "hardbreak")
    return "".join(" " if each.type in breaks else each.content for each in inline.children or [])


def _point_at_site(token: Token) -> None:
    if token.type == "image":
        picture = Path(str(token.attrs["src"])).stem
        token.attrs |= {"src": reverse("manual-picture", args=[picture]), "loading": "lazy"}
    elif token.type == "link_open" and (
        page := re.fullmatch(r"([\w-]+)\.md(#.*)?", str(token.attrs["href"]))
    ):
        token.attrs["href"] = address_of(page[1] + (page[2] or ""))


def _parts(tokens: list[Token]) -> Iterator[Part]:
    """Cut a page at its headings, and give each its anchor."""
    starts = [i for i, token in enumerate(tokens) if token.type == "heading_open"]
    seen = Counter[str]()
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=True):
        heading = _words(tokens[start + 1])
        anchor = anchor_for(heading)
        seen[anchor] += 1
        tokens[start].attrs["id"] = anchor = anchor + f"-{seen[anchor] - 1}" * (seen[anchor] > 1)
        text = (_words(each) or each.content for each in tokens[start + 2 : end] if each.content)
        yield Part(heading, anchor, int(tokens[start].tag[1]), " ".join(text))


def _read(path: Path) -> Page:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(path.read_text(encoding="utf-8"))
    for token in tokens:
        # The content security policy allows no style attribute.
        if token.attrs.pop("style", "") == "text-align:right":
            token.attrs["class"] = "text-end"
        for child in token.children or []:
            _point_at_site(child)
    parts = list(_parts(tokens))
    html = markdown.renderer.render(tokens, markdown.options, {})
    html = html.replace(
        "<table>", '<div class="table-responsive" tabindex="0"><table class="table">'
    )
    html = html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')
    return Page(path.stem, mark_safe(html), parts)


@cache
def pages() -> dict[str, Page]:
    return {path.stem: _read(path) for path in sorted(settings.MANUAL_DIR.glob("*.md"))}


def pictures() -> dict[str, Path]:
    return {path.stem: path for path in (settings.MANUAL_DIR / PICTURES).glob("*.png")}
