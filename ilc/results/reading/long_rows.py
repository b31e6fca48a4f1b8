"""The rows of a long table, and how a laboratory's replicates in it become one result."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from datetime import date
from decimal import Decimal
from statistics import median_low
from typing import Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import Cell, is_unit
from documents.tables.phrases import narrowed
from documents.units import same_quantity
from documents.values import (
    BadValue,
    is_left_out,
    parse_typed_number,
    quoted,
    same_unit,
    unit_in,
    unit_key,
)
from ilc.core.conditions import Condition, in_name
from ilc.results.optional import OPTIONAL
from ilc.results.reading.long_table import LongTable
from ilc.results.reading.relative import share_of
from metrology.proficiency import Censoring, mean_of

Key = TypeVar("Key", bound=Hashable)


class _Row(Struct, frozen=True, kw_only=True):
    point: str  # as written, and then its conditions; empty where the table has one point only
    value: Decimal  # always the error
    k: Decimal
    day: date | None
    unit: str  # of the value and U, where the table states it
    sheet: str
    cells: dict[str, str]  # each column's cell, by role
    point_unit: str = ""  # where the header of the points states one
    coverage: Decimal | None = None  # of U in per cent, if stated
    U_percent: Decimal | None = None  # where U was stated as a share of the value
    conditions: tuple[Condition, ...] = ()

    @property
    def bare_point(self) -> str:
        return self.point.removesuffix(in_name(self.conditions).strip()).strip()

    @property
    def key(self) -> Decimal | str:
        """What is equal for all rows of one point."""
        key = point_key(self.bare_point)
        if not self.conditions:
            return key
        return (f"{key.normalize():f}" if isinstance(key, Decimal) else key) + in_name(
            self.conditions
        )

    def is_at(self, nominal: Decimal, unit: str) -> bool:
        """Tell whether this row's point has that nominal value, in any unit that it states."""
        own = unit_in(self.bare_point)
        try:
            number = parse_typed_number(self.bare_point, own)
        except BadValue:
            return False
        stated = own or self.point_unit
        return same_quantity(number, stated, nominal, unit) if stated else number == nominal

    def problem(self, role: str, message: str) -> Problem:
        return Problem(message, self.sheet, self.cells.get(role, self.cells["value"]), role)


class ResultRow(_Row, frozen=True, kw_only=True):
    lab: str
    U: Decimal | None
    include: bool  # in a consensus value
    censored: Censoring = ""  # the value is then the limit
    replicates: tuple[Decimal, ...] = ()  # two or more, of which the value is the mean
    specimen: str = ""  # as first written
    u_shared: Decimal | None = None
    dof: Decimal | None = None
    rank: int = 0  # of its point in a wide table, where the columns give the points an order


class ReferenceRow(_Row, frozen=True, kw_only=True):
    U: Decimal
    U_transport: Decimal | None  # expanded, k = 2


def point_key(point: str) -> Decimal | str:
    """Make "10", "10.0" and "10,0" the same point, and likewise "Low" and "low".

    >>> point_key("1.0 g") == point_key("1g"), point_key("1 mΩ") == point_key("1 MΩ")
    (True, False)
    """
    try:
        if is_unit(unit := unit_in(point)):
            return f"{parse_typed_number(point, unit).normalize():f} {unit_key(unit)}"
        return parse_typed_number(point)
    except BadValue:
        return " ".join(narrowed(point).casefold().split())


def _repeated(result: ResultRow, first: ResultRow, replicate: str) -> Problem:
    if replicate:
        message = _("Laboratory %(lab)s has this replicate already, in %(cell)s.")
    else:
        message = _(
            "Laboratory %(lab)s has a result for this point already, in %(cell)s. Number "
            "replicates in a column “replicate”, and give each point or measurand its own name."
        )
    message %= {"lab": quoted(result.lab), "cell": first.cells["value"]}
    return result.problem("replicate" if replicate else "lab", message)


def _disagreements(rows: list[ResultRow]) -> Iterator[Problem]:
    """Replicates make one result, with one unit, one uncertainty and one part in a consensus."""
    first = rows[0]
    with_U = next((row for row in rows if row.U), first)
    with_unit = next((row for row in rows if row.unit), first)
    for row in rows:
        if row.censored != first.censored or (row.censored and row.value != first.value):
            message = _(
                "This and the replicate in %(cell)s have no mean, as a limit is not a number. "
                "Give the laboratory one result."
            )
            yield row.problem("value", message % {"cell": first.cells["value"]})
        if row.include != first.include:
            message = _(
                "This differs from the replicate in %(cell)s. Include all of a laboratory’s "
                "replicates or none; to drop just one, delete its row."
            )
            role = "include" if "include" in row.cells else "exclude"
            yield row.problem(role, message % {"cell": first.cells["value"]})
        stated = [(each.U_percent or each.U, each.k, each.coverage) for each in (row, with_U)]
        if row.U and stated[0] != stated[1]:
            message = _(
                "The uncertainty differs from that of the replicate in %(cell)s. State that of "
                "the mean, once or in every row."
            )
            role = "U" if "U" in row.cells else "u"
            yield row.problem(role, message % {"cell": with_U.cells["value"]})
        for role in OPTIONAL:
            other = next((each for each in rows if getattr(each, role) is not None), first)
            if getattr(row, role) not in (None, getattr(other, role)):
                message = _("This differs from the replicate in %(cell)s. State that of the mean.")
                yield row.problem(role, message % {"cell": other.cells["value"]})
        if row.unit and not same_unit(row.unit, with_unit.unit):
            message = _("The replicate in %(cell)s has another unit. Use one unit.")
            yield row.problem("unit", message % {"cell": with_unit.cells["value"]})


def _averaged(rows: list[ResultRow]) -> ResultRow:
    if len(rows) == 1:
        return rows[0]
    first, with_U = rows[0], next((row for row in rows if row.U), rows[0])
    values = () if first.censored else tuple(row.value for row in rows)
    days = [row.day for row in rows if row.day]
    mean = mean_of(values or [first.value])
    return replace(
        first,
        value=mean,
        replicates=values,
        U=share_of(mean, with_U.U_percent) or None if with_U.U_percent else with_U.U,
        U_percent=with_U.U_percent,
        k=with_U.k,
        coverage=with_U.coverage,
        day=median_low(days) if days else None,
        unit=next((row.unit for row in rows if row.unit), ""),
        u_shared=next((row.u_shared for row in rows if row.u_shared is not None), None),
        dof=next((row.dof for row in rows if row.dof), None),
    )


class Replicates(Generic[Key]):
    """Gathers rows under a key that stands for one laboratory and one measurand."""

    def __init__(self, source: LongTable) -> None:
        self.source = source
        self._groups: dict[Key, dict[Decimal | str, ResultRow]] = defaultdict(dict)

    def add(self, key: Key, result: ResultRow, number: Cell) -> None:
        replicate, group = "" if is_left_out(number.text) else number.text, self._groups[key]
        first = next(iter(group.values()), None)
        twin = group.get(point_key(replicate)) if replicate and "" not in group else first
        if twin and result.lab:
            problem = _repeated(result, twin, "" if "" in group else replicate)
            self.source.reader.problems.append(problem)
        else:
            group[point_key(replicate)] = result

    def joined(self) -> dict[Key, ResultRow]:
        """Give one result for each key, or raise Refused with every problem of the table."""
        source, groups = self.source, {key: [*rows.values()] for key, rows in self._groups.items()}
        source.raise_problems()  # only numbers can be averaged
        for rows in groups.values():
            source.reader.problems += _disagreements(rows)
        source.raise_problems()
        if any(len({row.day for row in rows} - {None}) > 1 for rows in groups.values()):
            source.warnings.append(_("Replicates of different dates were given their middle date."))
        return {key: _averaged(rows) for key, rows in groups.items()}
