"""The calibrations of an artefact's history, as a table."""

from collections.abc import Iterable, Sequence

from documents.blocks import Cell, Column, Row, Table, Text, number_cell, rich
from documents.i18n import gettext as _
from ilc.core.given import PastValue
from ilc.core.plan import PlannedMeasurand


def history_table(
    caption: str,
    histories: Iterable[tuple[PlannedMeasurand, Sequence[PastValue]]],
    notes: Sequence[Text] = (),
) -> Table:
    """Give each calibration of each point a row, with its figures as they were entered."""
    every = [(point, each) for point, values in histories for each in values]
    units = {point.result_unit for point, _each in every}
    unit = units.pop() if len(units) == 1 else None
    has_coverage = any(each.coverage and each.k != 2 for _point, each in every)
    has_source = any(each.certificate for _point, each in every)
    has_errors = any(point.nominal is not None for point, _each in every)
    several_quantities = len({point.quantity for point, _each in every}) > 1
    columns = [Column(_("Point") if has_errors else _("Measurand")), Column(_("Calibrated"))]
    columns += [Column(_("Unit"))] * (unit is None)
    value = _("Error $R$") if has_errors else _("Value $R$")
    columns += [Column(rich(heading), unit or "", numeric=True) for heading in (value, "$U$")]
    columns += [Column(rich("$k$"), numeric=True)]
    columns += [Column(_("Coverage"), "%", numeric=True)] * has_coverage
    columns += [Column(_("Certificate"))] * has_source
    rows = []
    for point, each in every:
        cells = [Cell(point.name), Cell(str(each.day)), *[Cell(point.result_unit)] * (unit is None)]
        cells += map(number_cell, [each.value, each.U, each.k, *[each.coverage] * has_coverage])
        cells += [Cell(each.certificate)] * has_source
        rows.append(Row(cells, group=point.quantity if several_quantities else ""))
    return Table(caption, columns, rows, [*notes], _("History"))
