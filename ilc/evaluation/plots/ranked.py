"""One measurand's scores and degrees of equivalence, in rising order or by loop and date."""

from collections import Counter
from statistics import median

from documents.blocks import Figure, rich
from documents.i18n import gettext as _
from ilc.core.disclosure import is_veiled, shows_dates, shows_degrees
from ilc.core.wording import SYMBOLS
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.naming import names_of
from ilc.evaluation.plots.captions import limits_key, score_label, title
from ilc.evaluation.plots.chart import Chart, ranked
from ilc.evaluation.plots.marks import Mark, look_of, outcome, ring_key, score_marks
from ilc.evaluation.plots.scale import exponent_for, score_limits, spread_of, window, with_unit
from metrology.scores import verdict_of


def score_bars(shown: ShownMeasurand, own_code: str = "") -> Figure | None:
    if is_veiled(shown.snapshot) or not (marks := score_marks(shown)):
        return None
    chart, limits = ranked(shown.snapshot, marks, own_code), score_limits(shown)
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


def _by_loop(shown: ShownMeasurand, marks: list[Mark], own_code: str) -> Chart:
    """Put those in several loops first, then each loop's own, and each group in date order."""
    loops: dict[str, set[int]] = {}
    for each, _residual in shown.measurements:
        loops.setdefault(each.code, set()).add(each.loop)
    places = {
        code: (min(own) if len(own) == 1 else -1, n) for n, (code, own) in enumerate(loops.items())
    }
    marks = sorted(marks, key=lambda mark: places[mark.code])
    codes, names = [mark.code for mark in marks], names_of(shown.snapshot)
    chart = Chart(codes, own_code, is_ranked=False, wide=True, names=names)
    chart.marks = [mark._replace(x=x) for x, mark in enumerate(marks, 1)]
    if shown.snapshot.inputs.plan.loops:
        chart.groups = [
            (_("Linking") if loop < 0 else shown.specimen_name(loop, 0), count)
            for loop, count in Counter(places[code][0] for code in codes).items()
        ]
    return chart


def equivalence(shown: ShownMeasurand, own_code: str = "", staff: bool = False) -> Figure | None:
    """Draw the graph of equivalence.

    Crosses go by d/U(d), whichever score gives the round's verdicts.
    """
    found = [
        (score, score.deviation, score.U_deviation)
        for score in shown.evaluated.scores
        if score.deviation is not None and score.U_deviation
    ]
    if not (shows_degrees(shown.snapshot, staff) and found):
        return None
    deviations = [d for _score, d, _U in found]
    typical = max(median(U for _score, _d, U in found), spread_of(deviations))
    exponent = exponent_for(shown, typical)
    factor, marks = 10.0**-exponent, []
    for score, d, U in found:
        agrees, frame = verdict_of(d / U, shown.case.scheme.strict), look_of(shown, score)[1]
        mark = Mark(score.code, 0, d * factor, "dot", frame, U * factor)
        marks.append(mark if agrees == "satisfactory" else mark._replace(shape="cross"))
    is_dated = shows_dates(shown.snapshot, staff) and any(x.day for x in shown.case.measurements)
    chart = (
        _by_loop(shown, marks, own_code) if is_dated else ranked(shown.snapshot, marks, own_code)
    )
    chart.centre = 0.0
    names = {"measurand": shown.name, "n": len(marks)}
    alt = _("Plot of the degrees of equivalence for %(measurand)s, %(n)d in all.") % names
    core = [0.0, median(deviations) * factor]
    low, high = window([(mark.y, mark.U) for mark in marks], core, typical * factor)
    order = _("In the order of their first measurement.") * is_dated
    if chart.groups:
        high += 0.1 * (high - low)  # for their headings
        order = _("By loop, and then in the order of their first measurement.")
    return chart.figure(
        [
            title(shown, _("Degrees of equivalence")),
            order,
            rich(_("Bars:\xa0±$U$($d$). Line: the %(reference)s.") % shown.terms._asdict()),
        ],
        f"{alt} {outcome(marks, {'cross': _('not equivalent')})}",
        with_unit("d", shown.planned.result_unit, exponent),
        (low, high),
        ring_key(shown) | {"dot": _("Dots: equivalent."), "cross": _("Crosses: not equivalent.")},
    )
