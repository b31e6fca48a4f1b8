"""Write the results out again as one long table, which reads back as the same results."""

import csv
from collections.abc import Iterator
from decimal import Decimal
from io import StringIO

from documents.blocks import Cell, Column, Row, Table
from documents.notation import typed
from ilc.results.input_tables import ResultRow

# Simulated: six laboratories' results for two elements in one water.
EXAMPLE = """\
lab\tLead (ng/L)\tU(Lead)\tCadmium (ng/L)\tU(Cadmium)
Lab A\t123\t8\t205\t14
Lab B\t119\t6\t198\t10
Lab C\t126\t10\t211\t20
Lab D\t121\t5\t196\t12
Lab E\t132\t9\t202\t16
Lab F\t120\t7\t208\t18
"""


def _lines(row: ResultRow) -> Iterator[dict[str, str | Decimal | None]]:
    is_bare = isinstance(row.key, Decimal)
    for number, value in enumerate(row.replicates or [row.value], 1):
        yield {
            "lab": row.lab,
            "point": f"{row.point} {row.point_unit}".strip() if is_bare else row.point,
            "specimen": row.specimen,
            "date": str(row.day or ""),
            "replicate": Decimal(number) if row.replicates else None,
            "value": row.censored + typed(value) if row.censored else value,
            "U": row.U,
            "k": row.k if row.U else None,
            "coverage": row.coverage,
            "u_shared": row.u_shared,
            "dof": row.dof,
            "unit": row.unit,
            "exclude": "" if row.include else "yes",
        }


def _cell(x: str | Decimal | None) -> Cell:
    return Cell(typed(x), x) if isinstance(x, Decimal) else Cell(x or "")


def long_table(rows: list[ResultRow]) -> Table:
    lines = [line for row in rows for line in _lines(row)]
    used = [name for name in lines[0] if any(line[name] not in (None, "") for line in lines)]
    return Table("", [*map(Column, used)], [Row([_cell(x[name]) for name in used]) for x in lines])


def as_pasted(rows: list[ResultRow]) -> str:
    table, text = long_table(rows), StringIO()
    writer = csv.writer(text, "excel-tab", lineterminator="\n")
    writer.writerow(column.heading for column in table.columns)
    writer.writerows([cell.text for cell in row.cells] for row in table.rows)
    return text.getvalue()
