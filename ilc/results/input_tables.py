"""Read a round's results and its reference calibrations, each from one long table."""

from collections.abc import Hashable, Mapping
from decimal import Decimal
from typing import Any, Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Refused
from documents.tables import Book, CellReader, Column, Table, TableKind, tables_on
from documents.tables.words import names_of
from documents.values import BadValue, is_left_out, parse_tick
from ilc.core.figures import Figure
from ilc.results.reading.choices import unanswered
from ilc.results.reading.long_columns import MEASUREMENT_COLUMNS, Needed, long_kind
from ilc.results.reading.long_conditions import LongConditions
from ilc.results.reading.long_measurements import (
    SPECIMEN_COLUMNS,
    Specimens,
    doubled,
    misspelt,
    optional_columns,
    optional_figures,
    warn_of_unwanted,
)
from ilc.results.reading.long_rows import ReferenceRow, Replicates, ResultRow, point_key
from ilc.results.reading.long_table import LongTable
from ilc.results.reading.long_units import FirstUnits
from ilc.results.reading.vocabulary import column

__all__ = [
    "ReferenceRow",
    "ResultRow",
    "Rows",
    "is_included",
    "laboratories_in",
    "names_specimens",
    "point_key",
    "read_reference",
    "read_results",
    "reference_kind",
    "results_kind",
    "unanswered",
]


def _transport_column(u: str) -> Column:
    symbols = (f"{u}_transport", f"{u}_TRANSPORT", f"{u}_Transport", f"{u} transport")
    return Column(symbols[0], (), symbols, numeric=True)


_MEASURAND = replace(column("measurand"), fallbacks=names_of("quantity"))
_RESULTS = [
    column("lab", "laboratory", "code", names_rows=True),
    Column("row", ("row",), names_rows=True),
    column("replicate", "number", names_rows=True),
    *map(column, ("include", "exclude", "qualifier")),
    _MEASURAND,
    *MEASUREMENT_COLUMNS,
]
_REFERENCE = [*map(_transport_column, "Uu"), _MEASURAND, *MEASUREMENT_COLUMNS]
_SHARES = [column("U_relative"), column("u_relative")]
_OF_RESULTS: Needed = [("lab", "row"), ("value", "correction")]
_OF_REFERENCE: Needed = [("value", "correction"), ("U", "u")]

RowType = TypeVar("RowType", ResultRow, ReferenceRow)


class Rows(Struct, Generic[RowType]):
    rows: list[RowType]
    warnings: list[str]
    conditions: LongConditions | None = None


def results_kind() -> TableKind:
    optional = optional_columns(["u_shared", "dof"])
    columns = [*_RESULTS, *_SHARES, *SPECIMEN_COLUMNS, *optional]
    return long_kind("results", _("Results of a round"), columns, _OF_RESULTS)


def reference_kind() -> TableKind:
    columns = [*MEASUREMENT_COLUMNS, *_REFERENCE, *_SHARES]
    return long_kind("reference", _("Reference calibrations"), columns, _OF_REFERENCE)


def is_included(reader: CellReader, table: Table, row: int) -> bool:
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


def _finished(source: LongTable, rows: list[RowType]) -> Rows[RowType]:
    source.raise_problems()
    if not rows:
        raise Refused(_("The table has no values."))
    return Rows(rows, source.warnings, source.conditions)


def _tell(source: LongTable, units: FirstUnits) -> None:
    source.reader.problems += units.problems()
    source.warnings += map(str, units.notes.values())


def _result(
    source: LongTable, table: Table, row: int, specimen: str, optional: list[str]
) -> ResultRow:
    role = "lab" if "lab" in table.headings else "row"
    measured = source.measurement(table, row, may_be_limit=True)
    measured["cells"]["lab"] = measured["cells"][role]
    source.doubt_name(table.cell(row, role))
    return ResultRow(
        lab=source.name(table, row, role, _("The laboratory is missing.")),
        include=is_included(source.reader, table, row),
        specimen=specimen,
        rank=source.rank(table, row),
        **optional_figures(source, table, row, measured, optional),
        **measured,
    )


def read_results(
    book: Book, separate: bool = False, with_dof: bool = False, reference_lab: str = ""
) -> Rows[ResultRow]:
    """Read `lab`, `value` and optionally `point`, `measurand`, `U`, `k`, `u`, `date`, `include`,
    `exclude`, `replicate` and `qualifier`. Replicates become one result.

    With `separate`, a laboratory's rows at a point are separate results, but for numbered
    replicates of one specimen and date. Only then are `specimen`, `loop`, `artefact` and
    `u_shared` read, and only `with_dof` is `dof`. The rows of `reference_lab` are always
    separate, since it may have measured before and after the others.

    Raises Refused with every problem.
    """
    optional = ["u_shared"] * separate + ["dof"] * with_dof
    columns = _RESULTS + SPECIMEN_COLUMNS * separate + optional_columns(optional)
    source = LongTable(book, columns, _OF_RESULTS, may_be_relative=True, converts=True)
    units = FirstUnits()
    warn_of_unwanted(source, optional)
    if "lab" not in (headings := source.parts[0].headings):
        source.warn(headings["row"].cell, _("This column was taken to name the laboratories."))
    replicates, specimens = Replicates[Hashable](source), Specimens(source) if separate else None
    for table, row in source.rows:
        if source.has_values(table, row, _("This row has no result and was left out.")):
            specimen = specimens.name(table, row) if specimens else ""
            result = _result(source, table, row, specimen, optional)
            result = units.converted(result.key, result)
            number, own = table.cell(row, "replicate"), None
            if separate or result.lab == reference_lab:
                own = result.specimen, result.day, row * is_left_out(number.text)
            replicates.add((result.lab, result.key, own), result, number)
    source.refuse_unread_limits()
    _tell(source, units)
    rows = [*replicates.joined().values()]
    source.warnings += [*misspelt(rows), *doubled(rows)] if separate else []
    return _finished(source, rows)


def laboratories_in(book: Book) -> list[str]:
    """Name the laboratories of a table of results, even if some of its cells are faulty."""
    try:
        source = LongTable(book, _RESULTS, _OF_RESULTS, may_be_relative=True)
    except Refused:
        return []
    cells = (t.cell(row, "lab" if "lab" in t.headings else "row") for t, row in source.rows)
    return [*dict.fromkeys(" ".join(cell.text[:200].split()) for cell in cells if cell.text)]


def names_specimens(book: Book) -> bool:
    """Tell whether the results have a column that only `separate` reads as their specimen."""
    needed = [("value", "correction"), tuple(each.role for each in SPECIMEN_COLUMNS)]
    return any(tables_on(sheet, [*_RESULTS, *SPECIMEN_COLUMNS], needed) for sheet in book.sheets)


def read_reference(
    book: Book,
    answers: Mapping[str, str] | None = None,
    may_be_relative: bool = False,
    conditions: LongConditions | None = None,
) -> Rows[ReferenceRow]:
    """Read `value`, `U` or `u`, and optionally `point`, `date`, `k` and `U_transport`.

    `conditions` are those of the results. Raises Refused with every problem.
    """
    source = LongTable(
        _without_results(book),
        _REFERENCE,
        _OF_REFERENCE,
        answers,
        may_be_relative,
        True,
        conditions,
    )
    rows, units = [], FirstUnits()
    for table, row in source.rows:
        if source.has_values(table, row, _("This row has no value and was left out.")):
            source.require_U(table, row)
            measured = source.measurement(table, row)
            U_transport = _transport(source, table, row, measured)
            found = ReferenceRow(U_transport=U_transport, **measured)
            rows.append(units.converted(found.key, found))
    source.refuse_unread_limits()
    _tell(source, units)
    return _finished(source, rows)


def _transport(
    source: LongTable, table: Table, row: int, measured: dict[str, Any]
) -> Decimal | None:
    for role, k in [("U_transport", 1), ("u_transport", 2)]:
        cell = table.cell(row, role)
        if not is_left_out(cell.text):
            reader, unit = source.reader, measured["unit"]
            stated = table.unit(role) if unit else ""
            number = reader.number(cell, stated or unit, role)
            number = number and source.in_unit(
                cell, Figure(number, stated), unit, measured["value"]
            )
            if number and number < 0:
                reader.refuse(cell, _("An uncertainty cannot be negative."), role)
            return number and k * number
    return None


def _without_results(book: Book) -> Book:
    """Set aside the results, where one workbook holds both tables."""
    others = [sheet for sheet in book.sheets if not tables_on(sheet, _RESULTS, ["lab", "value"])]
    holds_both = any(tables_on(sheet, _REFERENCE, ["value", ("U", "u")]) for sheet in others)
    return Book(others, warnings=book.warnings) if holds_both else book
