"""Ask about values that a sheet's author did not see, or struck through."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from msgspec import structs

from documents.i18n import gettext as _
from documents.problems import Problem, Question
from documents.tables.book import Cell, Sheet, column_letters
from documents.tables.cells import CellReader

_NAMED = 8


class Unseen(NamedTuple):
    sheet: Sheet  # without what the user has left out
    questions: list[Question]
    remarks: list[Problem]


def _listed(names: Iterable[object]) -> str:
    every = [*map(str, dict.fromkeys(names))]
    return ", ".join(every[:_NAMED] + ["…"] * (len(every) > _NAMED))


def _doubts(sheet: Sheet, read: list[Cell]) -> Iterable[tuple[str, Cell, str, list[Cell]]]:
    """Give each doubt's topic, first cell and wording, and the cells that leaving it out clears."""
    if hidden := [cell for cell in read if cell.row in sheet.hidden_rows]:
        rows = dict.fromkeys(cell.row for cell in hidden)
        names = _listed(_("row %(number)d") % {"number": row} for row in rows)
        message = _("Hidden rows hold values (%(rows)s).") % {"rows": names}
        yield "hidden-rows", hidden[0], message, [c for r in rows for c in sheet.rows[r].values()]
    visible = [cell for cell in read if cell.row not in sheet.hidden_rows]
    for column in sorted({cell.column for cell in visible} & sheet.hidden_columns):
        first = next(cell for cell in visible if cell.column == column)
        message = _("The hidden column %(name)s holds values.") % {"name": column_letters(column)}
        cells = [line[column] for line in sheet.rows.values() if column in line]
        yield "hidden-column", first, message, cells
    if struck := [c for c in visible if (c.row, c.column) in sheet.struck and c.kind != "mended"]:
        names = _listed(cell.address for cell in struck)
        yield "struck", struck[0], _("Struck through: %(cells)s.") % {"cells": names}, struck


def settle_unseen(
    sheet: Sheet, read: Iterable[Cell], answers: Mapping[str, str] | None = None
) -> Unseen:
    """Ask whether hidden and struck-through cells count, among those that would be `read`."""
    remarks = [Problem(_("This sheet is hidden, but was read."), sheet.name)] * sheet.hidden
    if not (sheet.hidden_rows or sheet.hidden_columns or sheet.struck):
        return Unseen(sheet, [], remarks)
    filled = sorted((c for c in read if c.text and c.row in sheet.rows), key=structs.astuple)
    reader = CellReader(sheet, answers)
    cleared: dict[str, str] = {}
    choices = [("no", _("No, leave them out")), ("yes", _("Yes, read them"))]
    told = {"no": _("They were left out."), "yes": _("They were read all the same.")}
    for topic, first, message, cells in _doubts(sheet, filled):
        answer = reader.ask(topic, first, f"{message} {_('Do these values count?')}", choices)
        if answer:
            remarks.append(Problem(f"{message} {told[answer]}", sheet.name))
        if answer == "no":
            cleared |= {cell.address: "" for cell in cells}
    return Unseen(sheet.mended(cleared), reader.questions, remarks)


def refusal_of_unseen(question: Question) -> Problem:
    """Say how to settle such a question in the file, where it cannot be asked."""
    advice = _("If so, show them plainly in the sheet. If not, delete them.")
    return Problem(f"{question.message} {advice}", question.sheet, question.cell, question.key)
