"""Read a user's Markdown into blocks. Nothing in it is ever taken as HTML or Typst, or fetched."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from markdown_it.rules_block.table import escapedSplit
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode as Node

from documents.blocks import (
    Block,
    Cell,
    Column,
    Figure,
    Listing,
    Paragraph,
    Raster,
    Rich,
    Row,
    Section,
    Table,
    paragraphs,
)
from documents.i18n import gettext as _
from documents.markdown_spans import is_linkable, parser, rich_of

MAX_LIST_DEPTH = 3
MAX_HEADING_LEVELS = 2
MAX_ROWS, MAX_COLUMNS = 100, 12
MAX_CAPTION = 500
_MAX_NESTING = 12  # of emphasis and links, which no text needs to come near
_WIDEST, _TALLEST = 493, 320  # points
_POINTS_PER_PIXEL = 0.6
_CAPTION = "Table:"
_NUMBER = re.compile(r"[-−]?(0|[1-9][0-9]{0,14})(\.[0-9]{1,14})?")


class Reading(NamedTuple):
    blocks: list[Block]
    problems: list[str]  # each names its line. A text that has any is not to be stored


def _sections(parts: list[tuple[int, str, list[Block]]]) -> list[Block]:
    """Nest each heading's blocks under the last heading of a higher level."""
    top: list[Block] = []
    open_: list[tuple[int, list[Block]]] = [(0, top)]
    for level, title, blocks in parts:
        while open_[-1][0] >= level:
            open_.pop()
        open_[-1][1].append(Section(title, blocks))
        open_.append((level, blocks))
    return top


def _cell(text: Rich) -> Cell:
    if not all(isinstance(span, str) for span in text.spans):
        return Cell(str(text), rich=text)
    if _NUMBER.fullmatch(plain := str(text)):
        return Cell(plain.replace("-", "−"), Decimal(plain.replace("−", "-")))
    return Cell(plain)


class _Reader:
    def __init__(self, text: str, picture: Callable[[str], Raster | None]) -> None:
        self.lines, self.picture = re.split(r"\r\n?|\n", text), picture
        self.problems: list[str] = []

    def refuse(self, node: Node, cause: str) -> None:
        while not node.map and node.parent:
            node = node.parent
        place = {"line": node.map[0] + 1 if node.map else 1, "cause": cause}
        self.problems.append(_("Line %(line)d: %(cause)s") % place)

    def text(self, nodes: Sequence[Node]) -> Rich:
        for node in (each for outer in nodes for each in outer.walk()):
            if node.type == "image":
                self.refuse(node, _("A picture needs a line of its own, outside lists and tables."))
            elif node.type == "link" and not is_linkable(address := str(node.attrs["href"])):
                cause = _(
                    "A link must start with https://, http:// or mailto:, and “%(address)s” does "
                    "not. If no link is meant, put \\ before the opening bracket."
                )
                self.refuse(node, cause % {"address": address[:60]})
        return rich_of(nodes)

    def caption(self, node: Node, text: Rich) -> Rich:
        if len(str(text)) > MAX_CAPTION:
            cause = _("A heading or caption can have %(limit)d characters.")
            self.refuse(node, cause % {"limit": MAX_CAPTION})
        return text

    def figure(self, node: Node) -> list[Block]:
        caption, name = self.caption(node, self.text(node.children)), str(node.attrs["src"])
        if not str(caption).strip():
            self.refuse(node, _("Give the picture a caption, between the square brackets."))
        if not (found := self.picture(name)):
            cause = _("No picture “%(name)s” has been uploaded here, and none is ever fetched.")
            self.refuse(node, cause % {"name": name[:60]})
            return []
        scale = min(_POINTS_PER_PIXEL, _WIDEST / found.width, _TALLEST / found.height)
        width, height = (max(round(scale * side), 1) for side in (found.width, found.height))
        return [Figure(caption, str(caption), "", width, height, raster=found.data)]

    def paragraph(self, node: Node) -> Iterator[Block]:
        """Give a paragraph, parted at each line that holds a picture alone."""
        lines: list[list[Node]] = [[]]
        for child in node.children[0].children:
            if child.type in ("softbreak", "hardbreak"):
                lines.append([])
            lines[-1].append(child)

        def is_picture(line: list[Node]) -> bool:
            return [n.type for n in line if not n.type.endswith("break")] == ["image"]

        for are_pictures, run in groupby(lines, is_picture):
            if are_pictures:
                yield from (block for line in run for block in self.figure(line[-1]))
            else:
                nodes = [each for line in run for each in line]
                yield Paragraph(
                    self.text(nodes[nodes[0].type.endswith("break") :] if nodes else [])
                )

    def listing(self, node: Node, depth: int = 1) -> Listing:
        if depth == MAX_LIST_DEPTH + 1:
            self.refuse(node, _("Lists can be %(limit)d levels deep.") % {"limit": MAX_LIST_DEPTH})
        items: list[list[Block]] = []
        for item in node.children:
            items.append([])
            for part in item.children:
                if part.type == "paragraph":
                    items[-1].append(Paragraph(self.text(part.children[0].children)))
                elif part.type.endswith("_list"):
                    items[-1].append(self.listing(part, depth + 1))
                else:
                    self.refuse(part, _("A list cannot hold a heading or a table."))
        start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
        return Listing(items, start)

    def table(self, node: Node, caption: Rich) -> list[Block]:
        head, *body = [row for part in node.children for row in part.children]
        if not 0 < len(body) <= MAX_ROWS or len(head.children) > MAX_COLUMNS:
            cause = _("A table can have from 1 to %(rows)d rows, and up to %(columns)d columns.")
            self.refuse(node, cause % {"rows": MAX_ROWS, "columns": MAX_COLUMNS})
            return []
        for row in body:  # the library would drop such cells without a word
            typed = escapedSplit(self.lines[row.map[0] if row.map else 0].strip().removeprefix("|"))
            if "".join(typed[len(head.children) :]).strip():
                cause = _("This row has more cells than the table has headings. Write \\| for a |.")
                self.refuse(row, cause)
        rows = [[_cell(self.text(td.children[0].children)) for td in tr.children] for tr in body]
        columns = []
        for th, cells in zip(head.children, zip(*rows, strict=True), strict=True):
            numbers = {cell.number is not None for cell in cells if cell.text}
            side = str(th.attrs.get("style", ""))
            is_numeric = side.endswith("right") if side else numbers == {True}
            columns.append(Column(self.text(th.children[0].children), numeric=is_numeric))
        return [Table(caption, columns, [*map(Row, rows)], sheet=str(caption) or _("Table"))]

    def _caption_in(self, blocks: list[Block], table: Node) -> Rich:
        """Take a last paragraph that starts with "Table:" out of the blocks."""
        match blocks[-1:]:
            case [Paragraph(Rich([str(first), *rest]))] if first.startswith(_CAPTION):
                blocks.pop()
                return self.caption(table, Rich([first.removeprefix(_CAPTION).lstrip(), *rest]))
        return Rich([])

    def heading(self, node: Node, levels: list[int]) -> tuple[int, str, list[Block]]:
        level, title = int(node.tag[1:]), self.caption(node, self.text(node.children[0].children))
        if levels.index(level) >= MAX_HEADING_LEVELS:
            cause = _("Headings can have %(limit)d levels.")
            self.refuse(node, cause % {"limit": MAX_HEADING_LEVELS})
        following = node.next_sibling
        is_bare = not following or (following.type == "heading" and following.tag <= node.tag)
        if is_bare or not title.spans:
            cause = _(
                "A heading needs words, and text under it. If no heading is meant, write \\#."
            )
            self.refuse(node, cause)
        return level, str(title), []

    def blocks(self, nodes: Sequence[Node]) -> list[Block]:
        levels = sorted({int(node.tag[1:]) for node in nodes if node.type == "heading"})
        opening: list[Block] = []
        blocks, parts = opening, []
        for node in nodes:
            if node.type == "heading":
                parts.append(self.heading(node, levels))
                blocks = parts[-1][2]
            elif node.type == "paragraph":
                blocks += self.paragraph(node)
            elif node.type == "table":
                blocks += self.table(node, self._caption_in(blocks, node))
            else:
                blocks.append(self.listing(node))
        return [*opening, *_sections(parts)]


def _inline(tokens: Sequence[Token]) -> Iterator[Token]:
    for token in tokens:
        yield token
        yield from _inline(token.children or [])


def read_markdown(
    text: str, picture: Callable[[str], Raster | None] = lambda _name: None
) -> Reading:
    """Read any text, drawing what can be drawn. `picture` finds an uploaded one by its name.

    >>> read_markdown("H~2~O <b>").blocks[0].text.spans
    ['H', Styled(text='2', bold=False, italic=False, script='sub', link=''), 'O <b>']
    """
    tokens = parser().parse(text)
    if any(each.level > _MAX_NESTING for token in tokens for each in _inline(token.children or [])):
        return Reading([*paragraphs(text)], [_("The emphasis is nested too deeply.")])
    reader = _Reader(text, picture)
    return Reading(reader.blocks(Node(tokens).children), [*dict.fromkeys(reader.problems)])


def pictures_in(text: str) -> list[str]:
    """Name the pictures that a text shows, as often as it shows them."""
    tokens = _inline(parser().parse(text)) if "![" in text else []
    return [str(token.attrs["src"]) for token in tokens if token.type == "image"]


def words_of(text: str) -> str:
    """Give a text as it reads, without the signs that could stand inside a name."""
    ends = {
        "softbreak": "\n",
        "hardbreak": "\n",
        "tr_close": "\n",
        "td_close": " ",
        "th_close": " ",
    }
    ends |= {"paragraph_close": "\n", "heading_close": "\n"}
    return "".join(
        token.content if token.type in ("text", "script") else ends.get(token.type, "")
        for token in _inline(parser().parse(text))
    )


def picture_line(caption: str, name: str) -> str:
    """Write the line that shows a picture. The caption may have emphasis and subscripts."""
    escaped = re.sub(r"([\[\]\\])", r"\\\1", " ".join(caption.split()))
    return f"![{escaped}]({name})"
