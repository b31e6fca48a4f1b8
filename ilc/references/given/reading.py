"""Read a table of certified values, or of a reference laboratory's."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from functools import partial
from typing import cast

from django.utils.translation import gettext as _

from documents.problems import Refused
from documents.tables import (
    USUAL_K,
    Book,
    CellReader,
    Column,
    Table,
    TableKind,
    find_table,
    labels_of,
    settle_coverage,
)
from documents.tables.coverage import PROBABILITY_COLUMN, probability_at
from documents.values import folded, is_left_out, quoted
from ilc.core.given import Given, GivenKind
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.core.wording import given_names
from ilc.references.given.figures import GivenFigures
from ilc.references.given.sheets import MEASURAND, UNIT, Measurands, raise_problems
from ilc.results.reading.conditions import Conditions, condition_columns

_VALUE = ("value", "certified value", "reference value", "assigned value", "result")

_COLUMNS = [
    MEASURAND,
    UNIT,
    Column("item", ("item", "sample", "material", "artefact")),
    Column("kind", ("kind",)),
    Column("value", _VALUE, ("x",), numeric=True),
    Column("U", ("uncertainty", "expanded uncertainty", "uncertainty U"), ("U",), numeric=True),
    Column("k", ("k", "coverage factor", "coverage factor k"), numeric=True),
    PROBABILITY_COLUMN,
    Column("certificate", ("certificate", "certificate number", "certificate no")),
]
_DATE = Column("date", ("date", "date of calibration", "calibration date"))


def _rows_of_kind(reader: CellReader, table: Table, kind: str) -> list[int]:
    kinds = {folded(text): key for key, name in given_names().items() for text in (key, name)}
    rows = []
    for row in table.rows:
        if all(is_left_out(table.cell(row, role).text) for role in ("value", "U")):
            continue
        cell = table.cell(row, "kind")
        if "kind" in table.headings and folded(cell.text) not in kinds:
            text = _("%(kind)s is not “certified”, “opening” or “closing”.")
            reader.refuse(cell, text % {"kind": quoted(cell.text)})
        elif kinds.get(folded(cell.text), kind) == kind:
            rows.append(row)
    return rows


class _Reading:
    def __init__(
        self, tables: list[Table], plan: Plan, kind: str, skipped: Collection[str]
    ) -> None:
        self.skipped = set(map(folded, skipped))
        self.plan, self.kind, self.measurands = plan, cast(GivenKind, kind), Measurands(plan)
        self.reader = CellReader(tables[0].sheet)
        self.conditions = Conditions(plan, self.reader)
        self.reader.learn_from(t.cell(r, c) for t in tables for r in t.rows for c in ("value", "U"))
        self.reader.learn_from(dates=(t.cell(r, "date") for t in tables for r in t.rows))
        self.values: dict[date | None, dict[str, Given]] = defaultdict(dict)
        self.warnings: list[str] = []
        self.figures = GivenFigures(plan, self.reader)
        body = {row for table in tables for row in [table.header_row, *table.rows]}
        self.titles = [cell for cell in tables[0].sheet.cells() if cell.row not in body]

    def read(self, table: Table) -> None:
        reader, rows = self.reader, _rows_of_kind(self.reader, table, self.kind)
        rows = [row for row in rows if folded(table.cell(row, "item").text) not in self.skipped]
        reader.problems += table.problems
        self.warnings += map(str, table.unread(rows))
        notes = self.titles + [
            cell
            for row in table.rows
            if not table.cell(row, "value").text
            for cell in table.sheet.rows[row].values()
        ]
        stated = settle_coverage(reader, table, rows, notes, table.headings["U"], False).k
        for row in rows:
            k = stated or USUAL_K
            if not is_left_out((cell := table.cell(row, "k")).text):
                k = reader.coverage_factor(cell) or k
            elif not stated:
                self.warnings.append(_("Where the file gives no k, it is taken as 2."))
            if measurand := self._measurand(table, row):
                self._take(table, row, measurand, k)

    def _measurand(self, table: Table, row: int) -> PlannedMeasurand | None:
        narrow = partial(self.conditions.narrow, table, row)
        if "measurand" not in table.headings:
            return next(iter(narrow(self.plan.measurands[:1])), None)
        cell, item = table.cell(row, "measurand"), table.cell(row, "item").text
        return self.measurands.at(self.reader, cell, item, narrow)

    def _take(self, table: Table, row: int, measurand: PlannedMeasurand, k: Decimal) -> None:
        reader, cell = self.reader, table.cell(row, "value")
        value, U = self.figures.read(table, row, measurand)
        dated = table.cell(row, "date")
        values = self.values[reader.day(dated) if dated.text else None]
        if measurand.id in values:
            name = self.measurands.names[measurand.id]
            reader.refuse(cell, _("%(what)s is there twice.") % {"what": name})
        elif value is not None and U:
            certificate = " ".join(table.cell(row, "certificate").text.split())
            p = probability_at(reader, table, row)
            given = Given(
                kind=self.kind, value=value, U=U, k=k, coverage=p, certificate=certificate
            )
            values[measurand.id] = given


def _kind(plan: Plan, columns: list[Column]) -> TableKind:
    needed = ["value", "U"] if len(plan.measurands) == 1 else ["measurand", "value", "U"]
    columns = [*columns, *condition_columns(plan.condition_names)]
    labels = labels_of(columns, kind=_("Kind of value"), certificate=_("Certificate"))
    return TableKind("given", _("Certified and reference values"), columns, needed, labels, 2)


def values_kind(plan: Plan, is_dated: bool = False) -> TableKind:
    return _kind(plan, [*_COLUMNS, *[_DATE] * is_dated])


def _read(
    book: Book, plan: Plan, kind: str, columns: list[Column], skipped: Collection[str] = ()
) -> tuple[dict[date | None, dict[str, Given]], list[str]]:
    sought = _kind(plan, columns)
    tables = find_table(book, sought.columns, sought.needed)
    reading = _Reading(tables, plan, kind, skipped)
    for table in tables:
        reading.read(table)
    raise_problems(reading.reader)
    if not reading.values:
        name = given_names().get(kind, kind)
        raise Refused(_("The file has no row for “%(kind)s”.") % {"kind": name})
    return reading.values, list(
        dict.fromkeys([*book.warnings, *reading.warnings, *reading.figures.notes])
    )


def read_values(book: Book, plan: Plan, kind: str) -> tuple[dict[str, Given], list[str]]:
    """Give the values of one kind by measurand, and warnings."""
    by_day, warnings = _read(book, plan, kind, _COLUMNS)
    return by_day[None], warnings


def read_dated_values(
    book: Book, plan: Plan, kind: str, other_items: Collection[str]
) -> tuple[dict[date | None, dict[str, Given]], list[str]]:
    """Give the values of each day by measurand, without the rows of other items."""
    return _read(book, plan, kind, [*_COLUMNS, _DATE], other_items)
