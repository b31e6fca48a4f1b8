"""Find the points that have a nominal value, in whatever unit a row gives it."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from documents.notation import written
from documents.tables import Table
from documents.units import conversion
from documents.values import is_left_out
from ilc.core.plan import PlannedPoint

# How far a value that was applied may be from the nominal one, as a part of it.
_REACH = Fraction(2, 100)


def unit_stated(table: Table, row: int) -> str:
    column = table.cell(row, "unit").text
    return table.unit("nominal") or ("" if is_left_out(column) else column)


class NominalValues:
    def __init__(self, points: Sequence[PlannedPoint]) -> None:
        self.points = points
        self._by_unit: dict[str, dict[Fraction, list[PlannedPoint]]] = {}
        for point in points:
            at = self._by_unit.setdefault(point.unit, defaultdict(list))
            at[Fraction(point.nominal)].append(point)

    def listed(self) -> str:
        has_several = len(self._by_unit) > 1
        names = (f"{written(p.nominal)} {p.unit * has_several}".strip() for p in self.points)
        return ", ".join(list(dict.fromkeys(names))[:20])

    def _near(self, unit: str, x: Fraction) -> list[PlannedPoint]:
        at = self._by_unit[unit]
        nearest = min(at, key=lambda nominal: abs(nominal - x))
        # Around zero, the next point gives the scale.
        scale = abs(nearest) or min((abs(each) for each in at if each), default=Fraction(0))
        return at[nearest] if abs(nearest - x) <= scale * _REACH else []

    def points_at(self, number: Decimal, unit: str, table: Table, row: int) -> list[PlannedPoint]:
        """`unit` is that of the number's own cell. An applied value need only be near a point."""
        unit = unit or unit_stated(table, row)
        is_applied = table.headings.get("nominal") is table.headings.get("applied")
        found, unlike = list[PlannedPoint](), list[PlannedPoint]()
        for own, at in self._by_unit.items():
            step = conversion(unit, own) if unit and own else conversion("", "")
            if step is None:
                unlike += at.get(Fraction(number), [])
            else:
                x = step.exact(number)
                found += self._near(own, x) if is_applied else at.get(x, [])
        # A point in an unlike unit is given so that the unit can be refused by name.
        ids = {point.id for point in found or unlike}
        return [point for point in self.points if point.id in ids]
