"""What the readers of given values and of studies share."""

from collections import defaultdict
from collections.abc import Callable

from django.utils.translation import gettext as _

from documents.problems import Problem, Refused
from documents.tables import Cell, CellReader
from documents.tables.words import column
from documents.values import folded, quoted
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.references.given.entries import first_of
from ilc.results.input_tables import unanswered

MEASURAND = column("measurand", "measurand", "quantity", "property")
UNIT = column("unit")

Narrowing = Callable[[list[PlannedMeasurand]], list[PlannedMeasurand]]


class Measurands:
    """Finds a measurand by its name, with its item's where that is needed."""

    def __init__(self, plan: Plan) -> None:
        self.names = plan.measurand_names()
        self._items = {each.id: folded(each.name) for each in plan.artefacts}
        # As spelt first, since folding makes one of Na and Na⁺.
        self._spelt: dict[str, list[PlannedMeasurand]] = defaultdict(list)
        self._folded: dict[str, list[PlannedMeasurand]] = defaultdict(list)
        for each in plan.measurands:
            bare = {each.bare_name, self.names[each.id].removesuffix(each.name) + each.bare_name}
            for name in {each.name, self.names[each.id], *bare}:
                self._spelt[name].append(each)
            for name in set(map(folded, bare)):
                self._folded[name].append(each)

    def fitting(self, name: str, item: str = "") -> list[PlannedMeasurand]:
        found = self._spelt.get(name) or self._folded.get(folded(name), [])
        return self.of_item(found, item)

    def of_item(self, found: list[PlannedMeasurand], item: str) -> list[PlannedMeasurand]:
        """The item “Sample A” may be called “A”."""
        if not item:
            return found
        for key in (folded(item), "sample" + folded(item)):
            if own := [each for each in found if self._items[each.artefact] == key]:
                return own
        return []

    def at(
        self, reader: CellReader, cell: Cell, item: str, narrow: Narrowing = list
    ) -> PlannedMeasurand | None:
        """`narrow` keeps those that fit the rest of the row, and reports it if none does."""
        named = self.fitting(cell.text, item)
        if not (found := narrow(named)) and named:
            return None
        if len(found) == 1:
            return found[0]
        if found:
            text = _("%(name)s fits several measurands. Write it as %(example)s.")
        else:
            text = _("%(name)s is not one of the round’s measurands, such as %(example)s.")
        example = self.names[found[0].id] if found else next(iter(self.names.values()), "")
        name = ", ".join(filter(None, [item, cell.text]))
        reader.refuse(cell, text % {"name": quoted(name), "example": quoted(example)})
        return None


def raise_problems(reader: CellReader) -> None:
    problems = [*reader.problems, *map(unanswered, reader.questions)]
    if problems:
        raise Refused(map(Problem, first_of(list(dict.fromkeys(map(str, problems))))))
