"""Find the conditions that tell a long table's points apart, where there is no plan to say."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from documents.tables import Heading, Table
from documents.units import is_known
from documents.values import same_unit
from ilc.core.conditions import Condition, Spellings, quantity_in
from ilc.results.asked import condition_role
from ilc.results.reading.conditions import USUAL, conditions_in, conditions_table, stated_in

CONDITION_NAMES = [*USUAL, "Direction"]
# Rows that agree in all of these could not be told apart without their conditions.
_NAMING = (
    *("lab", "code", "row", "point", "point_unit", "measurand", "quantity", "artefact", "label"),
    *("replicate", "specimen", "loop", "date"),
)


def _candidates(table: Table, taken: set[int]) -> dict[str, Heading]:
    """Give the headings, by role, of the columns that no other role has."""
    found = conditions_table(table.sheet, table.header_row + 1, CONDITION_NAMES)
    headings = found.headings if found.header_row == table.header_row else {}
    return {role: each for role, each in headings.items() if each.cell.column not in taken}


def _unit_of_point(text: str) -> str:
    return quantity[1] if (quantity := quantity_in(text)) and is_known(quantity[1]) else ""


@dataclass
class LongConditions:
    """One object serves the results and then their reference values, so that they match.

    A column counts only if it tells apart rows that are otherwise the same. So a temperature
    that each laboratory merely noted splits no point.
    """

    names: list[str] = field(default_factory=list)
    _spellings: dict[str, Spellings] = field(default_factory=lambda: defaultdict(Spellings))
    _joins_units: bool = True

    def adopt(self, parts: Sequence[Table], rows: Sequence[tuple[Table, int]]) -> list[Heading]:
        """Give the tables their columns of conditions, and list those that are new."""
        taken = {each.cell.column for table in parts for each in table.headings.values()}
        found = {id(t): Table(t.sheet, t.header_row, _candidates(t, taken)) for t in parts}
        new = []
        for name in CONDITION_NAMES:
            role = condition_role(name)
            having = [table for table in parts if role in found[id(table)].headings]
            if having and name not in self.names and self._tells_apart(name, rows, found):
                self.names.append(name)
                new.append(found[id(having[0])].headings[role])
            for table in having if name in self.names else []:
                table.headings[role] = found[id(table)].headings[role]
        return new

    def _tells_apart(
        self, name: str, rows: Sequence[tuple[Table, int]], found: dict[int, Table]
    ) -> bool:
        seen: dict[object, str] = {}
        for table, row in rows:
            value = self._spellings[name].first(
                stated_in(found[id(table)], row, condition_role(name))
            )
            naming = (table.cell(row, role).text for role in _NAMING)
            if seen.setdefault((table.cell(row, "value").column, *naming), value) != value:
                return True
        return False

    def settle_nominal_values(self, rows: Sequence[tuple[Table, int]]) -> None:
        """Keep 1 kg apart from 1000 g if a laboratory has both: they are then two weights."""
        seen: dict[object, str] = {}
        for table, row in rows:
            if unit := _unit_of_point(text := table.cell(row, "point").text):
                others = (table.cell(row, role).text for role in _NAMING if role != "point")
                key = self._spellings[""].first(text), self.of(table, row), *others
                self._joins_units &= same_unit(seen.setdefault(key, unit), unit)

    def nominal(self, text: str) -> str:
        """Give a nominal value as it was first written, if that was in another unit."""
        if not (self._joins_units and (unit := _unit_of_point(text))):
            return text
        first = self._spellings[""].first(text)
        return text if same_unit(_unit_of_point(first), unit) else first

    def of(self, table: Table, row: int) -> tuple[Condition, ...]:
        stated = conditions_in(table, row, self.names)
        return tuple(Condition(c.name, self._spellings[c.name].first(c.value)) for c in stated)
