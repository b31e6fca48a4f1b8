"""Offer a row of headers for the user to say what each column holds."""

from collections.abc import Mapping

from msgspec import Struct

from documents.i18n import gettext as _
from documents.tables import Sheet, Vocabulary, header_key
from documents.values import starts_with_number
from ilc.submissions.reporting_form import wording

_ROWS_SEARCHED = 500


class HeaderColumn(Struct, frozen=True):
    column: int
    cell: str
    text: str
    key: str  # for Choices.columns
    role: str  # as it stands: "" if the column is not read
    known: bool  # recognised without the user's help, so not a choice to remember for others


class HeaderRow(Struct, frozen=True):
    row: int
    columns: list[HeaderColumn]
    roles: list[tuple[str, str]]  # (role, label), to choose from


def header_row(sheet: Sheet, row: int, chosen: Mapping[str, str]) -> HeaderRow:
    vocabulary, unaided = Vocabulary(wording.COLUMNS, chosen), Vocabulary(wording.COLUMNS, {})
    columns = [
        HeaderColumn(
            column=cell.column,
            cell=cell.address,
            text=cell.text,
            key=header_key(cell.text),
            role=vocabulary.role_of(cell.text)[0],
            known=bool(unaided.role_of(cell.text)[0]),
        )
        for cell in sheet.rows[row].values()
        if cell.text != wording.POINT_HEADER
    ]
    return HeaderRow(row, columns, [("", _("Not needed")), *wording.headers().items()])


def likeliest_header(sheet: Sheet) -> tuple[int, int]:
    """Find a row of different words over columns of numbers, as (merit, row). Merit 0 is none."""
    vocabulary = Vocabulary(wording.COLUMNS, {})
    rows = list(sheet.rows)[:_ROWS_SEARCHED]
    numbers = [
        {cell.column for cell in sheet.rows[row].values() if starts_with_number(cell.text)}
        for row in rows
    ]
    best = (0, 0)
    for index, row in enumerate(rows):
        words = {
            c.column: c.text for c in sheet.rows[row].values() if c.column not in numbers[index]
        }
        under = max(
            (words.keys() & below for below in numbers[index + 1 : index + 6]), key=len, default=()
        )
        known = {vocabulary.role_of(text)[0] for text in words.values()} - {""}
        if len(words) >= 2 and (len(under) >= 2 or len(known) >= 3):
            merit = len({words[column] for column in under}) + len(known)
            best = max(best, (merit, row), key=lambda each: each[0])
    return best
