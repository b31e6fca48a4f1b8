"""Read a filled-in form: what it says, what is wrong with it, and what must be asked."""

from collections.abc import Callable, Iterator

from msgspec import Struct

from documents.i18n import gettext as _
from documents.problems import Problem, Question
from documents.tables import (
    Book,
    Cell,
    CellReader,
    Sheet,
    Table,
    Vocabulary,
    header_key,
    place_key,
    position_of,
    settle_unseen,
    tables_on,
    transposed,
)
from ilc.core.plan import Plan
from ilc.results.entry import Entry
from ilc.results.reporting_form import wording
from ilc.results.reporting_form.fields import labelled_cells, read_fields
from ilc.results.reporting_form.mapping import (
    HeaderRow,
    bare_columns,
    bare_table,
    header_row,
    likeliest_header,
    missing_in,
)
from ilc.results.reporting_form.notes import notes_on, units_in_notes
from ilc.results.reporting_form.own_form import (
    OwnForm,
    find_own_form,
    refusal_of,
    with_known_headers,
)
from ilc.results.reporting_form.results import ResultsReader, result_rows

MAX_FORM_CELLS = 10_000
# What our forms say in a row before anything is filled in.
_PREFILLED = {"point", "artefact", "item", "quantity", "measurand", "nominal", "label", "k"}
_PREFILLED |= {"unit", "error_unit"}


class Choices(Struct, frozen=True, kw_only=True):
    """What the user decided on the preview."""

    mends: dict[str, str] = {}  # cell address → text; empty text clears the cell
    answers: dict[str, str] = {}  # Question.key → answer
    columns: dict[str, str] = {}  # HeaderColumn.key → role
    remembered: dict[str, str] = {}  # likewise, but as other laboratories chose

    @property
    def roles(self) -> dict[str, str]:
        return self.remembered | self.columns

    def is_remembered(self, header: Cell) -> bool:
        key = header_key(header.text)
        return key in self.remembered and not {key, place_key(header.address)} & self.columns.keys()


class FormReading(Struct, kw_only=True):
    entry: Entry = Entry()  # whatever could be read
    problems: list[Problem] = []
    questions: list[Question] = []  # those still open
    warnings: list[str] = []
    assumptions: list[str] = []  # usual ones, which are stated but call for no warning
    sheet: Sheet  # the one that was read, with the mends in place
    used: dict[str, str] = {}  # address → the column role or field that it was read as
    unpadded: set[str] = set()  # points whose value or U may have lost its last zeros in the sheet
    header: HeaderRow | None = None
    needs_columns: bool = False  # the user must say what the columns in `header` hold

    @property
    def complete(self) -> bool:
        """Tell whether every result is read. Optional questions may still be open."""
        return not self.problems and all(question.optional for question in self.questions)


def _tables(sheet: Sheet, choices: Choices) -> list[Table]:
    return tables_on(sheet, wording.COLUMNS, wording.NEEDED, choices.roles)


def _is_filled(table: Table) -> bool:
    rows = (row for row, _above in result_rows(table))
    return any(table.cell(row, role).text for row in rows for role in ("error", "correction"))


def _likely_sheets(small: list[Sheet], choices: Choices) -> list[Sheet]:
    tables = [table for sheet in small for table in _tables(sheet, choices)]
    filled = [table for table in tables if _is_filled(table)] or tables[:1]
    sheets = list({id(table.sheet): table.sheet for table in filled}.values())
    if not sheets:
        return [max(small, key=lambda sheet: likeliest_header(sheet)[0])]
    return sheets


def read_form(book: Book, plan: Plan, choices: Choices | None = None) -> FormReading:
    """Read a form for a round. Bad content is reported in the reading, and never raised."""
    chosen = choices or Choices()
    return read_chosen_sheet(
        book, plan, chosen, MAX_FORM_CELLS, lambda small: _likely_sheets(small, chosen), _read_sheet
    )


def read_chosen_sheet(
    book: Book,
    plan: Plan,
    choices: Choices,
    limit: int,
    likely: Callable[[list[Sheet]], list[Sheet]],
    read: Callable[[FormReading, OwnForm | None, Plan, Choices], None],
) -> FormReading:
    """Settle which of the `likely` sheets holds the results, mend it, and `read` it."""
    own = find_own_form(book)
    if own and (refusal := refusal_of(own, plan)):
        return FormReading(sheet=own.sheet, problems=[refusal])
    # A larger sheet holds logged readings, which a laboratory may keep beside its form.
    small = [s for s in book.sheets if 0 < sum(map(len, s.rows.values())) <= limit]
    if not small:
        message = _("This is too large for a reporting form: over %(limit)s filled cells a sheet.")
        return FormReading(sheet=Sheet(), problems=[Problem(message % {"limit": limit})])
    sheets = likely(small)
    sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    sheets = [sheet for sheet in sheets if sheet.name == choices.answers.get("sheet")] or sheets
    if len(sheets) > 1:
        message = _("Several sheets hold results. Which one is to be read?")
        question = Question("sheet", message, choices=[(each.name, each.name) for each in sheets])
        return FormReading(sheet=sheets[0], questions=[question])
    own = own if own and own.sheet is sheets[0] else None
    reading = FormReading(sheet=sheets[0].mended(choices.mends), warnings=list(book.warnings))
    read(reading, own, plan, choices)
    unseen = settle_unseen(reading.sheet, _cells_that_count(reading), choices.answers)
    if unseen.sheet is not reading.sheet:
        reading = FormReading(sheet=unseen.sheet, warnings=list(book.warnings))
        read(reading, own, plan, choices)
    reading.questions[:0] = unseen.questions
    reading.warnings += map(str, unseen.remarks)
    return reading


def _cells_that_count(reading: FormReading) -> Iterator[Cell]:
    """Give the cells that were read, but for our hidden ids and the rows that were left empty."""
    cells = [(reading.sheet.at(*position_of(at)), role) for at, role in reading.used.items()]
    filled = {cell.row for cell, role in cells if cell.text and role not in _PREFILLED}
    return (cell for cell, role in cells if cell.row in filled and role != "point")


def _read_sheet(reading: FormReading, own: OwnForm | None, plan: Plan, choices: Choices) -> None:
    sheet = reading.sheet
    if own:
        sheet, warnings = with_known_headers(own, sheet)
        reading.warnings += warnings
    found = _tables(sheet, choices)
    bare = None if found or likeliest_header(sheet)[0] else bare_columns(sheet, choices.columns)
    if bare and (table := bare_table(sheet, bare)):
        found = [table]
    tables = [(table, list(result_rows(table))) for table in found]
    table_rows = {table.header_row for table, _rows in tables}
    table_rows |= {row for _table, rows in tables for row, _above in rows}
    cells = labelled_cells(sheet, table_rows)
    if own:
        cells |= {field: sheet.at(cell.row, cell.column) for field, cell in own.fields.items()}
    reader = CellReader(sheet, choices.answers)
    # What stands above the laboratory's name on our own form is the provider's text.
    top = cells["laboratory"].row if own and "laboratory" in cells else 0
    notes = notes_on(sheet, [] if bare else found, table_rows, top)
    reader.problems += units_in_notes(sheet, notes, plan)
    results = ResultsReader(plan, reader, cells.get("k"), notes, choices.is_remembered)
    labels = wording.labels()
    cells = {field: cell for field, cell in cells.items() if field in labels}
    fields = read_fields(reader, cells)
    # The site records when results arrive, so this date is no reason to turn them away.
    reading.warnings += [str(each) for each in reader.problems if each.key == "reporting_date"]
    reader.problems = [each for each in reader.problems if each.key != "reporting_date"]
    for table, rows in tables:
        reader.problems += table.problems
        results.read(table, rows)
    reading.entry = Entry(
        **fields,
        reported_as="correction" if results.corrections else "error",
        results=[results.results[p.id] for p in plan.points if p.id in results.results],
    )
    reading.used = results.used | {cell.address: field for field, cell in cells.items()}
    # A unit or a merged cell speaks for many rows, and is reported once.
    reading.problems = sorted(dict.fromkeys(reader.problems), key=lambda p: position_of(p.cell))
    reading.questions = list({question.key: question for question in reader.questions}.values())
    if not tables:
        _ask_for_columns(reading, choices, bare)
        return
    reading.header = bare or header_row(sheet, found[0].header_row, choices.roles, results.read_as)
    reading.needs_columns = any(
        problem.key for table, _rows in tables for problem in table.problems
    )
    reading.warnings += results.warnings
    reading.unpadded = results.unpadded
    if results.k_is_assumed:
        reading.assumptions.append(_("Where no coverage factor is stated, k = 2 was assumed."))
    if "laboratory" in cells and not reading.entry.laboratory:
        message = _("The laboratory's name was not found beside its label.")
        reading.warnings.append(str(Problem(message, sheet.name, cells["laboratory"].address)))
    if "is_cmc" not in cells:
        reading.warnings.append(
            _("No CMC box was found, so the uncertainty is not taken as your CMC.")
        )
    if results.all_placed:
        _note_left_out(reading, plan, results, tables[0][0])


def _note_left_out(reading: FormReading, plan: Plan, results: ResultsReader, table: Table) -> None:
    left_out = [name for point, name in plan.point_names().items() if point not in results.seen]
    if not results.seen:
        header = (table.headings.get("error") or table.headings["correction"]).cell
        message = _("There are no results under this header. Fill in at least one point.")
        reading.problems.append(Problem(message, table.sheet.name, header.address))
    elif left_out:
        message = _("These points were not reported: %(points)s.")
        reading.warnings.append(message % {"points": "; ".join(left_out)})


def _ask_for_columns(reading: FormReading, choices: Choices, bare: HeaderRow | None) -> None:
    sheet = reading.sheet
    merit, row = likeliest_header(sheet)
    if problem := transposed(sheet, Vocabulary(wording.COLUMNS, choices.roles), wording.NEEDED):
        reading.problems.append(problem)
    elif merit:
        reading.header, reading.needs_columns = header_row(sheet, row, choices.roles), True
        message = _("No header in this row was recognised for: %(missing)s.")
        message %= {"missing": missing_in(reading.header)}
        first = next(iter(sheet.rows[row].values()))
        reading.problems.append(Problem(message, sheet.name, first.address, "columns"))
    elif bare:
        reading.header, reading.needs_columns = bare, True
        message = _(
            "This table has no headers. Say which one column holds the nominal value, which the "
            "error or correction, and which the uncertainty."
        )
        reading.problems.append(Problem(message, sheet.name, key="columns"))
    else:
        message = _(
            "No table of results was found. It needs a row of headers, such as “Nominal value”, "
            "“Error” and “Uncertainty”, with numbers under them, each in a cell of its own."
        )
        reading.problems.append(Problem(message, sheet.name, key="columns"))
