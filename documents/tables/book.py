"""A file's content, whatever its format: sparse sheets of cells, counted from 1."""

import re
from collections.abc import Iterator, Mapping
from typing import Literal

from msgspec import Struct, structs

Position = tuple[int, int]  # row, column
# A "masked" number has a format that shows it with another sign than it has, and a "scaled"
# one a format that shows it in thousands or millions.
Kind = Literal[
    "empty", "text", "number", "masked", "scaled", "date", "error", "uncalculated", "mended"
]

# In a table that was turned, row TURNED + n is the file's column n, and a column is its row.
TURNED = 100_000_000

_ADDRESS = re.compile(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,7})")


def column_letters(column: int) -> str:
    letters = ""
    while column > 0:
        column, rest = divmod(column - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def address_of(row: int, column: int) -> str:
    if row > TURNED:
        row, column = column, row - TURNED
    return f"{column_letters(column)}{row}"


def position_of(address: str) -> Position:
    """Turn an address into (row, column).

    >>> position_of("$AB$14"), address_of(14, 28)
    ((14, 28), 'AB14')
    """
    match = _ADDRESS.fullmatch(address)
    if not match:
        raise ValueError(f"not a cell address: {address[:20]!r}")
    column = 0
    for letter in match[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]), column


class Cell(Struct, frozen=True, gc=False):
    """One cell. A number's text has a decimal point, and a date's is year-month-day."""

    row: int
    column: int
    text: str = ""
    kind: Kind = "empty"

    @property
    def address(self) -> str:
        return address_of(self.row, self.column)


class Sheet(Struct):
    name: str = ""  # empty for a text file
    rows: dict[int, dict[int, Cell]] = {}  # filled cells only, in reading order
    merged: dict[Position, Position] = {}  # covered cell → the cell that covers it
    hidden: bool = False
    # Fields on each line of comma-separated text, where a decimal comma splits a number in two.
    widths: dict[int, int] = {}
    hidden_rows: set[int] = set()
    hidden_columns: set[int] = set()
    struck: set[Position] = set()  # cells that are struck through, wholly or in part
    scales: dict[Position, int] = {}  # the power of ten that a "scaled" cell is shown divided by
    source: "Sheet | None" = None  # as in the file, if this is a rearranged copy
    # What the user has said of it, which every reader heeds: see `Adjustments`.
    roles: dict[str, str] = {}
    answers: dict[str, str] = {}

    def cells(self) -> Iterator[Cell]:
        for row in self.rows.values():
            yield from row.values()

    def at(self, row: int, column: int) -> Cell:
        """Give the cell at a place. A merged cell counts for each row of its first column."""
        if cell := self.rows.get(row, {}).get(column):
            return cell
        top, left = self.merged.get((row, column), (row, column))
        covering = self.rows.get(top, {}).get(left) if left == column else None
        return covering or Cell(row, column)

    def mended(self, mends: Mapping[str, str]) -> "Sheet":
        """Copy the sheet with new text in some cells, by address. Empty text clears a cell."""
        if not mends:
            return self
        cells = {(cell.row, cell.column): cell for cell in self.cells()}
        for address, text in mends.items():
            if _ADDRESS.fullmatch(address):
                row, column = position_of(address)
                cells[row, column] = Cell(row, column, text.strip(), "mended")
        rows: dict[int, dict[int, Cell]] = {}
        for (row, column), cell in sorted(cells.items()):
            if cell.text:
                rows.setdefault(row, {})[column] = cell
        return structs.replace(self, rows=rows)


class Book(Struct):
    sheets: list[Sheet] = []
    names: dict[str, tuple[str, int, int]] = {}  # defined name, in lower case → sheet, row, column
    warnings: list[str] = []
