"""Read a file of results for measurands: our own form, or a laboratory's own table."""

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import Book, Cell, CellReader, Sheet, Table, position_of
from documents.values import quoted
from ilc.core.plan import Plan
from ilc.results.entry import Entry
from ilc.results.measured import finding, wording
from ilc.results.measured.cautions import listed
from ilc.results.measured.matching import Matcher
from ilc.results.measured.rows import RowReader
from ilc.results.measured.uncertainties import UncertaintyColumn
from ilc.results.measured.values import without_sign
from ilc.results.measured.wide import Strip, strips_of
from ilc.results.reporting_form import Choices, FormReading, HeaderRow
from ilc.results.reporting_form.fields import labelled_cells, read_fields
from ilc.results.reporting_form.mapping import header_row
from ilc.results.reporting_form.notes import notes_on
from ilc.results.reporting_form.own_form import OwnForm
from ilc.results.reporting_form.reading import read_chosen_sheet

# Room for 200 measurands with each of 10 replicates in a row of its own.
MAX_CELLS = 20_000


def read_measured(book: Book, plan: Plan, choices: Choices | None = None) -> FormReading:
    """Bad content is reported in the reading, and never raised."""
    chosen = choices or Choices()

    def likely(sheets: list[Sheet]) -> list[Sheet]:
        found = [(sheet, _tables(sheet, plan, chosen)) for sheet in sheets]
        full = [(sheet, tables) for sheet, tables in found if any(map(finding.has_results, tables))]
        # Beside a form, a column for each measurand is how raw data are kept.
        filled = [sheet for sheet, tables in full if not isinstance(tables[0], Strip)]
        filled = filled or [sheet for sheet, _tables in full]
        filled = filled or [sheet for sheet, tables in found if tables][:1]
        return filled or [max(sheets, key=lambda sheet: finding.likeliest_header(sheet)[0])]

    return read_chosen_sheet(book, plan, chosen, MAX_CELLS, likely, _read_sheet)


def _tables(sheet: Sheet, plan: Plan, choices: Choices) -> list[Table]:
    found = finding.tables_of(sheet, plan, choices.roles)
    return found or strips_of(sheet, Matcher(plan, CellReader(sheet)), choices.roles)


def _header(sheet: Sheet, row: int, choices: Choices) -> HeaderRow:
    known = (wording.columns(), wording.headers())
    return header_row(finding.as_searched(sheet), row, choices.roles, known=known)


def _ask_for_columns(reading: FormReading, choices: Choices) -> None:
    sheet, cell = reading.sheet, ""
    merit, row = finding.likeliest_header(sheet)
    if merit:
        reading.header, reading.needs_columns = _header(sheet, row, choices), True
        cell = next(iter(sheet.rows[row].values())).address
    message = _(
        "No table of results was found. It needs a row of headers: “Measurand”, “Item” if there "
        "are several, and “Result” or “Replicate 1”, “Replicate 2” and so on. Each measurand has "
        "a row under them, or a row for each replicate. Or give each measurand a column, headed "
        "by its name in this round, beside a column “Item”."
    )
    reading.problems.append(Problem(message, sheet.name, cell, "columns"))


def _with_bare_number(cell: Cell) -> Cell:
    return Cell(cell.row, cell.column, without_sign(cell.text)[1], cell.kind)


def _laboratory_in(tables: list[tuple[Table, list[int]]], reader: CellReader) -> str:
    """A table of several laboratories must not be taken for the replicates of one."""
    cells = [c for t, rows in tables for row in rows if (c := t.cell(row, "laboratory")).text]
    if other := next((cell for cell in cells if cell.text != cells[0].text), None):
        message = _("The table holds several laboratories, such as %(name)s. Keep one.")
        reader.refuse(other, message % {"name": quoted(other.text)}, "laboratory")
    return cells[0].text if cells else ""


def _read_table(
    reading: FormReading, table: Table, rows: list[int], results: RowReader, U: UncertaintyColumn
) -> None:
    reader = results.reader
    reader.problems += table.problems
    for row in rows:
        if cell := finding.split_by_commas(table, row):
            message = _(
                "This row has more fields than the header, as if a decimal comma had split this "
                "number. Separate the fields by semicolons, or use decimal points."
            )
            reader.refuse(cell, message)
    results.read(table, rows, U)
    reading.warnings += [*U.warnings, *map(str, table.unread(rows))]
    if U.k_is_assumed:
        reading.assumptions[:] = [_("Where no coverage factor is stated, k = 2 was assumed.")]


def _read_sheet(reading: FormReading, own: OwnForm | None, plan: Plan, choices: Choices) -> None:
    sheet = reading.sheet
    if not (found := _tables(sheet, plan, choices)):
        _ask_for_columns(reading, choices)
        return
    reader = CellReader(sheet, choices.answers)
    matcher = Matcher(plan, reader)
    tables = [(table, finding.result_rows(table, matcher)) for table in found]
    table_rows = {row for table, rows in tables for row in [table.header_row, *rows]}
    cells = labelled_cells(sheet, table_rows)
    if own:
        cells |= {field: sheet.at(cell.row, cell.column) for field, cell in own.fields.items()}
    # What stands above the laboratory's name on our own form is the provider's text.
    top = cells["laboratory"].row if own and "laboratory" in cells else 0
    notes, k = notes_on(sheet, found, table_rows, top), cells.get("k")
    labels = wording.labels()
    cells = {field: cell for field, cell in cells.items() if field in labels}
    fields = read_fields(reader, cells)
    # Neither date is needed, so neither is a reason to turn results away.
    reading.warnings += [str(each) for each in reader.problems if each.key.endswith("_date")]
    reader.problems = [each for each in reader.problems if not each.key.endswith("_date")]
    fields["laboratory"] = _laboratory_in(tables, reader) or fields.get("laboratory", "")
    used = [(t.cell(row, role), role) for t, rows in tables for row in rows for role in t.headings]
    numeric = (*wording.RESULTS, *wording.UNCERTAINTIES, "k")
    reader.learn_from(_with_bare_number(cell) for cell, role in used if role in numeric)
    results = RowReader(matcher, notes)
    for table, rows in tables:
        filled = [row for row in rows if finding.is_filled(table, row)]
        U = UncertaintyColumn(table, filled, matcher, notes, k, choices.is_remembered)
        _read_table(reading, table, filled, results, U)
    reading.entry = Entry(**fields, measured=results.results())
    reading.used = {cell.address: role for cell, role in used}
    reading.used |= {cell.address: field for field, cell in cells.items()}
    if not (results.gathered or reader.problems or any(not q.optional for q in reader.questions)):
        header = next(found[0].headings[r].cell for r in wording.RESULTS if r in found[0].headings)
        reader.refuse(header, _("There are no results under this header. Give at least one."))
    reading.problems = sorted(dict.fromkeys(reader.problems), key=lambda p: position_of(p.cell))
    reading.questions = list({question.key: question for question in reader.questions}.values())
    reading.header = _header(sheet, found[0].header_row, choices)
    if isinstance(found[0], Strip):  # a column that goes by its name has no role to choose
        roles = {h.cell.column: role for t in found for role, h in t.headings.items()}
        kept = [c for c in reading.header.columns if roles.get(c.column, c.role) == c.role]
        reading.header = replace(reading.header, columns=kept)
    reading.needs_columns = any(problem.key for table in found for problem in table.problems)
    reading.warnings = [*dict.fromkeys(reading.warnings)]
    _tell(reading, results)


def _tell(reading: FormReading, results: RowReader) -> None:
    names = results.matcher.names
    left_out = [name for id, name in names.items() if id not in results.gathered]
    told = {
        _("These measurands were not reported: %(names)s."): left_out if reading.complete else [],
        _("These rows were left out: %(names)s."): results.matcher.skipped,
        _("Several rows were read as the replicates of: %(names)s."): results.stacked,
        _("The relative U was turned into the unit of the result for: %(names)s."): (
            results.converted
        ),
    }
    reading.warnings += [text % {"names": listed(each)} for text, each in told.items() if each]
    if results.unit_is_assumed:
        reading.warnings.append(
            _("The file does not state every unit. Check that your values are in those shown.")
        )
