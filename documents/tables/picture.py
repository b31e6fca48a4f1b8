"""A picture of the sheet that was read, in which cells are mended and columns given roles."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

from msgspec import Struct

from documents.problems import Problem, Question
from documents.tables.book import TURNED, Sheet, address_of, column_letters, position_of
from documents.tables.mapping import DIRECTION, HeaderColumn, HeaderRow

MAX_ROWS = 300
MAX_COLUMNS = 16
MAX_HEADERS = 30
MAX_MEND = 200
# With the faulty ones, this keeps a page under the limit for a request's fields.
_MENDABLE_ROWS = 120


class Preview(Struct, kw_only=True):
    """A sheet, and what a reader made of it."""

    sheet: Sheet  # the one that was read, with the mends in place
    problems: list[Problem] = []
    questions: list[Question] = []  # those still open
    used: dict[str, str] = {}  # address → the column role or field that it was read as
    header: HeaderRow | None = None


@dataclass(frozen=True)
class PictureCell:
    address: str
    text: str
    is_editable: bool
    is_read: bool
    is_mended: bool
    faults: list[str]


@dataclass(frozen=True)
class Picture:
    columns: list[tuple[str, HeaderColumn | None]]  # each with the header whose role is chosen
    rows: list[tuple[int, HeaderColumn | None, list[PictureCell]]]
    is_partial: bool
    remembered: Collection[str] = ()  # the keys of headers whose role comes from an earlier file
    named: Collection[str] = ()  # the letters of the columns that are read without a role


def mendable_cells(sheet: Sheet, header: HeaderRow | None, first: Iterable[str]) -> dict[str, str]:
    """Make `Preview.used` for a reader that does not tell: the rows of `first`, then the top."""
    rows = dict.fromkeys([*(position_of(address)[0] for address in first), *sheet.rows])
    columns = sorted({column for line in sheet.rows.values() for column in line})[:MAX_HEADERS]
    roles = {each.column: each.role for each in header.columns} if header else {}
    roles |= dict.fromkeys(header.named if header else (), "value")

    def role_at(row: int, column: int) -> str:
        if header and header.runs_down:
            row, column = TURNED + column, row
        return roles.get(column, "") if header and row > header.row else ""

    return {
        address_of(row, column): role_at(row, column)
        for row in islice(rows, _MENDABLE_ROWS)
        for column in columns
    }


def _kept(wanted: set[int], others: set[int], limit: int) -> list[int]:
    return sorted([*sorted(wanted), *sorted(others - wanted)][:limit])


def picture_of(
    reading: Preview,
    mends: Mapping[str, str],
    remembered: Collection[str] = (),
) -> Picture:
    """Draw the filled rows and columns. Where they are too many, the faulty ones come first."""
    sheet, faults = reading.sheet, defaultdict(list)
    for problem in reading.problems:
        if problem.cell:
            faults[problem.cell].append(problem.message)
    marked = {*faults, *mends, *(each.cell for each in reading.questions if each.cell)}
    editable = marked | set(reading.used)
    places = [position_of(address) for address in marked]
    all_columns = {column for cells in sheet.rows.values() for column in cells}
    header = reading.header
    offered = {each.column: each for each in header.columns[:MAX_HEADERS]} if header else {}
    over, beside = ({}, offered) if header and header.runs_down else (offered, {})
    rows = _kept({row for row, _column in places}, set(sheet.rows), MAX_ROWS)
    columns = _kept({column for _row, column in places}, all_columns, MAX_COLUMNS)
    rows, columns = sorted({*rows, *beside}), sorted({*columns, *over})

    def cell(row: int, column: int) -> PictureCell:
        address, text = address_of(row, column), sheet.at(row, column).text
        is_editable = address in marked or (address in editable and len(text) <= MAX_MEND)
        states = is_editable, bool(reading.used.get(address)), address in mends
        return PictureCell(address, " ".join(text.split()), *states, faults.get(address, []))

    return Picture(
        columns=[(column_letters(column), over.get(column)) for column in columns],
        rows=[(row, beside.get(row), [cell(row, column) for column in columns]) for row in rows],
        is_partial=not (sheet.rows.keys() <= {*rows} and all_columns <= {*columns}),
        remembered=remembered,
        named=[*map(column_letters, header.named)] if header and not header.runs_down else [],
    )


def choices_in(
    posted: Mapping[str, object], reading: Preview, picture: Picture
) -> dict[str, dict[str, str]]:
    """Pick out what the user changed on the page. Anything that it did not offer is ignored."""
    mends, answers, columns = {}, {}, {}
    for _row, _header, cells in picture.rows:
        for cell in cells:
            text = " ".join(str(posted.get(f"cell_{cell.address}", cell.text)).split())
            if cell.is_editable and text != cell.text:
                mends[cell.address] = text.replace("\0", "")
    for question in reading.questions:
        if (answer := str(posted.get(f"answer_{question.key}"))) in dict(question.choices):
            answers[question.key] = answer
    if reading.header:
        for column in reading.header.columns:
            role = str(posted.get(f"column_{column.cell}", column.role))
            if role != column.role and role in dict(reading.header.roles):
                columns[column.key] = role
                # An earlier answer about this column would overrule the new choice.
                for topic in ("sign", "uncertainty"):
                    answers.setdefault(f"{topic}:{column.cell}", "")
        other_way = "across" if reading.header.runs_down else "down"
        if reading.header.can_turn and posted.get(DIRECTION) == other_way:
            answers[DIRECTION] = other_way
    return {"mends": mends, "answers": answers, "columns": columns}
