"""Find the table of results on a sheet, and tell its filled rows from the others."""

import re
from collections.abc import Mapping

from msgspec.structs import replace

from documents.tables import Cell, Heading, Sheet, Table, Vocabulary, tables_on
from documents.tables.mapping import ROWS_SEARCHED
from documents.values import is_left_out, starts_with_number
from ilc.results.asked import REPLICATES
from ilc.results.reading.layout import Layout
from ilc.results.reading.values import has_figure, lacks_limit, without_sign
from ilc.results.reading.vocabulary import FORMAT_LABEL, ROUND_LABEL, UNCERTAINTIES, field_of

OTHER_KEY = {"measurand": "item", "item": "measurand"}


class Strip(Table, kw_only=True):
    """The columns of one name in the header, with those that all the names share."""

    name: Cell
    names: str  # the role that `name` has for every row
    read: set[int]  # the columns of all the strips

    @property
    def key(self) -> str:
        """The role by which the rows differ."""
        return OTHER_KEY[self.names]

    def cell(self, row: int, role: str) -> Cell:
        return self.name if role == self.names else super().cell(row, role)

    def columns_read(self) -> set[int]:
        return self.read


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


def as_searched(sheet: Sheet, layout: Layout) -> Sheet:
    """Copy a sheet with "<10" as a number, lest its row be taken for one of units or headers."""
    vocabulary = layout.vocabulary()
    rows = {
        row: _with_named_numbers({c: _as_number(cell) for c, cell in line.items()}, vocabulary)
        for row, line in sheet.rows.items()
    }
    return replace(sheet, rows=rows)


def has_results(table: Table, layout: Layout) -> bool:
    roles = [role for role in layout.results if role in table.headings]
    return any(has_figure(_as_number(table.cell(row, r))) for row in table.rows for r in roles)


def tables_of(
    sheet: Sheet, layout: Layout, chosen: Mapping[str, str], needs_key: bool = True
) -> list[Table]:
    """`needs_key` is false where the round has one measurand, which need not be named."""
    searched, vocabulary = as_searched(sheet, layout), layout.vocabulary(chosen)
    tables = tables_on(searched, layout.columns, [*layout.needs], chosen)
    if "applied" in layout.headers:
        tables = [*map(_with_applied, tables or _of_readings(searched, layout, chosen))]
    if not (tables or needs_key):
        tables = tables_on(searched, layout.columns, [layout.results], chosen)
        # A title such as "Results" would pass for a header, but has no numbers under it.
        tables = [table for table in tables if has_results(table, layout)]
    return [replace(_with_higher_keys(table, layout, vocabulary), sheet=sheet) for table in tables]


def _of_readings(sheet: Sheet, layout: Layout, chosen: Mapping[str, str]) -> list[Table]:
    """Find tables in which applied values stand for the nominal ones, or give the errors."""
    others = [group for group in layout.needs if group not in (layout.keys, layout.results)]
    return tables_on(
        sheet, layout.columns, [("applied",), (*layout.results, "mean"), *others], chosen
    )


def _with_applied(table: Table) -> Table:
    """Let the applied value and the reading stand in for the columns that a table lacks."""
    headings = table.headings
    has_errors = not headings.keys().isdisjoint(("error", "correction", *REPLICATES))
    if "applied" in headings and has_errors and "nominal" in headings:
        del headings["applied"]
    elif "applied" in headings:
        headings.setdefault("nominal", headings["applied"])
        if not has_errors:
            headings["error"] = headings["mean"]
    return table


def has_readings_only(table: Table) -> bool:
    """Tell whether each error is the reading minus the applied value."""
    return "mean" in table.headings and table.headings.get("error") is table.headings["mean"]


def _with_higher_keys(table: Table, layout: Layout, vocabulary: Vocabulary) -> Table:
    """Take in a column of measurands or items whose header is in a higher tier than the others."""
    filled = {column for row in table.rows[:ROWS_SEARCHED] for column in table.sheet.rows[row]}
    for column in sorted(filled - {*table.columns_read()}):
        header = table.header_over(column)
        if (role := vocabulary.role_at(header)[0]) in (*layout.keys, "unit"):
            table.headings.setdefault(role, Heading(header))
    return table


def first_text(table: Table, row: int) -> str:
    return next(iter(table.sheet.rows[row].values())).text


def is_field(table: Table, row: int) -> bool:
    """Tell a row such as "Comments" from a row of the table."""
    label = first_text(table, row).partition(":")[0].strip()
    # K is more likely potassium than a coverage factor.
    return bool(field_of(label) and len(label) > 1) or label in (FORMAT_LABEL, ROUND_LABEL)


def is_filled(table: Table, row: int, layout: Layout) -> bool:
    """Tell a row that reports something from one that was left out."""
    results = [table.cell(row, role).text for role in layout.results if role in table.headings]
    # One uncertainty merged over all rows also stands beside those that were skipped.
    own_U = [cell.text for r in UNCERTAINTIES if (cell := table.cell(row, r)).row == row]
    if not all(map(is_left_out, [*results, *own_U])):
        return True
    # A measured mean with an empty error is more likely unfinished than left out.
    return not any(results) and has_figure(table.cell(row, "mean"))


def without_values(table: Table, rows: list[int], layout: Layout) -> list[int]:
    """Pick the filled rows that have only an uncertainty, unless it is that of other rows."""
    naming = [c.role for c in layout.columns if c.role in layout.keys or not c.numeric]
    naming = [role for role in naming if role not in ("number", "method", "unit", "U_unit")]

    def key(row: int) -> tuple[str, ...]:
        return tuple(table.cell(row, role).text for role in naming if role in table.headings)

    figures = (*layout.results, "mean")
    bare = {row for row in rows if all(is_left_out(table.cell(row, r).text) for r in figures)}
    if not bare:
        return []
    reported = {key(row) for row in rows if row not in bare and REPLICATES[0] in layout.headers}
    return [row for row in sorted(bare) if key(row) not in reported]


def split_by_commas(table: Table, row: int, layout: Layout) -> Cell | None:
    """Find where a decimal comma may have made two replicates of one, and the row too long."""
    sheet = table.sheet
    if sheet.widths.get(row, 0) <= sheet.widths.get(table.header_row, 0):
        return None
    for cell in (table.cell(row, role) for role in layout.results):
        joined = f"{without_sign(cell.text)[1]},{sheet.at(row, cell.column + 1).text}"
        if re.fullmatch(r"[-−]?\d+,\d+", joined):
            return cell
    return None
