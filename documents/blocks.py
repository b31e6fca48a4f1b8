"""A document as plain values. Words and numbers are decided here; renderers only draw them.

A `str` is never markup, whoever wrote it. Every block round-trips through msgspec JSON.
"""

import re
from base64 import b64encode
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from itertools import count, groupby
from string import ascii_uppercase
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.notation import written
from metrology.rounding import round_half_away


class _Node(Struct, frozen=True, tag_field="kind", tag=str.lower):
    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)


class Symbol(_Node, frozen=True):
    """A quantity's symbol: an italic letter with an upright subscript."""

    base: str
    sub: str = ""
    power: str = ""

    def __str__(self) -> str:
        return "^".join(filter(None, ["_".join(filter(None, [self.base, self.sub])), self.power]))


class Styled(_Node, frozen=True):
    """Words that their writer has emphasised, lowered, raised or linked."""

    text: str
    bold: bool = False
    italic: bool = False
    script: Literal["", "sub", "super"] = ""
    link: str = ""  # http, https or mailto

    def __str__(self) -> str:
        return {"": "", "sub": "_", "super": "^"}[self.script] + self.text


class Rich(_Node, frozen=True):
    """Text with symbols or styles in it."""

    spans: list[str | Symbol | Styled]

    def __str__(self) -> str:
        return "".join(map(str, self.spans))


Text = str | Rich


def rich(template: str, **values: object) -> Rich:
    """Read `$U_ref$` in our own wording as a symbol. The values filled in stay plain text.

    >>> rich("$U_ref$ in %(unit)s", unit="$x$").spans
    [Symbol(base='U', sub='ref', power=''), ' in $x$']
    """
    parts = enumerate(re.split(r"\$(\w+)\$", template))
    return Rich([Symbol(*p.split("_", 1)) if i % 2 else p % values for i, p in parts if p])


def joined(texts: Iterable[Text]) -> Rich:
    """Run sentences together, leaving out empty ones."""
    spans: list[str | Symbol | Styled] = []
    for text in filter(None, texts):
        spans += [" ", *(text.spans if isinstance(text, Rich) else [text])]
    return Rich(spans[1:])


class Fraction(_Node, frozen=True):
    over: "list[Term]"
    under: "list[Term]"

    def __str__(self) -> str:
        return f"({_in_a_line(self.over)})/({_in_a_line(self.under)})"


class Root(_Node, frozen=True):
    terms: "list[Term]"

    def __str__(self) -> str:
        return f"√({_in_a_line(self.terms)})"


class Brackets(_Node, frozen=True):
    """Round brackets that grow with what they hold."""

    terms: "list[Term]"

    def __str__(self) -> str:
        return f"({_in_a_line(self.terms)})"


class Power(_Node, frozen=True):
    base: "list[Term]"
    exponent: "list[Term]"

    def __str__(self) -> str:
        return f"{_in_a_line(self.base)}^({_in_a_line(self.exponent)})"


Term = str | Symbol | Fraction | Root | Brackets | Power  # a str is a number or one operator


def _in_a_line(parts: list[Term]) -> str:
    return " ".join(map(str, parts))


def terms(*parts: Term) -> list[Term]:
    """Spell part of an equation, with spaces between its symbols, numbers and operators.

    >>> print(Equation(terms("U =", Root(terms("U_1^2 + 4")))))
    U = √(U_1^2 + 4)
    """
    spelt: list[Term] = []
    for part in parts:
        if not isinstance(part, str):
            spelt.append(part)
            continue
        for token in part.split():
            match = re.fullmatch(r"([^\W\d_])(?:_(\w+))?(?:\^(\d+))?", token)
            spelt.append(Symbol(*match.groups("")) if match else token)
    return spelt


class Equation(_Node, frozen=True):
    terms: list[Term]
    label: str = ""

    def __str__(self) -> str:
        return _in_a_line(self.terms)


class Paragraph(_Node, frozen=True):
    text: Text  # a line break in it is kept


def paragraphs(free_text: str) -> list[Paragraph]:
    """Part free text at its blank lines."""
    parts = re.split(r"\n\s*\n", free_text.replace("\r\n", "\n").replace("\r", "\n"))
    return [Paragraph(part.strip()) for part in parts if part.strip()]


class Bullets(_Node, frozen=True):
    items: list[Text]


class Listing(_Node, frozen=True):
    """A list whose items hold paragraphs and further lists."""

    items: "list[list[Block]]"
    start: int | None = None  # the first item's number. Without one, the items have bullets


class Fact(Struct, frozen=True):
    name: Text
    value: Text = ""


class Facts(_Node, frozen=True):
    items: list[Fact]
    blank: bool = False  # the values are fields to fill in


class Column(Struct, frozen=True):
    heading: Text
    unit: str = ""
    numeric: bool = False
    group: str = ""  # a heading shared with its neighbours


# These two come in their hundred thousands and form no cycles, so the collector can pass them by.
class Cell(Struct, frozen=True, omit_defaults=True, gc=False):
    text: str = ""
    number: Decimal | None = None  # exactly the digits of `text`
    style: Literal["", "alert", "quiet", "blank"] = ""  # blank: a field to fill in
    mark: str = ""  # a sign after the number, explained in the table's notes
    rich: Rich | None = None  # `text` with its styles, if it has any
    # These two are for pages only.
    shade: int = 0  # from 1 to 5, by the number's size
    link: str = ""  # an address on this site


@lru_cache(maxsize=8192)
def _number_cell(digits: str) -> Cell:
    """Rounded figures recur, so a large table shares its cells. As text, 0.2 is not 0.20."""
    return Cell(written(x := Decimal(digits)), x)


def number_cell(x: Decimal | None) -> Cell:
    return Cell() if x is None else _number_cell(str(x))


def fixed(x: float | None, places: int) -> Cell:
    return number_cell(None if x is None else round_half_away(x, places))


class Row(Struct, frozen=True, omit_defaults=True, gc=False):
    cells: list[Cell]  # the first names the row
    remark: str = ""  # runs across the columns that `cells` leaves over
    highlight: str = ""  # the word that says why this row stands out
    group: str = ""  # a heading shared with the rows next to it
    tied: bool = False  # it stays on one page with the next row
    code: str = ""  # whose it is, so that a page can be marked for its reader


class PaddedCell(NamedTuple):
    cell: Cell
    numeric: bool
    pad: str  # drawn invisibly after the cell


class PaddedRow(NamedTuple):
    row: Row
    cells: list[PaddedCell]
    columns_left: int
    heading: str  # of the group that starts here


def _tail(cell: Cell) -> str:
    return cell.text.lstrip("−0123456789") + cell.mark if cell.number is not None else ""


class Table(_Node, frozen=True):
    caption: Text
    columns: list[Column]
    rows: list[Row]
    notes: list[Text] = []
    sheet: str = ""  # a short name; a table without one stays out of workbooks
    label: str = ""
    in_print: bool = True  # if not, it goes to the workbook alone and takes no number
    dense: bool = False  # a great many numbers after the first column, which a PDF sets as lines
    shows_own_rows: bool = False  # though not in print, a marked page shows its reader's rows

    def groups(self) -> list[tuple[str, int]]:
        """List the shared headings with the number of columns under each, if there are any."""
        names = [column.group for column in self.columns]
        return [(name, len(list(run))) for name, run in groupby(names)] if any(names) else []

    def padded_rows(self) -> list[PaddedRow]:
        """Pad the numbers so that, set flush right, they line up on the decimal mark."""
        longest = [""] * len(self.columns)
        for row in self.rows:
            for i, cell in enumerate(row.cells):
                longest[i] = max(longest[i], _tail(cell), key=len)
        return [
            PaddedRow(
                row,
                [
                    PaddedCell(cell, column.numeric, tail[len(_tail(cell)) :] if cell.text else "")
                    for cell, column, tail in zip(row.cells, self.columns, longest, strict=False)
                ],
                len(self.columns) - len(row.cells),
                "" if i and row.group == self.rows[i - 1].group else row.group,
            )
            for i, row in enumerate(self.rows)
        ]


class Places(Struct, frozen=True):
    """Where a plot has each code, in points from its top left corner."""

    x: dict[str, float]
    y: dict[str, float] = {}  # of marks that would be hard to find by their column
    column: tuple[float, float, float] | None = None  # half its width, its top and its bottom


class Raster(Struct, frozen=True):
    data: bytes  # a PNG or JPEG that the site itself has written
    width: int  # in pixels
    height: int


class Figure(_Node, frozen=True):
    caption: Text
    alt: str
    svg: str
    width: int  # in points
    height: int
    label: str = ""
    places: Places | None = None
    raster: bytes = b""  # a PNG or JPEG, in place of the SVG

    def data_uri(self) -> str:
        if self.raster:
            kind = "png" if self.raster.startswith(b"\x89PNG") else "jpeg"
            return f"data:image/{kind};base64," + b64encode(self.raster).decode()
        return "data:image/svg+xml;base64," + b64encode(self.svg.encode()).decode()


class Pair(_Node, frozen=True):
    """A table and its plot, side by side where they fit."""

    table: Table
    figure: Figure


class Note(_Node, frozen=True):
    """A box that stands apart from the running text."""

    title: str
    blocks: "list[Block]"
    warning: bool = False


class Label(_Node, frozen=True):
    """An address in large type, in a frame to cut out."""

    title: str
    lines: list[str]
    notes: list[str] = []  # in small type, under a rule

    def as_note(self) -> Note:
        """Give the same words for a format that is not printed and cut."""
        return Note(self.title, [Paragraph("\n".join(part)) for part in (self.lines, self.notes)])


class Section(_Node, frozen=True):
    title: str
    blocks: "list[Block]"  # may hold sections, one level deep
    appendix: bool = False
    label: str = ""


Block = (
    Paragraph
    | Bullets
    | Listing
    | Facts
    | Table
    | Figure
    | Pair
    | Equation
    | Note
    | Label
    | Section
)


class AnnexPages(Struct, frozen=True):
    """Pages at the end of a PDF, which `documents.annexes` fills."""

    label: str
    title: str
    sizes: list[tuple[int, int]]  # each page's width and height, in points
    keeps_text: bool = False  # and the document is then not PDF/A


class Document(Struct, frozen=True, kw_only=True):
    title: str
    subtitle: str  # what kind of document this is
    issuer: str
    issuer_lines: list[str] = []  # address and contact
    logo: bytes = b""  # a PNG
    mark: bytes = b""  # of an accreditation, likewise
    identifier: str
    status: str
    stamp: str = ""  # DRAFT, say: goes on every page and sheet
    issued_at: datetime
    language: str = "en"
    front: list[Block] = []  # comes before the contents
    sections: list[Section] = []
    annexes: list[AnnexPages] = []
    end_mark: str = ""

    def mark_uri(self) -> str:
        return png_uri(self.mark)

    def logo_uri(self) -> str:
        return png_uri(self.logo)


def png_uri(png: bytes) -> str:
    return "data:image/png;base64," + b64encode(png).decode()


def walk(blocks: Iterable[Block]) -> Iterator[Block]:
    """Go through blocks and all that they hold, in reading order."""
    for block in blocks:
        yield block
        if isinstance(block, Section | Note):
            yield from walk(block.blocks)
        elif isinstance(block, Pair):
            yield from (block.table, block.figure)


def printed(blocks: Iterable[Block]) -> list[Block]:
    """Take out the tables that are for the workbook alone. Those inside other blocks stay."""
    kept = (b.figure if isinstance(b, Pair) and not b.table.in_print else b for b in blocks)
    return [block for block in kept if not isinstance(block, Table) or block.in_print]


def numbered(sections: Iterable[Section]) -> list[Section]:
    """Drop empty sections, and number the rest with their tables, figures and equations."""
    tables, figures, equations = count(1), count(1), count(1)

    def table(block: Table) -> Table:
        if not block.in_print:
            return block
        return replace(block, label=_("Table %(number)s") % {"number": next(tables)})

    def figure(block: Figure) -> Figure:
        return replace(block, label=_("Figure %(number)s") % {"number": next(figures)})

    def section(outer: Section, label: str) -> Section:
        inner = count(1)
        blocks: list[Block] = []
        for block in outer.blocks:
            match block:
                case Section(blocks=[]):
                    continue
                case Section():
                    block = section(block, f"{label}.{next(inner)}")
                case Table():
                    block = table(block)
                case Figure():
                    block = figure(block)
                case Pair():
                    block = Pair(table(block.table), figure(block.figure))
                case Equation():
                    block = replace(block, label=f"({next(equations)})")
            blocks.append(block)
        return replace(outer, blocks=blocks, label=label)

    numbers, letters = count(1), iter(ascii_uppercase)
    return [section(s, str(next(letters if s.appendix else numbers))) for s in sections if s.blocks]
