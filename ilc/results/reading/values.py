"""A result's cell: a plain number, a limit such as "<10", or one of several replicates."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from documents.i18n import gettext as _
from documents.notation import typed
from documents.problems import Problem
from documents.tables import Cell, CellReader, Signs, Table
from documents.values import BadValue, is_left_out, quoted, starts_with_number
from ilc.core.plan import MAX_REPLICATES
from metrology.proficiency import Censoring

_SIGN = re.compile(
    r"(?:(?P<below>[<＜≤≦⩽]=?|less than|below)|[>＞≥≧⩾]=?|(?:more|greater) than|above)\s*", re.I
)
_NO_LIMIT = re.compile(
    r"n[./]? ?[dnq]\.?|b\.?[dq]\.?l\.?|b?l[ol]?o?[dq]|not (detect|quantifi)\w+|traces?|absent"
    r"|negative|nicht nachweisbar|ej påvisa[dt]",
    re.I,
)
_LIMIT_NAME = re.compile(r"(?:L?LO[DQR]|ULOQ|M?DL|[QR]L)?", re.I)


class Value(NamedTuple):
    number: Decimal
    censored: Censoring = ""

    def __str__(self) -> str:
        return self.censored + typed(self.number)


def without_sign(text: str) -> tuple[Censoring, str]:
    if not (sign := _SIGN.match(text := text.strip())):
        return "", text
    return "<" if sign["below"] else ">", text[sign.end() :]


def bare(cell: Cell) -> Cell:
    """Give a cell without the sign of its limit, if it holds one."""
    censored, rest = without_sign(cell.text)
    is_limit = censored and starts_with_number(rest)
    return Cell(cell.row, cell.column, rest, cell.kind) if is_limit else cell


def has_figure(cell: Cell) -> bool:
    """Tell a number, or a formula that should have given one, from words."""
    return starts_with_number(bare(cell).text) or cell.kind in ("error", "uncalculated")


def lacks_limit(text: str) -> bool:
    """Tell "<LOQ" and "n.d.", which say that a result is censored but not where."""
    censored, rest = without_sign(text)
    return not starts_with_number(rest) if censored else bool(_NO_LIMIT.fullmatch(rest))


def split_censoring(text: str, may_be_limit: bool = True) -> tuple[Censoring, str]:
    """Part a result into its sign of censoring and its number, or raise BadValue.

    >>> split_censoring("< 0,5"), split_censoring("8.52")
    (('<', '0,5'), ('', '8.52'))
    """
    if may_be_limit and lacks_limit(text):
        message = _("%(text)s gives no limit. Write the limit as a number, such as <0.05.")
    elif re.search(r"±|\+/?-", text):
        message = _("%(text)s has a ±. Give the result alone, and U in its own column.")
    else:
        return without_sign(text) if may_be_limit else ("", text)
    raise BadValue(message % {"text": quoted(text)})


def too_many() -> str:
    return _("At most %(limit)d replicates can be reported.") % {"limit": MAX_REPLICATES}


def one_result(values: Sequence[Value]) -> tuple[list[Decimal], Censoring]:
    """Join the replicates of a measurand, or raise BadValue. "<10" twice is "<10"."""
    if len(values) > MAX_REPLICATES:
        raise BadValue(too_many())
    if not any(each.censored for each in values):
        return [each.number for each in values], ""
    if len(set(values)) > 1:
        raise BadValue(
            _(
                "A value such as <10 has no mean with other replicates. Give either numbers "
                "alone, even those below your limit, or one such value for the whole result."
            )
        )
    return [values[0].number], values[0].censored


def read_value(
    reader: CellReader, cell: Cell, unit: str, role: str, may_be_limit: bool
) -> Value | None:
    """Give a cell's number or limit, or None after reporting it."""
    try:
        is_formula = cell.kind == "uncalculated"
        censored = "" if is_formula else split_censoring(cell.text, may_be_limit)[0]
    except BadValue as error:
        reader.refuse(cell, str(error), role)
        return None
    number = reader.number(bare(cell) if censored else cell, unit, role)
    return None if number is None else Value(number, censored)


def as_error(value: Value, row: int, signs: Signs) -> Value:
    """Give a value its sign. A limit on a correction turns round."""
    censored = value.censored
    if censored and signs.are_corrections:
        censored = ">" if censored == "<" else "<"
    return Value(signs.error(row, value.number), censored)


def qualifier_in(text: str) -> Censoring:
    censored, rest = without_sign(text)
    return censored if _LIMIT_NAME.fullmatch(rest) else ""


def qualified(reader: CellReader, value: Value, cell: Cell) -> Value:
    """Add the sign from a cell in the column `qualifier`."""
    if is_left_out(cell.text):
        return value
    stated = qualifier_in(cell.text)
    if not stated and cell.text != "=":
        message = _("%(text)s is not a known qualifier. Write < or >, or leave it empty.")
        reader.refuse(cell, message % {"text": quoted(cell.text)}, "qualifier")
    elif value.censored and value.censored != stated:
        reader.refuse(cell, _("The qualifier and the value’s own sign disagree."), "qualifier")
    return Value(value.number, stated)


def unread_limits(
    table: Table, rows: Sequence[int], is_mark: Callable[[str], object], advice: str
) -> Iterator[Problem]:
    """Refuse the marks of limits that would go unnoticed, and so change a result."""
    message = _("%(text)s marks a limit, in a column that is not read.")
    read = table.columns_read()
    for row in rows:
        for column, cell in table.sheet.rows[row].items():
            if column not in read and len(cell.text) < 20 and is_mark(cell.text):
                text = f"{message % {'text': quoted(cell.text)}} {advice}"
                yield Problem(text, table.sheet.name, cell.address, "qualifier")
    for heading in table.headings.values():
        if (unit := heading.unit) and bare(unit) is not unit:
            message = _("This limit was taken for a unit. Move its row further down.")
            yield Problem(message, table.sheet.name, unit.address, "unit")
