"""A day's rows in the flat table of a period's results."""

from typing import Any

import msgspec
from django.utils.translation import gettext as _

from budgets.daily.particulars import Particulars
from budgets.daily.period import Tool
from budgets.ewv.day import Day, key_of, method_names
from budgets.ewv.models import EwvDay
from budgets.ewv.reported import reported
from budgets.ewv.results import calculate
from documents.blocks import Cell, Column, fixed, number_cell


def _columns() -> list[Column]:
    numeric = [Column(name, numeric=True) for name in ("n", _("Water content (%)"), "U (%)", "k")]
    return [Column(_("Sample")), *numeric, Column(_("Method")), Column(_("Flags"))]


def _results(content: Any) -> tuple[Particulars, list[list[Cell]]]:
    day = msgspec.convert(content, Day, str_keys=True)
    results, method = calculate(day), Cell(method_names()[day.settings.reported])
    found = {key_of(each.sample.name): each for each in reported(day, results)}
    names = {key_of(row.name): row.name for row in day.rows if key_of(row.kind) == "sample"}
    remarks, rows = [*results.sequence.faults, *results.sequence.warnings], []
    for key, name in names.items():
        flags, figures = [str(r) for r in remarks if key_of(r.name) == key], [Cell()] * 4
        if each := found.get(key):
            k = fixed(2 if each.U else None, 0)
            figures = [fixed(each.n, 0), number_cell(each.content), number_cell(each.U), k]
            flags.insert(0, each.obstacle)
        rows.append([Cell(name), *figures, method, Cell(" ".join(flags).strip())])
    return day.particulars, rows


EWV = Tool("ewv", EwvDay, _columns, _results)
