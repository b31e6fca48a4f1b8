"""All the studies in one table, which an upload reads back."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table, number_cell
from ilc.core.inputs import Study
from ilc.core.plan import Plan
from ilc.core.wording import study_names
from ilc.references.given.entries import Key


def studies_table(plan: Plan, studies: Mapping[Key, Study]) -> Table:
    width = max((len(item.values) for each in studies.values() for item in each.items), default=2)
    names, rows = plan.measurand_names(), []
    for each in plan.measurands:
        for study in filter(None, (studies.get((each.id, kind)) for kind in study_names())):
            for n, item in enumerate(study.items):
                naming = map(Cell, [study.kind, names[each.id], each.unit, item.name])
                values = map(number_cell, [*item.values, *[None] * (width - len(item.values))])
                rows.append(Row([*naming, *values, Cell("" if n else study.note)]))
    # The headings are those that the reader knows, in any language.
    columns = [
        *map(Column, ["Study", "Measurand", "Unit", "Item"]),
        *(Column(f"Portion {n + 1}", numeric=True) for n in range(width)),
        Column("Note"),
    ]
    return Table(_("Studies of the items"), columns, rows, sheet=_("Studies"))
