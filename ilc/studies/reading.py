"""Read studies from tables: a row for each item, or a row for each result."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from string import ascii_uppercase
from typing import cast

from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.problems import Problem, Refused
from documents.tables import (
    Book,
    Cell,
    CellReader,
    Column,
    Sheet,
    Table,
    TableKind,
    as_seen,
    find_table,
)
from documents.tables.finding import tables_in
from documents.tables.words import names_of, numbered
from documents.values import folded, is_left_out, quoted, starts_with_number
from ilc.core.inputs import StudiedItem, Study, StudyKind
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.core.wording import study_names
from ilc.references.given.entries import Key
from ilc.references.given.figures import GivenFigures
from ilc.references.given.sheets import MEASURAND, UNIT, Measurands, Narrowing, raise_problems
from ilc.results import asked
from ilc.results.reading.conditions import Conditions, condition_columns
from ilc.studies import occasions
from ilc.studies.actions import MAX_PORTIONS, is_summary
from ilc.studies.occasions import Occasion


def _numbered(*words: str) -> tuple[str, ...]:
    return tuple(
        word + end for word in words for end in ("", " no", " nr", " number", " id", "nummer")
    )


def _of_portion(end: int | str) -> tuple[str, ...]:
    return (*(f"{word} {end}" for word in _PORTION), *numbered(end))


_PORTION = (*names_of("portion", "number"), "run")
_VALUE = ("measurement", "x", *names_of("value", "measured"))
_SAMPLE = ("sample", "Probe", "échantillon", "muestra", "amostra", "campione", "monster", "prov")
# One more than is allowed, so that too many are refused and not overlooked.
_WIDE = [f"portion {n}" for n in range(1, MAX_PORTIONS + 2)]
_NAMING = [
    UNIT,
    Column("bottle", _numbered(*names_of("bottle")), names_rows=True),
    Column("item", _numbered("item"), names_rows=True),
    Column("sample", _numbered(*_SAMPLE), names_rows=True),
    Column("material", ("material", "artefact")),
    Column("study", ("study", "kind")),
    Column("portion", _numbered(*_PORTION), names_rows=True),
    Column("note", ("note",)),
    *occasions.COLUMNS,
]
_COLUMNS = [*_NAMING, MEASURAND, Column("value", _VALUE, numeric=True)] + [
    Column(role, _of_portion(n) + _of_portion(letter), numeric=True)
    for n, (role, letter) in enumerate(zip(_WIDE, ascii_uppercase, strict=False), 1)
]
# The first that a table has names what was measured, and a second names the plan's item.
_ITEM = ("bottle", "item", "sample")
_RESULTS = ("value", _WIDE[0])


_Items = dict[str, dict[str, Decimal | None]]  # by name and portion


@dataclass
class _Found:
    table: Table
    items: dict[Occasion, _Items] = field(default_factory=lambda: defaultdict(dict))
    notes: dict[str, None] = field(default_factory=dict)

    def study(self, kind: str, warnings: list[str]) -> Study:
        """Of several occasions take the last, since their mean would hide part of a change."""
        items = {
            when: [
                StudiedItem(name=name, values=[x for x in portions.values() if x is not None])
                for name, portions in self.items[when].items()
            ]
            for when in sorted(self.items, key=lambda when: when or 0)
        }
        notes, last = [*self.notes], [*items][-1]
        if last is not None:
            header = self.table.headings[occasions.role_in(self.table)].cell
            values = {when: [x for i in each for x in i.values] for when, each in items.items()}
            notes.append(occasions.described(values, header.text))
            if len(items) > 1:
                text = _("Only the last results are judged. Earlier means go into the note.")
                warnings.append(str(Problem(text, self.table.sheet.name, header.address)))
        note = " ".join(filter(None, notes))
        return Study(kind=cast(StudyKind, kind), items=items[last], note=note)


def _kind_named(text: str) -> str:
    kinds = [k for k, name in study_names().items() if folded(text) in (k, folded(name), k[:3])]
    return kinds[0] if kinds else ""


class _Reading:
    def __init__(self, plan: Plan, measurand: str, kind: str) -> None:
        self.measurands, self.kind = Measurands(plan), kind
        self.plan = plan
        # The measurand of a table that names none.
        alone = plan.measurands[0] if len(plan.measurands) == 1 else None
        self.chosen = next((each for each in plan.measurands if each.id == measurand), alone)
        self.found: dict[Key, _Found] = {}
        self.warnings: list[str] = []

    def _warn(self, table: Table, cell: Cell, text: str) -> None:
        self.warnings.append(str(Problem(text, table.sheet.name, cell.address)))

    def read(self, table: Table) -> None:
        reader = self.reader = CellReader(table.sheet)
        reader.problems += table.problems
        self.figures, conditions = GivenFigures(self.plan, reader), Conditions(self.plan, reader)
        named = [role for role in table.headings if role.startswith("of ")]
        wide = [role for role in _WIDE if role in table.headings]
        roles = named or wide or ["value"]
        if wide and "value" in table.headings:
            header = table.headings["value"].cell
            text = _("The column %(header)s was not read.") % {"header": quoted(header.text)}
            self._warn(table, header, text)
        self.timed = occasions.role_in(table)
        reader.learn_from(table.cell(row, role) for row in table.rows for role in roles)
        dates = [table.cell(row, "date") for row in table.rows]
        reader.learn_from(dates=dates)
        self.is_timed, self.dates = False, dates
        present = [*filter(table.headings.get, _ITEM)] or ["item"]
        item_role, material_role = [*present, "material"][:2]
        # A name holds for the rows under it, as people leave them empty.
        carried = ["study", "measurand", material_role, self.timed, *([] if wide else [item_role])]
        above: dict[str, Cell] = {}
        for row in table.rows:
            item = table.cell(row, item_role)
            if self._is_skipped(table, row, item, roles):
                continue
            for role in carried:
                if (cell := table.cell(row, role)).text or role not in above:
                    above[role] = cell
            kind, material = self._kind(table, above["study"]), above[material_role].text
            for columns in [[role] for role in named] or [roles]:
                naming = table.headings[columns[0]].cell if named else above["measurand"]
                if named:
                    naming = Cell(naming.row, naming.column, columns[0].removeprefix("of "))
                narrow = partial(conditions.narrow, table, row)
                if (measurand := self._measurand(table, naming, material, narrow)) and kind:
                    cells = above.get(item_role, item), above[self.timed]
                    self._take(table, row, *cells, columns, measurand, kind)
            if len(reader.problems) > 200:
                break
        raise_problems(reader)
        self.warnings += self.figures.notes
        used = {self.timed} if self.is_timed else set()
        unused = {each.role for each in occasions.COLUMNS} - used
        headings = {role: each for role, each in table.headings.items() if role not in unused}
        self.warnings += map(str, replace(table, headings=headings).unread(table.rows))

    def _is_skipped(self, table: Table, row: int, item: Cell, roles: list[str]) -> bool:
        cells = list(table.sheet.rows[row].values())
        labels = [item, table.cell(row, "portion"), *([] if item.text else cells[:1])]
        if any(is_summary(cell.text) for cell in labels):
            text = _("This row is a summary, and was not read.")
        elif not all(is_left_out(table.cell(row, role).text) for role in roles):
            return False
        elif _kind_named(cells[0].text) and len(cells) == 1:
            self.reader.refuse(cells[0], _("Name the study in a column “Study”, not in a title."))
            return True
        elif item.text or any(starts_with_number(cell.text) for cell in cells):
            text = _("This row has no result, and was not read.")
        else:
            return True
        self._warn(table, cells[0], text)
        return True

    def _kind(self, table: Table, cell: Cell) -> str:
        if "study" in table.headings:
            if not (kind := _kind_named(cell.text)):
                text = _("%(text)s is neither “homogeneity” nor “stability”.")
                self.reader.refuse(cell, text % {"text": quoted(cell.text)})
            return kind
        if kind := _kind_named(table.sheet.name) or self.kind:
            return kind
        raise Refused(_("The table does not say which study it is. Choose it below."))

    def _measurand(
        self, table: Table, cell: Cell, material: str, narrow: Narrowing
    ) -> PlannedMeasurand | None:
        if cell.column:
            return self.measurands.at(self.reader, cell, material, narrow)
        found = self.measurands.fitting(table.sheet.name) if table.sheet.name else []
        found = found if len(found) == 1 else [self.chosen] if self.chosen else self.plan.measurands
        of_item = self.measurands.of_item(found, material)
        if len(found := narrow(of_item)) == 1 or (of_item and not found):
            return next(iter(found), None)
        if found:
            raise Refused(_("The table does not say which measurand it is. Choose it below."))
        raise Refused(_("%(name)s is not this measurand’s item.") % {"name": quoted(material)})

    def _take(
        self,
        table: Table,
        row: int,
        item: Cell,
        when: Cell,
        roles: list[str],
        measurand: PlannedMeasurand,
        kind: str,
    ) -> None:
        reader, cells = self.reader, {role: table.cell(row, role) for role in roles}
        if not (cells := {role: c for role, c in cells.items() if not is_left_out(c.text)}):
            return
        found = self.found.setdefault((measurand.id, kind), _Found(table))
        if found.table is not table:
            text = _("An earlier table holds this study too. Add a column “Study” or “Measurand”.")
            reader.refuse(table.headings[roles[0]].cell, text)
            return
        name, occasion = " ".join(item.text.split()), None
        if kind == "stability" and self.timed:
            if not self.is_timed:
                reader.settle_date_order(self.dates)
            self.is_timed = True
            occasion = occasions.occasion_at(reader, table, when, self.timed)
            if not item.column:  # each row is then an item, unless rows are its portions
                name = "1" if "portion" in table.headings else str(len(found.items[occasion]) + 1)
        if not name:
            reader.refuse(item, _("The item needs a name or a number."))
        if not name or reader.is_faulty(item):
            return
        portions = found.items[occasion].setdefault(name, {})
        for role, cell in cells.items():
            portion = role if role in _WIDE else table.cell(row, "portion").text or cell.address
            if portion in portions:
                text = _("Item %(item)s already has a result for this portion.")
                reader.refuse(cell, text % {"item": quoted(name)})
            portions[portion] = self.figures.value(table, row, role, measurand)
        found.notes[table.cell(row, "note").text] = None


def _named_columns(plan: Plan) -> list[Column]:
    by_name = {name for each in plan.measurands for name in (each.name, each.bare_name)}
    by_name |= set(plan.measurand_names().values())
    return [Column(f"of {name}", (name,), (name,), numeric=True) for name in sorted(by_name)]


def _found(sheets: Sequence[Sheet], plan: Plan) -> list[Table]:
    # Failing the usual columns, there may be one for each measurand.
    named, conditions = _named_columns(plan), condition_columns(plan.condition_names)
    layouts = [(_COLUMNS, _RESULTS), (named + _NAMING, tuple(c.role for c in named))]
    for keys in (_ITEM, tuple(each.role for each in occasions.COLUMNS)):
        for columns, results in layouts:
            found = tables_in(sheets, conditions + columns, [keys, results])
            if tables := [table for tables in found for table in tables if table.rows]:
                return tables
    return []


def studies_kind(plan: Plan) -> TableKind:
    def find(sheets: Sequence[Sheet], *_sought: object) -> list[list[Table]]:
        return [tables for sheet in sheets if (tables := _found([sheet], plan))]

    portions = {role: _("Portion %(number)d") % {"number": n} for n, role in enumerate(_WIDE, 1)}
    del portions[_WIDE[-1]]
    labels = {"item": _("Item"), "value": _("Value"), **portions, "portion": _("Portion number")}
    labels |= {"measurand": _("Measurand"), "unit": _("Unit"), "study": _("Study")}
    labels |= {"material": _("Material"), "date": _("Date"), "duration": _("Storage time")}
    labels["note"] = _("Note")
    names = plan.measurand_names().values()
    labels |= {f"of {name}": _("Values of %(name)s") % {"name": name} for name in names}
    labels |= asked.conditions(plan)
    columns = condition_columns(plan.condition_names) + _named_columns(plan) + _COLUMNS
    needed = [_ITEM, _RESULTS]
    return TableKind("studies", _("Studies of the items"), columns, needed, labels, find=find)


def _tables(book: Book, plan: Plan) -> list[Table]:
    if tables := _found([each for each in book.sheets if not each.hidden] or book.sheets, plan):
        return tables
    advice = _(
        "Head the columns “Item”, “Portion 1”, “Portion 2” and so on. Or give each result a row, "
        "under “Item” and “Value”."
    )
    try:
        return find_table(book, _COLUMNS, [_ITEM, _RESULTS])
    except Refused as refusal:
        raise Refused([*refusal.problems, Problem(advice)]) from refusal


def read_studies(
    book: Book, plan: Plan, measurand: str = "", kind: str = ""
) -> tuple[dict[Key, Study], list[str]]:
    """Give the studies and warnings. `measurand` and `kind` are for tables that do not say."""
    reading, tables = _Reading(plan, measurand, kind), _tables(book, plan)
    for table in tables:
        table.remarks += as_seen([table])[1]
        reading.read(table)
    if not reading.found:
        raise Refused(_("The table has no results."))
    read = {table.sheet.name for table in tables}
    unread = [quoted(sheet.name) for sheet in book.sheets if sheet.name not in read]
    if unread and unread != [quoted(_("Report"))]:  # the front sheet of an export
        text = _("No study was read from these sheets: %(names)s.")
        reading.warnings.append(text % {"names": ", ".join(unread)})
    studies = {key: found.study(key[1], reading.warnings) for key, found in reading.found.items()}
    return studies, list(dict.fromkeys([*book.warnings, *reading.warnings]))
