"""The one table reader, for every upload, paste box and command.

`read_book` or `read_pasted` gives sheets of cells, `find_table` finds the columns that a tool
asks for, and a `CellReader` turns cells into values while it collects every problem.
`adjustments` applies the roles and mends that a user gives, before any of that.
"""

from documents.tables.book import Book, Cell, Sheet, address_of, column_letters, position_of
from documents.tables.cells import CellReader
from documents.tables.coverage import USUAL_K, Coverage, settle_coverage
from documents.tables.finding import as_seen, find_table, tables_on, transposed
from documents.tables.headers import Column, Vocabulary, header_key, place_key, remark_of
from documents.tables.kinds import TableKind, labels_of
from documents.tables.limits import MAX_FILE_BYTES
from documents.tables.phrases import is_unit, unit_of_note
from documents.tables.reading import read_book, read_pasted
from documents.tables.signs import Signs, number_in, settle_signs
from documents.tables.summaries import is_summary, may_be_summary
from documents.tables.table import Heading, Table
from documents.tables.unseen import refusal_of_unseen, settle_unseen

__all__ = [
    "MAX_FILE_BYTES",
    "USUAL_K",
    "Book",
    "Cell",
    "CellReader",
    "Column",
    "Coverage",
    "Heading",
    "Sheet",
    "Signs",
    "Table",
    "TableKind",
    "Vocabulary",
    "address_of",
    "as_seen",
    "column_letters",
    "find_table",
    "header_key",
    "is_summary",
    "is_unit",
    "labels_of",
    "may_be_summary",
    "number_in",
    "place_key",
    "position_of",
    "read_book",
    "read_pasted",
    "refusal_of_unseen",
    "remark_of",
    "settle_coverage",
    "settle_signs",
    "settle_unseen",
    "tables_on",
    "transposed",
    "unit_of_note",
]
