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
lab\tLead (µg/L)\tU(Lead)\tCadmium (µg/L)\tU(Cadmium)
Lab A\t12.3\t0.8\t2.05\t0.14
Lab B\t11.9\t0.6\t1.98\t0.10
Lab C\t12.6\t1.0\t2.11\t0.20
Lab D\t12.1\t0.5\t1.96\t0.12
Lab E\t13.2\t0.9\t2.02\t0.16
Lab F\t12.0\t0.7\t2.08\t0.18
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
