"""The tables of results: corrections, expected readings, conformity and drift."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from calibration.cells import aligned, amount, figures_column, matching, rounded, to_match
from calibration.conformity import Conformity, percent
from calibration.correction import COVERAGE, Corrected, Expected
from calibration.drift import Drift
from calibration.record import Figures, Record
from documents.blocks import Cell, Column, Row, Table, Text, fixed, number_cell, rich
from metrology.propagation import coverage_factor
from metrology.rounding import significant


def _outside() -> str:
    return _("* Outside the calibrated range, where the equation may not hold.")


def _marked(cell: Cell, is_outside: bool) -> Cell:
    return Cell(cell.text, cell.number, mark="*" * is_outside)


def _corrected_row(each: Corrected, has_one_unit: bool, scale: float) -> Row:
    reading, budget = each.reading, each.budget
    cells = [Cell(reading.text) if reading.y is None else number_cell(reading.y)]
    if each.x is None or budget is None:
        return Row(cells, remark=each.problem)
    cells.append(number_cell(Decimal(reading.p)))
    cells.append(_marked(to_match(each.x, budget.U, scale), each.extrapolated))
    if has_one_unit:
        cells.append(to_match(each.x - float(reading.y or 0), budget.U, scale))
    terms = (budget.u_curve, budget.u_reference, budget.u_nonlinearity, budget.u_resolution)
    cells += [rounded(budget.U), fixed(budget.k, 2)]
    cells += [to_match(u, budget.u) for u in (*terms, budget.u)]
    return Row(cells, highlight=_("extrapolated") if each.extrapolated else "")


def _correction_notes(record: Record, found: Sequence[Corrected]) -> list[Text]:
    fitted = _(
        "The value is the corrected mean of $p$ readings. $u_c$ combines the curve with the "
        "reading's scatter ($u_curve$), the reference standard ($u_ref$), nonlinearity and "
        "repeatability ($u_non$) and resolution ($u_res$). $U$ = $k$·$u_c$ covers about 95 %%."
    )
    typed = _(
        "$u_c$ combines the certificate's $U$/$k$ ($u_ref$), nonlinearity and repeatability "
        "($u_non$) and resolution ($u_res$). A certificate gives no scatter, so $u_curve$ holds "
        "only a reading's own $u$. $U$ = $k$·$u_c$ covers about 95 %%."
    )
    notes = [typed if record.certificate else fitted]
    if any(each.extrapolated for each in found):
        notes.append(_outside())
    if any(each.reading.u is not None for each in found) and not record.certificate:
        notes.append(_("Where a reading was given its own $u$, that takes its scatter's place."))
    if record.simplified:
        notes.append(_("$u_curve$ follows the simplified formula of Chen (2006)."))
    if record.includes_reference:
        notes.append(_("The reference standard's uncertainty is inside $u_curve$."))
    return [*map(rich, notes)]


def corrections(caption: str, record: Record, found: Sequence[Corrected]) -> Table:
    figures, unit, group = record.figures, record.figures.x_unit, _("Standard uncertainty")
    columns = [figures_column(_("Reading"), figures.y_unit), figures_column("$p$")]
    columns.append(figures_column(_("Value"), unit))
    columns += [figures_column(_("Correction"), unit)] * figures.has_one_unit
    columns += [figures_column("$U$", unit), figures_column("$k$")]
    terms = ("$u_curve$", "$u_ref$", "$u_non$", "$u_res$", "$u_c$")
    columns += [figures_column(u, unit, group) for u in terms]
    scale = max((abs(each.x or 0) for each in found), default=0)
    scale = max([scale, *(abs(float(point.x)) for point in record.points)])
    rows = [_corrected_row(each, figures.has_one_unit, scale) for each in found]
    if any(each.reading.name for each in found):
        columns.insert(0, Column(_("Name")))
        rows = [
            Row([Cell(each.reading.name), *row.cells], row.remark, row.highlight)
            for each, row in zip(found, rows, strict=True)
        ]
    return Table(caption, columns, rows, _correction_notes(record, found), sheet=_("Corrections"))


def expected_readings(caption: str, record: Record, found: Sequence[Expected]) -> Table:
    x_unit, y_unit = record.figures.x_unit, record.figures.y_unit
    columns = [
        figures_column(_("Value"), x_unit),
        figures_column(_("Reading"), y_unit),
        figures_column(_("$U$ of the reading"), y_unit),
        figures_column(_("$U$ as a value"), x_unit),
        figures_column("$k$"),
        figures_column(_("Slope"), "" if record.figures.has_one_unit else _per(y_unit, x_unit)),
    ]
    scale = max((abs(each.reading or 0) for each in found), default=0)
    scale = max([scale, *(abs(float(point.y)) for point in record.points)])
    rows = []
    for each in found:
        cells = [Cell(each.text) if each.value is None else number_cell(each.value)]
        if each.reading is not None and (budget := each.budget):
            U = budget.U * abs(each.slope or 0)
            cells.append(_marked(to_match(each.reading, U, scale), each.extrapolated))
            cells += [rounded(U), rounded(budget.U), fixed(budget.k, 2), rounded(each.slope, 4)]
        rows.append(Row(cells, each.problem, _("extrapolated") if each.extrapolated else ""))
    notes = [_("What the instrument reads at each value. $U$ is for one reading, at about 95 %%.")]
    notes += [_outside()] * any(each.extrapolated for each in found)
    return Table(caption, columns, rows, [*map(rich, notes)], sheet=_("Expected readings"))


def _per(unit: str, other: str) -> str:
    other = f"({other})" if set(other) & set("/· ") else other
    return f"{unit or 1}/{other}" if other else unit


def conformity_table(record: Record, conformity: Conformity) -> Table:
    unit = record.figures.x_unit
    has_band = bool(record.tolerance and record.tolerance.rule == "guard-band")
    names = [_("Value"), _("Error"), "$U$", _("Tolerance"), *[_("Acceptance limit")] * has_band]
    columns = [figures_column(_("Reading"), record.figures.y_unit)]
    columns += [figures_column(name, unit) for name in names]
    columns += [figures_column(_("Probability"), "%"), Column(_("Decision"))]
    words = {"pass": _("pass"), "guard-band": _("in the guard band"), "fail": _("fail")}
    rows, scale = [], max(abs(each.x) for each in conformity.readings)
    for each in conformity.readings:
        # A tolerance that is finer than U must not be rounded away.
        step = min(each.U, each.tolerance or each.U)
        cells = [number_cell(each.reading), to_match(each.x, each.U, scale)]
        cells += [to_match(each.error, step, scale), rounded(each.U)]
        cells.append(to_match(each.tolerance, step))
        if has_band:
            cells.append(
                to_match(each.acceptance, step) if each.acceptance >= 0 else Cell(_("none"))
            )
        chance = percent(each.probability)
        cells.append(Cell(chance) if chance[0] in "<>" else number_cell(Decimal(chance)))
        cells.append(Cell(words[each.decision], style="" if each.decision == "pass" else "alert"))
        rows.append(Row(cells))
    note = _(
        "The error is what the instrument indicates, less the value that the equation gives. The "
        "probability that its true error is within the tolerance follows JCGM 106:2012, from the "
        "$u_c$ and the degrees of freedom behind $U$. Decisions are made before rounding."
    )
    caption = _("Errors against the tolerance")
    return Table(caption, columns, rows, [conformity.rule, rich(note)], sheet=_("Conformity"))


def _scale(drift: Drift) -> float:
    return max(abs(value.x) for step in drift.calibrations for value in step.values)


def drift_rates(drift: Drift, figures: Figures) -> Table:
    unit = _per(figures.x_unit, _("year"))
    columns = [figures_column(_("Reading"), figures.y_unit)]
    columns += [figures_column(name, unit) for name in (_("Rate"), "$u$", "$U$")]
    columns += [figures_column("$k$"), Column(_("Differs from zero"))]
    rows, scale = [], 1000 * _scale(drift)  # an exact value enters the fit with a token u
    for reading, each in zip(drift.readings, drift.rates, strict=True):
        k = coverage_factor(COVERAGE, each.dof)
        rate, u = (matching(x, each.u, scale) for x in (each.rate, each.u))
        cells = [number_cell(reading), aligned(rate), aligned(u)]
        cells += [aligned(significant(k * each.u) if u else u), fixed(k, 2)]
        rows.append(
            Row([*cells, Cell(_("yes") if rate and abs(each.rate) > k * each.u else _("no"))])
        )
    note = _(
        "The slope of a weighted line through the values. Each calibration counts as independent, "
        "with its curve's uncertainty and its reference standard's. $u$ is widened if the values "
        "scatter more than that allows."
    )
    return Table(_("Drift of the corrected value in a year"), columns, rows, [rich(note)])


def drift_values(drift: Drift, figures: Figures) -> Table:
    columns = [Column(_("Calibrated"))]
    for reading in drift.readings:
        group = _("Reading %(reading)s") % {"reading": amount(reading, figures.y_unit)}
        names = (_("Value"), "$u$", _("Change"))
        columns += [figures_column(name, figures.x_unit, group) for name in names]
    rows, scale = [], _scale(drift)
    for step in drift.calibrations:
        cells = [Cell(step.date.isoformat())]
        for value, first in zip(step.values, drift.calibrations[0].values, strict=True):
            cells += [to_match(each, value.u, scale) for each in (value.x, value.u)]
            cells.append(to_match(value.change, max(value.u, first.u), scale))
        rows.append(Row(cells))
    note = _(
        "$u$ is that of the curve alone, or a certificate's. The change is since the first row."
    )
    return Table(_("Corrected value of the same readings"), columns, rows, [rich(note)])
