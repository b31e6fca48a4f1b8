"""A document's blocks as Word's own headings, paragraphs, tables and pictures."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import zip_longest
from typing import Any

from docx.document import Document as File
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.image.image import Image
from docx.shared import Pt

from documents import blocks
from documents.blocks import Block, Document
from documents.docx.lists import add_listing
from documents.docx.page import TEXT_WIDTH, empty_file
from documents.docx.tables import FIELD, add_caption, add_grid, add_table, line, styled
from documents.docx.text import QUIET, shading, storable, write, write_equation
from documents.glyphs import FONT_FOLDER, fonts_for
from documents.i18n import gettext as _
from documents.plot_style import ACCENT, ALERT
from documents.typesetting import rasterised

_LOGO_WIDTH, _LOGO_HEIGHT = 150, 46  # points, at most
_BOX_PADDING = 8
_DOTS_PER_INCH = 240


def _pictures(document: Document) -> Iterator[bytes]:
    """Draw every plot as a PNG, in reading order. Not every word processor shows an SVG."""
    every = blocks.walk([*document.front, *document.sections])
    plots = [block.svg for block in every if isinstance(block, blocks.Figure) and block.svg]
    noto = dict(fonts_for("".join(plots)))
    return iter(rasterised(plots, _DOTS_PER_INCH, str(FONT_FOLDER), noto) if plots else [])


def _add_picture(paragraph: Any, png: bytes, width: float, alt: str) -> None:
    picture = paragraph.add_run().add_picture(BytesIO(png), width=Pt(width))
    picture._inline.docPr.set("descr", storable(alt))


def _add_gap(within: Any) -> None:
    """Two tables with no paragraph between them would run into one."""
    styled(within.add_paragraph(), "Gap")


def _add_facts(within: Any, facts: blocks.Facts, room: float) -> None:
    names = 178 if facts.blank else 120
    grid = add_grid(within, [names, room - names], line("insideH", "#ffffff", 12), padding=0)
    for fact in facts.items:
        name, value = grid.add_row().cells
        for box in (name, value):
            box.paragraphs[0].paragraph_format.space_after = Pt(2)
        write(name.paragraphs[0], fact.name, ink=QUIET)
        write(value.paragraphs[0], fact.value)
        if facts.blank:
            value._tc.get_or_add_tcPr().append(shading(FIELD))
    _add_gap(within)


def _add_equation(within: Any, equation: blocks.Equation, room: float) -> None:
    _indent, formula, label = add_grid(within, [28, room - 68, 40]).add_row().cells
    write_equation(formula.paragraphs[0], equation.terms)
    write(label.paragraphs[0], equation.label)
    label.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
    label.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
    _add_gap(within)


class _Writer:
    def __init__(self, document: Document) -> None:
        self.pictures = _pictures(document)

    def note(self, within: Any, note: blocks.Note, room: float) -> None:
        ink, fill = (ALERT, "#faf4f4") if note.warning else (ACCENT, "#f4f6f8")
        [box] = (
            add_grid(within, [room], line("left", ink, 12), padding=_BOX_PADDING).add_row().cells
        )
        box._tc.get_or_add_tcPr().append(shading(fill))
        write(box.paragraphs[0], note.title, bold=True, ink=ink)
        spacing = box.paragraphs[0].paragraph_format
        spacing.space_before, spacing.space_after = Pt(5), Pt(3)
        self.draw(box, note.blocks, room - 2 * _BOX_PADDING)
        _add_gap(within)

    def figure(self, within: Any, figure: blocks.Figure, room: float) -> None:
        paragraph = within.add_paragraph()
        paragraph.paragraph_format.keep_with_next = True
        picture = figure.raster or next(self.pictures)
        _add_picture(paragraph, picture, min(figure.width, room), figure.alt)
        add_caption(within, figure).paragraph_format.space_before = Pt(0)

    def draw(self, within: Any, content: Sequence[Block], room: float, level: int = 1) -> None:
        content = blocks.printed(content)
        for block, following in zip_longest(content, content[1:]):
            match block:
                case blocks.Section():
                    heading = styled(within.add_paragraph(), f"Heading {level}")
                    write(heading, "\u2002".join(filter(None, [block.label, block.title])))
                    self.draw(within, block.blocks, room, level + 1)
                case blocks.Paragraph():
                    write(paragraph := within.add_paragraph(), block.text)
                    if isinstance(following, blocks.Equation | blocks.Pair | blocks.Table):
                        paragraph.paragraph_format.keep_with_next = True
                case blocks.Bullets():
                    for item in block.items:
                        write(styled(within.add_paragraph(), "List Bullet"), item)
                case blocks.Listing():
                    add_listing(within, block)
                case blocks.Facts():
                    _add_facts(within, block, room)
                case blocks.Equation():
                    _add_equation(within, block, room)
                case blocks.Table():
                    add_table(within, block, room)
                case blocks.Figure():
                    self.figure(within, block, room)
                case blocks.Pair():
                    self.draw(within, [block.table, block.figure], room)
                case blocks.Note():
                    self.note(within, block, room)
                case blocks.Label():
                    self.note(within, block.as_note(), room)


def _add_letterhead(file: File, document: Document) -> None:
    widths = [TEXT_WIDTH - _LOGO_WIDTH, _LOGO_WIDTH]
    issuer, logo = add_grid(file, widths, line("bottom", ACCENT, 8), padding=0).add_row().cells
    write(styled(issuer.paragraphs[0], "Issuer"), document.issuer)
    write(styled(issuer.add_paragraph(), "Table Note"), "\n".join(document.issuer_lines))
    for png in filter(None, [document.logo, document.mark]):
        image = Image.from_blob(png)
        width = min(_LOGO_WIDTH, _LOGO_HEIGHT * image.px_width / image.px_height)
        logo.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
        _add_picture(logo.paragraphs[0], png, width, document.issuer)


def render_docx(document: Document) -> bytes:
    file = empty_file(document)
    _add_letterhead(file, document)
    write(styled(file.add_paragraph(), "Subtitle"), document.subtitle)
    write(styled(file.add_paragraph(), "Title"), document.title)
    text = _(
        "Anyone can change this file, so it proves nothing. Only the PDF that the provider has "
        "issued is the report."
    )
    marked = blocks.Note(_("Editable copy"), [blocks.Paragraph(text)], warning=True)
    _Writer(document).draw(file, [marked, *document.front, *document.sections], TEXT_WIDTH)
    end = styled(file.add_paragraph(), "Table Note")
    end.alignment = WD_ALIGN_PARAGRAPH.CENTER
    write(end, document.end_mark)
    saved = BytesIO()
    file.save(saved)
    return saved.getvalue()
