"""Read a given value and its U in whatever unit the table states."""

from decimal import Decimal

from documents.i18n import gettext as _
from documents.tables import Cell, CellReader, Table
from documents.values import is_left_out
from ilc.core.conversion import RowConversion
from ilc.core.figures import Figure, Part, is_own_unit, unit_of
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.reading.units import UnitCheck


def converted_note(stated: str, unit: str) -> str:
    message = _("Figures in %(stated)s were converted to %(unit)s. Check them before you save.")
    return message % {"stated": stated, "unit": unit}


class GivenFigures:
    def __init__(self, plan: Plan, reader: CellReader) -> None:
        self.reader, self.units = reader, UnitCheck(plan, reader, [])
        self.notes: list[str] = []

    def _figure(
        self, cell: Cell, stated: Cell | None, of: PlannedMeasurand, part: Part
    ) -> Figure | None:
        suffix, unit = self.units.place_of(cell, stated, of, part)
        number = (self.reader.number if part == "result" else self.reader.positive)(cell, suffix)
        if not is_own_unit(unit.text, of, part):
            self.notes.append(converted_note(unit.text, unit_of(of, part)))
        return None if number is None else Figure(number, unit.text)

    def value(self, table: Table, row: int, role: str, of: PlannedMeasurand) -> Decimal | None:
        """Give a value without U in the measurand's unit, or None if it had to be reported."""
        cell, stated = table.cell(row, role), [table.headings[role].unit, table.cell(row, "unit")]
        figure = self._figure(cell, self.units.one_of(stated, of, "result"), of, "result")
        return self.units.converted(cell, figure, of, "result") if figure else None

    def read(
        self, table: Table, row: int, of: PlannedMeasurand
    ) -> tuple[Decimal | None, Decimal | None]:
        """Give the value and U in the measurand's unit, or None for what had to be reported."""
        cells = {role: table.cell(row, role) for role in ("value", "U")}
        column, own = table.cell(row, "unit"), table.headings["U"].unit
        stated = [each for each in (table.headings["value"].unit, column) if each]
        is_alone = own and "%" not in own.text and all(is_left_out(c.text) for c in stated)
        if own and is_alone and not is_own_unit(own.text, of, "uncertainty"):
            self.reader.refuse(table.headings["value"].cell, _("Give this column’s unit too."))
        unit = self.units.one_of(stated, of, "result")
        value = self._figure(cells["value"], unit, of, "result")
        U = self._figure(
            cells["U"], self.units.one_of([own], of, "uncertainty") or unit, of, "uncertainty"
        )
        if not (value and U) or self.units.is_refused(value.unit, U.unit):
            return None, None
        # A bare per cent beside values in per cent is their unit.
        if U.unit in ("%", "‰") and (value.unit or of.unit).startswith(U.unit):
            U = Figure(U.number, f"{U.unit} abs.")
        conversion = RowConversion(of)
        values, spread = conversion.values([("value", value)]), conversion.uncertainty("U", U)
        for role, fault in conversion.faults.items():
            self.reader.refuse(cells[role], fault)
        return next(iter(values), None), spread
