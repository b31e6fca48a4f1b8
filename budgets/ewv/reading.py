"""Read tables of runs, standards and traces, with the digits that they gave."""

import re
from collections.abc import Collection
from decimal import Decimal

from msgspec import Struct

from budgets.daily import reading as exports
from budgets.daily.particulars import Particulars
from budgets.ewv.day import (
    MAX_READINGS,
    MAX_ROWS,
    MAX_STANDARDS,
    Row,
    Standard,
    Trace,
    key_of,
)
from documents.grids import reason_left_out
from documents.i18n import gettext as _
from documents.notation import shifted, typed
from documents.problems import Problem, Refused
from documents.tables import (
    Book,
    Cell,
    CellReader,
    Column,
    Table,
    TableKind,
    find_table,
    labels_of,
    position_of,
)
from documents.tables.finding import Needed
from documents.values import folded, is_left_out, quoted, same_unit

# What a figure is divided by to be in the first unit, as a power of ten.
_GRAMS = {"g": 0, "mg": 3}
_UNITS = {
    "mass_g": _GRAMS,
    "boat_g": _GRAMS,
    "gross_g": _GRAMS,
    "water_ug": {"µg": 0, "mg": -3},
    "charge_mC": {"mC": 0, "C": -3},
    "time_s": {"s": 0, "ms": 3},
    "current_mA": {"mA": 0, "µA": 3, "A": -3},
    "content": {"g/100 g": 0, "%": 0},
    "U": {"g/100 g": 0},
}
_RUNS = [
    Column("kind", ("kind", "type")),
    Column("name", ("name", "sample name", "material")),
    Column("run", ()),  # only by the user's choice
    Column("left_out", ("left_out", "left out because")),
    Column("mass_g", ("mass_g", "mass", "net mass"), numeric=True),
    Column("boat_g", ("boat_g", "boat", "boat mass"), numeric=True),
    Column("gross_g", ("gross_g", "gross", "gross mass"), numeric=True),
    Column("water_ug", ("water_ug", "water_µg", "water"), numeric=True),
    Column("charge_mC", ("charge_mC", "charge"), numeric=True),
    *exports.SIDE_COLUMNS,
]
_FIND = exports.finder(["run", ("mass_g", "gross_g")])
# What analysers call the three kinds of run.
_KINDS = {
    "tare": "tare|blank|blankvalue|emptyboat|blindwert|leerwert|blanc",
    "standard": "standard|std|calibration|cal|calibrant|kalibrierung|etalon",
    "sample": "sample|smp|unknown|unk|probe|echantillon",
}
_STANDARDS = [
    Column("name", ("name", "standard")),
    Column("content", ("content", "water content"), numeric=True),
    Column("U", ("expanded uncertainty",), ("U",), numeric=True),
    Column("k", ("k", "coverage factor"), numeric=True),
]
_TRACE = [
    Column("time_s", ("time_s", "time"), numeric=True),
    Column("current_mA", ("current_mA", "current"), numeric=True),
]


def runs_kind() -> TableKind:
    labels = labels_of(
        _RUNS,
        kind=_("Kind of run"),
        run=_("Name, which also tells the kind"),
        **exports.side_labels(),
        mass_g=_("Net mass (g)"),
        boat_g=_("Boat (g)"),
        gross_g=_("Gross (g)"),
        water_ug=_("Water (µg)"),
        charge_mC=_("Charge (mC)"),
    )
    needed: Needed = ["kind", "name", ("mass_g", "gross_g")]
    return TableKind("runs", _("Runs of evolved water vapour"), _RUNS, needed, labels, find=_FIND)


def standards_kind() -> TableKind:
    labels, needed = labels_of(_STANDARDS, content=_("Water content")), ["name", "content", "U"]
    return TableKind("standards", _("Water standards"), _STANDARDS, needed, labels, 2)


def trace_kind() -> TableKind:
    labels = {"time_s": _("Time (s)"), "current_mA": _("Current (mA)")}
    return TableKind("trace", _("Trace of a run"), _TRACE, [*labels], labels, 2)


class Reading(Struct):
    rows: list[Row] = []
    lines: list[int] = []  # where each row stands in the file
    warnings: list[str] = []
    faults: list[Problem] = []  # which are among the warnings too
    particulars: Particulars = Particulars()
    on_dates: list[str] = []  # warnings that matter only where the date is kept
    lacks_water: bool = False  # no column holds it, and some are not read


class _Numbers:
    """Reads a table's numeric columns, each in the unit that it is stored in."""

    def __init__(self, table: Table) -> None:
        self.table, self.reader = table, CellReader(table.sheet)
        self.units: dict[str, tuple[str, int]] = {}
        self.unit_cells: list[Cell] = []
        problems = [each for each in table.problems if each.key]
        for role in filter(_UNITS.__contains__, table.headings):
            cell, units = table.headings[role].cell, _UNITS[role]
            # Instruments differ in these two, so their unit is never assumed.
            is_bare = folded(cell.text) in ("charge", "current")
            stated = table.unit(role) or ("" if is_bare else next(iter(units)))
            if found := [each for each in units.items() if stated and same_unit(stated, each[0])]:
                self.units[role] = found[0]
            else:
                message = _("The header %(header)s needs one of these units: %(units)s.")
                message %= {"header": quoted(cell.text), "units": ", ".join(units)}
                problems.append(Problem(message, table.sheet.name, cell.address))
        if problems:
            raise Refused(problems)
        self.reader.learn_from(table.cell(row, role) for row in table.rows for role in self.units)

    def read(self, row: int, role: str) -> Decimal | None:
        (unit, power), units = self.units[role], _UNITS[role]
        if cell := self._unit_cell(row, role):
            self.unit_cells.append(cell)
            if not (found := [each for each in units.items() if same_unit(cell.text, each[0])]):
                message = _("%(unit)s is not a unit for this figure. Use one of: %(units)s.")
                self.reader.refuse(
                    cell, message % {"unit": quoted(cell.text), "units": ", ".join(units)}
                )
                return None
            unit, power = found[0]
        number = self.reader.number(self.table.cell(row, role), unit)
        return None if number is None else shifted(exports.as_measured(number), power)

    def _unit_cell(self, row: int, role: str) -> Cell | None:
        """A header that gives a unit, as mass_g does, has the last word."""
        if self.table.unit(role) or "_" in self.table.headings[role].cell.text:
            return None
        return exports.unit_cell(self.table, row, role, _UNITS[role], any_shared=False)

    def problems(self) -> list[Problem]:
        asked = [Problem(each.message, each.sheet, each.cell) for each in self.reader.questions]
        return [*self.table.problems, *self.reader.problems, *asked]


def too_many_rows() -> str:
    return _("A day has at most %(limit)d runs.") % {"limit": MAX_ROWS}


def _kind_called(word: str) -> str:
    return next((kind for kind, words in _KINDS.items() if re.fullmatch(words, folded(word))), "")


def _kind_named(name: str, standards: Collection[str]) -> str:
    if key_of(name) in map(key_of, standards):
        return "standard"
    return "tare" if _kind_called(name.rstrip("0123456789 #-_")) == "tare" else "sample"


def read_sequence(book: Book, standards: Collection[str] = ()) -> Reading:
    """Read every row, sound or not. Raise Refused only if the table as a whole is unusable.

    `standards` are the names that tell a standard, where no column gives the kind.
    """
    tables = find_table(book, _RUNS, runs_kind().needed, find=_FIND)
    if sum(len(table.rows) for table in tables) > MAX_ROWS:
        raise Refused(too_many_rows())
    reading = Reading(warnings=list(book.warnings))
    reading.particulars = exports.particulars_in(tables, reading.on_dates)
    for table in tables:
        numbers = _Numbers(table)
        unsound = {position_of(each.cell)[0] for each in table.problems}
        for line in table.rows:
            cells = {role: table.cell(line, role) for role in Row.__struct_fields__}
            if "name" not in table.headings:
                cells["name"] = table.cell(line, "run")
            texts = {role: " ".join(cell.text.split()) for role, cell in cells.items()}
            texts["left_out"] = reason_left_out(texts["left_out"])
            if numbers.reader.is_faulty(cells["name"]):
                texts["name"] = ""
            if "kind" not in table.headings:
                texts["kind"] = _kind_named(table.cell(line, "run").text, standards)
            elif key_of(texts["kind"]) not in _KINDS:
                texts["kind"] = _kind_called(texts["kind"]) or texts["kind"]
            for role in numbers.units:
                if is_left_out(texts[role]):
                    texts[role] = ""
                elif line not in unsound and (number := numbers.read(line, role)) is not None:
                    texts[role] = typed(number)
                else:  # marked, so that it stays unreadable until someone has looked at it
                    texts[role] = f"{texts[role][:100]} {table.unit(role)}".strip() + " (?)"
            reading.rows.append(Row(**texts))
            reading.lines.append(line)
        reading.faults += numbers.problems()
        unread = exports.unread(table, numbers.unit_cells)
        reading.warnings += [*map(str, numbers.problems()), *unread]
        reading.lacks_water |= bool(unread) and not {"water_ug", "charge_mC"} & {*table.headings}
    return reading


def _note_unread(book: Book, tables: list[Table], warnings: list[str] | None) -> None:
    if warnings is not None:
        warnings += [*book.warnings, *(str(p) for each in tables for p in each.unread(each.rows))]


def read_standards(book: Book, warnings: list[str] | None = None) -> tuple[Standard, ...]:
    """Read the standards, and add to `warnings` what the file holds besides."""
    found: dict[str, Standard] = {}
    tables = find_table(book, _STANDARDS, standards_kind().needed)
    _note_unread(book, tables, warnings)
    for table in tables:
        if len(found) + len(table.rows) > MAX_STANDARDS:
            raise Refused(_("There can be at most %(limit)d standards.") % {"limit": MAX_STANDARDS})
        numbers = _Numbers(table)
        for line in table.rows:
            name, stated = table.cell(line, "name"), table.cell(line, "k")
            content, U = numbers.read(line, "content"), numbers.read(line, "U")
            k_cell = stated if stated.text else table.headings["U"].k
            k = numbers.reader.coverage_factor(k_cell) if k_cell else 2
            if content is None or U is None or k is None:
                continue
            standard = Standard(name=name.text, content=content, U=2 * U / k)
            twice = _("This standard is listed twice.") if key_of(name.text) in found else ""
            if fault := standard.fault or twice:
                numbers.reader.refuse(name, fault)
            found[key_of(name.text)] = standard
        if problems := numbers.problems():
            raise Refused(problems)
    return tuple(found.values())


def read_trace(
    book: Book, baseline: Decimal | None = None, warnings: list[str] | None = None
) -> Trace:
    """Read a trace, and add to `warnings` what the file holds besides."""
    tables = find_table(book, _TRACE, trace_kind().needed)
    _note_unread(book, tables, warnings)
    if not 3 <= sum(len(table.rows) for table in tables) <= MAX_READINGS:
        raise Refused(_("A trace has 3 to %(limit)d readings.") % {"limit": MAX_READINGS})
    trace = Trace([], [], baseline)
    for table in tables:
        numbers = _Numbers(table)
        for line in table.rows:
            time, current = numbers.read(line, "time_s"), numbers.read(line, "current_mA")
            if time is None or current is None:
                continue
            if max(abs(time), abs(current)) > 1e6:
                message = _("This reading is out of range. Check the units.")
                numbers.reader.refuse(table.cell(line, "time_s"), message)
            elif trace.times_s and time - trace.times_s[-1] < 1e-6:
                numbers.reader.refuse(table.cell(line, "time_s"), _("The times must rise."))
            trace.times_s.append(time)
            trace.currents_mA.append(current)
        if problems := numbers.problems():
            raise Refused(problems[:10])
    return trace
