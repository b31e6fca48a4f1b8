"""Tell by its nominal value, and what else the row says, which point a row is for."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from documents.i18n import gettext as _
from documents.notation import written
from documents.tables import Cell, CellReader, Table
from documents.units import are_compatible, conversion
from documents.values import folded, quoted, same_unit, unit_in
from ilc.core.conditions import DIRECTIONS, direction_of
from ilc.core.plan import Plan, PlannedPoint
from ilc.results.reading.fields import mentions_cmc
from ilc.results.reading.layout import Layout
from ilc.results.reading.matching import Matcher, Rows
from ilc.results.reading.nominal_values import NominalValues, unit_stated
from ilc.results.reading.values import has_figure
from ilc.results.reading.vocabulary import field_of

_ARROWS = str.maketrans({"↑": " up ", "↓": " down "})

# For each value of one of the points' attributes, the ways in which a form may name it.
Spellings = dict[str, set[str]]


@lru_cache(maxsize=1024)
def _words(text: str) -> str:
    """Space words and numbers evenly, so that "SN-1" is found in "sn 1" but not "SN-10"."""
    words = re.findall(r"\d+|[^\W\d_]+|[+−]|(?<!\w)-(?!\s)", text.translate(_ARROWS))
    return " " + " ".join(folded(word) or word for word in words) + " "


def _spellings(names: Iterable[tuple[str, Iterable[str]]]) -> Spellings:
    return {key: {_words(name) for name in each if _words(name).strip()} for key, each in names}


def _named(texts: list[str], spellings: Spellings) -> set[str]:
    """Find the values that the first telling text names, preferring a whole match to a part."""
    for text in (_words(each[:200]) for each in texts if each):
        whole = {key for key, names in spellings.items() if text in names}
        # A letter or a small number may turn up in any text.
        part = {k for k, names in spellings.items() if any(len(n) > 5 and n in text for n in names)}
        if whole or part:
            return whole or part
    return set()


class NominalMatcher(Matcher):
    def __init__(self, plan: Plan, layout: Layout, reader: CellReader) -> None:
        super().__init__(plan, layout, reader)
        self.values = NominalValues(plan.points)
        self.units = {point.unit for point in plan.points} - {""}
        self.labels = _spellings(
            (label, DIRECTIONS.get(direction_of(label), [label]))
            for label in {point.label for point in plan.points}
        )
        self.quantities = _spellings((point.quantity, [point.quantity]) for point in plan.points)
        self.artefacts = _spellings((each.id, [each.name]) for each in plan.artefacts)
        self.serials = _spellings((each.id, each.known_serials) for each in plan.artefacts)

    def rows_of(self, table: Table) -> Rows:
        above = list(table.sheet.rows.get(table.header_row - 1, {}).values())
        subheadings = [above[0].text] if len(above) == 1 else []
        in_footer = after_row = False
        rows: Rows = {}
        for row in table.rows:
            line = table.sheet.rows[row]
            nominal = table.cell(row, "nominal")
            stated = [table.cell(row, role) for role in (*self.layout.results, "U", "u")]
            numbers, first = sum(map(has_figure, stated)), next(iter(line.values()))
            if field_of(first.text.partition(":")[0]) or mentions_cmc(first.text):
                is_result = has_figure(nominal) and numbers >= 2
                in_footer = in_footer or not is_result
            elif in_footer:
                is_result = has_figure(nominal) and numbers > 0
            else:
                is_result = has_figure(nominal) or numbers > 0
            # Under a row of merged cells, the same values show again.
            repeats = all(cell.row < row for cell in [nominal, *stated] if cell.text)
            if is_result and not repeats:
                after_row = True
                rows[row] = subheadings
            elif not is_result and len(line) == 1:
                subheadings = [first.text] + ([] if after_row else subheadings[:3])
                after_row = False
        return rows

    def key_of(self, table: Table, row: int) -> Cell:
        return table.cell(row, "nominal")

    def unit_in_key(self, table: Table, row: int) -> Cell:
        cell = table.cell(row, "nominal")
        return Cell(cell.row, cell.column, self._split(cell)[0])

    def _split(self, cell: Cell) -> tuple[str, str]:
        """Split what follows a nominal value, as in "50 %RH (falling)", into unit and remark."""
        rest = unit_in(cell.text)
        for end in [len(rest), *reversed([m.start() for m in re.finditer(r"[ (,↑↓]|^", rest)])]:
            unit, remark = rest[:end].strip(), rest[end:]
            known = not unit or any(are_compatible(unit, each) for each in self.units)
            if known and (not remark or _named([remark], self.labels)):
                return unit, remark
        return rest, ""

    def match(self, table: Table, row: int, subheadings: list[str]) -> PlannedPoint | None:
        cell = table.cell(row, "nominal")
        if not cell.text:
            self.reader.refuse(cell, _("This result has no nominal value."), "nominal")
            return None
        nominal = self.reader.number(cell, unit_in(cell.text), "nominal")
        if nominal is None:
            return None
        candidates = self.values.points_at(nominal, self.unit_in_key(table, row).text, table, row)
        if not candidates:
            self._refuse_unknown(cell, cell.text)
            return None
        candidates = self._described(table, row, subheadings, candidates)
        if not candidates:
            message = _("This round has no point %(text)s with this row's label and artefact.")
            self.reader.refuse(cell, message % {"text": quoted(cell.text)}, "nominal")
            return None
        if len(candidates) > 1 and (unit := self._unlike_unit(table, row, candidates)):
            # Whichever of them the user chose, the unit would be refused next.
            self._refuse_unknown(cell, f"{written(nominal)} {unit}")
            return None
        if not (candidates := self.conditions.narrow(table, row, candidates)):
            return None
        # The hidden id comes last, since sorting or typing over the visible cells leaves it behind.
        candidates = [p for p in candidates if p.id == table.cell(row, "point").text] or candidates
        if len(candidates) == 1:
            return candidates[0]
        message = _("Several points have the nominal value %(text)s. Which is this?")
        choices = [(point.id, self.names[point.id]) for point in candidates]
        answer = self.reader.ask("point", cell, message % {"text": quoted(cell.text)}, choices)
        return next((point for point in candidates if point.id == answer), None)

    def _refuse_unknown(self, cell: Cell, text: str) -> None:
        message = _("%(text)s is not a point of this round. Its points are %(points)s.")
        names = {"text": quoted(text), "points": self.values.listed()}
        self.reader.refuse(cell, message % names, "nominal")

    def _unlike_unit(self, table: Table, row: int, points: list[PlannedPoint]) -> str:
        """Give the unit of a row's nominal value, if it suits none of these points or errors."""
        unit = self.unit_in_key(table, row).text or unit_stated(table, row)
        own = {each for point in points for each in (point.unit, point.error_unit or point.unit)}
        return "" if "" in own or any(conversion(unit, each) for each in own) else unit

    def _described(
        self, table: Table, row: int, subheadings: list[str], candidates: list[PlannedPoint]
    ) -> list[PlannedPoint]:
        """Keep the points that fit what the row, and then the lines above it, say of it."""
        label, artefact, sensor, quantity, unit_column = (
            table.cell(row, role).text
            for role in ("label", "artefact", "sensor", "quantity", "unit")
        )
        unit, remark = self._split(table.cell(row, "nominal"))
        clues: list[tuple[list[str], Spellings, Callable[[PlannedPoint], str]]] = [
            ([artefact, sensor], self.artefacts, lambda point: point.artefact),
            ([sensor, artefact], self.serials, lambda point: point.artefact),
            ([label, remark], self.labels, lambda point: point.label),
            ([quantity], self.quantities, lambda point: point.quantity),
        ]
        for texts, spellings, attribute in clues:
            if named := _named(texts, spellings):
                fitting = [point for point in candidates if attribute(point) in named]
                # A turning point has no label, and may be listed in either series.
                candidates = fitting or [point for point in candidates if not attribute(point)]
        for _texts, spellings, attribute in clues:
            named = _named(subheadings, spellings)
            candidates = [point for point in candidates if attribute(point) in named] or candidates
        if unit := unit or unit_column or table.unit("nominal"):
            candidates = [
                point for point in candidates if same_unit(unit, point.unit)
            ] or candidates
        return candidates
