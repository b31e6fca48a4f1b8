"""Read a table of weighings into rows in grams, with the digits that it gave."""

from msgspec import Struct

from budgets.moisture.batch import MAX_DRYINGS, MAX_ROWS, MAX_TEXT, UNITS, Row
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
]
_SAMPLE = Column("sample", ("sample", "sample name", "sample id", "sample no"), names_rows=True)
_COLUMNS = [_SAMPLE, *_MASSES]
_NEEDED = ["sample", "m_capsule", "m_wet", "m_dry"]


def weighings_kind() -> TableKind:
    dry = {
        each.role: _("Dry %(number)d, with capsule") % {"number": number}
        for number, each in enumerate(_DRY, 1)
    }
    masses = {"m_capsule": _("Empty capsule"), "m_wet": _("Wet, with capsule"), **dry}
    labels = {"sample": _("Sample"), **masses}
    return TableKind("weighings", _("Weighings for moisture"), _COLUMNS, _NEEDED, labels, 3)


class Reading(Struct):
    rows: list[Row] = []
    places: list[Cell] = []  # where each row's name stands
    sheet: str = ""
    problems: dict[int, list[Problem]] = {}  # by row, counted from 1
    warnings: list[str] = []

    def faults(self) -> list[Problem]:
        return [problem for each in self.problems.values() for problem in each]

    def remarks(self) -> list[str]:
        return [*map(str, self.faults()), *self.warnings]


def _check_headers(table: Table) -> None:
    problems = [problem for problem in table.problems if problem.key]
    for column in _MASSES:
        if (unit := table.unit(column.role)) not in UNITS:
            message = _("%(unit)s is not a unit for these masses. Use g, mg or kg.")
            address = table.headings[column.role].cell.address
            problems.append(Problem(message % {"unit": quoted(unit)}, table.sheet.name, address))
    if problems:
        raise Refused(problems)


def _reader(table: Table, warnings: list[str]) -> CellReader:
    reader = CellReader(table.sheet)
    cells = [table.cell(row, column.role) for row in table.rows for column in _MASSES]
    reader.learn_from(cells)
    texts = [cell.text for cell in cells if cell.kind == "text" and starts_with_number(cell.text)]
    in_grams = not any(UNITS[table.unit(column.role)] > 0 for column in _MASSES)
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
    return typed(shifted(number, UNITS[unit]))


def _read_table(table: Table, reading: Reading) -> None:
    _check_headers(table)
    reader, sheet = _reader(table, reading.warnings), table.sheet.name
    roles = [column.role for column in _MASSES if column.role in table.headings]
    for line in table.rows:
        name = table.cell(line, "sample")
        reader.problems = [each for each in table.problems if position_of(each.cell)[0] == line]
        reader.questions, is_sound = [], not reader.problems
        masses = [_mass(reader, table.cell(line, r), table.unit(r), is_sound) for r in roles]
        if not any(masses):
            message = _("This row holds no sample's weighings, and was not read.")
            reading.warnings.append(str(Problem(message, sheet, name.address)))
            continue
        if len(name.text) > MAX_TEXT:
            message = _("A name has at most %(limit)d characters.") % {"limit": MAX_TEXT}
            raise Refused(Problem(message, sheet, name.address))
        sample = "" if reader.is_faulty(name) else " ".join(name.text.split())
        reading.rows.append(Row(sample, masses[0], masses[1], masses[2:]))
        reading.places.append(name)
        asked = [Problem(each.message, sheet, each.cell) for each in reader.questions]
        if reader.problems or asked:
            reading.problems[len(reading.rows)] = reader.problems + asked
    reading.warnings += map(str, table.unread_columns(table.rows))


def too_many_rows() -> str:
    return _("A batch has at most %(limit)d rows. Split it in two.") % {"limit": MAX_ROWS}


def read_weighings(book: Book) -> Reading:
    """Read every row, sound or not. Raise Refused only if the table as a whole is unusable."""
    tables = find_table(book, _COLUMNS, _NEEDED)
    if sum(len(table.rows) for table in tables) > MAX_ROWS:
        raise Refused(too_many_rows())
    reading = Reading(sheet=tables[0].sheet.name, warnings=list(book.warnings))
    for table in tables:
        _read_table(table, reading)
    if not reading.rows:
        raise Refused(_("There are no masses under the headers."))
    return reading
