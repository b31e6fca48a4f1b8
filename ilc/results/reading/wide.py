"""Read a table that has a column for each measurand, or for each item, as one table for each."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby, islice
from typing import NamedTuple

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import Cell, Sheet, Table, Vocabulary, is_unit, tables_on
from documents.tables.commas import split_numbers
from documents.tables.phrases import narrowed
from documents.values import folded, is_left_out, quoted, starts_with_number
from ilc.results.asked import REPLICATES
from ilc.results.reading.finding import OTHER_KEY, Strip, as_searched
from ilc.results.reading.layout import Layout
from ilc.results.reading.name_matching import NameMatcher
from ilc.results.reading.units import unit_noted
from ilc.results.reading.values import without_sign
from ilc.results.reading.vocabulary import UNCERTAINTIES

_MOST_HEADERS = 2000
_FIGURES = ("value", "mean", *REPLICATES, *UNCERTAINTIES, "surplus")
_OWN = (*_FIGURES, "k", "coverage", "dof", "u_shared", "method", "unit", "U_unit")
_NUMBERED = re.compile(r"(\d\d?)\b(?![./%])(.*)")
_COUNTING = re.compile(r"[\W\d]*|[a-jA-J]|[IVX]+")


class _Named(NamedTuple):
    name: str
    header: str  # as it would be in a table for this name alone


def _is_unit(text: str) -> bool:
    return text[:1] in "([" or is_unit(text) or unit_noted(text) == text


def name_pattern(names: Collection[str]) -> re.Pattern[str]:
    # In a symbol, case counts: K is potassium, and k a coverage factor.
    spelt = (
        re.escape(name) if len(name) < 3 else f"(?i:{re.escape(name)})"
        for name in sorted(map(narrowed, names), key=lambda name: (-len(name), name))
    )
    return re.compile(rf"(?<![^\W_])(?:{'|'.join(spelt)})(?![^\W_])")


def named_header(text: str, names: re.Pattern[str], vocabulary: Vocabulary) -> _Named | None:
    """Part "Lead (mg/kg)", "Lead 2" or "U(Lead)" into the name and the rest."""
    text = " ".join(narrowed(text).split())
    for found in names.finditer(text):
        rest = f"{text[: found.start()]} {text[found.end() :]}".replace("( )", "")
        rest = rest.strip(" ,:_/-–").removeprefix("in ")
        if numbered := _NUMBERED.fullmatch(rest):
            rest = f"Replicate {min(int(numbered[1]), 11)}{numbered[2]}"
        elif vocabulary.role_of(rest)[0] not in _OWN and not found.start() and _is_unit(rest):
            rest = f"Result ({rest})" if rest else "Result"
        if vocabulary.role_of(rest)[0] in _OWN:
            return _Named(found[0], rest)
    return None


class StripFinder:
    """Finds the columns headed by one of `sought`, which have the role `names`."""

    def __init__(
        self,
        sheet: Sheet,
        layout: Layout,
        chosen: Mapping[str, str],
        names: str,
        sought: Collection[str],
        keys: Collection[str] = (),
    ) -> None:
        self.sheet, self.searched = sheet, as_searched(sheet, layout)
        self.layout, self.chosen, self.names = layout, chosen, names
        self.vocabulary = layout.vocabulary(chosen)
        self.keys, self.pattern = set(map(folded, keys)), name_pattern(sought)
        self.budget = _MOST_HEADERS

    def _role(self, header: str) -> str:
        return self.vocabulary.role_of(header)[0]

    def _named(self, cell: Cell) -> _Named | None:
        self.budget -= 1
        if self.budget < 0 or len(cell.text) > 120 or self.vocabulary.is_chosen(cell):
            return None
        return named_header(cell.text, self.pattern, self.vocabulary)

    def _is_point(self, text: str) -> bool:
        """Tell a header such as "10 V [mV]" from a row's figure."""
        return self.names == "measurand" and bool(self.pattern.match(narrowed(text[:120])))

    def _headers(self) -> Iterator[tuple[int, dict[int, _Named]]]:
        """Find the rows of words that have a name over a number, or over a unit and a number."""
        lines = list(self.searched.rows.items())
        for index, (row, line) in enumerate(lines[:-1]):
            numbers = (cell.text for cell in line.values() if starts_with_number(cell.text))
            if not all(map(self._is_point, numbers)):
                continue
            named = {c: found for c, cell in line.items() if (found := self._named(cell))}
            for _row, below in lines[index + 1 : index + 4]:
                under = [below[column].text for column in named if column in below]
                if any(map(starts_with_number, under)):
                    yield row, named
                if not all(is_left_out(text) or _is_unit(text[:60]) for text in under):
                    break

    def strips(self) -> list[Strip]:
        headers = dict(self._headers())
        rows, strips = defaultdict(list), []
        top = 0
        for row in self.sheet.rows:
            top = row if row in headers else top
            rows[top].append(row)
        for row, named in headers.items():
            strips += self._block(row, named, rows[row][1:])
        return strips

    def _problem(self, cell: Cell, message: str) -> Problem:
        return Problem(message % {"text": quoted(cell.text)}, self.sheet.name, cell.address)

    def _unclear(self, header: Cell) -> Problem:
        message = _(
            "It is not clear which results the column %(text)s belongs to. Put their name in each "
            "such header, as in “Lead 1”, “Lead 2” and “U Lead”. Or give each measurand a row, "
            "under the headers “Item”, “Measurand”, “Result” and “U”."
        )
        return self._problem(header, message)

    def _share_out(
        self, row: int, named: dict[int, _Named]
    ) -> tuple[dict[str, dict[int, str]], dict[int, str], list[Problem]]:
        """Give the headers by name and column, those that all names share, and what is unclear."""
        own: dict[str, dict[int, str]] = defaultdict(dict)
        bare: dict[str, list[tuple[str, Cell]]] = defaultdict(list)
        shared, problems, last = {}, [], ""
        for column, cell in self.sheet.rows[row].items():
            role = self.vocabulary.role_at(cell)[0]
            if column in named:
                last, header = named[column]
                own[last][column] = header
                if role in UNCERTAINTIES and self._role(header) == "value":
                    problems.append(self._unclear(cell))  # U may be uranium
            elif role and role != self.names:
                bare[role].append((last, cell))
        for role, found in bare.items():
            cells = [cell for _name, cell in found]
            is_outside = not min(named) < cells[0].column < max(named)
            if role in _OWN and [name for name, _cell in found] == [*own]:
                for name, cell in found:
                    own[name][cell.column] = cell.text
            elif len(cells) == 1 and (role not in _OWN or (role not in _FIGURES and is_outside)):
                shared[cells[0].column] = cells[0].text
            else:
                problems += map(self._unclear, cells)
        return own, shared, problems

    def _block(self, row: int, named: dict[int, _Named], rows: list[int]) -> list[Strip]:
        own, shared, problems = self._share_out(row, named)
        by_column: dict[int, list[Cell]] = defaultdict(list)
        for below in rows:
            for column, cell in self.searched.rows[below].items():
                by_column[column].append(cell)
        key = OTHER_KEY[self.names]
        if all(self.vocabulary.role_at(self.sheet.at(row, c))[0] != key for c in shared):
            keyed = (c for c in by_column if any(folded(x.text) in self.keys for x in by_column[c]))
            if column := next((c for c in keyed if c < min(named) and c not in shared), 0):
                shared[column] = key
            elif key == "measurand":
                return []
        read, strips = set(shared).union(*own.values()), []
        for name, headers in own.items():
            filled = sorted({cell.row for column in headers for cell in by_column[column]})
            table = self._table(row, shared | headers, filled)
            first = self.sheet.at(row, min(headers))
            if table is None or table.problems:
                problems.append(self._unclear(self.sheet.at(row, max(headers))))
            if table:
                parts = (self.sheet, row, table.headings, table.rows)
                cell = Cell(row, first.column, name, "text")
                strips.append(Strip(*parts, name=cell, names=self.names, read=read))
        if strips:
            message = _("This number has no header. Give its column one, or clear it.")
            for column, cells in by_column.items():
                if column > min(named) and column not in self.sheet.rows[row]:
                    numbers = [cell for cell in cells if starts_with_number(cell.text)]
                    problems += [self._problem(cell, message) for cell in numbers[:1]]
                header = self.vocabulary.role_at(self.sheet.at(row, column))[0]
                if header == self.names and column not in read:
                    # Its rows name something else than the headers beside it do.
                    named_below = (c for c in cells if self._is_label(c) and not self._role(c.text))
                    problems += map(self._unclear, islice(named_below, 1))
            problems += split_numbers(self.sheet, row, rows, read - set(shared), read)
            strips[0].problems += problems
        return strips

    def _table(self, row: int, headers: dict[int, str], rows: list[int]) -> Table | None:
        columns = sorted(headers)
        lines = {row: {c: Cell(row, c, headers[c], "text") for c in columns}}
        for below in rows[:3]:  # enough to tell the units from the results
            line = self.searched.rows[below]
            lines[below] = {c: line[c] for c in columns if c in line}
        sought, needed = self.layout.columns, [self.layout.results]
        found = tables_on(Sheet(self.sheet.name, lines), sought, needed, self.chosen)
        if not found or (table := found[0]).header_row != row:
            return None
        for heading in table.headings.values():
            heading.cell = self.sheet.rows[row].get(heading.cell.column, heading.cell)
        # A row labelled "Mean" passes for another header.
        starts = [*table.rows, *(each.header_row for each in found[1:]), *rows[3:4]]
        table.rows = [below for below in rows if starts and below >= starts[0]]
        return table

    def other_rows(self, strips: list[Strip], matcher: NameMatcher) -> Iterator[Problem]:
        """Rows of one item are its replicates, unless a label such as "U" tells them apart."""
        first, runs = strips[0], defaultdict(list)
        for row in sorted({r for each in strips for r in matcher.rows_of(each)}):
            runs[folded(first.cell(row, first.key).text)].append(row)
        number = first.cell(first.header_row + 1, "number").column
        message = _(
            "%(text)s may mean that this row is not a replicate. Clear this cell if it is one, "
            "and otherwise the row. U goes in a column beside its results, headed as “U Lead”."
        )
        for rows in runs.values():
            labels = defaultdict(list)
            for cell in (cell for row in rows for cell in self.sheet.rows[row].values()):
                if cell.column == number or cell.column not in first.read:
                    labels[cell.column].append(cell)
            for cells in labels.values():
                if len(cells) < len(rows) or len({cell.text for cell in cells}) > 1:
                    yield from (self._problem(c, message) for c in cells if self._is_label(c))

    def _is_label(self, cell: Cell) -> bool:
        text = without_sign(cell.text[:200])[1]
        return not (_COUNTING.fullmatch(text) or self._role(text) in REPLICATES)


def strips_of(sheet: Sheet, matcher: NameMatcher, chosen: Mapping[str, str]) -> list[Table]:
    items, planned = matcher.items, matcher.plan.measurands
    measurands = {each.name for each in planned}
    joined = {items[m.artefact] + gap + m.name for m in planned for gap in (", ", " ")}
    ways = [
        ("measurand", measurands | joined, {*items.values()}),
        ("item", {*items.values()}, measurands),
    ]
    for names, sought, keys in ways:
        finder = StripFinder(sheet, matcher.layout, chosen, names, sought, keys)
        if strips := finder.strips():
            for _row, block in groupby(strips, lambda strip: strip.header_row):
                first, *others = block
                first.problems += finder.other_rows([first, *others], matcher)
            return [*strips]
    return []
