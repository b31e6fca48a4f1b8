"""The columns of the three kinds of table that a past round can come in."""

from collections.abc import Sequence

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.tables import Book, Column, Sheet, Table, TableKind
from ilc.results.optional import OPTIONAL
from ilc.results.reading.long_columns import MEASUREMENT_COLUMNS, long_kind, long_tables_in
from ilc.results.reading.long_measurements import SPECIMEN_COLUMNS
from ilc.results.reading.vocabulary import column

LABORATORY, VALUE = ("lab", "code"), ("value", "correction")
_COMMON = [
    column("code", names_rows=True),
    column("lab", "laboratory", also="name", names_rows=True),
    column("replicate", "number", names_rows=True),
    *map(column, (*OPTIONAL, "include", "exclude")),
    *MEASUREMENT_COLUMNS,
]
_SPECIMEN, _LOOP, _ARTEFACT = SPECIMEN_COLUMNS
AT_POINTS = [
    *_COMMON,
    _SPECIMEN,
    _LOOP,
    column("quantity", "quantity", "measurand"),
    *map(column, ("artefact", "point_unit", "error_unit", "label")),
]
OF_VALUES = [
    *_COMMON,
    _SPECIMEN,
    _LOOP,
    column("quantity", "quantity", "measurand", "property"),
    column("artefact", "item"),
    *map(column, ("qualifier", "method")),
]
# With a single measurand, several artefacts are its specimens.
OF_ONE = [
    *_COMMON,
    _LOOP,
    replace(_SPECIMEN, names=_SPECIMEN.names + _ARTEFACT.names),
    *map(column, ("qualifier", "method")),
]


def columns_of(book: Book) -> list[Column]:
    """A table without points has values: of the measurands that it names, or else of one."""
    kinds: list[tuple[list[Column], str | tuple[str, ...]]]
    kinds = [(AT_POINTS, "point"), (OF_VALUES, "quantity"), (OF_ONE, VALUE)]
    for columns, role in kinds:
        if long_tables_in(book.sheets, columns, [LABORATORY, role]):
            return columns
    return AT_POINTS


def past_round_kind() -> TableKind:
    def find(sheets: Sequence[Sheet], *_sought: object) -> list[list[Table]]:
        return long_tables_in(sheets, columns_of(Book([*sheets])), [LABORATORY, VALUE])

    first = [each for each in _COMMON if each.role in ("lab", "code")] + MEASUREMENT_COLUMNS
    kind = long_kind(
        "past-round", _("Past round"), first + AT_POINTS + OF_VALUES, [LABORATORY, VALUE]
    )
    labels = {**kind.labels, "quantity": _("Measurand or quantity")}
    return replace(kind, labels=labels, find=find)
