"""Keep a file's calibration of one loop's specimen apart from those of the other loops."""

from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.dcc import Dcc
from documents.problems import Problem, Refused
from documents.tables import Book, Cell, Sheet
from documents.values import folded, quoted
from ilc.core.plan import Plan
from ilc.core.wording import loop_name
from ilc.results.reading.own_form import loop_named_in

_HEADERS = {"loop", "specimen"}


def _serials(plan: Plan, loop: int) -> set[str]:
    known = (text for each in plan.within(loop).artefacts for text in each.known_serials)
    return set(map(folded, known)) - {""}


def _check_certificate(dcc: Dcc, plan: Plan, loop: int) -> None:
    ids = set(map(folded, dcc.item_ids))
    named = [number for number in range(len(plan.loops)) if ids & _serials(plan, number)]
    if named and loop not in named:
        text = _("By its serial number, this certificate is for loop %(other)s, not loop %(name)s.")
        raise Refused(text % {"other": plan.loop_called(named[0]), "name": plan.loop_called(loop)})


def _spellings(plan: Plan) -> list[set[str]]:
    """Give what a cell may call each loop: its name, or the serial number of a specimen."""
    return [
        {folded(each.name), folded(loop_name(each.name))} | _serials(plan, number)
        for number, each in enumerate(plan.loops)
    ]


def _of_loop(sheet: Sheet, header: Cell, plan: Plan, loop: int) -> Sheet | None:
    """Give the sheet without the column and the other loops' rows, or None if no row is left."""
    spellings, rows, problems, has_own = _spellings(plan), {}, [], False
    for number, row in sheet.rows.items():
        cell = sheet.at(number, header.column)
        is_note = len(row) == 1 or number < header.row
        if not (is_note or folded(cell.text) in _HEADERS):
            if not any(folded(cell.text) in each for each in spellings):
                text = _("%(text)s is none of the loops: %(names)s.")
                if not cell.text:
                    text = _("The loop is missing. Give one of: %(names)s.")
                names = ", ".join(each.name for each in plan.loops)
                message = text % {"text": quoted(cell.text), "names": names}
                problems.append(Problem(message, sheet.name, Cell(number, header.column).address))
            if folded(cell.text) not in spellings[loop]:
                continue
            has_own = True
        rows[number] = row if is_note else {n: x for n, x in row.items() if n != header.column}
    if problems:
        raise Refused(problems)
    return replace(sheet, rows=rows) if has_own else None


def of_one_loop(content: Book | Dcc, plan: Plan, loop: int) -> Book | Dcc:
    """Leave out the rows that a column headed “Loop” or “Specimen” gives to other loops."""
    if isinstance(content, Dcc):
        _check_certificate(content, plan, loop)
        return content
    if (stated := loop_named_in(content)) not in ("", loop_name(plan.loop_called(loop))):
        text = _("This form was made for %(stated)s, not for loop %(name)s.")
        raise Refused(text % {"stated": quoted(stated), "name": plan.loop_called(loop)})
    sheets = []
    for sheet in content.sheets:
        # A header has at least the value and U beside it.
        cells = (cell for row in sheet.rows.values() if len(row) > 2 for cell in row.values())
        header = next((cell for cell in cells if folded(cell.text) in _HEADERS), None)
        if kept := _of_loop(sheet, header, plan, loop) if header else sheet:
            sheets.append(kept)
    if content.sheets and not sheets:
        raise Refused(
            _("The file has no row for loop %(name)s.") % {"name": plan.loop_called(loop)}
        )
    return replace(content, sheets=sheets)
