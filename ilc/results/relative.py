"""Tell an uncertainty in per cent of its value from one in a unit that happens to be per cent."""

import re
from collections.abc import Iterable
from decimal import Decimal

from documents.i18n import gettext as _
from documents.tables import Cell, Column, Table
from documents.tables.phrases import RELATIVE
from documents.values import folded, unit_in

COLUMNS = [
    Column(
        "U_relative",
        ("relative uncertainty", "relative expanded uncertainty", "expanded relative uncertainty"),
        ("U rel", "U rel.", "Urel", "U_rel", "Ur", "U_r"),
        numeric=True,
    ),
    Column(
        "u_relative",
        ("relative standard uncertainty",),
        ("u rel", "u rel.", "urel", "u_rel", "ur", "u_r"),
        numeric=True,
    ),
]
_PER_CENT = re.compile(r"(?:rel\w*\.?)? ?% ?(?:rel\w*\.?|of\b.*)?", re.IGNORECASE)
_ERRORS = ("error", "statederror", "correction")


def adopt_relative_column(table: Table) -> None:
    """Read a column such as "U_rel" as U, or leave it unread beside an absolute uncertainty."""
    for role in ("U", "u"):
        heading = table.headings.pop(f"{role}_relative", None)
        if heading and table.headings.keys().isdisjoint(("U", "u")):
            unit = f"{heading.unit.text if heading.unit else ''} relative".strip()
            heading.unit = Cell(heading.cell.row, heading.cell.column, unit, "text")
            table.headings[role] = heading


def stated_for(table: Table, row: int, role: str) -> str:
    """Give what an uncertainty's header and its own cell say that it is in."""
    header, own = table.unit(role), unit_in(table.cell(row, role).text)
    return f"{own} {header}".strip() if own == "%" and "%" not in header else header


def is_per_cent(stated: str) -> bool:
    return bool(_PER_CENT.fullmatch(stated))


def says_relative(stated: str) -> bool:
    return bool(RELATIVE.search(stated)) or (is_per_cent(stated) and stated != "%")


def is_share(stated: str) -> bool:
    """Tell whether a unit can be a share of something, and so a relative uncertainty's."""
    return is_per_cent(stated) or says_relative(stated) or stated in ("ppm", "ppb", "‰")


def may_be_absolute(table: Table, role: str, units: Iterable[str]) -> bool:
    """Tell whether a bare % can be the values' own unit. `units` are those stated for them.

    It is for errors that state no other, since a share of an error would mean nothing.
    """
    stated = set(units)
    header = folded(re.split(r"[(\[]", table.headings[role].cell.text)[0])
    if stated == {""}:
        return header in _ERRORS or table.unit("point").startswith("%")
    return all(unit.startswith("%") for unit in stated - {""})


def share_of(value: Decimal, percent: Decimal) -> Decimal:
    return abs(value) * percent / 100


def taken_as(is_relative: bool) -> str:
    if is_relative:
        return _(
            "This uncertainty was taken as relative, in per cent of each value. If the values "
            "are in per cent and it is absolute, head them “value (%)”."
        )
    return _(
        "This uncertainty was taken as absolute, with the values in per cent too. If it is "
        "relative to them, head it “U (% rel.)”."
    )
