"""A batch's rows in the flat table of a period's results."""

from decimal import Decimal
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from budgets.daily.particulars import Particulars
from budgets.daily.period import Tool
from budgets.moisture.batch import Batch, calculate
from budgets.moisture.document import per_cent, reported
from budgets.moisture.models import MoistureBatch
from documents.blocks import Cell, Column, number_cell
from metrology.moisture import K


def _columns() -> list[Column]:
    names = (_("Moisture"), _("Dry matter"), "U")
    figures = ["n", *(f"{name} ({unit})" for unit in ("g/g", "%") for name in names), "k"]
    numeric = [Column(name, numeric=True) for name in figures]
    return [Column(_("Sample")), *numeric, Column(_("Method profile")), Column(_("Flags"))]


def _results(content: Any) -> tuple[Particulars, list[list[Cell]]]:
    batch = msgspec.convert(content, Batch)
    results, rows, profile = calculate(batch), [], Cell(batch.profile_title)
    for sample in results.samples:
        figures = reported(sample.result)
        numbers = [
            Decimal(len(sample.determinations)),
            *figures,
            *map(per_cent, figures),
            Decimal(K),
        ]
        flags = Cell(" ".join(flag.message for flag in sample.flags))
        rows.append([Cell(sample.name), *map(number_cell, numbers), profile, flags])
    calculated = {sample.name for sample in results.samples}
    rows += [
        [Cell(fault.sample), *[Cell()] * 8, profile, Cell(str(fault))]
        for fault in results.faults
        if fault.sample not in calculated
    ]
    return batch.particulars, rows


MOISTURE = Tool("moisture", MoistureBatch, _columns, _results)
