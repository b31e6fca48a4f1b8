"""The section on the loops: their specimens, and in a named report who measured when."""

from documents.blocks import Block, Cell, Column, Paragraph, Row, Section, Table
from documents.i18n import gettext as _
from ilc.core.disclosure import is_named
from ilc.core.inputs import Inputs
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.wording import loop_name


def _specimens(inputs: Inputs, loop: int) -> str:
    plan, lines = inputs.plan, []
    for artefact in plan.artefacts:
        if serials := plan.artefact_in(artefact, loop).serials_in_use:
            lines.append(f"{artefact.name}: {serials}" if plan.artefacts[1:] else serials)
    return "\n".join(lines)


def _outline(snapshot: ReportSnapshot) -> Table:
    """Tabulate each loop's specimens, and its dates if the report is named."""
    inputs, lines = snapshot.evaluation.inputs, []
    travels = {each.loop: each for each in snapshot.schedule.travels}
    for number, name in enumerate([each.name for each in inputs.plan.loops] or [""]):
        line = {_("Loop"): name, _("Serial numbers"): _specimens(inputs, number)}
        if is_named(snapshot.evaluation):
            days = [each.day for each in inputs.results if each.day and each.loop == number]
            travel = travels.get(number)
            dates = {
                _("Started"): travel and travel.first,
                _("First measurement"): min(days, default=None),
                _("Last measurement"): max(days, default=None),
                _("Returned"): travel and travel.last,
            }
            line |= {heading: str(day or "") for heading, day in dates.items()}
        lines.append(line)
    used = [heading for heading in lines[0] if any(line[heading] for line in lines)]
    rows = [Row([Cell(line[heading]) for heading in used]) for line in lines]
    caption = _("The loops") if inputs.plan.loops else _("The circulation")
    return Table(caption, [*map(Column, used)], rows, sheet=_("Loops"))


def _order(inputs: Inputs) -> Table:
    made = {(each.loop, each.day, each.code) for each in inputs.results if each.day}
    loops = [loop_name(each.name) for each in inputs.plan.loops] or [""]
    rows = [
        Row([Cell(str(day)), Cell(code)], group=loops[loop], code=code)
        for loop, day, code in sorted(made)
    ]
    columns = [Column(_("Measured")), Column(_("Code"))]
    return Table(_("Dates of measurement"), columns, rows, sheet=_("Dates"))


def _on_links(inputs: Inputs) -> str:
    loops: dict[str, set[int]] = {}
    for each in inputs.results:
        loops.setdefault(each.code, set()).add(each.loop)
    names = [each.name for each in inputs.laboratories if len(loops.get(each.code, ())) > 1]
    text = _("These laboratories measured in more than one loop: %(names)s.")
    return text % {"names": "; ".join(names)} if names else ""


def section(snapshot: ReportSnapshot) -> Section:
    inputs, named = snapshot.evaluation.inputs, is_named(snapshot.evaluation)
    is_dated = named and any(each.day for each in inputs.results)
    blocks: list[Block] = []
    if n := len(inputs.plan.loops):
        text = _("The comparison ran in %(n)d loops, each with its own specimens.") % {"n": n}
        unnamed = _("This report does not say which code measured in which loop, or how often.")
        blocks.append(Paragraph(f"{text} {_on_links(inputs) if named else unnamed}".strip()))
    if (n or is_dated) and len((outline := _outline(snapshot)).columns) > 1:
        blocks.append(outline)
    # A single measurand's own table would only repeat it.
    if is_dated and len(snapshot.evaluation.measurands) > 1:
        blocks.append(_order(inputs))
    return Section(_("Loops") if n else _("Circulation"), blocks)
