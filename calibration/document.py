"""A calibration, corrected readings and drift, composed once for page, PDF and workbook."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from calibration import charts
from calibration.comparison import Comparison, Fit, equation_of, printed_coefficients
from calibration.correction import Corrected, correction_table
from calibration.drift import Drift
from calibration.models import Calibration
from calibration.record import UNCERTAINTIES, Figures, Record
from documents.blocks import (
    Block,
    Cell,
    Column,
    Document,
    Fact,
    Facts,
    Note,
    Pair,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
    number_cell,
    numbered,
    rich,
)
from documents.notation import plain, written
from metrology.curves import Curve, PowerLaw, Sensor
from metrology.rounding import places_for, round_half_away, significant


def _figures(heading: str, unit: str = "", group: str = "") -> Column:
    return Column(rich(heading), unit, True, group)


def _rounded(x: float | None, digits: int = 2) -> Cell:
    return number_cell(None if x is None else significant(x, digits))


def _to_match(x: float, U: float) -> Cell:
    places = places_for(max(U, 1e-12 * abs(x)) or 1)
    return _aligned(round_half_away(x, places))


def _aligned(x: Decimal | None) -> Cell:
    """Keep 0.00002 as it is, to line up with the 0.40013 below it."""
    cell = number_cell(x)
    if x is None or not -8 <= int(x.as_tuple().exponent) < 0:
        return cell
    return Cell(plain(x), cell.number)


def _amount(x: Decimal, unit: str) -> str:
    return f"{written(x)} {unit}".strip()


def instrument_facts(figures: Figures) -> Facts:
    maker = _("none stated")
    if figures.nonlinearity:
        is_half = figures.nonlinearity_is == "half_width"
        sense = _("a half-width") if is_half else _("a full width")
        maker = f"{_amount(figures.nonlinearity, figures.y_unit)}, {sense}"
    U = f"U = {_amount(figures.U_ref, figures.x_unit)}, k = {written(figures.k_ref)}"
    return Facts(
        [
            Fact(_("Resolution"), _amount(figures.resolution, figures.y_unit)),
            Fact(_("Nonlinearity and repeatability"), maker),
            Fact(_("Reference standard"), "; ".join(filter(None, [figures.standard, U]))),
        ]
    )


def _corrected_row(each: Corrected, has_one_unit: bool) -> Row:
    reading, budget = each.reading, each.budget
    cells = [Cell(reading.text) if reading.y is None else number_cell(reading.y)]
    if each.x is None or budget is None:
        return Row(cells, remark=each.problem)
    x = _to_match(each.x, budget.U)
    cells += [number_cell(Decimal(reading.p)), Cell(x.text, x.number, mark="*" * each.extrapolated)]
    if has_one_unit:
        cells.append(_to_match(each.x - float(reading.y or 0), budget.U))
    terms = (budget.u_curve, budget.u_reference, budget.u_nonlinearity, budget.u_resolution)
    cells += [_rounded(budget.U), number_cell(round_half_away(budget.k, 2))]
    cells += [_to_match(u, budget.u) for u in (*terms, budget.u)]
    return Row(cells, highlight=_("extrapolated") if each.extrapolated else "")


def corrections(caption: str, record: Record, found: Sequence[Corrected]) -> Table:
    figures, unit, group = record.figures, record.figures.x_unit, _("Standard uncertainty")
    columns = [_figures(_("Reading"), figures.y_unit), _figures("$p$"), _figures(_("Value"), unit)]
    columns += [_figures(_("Correction"), unit)] * figures.has_one_unit
    columns += [_figures("$U$", unit), _figures("$k$")]
    columns += [_figures(u, unit, group) for u in ("$u_curve$", "$u_ref$", "$u_non$", "$u_res$")]
    columns.append(_figures("$u_c$", unit, group))
    rows = [_corrected_row(each, figures.has_one_unit) for each in found]
    if any(each.reading.name for each in found):
        columns.insert(0, Column(_("Name")))
        rows = [
            Row([Cell(each.reading.name), *row.cells], row.remark, row.highlight)
            for each, row in zip(found, rows, strict=True)
        ]
    notes = [
        _(
            "The value is the corrected mean of $p$ readings. $u_c$ combines the curve with the "
            "reading's scatter ($u_curve$), the reference standard ($u_ref$), nonlinearity and "
            "repeatability ($u_non$) and resolution ($u_res$). $U$ = $k$·$u_c$ covers about 95 %%."
        )
    ]
    if any(each.extrapolated for each in found):
        notes.append(_("* Outside the calibrated range, where the equation may not hold."))
    if any(each.reading.u is not None for each in found):
        notes.append(_("Where a reading was given its own $u$, that takes its scatter's place."))
    if record.simplified:
        notes.append(_("$u_curve$ follows the simplified formula of Chen (2006)."))
    if record.includes_reference:
        notes.append(_("The reference standard's uncertainty is inside $u_curve$."))
    return Table(caption, columns, rows, [*map(rich, notes)], sheet=_("Corrections"))


def _overview(comparison: Comparison) -> Table:
    figures, is_weighted = comparison.record.figures, comparison.points.is_weighted
    columns = [Column(_("Equation")), Column(_("Verdict")), _figures("$s$"), Column(_("Unit"))]
    columns.append(_figures(_("Typical $u$($x$)"), figures.x_unit))
    columns.append(_figures("χ²" if is_weighted else _("Ratio to the recommended")))
    rows = []
    for fit in comparison.fits:
        cells = [Cell(fit.name), Cell(fit.verdict, style="" if fit.is_adequate else "alert")]
        if fit.curve:
            last = fit.curve.chi2 if is_weighted else comparison.inflation(fit)
            unit = figures.x_unit if fit.inverse else figures.y_unit
            cells += [_rounded(fit.curve.s, 4), Cell(unit), _rounded(fit.u, 3), _rounded(last, 3)]
        mark = _("recommended") if fit is comparison.recommended else ""
        rows.append(Row(cells, fit.problem, mark))
    note = _(
        "$x$ is the reference value and $y$ the reading. Classical equations give $y$ from $x$, "
        "and inverse ones $x$ from $y$. Typical $u$($x$) is for one reading, from the curve and "
        "the scatter alone. A test fails at $p$ < 0.05."
    )
    return Table(_("The equations compared"), columns, rows, [rich(note)], sheet=_("Comparison"))


def _coefficients(name: str, curve: Curve) -> Table:
    is_power = isinstance(curve.shape, PowerLaw)
    first = len(curve.coefficients) - curve.shape.size  # a constant held at zero is not shown
    names = {n: f"{'d' if is_power else 'c'}{n}" for n in range(first, len(curve.coefficients))}
    if isinstance(curve.shape, Sensor):
        names = dict(enumerate(curve.shape.names))
    printed, notes = printed_coefficients(curve), list[Text]()
    columns = [Column(_("Coefficient")), _figures(_("Value")), _figures("$u$")]
    rows = [
        [Cell(text), number_cell(printed[n]), _rounded(curve.u[n], 3)] for n, text in names.items()
    ]
    if len(names) <= 5:
        columns += [_figures(text, group=_("Covariance")) for text in names.values()]
        for row, n in zip(rows, names, strict=True):
            row += [_rounded(curve.covariance[n, m], 4) for m in names]
    else:
        notes.append(_("The covariance matrix is too wide to print. It is in the JSON file."))
    return Table(name, columns, [*map(Row, rows)], notes, sheet=name)


def _equation(comparison: Comparison, fit: Fit) -> Section:
    verdict = f"{fit.verdict.capitalize()}. {comparison.explanation(fit)}"
    if not fit.curve:
        return Section(fit.name, [Paragraph(verdict)])
    table = _coefficients(fit.name, fit.curve)
    chart = charts.curve_chart(comparison.record, fit.curve, fit.name)
    shown: list[Block] = [Pair(table, chart)] if fit.shape.size < 3 else [table, chart]
    return Section(fit.name, [Paragraph(f"{equation_of(fit.curve)}\n{verdict}"), *shown])


def _points(comparison: Comparison) -> list[Block]:
    record, figures = comparison.record, comparison.record.figures
    units = {"x": figures.x_unit, "y": figures.y_unit}
    stated = [n for n in UNCERTAINTIES if any(getattr(p, n) is not None for p in record.points)]
    columns = [_figures(_("Row"))]
    columns += [
        _figures(f"${n}$", units.get(n.removeprefix("u_"), "")) for n in ("x", "y", *stated)
    ]
    fit, residuals = comparison.chosen or comparison.recommended, []
    notes: list[Text] = []
    if fit and (curve := fit.curve):
        columns.append(_figures(_("Residual"), units["yx"[fit.inverse]]))
        scatter = max(curve.s or 0, 1e-12 * float(abs(curve.v).max()))
        residuals.append([_to_match(r, scatter) for r in curve.residuals])
        if curve.weighted_residuals is not None:
            columns.append(_figures(_("Weighted residual")))
            residuals.append([_to_match(r, 0.5) for r in curve.weighted_residuals])
        notes.append(_("Residuals from: %(name)s.") % {"name": fit.name})
    by_row = {row: [each[i] for each in residuals] for i, row in enumerate(record.rows_used)}
    rows = []
    for row, point in enumerate(record.points, 1):
        cells = [*map(_aligned, [Decimal(row), *(getattr(point, n) for n in ("x", "y", *stated))])]
        cells += by_row.get(row, [Cell()] * len(residuals))
        if len(by_row) < len(record.points):
            cells.append(Cell(point.left_out, style="alert"))
        rows.append(Row(cells))
    columns += [Column(_("Left out because"))] * (len(by_row) < len(record.points))
    blocks: list[Block] = [Table(_("Points"), columns, rows, notes, sheet=_("Points"))]
    for axis, shared, matrix in (
        ("x", record.shared_x, record.Ux),
        ("y", record.shared_y, record.Uy),
    ):
        if shared:
            message = _("All %(axis)s share a standard uncertainty of %(u)s.")
            notes.append(message % {"axis": axis, "u": _amount(shared, units[axis])})
        caption = _("Covariance matrix of %(axis)s") % {"axis": axis}
        if matrix and len(matrix) <= 8:
            heads = [_figures(_("Row")), *(_figures(str(n + 1)) for n in range(len(matrix)))]
            lines = [Row([*map(number_cell, [Decimal(n), *r])]) for n, r in enumerate(matrix, 1)]
            blocks.append(Table(caption, heads, lines, sheet=f"U{axis}"))
        elif matrix:
            notes.append(_("%(matrix)s: see the JSON file.") % {"matrix": caption})
    return blocks


def _document(
    saved: Calibration, comparison: Comparison, subtitle: str, sections: list[Section]
) -> Document:
    record, chosen = comparison.record, comparison.chosen
    in_use = chosen.name if chosen else _("none chosen yet")
    if chosen and chosen.curve:
        in_use += f"\n{equation_of(chosen.curve)}"
    count = _("%(used)d used, %(out)d left out")
    count %= {"used": len(record.rows_used), "out": len(record.points) - len(record.rows_used)}
    facts = [
        Fact(_("Instrument"), saved.instrument.title),
        Fact(_("Calibrated"), saved.date.isoformat()),
        *instrument_facts(record.figures).items,
        Fact(_("Points"), count),
        Fact(_("Recommended"), comparison.advice),
        Fact(_("Equation in use"), in_use),
    ]
    front: list[Block] = [Facts(facts)]
    if warnings := comparison.warnings:
        front.append(Note(_("Take care"), [*map(Paragraph, warnings)], warning=True))
    return Document(
        title=saved.title,
        subtitle=subtitle,
        issuer=saved.organisation.name,
        identifier=saved.instrument.title[:60],
        status=_("Edition %(number)d") % {"number": saved.edition + 1},
        issued_at=saved.saved_at,
        front=front,
        sections=numbered(sections),
    )


def calibration_document(saved: Calibration, comparison: Comparison) -> Document:
    record, compared = comparison.record, list[Block]([_overview(comparison)])
    for inverse in (False, True):
        if fits := [fit for fit in comparison.fits if fit.curve and fit.inverse == inverse]:
            compared.append(charts.residual_chart(record.figures, fits))
    table: list[Block] = []
    if curve := comparison.chosen and comparison.chosen.curve:
        table.append(corrections(_("Single readings"), record, correction_table(record, curve)))
    sections = [
        Section(_("Comparison"), compared),
        Section(_("Correction table"), table),
        Section(_("Equations"), [_equation(comparison, fit) for fit in comparison.fits]),
        Section(_("Points"), _points(comparison)),
    ]
    return _document(saved, comparison, _("Calibration record"), sections)


def readings_document(
    saved: Calibration, comparison: Comparison, found: Sequence[Corrected]
) -> Document:
    title = _("Corrected readings")
    table = corrections(title, comparison.record, found)
    return _document(saved, comparison, title, [Section(title, [table])])


def drift_blocks(drift: Drift, figures: Figures) -> list[Block]:
    notes: list[Block] = [*map(Paragraph, drift.notes)]
    if not drift.calibrations:
        return notes
    columns = [Column(_("Calibrated"))]
    for reading in drift.readings:
        group = _("Reading %(reading)s") % {"reading": _amount(reading, figures.y_unit)}
        columns += [_figures(n, figures.x_unit, group) for n in (_("Value"), "$u$", _("Change"))]
    rows = []
    for step in drift.calibrations:
        cells = [Cell(step.date.isoformat())]
        for value in step.values:
            scale = max(value.u, 1e-9 * abs(value.x))
            cells += [_to_match(each, scale) for each in (value.x, value.u, value.change)]
        rows.append(Row(cells))
    note = rich(_("$u$ is that of the curve alone. The change is since the first row."))
    table = Table(_("Corrected value of the same readings"), columns, rows, [note])
    return [charts.drift_chart(drift, figures), table, *notes]
