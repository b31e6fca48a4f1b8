"""What would change if the units of a saved budget were converted."""

import math
from typing import NamedTuple

from msgspec.structs import replace

from budgets.general.checking import check, placed
from budgets.general.points import PointResult, calculate_points
from budgets.general.structs import BudgetFile
from budgets.general.wording import plus_minus
from documents.blocks import Cell, Column, Row, Table
from documents.i18n import gettext as _
from documents.problems import Refused

_Results = dict[tuple[str, str], PointResult]  # by result and point


class Preview(NamedTuple):
    table: Table | None = None
    has_changes: bool = False
    remarks: list[str] = []  # warnings and notes that the converted budget would have
    obstacles: list[str] = []


def has_units(file: BudgetFile) -> bool:
    return any(file.units.values()) or any(each.unit for each in file.inputs.values())


def _calculated(file: BudgetFile) -> tuple[_Results, list[str]]:
    points = calculate_points(checked := check(file))
    found = {(x.result, x.name): x for results in points.results.values() for x in results}
    return found, [*points.warnings, *checked.notes]


def _cell(result: PointResult | None) -> Cell:
    return Cell(f"{plus_minus(result.value, result.U)} {result.unit}".strip() if result else "–")


def _is_same(before: PointResult | None, after: PointResult | None) -> bool:
    if not (before and after):
        return False
    is_same_value = math.isclose(before.value, after.value, rel_tol=1e-14, abs_tol=1e-6 * before.u)
    return is_same_value and math.isclose(before.U, after.U, rel_tol=1e-6)


def preview_of(file: BudgetFile) -> Preview:
    try:
        after, remarks = _calculated(replace(file, convert_units=True))
    except Refused as refusal:
        return Preview(obstacles=[placed(problem) for problem in refusal.problems])
    try:
        before = _calculated(file)[0]
    except Refused:  # as with an amount in mK, which needs converting
        before = {}
    rows, has_changes = [], False
    for key in before | after:
        pair = before.get(key), after.get(key)
        has_changes |= (differs := not _is_same(*pair))
        verdict = Cell(_("Changes"), style="alert") if differs else Cell(_("The same"))
        rows.append(Row([Cell(", ".join(filter(None, key))), *map(_cell, pair), verdict]))
    headings = [_("Result"), _("Now, with labels"), _("With units converted"), _("Figures")]
    caption = _("Each result with its U, by the law of propagation.")
    return Preview(Table(caption, [*map(Column, headings)], rows), has_changes, remarks)
