"""The table of single measurements, in a round with several loops or repeated results.

It ties codes to dates and loops, so it is for the staff, a named report, or a laboratory's own.
"""

from collections.abc import Iterator, Sequence

from documents.blocks import Cell, Row, Table, Text, fixed, rich
from documents.i18n import gettext as _
from ilc.core.observations import Observation
from ilc.core.snapshot import Residual
from ilc.core.wording import part_names
from ilc.evaluation.columns import Cells, Line, alert, table_of
from ilc.evaluation.formatting import Measurands, ShownMeasurand, labelled, one_unit, own_row
from ilc.evaluation.tables import APART, OUTSIDE, is_apart, stated_cells

_Measured = Sequence[tuple[Observation, Residual]]


def _cells(shown: ShownMeasurand, measured: Observation, residual: Residual) -> Cells:
    plan, day = shown.snapshot.inputs.plan, Cell(str(measured.day or ""))
    cells = stated_cells(shown, measured, residual, shown.has_other_k) | {
        "loop": Cell(plan.loop_called(measured.loop)),
        "day": alert(day, OUTSIDE) if residual.outside else day,
        "u_shared": shown.reported_cell(measured.u_shared),
    }
    if measured.specimen:
        cells["specimen"] = Cell(_("replacement %(n)d") % {"n": measured.specimen})
    if measured.code in shown.case.combinations:
        weight = fixed(residual.weight, 2)
        cells["weight"] = alert(weight) if residual.weight < 0 else weight
    if measured.is_scored and residual.reference is not None:
        cells |= {
            "reference": shown.cell(residual.reference),
            "U_reference": shown.cell(shown.U_reference_of(residual)),
            "deviation": shown.degree_cell(residual.deviation),
            "U_deviation": shown.degree_cell(residual.U_deviation),
        }
    return cells


def _apart(measured: _Measured, lead: str = "") -> Iterator[str]:
    for each, residual in measured:
        if is_apart(residual):
            why = each.left_out or part_names()[residual.part]
            whose = lead or _("code %(code)s") % {"code": each.code}
            words = {"mark": APART, "which": ", ".join([whose, *[str(each.day)] * bool(each.day)])}
            text = _("%(mark)s\xa0Left out (%(which)s): %(why)s")
            if residual.weight and each.left_out:
                text = _(
                    "%(mark)s\xa0Left out of the statistics, and still scored (%(which)s): %(why)s"
                )
            yield text % (words | {"why": why.rstrip(".") + "."})


def _key(lines: Sequence[Line]) -> Iterator[Text]:
    if any("weight" in cells for cells, _row in lines):
        yield rich(_("The weights make one $d$ of a laboratory’s several."))
    if any(cells["day"].mark for cells, _row in lines):
        yield f"{OUTSIDE}\xa0" + _("Measured outside the reference calibrations.")


def measurement_table(shown: ShownMeasurand, own_code: str = "") -> Table | None:
    """Tabulate every measurement of one measurand, by loop and then by date."""
    if not (shown.snapshot.has_loops_or_repeats and shown.measurements):
        return None
    measured = sorted(shown.measurements, key=lambda each: each[0].loop)
    lines: list[Line] = []
    for each, residual in measured:
        cells = _cells(shown, each, residual) | {"code": Cell(each.code)}
        lines.append((cells, Row([], highlight=own_row(each.code, own_code), code=each.code)))
    names = {"measurand": shown.name}
    return table_of(
        labelled(shown.snapshot, _("Measurements: %(measurand)s") % names),
        _("Measurements, %(measurand)s") % names,
        shown.unit,
        shown.terms,
        lines,
        [*_key(lines), *_apart(measured)],
    )


def own_measurement_table(measurands: Measurands, code: str) -> Table | None:
    """Tabulate one laboratory's measurements, if it made more than one."""
    if not any(code in shown.case.combinations for shown in measurands):
        return None
    unit, first = one_unit(measurands), next(iter(measurands))
    lines: list[Line] = []
    notes: list[Text] = []
    for shown in measurands:
        own = [each for each in shown.measurements if each[0].code == code]
        naming = {
            "measurand": Cell(shown.name),
            "unit": Cell("" if unit is not None else shown.unit),
        }
        lines += [(_cells(shown, *each) | naming, Row([])) for each in own]
        notes += _apart(own, shown.name)
    caption = labelled(first.snapshot, _("Your measurements"))
    return table_of(caption, "", unit, first.terms, lines, [*_key(lines), *notes])
