"""Tell by its item and name which measurand a row is for."""

import re
from collections.abc import Callable
from difflib import SequenceMatcher

from documents.i18n import gettext as _
from documents.tables import Cell, CellReader, Table
from documents.values import folded, quoted
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.core.result_wording import listed
from ilc.results.reading.finding import Strip, first_text, is_field, is_filled
from ilc.results.reading.layout import Layout
from ilc.results.reading.matching import Matcher, Rows
from ilc.results.reading.units import names_a_unit

_MAX_QUESTIONS, _MAX_CHOICES = 50, 8
_BRACKETED = re.compile(r"(.+?) ?(?:[(\[](.{1,30})[)\]]|, (.{1,30}))")


def _as_written(text: str) -> str:
    return " ".join(text.split())


class NameMatcher(Matcher):
    def __init__(self, plan: Plan, layout: Layout, reader: CellReader) -> None:
        super().__init__(plan, layout, reader)
        self.items = {each.id: each.name for each in plan.artefacts}
        names = [name for each in plan.measurands for name in (each.name, each.bare_name)]
        self._words = set(map(folded, [*self.items.values(), *names]))
        self._fits: dict[tuple[str, str], list[PlannedMeasurand]] = {}
        self._answered: dict[tuple[str, str], PlannedMeasurand | None] = {}
        self._asked = 0

    def rows_of(self, table: Table) -> Rows:
        return {
            row: []
            for row in table.rows
            if self.knows(first_text(table, row))
            or (not is_field(table, row) and is_filled(table, row, self.layout))
        }

    def key_of(self, table: Table, row: int) -> Cell:
        keys = () if isinstance(table, Strip) else ("measurand", "item")
        return next(
            table.cell(row, r) for r in (*keys, *self.layout.results) if r in table.headings
        )

    def unit_in_key(self, table: Table, row: int) -> Cell:
        cell = table.cell(row, "measurand")
        return Cell(cell.row, cell.column, self._split(cell)[1], "text")

    def match(self, table: Table, row: int, subheadings: list[str]) -> PlannedMeasurand | None:
        item, name = table.cell(row, "item"), table.cell(row, "measurand")
        key = (item.text[:200], self._split(name)[0][:200])
        fitting = self._fit(key)
        if fitting and self.conditions.roles:
            if not (fitting := self.conditions.narrow(table, row, fitting)):
                return None
            fitting = [m for m in fitting if m.id == table.cell(row, "point").text] or fitting
        if len(fitting) == 1:
            return fitting[0]
        if isinstance(table, Strip) and table.key in table.headings:
            self._refuse_label(table, row, key)
            return None
        # An unknown name is asked about once. Rows that say too little may each be for another.
        if fitting or key not in self._answered:
            cell = name if name.text else item if item.text else self.key_of(table, row)
            self._answered[key] = self._ask(*key, cell, fitting)
        return self._answered[key]

    def knows(self, name: str) -> bool:
        return folded(name) in self._words

    def _split(self, cell: Cell) -> tuple[str, str]:
        """Part "Lead (mg/kg)" into its name and its unit."""
        parts = _BRACKETED.fullmatch(cell.text[:200])
        unit = (parts[2] or parts[3]) if parts else ""
        if not parts or any(
            cell.text in (m.name, m.bare_name, self.names[m.id]) for m in self.plan.measurands
        ):
            return cell.text, ""
        return (parts[1], unit) if names_a_unit(unit) else (cell.text, "")

    def _fitting(self, item: str, name: str, plain: Callable[[str], str]) -> list[PlannedMeasurand]:
        def fits(each: PlannedMeasurand) -> bool:
            own = self.items[each.artefact]
            items = [own, *own.split()[-1:]]  # "A" is as good as "Sample A"
            # Folding would make one of −20 °C and 20 °C.
            names = {each.bare_name, *[each.name] * (plain is _as_written)}
            if not (item and name):
                whole = [*(items if item else [own]), *names]
                whole += [both for n in names for both in (f"{own}, {n}", f"{n}, {own}")]
                return not (item or name) or plain(item or name) in map(plain, whole)
            return plain(name) in map(plain, names) and plain(item) in map(plain, items)

        return [each for each in self.plan.measurands if fits(each)]

    def _fit(self, key: tuple[str, str]) -> list[PlannedMeasurand]:
        if key not in self._fits and self._asked <= _MAX_QUESTIONS:
            # The exact spelling comes first, since Co and CO may both be there.
            self._fits[key] = self._fitting(*key, _as_written) or self._fitting(*key, folded)
        return self._fits.get(key, [])

    def _refuse_label(self, table: Strip, row: int, key: tuple[str, str]) -> None:
        """Refuse a row with the results of several measurands, which no one answer could settle."""
        self._asked += 1
        if self._asked > _MAX_QUESTIONS and self.reader.problems:
            return
        label = table.cell(row, table.key)
        message = _("This row must name one of: %(names)s. Correct it, or clear its results.")
        measurands = [each.name for each in self.plan.measurands]
        names = [*self.items.values()] if table.key == "item" else [*dict.fromkeys(measurands)]
        if self.knows(label.text):
            message = _("The round has no measurand %(names)s. Clear that result.")
            names = [quoted(", ".join(key))]
        self.reader.refuse(label, message % {"names": listed(names)}, "measurand")

    def _ask(
        self, item: str, name: str, cell: Cell, fitting: list[PlannedMeasurand]
    ) -> PlannedMeasurand | None:
        self._asked += 1
        if self._asked > _MAX_QUESTIONS:
            if self._asked == _MAX_QUESTIONS + 1:
                message = _("Too many rows do not name an item and a measurand of this round.")
                self.reader.refuse(cell, message, "measurand")
            return None
        if not (stated := ", ".join(filter(None, [item, name]))):
            self.reader.refuse(cell, _("This result names no measurand."), "measurand")
            return None
        nearest = sorted(
            fitting or self.plan.measurands,
            key=lambda m: -SequenceMatcher(None, folded(stated), folded(self.names[m.id])).ratio(),
        )[:_MAX_CHOICES]
        message = _("Which measurand is %(name)s? If it is none of these, correct its name.")
        if not fitting:
            message = f"{_('%(name)s is not a measurand of this round.')} {_('Which is meant?')}"
        choices = [(each.id, self.names[each.id]) for each in nearest]
        choices.append(("none", _("It is not part of this round: leave it out")))
        answer = self.reader.ask("measurand", cell, message % {"name": quoted(stated)}, choices)
        if answer == "none":
            self.skipped.append(quoted(stated))
        return next((each for each in nearest if each.id == answer), None)
