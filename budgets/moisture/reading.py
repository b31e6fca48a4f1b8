"""Read a table of weighings into rows in grams, with the digits that it gave."""

from contextlib import suppress

from msgspec import Struct

from budgets.daily import reading as exports
from budgets.daily.particulars import Particulars
from budgets.moisture.batch import MAX_DRYINGS, MAX_ROWS, MAX_TEXT, UNITS, Row, grams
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
    position_of,
)
from documents.values import (
    BadValue,
    decimal_mark_of,
    is_left_out,
    quoted,
    starts_with_number,
    unit_in,
)


def _names(state: str) -> tuple[str, ...]:
    forms = ("m_%s", "%s", "%s mass", "%s weight", "%s weighing", "mass %s")
    return tuple(form % state for form in (*forms, "capsule %s", "capsule %s sample"))


def _dry_column(number: int) -> Column:
    numbered = tuple(f"{name} {number}" for name in _names("dry"))
    if number == 1:
        return Column("m_dry", (*_names("dry"), *numbered), numeric=True)
    return Column(f"m_dry{number}", numbered, numeric=True)


_DRY = [_dry_column(number) for number in range(1, MAX_DRYINGS + 1)]
_MASSES = [
    Column("m_capsule", (*_names("capsule"), "empty capsule", "tare", "dish"), numeric=True),
    Column("m_wet", _names("wet"), numeric=True),
    *_DRY,
    # These three have no usual header, so only the user's choice gives them.
    Column("net_wet", (), numeric=True),
    Column("net_dry", (), numeric=True),
    Column("weighing", (), numeric=True),
]
_SAMPLE = Column("sample", ("sample", "sample name", "sample id", "sample no"), names_rows=True)
_COLUMNS = [_SAMPLE, *_MASSES, Column("capsule_id", ()), *exports.SIDE_COLUMNS]
_NEEDED = ["sample", "m_capsule", "m_wet", "m_dry"]
_FIND = exports.finder(
    ["sample", "m_capsule", ("m_wet", "net_wet"), ("m_dry", "net_dry")], ["sample", "weighing"]
)
_RIVALS = [("m_wet", "net_wet"), ("m_dry", "net_dry")]
_RIVALS += [("weighing", column.role) for column in _MASSES[:-1]]


def weighings_kind() -> TableKind:
    dry = {
        each.role: _("Dry %(number)d, with capsule") % {"number": number}
        for number, each in enumerate(_DRY, 1)
    }
    masses = {"m_capsule": _("Empty capsule"), "m_wet": _("Wet, with capsule"), **dry}
    others = {
        "net_wet": _("Wet, without capsule"),
        "net_dry": _("Dry, without capsule"),
        "weighing": _("One weighing a row: capsule, wet, then dry"),
        "capsule_id": _("Capsule's number, in such a log"),
    }
    labels = {"sample": _("Sample"), **masses, **others, **exports.side_labels()}
    return TableKind("weighings", _("Weighings for moisture"), _COLUMNS, _NEEDED, labels, 3, _FIND)


class Reading(Struct):
    rows: list[Row] = []
    places: list[Cell] = []  # where each row's name stands
    sheet: str = ""
    problems: dict[int, list[Problem]] = {}  # by row, counted from 1
    warnings: list[str] = []
    particulars: Particulars = Particulars()
    on_dates: list[str] = []  # warnings that matter only where the date is kept

    def faults(self) -> list[Problem]:
        return [problem for each in self.problems.values() for problem in each]

    def remarks(self) -> list[str]:
        return [*map(str, self.faults()), *self.on_dates, *self.warnings]


def _check_headers(table: Table) -> None:
    problems = [problem for problem in table.problems if problem.key]
    for column in _MASSES:
        if (unit := table.unit(column.role)) not in UNITS:
            message = _("%(unit)s is not a unit for these masses. Use g, mg or kg.")
            address = table.headings[column.role].cell.address
            problems.append(Problem(message % {"unit": quoted(unit)}, table.sheet.name, address))
    for first, second in (pair for pair in _RIVALS if table.headings.keys() >= {*pair}):
        one, other = table.headings[first].cell, table.headings[second].cell
        message = _("%(one)s and %(other)s give the same mass. Mark one as not needed.")
        message %= {"one": quoted(one.text), "other": quoted(other.text)}
        problems.append(Problem(message, table.sheet.name, other.address, second))
    if problems:
        raise Refused(problems)


def _reader(table: Table, warnings: list[str]) -> CellReader:
    reader = CellReader(table.sheet)
    cells = [table.cell(row, column.role) for row in table.rows for column in _MASSES]
    reader.learn_from(cells)
    texts = [cell.text for cell in cells if cell.kind == "text" and starts_with_number(cell.text)]
    in_grams = not any(UNITS[table.unit(column.role)] > 0 for column in _MASSES)
    in_grams &= not any(c.text == "mg" for n in table.rows for c in table.sheet.rows[n].values())
    unsettled = texts and not any(map(decimal_mark_of, texts))
    # A milligram balance gives three decimals throughout, and no capsule weighs kilograms.
    if in_grams and unsettled and all("," in text and not unit_in(text) for text in texts):
        reader.decimal_mark = ","
        message = _("The comma in %(text)s and the other masses was read as a decimal comma.")
        warnings.append(message % {"text": quoted(texts[0])})
    return reader


def _mass(reader: CellReader, cell: Cell, stated: str, is_sound: bool) -> str:
    if is_left_out(cell.text):
        return ""
    own = unit_in(cell.text)
    unit = stated or (own if own in UNITS else "g")
    number = reader.number(cell, unit) if is_sound else None
    if number is None:
        # Marked, so that it stays unreadable until someone has looked at it.
        return " ".join(filter(None, [cell.text[:100], "" if own else stated, "(?)"]))
    return typed(shifted(exports.as_measured(number), UNITS[unit]))


def _masses(
    table: Table, line: int, reader: CellReader, units: list[Cell]
) -> tuple[dict[str, str], list[Problem]]:
    """Read a line's masses by role, and add to `units` the cells that gave their units."""
    reader.problems = [each for each in table.problems if position_of(each.cell)[0] == line]
    reader.questions, is_sound, found = [], not reader.problems, {}
    for role in (column.role for column in _MASSES if column.role in table.headings):
        cell, stated = table.cell(line, role), table.unit(role)
        if beside := exports.unit_cell(table, line, role, UNITS.keys() - {""}):
            units.append(beside)
            stated = stated or beside.text[:20]
        if stated not in UNITS and beside and not is_left_out(cell.text):
            message = _("%(unit)s is not a unit for these masses. Use g, mg or kg.")
            reader.refuse(beside, message % {"unit": quoted(stated)})
        found[role] = _mass(reader, cell, stated, is_sound and stated in UNITS)
    asked = [Problem(each.message, table.sheet.name, each.cell) for each in reader.questions]
    return found, reader.problems + asked


def _with_capsule(net: str, capsule: str) -> str:
    with suppress(BadValue):
        return typed(grams(net) + grams(capsule))
    return net and f"{net} {_('without capsule')} (?)"


def _in_order(masses: dict[str, str]) -> list[str]:
    capsule = masses["m_capsule"]
    for role in ("wet", "dry"):
        if f"net_{role}" in masses:
            masses[f"m_{role}"] = _with_capsule(masses[f"net_{role}"], capsule)
    return [capsule, masses["m_wet"], *(masses[c.role] for c in _DRY if c.role in masses)]


def _is_next_capsule(row: Row, mass: str) -> bool:
    """In a log, a mass above the wet one or not above the capsule's is no drying of this row."""
    with suppress(BadValue):
        return bool(row.m_dry) and not grams(row.m_capsule) < grams(mass) <= grams(row.m_wet)
    return False


def _log(reading: Reading, number: int, mass: str, place: Cell) -> None:
    """Add a log's weighing to the row of its capsule."""
    row = reading.rows[number - 1]
    if len(row.m_dry) == MAX_DRYINGS or _is_next_capsule(row, mass):
        message = _(
            "This weighing cannot be a further drying of %(sample)s. Where a sample has several "
            "capsules, say which column holds the capsule's number."
        )
        problem = Problem(message % {"sample": quoted(row.sample)}, reading.sheet, place.address)
        raise Refused(problem)
    wet, *dry = [*filter(None, row.texts[2:]), mass]
    reading.rows[number - 1] = Row(row.sample, row.m_capsule, wet, dry)


def _read_table(table: Table, reading: Reading, logged: dict[tuple[str, str], int]) -> None:
    """`logged` has the row of each sample and capsule that a log has begun."""
    _check_headers(table)
    reader, sheet, units = _reader(table, reading.warnings), table.sheet.name, list[Cell]()
    for line in table.rows:
        name = table.cell(line, "sample")
        masses, problems = _masses(table, line, reader, units)
        if not any(masses.values()):
            message = _("This row holds no sample's weighings, and was not read.")
            reading.warnings.append(str(Problem(message, sheet, name.address)))
            continue
        if len(name.text) > MAX_TEXT:
            message = _("A name has at most %(limit)d characters.") % {"limit": MAX_TEXT}
            raise Refused(Problem(message, sheet, name.address))
        reader.problems = problems
        sample = "" if reader.is_faulty(name) else " ".join(name.text.split())
        number = len(reading.rows) + 1
        if "weighing" in masses:
            number = logged.setdefault((sample, table.cell(line, "capsule_id").text), number)
        if number <= len(reading.rows):
            _log(reading, number, masses["weighing"], table.cell(line, "weighing"))
        else:
            texts = [masses["weighing"], ""] if "weighing" in masses else _in_order(masses)
            reading.rows.append(Row(sample, texts[0], texts[1], texts[2:]))
            reading.places.append(name)
        if problems:
            reading.problems.setdefault(number, []).extend(problems)
    reading.warnings += exports.unread(table, units)


def too_many_rows() -> str:
    return _("A batch has at most %(limit)d rows. Split it in two.") % {"limit": MAX_ROWS}


def read_weighings(book: Book) -> Reading:
    """Read every row, sound or not. Raise Refused only if the table as a whole is unusable."""
    tables = find_table(book, _COLUMNS, _NEEDED, find=_FIND)
    lines_a_row = 2 + MAX_DRYINGS if "weighing" in tables[0].headings else 1
    if sum(len(table.rows) for table in tables) > MAX_ROWS * lines_a_row:
        raise Refused(too_many_rows())
    reading = Reading(sheet=tables[0].sheet.name, warnings=list(book.warnings))
    reading.particulars = exports.particulars_in(tables, reading.on_dates)
    logged: dict[tuple[str, str], int] = {}
    for table in tables:
        _read_table(table, reading, logged)
    if len(reading.rows) > MAX_ROWS:
        raise Refused(too_many_rows())
    if not reading.rows:
        raise Refused(_("There are no masses under the headers."))
    return reading
