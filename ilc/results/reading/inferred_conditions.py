"""Take the points' conditions from a file itself, where there is no round to say them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from documents.tables import Book, CellReader
from ilc.core.conditions import Condition, in_name, same_conditions
from ilc.core.plan import MAX_POINTS, Plan
from ilc.results.reading.conditions import conditions_in
from ilc.results.reading.finding import tables_of
from ilc.results.reading.name_matching import NameMatcher
from ilc.results.reading.nominal_matching import NominalMatcher
from ilc.results.reading.own_form import layout_with

Conditions = tuple[Condition, ...]


def _rows(book: Book, plan: Plan, names: Sequence[str]) -> Iterator[tuple[str, Conditions]]:
    layout = layout_with(plan, names)
    kind = NominalMatcher if plan.reports_errors else NameMatcher
    for sheet in book.sheets:
        if sum(map(len, sheet.rows.values())) > layout.most_cells:
            continue
        matcher = kind(plan, layout, CellReader(sheet))  # the real reading reports what is wrong
        for table in tables_of(sheet, layout, {}):
            for row, subheadings in matcher.rows_of(table).items():
                if measurand := matcher.match(table, row, subheadings):
                    yield measurand.id, conditions_in(table, row, names)


def with_conditions_of(book: Book, plan: Plan, names: Sequence[str]) -> Plan:
    """Give each measurand once for each set of these conditions that the file has it under."""
    found, count = defaultdict[str, list[Conditions]](list), 0
    for id, conditions in _rows(book, plan, names):
        if count < MAX_POINTS and not any(same_conditions(conditions, c) for c in found[id]):
            found[id].append(conditions)
            count += 1
    measurands = [
        replace(each, id=each.id + in_name(own), conditions=own, name=each.name + in_name(own))
        for each in plan.measurands
        for own in found[each.id] or [()]
    ]
    return replace(plan, measurands=measurands)
