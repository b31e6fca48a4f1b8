"""Keep the statistics' tables to a sensible length on paper. The workbook has them whole."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from documents.blocks import Block, Cell, Column, Paragraph, Row, Table, rich
from documents.blocks import fixed as fixed
from documents.i18n import gettext as _
from ilc.evaluation.formatting import ShownMeasurand

MOST_ROWS = 160  # about four pages
MOST_FLAGGED = 80


class Line(NamedTuple):
    row: Row
    excess: float  # how many times its limit the row's statistic is; 0 if it is not flagged


def figure(heading: str, unit: str = "", group: str = "") -> Column:
    return Column(rich(heading), unit, numeric=True, group=group)


def heading_of(shown: ShownMeasurand) -> str:
    return f"{shown.name} ({shown.unit})" if shown.unit else shown.name


def code_row(shown: ShownMeasurand, code: str, own_code: str, cells: Iterable[Cell]) -> Row:
    you = _("you") if code == own_code else ""
    return Row([Cell(code), *cells], highlight=you, group=heading_of(shown), code=code)


def abridged(table: Table, lines: Sequence[Line], flagged_as: str) -> list[Block]:
    """Fill a table with its lines, or if they are many, print just the flagged and the reader's."""
    whole = replace(table, rows=[line.row for line in lines])
    if len(lines) <= MOST_ROWS:
        return [whole] if lines else []
    flagged = [i for i, line in enumerate(lines) if line.excess]
    worst = set(sorted(flagged, key=lambda i: -lines[i].excess)[:MOST_FLAGGED])
    rows = [line.row for i, line in enumerate(lines) if i in worst or line.row.highlight]
    if len(flagged) > MOST_FLAGGED:
        text = _(
            "The full table of %(all)d rows is in the workbook. %(n)d of them are %(flagged)s, and "
            "only the %(most)d furthest out are printed."
        )
    elif flagged:
        text = _(
            "The full table of %(all)d rows is in the workbook. Only those that are %(flagged)s "
            "are printed."
        )
    else:
        text = _("The full table of %(all)d rows is in the workbook. None is %(flagged)s.")
    text %= {"all": len(lines), "n": len(flagged), "flagged": flagged_as, "most": MOST_FLAGGED}
    if any(row.highlight for row in rows):
        text += " " + _("Your own rows are all printed.")
    printed = [replace(table, rows=rows, sheet="")] if rows else []
    return [Paragraph(text), *printed, replace(whole, in_print=False, shows_own_rows=True)]
