"""An artefact's points as a table, in and out."""

from typing import Any

from django.utils.translation import gettext as _

from documents import blocks
from documents.problems import Problem, Refused
from documents.tables import Book, CellReader, Column, find_table
from documents.values import is_left_out, quoted, same_unit
from ilc.core.plan import MAX_POINTS
from ilc.models.rounds import Round

_COLUMNS = [
    Column("artefact", ("artefact", "artifact")),
    Column("quantity", ("quantity", "measurand")),
    Column("nominal", ("nominal value", "nominal", "point"), numeric=True),
    Column("unit", ("unit",)),
    Column("label", ("label", "direction")),
    Column("error_unit", ("unit of error and U", "unit of error", "error unit")),
    Column("U_ceiling", ("ceiling for U_ref", "ceiling", "planned U_ref"), numeric=True),
    Column("U_transport", ("transport U", "U_transport"), numeric=True),
]


def read_points(book: Book, artefact: str) -> tuple[list[dict[str, Any]], list[str]]:
    """Read a table of points. Where it lists several artefacts, take the one of this name."""
    parts = find_table(book, _COLUMNS, ["nominal"])
    rows = [(table, row) for table in parts for row in table.rows]
    names = {table.cell(row, "artefact").text.casefold() for table, row in rows}
    if len(names) > 1:
        if artefact.casefold() not in names:
            raise Refused(
                _("The file lists several artefacts. First type the name of one of them.")
            )
        if "" in names:
            raise Refused(_("The file lists several artefacts, so each row must name its own."))
        rows = [
            (t, r) for t, r in rows if t.cell(r, "artefact").text.casefold() == artefact.casefold()
        ]
    if len(rows) > MAX_POINTS:
        raise Refused(_("A round can have at most %(limit)d points.") % {"limit": MAX_POINTS})
    reader = CellReader(parts[0].sheet)
    reader.learn_from(table.cell(row, c.role) for table, row in rows for c in _COLUMNS if c.numeric)
    points = []
    for table, row in rows:
        point: dict[str, Any] = {c.role: table.cell(row, c.role).text for c in _COLUMNS}
        point["unit"] = point["unit"] or table.unit("nominal")
        point["error_unit"] = (
            point["error_unit"] or table.unit("U_ceiling") or table.unit("U_transport")
        )
        for role in ("nominal", "U_ceiling", "U_transport"):
            unit = point["unit"] if role == "nominal" else point["error_unit"] or point["unit"]
            cell = table.cell(row, role)
            point[role] = None if is_left_out(cell.text) else reader.number(cell, unit)
            if point[role] and (stated := table.unit(role)) and not same_unit(stated, unit):
                text = _("The column is in %(stated)s, but this figure must be in %(unit)s.")
                reader.refuse(cell, text % {"stated": quoted(stated), "unit": quoted(unit)})
        points.append(point)
    problems = [problem for table in parts for problem in table.problems] + reader.problems
    if problems := problems + [Problem(q.message, q.sheet, q.cell) for q in reader.questions]:
        raise Refused(problems)
    unread = [str(each) for table in parts for each in table.unread(table.rows)]
    return points, [*book.warnings, *unread]


def points_table(round: Round) -> blocks.Table:
    text, number = blocks.Cell, blocks.number_cell
    return blocks.Table(
        _("Points"),
        [
            blocks.Column(_("Artefact")),
            blocks.Column(_("Quantity")),
            blocks.Column(_("Nominal value"), numeric=True),
            blocks.Column(_("Unit")),
            blocks.Column(_("Label")),
            blocks.Column(_("Unit of error and U")),
            blocks.Column(_("Ceiling for U_ref"), numeric=True),
            blocks.Column(_("Transport U"), numeric=True),
        ],
        [
            blocks.Row(
                [
                    *map(text, [point.artefact.name, point.quantity]),
                    number(point.nominal),
                    *map(text, [point.unit, point.label, point.error_unit]),
                    *map(number, [point.U_ceiling, point.U_transport]),
                ]
            )
            for point in round.points.select_related("artefact")
        ],
        sheet=_("Points"),
    )
