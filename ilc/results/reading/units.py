"""Check the units that a form states against the plan's. Nothing is converted."""

import re
from collections.abc import Iterable, Sequence

from documents.i18n import gettext as _
from documents.tables import Cell, CellReader, Table, is_unit, unit_of_note
from documents.values import is_left_out, quoted, same_unit, unit_in
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.reading.values import bare
from metrology.sigma_pt import mass_fraction

_CONTENT = r"(?:[kmµμunp]?(?:g|mol) ?/ ?(?:100 ?)?[kdmµμu]?[glL]|pp[mb])\b"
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


def names_a_unit(text: str) -> bool:
    return bool(is_unit(text) or re.match(_CONTENT, text) or mass_fraction(text))


def _is_kelvin_for_celsius(stated: str, planned: str) -> bool:
    pairs = [("K", "°C"), ("°C", "K")]
    return any(same_unit(stated, one) and same_unit(planned, other) for one, other in pairs)


def _filled(cells: Iterable[Cell | None]) -> list[Cell]:
    return [cell for cell in cells if cell and not is_left_out(cell.text)]


class UnitCheck:
    def __init__(self, plan: Plan, reader: CellReader, notes: Sequence[Cell]) -> None:
        self.plan, self.reader, self.notes, self.names = plan, reader, notes, plan.names()
        self.is_assumed = False  # some result has no unit anywhere on the sheet
        self._alike: dict[tuple[str, str], Cell] = {}
        self._noted = [
            Cell(note.row, note.column, unit, "text")
            for note in notes
            if (unit := unit_noted(note.text))
        ][:5]

    def _refuse(self, cell: Cell, stated: str, unit: str) -> None:
        message = _(
            "This says %(stated)s, but the values must be in %(unit)s. Nothing is converted: give "
            "them in %(unit)s, and mend this cell."
        )
        self.reader.refuse(cell, message % {"stated": quoted(stated), "unit": unit})

    def check(self, statements: Sequence[Cell], unit: str, measurand: PlannedMeasurand) -> None:
        """Refuse another unit, and ask about one that may be the same under another name."""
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
                self._refuse(cell, cell.text, unit)
            elif cell.text != "1":
                message = _("This says %(stated)s, but %(name)s has no unit.")
                names = {"stated": quoted(cell.text), "name": self.names[measurand.id]}
                self.reader.refuse(cell, message % names, "unit")

    def check_notes(self) -> None:
        """Refuse a title in a unit that no point has. It may be that of the errors or not."""
        planned = {u for point in self.plan.points for u in (point.unit, point.error_unit)}
        units = sorted(planned - {""})
        for note in self.notes if units else []:
            stated = unit_of_note(note.text)
            fits = (same_unit(stated, u) or _is_kelvin_for_celsius(stated, u) for u in units)
            if stated and not any(fits):
                self._refuse(note, stated, _(" or ").join(units))

    def of_value(
        self, table: Table, row: int, roles: Sequence[str], key_unit: Cell, of: PlannedMeasurand
    ) -> str:
        """Check a row of values, and give their unit. `key_unit` stands with the row's name."""
        cells = {role: table.cell(row, role) for role in roles if role in table.headings}
        cells = {role: bare(cell) for role, cell in cells.items() if not is_left_out(cell.text)}
        stated = [*(table.headings[role].unit for role in cells), table.cell(row, "unit"), key_unit]
        units = _filled(stated)
        suffixes = _filled(Cell(c.row, c.column, unit_in(c.text), "text") for c in cells.values())
        if not (units or suffixes):
            units = self._noted
            self.is_assumed = self.is_assumed or bool(of.unit and not units)
        # Reading the number checks any other suffix, but takes one kind of per cent for another.
        units = units + [each for each in suffixes if each.text[0] == of.unit[:1] == "%"]
        self.check(units, of.unit, of)
        return of.unit

    def at_point(
        self, table: Table, row: int, roles: Sequence[str], key_unit: Cell, of: PlannedMeasurand
    ) -> tuple[str, str]:
        """Check a row of errors. Give the unit of its measured mean, and that of the errors."""
        said = {role: heading.unit for role, heading in table.headings.items()}
        of_value = _filled([said.get("nominal"), said.get("mean"), key_unit])
        of_error = _filled([*map(said.get, [*roles, "U", "u"]), table.cell(row, "error_unit")])
        # A lone column of units speaks for every number that has no unit of its own.
        column = _filled([table.cell(row, "unit")])
        of_value, of_error = of_value + column * bool(of_error or not of_value), of_error or column
        # Where the plan has no unit, the form's first holds.
        unit = of.unit or next((cell.text for cell in of_value), "")
        error_unit = of.error_unit or of.unit or next((cell.text for cell in of_error), "")
        self.check(of_value, unit, of)
        of_error = [cell for cell in of_error if not _is_kelvin_for_celsius(cell.text, error_unit)]
        self.check(of_error, error_unit, of)
        return unit, error_unit
