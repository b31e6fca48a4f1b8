"""A table's rows as HTML. A template takes a second for a large round's, so they are built here."""

from html import escape

from django import template
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from documents.blocks import Document, Figure, PaddedCell, PaddedRow, Table
from documents.i18n import gettext as _
from documents.marking import RowStart, Slots

register = template.Library()

# A text of more characters than this gets room to wrap in.
_LONG = 24


def _cell(padded: PaddedCell, tag: str, scope: str = "", remark: str = "") -> str:
    cell, is_numeric, pad = padded
    classes = "doc-numeric" if is_numeric else "doc-long" if len(cell.text) > _LONG else ""
    if cell.style:
        classes += f" doc-{escape(cell.style)}"
    if cell.shade:
        classes += f" doc-shade-{cell.shade:d}"
    padding = f' data-pad="{escape(pad)}"' if pad else ""
    text = escape(f"{cell.text}{cell.mark}{remark}")
    if cell.rich:
        text = render_to_string("documents/text.html", {"text": cell.rich})
    if cell.link:
        text = f'<a href="{escape(cell.link)}">{text}</a>'
    return f'<{tag}{scope} class="{classes}"{padding}>{text}</{tag}>'


def _row_start(padded: PaddedRow, highlight: str) -> str:
    why = f" ({highlight})" if highlight else ""
    heading = "".join(_cell(cell, "th", ' scope="row"', why) for cell in padded.cells[:1])
    return ('<tr class="doc-highlight">' if why else "<tr>") + heading


def _row(padded: PaddedRow, slots: Slots | None) -> str:
    row, cells, columns_left, _heading = padded
    html = [start := _row_start(padded, row.highlight)]
    if slots is not None and row.code:
        html.insert(0, slots.add(RowStart(row.code, start, _row_start(padded, _("you")))))
    html += [_cell(cell, "td") for cell in cells[1:]]
    if columns_left:
        html.append(f'<td class="doc-remark" colspan="{columns_left}">{escape(row.remark)}</td>')
    return "".join(html) + "</tr>\n"


@register.simple_tag(takes_context=True)
def slot(context: template.Context, owner: Document | Figure | Table) -> str:
    """Leave room for a reader's marks, if the page is drawn to be marked."""
    slots = context.get("slots")
    return "" if slots is None else slots.add(owner)


@register.simple_tag(takes_context=True)
def table_body(context: template.Context, table: Table) -> SafeString:
    """Each group of rows gets a body of its own, under its heading."""
    html = ["<tbody>\n"]
    for number, padded in enumerate(table.padded_rows()):
        if padded.heading:
            html.append("</tbody><tbody>" if number else "")
            opening = f'<th scope="rowgroup" colspan="{len(table.columns)}" class="doc-group">'
            html.append(f"<tr>{opening}{escape(padded.heading)}</th></tr>")
        html.append(_row(padded, context.get("slots")))
    return SafeString("".join(html) + "</tbody>")
