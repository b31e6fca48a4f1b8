"""One measurand's results, scores and degrees of equivalence, each in rising order."""

from statistics import median

from documents.blocks import Figure, Text, rich
from documents.i18n import gettext as _
from documents.notation import common_exponent
from ilc.core.wording import SYMBOLS
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.evaluation.old_plots.chart import Chart
from ilc.evaluation.old_plots.marks import Mark, look_of, outcome
from ilc.evaluation.old_plots.scale import (
    ResultAxis,
    assigned_key,
    limits_key,
    score_limits,
    spread_of,
    window,
    with_unit,
)
from metrology.consensus import WEIGHTED
from metrology.coverage import is_at_95
from metrology.scores import as_printed, verdict_of


def ranked(marks: list[Mark], own_code: str) -> Chart:
    marks = sorted(marks, key=lambda mark: mark.y)
    chart = Chart([mark.code for mark in marks], own_code, is_ranked=True)
    chart.marks = [mark._replace(x=x) for x, mark in enumerate(marks, 1)]
    return chart


def ordered_results(shown: ShownMeasurand, own_code: str = "") -> Figure | None:
    if not shown.evaluated.scores:
        return None
    axis, assigned, marks = ResultAxis(shown), shown.evaluated.assigned, []
    # Only the plain En takes U at 95 %. For any other score, such a bar would belie it.
    is_plain_En = shown.evaluated.score == "En" and shown.case.inputs.rule.method not in WEIGHTED
    is_rescaled = shown.has_other_k and not is_plain_En
    is_at_95_percent = shown.has_other_k and is_plain_En and shown.format > 1
    for score in shown.evaluated.scores:
        measured = shown.case.measured[score.code]
        U = float(measured.U or 0) * axis.factor
        if is_rescaled or (is_at_95_percent and not is_at_95(measured.k, measured.coverage)):
            U *= 2 / float(measured.k)
        marks.append(Mark(score.code, 0, axis.values[score.code], *look_of(shown, score), U))
    chart = ranked(marks, own_code)
    names = {"measurand": shown.name, "n": len(marks)}
    caption: list[Text] = [_("Results in rising order: %(measurand)s.") % names]
    alt = [_("Plot of the results for %(measurand)s in rising order, %(n)d in all.") % names]
    if is_rescaled:
        caption.append(rich(_("Bars:\xa0±$U$, brought to $k$\xa0=\xa02.")))
    elif is_at_95_percent:
        caption.append(rich(_("Bars:\xa0±$U$ at 95\xa0%%.")))
    elif any(mark.U for mark in marks):
        caption.append(rich(_("Bars:\xa0±$U$.")))
    if axis.assigned is not None:
        chart.set_limits(axis.assigned, axis.limits)
        chart.band = axis.U
        caption.append(assigned_key())
        if axis.limits:
            caption.append(limits_key(shown))
        elif any(score.verdict for score in shown.evaluated.scores):
            caption.append(_("Each result’s limits depend on its own uncertainty."))
    if assigned:
        value = shown.with_unit(assigned.value, 2 * assigned.u)
        alt += [_("The assigned value is %(value)s.") % {"value": value}, outcome(marks)]
    else:
        alt.append(_("There is no assigned value."))
    y_range = window([(mark.y, mark.U) for mark in marks], axis.core, axis.typical)
    return chart.figure([*caption, *axis.key()], " ".join(alt), axis.label(_("Result")), y_range)


def score_bars(shown: ShownMeasurand, own_code: str = "") -> Figure | None:
    marks = [
        Mark(score.code, 0, float(as_printed(score.score)), *look_of(shown, score))
        for score in shown.evaluated.scores
        if score.score is not None and score.verdict
    ]
    if not marks:
        return None
    chart, limits = ranked(marks, own_code), score_limits(shown)
    chart.bars = [(mark, 0.0) for mark in chart.marks]
    chart.set_limits(0.0, limits)
    outer, name = limits[-1].value, shown.evaluated.score
    typical = max(outer / 3, spread_of([mark.y for mark in marks]))
    names = {"measurand": shown.name, "score": SYMBOLS[name], "n": len(marks)}
    alt = _("Bar chart of the %(score)s scores for %(measurand)s, %(n)d in all.") % names
    return chart.figure(
        [_("Scores in rising order: %(measurand)s.") % names, limits_key(shown)],
        f"{alt} {outcome(marks)}",
        {"En": "Eₙ", "percent": "D (%)"}.get(name, SYMBOLS[name]),
        window([(mark.y, 0) for mark in marks], [-outer, outer], typical),
    )


def equivalence(shown: ShownMeasurand, own_code: str = "") -> Figure | None:
    """Crosses go by d/U(d), whichever score gives the round's verdicts."""
    found = [
        (score, score.deviation, score.U_deviation)
        for score in shown.evaluated.scores
        if score.deviation is not None and score.U_deviation
    ]
    if not found:
        return None
    deviations = [d for _score, d, _U in found]
    typical = max(median(U for _score, _d, U in found), spread_of(deviations))
    exponent = common_exponent(typical)
    factor, marks = 10.0**-exponent, []
    for score, d, U in found:
        agrees, frame = verdict_of(d / U, shown.case.strict), look_of(shown, score)[1]
        mark = Mark(score.code, 0, d * factor, "dot", frame, U * factor)
        marks.append(mark if agrees == "satisfactory" else mark._replace(shape="cross"))
    chart = ranked(marks, own_code)
    chart.centre = 0.0
    names = {"measurand": shown.name, "n": len(marks)}
    alt = _("Plot of the degrees of equivalence for %(measurand)s, %(n)d in all.") % names
    core = [0.0, median(deviations) * factor]
    return chart.figure(
        [
            _("Degrees of equivalence: %(measurand)s.") % names,
            rich(_("Bars:\xa0±$U$($d$). Line: the assigned value.")),
        ],
        f"{alt} {outcome(marks, {'cross': _('not equivalent')})}",
        with_unit("d", shown.unit, exponent),
        window([(mark.y, mark.U) for mark in marks], core, typical * factor),
        {"dot": _("Dots: equivalent."), "cross": _("Crosses: not equivalent.")},
    )
