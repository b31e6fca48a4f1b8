"""Draw a document's page once, and mark it for any one code without drawing it again.

The templates leave a slot wherever a copy can differ. The page is kept with what each code puts in
those slots, and a copy gets the insertions of its own code alone.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from html import escape
from itertools import accumulate
from typing import NamedTuple

import msgspec
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from msgspec import Raw, Struct
from msgspec.structs import replace

from documents.blocks import Block, Document, Figure, Places, Row, Table
from documents.i18n import gettext as _
from documents.plot_style import HIGHLIGHT, INK

# Users' text is escaped, so only a template can hold this.
_SLOT = "<!--slot-->"


class RowStart(NamedTuple):
    """The HTML that follows a row's slot, and what replaces it in the copy of the row's code."""

    code: str
    plain: str
    marked: str


class Slots(list[Document | Figure | Table | RowStart]):
    """What each slot of a page belongs to, in reading order."""

    def add(self, owner: Document | Figure | Table | RowStart) -> SafeString:
        self.append(owner)
        return SafeString(_SLOT)


class _Frame(Struct, array_like=True):
    width: int
    height: int
    column: tuple[float, float, float] | None


class _Marks(Struct):
    """One code's insertions, each under its offset in the page."""

    rows: list[tuple[int, int, str]] = []  # with the number of bytes that it replaces
    plots: list[tuple[int, float, float | None]] = []
    blocks: list[tuple[int, list[Block]]] = []


class _Page(Struct):
    html: memoryview
    front_end: int
    frames: dict[int, _Frame]
    marks: dict[str, Raw]  # so that a copy decodes its own alone


def _own_rows(whole: Table) -> Iterator[tuple[str, Table]]:
    by_code: dict[str, list[Row]] = defaultdict(list)
    you, label = _("you"), _("Your own rows")
    for row in whole.rows:
        by_code[row.code].append(replace(row, highlight=you))
    for code, rows in by_code.items():
        yield code, replace(whole, rows=rows, label=label, in_print=True)


def markable_page(document: Document, fronts: Mapping[str, list[Block]]) -> bytes:
    """Draw the page for `marked_copy`. `fronts` has what each code's copy adds to the front.

    What this returns holds every code's additions, and is never to be sent as it is.
    """
    slots = Slots()
    html = render_to_string("documents/document.html", {"document": document, "slots": slots})
    pieces = html.encode().split(_SLOT.encode())
    marks: dict[str, _Marks] = defaultdict(_Marks)
    frames, front_end = {}, 0
    for owner, at in zip(slots, accumulate(map(len, pieces[:-1])), strict=True):
        match owner:
            case Document():
                front_end = at
                for code, blocks in fronts.items():
                    marks[code].blocks.append((at, blocks))
            case RowStart(code, plain, marked):
                marks[code].rows.append((at, len(plain.encode()), marked))
            case Table():
                for code, table in _own_rows(owner):
                    marks[code].blocks.append((at, [table]))
            case Figure(places=Places() as places):
                frames[at] = _Frame(owner.width, owner.height, places.column)
                for code, x in places.x.items():
                    marks[code].plots.append((at, x, places.y.get(code)))
    encode = msgspec.msgpack.encode
    encoded = {code: Raw(encode(each)) for code, each in marks.items()}
    return encode(_Page(memoryview(b"".join(pieces)), front_end, frames, encoded))


def _overlay(frame: _Frame, x: float, y: float | None, label: str) -> str:
    """Draw a code's column, a ring round its mark and its name, to be laid over the plot."""
    shapes = []
    if frame.column:
        half, top, bottom = frame.column
        size = f'width="{2 * half:.1f}" height="{bottom - top:.1f}"'
        shapes.append(f'<rect x="{x - half:.1f}" y="{top}" {size} fill="{HIGHLIGHT}"/>')
        if half <= 2.5:  # too narrow to be seen in a crowd
            shapes.append(f'<path d="M{x} {top - 1.5}V{bottom}" stroke="{INK}" stroke-width=".4"/>')
        baseline = top - 3.5
    else:
        baseline = (y or 0) - 9
    if y is not None:
        ring = f'fill="{HIGHLIGHT}" stroke="{INK}" stroke-width=".6"'
        shapes.append(f'<circle cx="{x}" cy="{y}" r="{4 if frame.column else 6.5}" {ring}/>')
    room = 2.4 * len(label)
    middle = max(min(x, frame.width - room), room)
    shapes.append(f'<text x="{middle:.1f}" y="{baseline:.1f}" fill="{INK}">{escape(label)}</text>')
    box = f'viewBox="0 0 {frame.width} {frame.height}"'
    return f'<svg class="doc-own" {box} aria-hidden="true">{"".join(shapes)}</svg>'


def _html(blocks: list[Block]) -> str:
    return "".join(render_to_string("documents/block.html", {"block_": each}) for each in blocks)


def marked_copy(markable: bytes, code: str, otherwise: list[Block]) -> bytes:
    """Give a code's copy as HTML, or for no code the common page.

    `otherwise` is added to the front for a code that the document does not have.
    """
    page = msgspec.msgpack.decode(markable, type=_Page)
    if not code:
        return bytes(page.html)
    if code in page.marks:
        marks = msgspec.msgpack.decode(page.marks[code], type=_Marks)
    else:
        marks = _Marks(blocks=[(page.front_end, otherwise)])
    edits = marks.rows + [(at, 0, _html(blocks)) for at, blocks in marks.blocks]
    label = _("you (%(code)s)") % {"code": code}
    edits += [(at, 0, _overlay(page.frames[at], x, y, label)) for at, x, y in marks.plots]
    parts: list[bytes | memoryview] = []
    done = 0
    for at, replaced, html in sorted(edits):
        parts += [page.html[done:at], html.encode()]
        done = at + replaced
    return b"".join([*parts, page.html[done:]])
