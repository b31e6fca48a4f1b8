"""Find a long table by the columns that all of its kinds have."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from documents.tables import Book, Column, Table, find_table, tables_on
from ilc.results.reading.vocabulary import column

_PLAIN_VALUE = ("value", "error", "stated error", "result", "reference value")
MEASUREMENT_COLUMNS = [
    replace(column("point", "nominal", also="level"), numeric=False),
    Column("value", _PLAIN_VALUE, numeric=True),
    *map(column, ("correction", "U", "u", "k", "coverage", "date", "unit")),
]
_ANY_VALUE = column("value", "value", "error", also=", ".join(_PLAIN_VALUE))
# At a nominal value, a measured value is a reading and not an error.
_MEASURED_VALUE = column("value", "measured")
Needed = Sequence[str | tuple[str, ...]]


def find_long_table(
    book: Book, columns: list[Column], needed: Needed, answers: Mapping[str, str] | None
) -> list[Table]:
    """Try the plain headers first, since beside "Value" a column "Deviation" is something else."""
    choices = [columns, [*columns, _ANY_VALUE]]
    choices += [[*columns, _MEASURED_VALUE]] * ("point" not in needed)
    fitting = (c for c in choices if any(tables_on(sheet, c, needed) for sheet in book.sheets))
    return find_table(book, next(fitting, choices[1]), needed, answers)
