"""Bring the rows of a long table to one unit for each point, and say that it was done."""

from collections.abc import Hashable
from contextlib import suppress
from decimal import Decimal
from typing import Any, TypeVar

from msgspec.structs import replace

from documents import units
from documents.i18n import gettext as _
from documents.problems import Problem
from documents.values import BadValue, parse_typed_number, same_unit, unit_in
from ilc.core.figures import Figure, converted
from ilc.core.plan import PlannedMeasurand
from ilc.results.reading.long_rows import ReferenceRow, ResultRow

Row = TypeVar("Row", ResultRow, ReferenceRow)
_UNCERTAINTIES = ("U", "u_shared", "U_transport")


def _is_temperature(row: ResultRow | ReferenceRow, first: ResultRow | ReferenceRow) -> bool:
    """Tell a temperature from a difference by which of them agrees with the first value.

    The two readings are at least 17 K apart, which no results of one comparison are.
    """
    one, other = (
        units.convert(row.value, row.unit, first.unit, difference=d) for d in (False, True)
    )
    return abs(one - first.value) < abs(other - first.value)


def _as_point(row: ResultRow | ReferenceRow, to: str) -> PlannedMeasurand | None:
    """Give a row's point with its nominal value, if it has one with a unit."""
    with suppress(BadValue):
        nominal = parse_typed_number(row.bare_point, unit_in(row.bare_point))
        if unit := unit_in(row.bare_point) or row.point_unit:
            return PlannedMeasurand(id="", nominal=nominal, unit=unit, error_unit=to)
    return None


def _in_unit_of(row: Row, first: ResultRow | ReferenceRow) -> tuple[Row, str]:
    """Give the row converted and a note, or raise BadValue."""
    to, note = first.unit, _("Values in %(stated)s were converted to %(unit)s.")
    spreads = {name: x for name in _UNCERTAINTIES if (x := getattr(row, name, None))}
    figures: dict[str, Any]
    if step := units.conversion(row.unit, to, difference=True):
        figures = {name: step(x) for name, x in spreads.items()}
        is_difference = True
        if step != units.conversion(row.unit, to):
            is_difference = not _is_temperature(row, first)
            note = _("Values in %(stated)s were converted to %(unit)s, as temperatures.")
            if is_difference:
                note = _("Values in %(stated)s were converted to %(unit)s, as differences.")
        values = [row.value, *getattr(row, "replicates", ())]
        values = [units.convert(x, row.unit, to, difference=is_difference) for x in values]
    elif point := _as_point(row, to):
        note = _("Values in %(stated)s were converted to %(unit)s, through the nominal value.")
        figures = {
            n: converted(Figure(x, row.unit), point, "uncertainty") for n, x in spreads.items()
        }
        values = [row.value, *getattr(row, "replicates", ())]
        values = [converted(Figure(x, row.unit), point, "result") for x in values]
    else:
        raise units.IncompatibleUnits(row.unit, to)
    figures |= {"replicates": tuple(values[1:])} if values[1:] else {}
    # A share of 20 °C is no share of 293.15 K, and replicates must agree on their U.
    if row.U_percent and (not step or not is_difference):
        figures["U_percent"] = None
    changed = replace(row, value=values[0], unit=to, **figures)
    return changed, note % {"stated": row.unit, "unit": to}


def is_alike(unit: str, other: str) -> bool:
    return same_unit(unit, other) and units.conversion(unit, other) == units.Conversion()


class FirstUnits:
    """Converts each row to the first unit that was stated for its point."""

    def __init__(self) -> None:
        self.notes: dict[str, Problem] = {}  # each is told once, at its first row
        self._refused: list[Problem] = []
        self._first: dict[Hashable, ResultRow | ReferenceRow] = {}
        self._unstated: list[tuple[Hashable, ResultRow | ReferenceRow]] = []
        self._mixed: set[Hashable] = set()

    def converted(self, point: Hashable, row: Row) -> Row:
        if not isinstance(row.value, Decimal):  # its cell has been refused
            return row
        if not row.unit:
            self._unstated.append((point, row))
            return row
        first = self._first.setdefault(point, row)
        if is_alike(row.unit, first.unit):
            return row
        try:
            changed, note = _in_unit_of(row, first)
        except BadValue as error:
            message = _("This is in %(stated)s, but the point’s first value is in %(unit)s.")
            message %= {"stated": row.unit, "unit": first.unit}
            self._refused.append(row.problem("unit", f"{message} {error}"))
            return row
        self._mixed.add(point)
        self.notes.setdefault(note, row.problem("unit", note))
        return changed

    def anew(self) -> "FirstUnits":
        """Give one with the same first rows and nothing to tell yet, for a second table."""
        fresh = FirstUnits()
        fresh._first = dict(self._first)
        return fresh

    def problems(self) -> list[Problem]:
        message = _("This row states no unit, and the others of its point state several.")
        unclear = [row for point, row in self._unstated if point in self._mixed]
        return self._refused + [row.problem("unit", message) for row in unclear]
