"""OpenDocument spreadsheets."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from xml.etree.ElementTree import Element

from documents.tables import limits
from documents.tables.archive import Archive
from documents.tables.book import Book, Kind, position_of
from documents.tables.stored import NumberFormat, stored_cell, unit_shown

_SHOWN = re.compile(r"[.,](?P<decimals>[0-9]{0,29}0)(?![0-9])(?P<e>[eE][+-]?[0-9])?[^.,]*$")
_GENERAL, _PERCENT = NumberFormat(), NumberFormat(percent=True)
_SPACING = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_AFTER_NUMBER = re.compile(r"[0-9](?:[0-9.,'\s]*[0-9])?(?:[eE][+-]?[0-9]+)?[.,]?(.*)")
_DEFAULT_STYLE = "table:default-cell-style-name"
_STRIKE = ("style:text-line-through-style", "style:text-line-through-type")
_MAX_ANCESTORS = 10


class _Styles:
    """What the styles of cells and of runs of text do to the meaning of a value."""

    def __init__(self, parts: list[Element]) -> None:
        self.raised = _styles_with(parts[-1], "style:text-position", "super|[1-9]")
        self._styles = {s.get("style:name", ""): s for p in parts for s in p.iter("style:style")}
        self._scales = {
            style.get("style:name"): Decimal(factor).adjusted()
            for part in parts
            for style in part.iter("number:number-style")
            for number in style
            if (factor := number.get("number:display-factor"))
        }
        self._striking: dict[str, bool] = {}
        self._found: dict[tuple[str, str], str] = {}

    def _inherited(self, name: str, attribute: str) -> str:
        if (key := (name, attribute)) not in self._found:
            value = ""
            for _step in range(_MAX_ANCESTORS):
                if value or (style := self._styles.get(name)) is None:
                    break
                value = next(filter(None, (each.get(attribute) for each in style.iter())), "")
                name = style.get("style:parent-style-name", "")
            self._found[key] = value
        return self._found[key]

    def scale_of(self, name: str) -> int:
        return self._scales.get(self._inherited(name, "style:data-style-name"), 0)

    def _strikes(self, name: str) -> bool:
        if name not in self._striking:
            stated = {self._inherited(name, attribute) for attribute in _STRIKE} - {""}
            self._striking[name] = bool(stated) and "none" not in stated
        return self._striking[name]

    def is_struck(self, name: str, cell: Element) -> bool:
        if self._strikes(name):
            return True
        for line in cell:
            runs = line.iter("text:span") if len(line) and line.tag == "text:p" else ()
            if runs and any(self._strikes(run.get("text:style-name", "")) for run in runs):
                return True
        return False


def read_ods(archive: Archive) -> Book:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise limits.protected()
    content = archive.xml("content.xml", cell_mark=b"office:value=")
    body = next(content.iter("office:spreadsheet"), None)
    if body is None:
        raise limits.not_a_table()
    hidden = _styles_with(content, "table:display", "false")
    common = [archive.xml("styles.xml")] if "styles.xml" in archive.parts else []
    styles = _Styles([*common, content])
    builder = limits.BookBuilder()
    for table in body:
        if table.tag == "table:table":
            builder.start_sheet(
                table.get("table:name", ""), table.get("table:style-name") in hidden
            )
            _read_rows(table, builder, styles)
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


def _spans(table: Element, tag: str, repeated: str) -> Iterator[tuple[range, Element]]:
    """Give each element for rows or columns, with the numbers of those that it stands for."""
    start = 1
    for element in table.iter(tag):
        yield (span := range(start, start + _count(element, repeated))), element
        start = span.stop


def _hidden(spans: list[tuple[range, Element]]) -> list[range]:
    return [span for span, each in spans if each.get("table:visibility", "visible") != "visible"]


def _read_rows(table: Element, builder: limits.BookBuilder, styles: _Styles) -> None:
    lines = list(_spans(table, "table:table-row", "table:number-rows-repeated"))
    bands = list(_spans(table, "table:table-column", "table:number-columns-repeated"))

    def style_at(line: Element, column: int) -> str:
        index = bisect_right(bands, column, key=lambda band: band[0].stop)
        of_column = bands[index][1].get(_DEFAULT_STYLE, "") if index < len(bands) else ""
        return line.get(_DEFAULT_STYLE) or of_column

    for rows, line in lines:
        row, column = rows.start, 1
        for cell in line:
            columns = _count(cell, "table:number-columns-repeated")
            if cell.tag == "table:table-cell" and (
                len(cell) or "office:value-type" in cell.attrib or "table:formula" in cell.attrib
            ):
                style = cell.get("table:style-name") or style_at(line, column)
                scale = styles.scale_of(style)
                text, kind = _content(cell, styles.raised, scale)
                struck = styles.is_struck(style, cell)
                # Blank cells are repeated to the edge of the sheet, and must not be counted out.
                for down in rows if text and limits.cleaned(text) else ():
                    for across in range(column, column + columns):
                        builder.add(down, across, text, kind)
                        builder.mark(down, across, struck, scale)
            if (
                "table:number-columns-spanned" in cell.attrib
                or "table:number-rows-spanned" in cell.attrib
            ):
                height = _count(cell, "table:number-rows-spanned")
                width = _count(cell, "table:number-columns-spanned")
                builder.merge((row, column), (row + height - 1, column + width - 1))
            column += columns
    builder.hide(_hidden(lines), _hidden(bands))


def _text(element: Element, raised: set[str]) -> str:
    if element.tag == "text:p" and not len(element):
        return element.text or ""
    inner = [element.text or ""]
    for child in element:
        inner += [_SPACING.get(child.tag) or _text(child, raised), child.tail or ""]
    text = "".join(inner)
    # A raised exponent would otherwise turn 10² into 102.
    return "^" + text if element.get("text:style-name") in raised and text[-1:].isdigit() else text


def _content(cell: Element, raised: set[str], scale: int) -> tuple[str, Kind]:
    lines = [_text(each, raised) for each in cell if each.tag == "text:p"]
    shown, kind = "\n".join(lines), cell.get("office:value-type")
    formula = cell.get("table:formula")
    if "error" in (kind, cell.get("calcext:value-type")):
        return shown or "#N/A", "error"
    if kind in ("float", "percentage", "currency"):
        x = float(cell.attrib["office:value"])
        after = _AFTER_NUMBER.search(shown[:100])
        suffix = after[1] if after else ""
        form = _format_shown(shown[:100].removesuffix(suffix), x, percent=kind == "percentage")
        if kind != "currency":
            unit = unit_shown(suffix.replace("%", "", form.percent))
            form = form._replace(scale=scale, unit=unit)
        if x > 0 and shown.startswith(("-", "−", "–")):
            form = form._replace(adds_minus=True)
        if shown.startswith(tuple("<>≤≥")):
            form = form._replace(censoring=shown[0])
        return stored_cell(x, form, formula or False, from_1904=False)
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
