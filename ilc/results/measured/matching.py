"""Tell which measurand a row of a file is for, and whether it is in that measurand's unit."""

import re
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from documents.i18n import gettext as _
from documents.tables import Cell, CellReader, is_unit, unit_of_note
from documents.values import folded, quoted, same_unit
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.measured.cautions import listed
from ilc.results.reporting_form.notes import wrong_unit
from metrology.sigma_pt import mass_fraction

_MAX_QUESTIONS, _MAX_CHOICES = 50, 8
_CONTENT = r"(?:[kmµμunp]?(?:g|mol) ?/ ?(?:100 ?)?[kdmµμu]?[glL]|pp[mb])\b"
_BRACKETED = re.compile(r"(.+?) ?(?:[(\[](.{1,30})[)\]]|, (.{1,30}))")
# After a number, a unit is that number's, as in "a standard of 10 mg/L".
_IN_NOTE = re.compile(rf"(?<![\w/])(?<!\d ){_CONTENT}")


def unit_noted(text: str) -> str:
    """Give the unit that a title or note states for the results.

    >>> unit_noted("Metals, mg/kg"), unit_noted("Spiked with 10 mg/L")
    ('mg/kg', '')
    """
    found = _IN_NOTE.search(text)
    return found[0] if found else unit_of_note(text)


def _spelt_alike(stated: str, planned: str) -> bool:
    one, other = (re.sub(r"[()\[\]\s]", "", each) for each in (stated, planned))
    # `same_unit` would let "% v/v" pass for a round's bare %.
    return same_unit(one, other) and (other != "%" or one == "%")


def _as_written(text: str) -> str:
    return " ".join(text.split())


class Matcher:
    def __init__(self, plan: Plan, reader: CellReader) -> None:
        self.plan, self.reader, self.names = plan, reader, plan.measurand_names()
        self.items = {each.id: each.name for each in plan.artefacts}
        self._words = {
            folded(n) for n in [*self.items.values(), *(m.name for m in plan.measurands)]
        }
        self._fits: dict[tuple[str, str], list[PlannedMeasurand]] = {}
        self._answered: dict[tuple[str, str], PlannedMeasurand | None] = {}
        self._asked = 0
        self._alike: dict[tuple[str, str], Cell] = {}
        self.skipped: list[str] = []

    def knows(self, name: str) -> bool:
        return folded(name) in self._words

    def split(self, cell: Cell) -> tuple[str, Cell | None]:
        """Part "Lead (mg/kg)" into its name and its unit."""
        parts = _BRACKETED.fullmatch(cell.text[:200])
        unit = (parts[2] or parts[3]) if parts else ""
        if not parts or any(cell.text in (m.name, self.names[m.id]) for m in self.plan.measurands):
            return cell.text, None
        if is_unit(unit) or re.match(_CONTENT, unit) or mass_fraction(unit):
            return parts[1], Cell(cell.row, cell.column, unit, "text")
        return cell.text, None

    def _fitting(self, item: str, name: str, plain: Callable[[str], str]) -> list[PlannedMeasurand]:
        def fits(each: PlannedMeasurand) -> bool:
            own = self.items[each.artefact]
            items = [own, *own.split()[-1:]]  # "A" is as good as "Sample A"
            if not (item and name):
                whole = [
                    *(items if item else [own]),
                    each.name,
                    f"{own}, {each.name}",
                    f"{each.name}, {own}",
                ]
                return not (item or name) or plain(item or name) in map(plain, whole)
            return plain(name) == plain(each.name) and plain(item) in map(plain, items)

        return [each for each in self.plan.measurands if fits(each)]

    def _fit(self, key: tuple[str, str]) -> list[PlannedMeasurand]:
        if key not in self._fits and self._asked <= _MAX_QUESTIONS:
            # The exact spelling comes first, since Co and CO may both be there.
            self._fits[key] = self._fitting(*key, _as_written) or self._fitting(*key, folded)
        return self._fits.get(key, [])

    def match_unasked(self, item: Cell, name: Cell, label: Cell) -> PlannedMeasurand | None:
        """For a row with the results of several measurands, which no one answer could settle."""
        key = (item.text[:200], self.split(name)[0][:200])
        if len(fitting := self._fit(key)) == 1:
            return fitting[0]
        self._asked += 1
        if self._asked <= _MAX_QUESTIONS or not self.reader.problems:
            message = _("This row must name one of: %(names)s. Mend it, or clear its results.")
            measurands = [each.name for each in self.plan.measurands]
            names = [*self.items.values()] if label is item else [*dict.fromkeys(measurands)]
            if self.knows(label.text):
                message = _("The round has no measurand %(names)s. Clear that result.")
                names = [quoted(", ".join(key))]
            self.reader.refuse(label, message % {"names": listed(names)}, "measurand")
        return None

    def match(self, item: Cell, name: Cell, result: Cell) -> PlannedMeasurand | None:
        """Give a row's measurand. If there is none, the row is asked about or skipped."""
        key = (item.text[:200], self.split(name)[0][:200])
        cell = name if name.text else item if item.text else result
        fitting = self._fit(key)
        if len(fitting) == 1:
            return fitting[0]
        # An unknown name is asked about once. Rows that say too little may each be for another.
        if fitting or key not in self._answered:
            self._answered[key] = self._ask(*key, cell, fitting)
        return self._answered[key]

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
        message = _("Which measurand is %(name)s? If it is none of these, mend its name.")
        if not fitting:
            message = f"{_('%(name)s is not a measurand of this round.')} {_('Which is meant?')}"
        choices = [(each.id, self.names[each.id]) for each in nearest]
        choices.append(("none", _("It is not part of this round: leave it out")))
        answer = self.reader.ask("measurand", cell, message % {"name": quoted(stated)}, choices)
        if answer == "none":
            self.skipped.append(quoted(stated))
        return next((each for each in nearest if each.id == answer), None)

    def check_units(self, statements: Sequence[Cell], measurand: PlannedMeasurand) -> None:
        """Nothing is converted. A unit that may be the same under another name is asked about."""
        unit = measurand.unit
        for cell in statements:
            if _spelt_alike(cell.text, unit):
                continue
            fraction = mass_fraction(unit)
            if same_unit(cell.text, unit) or (fraction and fraction == mass_fraction(cell.text)):
                message = _(
                    "This says %(stated)s, and the round asks for %(unit)s. If they differ, give "
                    "the values in %(unit)s and mend this cell."
                ) % {"stated": quoted(cell.text), "unit": unit}
                first = self._alike.setdefault((cell.text, unit), cell)
                self.reader.ask("unit", first, message, [("same", _("They are the same unit"))])
            elif unit:
                self.reader.problems.append(wrong_unit(cell, cell.text, unit, self.reader.sheet))
            elif cell.text != "1":
                message = _("This says %(stated)s, but %(name)s has no unit.")
                names = {"stated": quoted(cell.text), "name": self.names[measurand.id]}
                self.reader.refuse(cell, message % names, "unit")
