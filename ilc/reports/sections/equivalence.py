"""The report's section on degrees of equivalence, with the assigned value and between codes."""

from collections.abc import Collection, Iterator, Sequence

from msgspec.structs import replace

from documents.blocks import (
    Block,
    Cell,
    Column,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
    number_cell,
    rich,
)
from documents.i18n import gettext as _
from ilc.core.disclosure import is_named, is_veiled, shows_degrees
from ilc.core.snapshot import AssignedValue
from ilc.core.wording import capitalised, part_names
from ilc.evaluation import plots
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.pairs import degree_columns, has_degrees, judged, matrices, paired
from ilc.evaluation.plots.marks import named
from ilc.reports.sections.listing import Line, abridged, code_row, figure, fixed
from metrology.consensus.subset import SIGNIFICANCE

MOST_PRINTED = 12  # laboratories whose pairs fit across A4
MOST_MEASURANDS = 20  # that each get a plot and a printed table of pairs


def section(measurands: Collection[ShownMeasurand], own_code: str = "") -> Section:
    title, found = _("Degrees of equivalence"), _applying(measurands)
    if not found:
        return Section(title, [])
    text = _(
        "A result’s degree of equivalence is its deviation $d$ from the {reference}, with the "
        "expanded uncertainty $U$($d$) at $k$\xa0=\xa02. It is equivalent when that interval "
        "takes in zero, as judged by $d$/$U$($d$) to two decimals. Where a result is part of a "
        "mean or a weighted {reference}, $U$($d$) allows for that."
    ).format(**found[0].terms._asdict())
    if any(shown.evaluated.score not in ("equivalence", "En") for shown in found):
        text += " " + _("This is for information: the verdicts rest on another score.")
    blocks: list[Block] = [Paragraph(rich(text)), *_consistency(found)]
    snapshot = found[0].snapshot
    # With loops or repeats, each measurand's own section has the graph and the table.
    if not snapshot.has_loops_or_repeats:
        is_opening = is_named(snapshot) and len(found) <= MOST_MEASURANDS
        blocks += [*([] if is_opening else graphs(found, own_code)), *_degrees(found, own_code)]
    return Section(title, [*blocks, *_pairwise(found, own_code)])


def _applying(measurands: Collection[ShownMeasurand]) -> list[ShownMeasurand]:
    return [each for each in measurands if has_degrees(each) and shows_degrees(each.snapshot)]


def graphs(measurands: Collection[ShownMeasurand], own_code: str) -> list[Block]:
    found = _applying(measurands)
    if len(found) <= MOST_MEASURANDS:
        return [*filter(None, (plots.equivalence(shown, own_code) for shown in found))]
    text = _("With more than %(n)d %(measurands)s, they are not plotted one by one.")
    return [Paragraph(text % {"n": MOST_MEASURANDS, **found[0].terms._asdict()})]


def opening_graphs(measurands: Collection[ShownMeasurand], own_code: str) -> list[Block]:
    """Give the graphs that a named report opens with, unless they are too many for that."""
    found = _applying(measurands)
    is_named_and_few = found and is_named(found[0].snapshot) and len(found) <= MOST_MEASURANDS
    return graphs(found, own_code) if is_named_and_few else []


def _p_value(p: float | None) -> Cell:
    cell = Cell("<0.001") if p is not None and p < 0.001 else fixed(p, 3)
    return replace(cell, style="alert", mark="*") if p is not None and p < SIGNIFICANCE else cell


def _subset_notes(shown: ShownMeasurand, assigned: AssignedValue) -> Iterator[str]:
    outside = [score.code for score in shown.evaluated.scores if score.part == "inconsistent"]
    names = {"measurand": shown.name, "codes": named(outside)}
    if outside:
        yield (
            _("%(measurand)s: the largest consistent subset omits these codes: %(codes)s.") % names
        )
    if assigned.ties:
        # Only where a tie differs, which stays short however many both subsets omit.
        swaps = [
            _("%(these)s in place of %(those)s")
            % {
                "these": named([code for code in tie if code not in outside]),
                "those": named([code for code in outside if code not in tie]),
            }
            for tie in assigned.ties
        ]
        text = _("Others as large, with no lower χ², omit: %(ties)s.")
        yield text % {"ties": "; ".join(swaps)}
    if assigned.more_ties:
        yield _("There are more such ties.")


def _consistency(found: Sequence[ShownMeasurand]) -> list[Block]:
    rows, notes = [], []
    for shown in found:
        if (assigned := shown.evaluated.assigned) and assigned.chi2 is not None:
            cells = [Cell(shown.name), fixed(assigned.results, 0), fixed(assigned.chi2, 2)]
            cells += [_p_value(assigned.p_value), fixed(assigned.birge_ratio, 2)]
            tau = [shown.cell(assigned.tau), Cell("" if assigned.tau is None else shown.unit)]
            rows.append(Row([*cells, *tau]))
            notes += [" ".join(_subset_notes(shown, assigned))]
    if not rows:
        return []
    text = _(
        "χ² tests whether the results in the {reference} agree within their uncertainties, "
        "with one degree of freedom fewer than there are results. A p-value below 0.05 (*), or a "
        "Birge ratio well above 1, says that they scatter more than those explain."
    ).format(**found[0].terms._asdict())
    columns = [
        Column(capitalised(found[0].terms.measurand)),
        *map(figure, [_("Results"), "χ²", _("p-value")]),
    ]
    columns.append(figure(_("Birge ratio")))
    if any(row.cells[5].text for row in rows):
        text += " " + _("$τ$ is that further scatter, added in quadrature to each $u$.")
        columns += [figure("$τ$"), Column(_("Unit"))]
    rows = [Row(row.cells[: len(columns)]) for row in rows]
    table = Table(_("Consistency"), columns, rows, [*filter(None, notes)], _("Consistency"))
    return [Paragraph(rich(text)), table]


def _lines(shown: ShownMeasurand, own_code: str, with_k: bool) -> Iterator[Line]:
    places, parts = shown.degree_places, part_names()
    for score in shown.evaluated.scores:
        result, excess = shown.results[score.code], 0.0
        cells = [shown.result_cell(result), shown.reported_cell(result.U)]
        cells += [number_cell(result.k if result.U else None)] * with_k
        if score.deviation is not None and score.U_deviation:
            degree, excess = judged(shown, score.deviation, score.U_deviation, places)
            cells += [*degree, Cell(parts.get(score.part, ""))]
        else:
            cause = _("this result alone makes the %(reference)s") % shown.terms._asdict()
            cause = cause if result.U else _("no uncertainty was reported")
            cause = parts.get(score.part, "") if score.deviation is None else cause
            cells += [
                shown.cell(score.deviation, places),
                Cell(),
                Cell(),
                Cell(cause, style="quiet"),
            ]
        yield Line(code_row(shown, score.code, own_code, cells), excess)


def _degrees(found: Sequence[ShownMeasurand], own_code: str) -> list[Block]:
    with_k = any(shown.has_other_k for shown in found)
    lines = [line for shown in found for line in _lines(shown, own_code, with_k)]
    columns = [Column(_("Code")), figure(_("Result\xa0$x$")), figure("$U$")]
    columns += [figure("$k$")] * with_k + degree_columns()
    if any(line.row.cells[-1].text for line in lines):
        columns.append(Column(_("Note")))
    else:
        lines = [Line(replace(row, cells=row.cells[:-1]), excess) for row, excess in lines]
    notes: list[Text] = [_("*\xa0Not equivalent.")] * any(line.excess for line in lines)
    table = Table(_("Degrees of equivalence"), columns, [], notes, _("Equivalence"))
    return abridged(table, lines, _("not equivalent"))


def _pairwise(found: Sequence[ShownMeasurand], own_code: str) -> list[Block]:
    every = [] if is_veiled(found[0].snapshot) else paired(found)
    most_printed = MOST_PRINTED if len(every) <= MOST_MEASURANDS else 0
    tables = [
        replace(table, in_print=len(table.rows) <= 2 * most_printed)
        for table in matrices(every, own_code).values()
    ]
    text = _(
        "Between two laboratories, $d$ is one’s result less the other’s (the row’s less the "
        "column’s), and $U$ is its uncertainty at $k$\xa0=\xa02, taking the two as independent."
    )
    if any(shown.evaluated.fit for shown in every):
        text = _(
            "Between two laboratories, $d$ is one’s degree of equivalence less the other’s (the "
            "row’s less the column’s). Its $U$, at $k$\xa0=\xa02, allows for their common fit."
        )
    blocks: list[Block] = [Paragraph(rich(text))] if tables else []
    if len(tables) < len(every):
        blocks.append(Paragraph(_("There are too many pairs to tabulate. The API gives each one.")))
    if not all(table.in_print for table in tables):
        blocks.append(Paragraph(_("Tables of pairs that are not printed are in the workbook.")))
    return [*blocks, *tables]
