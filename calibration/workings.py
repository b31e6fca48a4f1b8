"""The part of a record that shows how its equation was fitted and chosen."""

from decimal import Decimal

from django.utils.translation import gettext as _

from calibration import charts
from calibration.cells import aligned, amount, figures_column, rounded, to_match
from calibration.comparison import Comparison, Fit
from calibration.formulas import coefficient_names, equation_of, printed_coefficients
from calibration.noise import without_noise
from calibration.record import UNCERTAINTIES
from documents.blocks import (
    Block,
    Cell,
    Column,
    Pair,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
    number_cell,
    rich,
)
from metrology.curves import Curve


def overview(comparison: Comparison) -> Table:
    figures, is_weighted = comparison.record.figures, comparison.points.is_weighted
    columns = [
        Column(_("Equation")),
        Column(_("Verdict")),
        figures_column("$s$"),
        Column(_("Unit")),
    ]
    columns.append(figures_column(_("Typical $u$($x$)"), figures.x_unit))
    columns.append(figures_column("χ²" if is_weighted else _("Ratio to the recommended")))
    rows = []
    for fit in comparison.fits:
        cells = [Cell(fit.name), Cell(fit.verdict, style="" if fit.is_adequate else "alert")]
        if fit.curve:
            curve = without_noise(fit.curve)
            u = fit.u if is_weighted or curve.s or fit.u is None else 0.0
            last = curve.chi2 if is_weighted else comparison.inflation(fit)
            unit = figures.x_unit if fit.inverse else figures.y_unit
            cells += [rounded(curve.s, 4), Cell(unit), rounded(u, 3), rounded(last, 3)]
        mark = _("recommended") if fit is comparison.recommended else ""
        rows.append(Row(cells, fit.problem, mark))
    note = _(
        "$x$ is the reference value and $y$ the reading. Classical equations give $y$ from $x$, "
        "and inverse ones $x$ from $y$. Typical $u$($x$) is for one reading, from the curve and "
        "the scatter alone. A test fails at $p$ < 0.05."
    )
    return Table(_("The equations compared"), columns, rows, [rich(note)], sheet=_("Comparison"))


def _coefficients(name: str, curve: Curve) -> Table:
    first = len(curve.coefficients) - curve.shape.size  # a constant held at zero is not shown
    names = dict(list(enumerate(coefficient_names(curve)))[first:])
    printed, notes = printed_coefficients(curve), list[Text]()
    columns = [Column(_("Coefficient")), figures_column(_("Value")), figures_column("$u$")]
    rows = [
        [Cell(text), number_cell(printed[n]), rounded(curve.u[n], 3)] for n, text in names.items()
    ]
    if len(names) <= 5:
        columns += [figures_column(text, group=_("Covariance")) for text in names.values()]
        for row, n in zip(rows, names, strict=True):
            row += [rounded(curve.covariance[n, m], 4) for m in names]
    else:
        notes.append(_("The covariance matrix is too wide to print. It is in the JSON file."))
    return Table(name, columns, [*map(Row, rows)], notes, sheet=name)


def equation_section(comparison: Comparison, fit: Fit) -> Section:
    verdict = f"{fit.verdict.capitalize()}. {comparison.explanation(fit)}"
    if not fit.curve:
        return Section(fit.name, [Paragraph(verdict)])
    table = _coefficients(fit.name, without_noise(fit.curve))
    chart = charts.curve_chart(comparison.record, fit.curve, fit.name)
    shown: list[Block] = [Pair(table, chart)] if fit.shape.size < 3 else [table, chart]
    return Section(fit.name, [Paragraph(f"{equation_of(fit.curve)}\n{verdict}"), *shown])


def points_blocks(comparison: Comparison) -> list[Block]:
    record, figures = comparison.record, comparison.record.figures
    units = {"x": figures.x_unit, "y": figures.y_unit}
    stated = [n for n in UNCERTAINTIES if any(getattr(p, n) is not None for p in record.points)]
    columns = [figures_column(_("Row"))]
    columns += [
        figures_column(f"${n}$", units.get(n.removeprefix("u_"), "")) for n in ("x", "y", *stated)
    ]
    fit, residuals = comparison.chosen or comparison.recommended, []
    notes: list[Text] = []
    if fit and fit.curve:
        curve = without_noise(fit.curve)
        columns.append(figures_column(_("Residual"), units["yx"[fit.inverse]]))
        scatter, scale = curve.s or 0, float(abs(curve.v).max())
        residuals.append([to_match(r, scatter, scale) for r in curve.residuals])
        if curve.weighted_residuals is not None:
            columns.append(figures_column(_("Weighted residual")))
            residuals.append([to_match(r, 0.5) for r in curve.weighted_residuals])
        notes.append(_("Residuals from: %(name)s.") % {"name": fit.name})
    by_row = {row: [each[i] for each in residuals] for i, row in enumerate(record.rows_used)}
    rows = []
    for row, point in enumerate(record.points, 1):
        cells = [*map(aligned, [Decimal(row), *(getattr(point, n) for n in ("x", "y", *stated))])]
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
            notes.append(message % {"axis": axis, "u": amount(shared, units[axis])})
        caption = _("Covariance matrix of %(axis)s") % {"axis": axis}
        if matrix and len(matrix) <= 8:
            heads = [
                figures_column(_("Row")),
                *(figures_column(str(n + 1)) for n in range(len(matrix))),
            ]
            lines = [Row([*map(number_cell, [Decimal(n), *r])]) for n, r in enumerate(matrix, 1)]
            blocks.append(Table(caption, heads, lines, sheet=f"U{axis}"))
        elif matrix:
            notes.append(_("%(matrix)s: see the JSON file.") % {"matrix": caption})
    return blocks
