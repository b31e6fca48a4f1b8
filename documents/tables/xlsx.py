"""Excel workbooks: stored results, formulas, formats and merged cells, in one bounded pass."""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from documents.i18n import gettext as _
from documents.problems import Refused
from documents.tables.archive import Archive
from documents.tables.book import Book, Kind, position_of
from documents.tables.limits import BookBuilder, not_a_table
from documents.tables.stored import NumberFormat, number_format, stored_cell

# The formats that files refer to by number alone (ECMA-376 part 1, 18.8.30), as far as they matter.
_BUILT_IN = {
    **dict.fromkeys([2, 4, 7, 8, 39, 40, 43, 44], "0.00"),
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)], "yyyy-mm-dd"),
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
}
_TRUE = ("1", "true")
_GENERAL = NumberFormat()


def _prefix(root: Element) -> str:
    return root.tag[: root.tag.find(":") + 1]


def _all(root: Element, tag: str) -> list[Element]:
    return list(root.iter(_prefix(root) + tag))


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return position_of(letters + "1")[1]


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text[:40_000])


def _string(item: Element, prefix: str) -> str:
    """Join the runs of a text, leaving out phonetic guides."""
    pieces = []
    for child in item:
        if child.tag == prefix + "t":
            pieces.append(child.text or "")
        elif child.tag == prefix + "r":
            run = "".join(each.text or "" for each in child if each.tag == prefix + "t")
            # A raised exponent would otherwise turn 10² into 102.
            raised = any(each.get("val") == "superscript" for each in child.iter())
            pieces.append("^" + run if raised and run[-1:].isdigit() else run)
    return "".join(pieces)


def _is_struck(element: Element, prefix: str) -> bool:
    """Tell whether a font, or any run of a text, is struck through."""
    return any(each.get("val", "1") in _TRUE for each in element.iter(prefix + "strike"))


def _is_hidden(line: Element, size: str) -> bool:
    return line.get("hidden") in _TRUE or float(line.get(size) or 1) == 0


def _links(archive: Archive, part: str) -> Iterator[tuple[str, str, str]]:
    """Give the id, kind and path of each part that a part refers to. The package itself is ""."""
    folder, name = posixpath.split(part)
    for link in archive.xml(posixpath.join(folder, "_rels", f"{name}.rels")):
        if link.get("TargetMode") != "External":
            target = link.attrib["Target"].replace("\\", "/")
            path = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            path = path if path.lower() in archive.parts else unquote(path)
            yield link.attrib["Id"], link.attrib["Type"].rpartition("/")[2], path


def workbook_part(archive: Archive) -> str:
    """Find the workbook, wherever the package keeps it. Give "" for another kind of file."""
    links = _links(archive, "") if "_rels/.rels" in archive.parts else ()
    paths = [path for _id, kind, path in links if kind == "officeDocument"]
    paths += ["xl/workbook.xml", "xl/workbook.bin"]
    part = next((path for path in paths if path.lower() in archive.parts), "")
    if part.lower().endswith(".bin"):
        raise Refused(
            _(
                "This is an Excel binary workbook (xlsb), which cannot be read. In Excel, choose "
                "File, Save As, and the type “Excel Workbook (*.xlsx)”."
            )
        )
    # Documents and presentations are packed in the same way.
    return "" if part.lower().startswith(("word/", "ppt/")) else part


class _Workbook:
    def __init__(self, archive: Archive, part: str) -> None:
        self.archive = archive
        self.builder = BookBuilder()
        self.root = archive.xml(part)
        if self.root.tag.rpartition(":")[2] != "workbook":
            raise not_a_table()
        self.from_1904 = any(e.get("date1904") in _TRUE for e in _all(self.root, "workbookPr"))
        # Programs that cannot calculate store 0 for every formula, and set this flag.
        self.stale = any(e.get("fullCalcOnLoad") in _TRUE for e in _all(self.root, "calcPr"))
        self.strings: list[str] = []
        self.formats: dict[str, NumberFormat] = {}
        self.struck_styles: set[str] = set()
        self.struck_strings: set[str] = set()
        self.shared_formulas: dict[str | None, str] = {}
        self.worksheets: dict[str, str] = {}
        for link, kind, path in _links(archive, part):
            if kind == "worksheet":
                self.worksheets[link] = path
            elif kind == "sharedStrings" and path.lower() in archive.parts:
                strings = archive.xml(path)
                self.strings = [_string(item, _prefix(strings)) for item in strings]
                self.struck_strings = {
                    str(n) for n, item in enumerate(strings) if _is_struck(item, _prefix(strings))
                }
            elif kind == "styles":
                self._read_formats(archive.xml(path))

    def _read_formats(self, styles: Element) -> None:
        codes = dict(_BUILT_IN)
        for own in _all(styles, "numFmts")[:1]:
            codes |= {int(e.attrib["numFmtId"]): e.get("formatCode", "") for e in own}
        fonts = [font for each in _all(styles, "fonts")[:1] for font in each]
        struck = {str(n) for n, font in enumerate(fonts) if _is_struck(font, _prefix(styles))}
        for formats in _all(styles, "cellXfs")[:1]:
            for index, each in enumerate(formats):
                code = codes.get(int(each.get("numFmtId", "0")), "")
                self.formats[str(index)] = number_format(code[:255])
                if each.get("fontId") in struck:
                    self.struck_styles.add(str(index))

    def read(self) -> Book:
        for sheet in _all(self.root, "sheet"):
            link = next((value for key, value in sheet.items() if key.endswith(":id")), "")
            if link in self.worksheets:
                hidden = sheet.get("state", "visible") != "visible"
                self.builder.start_sheet(_unescaped(sheet.attrib["name"]), hidden)
                self._read_sheet(self.archive.xml(self.worksheets[link], cell_mark=b"<v>"))
        book = self.builder.finish()
        for name in _all(self.root, "definedName"):
            sheet_name, _mark, area = (name.text or "").rpartition("!")
            with suppress(ValueError):
                book.names[name.get("name", "").lower()] = (
                    sheet_name.removeprefix("'").removesuffix("'").replace("''", "'"),
                    *position_of(area.partition(":")[0]),
                )
        if self._has_loose_tick():
            book.warnings.append(_("A ticked box that is not linked to a cell could not be read."))
        return book

    def _has_loose_tick(self) -> bool:
        names = [name for name in self.archive.parts if "ctrlprops/" in name]
        controls = map(self.archive.read, names[:200])
        return any(b'checked="Checked"' in each and b"fmlaLink" not in each for each in controls)

    def _read_sheet(self, sheet: Element) -> None:
        prefix = _prefix(sheet)
        row, hidden_rows = 0, []
        for line in sheet.iter(prefix + "row"):
            row = int(line.get("r") or row + 1)
            if _is_hidden(line, "ht"):
                hidden_rows.append(range(row, row + 1))
            column = 0
            for cell in line:
                address = cell.get("r")
                column = _column(address.rstrip("0123456789")) if address else column + 1
                if len(cell):
                    self.builder.add(row, column, *self._content(cell, prefix))
                    self._mark(row, column, cell, prefix)
        hidden = [each.attrib for each in _all(sheet, "col") if _is_hidden(each, "width")]
        self.builder.hide(hidden_rows, [range(int(e["min"]), int(e["max"]) + 1) for e in hidden])
        for merged in _all(sheet, "mergeCell"):
            first, _colon, last = merged.attrib["ref"].partition(":")
            self.builder.merge(position_of(first), position_of(last or first))

    def _mark(self, row: int, column: int, cell: Element, prefix: str) -> None:
        style, kind = cell.get("s", "0"), cell.get("t")
        struck = (
            style in self.struck_styles
            or (kind == "s" and cell[-1].text in self.struck_strings)
            or (kind == "inlineStr" and _is_struck(cell, prefix))
        )
        self.builder.mark(row, column, struck, self.formats.get(style, _GENERAL).scale)

    def _formula(self, element: Element) -> str:
        """A formula that was filled down is written out only in its first cell."""
        if element.text:
            self.shared_formulas[element.get("si")] = element.text
        return "=" + self.shared_formulas.get(element.get("si"), "")

    def _content(self, cell: Element, prefix: str) -> tuple[str, Kind]:
        stored, formula, kind = "", None, cell.get("t", "n")
        for child in cell:
            if child.tag == prefix + "v":
                stored = child.text or ""
            elif child.tag == prefix + "f":
                formula = self._formula(child)
            elif child.tag == prefix + "is":
                return _unescaped(_string(child, prefix)), "text"
        if kind == "str":
            return _unescaped(stored), "text"
        if formula and (not stored or (self.stale and stored == "0")):
            return formula, "uncalculated"
        if not stored:
            return "", "empty"
        if kind == "s":
            return _unescaped(self.strings[int(stored)]), "text"
        if kind == "b":
            return "TRUE" if stored in _TRUE else "FALSE", "text"
        if kind == "e":
            return stored, "error"
        if kind == "d":
            return stored.partition("T")[0], "date"
        form = self.formats.get(cell.get("s", "0"), _GENERAL)
        return stored_cell(float(stored), form, formula or False, self.from_1904)


def read_xlsx(archive: Archive, part: str = "xl/workbook.xml") -> Book:
    return _Workbook(archive, part).read()
