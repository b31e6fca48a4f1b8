"""An empty DOCX with the house styles, and the header and footer of every page."""

import re
from datetime import UTC
from typing import Any

import docx
from docx.document import Document as File
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.shared import Mm, Pt

from documents.blocks import Document
from documents.docx.text import QUIET, colour, element, storable, write, write_field
from documents.i18n import gettext as _
from documents.plot_style import ACCENT, ALERT, INK

TEXT_WIDTH = 493  # points
_LONGEST_PROPERTY = 255

# Size, colour, bold, space before and space after.
_STYLES = {
    "Normal": (10, INK, False, 0, 6),
    "Title": (24, INK, True, 0, 12),
    "Subtitle": (12, QUIET, False, 18, 4),
    "Heading 1": (12.5, ACCENT, True, 14, 5),
    "Heading 2": (10.5, ACCENT, True, 10, 4),
    "Heading 3": (10, ACCENT, True, 8, 3),
    "Heading 4": (10, ACCENT, True, 8, 3),
    "Caption": (9, INK, False, 8, 4),
    "Header": (8.5, QUIET, False, 0, 0),
    "Footer": (8.5, QUIET, False, 0, 0),
    "Issuer": (14, ACCENT, True, 0, 2),
    "Table Text": (9, INK, False, 2, 2),
    "Table Note": (8.5, QUIET, False, 3, 6),
    "Gap": (4, INK, False, 0, 0),
}


def _set_styles(file: File, language: str) -> None:
    styles: Any = file.styles
    for name, (size, ink, bold, before, after) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs"):
            inherited.getparent().remove(inherited)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.color.rgb = "Arial", Pt(size), bold, colour(ink)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    british = "en-GB" if language == "en" else language
    styles["Normal"].element.rPr.append(element("w:lang", val=british))
    for name in ("Header", "Footer"):
        styles[name].paragraph_format.tab_stops.add_tab_stop(Pt(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    # The library's template asks for the manners of Word 2010, which shows as Compatibility Mode.
    for mode in file.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        mode.getparent().remove(mode)
    for settings in file.settings.element.xpath("w:compat"):
        uri = "http://schemas.microsoft.com/office/word"
        settings.append(element("w:compatSetting", name="compatibilityMode", uri=uri, val=15))


def _set_margins(file: File, document: Document) -> None:
    section = file.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Pt(51)
    section.top_margin, section.bottom_margin = Pt(66), Pt(60)
    header, footer = section.header.paragraphs[0], section.footer.paragraphs[0]
    write(header, _("Editable copy. This is not the issued report."), bold=True, ink=ALERT)
    write(header, f"\t{document.stamp}  ", bold=True, ink=ALERT)
    write(header, document.identifier)
    issuer = " ".join(document.issuer.split())[:50]
    write(footer, f"{issuer} · {document.identifier} · {document.issued_at.date()}\t")
    fields = {"%(page)s": "PAGE", "%(pages)s": "NUMPAGES"}
    for part in re.split(r"(%\(\w+\)s)", _("Page %(page)s of %(pages)s")):
        if part in fields:
            write_field(footer, fields[part])
        else:
            write(footer, part)


def empty_file(document: Document) -> File:
    file = docx.Document()
    _set_styles(file, document.language)
    _set_margins(file, document)
    about = file.core_properties
    about.title = storable(f"{document.identifier}: {document.title}")[:_LONGEST_PROPERTY]
    about.author = about.last_modified_by = storable(document.issuer)[:_LONGEST_PROPERTY]
    about.comments = ""
    about.created = about.modified = document.issued_at.astimezone(UTC)
    return file
