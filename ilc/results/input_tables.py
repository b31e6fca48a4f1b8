"""Read a round's results and its reference calibrations, each from one table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from statistics import median_low
from typing import Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.tables import (
    Book,
    CellReader,
    Column,
    Table,
    is_unit,
    tables_on,
)
from documents.tables.phrases import narrowed
from documents.values import (
    BadValue,
    is_left_out,
    parse_tick,
    parse_typed_number,
    quoted,
    same_unit,
    unit_in,
    unit_key,
)
from ilc.results.censoring import censoring_of, unread_limits
from ilc.results.measurement_reader import (
    MEASUREMENT_COLUMNS,
    MeasurementReader,
    unanswered,
    value_role,
)
from ilc.results.relative import share_of
from metrology.proficiency import Censoring, mean_of

__all__ = [
    "MEASUREMENT_COLUMNS",
    "MeasurementReader",
    "ReferenceRow",
    "ResultRow",
    "Rows",
    "point_key",
    "read_reference",
    "read_results",
    "unanswered",
]

_MEASURAND = Column("measurand", ("measurand", "analyte", "parameter", "element", "determinand"))
_RESULTS = [
    Column(
        "lab",
        ("lab", "laboratory", "code", "lab code", "laboratory code", "lab ID", "participant"),
        names_rows=True,
    ),
    Column("row", ("row",), names_rows=True),
    Column("include", ("include", "included", "retained")),
    Column(
        "exclude", ("exclude", "excluded", "omit", "omitted", "left out", "leave out", "rejected")
    ),
    Column("replicate", ("replicate", "replicate number", "replicate no", "rep"), names_rows=True),
    Column("qualifier", ("qualifier",)),
    _MEASURAND,
    *MEASUREMENT_COLUMNS,
]
_REFERENCE = [
    Column(
        "U_transport",
        (),
        ("U_transport", "U_TRANSPORT", "U_Transport", "U transport"),
        numeric=True,
    ),
    Column(
        "u_transport",
        (),
        ("u_transport", "u_TRANSPORT", "u_Transport", "u transport"),
        numeric=True,
    ),
    _MEASURAND,
    *MEASUREMENT_COLUMNS,
]


class _Row(Struct, frozen=True, kw_only=True):
    point: str  # as written; empty where the table has one point only
    value: Decimal  # always the error
    k: Decimal
    day: date | None
    unit: str  # of the value and U, where the table states it
    sheet: str
    cells: dict[str, str]  # each column's cell, by role
    point_unit: str = ""  # where the header of the points states one
    coverage: Decimal | None = None  # of U in per cent, if stated
    U_percent: Decimal | None = None  # where U was stated as a share of the value

    def is_at(self, nominal: Decimal, unit: str) -> bool:
        """Tell whether this row's point has that nominal value, and no other unit than that."""
        own = unit_in(self.point)
        try:
            if parse_typed_number(self.point, own) != nominal:
                return False
        except BadValue:
            return False
        return all(same_unit(stated, unit) for stated in (own, self.point_unit) if stated)

    def problem(self, role: str, message: str) -> Problem:
        return Problem(message, self.sheet, self.cells.get(role, self.cells["value"]), role)


class ResultRow(_Row, frozen=True, kw_only=True):
    lab: str
    U: Decimal | None
    include: bool  # in a consensus value
    censored: Censoring = ""  # the value is then the limit
    replicates: tuple[Decimal, ...] = ()  # two or more, of which the value is the mean


class ReferenceRow(_Row, frozen=True, kw_only=True):
    U: Decimal
    U_transport: Decimal | None  # expanded, k = 2


RowType = TypeVar("RowType", ResultRow, ReferenceRow)


class Rows(Struct, Generic[RowType]):
    rows: list[RowType]
    warnings: list[str]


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


def _is_blank(table: Table, row: int, *roles: str) -> bool:
    return all(is_left_out(table.cell(row, role).text) for role in roles)


def _included(reader: CellReader, table: Table, row: int) -> bool:
    said = set()
    for role in ("include", "exclude"):
        try:
            if (cell := table.cell(row, role)).text:
                said.add(parse_tick(cell.text) == (role == "include"))
        except BadValue as error:
            reader.refuse(cell, str(error), role)
    if len(said) > 1:
        reader.refuse(cell, _("This row is both included and excluded."), "exclude")
    return all(said)


def _finished(source: MeasurementReader, rows: list[RowType]) -> Rows[RowType]:
    for table in source.parts:
        source.reader.problems += unread_limits(table)
    source.raise_problems()
    if not rows:
        raise Refused(_("The table has no values."))
    return Rows(rows, source.warnings)


def _result(source: MeasurementReader, table: Table, row: int) -> ResultRow:
    role = "lab" if "lab" in table.headings else "row"
    measured = source.measurement(table, row, may_be_limit=True)
    measured["cells"]["lab"] = measured["cells"][role]
    source.doubt_name(table.cell(row, role))
    return ResultRow(
        lab=source.name(table, row, role, _("The laboratory is missing.")),
        include=_included(source.reader, table, row),
        censored=censoring_of(source.reader, table, row, source.signs(table)),
        **measured,
    )


def _repeated(result: ResultRow, first: ResultRow, replicate: str) -> Problem:
    if replicate:
        message = _("Laboratory %(lab)s has this replicate already, in %(cell)s.")
    else:
        message = _(
            "Laboratory %(lab)s has a result for this point already, in %(cell)s. Number "
            "replicates in a column “replicate”, and name measurands in a column “point”."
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
    )


def read_results(book: Book) -> Rows[ResultRow]:
    """Read `lab`, `value` and optionally `point`, `measurand`, `U`, `k`, `u`, `date`, `include`,
    `exclude`, `replicate` and `qualifier`. Replicates become one result.

    Raises Refused with every problem.
    """
    needed = [("lab", "row"), ("value", "correction")]
    source = MeasurementReader(book, _RESULTS, needed, may_be_relative=True)
    if "lab" not in (headings := source.parts[0].headings):
        source.warn(headings["row"].cell, _("This column was taken to name the laboratories."))
    groups: dict[tuple[str, Decimal | str], dict[Decimal | str, ResultRow]] = defaultdict(dict)
    for table, row in source.rows:
        if _is_blank(table, row, "value", "correction", "U", "u", "qualifier"):
            source.warn(
                table.cell(row, value_role(table)), _("This row has no result and was left out.")
            )
            continue
        result, cell = _result(source, table, row), table.cell(row, "replicate")
        replicate = "" if is_left_out(cell.text) else cell.text
        group = groups[result.lab, point_key(result.point)]
        first = next(iter(group.values()), None)
        twin = group.get(point_key(replicate)) if replicate and "" not in group else first
        if twin and result.lab:
            source.reader.problems.append(_repeated(result, twin, "" if "" in group else replicate))
        else:
            group[point_key(replicate)] = result
    source.raise_problems()  # only numbers can be averaged
    results = []
    for group in groups.values():
        rows = list(group.values())
        source.reader.problems += _disagreements(rows)
        results.append(_averaged(rows))
    if any(len({row.day for row in group.values()} - {None}) > 1 for group in groups.values()):
        source.warnings.append(_("Replicates of different dates were given their middle date."))
    return _finished(source, results)


def read_reference(
    book: Book, answers: Mapping[str, str] | None = None, may_be_relative: bool = False
) -> Rows[ReferenceRow]:
    """Read `value`, `U` or `u`, and optionally `point`, `date`, `k` and `U_transport`.

    Raises Refused with every problem.
    """
    source = MeasurementReader(
        _without_results(book),
        _REFERENCE,
        [("value", "correction"), ("U", "u")],
        answers,
        may_be_relative,
    )
    rows = []
    for table, row in source.rows:
        if _is_blank(table, row, "value", "correction", "U", "u"):
            source.warn(
                table.cell(row, value_role(table)), _("This row has no value and was left out.")
            )
            continue
        if _is_blank(table, row, "U", "u"):
            role = "U" if "U" in table.headings else "u"
            source.reader.refuse(table.cell(row, role), _("The uncertainty is missing."), role)
        measured = source.measurement(table, row)
        rows.append(
            ReferenceRow(
                U_transport=_transport(source.reader, table, row, measured["unit"]), **measured
            )
        )
    return _finished(source, rows)


def _transport(reader: CellReader, table: Table, row: int, unit: str) -> Decimal | None:
    for role, k in [("U_transport", 1), ("u_transport", 2)]:
        cell = table.cell(row, role)
        if not is_left_out(cell.text):
            number = reader.number(cell, unit, role)
            if number and number < 0:
                reader.refuse(cell, _("An uncertainty cannot be negative."), role)
            return number and k * number
    return None


def _without_results(book: Book) -> Book:
    """Set aside the results, where one workbook holds both tables."""
    others = [sheet for sheet in book.sheets if not tables_on(sheet, _RESULTS, ["lab", "value"])]
    holds_both = any(tables_on(sheet, _REFERENCE, ["value", ("U", "u")]) for sheet in others)
    return Book(others, warnings=book.warnings) if holds_both else book
