"""Tell by its columns of conditions which points or measurands a row can be for."""

import re
from collections.abc import Sequence
from typing import TypeVar

from documents.i18n import gettext as _
from documents.notation import typed
from documents.tables import Cell, CellReader, Column, Heading, Sheet, Table, Vocabulary
from documents.values import folded, is_left_out, quoted
from ilc.core.conditions import MAX_VALUE, Condition, quantity_in, same_value
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results import asked

Planned = TypeVar("Planned", bound=PlannedMeasurand)

# The conditions that need no introduction, with their other headers.
USUAL = {
    "Range": "measuring range, measurement range, Bereich, Messbereich, calibre, gamme, rango, "
    "alcance, faixa, portata, bereik, meetbereik, område, mätområde",
    "Frequency": "freq, test frequency, Frequenz, fréquence, frecuencia, frequência, frequenza, "
    "frequentie, frekvens",
    "Temperature": "temp, test temperature, Temperatur, temperatura, temperatuur",
}
_OTHER_HEADERS = {
    folded(name): tuple(others.split(", "))
    for name, others in (USUAL | {"Direction": "Richtung, riktning, sens, sentido"}).items()
}
_THOUSANDS = re.compile(r"([-+−]?[1-9]\d{0,2})[.,](\d{3})(?![\d.,])")
_MOST_CHOICES = 30


def condition_columns(names: Sequence[str]) -> list[Column]:
    own = set(map(folded, names))
    return [
        Column(
            asked.condition_role(name),
            (name, *(h for h in _OTHER_HEADERS.get(folded(name), ()) if folded(h) not in own)),
        )
        for name in names
    ]


def conditions_table(sheet: Sheet, row: int, names: Sequence[str]) -> Table:
    """Find the columns of conditions above a row of a table that was read without them."""
    vocabulary = Vocabulary(condition_columns(names), sheet.roles)
    for above in reversed([each for each in sheet.rows if each < row] if names else []):
        headings = {}
        for cell in sheet.rows[above].values():
            role, remarks = vocabulary.role_at(cell)
            if role:
                headings[role] = Heading(cell)
                headings[role].unit = Cell(cell.row, cell.column, remarks.unit, "text")
        if headings:
            return Table(sheet, above, headings)
    return Table(sheet, row)


def is_none(value: str) -> bool:
    """Tell whether a cell says that there is no such condition. A lone minus is a polarity."""
    return value not in ("-", "−") and is_left_out(value) and folded(value) != "none"


def stated_in(table: Table, row: int, role: str) -> str:
    """Give a row's condition, with its header's unit if the cell has a number alone."""
    text = " ".join(table.cell(row, role).text[: 5 * MAX_VALUE].split())
    is_bare = (quantity := quantity_in(text)) and not quantity[1]
    return f"{text} {table.unit(role)}".strip() if is_bare else text


def conditions_in(table: Table, row: int, names: Sequence[str]) -> tuple[Condition, ...]:
    """Take a row's conditions as they stand, where the table itself is the plan."""
    values = {name: stated_in(table, row, asked.condition_role(name)) for name in names}
    return tuple(Condition(name, x) for name, x in values.items() if not is_none(x))


def _fits(stated: str, planned: str) -> bool:
    if not planned:
        quantity = quantity_in(stated)
        is_direct = folded(stated) == "dc" or bool(quantity and quantity == (0, "Hz"))
        return is_direct or is_left_out(stated)
    # 1,000 Hz may be 1 Hz or 1 kHz. If the round has both, the row fits both and is asked about.
    readings = [
        stated,
        *([m[1] + m[2] + stated[m.end() :]] if (m := _THOUSANDS.match(stated)) else []),
    ]
    own = quantity_in(planned)
    return any(
        same_value(each, planned) or bool(own and same_value(each, typed(own[0])))
        for each in readings
    )


class Conditions:
    def __init__(self, plan: Plan, reader: CellReader) -> None:
        self.reader, self.roles, self.names = reader, asked.conditions(plan), plan.names()
        self.left_out: list[str] = []  # the rows that the user said are no part of the round
        self.overruled: list[str] = []  # and those that were taken in spite of their conditions

    def _stated(self, table: Table, row: int) -> dict[str, str]:
        return {role: text for role in self.roles if (text := stated_in(table, row, role))}

    def _contradicted(self, stated: dict[str, str], measurand: PlannedMeasurand) -> list[str]:
        return [r for r, x in stated.items() if not _fits(x, measurand.condition(self.roles[r]))]

    def narrow(self, table: Table, row: int, candidates: Sequence[Planned]) -> list[Planned]:
        """Keep those that the row does not contradict. If there is none, ask which is meant."""
        stated = self._stated(table, row)
        faults = [(each, self._contradicted(stated, each)) for each in candidates]
        if (fitting := [each for each, roles in faults if not roles]) or not candidates:
            return fitting
        faults.sort(key=lambda each: len(each[1]))
        role = faults[0][1][0]
        nearest = [each for each, _roles in faults[:_MOST_CHOICES]]
        # Not the cell's own row, since a merged cell speaks for several.
        cell = Cell(row, table.cell(row, role).column)
        return self._ask(cell, f"{self.roles[role]} {stated[role]}", nearest)

    def _ask(self, cell: Cell, said: str, nearest: list[Planned]) -> list[Planned]:
        message = _(
            "This row has %(condition)s, which the round does not ask for with %(name)s. What is "
            "the result for?"
        )
        message %= {"condition": quoted(said), "name": nearest[0].bare_name}
        choices = [(each.id, self.names[each.id]) for each in nearest]
        choices.append(("none", _("It is not part of this round: leave it out")))
        answer = self.reader.ask("condition", cell, message, choices)
        names = {
            "condition": quoted(said),
            "cell": cell.address,
            "name": self.names.get(answer or ""),
        }
        if answer == "none":
            self.left_out.append(_("%(condition)s in %(cell)s") % names)
        elif answer:
            taken = _("The row with %(condition)s in %(cell)s was taken for %(name)s, as you said.")
            self.overruled.append(taken % names)
        return [each for each in nearest if each.id == answer]
