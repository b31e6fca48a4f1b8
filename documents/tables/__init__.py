"""The one table reader, for every upload, paste box and command.

`read_book` or `read_pasted` gives sheets of cells, `find_table` finds the columns that a tool
asks for, and a `CellReader` turns cells into values while it collects every problem.
"""

from documents.tables.book import Book, Cell, Sheet, address_of, column_letters, position_of
from documents.tables.cells import CellReader
from documents.tables.finding import Table, find_table, tables_on
from documents.tables.headers import Column, Vocabulary, header_key
from documents.tables.limits import MAX_FILE_BYTES
from documents.tables.reading import read_book, read_pasted

__all__ = [
    "MAX_FILE_BYTES",
    "Book",
    "Cell",
    "CellReader",
    "Column",
    "Sheet",
    "Table",
    "Vocabulary",
    "address_of",
    "column_letters",
    "find_table",
    "header_key",
    "position_of",
    "read_book",
    "read_pasted",
    "tables_on",
]
