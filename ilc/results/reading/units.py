"""Find the unit that a form states for each figure, and bring the figure to the plan's."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from documents import units
from documents.i18n import gettext as _
from documents.tables import Cell, CellReader, Table, is_unit, unit_of_note
from documents.values import BadValue, is_left_out, quoted, same_unit, unit_in
from ilc.core import figures
from ilc.core.figures import Figure, Part, is_own_unit, unit_of
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.reading.finding import has_readings_only
from ilc.results.reading.values import bare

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


def names_a_unit(text: str) -> bool:
    # A short symbol, such as S or H, may be an element's.
    is_known = len(text) > 2 and units.is_known(text)
    return bool(is_unit(text) or re.match(_CONTENT, text) or is_known)


def _filled(cells: Iterable[Cell | None]) -> list[Cell]:
    return [cell for cell in cells if cell and not is_left_out(cell.text)]


def _agree(one: str, other: str, is_difference: bool) -> bool:
    found = units.conversion(one, other, difference=is_difference)
    return found == units.Conversion() or one.replace(" ", "") == other.replace(" ", "")


class RowUnits(NamedTuple):
    """What a row states for figures that have no unit of their own. None is the plan's."""

    measurand: PlannedMeasurand  # with the form's units, where the plan has none
    results: dict[str, Cell | None]  # by role
    uncertainty: Cell | None  # unless its own header has one
    nominal: Cell | None = None


class UnitCheck:
    def __init__(self, plan: Plan, reader: CellReader, notes: Sequence[Cell]) -> None:
        self.plan, self.reader, self.notes, self.names = plan, reader, notes, plan.names()
        self.is_assumed = False  # some result has no unit anywhere on the sheet
        self.lone: list[Cell] = []  # results with a unit of their own, beside a U that has none
        self._asked_at: dict[tuple[str, ...], Cell] = {}
        self._refused: set[Cell] = set()
        self._titles: list[Cell] = []
        self._noted = [
            Cell(note.row, note.column, unit, "text")
            for note in notes
            if (unit := unit_noted(note.text))
        ][:5]

    def check_notes(self) -> None:
        """Take a title in a unit that no point has for the errors'. Another may be either's."""
        planned = {u for point in self.plan.points for u in (point.unit, point.error_unit)} - {""}
        for note in self.notes if planned else []:
            stated = unit_of_note(note.text)
            if stated and not any(_agree(stated, unit, True) for unit in planned):
                self._titles.append(Cell(note.row, note.column, stated, "text"))

    def _ask(self, topic: str, cell: Cell, message: str, choices: list[tuple[str, str]]) -> str:
        """Rows that have the same doubt get one question."""
        first = self._asked_at.setdefault((topic, message), cell)
        return self.reader.ask(topic, first, message, choices) or ""

    def _is_usable(self, cell: Cell, of: PlannedMeasurand, part: Part) -> bool:
        unit = unit_of(of, part)
        try:
            figures.check_unit(cell.text, of, part)
        except BadValue as error:
            if cell not in self._refused:
                self.reader.refuse(cell, str(error), "unit")
            self._refused.add(cell)
            return False
        # A round's bare % does not say whether it is by mass or by volume.
        is_said = part == "uncertainty" and re.search(r"\b(rel|abs)", cell.text)
        if unit == "%" != cell.text and same_unit(cell.text, unit) and not is_said:
            message = _(
                "This says %(stated)s, and the round asks for %(unit)s. If they differ, give "
                "the values in %(unit)s and correct this cell."
            ) % {"stated": quoted(cell.text), "unit": unit}
            self._ask("unit", cell, message, [("same", _("They are the same unit"))])
        return True

    def one_of(
        self, stated: Iterable[Cell | None], of: PlannedMeasurand, part: Part
    ) -> Cell | None:
        """Give the first of several statements of a figure's unit, which must all agree."""
        cells = [cell for cell in _filled(stated) if self._is_usable(cell, of, part)]
        is_difference = part == "uncertainty" or (part == "result" and of.nominal is not None)
        for cell in cells[1:]:
            if not _agree(cell.text, cells[0].text, is_difference):
                message = _("This says %(unit)s, but %(cell)s says %(other)s. Use one unit.")
                names = {"unit": quoted(cell.text), "other": quoted(cells[0].text)}
                self.reader.refuse(cell, message % (names | {"cell": cells[0].address}), "unit")
        return cells[0] if cells else None

    def is_refused(self, *stated: str) -> bool:
        return any(each.text in stated for each in self._refused)

    def _if_meant(self, stated: Cell | None, header: Cell, of: PlannedMeasurand) -> Cell | None:
        """Ask whether a unit that was stated for other figures is that of the results too."""
        if not stated or is_own_unit(stated.text, of, "result"):
            return stated
        try:
            figures.check_unit(stated.text, of, "result")
        except BadValue:
            return stated
        unit = unit_of(of, "result")
        names = {"header": quoted(header.text), "stated": stated.text, "unit": unit}
        message = _("The column %(header)s states no unit. Is it in %(stated)s or in %(unit)s?")
        choices = [("stated", stated.text), ("round", unit)]
        answer = self._ask("which-unit", stated, message % names, choices)
        return None if answer == "round" else stated

    def suffix(self, cell: Cell, of: PlannedMeasurand) -> str:
        """Give the unit in a figure's own cell or number format, which holds for it alone."""
        unit = unit_in(bare(cell).text)
        return unit if unit and figures.is_unit_for(unit, of) else ""

    def place_of(
        self, cell: Cell, stated: Cell | None, of: PlannedMeasurand, part: Part
    ) -> tuple[str, Cell]:
        """Give what may follow the number in a cell, and the statement of its unit."""
        if not (suffix := self.suffix(cell, of)):
            stated = stated or Cell(cell.row, cell.column)
            return stated.text or unit_of(of, part), stated
        own = Cell(cell.row, cell.column, units.as_written(suffix), "text")
        if suffix == "%" and stated and stated.text.startswith("%"):
            return suffix, stated
        self._is_usable(own, of, part)
        return suffix, own

    def converted(
        self,
        cell: Cell,
        figure: Figure,
        of: PlannedMeasurand,
        part: Part,
        value: Decimal | None = None,
    ) -> Decimal | None:
        """Give a figure in the plan's unit, or None after reporting why it cannot be."""
        try:
            return figures.converted(figure, of, part, value)
        except BadValue as error:
            # A unit that is no good has been refused where it was stated.
            if not self.is_refused(figure.unit):
                self.reader.refuse(cell, str(error), "U" if part == "uncertainty" else "value")
            return None

    def _filled_roles(self, table: Table, row: int, roles: Sequence[str]) -> list[str]:
        return [
            r for r in roles if r in table.headings and not is_left_out(table.cell(row, r).text)
        ]

    def _of_uncertainty(self, table: Table) -> list[Cell]:
        return _filled(table.headings[r].unit for r in ("U", "u") if r in table.headings)

    def of_value(
        self, table: Table, row: int, roles: Sequence[str], key_unit: Cell, of: PlannedMeasurand
    ) -> RowUnits:
        """Settle a row of values. `key_unit` stands with the row's name."""
        roles = self._filled_roles(table, row, roles)
        shared = _filled([table.cell(row, "unit"), key_unit])
        headed = _filled(table.headings[role].unit for role in roles)
        if not (shared or headed or any(self.suffix(table.cell(row, r), of) for r in roles)):
            shared = self._noted
            of_U = [c for c in self._of_uncertainty(table) if not re.search("[%‰]|rel", c.text)]
            if roles and not shared:
                header = table.headings[roles[0]].cell
                is_like = of_U and units.are_compatible(of_U[0].text, of.unit)
                shared = _filled([self._if_meant(of_U[0], header, of)] if is_like else [])
            self.is_assumed = self.is_assumed or bool(of.unit and not shared)
        results = {}
        for role in roles:
            # A replicate without a unit is in that of the others.
            own = _filled([table.headings[role].unit]) or headed
            results[role] = self.one_of([*own, *shared], of, "result")
        first = next(iter(results.values()), None)
        # A per cent that U takes over from the values is no share of them.
        if first and first.text in ("%", "‰") and not is_own_unit(first.text, of, "result"):
            first = Cell(first.row, first.column, f"{first.text} abs.", "text")
        return RowUnits(of, results, first)

    def at_point(
        self, table: Table, row: int, roles: Sequence[str], key_unit: Cell, of: PlannedMeasurand
    ) -> RowUnits:
        """Settle a row of errors."""
        said = {role: heading.unit for role, heading in table.headings.items()}
        roles = self._filled_roles(table, row, roles)
        headed, of_U = _filled(map(said.get, roles)), self._of_uncertainty(table)
        shared = _filled([table.cell(row, "error_unit")])
        of_value = _filled([key_unit]) or _filled([said.get("nominal")])
        column = _filled([table.cell(row, "unit")])
        # A lone column of units speaks for every number that has no unit of its own.
        has_own = bool(headed or shared or of_U)
        is_for_both = not (of_value or has_own or said.get("mean"))
        of_value = of_value + column * (has_own or is_for_both)
        # Where the plan has no unit, the form's first holds.
        first = next(iter([*headed, *shared, *of_U, *column]), None)
        unit = of.unit or next((c.text for c in _filled([*of_value, said.get("mean")])), "")
        error_unit = of.error_unit or of.unit or (first.text if first else "")
        if (unit, error_unit) != (of.unit, of.error_unit):
            of = replace(of, unit=unit, error_unit=error_unit)
        if not (headed or shared or self._titles or has_readings_only(table)) and roles:
            header = table.headings[roles[0]].cell
            borrowed = None if first and figures.share_in(first.text) else first
            is_plain = not of_U and (not is_for_both or is_own_unit(of.unit, of, "result"))
            if not all(self.suffix(table.cell(row, role), of) for role in roles) or not of_U:
                shared = _filled([borrowed if is_plain else self._if_meant(borrowed, header, of)])
        if has_readings_only(table):
            # An uncertainty without a unit may be in that of the readings.
            read_in = _filled([said.get("mean"), *of_value])
            headers = [table.headings[role].cell for role in ("U", "u") if role in said]
            if headers and read_in and not (of_U or shared):
                shared = _filled([self._if_meant(read_in[0], headers[0], of)])
            nominal = self.one_of(of_value, of, "reading")
            return RowUnits(of, {}, self.one_of(shared, of, "uncertainty"), nominal)
        results = {
            role: self.one_of(
                [*(_filled([said.get(role)]) or headed), *shared, *self._titles], of, "result"
            )
            for role in roles
        }
        nominal = self.one_of(of_value, of, "reading")
        return RowUnits(of, results, next(iter(results.values()), None), nominal)
