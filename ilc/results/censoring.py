"""Tell a censored result, such as "<10", from a number."""

import re
from collections.abc import Iterator

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import Cell, CellReader, Signs, Table
from documents.values import is_left_out, quoted, starts_with_number
from metrology.proficiency import Censoring

_SIGN = r"(?:(?P<below><=?|[≤≦⩽＜])|>=?|[≥≧⩾＞])\s*"
_LEADING = re.compile(_SIGN)
_QUALIFIER = re.compile(_SIGN + r"(?:L?LO[DQR]|ULOQ|M?DL|[QR]L)?", re.IGNORECASE)


def _side(match: re.Match[str]) -> Censoring:
    return "<" if match["below"] else ">"


def limit_in(cell: Cell) -> tuple[Censoring, Cell]:
    """Split a cell into its sign, if it has one, and the rest."""
    match = _LEADING.match(cell.text)
    if match and starts_with_number(rest := cell.text[match.end() :]):
        return _side(match), Cell(cell.row, cell.column, rest, cell.kind)
    return "", cell


def censoring_of(reader: CellReader, table: Table, row: int, signs: Signs) -> Censoring:
    """Read the sign from the value's own cell and from the column `qualifier`."""
    side, cell = limit_in(table.cell(row, signs.role))[0], table.cell(row, "qualifier")
    if not is_left_out(cell.text):
        match = _QUALIFIER.fullmatch(cell.text)
        stated: Censoring = _side(match) if match else ""
        if not match and cell.text != "=":
            message = _("%(text)s is not a known qualifier. Write < or >, or leave it empty.")
            reader.refuse(cell, message % {"text": quoted(cell.text)}, "qualifier")
        elif side and side != stated:
            reader.refuse(cell, _("The qualifier and the value’s own sign disagree."), "qualifier")
        side = stated
    if side and signs.are_corrections:
        return ">" if side == "<" else "<"
    return side


def unread_limits(table: Table) -> Iterator[Problem]:
    """Refuse the signs of limits that would go unnoticed."""
    if "qualifier" in table.headings:
        advice = _("Move it to the column “qualifier”.")
    else:
        advice = _("Only a participant’s result can be one, with a column headed “qualifier”.")
    message = _("%(text)s marks a limit, in a column that is not read.")
    read = {heading.cell.column for heading in table.headings.values()}
    for row in table.rows:
        for column, cell in table.sheet.rows[row].items():
            if column not in read and _QUALIFIER.fullmatch(cell.text):
                text = f"{message % {'text': quoted(cell.text)}} {advice}"
                yield Problem(text, table.sheet.name, cell.address, "qualifier")
    for heading in table.headings.values():
        if (unit := heading.unit) and limit_in(unit)[0]:
            message = _("This limit was taken for a unit. Move its row further down.")
            yield Problem(message, table.sheet.name, unit.address, "unit")
