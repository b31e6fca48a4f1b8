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
from ilc.core.snapshot import AssignedValue
from ilc.core.wording import capitalised, part_names
from ilc.evaluation import plots
from ilc.evaluation.formatting import ShownMeasurand, is_veiled
from ilc.evaluation.plots.marks import named
from ilc.reports.sections.listing import Line, abridged, code_row, figure, fixed
from metrology.consensus.subset import SIGNIFICANCE
from metrology.proficiency import Result, between
from metrology.scores import as_printed, verdict_of

# The pairs of so many laboratories fit across A4, and of so many are put in the workbook.
MOST_PRINTED, MOST_PAIRED = 10, 30
MOST_MEASURANDS = 20  # that each get a plot and a printed table of pairs


def section(measurands: Collection[ShownMeasurand], own_code: str = "") -> Section:
    title, found = _("Degrees of equivalence"), [shown for shown in measurands if _applies(shown)]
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
    if len(found) <= MOST_MEASURANDS:
        blocks += filter(None, (plots.equivalence(shown, own_code) for shown in found))
    else:
        text = _("With more than %(n)d %(measurands)s, they are not plotted one by one.")
        blocks.append(Paragraph(text % {"n": MOST_MEASURANDS, **found[0].terms._asdict()}))
    return Section(title, [*blocks, *_degrees(found, own_code), *_pairwise(found, own_code)])


def _applies(shown: ShownMeasurand) -> bool:
    is_wanted = shown.case.method.is_weighted or shown.evaluated.score == "equivalence"
    has_degrees = any(score.U_deviation for score in shown.evaluated.scores)
    return is_wanted and has_degrees and not is_veiled(shown.snapshot)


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


def _judged(shown: ShownMeasurand, d: float, U: float, places: int) -> tuple[list[Cell], float]:
    """Give the cells of d, U(d) and their ratio, and the ratio's size if it fails."""
    ratio = number_cell(as_printed(d / U))
    fails = verdict_of(d / U, shown.case.scheme.strict) != "satisfactory"
    ratio = replace(ratio, style="alert", mark="*") if fails else ratio
    return [shown.cell(d, places), shown.cell(U, places), ratio], abs(d / U) * fails


def _degree_columns(unit: str = "") -> list[Column]:
    return [figure("$d$", unit), figure("$U$($d$)", unit), figure("$d$/$U$($d$)")]


def _lines(shown: ShownMeasurand, own_code: str, with_k: bool) -> Iterator[Line]:
    places, parts = shown.degree_places, part_names()
    for score in shown.evaluated.scores:
        result, excess = shown.results[score.code], 0.0
        cells = [shown.result_cell(result), shown.reported_cell(result.U)]
        cells += [number_cell(result.k if result.U else None)] * with_k
        if score.deviation is not None and score.U_deviation:
            degree, excess = _judged(shown, score.deviation, score.U_deviation, places)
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
    columns += [figure("$k$")] * with_k + _degree_columns()
    if any(line.row.cells[-1].text for line in lines):
        columns.append(Column(_("Note")))
    else:
        lines = [Line(replace(row, cells=row.cells[:-1]), excess) for row, excess in lines]
    notes: list[Text] = [_("*\xa0Not equivalent.")] * any(line.excess for line in lines)
    table = Table(_("Degrees of equivalence"), columns, [], notes, _("Equivalence"))
    return abridged(table, lines, _("not equivalent"))


def comparable(shown: ShownMeasurand) -> dict[str, Result]:
    """Give the results that have degrees of equivalence with each other, by code."""
    return {
        code: each.as_result()
        for code, each in shown.results.items()
        if each.U and each.is_scored and not (each.censored or shown.case.inputs.withdrawn)
    }


def _tau(shown: ShownMeasurand) -> float | None:
    return shown.evaluated.assigned.tau if shown.evaluated.assigned else None


def _pair_notes(shown: ShownMeasurand, results: Collection[str], rows: list[Row]) -> list[Text]:
    is_marked = any(cell.mark for row in rows for cell in row.cells)
    notes: list[Text] = [_("*\xa0The two are not equivalent.")] * is_marked
    if _tau(shown):
        notes.append(rich(_("The uncertainty takes in $τ$ for each of the two.")))
    if len(results) < len(shown.scores):
        notes.append(
            _("Results that are censored, not scored or without an uncertainty have no pairs.")
        )
    return notes


def _matrix(shown: ShownMeasurand, results: dict[str, Result], own_code: str) -> Table:
    rows, places, tau = [], shown.pair_places, _tau(shown)
    for code, result in results.items():
        differences, uncertainties = [Cell(code), Cell("d")], [Cell(), Cell("U")]
        for other, against in results.items():
            d = U = Cell()
            if other != code and (pair := between(result, against, tau)):
                (d, U, ratio), _excess = _judged(shown, *pair, places)
                d = replace(d, style=ratio.style, mark=ratio.mark)
            differences.append(d)
            uncertainties.append(replace(U, style="quiet"))
        you = _("you") * (code == own_code)
        rows += [Row(differences, highlight=you, tied=True, code=code), Row(uncertainties)]
    columns = [Column(_("Code")), Column("", shown.unit)]
    columns += [Column(code, numeric=True) for code in results]
    names = {"measurand": shown.name}
    caption = _("Degrees of equivalence between codes: %(measurand)s") % names
    return Table(
        caption, columns, rows, _pair_notes(shown, results, rows), _("Pairs, %(measurand)s") % names
    )


def _pairwise(found: Sequence[ShownMeasurand], own_code: str) -> list[Block]:
    every = [(shown, results) for shown in found if len(results := comparable(shown)) > 1]
    if not every:
        return []
    most_printed = MOST_PRINTED if len(every) <= MOST_MEASURANDS else 0
    tables = [
        replace(_matrix(shown, results, own_code), in_print=len(results) <= most_printed)
        for shown, results in every
        if len(results) <= MOST_PAIRED
    ]
    text = _(
        "Between two laboratories, $d$ is one’s result less the other’s (the row’s less the "
        "column’s), and $U$ is its uncertainty at $k$\xa0=\xa02, taking the two as independent."
    )
    limits = _(
        "Tables of all pairs are printed for up to %(printed)d laboratories and %(most)d "
        "%(measurands)s, and are in the workbook for up to %(paired)d laboratories."
    ) % {
        "printed": MOST_PRINTED,
        "most": MOST_MEASURANDS,
        "paired": MOST_PAIRED,
        **found[0].terms._asdict(),
    }
    blocks: list[Block] = [Paragraph(rich(text))] if tables else []
    if sum(table.in_print for table in tables) < len(every):
        blocks.append(Paragraph(limits))
    return [*blocks, *tables]


def own_pairs_table(shown: ShownMeasurand, code: str) -> Table | None:
    """Compare one code with each of the others, where the report has degrees of equivalence."""
    results = comparable(shown) if _applies(shown) else {}
    if code not in results or len(results) < 2:
        return None
    places, tau = shown.pair_places, _tau(shown)
    rows = [
        Row([Cell(other), *_judged(shown, *pair, places)[0]])
        for other, against in results.items()
        if other != code and (pair := between(results[code], against, tau))
    ]
    names = {"code": code, "measurand": shown.name}
    key = rich(
        _("$d$ is code %(code)s’s result less the other’s, with $U$($d$) at $k$\xa0=\xa02."),
        **names,
    )
    return Table(
        _("Code %(code)s against each other code: %(measurand)s") % names,
        [Column(_("Other code")), *_degree_columns(shown.unit)],
        rows,
        [key, *_pair_notes(shown, results, rows)],
        _("Pairs, %(measurand)s") % names,
    )
