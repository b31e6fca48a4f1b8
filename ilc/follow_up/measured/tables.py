"""A laboratory's scores over several reports, for its record and its corrective-action note."""

from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table, number_cell, rich
from ilc.core.wording import SYMBOLS, grade_names, method_names
from ilc.evaluation.measurand_formatting import result_cell
from ilc.evaluation.measurand_tables import score_cell
from ilc.follow_up.measured.own import OwnResult
from metrology.scores import as_printed


def _verdict_columns() -> list[Column]:
    return [Column(_("By")), Column(_("Score"), numeric=True), Column(_("Verdict"))]


def _verdict_cells(each: OwnResult) -> list[Cell]:
    by = Cell(SYMBOLS[each.shown.evaluated.score])
    if each.is_contradicted and not each.score.verdict:
        is_below = each.measured.censored == "<"
        finding = _("false negative") if is_below else _("limit contradicted")
        return [by, Cell(), Cell(finding, style="alert")]
    if not each.score.verdict:
        return [by, Cell(), score_cell(each.score)]
    score = score_cell(each.score)
    return [by, score, Cell(grade_names()[each.score.verdict], style=score.style)]


def brief_table(caption: str, groups: Iterable[tuple[str, Sequence[OwnResult]]]) -> Table:
    rows = [
        Row([Cell(each.shown.name), *_verdict_cells(each)], group=heading)
        for heading, results in groups
        for each in results
    ]
    return Table(caption, [Column(_("Measurand")), *_verdict_columns()], rows)


def _figures(each: OwnResult) -> list[Cell]:
    (shown, score), measured = each, each.measured
    assigned = shown.evaluated.assigned
    figures: list[float | None] = [assigned.value, 2 * assigned.u] if assigned else [None, None]
    scores = [score.percent, score.z, score.z_prime, score.zeta, score.En]
    return [
        result_cell(measured),
        number_cell(measured.U),
        number_cell(measured.U and measured.k),
        *map(shown.cell, [*figures, shown.evaluated.sigma_pt, score.deviation, score.U_deviation]),
        *(number_cell(None if x is None else as_printed(x)) for x in scores),
    ]


def flat_table(
    headings: list[str], rounds: Iterable[tuple[list[str], Sequence[OwnResult]]]
) -> Table:
    """One row for each score, after the words that name its round under `headings`."""
    figures = [_("Result\xa0$x$"), "$U$", "$k$", "$x_pt$", "$U$($x_pt$)", "$σ_pt$", "$d$"]
    figures += ["$U$($d$)", "$D$ (%%)", "$z$", "$z$′", "$ζ$", "$E_n$"]
    columns = [*map(Column, [*headings, _("Quantity"), _("Measurand")]), *_verdict_columns()]
    columns += [Column(_("Unit")), *(Column(rich(text), numeric=True) for text in figures)]
    rows = [
        Row(
            [
                *map(Cell, [*about, each.quantity, each.shown.name]),
                *_verdict_cells(each),
                Cell(each.shown.unit),
                *_figures(each),
                Cell(method_names()[each.shown.case.inputs.rule.method]),
            ]
        )
        for about, results in rounds
        for each in results
    ]
    columns.append(Column(_("Assigned value from")))
    return Table(_("Every score of a measurand"), columns, rows, sheet=_("Measurands"))
