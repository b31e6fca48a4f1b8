"""An evaluation's plots for more codes than can be told apart: in rising order, without names."""

from collections import defaultdict
from statistics import median

from documents.blocks import Figure, Text, rich
from documents.i18n import gettext as _
from ilc.core.format1.snapshot import ScoredResult, Snapshot
from ilc.evaluation.old_plots.chart import Chart
from ilc.evaluation.old_plots.marks import SHAPES, Mark, outcome
from ilc.evaluation.old_plots.ranked import ranked
from ilc.evaluation.old_plots.scale import Limit, spread_of, window
from ilc.evaluation.wording import ShownPoint, bars_key, is_veiled, labelled
from metrology.scores import as_printed


def _mark(score: ScoredResult, y: float, U: float = 0.0) -> Mark:
    return Mark(score.code, 0, y, SHAPES[score.verdict], U=U)


def ranked_point_figure(
    snapshot: Snapshot, point: ShownPoint, own_code: str, staff: bool
) -> Figure:
    """For a point with scores. Where it is veiled, the order rests on printed figures alone."""
    scores, scale, unit = point.evaluated.scores, 10.0**-point.exponent, point.unit
    centre, band, limits = 0.0, 0.0, []
    title, axis = _("Deviations in rising order at %(point)s"), _("Deviation")
    key: list[Text] = [_("Line: no deviation.")]
    if is_veiled(snapshot, staff) and not snapshot.inputs.shows_deviations:
        marks, limits = [_mark(s, float(as_printed(s.En))) for s in scores], [Limit(1, True)]
        title, axis, unit = _("Scores in rising order at %(point)s"), "Eₙ", ""
        key = [rich(_("Red lines: $E_n$ = ±1."))]
    elif is_veiled(snapshot, staff):
        marks = [_mark(s, float(point.reported(point.veiled_deviation(s)))) for s in scores]
    elif snapshot.date_dependent:
        marks = [_mark(s, s.deviation * scale, s.U_scored * scale) for s in scores]
        key.append(bars_key(scores))
    else:
        marks = [_mark(s, float(s.value) * scale, s.U_scored * scale) for s in scores]
        (interval,) = point.evaluated.intervals
        centre, band = interval.value * scale, interval.U * scale
        title, axis = _("Errors in rising order at %(point)s"), _("Error")
        key = [bars_key(scores), rich(_("Line and band: $x_ref$\xa0±\xa0$U_ref$."))]
    chart, ys = ranked(marks, own_code), [mark.y for mark in marks]
    chart.set_limits(centre, limits)
    chart.band = band
    reach = 1.0 if limits else band
    least = reach or float(point.computed(min(each.U for each in point.evaluated.intervals)))
    typical = max(least, spread_of(ys), median(mark.U for mark in marks)) or 1.0
    title %= {"point": point.where}
    return chart.figure(
        [labelled(snapshot, title, end="."), *key],
        f"{title}. {outcome(marks)}",
        f"{axis} ({unit})" if unit else axis,
        window([(m.y, m.U) for m in marks], [centre - reach, centre + reach, median(ys)], typical),
    )


def ranked_overview_figure(snapshot: Snapshot, own_code: str) -> Figure:
    """Draw each code's scores as their range, so that a code costs the same however many it has."""
    by_code: dict[str, list[Mark]] = defaultdict(list)
    for score in snapshot.scores:
        by_code[score.code].append(_mark(score, float(as_printed(score.En))))
    middles = {code: median(mark.y for mark in marks) for code, marks in by_code.items()}
    chart = Chart(sorted(middles, key=middles.__getitem__), own_code, is_ranked=True, wide=True)
    chart.ranked_among = _("Rank among the %(n)d codes")
    for code, x in chart.place.items():
        low, high = (end(by_code[code], key=lambda mark: mark.y) for end in (min, max))
        chart.bars.append((Mark(code, x, high.y, ""), low.y))
        chart.marks.append(Mark(code, x, middles[code], "dot"))
        worst = [mark for mark, side in ((low, -1), (high, 1)) if side * mark.y > 0]
        chart.marks += [mark._replace(x=x) for mark in worst if mark.shape == "cross"]
    chart.set_limits(0.0, [Limit(1, True)])
    ends = [(y, 0.0) for mark, base in chart.bars for y in (mark.y, base)]
    title = _("All scores, by each code’s median")
    key = rich(_("Bars: each code’s range. Red lines: $E_n$ = ±1."))
    words = {
        "dot": _("Dots: the median."),
        "cross": _("Crosses: a code’s worst unsatisfactory score on either side."),
    }
    caption = [labelled(snapshot, title, end="."), key]
    alt = f"{title}. {outcome(chart.marks)}"
    return chart.figure(caption, alt, "Eₙ", window(ends, [-1, 1], 1.0), words)
