"""Read a filled-in form: what it says, what is wrong with it, and what must be asked."""

from collections.abc import Iterator, Sequence
from typing import Any

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Problem, Question
from documents.tables import (
    Book,
    Cell,
    CellReader,
    Sheet,
    Table,
    TableKind,
    position_of,
    settle_unseen,
    transposed,
)
from documents.tables.finding import bare_table
from documents.tables.mapping import (
    DIRECTION,
    HeaderRow,
    bare_columns,
    header_row,
    likeliest_header,
    likely_header,
)
from documents.values import quoted
from ilc.core.entry import Entry
from ilc.core.plan import Plan
from ilc.core.result_wording import listed
from ilc.results import asked
from ilc.results.reading.arranged import form_tables
from ilc.results.reading.choices import Choices, FormReading
from ilc.results.reading.fields import labelled_cells, read_fields
from ilc.results.reading.finding import Strip, as_searched, has_results
from ilc.results.reading.layout import layout_of
from ilc.results.reading.matching import Matcher
from ilc.results.reading.name_matching import NameMatcher
from ilc.results.reading.nominal_matching import NominalMatcher
from ilc.results.reading.notes import notes_on
from ilc.results.reading.own_form import OwnForm, find_own_form, refusal_of, with_known_headers
from ilc.results.reading.rows import FormTables
from ilc.results.reading.uncertainties import assumed_k
from ilc.results.reading.values import bare

# What our forms say in a row before anything is filled in.
_PREFILLED = {"point", "artefact", "item", "quantity", "measurand", "nominal", "label", "k"}
_PREFILLED |= {"unit", "error_unit"}


def read_form(book: Book, plan: Plan, choices: Choices | None = None) -> FormReading:
    """Read a form for a round. Bad content is reported in the reading, and never raised."""
    choices = choices or Choices()
    for sheet in book.sheets[:1]:
        roles, answers = sheet.roles | choices.columns, sheet.answers | choices.answers
        choices = replace(choices, columns=roles, answers=answers)
    own, form = find_own_form(book), _FormReader(plan, choices)
    if own and (refusal := refusal_of(own, plan)):
        return FormReading(sheet=own.sheet, problems=[refusal])
    limit, answers = form.layout.most_cells, form.choices.answers
    small = [s for s in book.sheets if 0 < sum(map(len, s.rows.values())) <= limit]
    if not small:
        message = _("This is too large for a reporting form: over %(limit)s filled cells a sheet.")
        return FormReading(sheet=Sheet(), problems=[Problem(message % {"limit": limit})])
    sheets = form.likely(small) if len(small) > 1 else small
    sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    sheets = [sheet for sheet in sheets if sheet.name == answers.get("sheet")] or sheets
    if len(sheets) > 1:
        message = _("Several sheets hold results. Which one is to be read?")
        question = Question("sheet", message, choices=[(each.name, each.name) for each in sheets])
        return FormReading(sheet=sheets[0], questions=[question])
    own = own if own and own.sheet is sheets[0] else None
    reading = form.read(sheets[0].mended(form.choices.mends), own)
    unseen = settle_unseen(reading.sheet, _cells_that_count(reading), answers)
    if unseen.sheet is not reading.sheet:
        reading = form.read(unseen.sheet, own)
    reading.questions[:0] = unseen.questions
    reading.warnings = [*book.warnings, *reading.warnings, *map(str, unseen.remarks)]
    return reading


def _is_prefilled(role: str) -> bool:
    return role in _PREFILLED or role.startswith(asked.condition_role(""))


def _cells_that_count(reading: FormReading) -> Iterator[Cell]:
    """Give the cells that were read, but for our hidden ids and the rows that were left empty."""
    cells = [(reading.sheet.at(*position_of(at)), role) for at, role in reading.used.items()]
    filled = {cell.row for cell, role in cells if cell.text and not _is_prefilled(role)}
    return (cell for cell, role in cells if cell.row in filled and role != "point")


def _laboratory_in(cells: list[Cell], reader: CellReader) -> str:
    """A table of several laboratories must not be taken for the replicates of one."""
    if other := next((cell for cell in cells if cell.text != cells[0].text), None):
        message = _("The table holds several laboratories, such as %(name)s. Keep one.")
        reader.refuse(other, message % {"name": quoted(other.text)}, "laboratory")
    return cells[0].text if cells else ""


class _FormReader:
    def __init__(self, plan: Plan, choices: Choices) -> None:
        self.plan, self.choices, self.layout = plan, choices, layout_of(plan)

    def _matcher(self, reader: CellReader) -> Matcher:
        kind = NominalMatcher if "nominal" in self.layout.keys else NameMatcher
        return kind(self.plan, self.layout, reader)

    def tables(self, sheet: Sheet) -> list[Table]:
        return form_tables(sheet, self._matcher(CellReader(sheet)), self.choices.roles)

    def _likeliest_header(self, sheet: Sheet) -> tuple[int, int]:
        return likeliest_header(as_searched(sheet, self.layout), self.layout.kind)

    def likely(self, sheets: list[Sheet]) -> list[Sheet]:
        found = [(sheet, tables) for sheet in sheets if (tables := self.tables(sheet))]
        full = [each for each in found if any(has_results(t, self.layout) for t in each[1])]
        # Beside a form, a column for each measurand is how raw data are kept.
        best = [each for each in full if not isinstance(each[1][0], Strip)] or full or found[:1]
        likeliest = [sheet for sheet, _tables in best]
        return likeliest or [max(sheets, key=lambda sheet: self._likeliest_header(sheet)[0])]

    def read(self, sheet: Sheet, own: OwnForm | None) -> FormReading:
        reading, layout = FormReading(sheet=sheet), self.layout
        if own:
            sheet, reading.warnings = with_known_headers(own, sheet, layout)
        tables, unheaded = self.tables(sheet), None
        sheet = tables[0].sheet if tables else sheet
        if not (tables or self._likeliest_header(sheet)[0]):
            chosen = self.choices.columns
            unheaded = bare_columns(as_searched(sheet, layout), layout.kind, chosen)
            sought = layout.vocabulary(chosen), [*layout.needs]
            table = bare_table(sheet, *sought, unheaded.row + 1) if unheaded else None
            tables = [table] if table else []
        reader = CellReader(sheet, self.choices.answers)
        matcher = self._matcher(reader)
        found = [(table, matcher.rows_of(table)) for table in tables]
        table_rows = {row for table, rows in found for row in [table.header_row, *rows]}
        cells = labelled_cells(sheet, table_rows)
        if own:
            cells |= {field: sheet.at(cell.row, cell.column) for field, cell in own.fields.items()}
        # What stands above the laboratory's name on our own form is the provider's text.
        top = cells["laboratory"].row if own and "laboratory" in cells else 0
        notes = notes_on(sheet, [] if unheaded else tables, table_rows, top)
        form = FormTables(matcher, notes, cells.get("k"), self.choices)
        cells = {field: cell for field, cell in cells.items() if field in asked.details(self.plan)}
        fields = self._fields(reading, reader, cells)
        used = [(t.cell(r, role), role) for t, rows in found for r in rows for role in t.headings]
        named = [cell for cell, role in used if role == "laboratory" and cell.text]
        fields["laboratory"] = _laboratory_in(named, reader) or fields.get("laboratory", "")
        numeric = {column.role for column in layout.columns if column.numeric}
        reader.learn_from(bare(cell) for cell, role in used if role in numeric)
        for table, rows in found:
            form.read(table, rows)
        fields["reported_as"] = "correction" if form.has_corrections else "error"
        reading.entry = Entry(**fields, results=form.results())
        reading.used = {cell.address: role for cell, role in used}
        reading.used |= {cell.address: field for field, cell in cells.items()}
        # A unit or a merged cell speaks for many rows, and is reported once.
        reading.problems = sorted(dict.fromkeys(reader.problems), key=lambda p: position_of(p.cell))
        reading.questions = list({question.key: question for question in reader.questions}.values())
        if not tables:
            self._ask_for_columns(reading)
            return reading
        reading.header = unheaded or self._header(sheet, tables, form)
        reading.needs_columns = any(each.key for table in tables for each in table.problems)
        if reading.complete and not form.gathered:
            header = next(h.cell for r in layout.results if (h := tables[0].headings.get(r)))
            message = _("There are no results under this header. Fill in at least one.")
            reading.problems.append(Problem(message, sheet.name, header.address))
        self._tell(reading, form, cells)
        return reading

    def _fields(
        self, reading: FormReading, reader: CellReader, cells: dict[str, Cell]
    ) -> dict[str, Any]:
        fields = read_fields(reader, cells)
        # The site records when results arrive, and only drift needs the date of measurement.
        spare = {"reporting_date"} | (set() if self.plan.has_schedule else {"calibration_date"})
        reading.warnings += [str(each) for each in reader.problems if each.key in spare]
        reader.problems = [each for each in reader.problems if each.key not in spare]
        return fields

    def _header(self, sheet: Sheet, tables: list[Table], form: FormTables) -> HeaderRow:
        searched, row = as_searched(sheet, self.layout), tables[0].header_row
        if not isinstance(tables[0], Strip):
            return header_row(searched, row, self.layout.kind, self.choices.roles, form.read_as)
        # A column that goes by its measurand's name has no role to choose.
        header = header_row(searched, row, self.layout.kind, self.choices.roles)
        roles = {h.cell.column: role for table in tables for role, h in table.headings.items()}
        kept = [each for each in header.columns if roles.get(each.column, each.role) == each.role]
        return replace(header, columns=kept)

    def _tell(self, reading: FormReading, form: FormTables, cells: dict[str, Cell]) -> None:
        """Say what was assumed, changed or not found."""
        names, gathered, warnings = form.matcher.names, form.gathered, form.warnings
        results = reading.entry.results
        reading.unpadded = {
            r.measurand for r in results if gathered[r.measurand].may_have_lost_zeros(r)
        }
        reading.assumptions = [assumed_k()] if form.k_is_assumed else []
        if "laboratory" in cells and not reading.entry.laboratory:
            message = _("The laboratory's name was not found beside its label.")
            warnings.append(str(Problem(message, reading.sheet.name, cells["laboratory"].address)))
        if "is_cmc" in asked.details(self.plan).keys() - cells.keys():
            warnings.append(_("No CMC box was found, so the uncertainty is not taken as your CMC."))
        unreported = _("These measurands were not reported: %(names)s.")
        if self.plan.reports_errors:
            unreported = _("These points were not reported: %(names)s.")
        missing = [name for id, name in names.items() if id not in gathered]
        told = {
            unreported: missing if reading.complete else [],
            _("These rows were left out: %(names)s."): form.matcher.skipped,
            _("Several rows were read as the replicates of: %(names)s."): [
                names[id] for id, each in gathered.items() if each.is_stacked_unasked
            ],
            _("These were converted to the round’s units: %(names)s."): [
                names[r.measurand] for r in results if r.as_reported
            ],
        }
        warnings += [text % {"names": listed(each)} for text, each in told.items() if each]
        for cell in form.units.lone[:1]:
            message = _("The unit in this cell was not taken for that of U. Check U in such rows.")
            warnings.append(str(Problem(message, reading.sheet.name, cell.address)))
        warnings += form.matcher.conditions.overruled
        if form.units.is_assumed:
            warnings.append(
                _("The file does not state every unit. Check that your values are in those shown.")
            )
        reading.warnings += dict.fromkeys(warnings)

    def _ask_for_columns(self, reading: FormReading) -> None:
        sheet, layout, roles, cell = reading.sheet, self.layout, self.choices.roles, ""
        on_side = transposed(sheet, layout.vocabulary(roles), [*layout.needs])
        direction = self.choices.answers.get(DIRECTION, "down" if on_side else "")
        header = likely_header(as_searched(sheet, layout), layout.kind, roles, direction)
        reading.header, reading.needs_columns = header, bool(header)
        if on_side and direction == "down":
            reading.problems.append(on_side)
            return
        if not header:
            message = _("No table of results was found.")
        elif not header.is_bare:
            message = _("No header in this row was recognised for: %(missing)s.")
            if header.runs_down:
                message = _("No header in this column was recognised for: %(missing)s.")
            message %= {"missing": layout.missing_from([each.role for each in header.columns])}
            cell = header.columns[0].cell if header.columns else ""
        else:
            message = _("This table has no headers. Say which one column holds each: %(missing)s.")
            message %= {"missing": layout.missing_from([])}
        reading.problems.append(Problem(f"{message} {layout.advice}", sheet.name, cell, "columns"))


def kind_of_form(plan: Plan) -> TableKind:
    """Describe a round's table for a preview or a command that reads it with `read_form`."""

    def find(sheets: Sequence[Sheet], *_sought: object) -> list[list[Table]]:
        found = (_FormReader(plan, Choices(columns=each.roles)).tables(each) for each in sheets)
        return [*filter(None, found)]

    return replace(layout_of(plan).kind, find=find)
