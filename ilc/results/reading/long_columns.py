"""Find a long table by the columns that all of its kinds have."""

from collections.abc import Mapping, Sequence
from itertools import chain

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.tables import (
    Book,
    Column,
    Sheet,
    Table,
    TableKind,
    Vocabulary,
    find_table,
    labels_of,
)
from documents.tables.arranging import turned, upright
from documents.tables.finding import tables_in, vocabulary_of
from documents.tables.tiers import joined_tiers
from ilc.results.reading.conditions import condition_columns
from ilc.results.reading.long_conditions import CONDITION_NAMES
from ilc.results.reading.long_wide import measurands_across, replicates_across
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


def _across(sheet: Sheet, columns: Sequence[Column], needed: Needed) -> list[Table]:
    vocabulary = Vocabulary(columns, sheet.roles)
    grouped = joined_tiers(sheet, vocabulary, keeps_groups=True)
    sheets = [grouped.sheet, sheet] if grouped else [sheet]
    found = chain(
        (measurands_across(each, columns, needed) for each in sheets),
        (replicates_across(each, columns, needed) for each in upright(sheet, vocabulary)),
    )
    return next(filter(None, found), [])


def long_tables_in(
    sheets: Sequence[Sheet], columns: Sequence[Column], needed: Needed
) -> list[list[Table]]:
    """Try the plain headers first, since beside "Value" a column "Deviation" is something else."""
    choices = [columns, [*columns, _ANY_VALUE]]
    choices += [[*columns, _MEASURED_VALUE]] * ("point" not in needed)
    found = next(filter(None, (tables_in(sheets, each, needed) for each in choices)), [])
    if found and not any(p.key for tables in found for table in tables for p in table.problems):
        return found
    vocabulary = vocabulary_of(sheets, choices[1])
    for ways in (sheets, filter(None, (turned(sheet, vocabulary) for sheet in sheets))):
        across = [parts for sheet in ways if (parts := _across(sheet, choices[1], needed))]
        if across and not (found and any(t.problems for parts in across for t in parts)):
            return across
    return found


def find_long_table(
    book: Book, columns: list[Column], needed: Needed, answers: Mapping[str, str] | None
) -> list[Table]:
    """Give the table in parts: one for each repeat of its header, and each column of values."""

    def find(sheets: Sequence[Sheet], _columns: object, needed: Needed) -> list[list[Table]]:
        return long_tables_in(sheets, columns, needed)

    return find_table(book, [*columns, _ANY_VALUE], needed, answers, find)


def long_kind(key: str, title: str, columns: list[Column], needed: Needed) -> TableKind:
    """Describe a long table for a preview or a command."""

    def find(sheets: Sequence[Sheet], *_sought: object) -> list[list[Table]]:
        return long_tables_in(sheets, columns, needed)

    conditions = condition_columns(CONDITION_NAMES)
    every, offered = [*conditions, *columns, _ANY_VALUE], [*columns, *conditions]
    labels = labels_of(offered, artefact=_("Artefact or item"), qualifier=_("Sign of a limit"))
    return TableKind(
        key, title, every, needed, labels, find=find, apart=[c.role for c in conditions]
    )
