"""Hold the workbook and the PDF of a format-1 report against its data, without drawing them.

The workbook's results are held against the data, and each printed table against its sheet.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise, takewhile, zip_longest

from msgspec.structs import astuple

from documents.i18n import gettext as _
from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.tables import Due, Figure, summary_due, tables_due

Rows = Mapping[int, Mapping[int, str]]  # a sheet's texts by row and column, counted from 1

_CAPTION, _HEADINGS = 2, 4  # rows
_NAMES = {"Measurand", "Unit", "Method", "Source"}  # columns whose texts may look like figures
_WORDS = {"satisfactory", "questionable", "unsatisfactory", "strong", "limited", "weak"}
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:[eE][-+]?\d{1,3})?)[*?!†]*")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_POWER = re.compile(r"(?<=\d)\s×\s10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)")
_PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
_MOST_COLUMNS = 60  # across a page
_MARGIN = 400  # characters, enough for a page's head or foot and a line of its text


def _words(text: str) -> list[str]:
    """Split a text, and write each number in one way whatever its digits and marks."""

    def plain(word: str) -> str:
        number = _NUMBER.fullmatch(word)
        if not number:
            return word
        digits = f"{Decimal(number[1]) or 0:f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits

    return [plain(word) for word in _POWER.sub(r"e\1", text).translate(_PLAIN).split()]


def _figure(value: Figure | None) -> str:
    """Give the one word of a figure, and nothing for any other text."""
    word = " ".join(_words(str(value))) if value is not None else ""
    return word if word in _WORDS or _NUMBER.fullmatch(word) or _DATE.fullmatch(word) else ""


class _Table:
    def __init__(self, name: str, rows: Rows) -> None:
        title = rows.get(_CAPTION, {}).get(1, "")
        labelled = re.match(r"Table (\d{1,4}): ", title)
        self.name, self.caption = name, title[labelled.end() :] if labelled else title
        self.number = int(labelled[1]) if labelled else None  # only a printed table has one
        self.headings = rows.get(_HEADINGS, {})
        self.has_codes = self.headings.get(1) == "Code"
        body = takewhile(rows.__contains__, range(_HEADINGS + 1, _HEADINGS + len(rows) + 1))
        self.rows = {n: rows[n] for n in body}

    def figures(self, row: Mapping[int, str]) -> list[tuple[int, str]]:
        cells = ((n, text) for n, text in row.items() if self.headings.get(n) not in _NAMES)
        return [(n, figure) for n, text in cells if n > 1 and (figure := _figure(text))]


def _differences(table: _Table, due: Due) -> Iterator[str]:
    if len(table.rows) != len(due.rows):
        text = _("Sheet “%(sheet)s” has %(a)d rows, but the data give %(b)d.")
        yield text % {"sheet": table.name, "a": len(table.rows), "b": len(due.rows)}
        return
    for (n, row), (code, figures) in zip(table.rows.items(), due.rows, strict=True):
        found = [figure for _column, figure in table.figures(row)]
        pairs = list(zip_longest(found, filter(None, map(_figure, figures)), fillvalue=""))
        if code and row.get(1, "") != code and not row.get(1, "").endswith(f", {code}"):
            pairs.insert(0, (row.get(1, ""), code))
        for a, b in [pair for pair in pairs if pair[0] != pair[1]][:1]:
            text = _("Sheet “%(sheet)s”, row %(row)d has “%(a)s”, but the data give “%(b)s”.")
            yield text % {"sheet": table.name, "row": n, "a": a, "b": b}


def workbook_faults(snapshot: ReportSnapshot, sheets: Mapping[str, Rows]) -> Iterator[str]:
    for name, rows in sheets.items():
        if f"{snapshot.identifier} · " not in rows.get(1, {}).get(1, ""):
            text = _("Sheet “%(sheet)s” is not of the report %(report)s.")
            yield text % {"sheet": name, "report": snapshot.identifier}
    # The first sheet is the front page, headed by the round's title.
    tables = [_Table(name, rows) for name, rows in sheets.items()][1:]
    for due in tables_due(snapshot.evaluation):
        if table := next((t for t in tables if t.caption.startswith(due.caption)), None):
            tables.remove(table)
            yield from _differences(table, due)
        elif not due.is_optional:
            yield _("A table “%(caption)s…” is missing.") % {"caption": due.caption}


def _runs(table: _Table, row: Mapping[int, str], columns: range) -> Iterator[str]:
    """Give a row's unbroken runs of figures. Other texts can wrap, or run over a page."""
    code = row.get(1, "").rpartition(", ")[2] if table.has_codes else ""
    run = _words(code) if code.isascii() and code.isalnum() else []
    for text in filter(None, map(row.get, columns)):
        if figure := text if text == "–" else _figure(text):
            run.append(figure)
        else:
            yield " ".join(run)
            run = []
    yield " ".join(run)


def _first_missing(table: _Table, part: str, columns: range) -> str:
    place = 0
    for run in (run for row in table.rows.values() for run in _runs(table, row, columns) if run):
        if (place := part.find(f" {run} ", place)) < 0:
            return run
        place += len(run) + 1
    return ""


def _missing_in_print(table: _Table, number: int, text: str) -> str:
    """Give the first run that the PDF lacks. A wide table is printed in parts."""
    start, end = text.find(f" Table {number} "), text.rfind(f" Table {number + 1} ")
    if start < 0:
        return table.caption
    *parts, last = text[start : end + 1 if end > start else None].split(f"Table {number} continued")
    first, past = 2, max(table.headings, default=1) + 1
    for part in parts:
        ends = range(min(first + _MOST_COLUMNS, past), first, -1)
        fitting = (end for end in ends if not _first_missing(table, part, range(first, end)))
        if (end := next(fitting, first)) == first:
            return _first_missing(table, part, range(first, first + 1))
        first = end
    return _first_missing(table, last, range(first, past))


def _phrases(snapshot: ReportSnapshot) -> Iterator[str]:
    evaluation = snapshot.evaluation
    yield from (snapshot.identifier, str(snapshot.issued_at.date()), summary_due(evaluation))
    yield from (sentence for due in tables_due(evaluation) for sentence in due.sentences)
    texts = [snapshot.coordinator, snapshot.authorised_by, *snapshot.evaluators]
    texts += [evaluation.inputs.plan.title, snapshot.provider.name]
    texts += [party.name for party in snapshot.laboratories]
    texts += [snapshot.amendment.reason] if snapshot.amendment else []
    unprinted = snapshot.texts.certificates if evaluation.inputs.scheme else None
    texts += [text for text in astuple(snapshot.texts) if text != unprinted]
    # Other letters may be printed as their numbers, and Hebrew or Arabic turns a line round.
    for text in (text for text in texts if not re.search("[\u0590-\u08ff]", text)):
        yield from re.findall(r"[ -~]{1,60}", text)


def _missing_phrases(phrases: Iterable[str], pages: Sequence[str]) -> Iterator[str]:
    squeezed = ["".join(page.split()) for page in pages]
    whole = "".join(squeezed)
    breaks = [(before[-_MARGIN:], after[:_MARGIN]) for before, after in pairwise(squeezed)]
    for phrase in phrases:
        if (letters := "".join(phrase.split())) not in whole and not any(
            letters[:n] in before and letters[n:] in after
            for n in range(1, len(letters))
            for before, after in breaks
        ):
            yield phrase


def pdf_faults(
    snapshot: ReportSnapshot, pages: Sequence[str], sheets: Mapping[str, Rows]
) -> Iterator[str]:
    text = " ".join(["", *_words(" ".join(pages)), ""])
    for table in [_Table(name, rows) for name, rows in sheets.items()][1:]:
        if table.number and (run := _missing_in_print(table, table.number, text)):
            fault = _("Table %(number)d does not have “%(run)s”, as the sheet “%(sheet)s” does.")
            yield fault % {"number": table.number, "run": run, "sheet": table.name}
    for phrase in _missing_phrases(_phrases(snapshot), pages):
        yield _("It does not have “%(phrase)s”, as the data do.") % {"phrase": phrase}
