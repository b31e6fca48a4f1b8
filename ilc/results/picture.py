"""A picture of the sheet that was read, in which its cells can be mended."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from documents.tables import address_of, column_letters, position_of
from ilc.results.reading import FormReading

MAX_ROWS = 300
MAX_COLUMNS = 16
MAX_MEND = 200


@dataclass(frozen=True)
class PictureCell:
    address: str
    text: str
    is_editable: bool
    is_mended: bool
    faults: list[str]


@dataclass(frozen=True)
class Picture:
    columns: list[str]
    rows: list[tuple[int, list[PictureCell]]]
    is_partial: bool


def _kept(wanted: set[int], others: set[int], limit: int) -> list[int]:
    return sorted([*sorted(wanted), *sorted(others - wanted)][:limit])


def picture_of(reading: FormReading, mends: Mapping[str, str]) -> Picture:
    """Draw the filled rows and columns. Where they are too many, the faulty ones come first."""
    sheet, faults = reading.sheet, defaultdict(list)
    for problem in reading.problems:
        if problem.cell:
            faults[problem.cell].append(problem.message)
    marked = {*faults, *mends, *(each.cell for each in reading.questions if each.cell)}
    editable = marked | set(reading.used)
    places = [position_of(address) for address in marked]
    all_columns = {column for cells in sheet.rows.values() for column in cells}
    rows = _kept({row for row, _column in places}, set(sheet.rows), MAX_ROWS)
    columns = _kept({column for _row, column in places}, all_columns, MAX_COLUMNS)

    def cell(row: int, column: int) -> PictureCell:
        address, text = address_of(row, column), sheet.at(row, column).text
        is_editable = address in marked or (address in editable and len(text) <= MAX_MEND)
        return PictureCell(
            address, " ".join(text.split()), is_editable, address in mends, faults.get(address, [])
        )

    return Picture(
        columns=[column_letters(column) for column in columns],
        rows=[(row, [cell(row, column) for column in columns]) for row in rows],
        is_partial=len(sheet.rows) > MAX_ROWS or len(all_columns) > MAX_COLUMNS,
    )


def choices_in(
    posted: Mapping[str, object], reading: FormReading, picture: Picture
) -> dict[str, dict[str, str]]:
    """Pick out what the user changed on the page. Anything that it did not offer is ignored."""
    mends, answers, columns = {}, {}, {}
    for _row, cells in picture.rows:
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
    return {"mends": mends, "answers": answers, "columns": columns}
