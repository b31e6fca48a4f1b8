"""Nested lists, with Word's own numbering so that they renumber when edited."""

from typing import Any

from docx.shared import Pt

from documents.blocks import Listing, Paragraph
from documents.docx.text import element, write

_INDENT = 18  # points, for each level


def _numbering(within: Any, listing: Listing, depth: int) -> int:
    """Define a list's marks. Each list has its own, or it would count on from the last."""
    every = within.part.numbering_part.element
    number = 1 + max(map(int, every.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    kind, mark = ("bullet", "•") if listing.start is None else ("decimal", "%1.")
    level = element(
        "w:lvl",
        element("w:start", val=listing.start or 0),
        element("w:numFmt", val=kind),
        element("w:lvlText", val=mark),
        element("w:pPr", element("w:ind", left=20 * _INDENT * depth, hanging=20 * _INDENT)),
        ilvl=0,
    )
    every.insert(0, element("w:abstractNum", level, abstractNumId=number))
    return int(every.add_num(number).numId)


def add_listing(within: Any, listing: Listing, depth: int = 1) -> None:
    numbering = _numbering(within, listing, depth)
    for item in listing.items:
        is_led = item and isinstance(item[0], Paragraph)
        for n, block in enumerate(item if is_led else [Paragraph(""), *item]):
            if isinstance(block, Listing):
                add_listing(within, block, depth + 1)
            elif isinstance(block, Paragraph):
                write(paragraph := within.add_paragraph(), block.text)
                paragraph.paragraph_format.space_after = Pt(3)
                if n:
                    paragraph.paragraph_format.left_indent = Pt(_INDENT * depth)
                else:
                    marks = paragraph._p.get_or_add_pPr().get_or_add_numPr()
                    marks.get_or_add_ilvl().val, marks.get_or_add_numId().val = 0, numbering
