"""What a form says around its table, and what its other columns say of its errors."""

import re
from collections.abc import Collection, Mapping, Sequence

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import Cell, Sheet, Table, number_in
from documents.values import folded
from ilc.results.reading.vocabulary import field_of
from metrology.blunders import contradict_differences

_MAX_NOTES = 500
_REFERENCE_HEADER = re.compile(
    "(ref|reference|referenz|referens|true|standard|actual|applied)(value|wert|varde|reading)?"
)


def notes_on(sheet: Sheet, tables: Sequence[Table], rows: Collection[int], top: int) -> list[Cell]:
    """Gather titles, notes and comments from row `top` on. `rows` are the tables' own."""
    read = {heading.cell.column for table in tables for heading in table.headings.values()}
    headers = {table.header_row for table in tables}
    notes = []
    for row, line in sheet.rows.items():
        # The k of a working standard, say, is not that of the results.
        field = field_of(next(iter(line.values())).text.partition(":")[0])
        if row >= top and row not in headers and field in ("", "comments", "k", "other"):
            notes += [
                Cell(row, cell.column, cell.text[:1000], cell.kind)
                for cell in line.values()
                if cell.kind in ("text", "mended")
                and not (row in rows and cell.column in read)
                and any(map(str.isalpha, cell.text[:1000]))
            ]
    return notes[:_MAX_NOTES]


def against_reference_column(table: Table, errors: Mapping[int, float]) -> list[Problem]:
    """Set the errors, by row, against the laboratory's own readings and reference values."""
    sheet, found = table.sheet, []
    for header in sheet.rows.get(table.header_row, {}).values():
        name = folded(re.split(r"[(\[%°/]", header.text)[0])
        if not _REFERENCE_HEADER.fullmatch(name):
            continue
        pairs = []
        for row, error in errors.items():
            mean = number_in(table.cell(row, "mean"))
            reference = number_in(sheet.at(row, header.column))
            if mean is not None and reference is not None:
                pairs.append((error, float(mean - reference)))
        if contradict_differences(pairs):
            message = _(
                "In every row, the reading minus this reference value has the opposite sign to "
                "the error. Have errors and corrections been mixed up?"
            )
            found.append(Problem(message, sheet.name, header.address))
    return found
