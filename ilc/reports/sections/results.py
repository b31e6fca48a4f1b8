"""The sections that hold the results. A large round leaves its long tables to the workbook."""

from collections import Counter, defaultdict
from decimal import Decimal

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
    joined,
    number_cell,
    rich,
)
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.format1.snapshot import Snapshot
from ilc.core.wording import SYMBOLS, grade_names, method_names
from ilc.evaluation import old_plots as plots
from ilc.evaluation.measurand_formatting import ShownMeasurand, result_cell
from ilc.evaluation.measurand_tables import absence, assigned_table, overview_table, results_table
from ilc.evaluation.sizes import MOST_IN_OVERVIEW, MOST_TABULATED
from ilc.reports.sections.limits import marked_down
from ilc.reports.sections.phrases import Measurands
from metrology.consensus.subset import SIGNIFICANCE

MOST_FULLY_PLOTTED = 30  # measurands; with more, each gets one plot


def assigned_values(measurands: Measurands) -> Section:
    return Section(_("Assigned values"), [assigned_table(measurands)] if measurands else [])


def _lead(shown: ShownMeasurand) -> Paragraph:
    evaluated, texts = shown.evaluated, list[Text]()
    if assigned := evaluated.assigned:
        how = method_names()[shown.case.inputs.rule.method]
        if assigned.results:
            results = ngettext("%(n)s result", "%(n)s results", assigned.results)
            how += ", " + results % {"n": assigned.results}
        value = shown.with_unit(assigned.value, 2 * assigned.u)
        text = _("Assigned value: %(value)s, with $k$\xa0=\xa02 (%(how)s).")
        texts.append(rich(text, value=value, how=how))
        if evaluated.sigma_pt:
            texts.append(rich(_("$σ_pt$ is %(sigma)s."), sigma=shown.with_unit(evaluated.sigma_pt)))
        elif evaluated.cause:
            texts.append(rich(_("There are no $z$ scores: %(cause)s."), cause=shown.cause))
        if (
            assigned.tau is None
            and assigned.p_value is not None
            and assigned.p_value < SIGNIFICANCE
        ):
            texts.append(_("The results do not agree within their uncertainties."))
    elif evaluated.scores:
        text = _("There is no assigned value, and so no score: %(cause)s.")
        texts.append(text % {"cause": shown.cause})
    n = Counter[str](score.verdict or "" for score in evaluated.scores)
    if grades := [f"{n[grade]}\xa0{name}" for grade, name in grade_names().items() if n[grade]]:
        words = {"score": SYMBOLS[evaluated.score], "counts": ", ".join(grades)}
        texts.append(_("Verdicts by %(score)s: %(counts)s.") % words)
    if codes := marked_down(shown):
        text = _(
            "These codes gave a limit that the assigned value does lie below, so their verdicts "
            "come from the rule for such results, and show no error of measurement: %(codes)s."
        )
        texts.append(text % {"codes": ", ".join(codes)})
    if not evaluated.scores:
        texts.append(_("No laboratory has a result for this measurand."))
    return Paragraph(joined(texts))


def _measurand(shown: ShownMeasurand, own_code: str, tabulated: bool, fully: bool) -> Section:
    blocks: list[Block] = [_lead(shown)]
    if shown.evaluated.scores:
        drawn = [plots.ordered_results, plots.score_bars, plots.kernel_density]
        blocks += filter(None, (draw(shown, own_code) for draw in drawn[: 3 if fully else 1]))
        table = results_table(shown, own_code)
        blocks.append(replace(table, in_print=tabulated))
        if table.notes and not tabulated:  # who was left out and why belongs in the report itself
            blocks.append(
                Paragraph(joined(str(note).removeprefix("†\xa0") for note in table.notes))
            )
    return Section(shown.name, blocks)


def verdicts_table(evaluation: Snapshot, own_code: str) -> Table:
    by_code: dict[str, Counter[str]] = defaultdict(Counter)
    for score in (score for each in evaluation.measurands for score in each.scores):
        by_code[score.code][score.verdict or ""] += 1
    names = {**grade_names(), "": _("no score")}
    for point in evaluation.points:
        names.pop("questionable", None)
        for scored in point.scores:
            by_code[scored.code][scored.verdict] += 1
        for unscored in point.unscored:
            by_code[unscored.code][""] += 1
    rows = []
    for laboratory in evaluation.inputs.laboratories:
        code, lit = laboratory.code, _("you") if laboratory.code == own_code else ""
        if laboratory.standing == "reported":
            cells = [number_cell(Decimal(by_code[code][grade])) for grade in names]
            rows.append(Row([Cell(code), *cells], highlight=lit, code=code))
        else:
            rows.append(Row([Cell(code)], absence(laboratory), lit, code=code))
    columns = [Column(name.capitalize(), numeric=True) for name in names.values()]
    return Table(_("Verdicts by code"), [Column(_("Code")), *columns], rows, sheet=_("Verdicts"))


def _overview(evaluation: Snapshot, measurands: Measurands, own_code: str) -> Section:
    table = overview_table(evaluation, measurands, own_code)
    if (cells := len(table.rows) * len(measurands)) <= MOST_IN_OVERVIEW:
        return Section(_("Overview"), [replace(table, dense=cells > MOST_TABULATED)])
    text = _(
        "A table of scores by code and measurand would have more than %(most)s cells, so it is in "
        "the report’s workbook. Each code’s verdicts are counted here."
    )
    blocks: list[Block] = [Paragraph(text % {"most": MOST_IN_OVERVIEW})]
    blocks += [replace(table, in_print=False), verdicts_table(evaluation, own_code)]
    return Section(_("Overview"), blocks)


def _as_reported(measurands: Measurands) -> list[Block]:
    """Tabulate the replicates and methods, which the evidence bundle holds too."""
    results = [(m, *pair) for m in measurands for pair in m.case.measured.items()]
    most = max(len(result.values) for _m, _code, result in results)
    with_method = any(result.method for _m, _code, result in results)
    if most == 1 and not with_method:
        return []
    columns = [Column(_("Code")), Column(_("Measurand")), Column(_("Unit"))]
    columns += [Column(_("Method"))] * with_method
    columns += [Column(_("Value %(n)d") % {"n": n + 1}, numeric=True) for n in range(most)]
    rows, blank = [], Cell()
    for shown, code, result in results:
        cells = [*map(Cell, (code, shown.name, shown.unit, *[result.method] * with_method))]
        cells += [result_cell(result)] if result.censored else map(number_cell, result.values)
        rows.append(Row(cells + [blank] * (len(columns) - len(cells))))
    caption = _("Values as the laboratories reported them")
    return [Table(caption, columns, rows, sheet=_("As reported"), in_print=False)]


def results(evaluation: Snapshot, measurands: Measurands, own_code: str) -> Section:
    if not (n := sum(len(each.evaluated.scores) for each in measurands)):
        return Section(_("Results"), [Paragraph(_("There are no results."))])
    tabulated, fully = n <= MOST_TABULATED, len(measurands) <= MOST_FULLY_PLOTTED
    texts = []
    if not tabulated:
        text = _(
            "This round has more than %(most)s results, so the table of each measurand’s results "
            "and scores is in the report’s workbook, which is part of the report."
        )
        texts.append(text % {"most": MOST_TABULATED})
    if not fully:
        text = _("With more than %(most)s measurands, each has one plot.")
        texts.append(text % {"most": MOST_FULLY_PLOTTED})
    blocks: list[Block] = [Paragraph(" ".join(texts))] if texts else []
    everyone = len(evaluation.inputs.laboratories)
    if len(measurands) > 1 or not tabulated or n < everyone:  # or else it would only repeat
        blocks.append(_overview(evaluation, measurands, own_code))
    blocks += [_measurand(each, own_code, tabulated, fully) for each in measurands]
    return Section(_("Results"), blocks + _as_reported(measurands))


def youden_plots(measurands: Measurands, own_code: str) -> Section:
    pairs = plots.pairs(measurands)
    drawn = (plots.youden(first, second, own_code) for first, second in pairs[:MOST_FULLY_PLOTTED])
    figures: list[Block] = [figure for figure in drawn if figure]
    text = _(
        "A Youden plot sets each laboratory’s result for one item against its result for another. "
        "A point far out along the rising diagonal suggests a bias that affects both. A point far "
        "from that diagonal suggests poor repeatability, or that the items were mixed up."
    )
    if len(pairs) > MOST_FULLY_PLOTTED:
        words = {"most": MOST_FULLY_PLOTTED, "all": len(pairs)}
        text += " " + _("The first %(most)s of %(all)s pairs are shown.") % words
    return Section(_("Paired items"), [Paragraph(text), *figures] if figures else [])
