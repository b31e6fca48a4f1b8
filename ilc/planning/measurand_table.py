"""An item's measurands as a table, in and out."""

from typing import Any

from django.utils.translation import gettext as _

from documents import blocks
from documents.problems import Problem, Refused
from documents.tables import Book, CellReader, Column, find_table
from documents.values import folded, is_left_out, quoted, same_unit
from ilc.core import wording
from ilc.core.plan import MAX_POINTS
from ilc.models.rounds import Round
from ilc.planning.rules import announced_row

_COLUMNS = [
    Column("item", ("item", "sample", "artefact", "artifact")),
    Column("name", ("measurand", "name", "analyte", "parameter", "quantity")),
    Column("unit", ("unit",)),
    Column("sigma", ("σ_pt figure", "σ_pt", "sigma_pt figure", "sigma_pt", "sigma"), numeric=True),
    Column("tolerance", ("per cent limit", "limit", "tolerance"), numeric=True),
    Column("method", ("own method", "method")),
    Column("sigma_rule", ("own σ_pt rule", "σ_pt rule", "sigma_pt rule", "sigma rule")),
]


def headings() -> dict[str, str]:
    return {
        "name": _("Measurand"),
        "unit": _("Unit"),
        "sigma": _("σ_pt figure"),
        "tolerance": _("Per cent limit"),
        "method": _("Own method"),
        "sigma_rule": _("Own σ_pt rule"),
    }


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


def read_measurands(book: Book, round: Round, item: str) -> tuple[list[dict[str, Any]], list[str]]:
    """Read a table of measurands. Where it lists several items, take the one of this name."""
    parts = find_table(book, _COLUMNS, ["name"])
    rows = [(table, row) for table in parts for row in table.rows]
    names = [table.cell(row, "item").text.casefold() for table, row in rows]
    if len(set(names)) > 1:
        if not item.strip() or item.strip().casefold() not in names:
            raise Refused(_("The file lists several items. First type the name of one of them."))
        if "" in names:
            raise Refused(_("The file lists several items, so each row must name its item."))
        rows = [row for row, n in zip(rows, names, strict=True) if n == item.strip().casefold()]
    if len(rows) > MAX_POINTS:
        raise Refused(_("A round can have at most %(limit)d measurands.") % {"limit": MAX_POINTS})
    reader = CellReader(parts[0].sheet)
    reader.learn_from(table.cell(row, c.role) for table, row in rows for c in _COLUMNS if c.numeric)
    measurands, problems = [], [problem for table in parts for problem in table.problems]
    for table, row in rows:
        found: dict[str, Any] = {role: table.cell(row, role).text for role in headings()}
        found |= {role: "" for role in ("method", "sigma_rule") if is_left_out(found[role])}
        rule = key_of(found["sigma_rule"], rule_words()) or round.scoring.sigma_rule
        units = {"sigma": "%" if rule == "relative" else found["unit"], "tolerance": "%"}
        for role, unit in units.items():
            cell, stated = table.cell(row, role), table.unit(role)
            found[role] = None if is_left_out(cell.text) else reader.number(cell, unit)
            if found[role] and stated and not same_unit(stated, unit):
                text = _("The column is in %(stated)s, but this figure must be in %(unit)s.")
                text %= {"stated": quoted(stated), "unit": quoted(unit)}
                problems.append(Problem(text, reader.sheet.name, cell.address))
        measurands.append(found)
    problems += reader.problems + [Problem(q.message, q.sheet, q.cell) for q in reader.questions]
    if problems:
        raise Refused(problems)
    unread = [str(each) for table in parts for each in table.unread(table.rows)]
    return measurands, [*book.warnings, *unread]


def measurands_table(round: Round) -> blocks.Table:
    methods, rules, rows = wording.method_names(), rule_words(), []
    for each in round.measurands.select_related("artefact"):
        row = announced_row(each, round)
        cells = [blocks.Cell(text) for text in (each.artefact.name, each.name, each.unit)]
        cells += [blocks.number_cell(row["sigma"]), blocks.number_cell(row["tolerance"])]
        cells += map(
            blocks.Cell, [methods.get(row["method"], ""), rules.get(row["sigma_rule"], "")]
        )
        rows.append(blocks.Row(cells))
    columns = [
        blocks.Column(heading, numeric=role in ("sigma", "tolerance"))
        for role, heading in {"item": _("Item"), **headings()}.items()
    ]
    return blocks.Table(_("Measurands"), columns, rows, sheet=_("Measurands"))
