"""Find a long table by the columns that all of its kinds have."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from documents.problems import Refused
from documents.tables import Book, Column, Table, find_table
from ilc.results.reading.vocabulary import column

_PLAIN_VALUE = ("value", "error", "stated error", "result", "reference value")
MEASUREMENT_COLUMNS = [
    replace(column("point", "nominal", also="level"), numeric=False),
    Column("value", _PLAIN_VALUE, numeric=True),
    *map(column, ("correction", "U", "u", "k", "coverage", "date", "unit")),
]
Needed = Sequence[str | tuple[str, ...]]


def find_long_table(
    book: Book, columns: list[Column], needed: Needed, answers: Mapping[str, str] | None
) -> list[Table]:
    """Try the plain headers first, since beside "Value" a column "Deviation" is something else."""
    try:
        return find_table(book, columns, needed, answers)
    except Refused as refusal:
        if refusal.problems[0].key != "columns":
            raise
    any_value = column("value", "value", "error", also=", ".join(_PLAIN_VALUE))
    return find_table(book, [*columns, any_value], needed, answers)
