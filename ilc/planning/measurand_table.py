"""An item's measurands as a table, in and out."""

from collections.abc import Sequence
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from msgspec.structs import asdict

from documents import blocks
from documents.problems import Problem, Refused
from documents.tables import Book, CellReader, Column, Table, TableKind, find_table, labels_of
from documents.values import folded, is_left_out, quoted, same_unit
from ilc.core import wording
from ilc.core.conditions import distinct_names
from ilc.core.plan import MAX_POINTS
from ilc.models.rounds import Round
from ilc.planning.columns import (
    NUMERIC,
    RULE_FIELDS,
    Row,
    announced_row,
    columns_of,
    condition_headings,
    condition_names,
    headings,
    own_fields,
    spread,
)
from ilc.planning.wording import nouns
from ilc.results.reading.conditions import USUAL, condition_columns, conditions_in

_HEADERS = {
    "item": ("item", "sample", "artefact", "artifact"),
    "name": ("measurand", "name", "analyte", "parameter", "quantity"),
    "quantity": ("quantity", "measurand", "function"),
    "nominal": ("nominal value", "nominal", "point"),
    "unit": ("unit",),
    "label": ("label", "direction"),
    "error_unit": ("unit of error and U", "unit of error", "error unit"),
    "U_ceiling": ("ceiling for U_ref", "ceiling", "planned U_ref"),
    "U_transport": ("transport U", "U_transport"),
    "sigma": ("σ_pt figure", "σ_pt", "sigma_pt figure", "sigma_pt", "sigma"),
    "tolerance": ("per cent limit", "limit", "tolerance"),
    "method": ("own method", "method"),
    "sigma_rule": ("own σ_pt rule", "σ_pt rule", "sigma_pt rule", "sigma rule"),
}
# Beside nominal values, these plain words would mean the instrument's own limit or procedure.
_NOT_AT_POINTS = {"limit", "tolerance", "sigma", "method"}


def rule_words() -> dict[str, str]:
    """Short enough for a cell."""
    return {
        "robust": _("Robust s*"),
        "fixed": _("Fixed"),
        "relative": _("Relative"),
        "horwitz": _("Horwitz"),
        "none": _("None"),
    }


def key_of(text: str, words: dict[str, str]) -> str:
    """Find a choice by its key or its words. Empty if there is none."""
    wanted = folded(text)
    return next((key for key, name in words.items() if wanted in map(folded, (key, name))), "")


def _rows_of(parts: list[Table], round: Round, item: str) -> list[tuple[Table, int]]:
    rows, wanted = [(table, row) for table in parts for row in table.rows], item.strip().casefold()
    names, words = [table.cell(row, "item").text.casefold() for table, row in rows], nouns(round)
    if len(set(names)) > 1:
        if not wanted or wanted not in names:
            text = _("The file lists several %(items)s. First type the name of one of them.")
            raise Refused(text % words)
        if "" in names:
            text = _("The file lists several %(items)s, so each row must name its %(item)s.")
            raise Refused(text % words)
        rows = [row for row, name in zip(rows, names, strict=True) if name == wanted]
    if len(rows) > MAX_POINTS:
        text = _("A round can have at most %(limit)d %(measurands)s.")
        raise Refused(text % {**words, "limit": MAX_POINTS})
    return rows


def _read_row(reader: CellReader, table: Table, row: int, round: Round) -> Row:
    found: Row = {role: table.cell(row, role).text for role in [*own_fields(round), *RULE_FIELDS]}
    found |= {role: "" for role in ("method", "sigma_rule") if is_left_out(found[role])}
    if "nominal" in found:
        in_headers = table.unit("U_ceiling") or table.unit("U_transport")
        found["unit"] = found["unit"] or table.unit("nominal")
        found["error_unit"] = found["error_unit"] or in_headers
    units = {"nominal": found["unit"], "tolerance": "%"}
    if (key_of(found["sigma_rule"], rule_words()) or round.scoring.sigma_rule) == "relative":
        units["sigma"] = "%"
    for role in [each for each in NUMERIC if each in found]:
        unit = str(units.get(role, found.get("error_unit") or found["unit"]))
        cell, stated = table.cell(row, role), table.unit(role)
        found[role] = None if is_left_out(cell.text) else reader.number(cell, unit)
        if found[role] and stated and not same_unit(stated, unit):
            text = _("The column is in %(stated)s, but this figure must be in %(unit)s.")
            reader.refuse(cell, text % {"stated": quoted(stated), "unit": quoted(unit)})
    return found


def _condition_names(round: Round, conditions: Sequence[str]) -> list[str]:
    names = distinct_names([*conditions, *condition_names(round.measurands.values("conditions"))])
    known = {folded(header) for each in condition_columns(names) for header in each.names}
    return names + [name for name in USUAL if folded(name) not in known]


def _kind(round: Round, conditions: list[str]) -> TableKind:
    needed, unmeant = ("nominal", _NOT_AT_POINTS) if round.reports_errors else ("name", set())
    columns = [
        Column(role, tuple(h for h in _HEADERS[role] if h not in unmeant), numeric=role in NUMERIC)
        for role in ["item", *own_fields(round), *RULE_FIELDS]
        if role in _HEADERS
    ]
    columns += condition_columns(conditions)
    words = nouns(round)
    labels = labels_of(columns, item=capfirst(words["item"]), name=_("Measurand"))
    key = "points" if round.reports_errors else "measurands"
    figures = int(round.reports_errors)
    return TableKind(key, capfirst(words["measurands"]), columns, [needed], labels, figures)


def measurands_kind(round: Round, conditions: Sequence[str] = ()) -> TableKind:
    return _kind(round, _condition_names(round, conditions))


def read_measurands(
    book: Book, round: Round, item: str, conditions: Sequence[str] = ()
) -> tuple[list[Row], list[str]]:
    """Read a table of measurands. Where it lists several items, take the one of this name.

    Beside `conditions`, the round's own and the usual ones are looked for.
    """
    kind = _kind(round, names := _condition_names(round, conditions))
    parts = find_table(book, kind.columns, kind.needed)
    rows, reader = _rows_of(parts, round, item), CellReader(parts[0].sheet)
    reader.learn_from(table.cell(row, role) for table, row in rows for role in NUMERIC)
    measurands = [
        _read_row(reader, table, row, round)
        | {"conditions": [*map(asdict, conditions_in(table, row, names))]}
        for table, row in rows
    ]
    problems = [problem for table in parts for problem in table.problems] + reader.problems
    if problems := problems + [Problem(q.message, q.sheet, q.cell) for q in reader.questions]:
        raise Refused(problems)
    unread = [str(each) for table in parts for each in table.unread(table.rows)]
    return measurands, [*book.warnings, *unread]


def measurands_table(round: Round) -> blocks.Table:
    rows = [
        spread(announced_row(each, round)) | {"item": each.artefact.name}
        for each in round.measurands.select_related("artefact")
    ]
    words = {"method": wording.method_names(), "sigma_rule": rule_words()}

    def cell(role: str, value: Any) -> blocks.Cell:
        if role in NUMERIC:
            return blocks.number_cell(value)
        return blocks.Cell(words.get(role, {}).get(value, value))

    conditions = condition_names(rows)
    roles, named = ["item", *columns_of(round, rows, conditions)], nouns(round)
    titles, title = headings() | {"item": capfirst(named["item"])}, capfirst(named["measurands"])
    titles |= condition_headings(conditions)
    columns = [blocks.Column(titles[role], numeric=role in NUMERIC) for role in roles]
    body = [blocks.Row([cell(role, row.get(role, "")) for role in roles]) for row in rows]
    return blocks.Table(title, columns, body, sheet=title)
