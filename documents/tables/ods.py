"""OpenDocument spreadsheets."""

import re
from contextlib import suppress
from xml.etree.ElementTree import Element

from documents.tables import limits
from documents.tables.archive import Archive
from documents.tables.book import Book, Kind, position_of
from documents.tables.stored import NumberFormat, stored_cell

_SHOWN = re.compile(r"[.,](?P<decimals>[0-9]{0,29}0)(?![0-9])(?P<e>[eE][+-]?[0-9])?[^.,]*$")
_GENERAL, _PERCENT = NumberFormat(), NumberFormat(percent=True)
_SPACING = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


def read_ods(archive: Archive) -> Book:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise limits.protected()
    content = archive.xml("content.xml", cell_mark=b"office:value=")
    body = next(content.iter("office:spreadsheet"), None)
    if body is None:
        raise limits.not_a_table()
    hidden = _styles_with(content, "table:display", "false")
    raised = _styles_with(content, "style:text-position", "super|[1-9]")
    builder = limits.BookBuilder()
    for table in body:
        if table.tag == "table:table":
            builder.start_sheet(
                table.get("table:name", ""), table.get("table:style-name") in hidden
            )
            _read_rows(table, builder, raised)
    book = builder.finish()
    for name in body.iter("table:named-range"):
        area = name.get("table:cell-range-address", "").partition(":")[0]
        sheet, _dot, address = area.removeprefix("$").rpartition(".")
        with suppress(ValueError):
            book.names[name.get("table:name", "").lower()] = (
                sheet.removeprefix("'").removesuffix("'").replace("''", "'"),
                *position_of(address),
            )
    return book


def _styles_with(content: Element, attribute: str, pattern: str) -> set[str]:
    return {
        style.attrib["style:name"]
        for style in content.iter("style:style")
        if any(re.match(pattern, each.get(attribute, "")) for each in style)
    }


def _count(element: Element, attribute: str) -> int:
    if attribute not in element.attrib:
        return 1
    count = int(element.attrib[attribute])
    if not 0 < count < 10**8:
        raise limits.damaged()
    return count


def _read_rows(table: Element, builder: limits.BookBuilder, raised: set[str]) -> None:
    row = 1
    for line in table.iter("table:table-row"):
        rows = _count(line, "table:number-rows-repeated")
        column = 1
        for cell in line:
            columns = _count(cell, "table:number-columns-repeated")
            filled = cell.tag == "table:table-cell" and (len(cell) or cell.attrib)
            text, kind = _content(cell, raised) if filled else ("", "empty")
            # Blank cells are repeated to the edge of the sheet, and must not be counted out.
            if text and limits.cleaned(text):
                for down in range(rows):
                    for across in range(columns):
                        builder.add(row + down, column + across, text, kind)
            if (
                "table:number-columns-spanned" in cell.attrib
                or "table:number-rows-spanned" in cell.attrib
            ):
                height = _count(cell, "table:number-rows-spanned")
                width = _count(cell, "table:number-columns-spanned")
                builder.merge((row, column), (row + height - 1, column + width - 1))
            column += columns
        row += rows


def _text(element: Element, raised: set[str]) -> str:
    if element.tag == "text:p" and not len(element):
        return element.text or ""
    inner = [element.text or ""]
    for child in element:
        inner += [_SPACING.get(child.tag) or _text(child, raised), child.tail or ""]
    text = "".join(inner)
    # A raised exponent would otherwise turn 10² into 102.
    return "^" + text if element.get("text:style-name") in raised and text[-1:].isdigit() else text


def _content(cell: Element, raised: set[str]) -> tuple[str, Kind]:
    lines = [_text(each, raised) for each in cell if each.tag == "text:p"]
    shown, kind = "\n".join(lines), cell.get("office:value-type")
    formula = cell.get("table:formula")
    if "error" in (kind, cell.get("calcext:value-type")):
        return shown or "#N/A", "error"
    if kind in ("float", "percentage", "currency"):
        x = float(cell.attrib["office:value"])
        form = _format_shown(shown[:100], x, percent=kind == "percentage")
        if x > 0 and shown.startswith(("-", "−", "–")):
            form = form._replace(adds_minus=True)
        if shown.startswith(tuple("<>≤≥")):
            form = form._replace(censoring=shown[0])
        return stored_cell(x, form, formula is not None, from_1904=False)
    if kind == "date":
        return cell.attrib["office:date-value"].partition("T")[0], "date"
    if kind == "boolean":
        return cell.get("office:boolean-value", "").upper(), "text"
    if formula and not kind and not lines:
        return formula.removeprefix("of:"), "uncalculated"
    return shown or cell.get("office:string-value", ""), "text"


def _format_shown(shown: str, x: float, percent: bool) -> NumberFormat:
    """Tell the trailing zeros from the text that the file keeps beside each number."""
    match = _SHOWN.search(shown)
    if not match:
        return _PERCENT if percent else _GENERAL
    # In "1,200" for 1200 the last mark separates thousands.
    size = abs(x) * (100 if percent else 1)
    grouped = not match["e"] and size >= 999 and abs(int(re.sub("[^0-9]", "", shown)) - size) <= 1
    return NumberFormat(0 if grouped else len(match["decimals"]), bool(match["e"]), percent)
