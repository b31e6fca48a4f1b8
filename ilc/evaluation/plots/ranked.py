"""One measurand's scores and degrees of equivalence, each in rising order."""

from statistics import median

from documents.blocks import Figure, rich
from documents.i18n import gettext as _
from ilc.core.wording import SYMBOLS
from ilc.evaluation.formatting import ShownMeasurand, is_veiled
from ilc.evaluation.plots.captions import limits_key, score_label, title
from ilc.evaluation.plots.chart import ranked
from ilc.evaluation.plots.marks import Mark, look_of, outcome, ring_key, score_marks
from ilc.evaluation.plots.scale import exponent_for, score_limits, spread_of, window, with_unit
from metrology.scores import verdict_of


def score_bars(shown: ShownMeasurand, own_code: str = "") -> Figure | None:
    if is_veiled(shown.snapshot) or not (marks := score_marks(shown)):
        return None
    chart, limits = ranked(marks, own_code), score_limits(shown)
    chart.bars = [(mark, 0.0) for mark in chart.marks]
    chart.set_limits(0.0, limits)
    outer, name = limits[-1].value, shown.evaluated.score
    typical = max(outer / 3, spread_of([mark.y for mark in marks]))
    names = {"measurand": shown.name, "score": SYMBOLS[name], "n": len(marks)}
    alt = _("Bar chart of the %(score)s scores for %(measurand)s, %(n)d in all.") % names
    return chart.figure(
        [title(shown, _("Scores"), is_ranked=True), limits_key(shown)],
        f"{alt} {outcome(marks)}",
        score_label(shown),
        window([(mark.y, 0) for mark in marks], [-outer, outer], typical),
        ring_key(shown),
    )


def equivalence(shown: ShownMeasurand, own_code: str = "") -> Figure | None:
    """Crosses go by d/U(d), whichever score gives the round's verdicts."""
    found = [
        (score, score.deviation, score.U_deviation)
        for score in shown.evaluated.scores
        if score.deviation is not None and score.U_deviation
    ]
    if is_veiled(shown.snapshot) or not found:
        return None
    deviations = [d for _score, d, _U in found]
    typical = max(median(U for _score, _d, U in found), spread_of(deviations))
    exponent = exponent_for(shown, typical)
    factor, marks = 10.0**-exponent, []
    for score, d, U in found:
        agrees, frame = verdict_of(d / U, shown.case.scheme.strict), look_of(shown, score)[1]
        mark = Mark(score.code, 0, d * factor, "dot", frame, U * factor)
        marks.append(mark if agrees == "satisfactory" else mark._replace(shape="cross"))
    chart = ranked(marks, own_code)
    chart.centre = 0.0
    names = {"measurand": shown.name, "n": len(marks)}
    alt = _("Plot of the degrees of equivalence for %(measurand)s, %(n)d in all.") % names
    core = [0.0, median(deviations) * factor]
    return chart.figure(
        [
            title(shown, _("Degrees of equivalence")),
            rich(_("Bars:\xa0±$U$($d$). Line: the %(reference)s.") % shown.terms._asdict()),
        ],
        f"{alt} {outcome(marks, {'cross': _('not equivalent')})}",
        with_unit("d", shown.planned.result_unit, exponent),
        window([(mark.y, mark.U) for mark in marks], core, typical * factor),
        ring_key(shown) | {"dot": _("Dots: equivalent."), "cross": _("Crosses: not equivalent.")},
    )
