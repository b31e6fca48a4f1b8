"""The result to report, and the other methods beside it."""

from budgets.ewv.day import Day, method_names
from budgets.ewv.reported import reported, rounded
from budgets.ewv.results import Result, Results, Sample, compared
from documents.blocks import Block, Cell, Column, Row, Table, fixed, number_cell, rich
from documents.i18n import gettext as _
from metrology.rounding import places_for

CONTENT = "g/100 g"


def digits(x: float | None, count: int = 2) -> Cell:
    return fixed(x, places_for(x, count) if x else 0)


def _pair(result: Result | None) -> list[Cell]:
    value, U = rounded(result)
    return [number_cell(value), number_cell(U) if U else Cell("–", style="quiet")]


def _flag(sample: Sample) -> str:
    return _("extrapolated") if sample.is_extrapolated else ""


def to_report(day: Day, results: Results) -> list[Block]:
    found, method = reported(day, results), day.settings.reported
    columns = [Column(_("Sample")), Column(rich("$n$"), numeric=True)]
    columns += [Column(name, "%", True) for name in (_("Water content"), rich("$U$"))]
    has_obstacle = any(each.obstacle for each in found)
    rows = [
        Row(
            [Cell(each.sample.name), fixed(each.n, 0), *_pair(each.sample.by(method))]
            + [Cell(each.obstacle, style="alert")] * has_obstacle,
            highlight="" if method == "single" else _flag(each.sample),
        )
        for each in found
    ]
    columns += [Column(_("Remark"))] * has_obstacle
    caption = _("To report. %(method)s.") % {"method": method_names()[method]}
    note = rich(_("1 %% is 1 g/100 g. A result is the mean of $n$ replicates. $U$ has $k$ = 2."))
    return [Table(caption, columns, rows, [note], _("Results"))] if rows else []


def _count(sample: Sample) -> Cell:
    singles, runs = sample.count("single"), len(sample.runs)
    if sample.single and sample.multiple and singles != runs:
        return Cell(_("%(one)d and %(other)d") % {"one": singles, "other": runs})
    return fixed(singles if sample.single else runs, 0)


def _with_budgets(samples: list[Sample]) -> Table:
    single, multiple, kragten = _("Single point"), _("Multiple point"), rich(_("$U$, Kragten"))
    columns = [Column(_("Sample")), Column(rich("$n$"), numeric=True)]
    columns += [Column(name, CONTENT, True, single) for name in (_("Content"), kragten)]
    names = (_("Content"), kragten, rich(_("$U$, regression")))
    columns += [Column(name, CONTENT, True, multiple) for name in names]
    columns += [Column(rich("$E_n$"), numeric=True), Column(rich("$ζ$"), numeric=True)]
    rows = []
    for each in samples:
        score = compared(each.single, each.multiple)
        scores = [fixed(x, 2) for x in (score.En, score.zeta)] if score else [Cell(), Cell()]
        line = each.multiple if each.multiple and each.multiple.U else each.regression
        cells = [Cell(each.name), _count(each), *_pair(each.single), _pair(line)[0]]
        cells += [_pair(each.multiple)[1], _pair(each.regression)[1], *scores]
        rows.append(Row(cells, highlight=_flag(each)))
    note = _(
        "$U$ has $k$ = 2. $E_n$ is the multiple-point content less the single-point one, over "
        "their combined $U$ by Kragten; $ζ$ takes standard uncertainties. Both come from the same "
        "runs and are not independent, so a small score does not prove either right."
    )
    caption = _("The two calibrations and the two estimates of uncertainty.")
    return Table(caption, columns, rows, [rich(note)], _("Calibrations"))


def _without_budgets(samples: list[Sample]) -> Table:
    """Without a Kragten budget there is one U, and nothing to compare it with."""
    columns = [Column(_("Sample")), Column(rich("$n$"), numeric=True)]
    names = (_("Single point"), _("Multiple point"), rich("$U$"))
    columns += [Column(name, CONTENT, True) for name in names]
    rows = [
        Row(
            [Cell(each.name), _count(each), _pair(each.single)[0], *_pair(each.regression)],
            highlight=_flag(each),
        )
        for each in samples
    ]
    note = _(
        "$U$ is that of the multiple-point content, by regression, with $k$ = 2. A single-point "
        "content gets its $U$ from the Kragten budget."
    )
    caption = _("Water content by the two calibrations.")
    return Table(caption, columns, rows, [rich(note)], _("Calibrations"))


def methods_compared(samples: list[Sample]) -> list[Block]:
    if any(result and result.U for each in samples for result in (each.single, each.multiple)):
        return [_with_budgets(samples)]
    return [_without_budgets(samples)] if samples else []
