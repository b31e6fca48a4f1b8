"""Read points, new readings and covariance matrices, with the digits that they were given in."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from msgspec import Struct

from calibration.correction import Reading
from calibration.record import MAX_MATRIX, MAX_READINGS, UNCERTAINTIES, Figures, Matrix, Point
from documents.grids import reason_left_out
from documents.i18n import gettext as _
from documents.notation import typed
from documents.problems import Problem, Refused
from documents.tables import (
    Book,
    CellReader,
    Column,
    Table,
    TableKind,
    find_table,
    labels_of,
    position_of,
    read_book,
    refusal_of_unseen,
    settle_unseen,
)
from documents.tables.words import names_of
from documents.values import (
    BadValue,
    is_left_out,
    parse_typed_number,
    quoted,
    same_unit,
    starts_with_number,
)

MAX_P = 10_000
UNSTATED = 0  # as p, for a reading that is to follow the form's
_Y = ("y", "reading", "readings", "indication", "response")
_OTHER_Y = tuple(name for name in names_of("response", "indication") if name not in _Y)
_FIRST = Column(
    "y",
    (*_Y, *(f"{name} 1" for name in _Y + _OTHER_Y)),
    numeric=True,
    fallbacks=_OTHER_Y,
)
_REPLICATES = [
    _FIRST,
    *(
        Column(f"y{n}", tuple(f"{name} {n}" for name in _Y + _OTHER_Y), numeric=True)
        for n in range(2, 31)
    ),
]
_EXPANDED = Column("U", (), ("U", "U_x", "U_y", "Ux", "Uy", "U(x)", "U(y)"), numeric=True)
_POINTS = [
    Column(
        "x",
        ("x", "reference", "reference value", "standard"),
        numeric=True,
        fallbacks=names_of("concentration", "applied"),
    ),
    *_REPLICATES,
    Column("u_x", ("u_x", "u reference"), numeric=True),
    Column("u_y", ("u_y", "u reading"), numeric=True),
    Column("cov_xy", ("cov_xy", "covariance"), numeric=True),
    Column("r_xy", ("r_xy", "correlation"), numeric=True),
    Column("left_out", ("left_out", "left out because")),
    _EXPANDED,
]
_READINGS = [
    _FIRST,
    Column("name", ("name", "sample", "label", "id")),
    Column("p", ("p",), numeric=True),
    Column("u_y", ("u_y", "u reading"), ("u",), numeric=True),
    _EXPANDED,
]


def points_kind() -> TableKind:
    repeats = {f"y{n}": _("Reading, repeat %(number)d") % {"number": n} for n in range(2, 11)}
    labels = {"x": _("Reference value x"), "y": _("Reading y"), **repeats}
    labels |= {"u_x": _("Standard uncertainty of x"), "u_y": _("Standard uncertainty of y")}
    labels |= {"cov_xy": _("Covariance of x and y"), "r_xy": _("Correlation of x and y")}
    labels["left_out"] = _("Left out because")
    return TableKind("curve", _("Points of a calibration curve"), _POINTS, ["x", "y"], labels, 2)


def readings_kind() -> TableKind:
    labels = labels_of(
        _READINGS[:-1], y=_("Reading"), p=_("Number of readings p"), u_y=_("Standard uncertainty u")
    )
    return TableKind("readings", _("Readings to correct"), _READINGS, ["y"], labels)


def matrix_kind() -> TableKind:
    return TableKind("matrix", _("Covariance matrix"), [], [], {})


class PointTable(Struct):
    points: list[Point] = []
    rows: list[int] = []  # where each point stands in the file
    warnings: list[str] = []


def _check_headers(table: Table, units: dict[str, str]) -> None:
    """`units` has those of x and y that are known, and learns the others."""
    problems = [problem for problem in table.problems if problem.key]
    for role, heading in sorted(table.headings.items(), key=lambda each: each[0][0] == "u"):
        stated, axis, message = table.unit(role), role.removeprefix("u_")[0], ""
        if role == "U" or (heading.k and heading.k.text != "1"):
            message = _("Give standard uncertainties, headed u_x or u_y: divide U by its k.")
        elif stated and axis in "xy":
            wanted = units.setdefault(axis, "" if role[0] == "u" else stated)
            if not same_unit(stated, wanted) and (wanted or role[0] == "u"):
                message = _("This column is in %(stated)s, but %(axis)s is in %(wanted)s.") % {
                    "stated": quoted(stated),
                    "axis": axis,
                    "wanted": quoted(wanted) if wanted else _("no stated unit"),
                }
        elif stated and role == "r_xy":
            message = _("Give a correlation as a plain number between −1 and 1.")
        if message:
            problems.append(Problem(message, table.sheet.name, heading.cell.address))
    if problems:
        raise Refused(problems)


def _lines(
    tables: list[Table], figures: Figures | None
) -> Iterator[tuple[Table, int, dict[str, Any], list[Problem]]]:
    """Go through the rows, each with its numbers by role and what is wrong with it."""
    given = {"x": figures.x_unit, "y": figures.y_unit} if figures else {}
    units = {axis: unit for axis, unit in given.items() if unit}
    for table in tables:
        _check_headers(table, units)
        roles = [role for role in table.headings if role not in ("left_out", "name")]
        reader = CellReader(table.sheet)
        reader.learn_from(table.cell(row, role) for row in table.rows for role in roles)
        split = {position_of(problem.cell)[0]: problem for problem in table.problems}
        for row in table.rows:
            reader.problems, reader.questions = [split[row]] if row in split else [], []
            numbers = {
                role: reader.number(cell, units.get(role.removeprefix("u_")[0], ""))
                for role in roles
                if not is_left_out((cell := table.cell(row, role)).text)
            }
            asked = [Problem(each.message, each.sheet, each.cell) for each in reader.questions]
            yield table, row, numbers, reader.problems + asked


def read_points(book: Book, figures: Figures | None = None) -> PointTable:
    """Several readings in a row become a point each."""
    tables = find_table(book, _POINTS, ["x", "y"])
    found, problems = PointTable(warnings=list(book.warnings)), []
    for table, row, numbers, faults in _lines(tables, figures):
        readings = [numbers[each.role] for each in _REPLICATES if each.role in numbers]
        if faults:
            problems += faults
        elif "x" in numbers and readings:
            more = {name: numbers.get(name) for name in UNCERTAINTIES}
            reason = reason_left_out(" ".join(table.cell(row, "left_out").text.split()))
            found.points += [Point(numbers["x"], y, **more, left_out=reason) for y in readings]
            found.rows += [row] * len(readings)
        elif numbers:
            cell = table.cell(row, "y" if "x" in numbers else "x")
            message = _("A point needs both a reference value and a reading.")
            problems.append(Problem(message, table.sheet.name, cell.address))
    if problems or not found.points:
        raise Refused(problems or _("There are no points under the headers."))
    found.warnings += [str(each) for table in tables for each in table.unread_columns(table.rows)]
    return found


def _check_count(count: int) -> None:
    if count > MAX_READINGS:
        raise Refused(_("Correct at most %(limit)d readings at a time.") % {"limit": MAX_READINGS})


def read_readings(
    book: Book, figures: Figures, p: int = 1, u: Decimal | None = None
) -> tuple[list[Reading], list[str]]:
    """Give every row, readable or not, and warnings. `p` and `u` serve rows that have none."""
    tables, readings = find_table(book, _READINGS, ["y"]), []
    _check_count(sum(len(table.rows) for table in tables))
    for table, row, numbers, faults in _lines(tables, figures):
        name = " ".join(table.cell(row, "name").text.split())[:100]
        count, problem = numbers.get("p", p), " ".join(map(str, faults))
        if not problem and "y" not in numbers:
            problem = _("The reading is missing.")
        elif not problem and "p" in numbers and (not 1 <= count <= MAX_P or count % 1):
            problem = _("p is a whole number from 1 to %(limit)d.") % {"limit": MAX_P}
        if problem:
            text = " ".join(table.cell(row, "y").text.split())[:100]
            readings.append(Reading(None, name=name, text=text, problem=problem))
        else:
            readings.append(Reading(numbers["y"], int(count), numbers.get("u_y", u), name))
    unread = [str(each) for table in tables for each in table.unread_columns(table.rows)]
    return readings, [*book.warnings, *unread]


def typed_readings(
    text: str, figures: Figures, p: int, u: Decimal | None
) -> tuple[list[Reading], list[str]]:
    """Read one reading a line, or a pasted table with its headers."""
    if not starts_with_number(text.strip().splitlines()[0].strip()):
        return read_readings(read_book(text.encode(), "pasted.tsv"), figures, p, u)
    return one_a_line(text, figures.y_unit, p, u), []


def one_a_line(text: str, unit: str, p: int = 1, u: Decimal | None = None) -> list[Reading]:
    lines, readings = [line.strip() for line in text.splitlines() if line.strip()], []
    _check_count(len(lines))
    for line in lines:
        try:
            if re.search(r"\d\s+\d", line):
                raise BadValue(_("Give one number a line, without spaces in it."))
            readings.append(Reading(parse_typed_number(line, unit), p, u))
        except BadValue as error:
            readings.append(Reading(None, text=" ".join(line.split())[:100], problem=str(error)))
    return readings


def readings_as_text(readings: list[Reading]) -> str:
    """Write a table to paste. What was unreadable is marked, so that it stays so."""
    lines = [["reading", "p", "u", "name"]]
    for each in readings:
        name = each.name.replace('"', "”")
        if each.y is None:
            lines.append([each.text.replace('"', "”") + " (?)", "", "", name])
        else:
            u = "" if each.u is None else typed(each.u)
            lines.append([typed(each.y), str(each.p or ""), u, name])
    return "\n".join(map("\t".join, lines))


def typed_matrix(text: str) -> Matrix:
    """Read rows of numbers that are parted by tabs, spaces or semicolons, or by commas alone."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) > MAX_MATRIX:
        raise Refused(_("A matrix has at most %(limit)d rows.") % {"limit": MAX_MATRIX})
    separator = r",?[\s;]+" if re.search(r"[\s;]", lines[0]) else ","
    if all(len(re.split("[\t;]", line)) == len(lines) for line in lines):
        separator = "[\t;]" if len(lines) > 1 else separator  # spaces then group digits
    matrix: Matrix = []
    for row, line in enumerate(lines, 1):
        cells = re.split(separator, line)
        if len(cells) != len(lines):
            message = _("Row %(row)d has %(count)d entries, but the matrix has %(rows)d rows.")
            raise Refused(message % {"row": row, "count": len(cells), "rows": len(lines)})
        matrix.append([])
        for column, cell in enumerate(cells, 1):
            try:
                matrix[-1].append(parse_typed_number(cell))
            except BadValue as error:
                place = _("Row %(row)d, column %(column)d") % {"row": row, "column": column}
                raise Refused(f"{place}: {error}") from error
    return matrix


def matrix_as_text(matrix: Matrix | None) -> str:
    return "\n".join("\t".join(map(typed, row)) for row in matrix or [])


def read_matrix(book: Book) -> Matrix:
    """Read a file that holds the numbers alone."""
    sheets = [sheet for sheet in book.sheets if sheet.rows]
    if len(sheets) != 1:
        raise Refused(_("The file must have one filled sheet, with the matrix alone on it."))
    if unseen := settle_unseen(sheets[0], sheets[0].cells()).questions:
        raise Refused(map(refusal_of_unseen, unseen))
    reader = CellReader(sheets[0])
    reader.learn_from(sheets[0].cells())
    rows: Any = [[*map(reader.number, row.values())] for row in sheets[0].rows.values()]
    asked = [Problem(each.message, each.sheet, each.cell) for each in reader.questions]
    if reader.problems or asked:
        raise Refused((reader.problems + asked)[:10])
    return typed_matrix(matrix_as_text(rows))
