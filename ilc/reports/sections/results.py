"""The sections that hold the results. A large round leaves its long tables to the workbook."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import get_args

from msgspec.structs import replace

from documents.blocks import (
    Block,
    Cell,
    Column,
    Figure,
    Pair,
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
from ilc.core.disclosure import is_named
from ilc.core.snapshot import Snapshot
from ilc.core.wording import SYMBOLS, capitalised, grade_names
from ilc.evaluation import plots
from ilc.evaluation.caveats import is_inconsistent
from ilc.evaluation.formatting import (
    NEED_U,
    Measurands,
    ShownMeasurand,
    absence,
    is_veiled,
    own_row,
)
from ilc.evaluation.measurement_table import measurement_table
from ilc.evaluation.pairs import has_degrees
from ilc.evaluation.reference_tables import withdrawal
from ilc.evaluation.sizes import MOST_IN_OVERVIEW, MOST_TABULATED, is_large
from ilc.evaluation.tables import overview_table, results_table
from ilc.evaluation.terms import Terms, terms_of
from ilc.reports.sections.equivalence import MOST_MEASURANDS
from ilc.reports.sections.limits import marked_down
from ilc.reports.sections.phrases import notation_of
from metrology.scores import Grade

MOST_FULLY_PLOTTED = 30  # measurands; with more, each gets one plot


def _on_reference(shown: ShownMeasurand) -> Iterator[Text]:
    evaluated, notation = shown.evaluated, notation_of(shown.snapshot.inputs.plan)
    words = {"name": capitalised(shown.terms.reference), "value": shown.reference_in_words}
    if why := withdrawal(shown):
        yield why if why.endswith((".", "!", "?")) else f"{why}."
    elif not evaluated.has_reference and evaluated.provisional:
        yield notation.text(_("This {measurand} has no {reference} yet."))
    elif not evaluated.has_reference and evaluated.scores:
        text = _("There is no {reference}, and so no score: %(cause)s.")
        yield notation.text(text, cause=shown.cause)
    elif (assigned := evaluated.assigned) and not evaluated.intervals:
        how = shown.case.method.name()
        if n := assigned.results:
            how += ", " + ngettext("%(n)s result", "%(n)s results", n) % {"n": n}
        yield rich(_("%(name)s: %(value)s, with $k$\xa0=\xa02 (%(how)s)."), how=how, **words)
        if is_inconsistent(shown):
            yield _("The results do not agree within their uncertainties.")
    elif evaluated.trend:
        yield notation.text(_("Each result has the {reference} of its date (calibration history)."))
    elif evaluated.fit:
        text = _("Each result has the {reference} of its specimen and date (%(how)s).")
        if not evaluated.fit.start:
            text = _("Each result has the {reference} of its specimen (%(how)s).")
        yield notation.text(text, how=shown.case.method.name())
        if is_inconsistent(shown):
            yield _("The results do not agree within their uncertainties.")
    elif assigned and not shown.snapshot.date_dependent:
        text = (
            _("Provisional {reference}: %(value)s.")
            if evaluated.provisional
            else "%(name)s: %(value)s."
        )
        yield notation.text(text, **words)
    if evaluated.sigma_pt:
        yield rich(_("$σ_pt$ is %(sigma)s."), sigma=shown.with_unit(evaluated.sigma_pt))
    elif evaluated.has_reference and evaluated.problem:
        yield rich(_("There are no $z$ scores: %(cause)s."), cause=shown.cause)


def _on_verdicts(shown: ShownMeasurand) -> Iterator[Text]:
    evaluated = shown.evaluated
    n = Counter(score.verdict for score in evaluated.scores if score.verdict)
    if n and evaluated.score == "En":
        yield _("Satisfactory: %(passed)s of %(all)s.") % {
            "passed": n["satisfactory"],
            "all": n.total(),
        }
    elif n:
        names = grade_names()
        grades = [f"{n[grade]}\xa0{names[grade]}" for grade in get_args(Grade) if n[grade]]
        words = {"score": SYMBOLS[evaluated.score], "counts": ", ".join(grades)}
        yield _("Verdicts by %(score)s: %(counts)s.") % words
    if not is_veiled(shown.snapshot) and (codes := marked_down(shown)):
        text = _(
            "These codes gave a limit that the %(reference)s does lie below, so their verdicts "
            "come from the rule for such results, and show no error of measurement: %(codes)s."
        )
        yield text % {"codes": ", ".join(codes), **shown.terms._asdict()}
    if not evaluated.scores:
        yield _("No laboratory has a result at this %(measurand)s.") % shown.terms._asdict()


def _further_plots(shown: ShownMeasurand) -> list[Callable[[ShownMeasurand, str], Figure | None]]:
    """The plot of the results, with its bars, says all about scores that rest on each one's U."""
    return [] if shown.evaluated.score in NEED_U else [plots.score_bars, plots.kernel_density]


def _measurand(
    shown: ShownMeasurand, number: int, own_code: str, tabulated: bool, fully: bool
) -> Section:
    title = shown.name
    if shown.planned.nominal is not None:
        title = _("Point %(number)s: %(point)s") % {"number": number, "point": shown.name}
    texts = [*_on_reference(shown), *_on_verdicts(shown)]
    blocks: list[Block] = [Paragraph(joined(texts))] if texts else []
    if not shown.evaluated.scores:
        return Section(title, blocks)
    table = replace(results_table(shown, own_code), in_print=tabulated)
    for_workbook: list[Block] = []
    if tabulated and not is_veiled(shown.snapshot) and any(s.power for s in shown.evaluated.scores):
        for_workbook = [replace(table, in_print=False)]
        table = replace(results_table(shown, own_code, with_power=False), sheet="")
    drawers = [plots.results, *(_further_plots(shown) if fully else [])]
    if is_named(shown.snapshot):
        is_opening = len(shown.snapshot.measurands) <= MOST_MEASURANDS
        blocks += plots.in_time(shown) if fully else []
        if measurements := measurement_table(shown, own_code):
            blocks.append(replace(measurements, in_print=tabulated))
            # The report has opened with the graph that would stand here.
            drawers = drawers[has_degrees(shown) and is_opening :]
    figures = [figure for draw in drawers if (figure := draw(shown, own_code))]
    blocks += [Pair(table, figures[0])] if len(figures) == 1 else [*figures, table]
    blocks += for_workbook
    if table.notes and not tabulated:  # who was left out and why belongs in the report itself
        blocks.append(Paragraph(joined(str(note).removeprefix("†\xa0") for note in table.notes)))
    return Section(title, blocks)


def _verdicts_table(evaluation: Snapshot, own_code: str) -> Table:
    by_code: dict[str, Counter[str]] = defaultdict(Counter)
    for score in evaluation.scores:
        by_code[score.code][score.verdict or ""] += 1
    names, terms = {**grade_names(), "": _("no score")}, terms_of(evaluation.inputs.plan)
    if evaluation.inputs.scheme.score in ("En", "equivalence", "percent"):
        del names["questionable"]
    rows = []
    for laboratory in evaluation.inputs.laboratories:
        code, highlight = laboratory.code, own_row(laboratory.code, own_code)
        if laboratory.standing == "reported":
            cells = [number_cell(Decimal(by_code[code][grade])) for grade in names]
            rows.append(Row([Cell(code), *cells], highlight=highlight, code=code))
        else:
            rows.append(Row([Cell(code)], absence(laboratory, terms), highlight, code=code))
    columns = [Column(name.capitalize(), numeric=True) for name in names.values()]
    return Table(_("Verdicts by code"), [Column(_("Code")), *columns], rows, sheet=_("Verdicts"))


def _overview(evaluation: Snapshot, measurands: Measurands, own_code: str) -> list[Block]:
    table = overview_table(evaluation, measurands, own_code)
    if len(table.rows) * len(measurands) <= MOST_IN_OVERVIEW:
        return [replace(table, dense=is_large(evaluation))]
    text = _(
        "A table of scores by code and %(measurand)s would have more than %(most)s cells, so it is "
        "in the report’s workbook. Each code’s verdicts are counted here."
    )
    why = Paragraph(text % {"most": MOST_IN_OVERVIEW, **terms_of(evaluation.inputs.plan)._asdict()})
    return [why, replace(table, in_print=False), _verdicts_table(evaluation, own_code)]


def _as_reported(measurands: Measurands, terms: Terms) -> list[Block]:
    """Tabulate the replicates and methods, which the evidence bundle holds too."""
    results = [(shown, result) for shown in measurands for result in shown.case.measurements]
    most = max((len(result.values) for _shown, result in results), default=1)
    with_method = any(result.method for _shown, result in results)
    if most == 1 and not with_method:
        return []
    columns = [Column(_("Code")), Column(capitalised(terms.measurand)), Column(_("Unit"))]
    columns += [Column(_("Method"))] * with_method
    columns += [Column(_("Value %(n)d") % {"n": n + 1}, numeric=True) for n in range(most)]
    rows, blank = [], Cell()
    for shown, result in results:
        cells = [*map(Cell, (result.code, shown.name, shown.unit, *[result.method] * with_method))]
        cells += (
            [shown.result_cell(result)]
            if result.censored
            else map(shown.reported_cell, result.values)
        )
        rows.append(Row(cells + [blank] * (len(columns) - len(cells))))
    caption = _("Values as the laboratories reported them")
    return [Table(caption, columns, rows, sheet=_("As reported"), in_print=False)]


def results(evaluation: Snapshot, measurands: Measurands, own_code: str) -> Section:
    if not (evaluation.inputs.laboratories and measurands):
        return Section(_("Results"), [Paragraph(_("There are no results."))])
    tabulated, fully = not is_large(evaluation), len(measurands) <= MOST_FULLY_PLOTTED
    terms, texts = terms_of(evaluation.inputs.plan), []
    if not tabulated:
        text = _(
            "This round has more than %(most)s results, so the table of each %(measurand)s’s "
            "results and scores is in the report’s workbook, which is part of the report."
        )
        texts.append(text % {"most": MOST_TABULATED, **terms._asdict()})
    if not fully and any(map(_further_plots, measurands)):
        text = _("With more than %(most)s %(measurands)s, each has one plot.")
        texts.append(text % {"most": MOST_FULLY_PLOTTED, **terms._asdict()})
    blocks: list[Block] = [Paragraph(" ".join(texts))] if texts else []
    if len(measurands) > 1 or not tabulated or not evaluation.scores:  # or it would only repeat
        blocks.append(Section(_("Overview"), _overview(evaluation, measurands, own_code)))
    for number, shown in enumerate(measurands, start=1):
        blocks.append(_measurand(shown, number, own_code, tabulated, fully))
    blocks += [] if is_veiled(evaluation) else _as_reported(measurands, terms)
    return Section(_("Results"), blocks)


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
