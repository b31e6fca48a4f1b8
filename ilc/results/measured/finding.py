"""Find the table of results for measurands on a sheet, and tell its rows from the notes."""

import re
from collections.abc import Mapping

from msgspec.structs import replace

from documents.tables import Cell, Heading, Sheet, Table, Vocabulary, tables_on
from documents.values import is_left_out, starts_with_number
from ilc.core.plan import Plan
from ilc.results.measured import wording
from ilc.results.measured.matching import Matcher
from ilc.results.measured.values import lacks_limit, without_sign
from ilc.results.reporting_form.wording import FORMAT_LABEL, ROUND_LABEL, field_of

_ROWS_SEARCHED = 500
_KEYS = ("item", "measurand")


def _as_number(cell: Cell) -> Cell:
    if len(cell.text) > 60 or not (lacks_limit(cell.text) or without_sign(cell.text)[0]):
        return cell
    text = "0" if lacks_limit(cell.text) else without_sign(cell.text)[1]
    return Cell(cell.row, cell.column, text, "text")


def _with_named_numbers(line: dict[int, Cell], vocabulary: Vocabulary) -> dict[int, Cell]:
    """Name the bare headers 1, 2, 3, in a row that has a header for the measurand."""
    numbers = [cell for cell in line.values() if starts_with_number(cell.text)]
    if len(numbers) < 2 or any(cell.text != str(n) for n, cell in enumerate(numbers, 1)):
        return line
    if not any(vocabulary.role_of(cell.text)[0] == "measurand" for cell in line.values()):
        return line
    return line | {c.column: Cell(c.row, c.column, f"Replicate {c.text}", "text") for c in numbers}


def as_searched(sheet: Sheet) -> Sheet:
    """Copy a sheet with "<10" as a number, lest its row be taken for one of units or headers."""
    vocabulary = Vocabulary(wording.columns(), {})
    rows = {
        row: _with_named_numbers({c: _as_number(cell) for c, cell in line.items()}, vocabulary)
        for row, line in sheet.rows.items()
    }
    return replace(sheet, rows=rows)


def has_results(table: Table) -> bool:
    cells = (table.cell(row, role) for row in table.rows for role in wording.RESULTS)
    return any(starts_with_number(_as_number(cell).text) for cell in cells)


def tables_of(sheet: Sheet, plan: Plan, chosen: Mapping[str, str]) -> list[Table]:
    searched, columns = as_searched(sheet), wording.columns()
    tables = tables_on(searched, columns, [_KEYS, wording.RESULTS], chosen)
    if not tables and len(plan.measurands) == 1:
        # A title such as "Results" would pass for a header, but has no numbers under it.
        tables = [*filter(has_results, tables_on(searched, columns, [wording.RESULTS], chosen))]
    vocabulary = Vocabulary(columns, chosen)
    return [replace(_with_higher_keys(table, vocabulary), sheet=sheet) for table in tables]


def _with_higher_keys(table: Table, vocabulary: Vocabulary) -> Table:
    """Take in a column of measurands or items whose header is in a higher tier than the others."""
    filled = {column for row in table.rows[:_ROWS_SEARCHED] for column in table.sheet.rows[row]}
    for column in sorted(filled - {*table.columns_read()}):
        header = table.header_over(column)
        if (role := vocabulary.role_at(header)[0]) in (*_KEYS, "unit"):
            table.headings.setdefault(role, Heading(header))
    return table


def _first_text(table: Table, row: int) -> str:
    return next(iter(table.sheet.rows[row].values())).text


def is_field(table: Table, row: int) -> bool:
    """Tell a row such as "Comments" from a row of the table."""
    label = _first_text(table, row).partition(":")[0].strip()
    # K is more likely potassium than a coverage factor.
    return bool(field_of(label) and len(label) > 1) or label in (FORMAT_LABEL, ROUND_LABEL)


def result_rows(table: Table, matcher: Matcher) -> list[int]:
    """List the rows that name a measurand or hold a result."""
    return [
        row
        for row in table.rows
        if matcher.knows(_first_text(table, row))
        or (not is_field(table, row) and is_filled(table, row))
    ]


def is_filled(table: Table, row: int) -> bool:
    roles = (*wording.RESULTS, *wording.UNCERTAINTIES)
    return not all(is_left_out(table.cell(row, role).text) for role in roles)


def split_by_commas(table: Table, row: int) -> Cell | None:
    """Find where a decimal comma may have made two replicates of one, and the row too long."""
    sheet = table.sheet
    if sheet.widths.get(row, 0) <= sheet.widths.get(table.header_row, 0):
        return None
    for cell in (table.cell(row, role) for role in wording.RESULTS):
        joined = f"{without_sign(cell.text)[1]},{sheet.at(row, cell.column + 1).text}"
        if re.fullmatch(r"[-−]?\d+,\d+", joined):
            return cell
    return None


def likeliest_header(sheet: Sheet) -> tuple[int, int]:
    """Find a row of words over a row with a number, as (merit, row). Merit 0 is none."""
    lines = list(as_searched(sheet).rows.items())[:_ROWS_SEARCHED]
    numbers = [{c for c in line if starts_with_number(line[c].text)} for _row, line in lines]
    best = (0, 0)
    for index, (row, line) in enumerate(lines):
        under = any(line.keys() & below for below in numbers[index + 1 : index + 4])
        if under and not numbers[index] and len(line) > best[0]:
            best = (len(line), row)
    return best
