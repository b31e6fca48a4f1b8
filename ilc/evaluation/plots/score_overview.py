"""Every score by code, which shows a laboratory that is off to one side throughout."""

from collections import defaultdict
from statistics import median

from documents.blocks import Figure
from documents.i18n import gettext as _
from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import Measurands, labelled
from ilc.evaluation.naming import names_of
from ilc.evaluation.plots.captions import shared_scale
from ilc.evaluation.plots.chart import Chart, is_crowded, reporting_codes
from ilc.evaluation.plots.marks import Mark, outcome, ring_key, score_marks
from ilc.evaluation.plots.scale import U_REACH, window

_MOST_MARKS = 2000  # with more, each code's scores are drawn as their range
_MOST_IN_NARROW = 30  # marks; more would touch


def overview(snapshot: Snapshot, measurands: Measurands, own_code: str = "") -> Figure | None:
    scored = [(shown, marks) for shown in measurands if (marks := score_marks(shown))]
    if not scored:
        return None
    drawn = [shown for shown, _marks in scored]
    scale = shared_scale(drawn)
    by_code: dict[str, list[Mark]] = defaultdict(list)
    for i, (shown, marks) in enumerate(scored):
        unit = scale.unit(shown)
        for mark in marks:
            by_code[mark.code].append(mark._replace(x=(i + 0.5) / len(drawn), y=mark.y / unit))
    terms, words = drawn[0].terms._asdict(), ring_key(drawn[0])
    if is_crowded(snapshot) or sum(map(len, by_code.values())) > _MOST_MARKS:
        chart, heading = _as_ranges(by_code, own_code), _("All scores, by each code’s median")
        order = _("Bars: each code’s range.")
        words |= {
            "dot": _("Dots: the median."),
            "diamond": _("Diamonds: a code’s worst score on that side is questionable."),
            "cross": _("Crosses: a code’s worst unsatisfactory score on either side."),
        }
    else:
        chart = _as_marks(snapshot, by_code, own_code)
        heading = _("All scores by laboratory") if chart.names else _("All scores by code")
        order = _("Each code’s %(measurands)s run from left to right.") % terms * (len(drawn) > 1)
    chart.set_limits(0.0, scale.limits)
    outer = scale.limits[-1].value
    ends = [(mark.y, 0.0) for marks in by_code.values() for mark in marks]
    return chart.figure(
        [labelled(snapshot, heading, end="."), order, scale.key],
        f"{_('Plot of every score by code.')} {outcome(chart.marks)}",
        scale.label,
        window(ends, [-outer, outer], outer / len(scale.limits), U_REACH),
        words,
    )


def _as_marks(snapshot: Snapshot, by_code: dict[str, list[Mark]], own_code: str) -> Chart:
    """Spread each code's marks over its column, by their `x` from 0 to 1."""
    most = max(map(len, by_code.values()))
    codes, names = reporting_codes(snapshot), names_of(snapshot)
    is_wide = most > 6 or most * len(codes) > _MOST_IN_NARROW
    chart = Chart(codes, own_code, is_ranked=False, wide=is_wide, names=names)
    chart.is_parted = most > 1
    spread = min(0.6, 3 * most / chart.pitch)
    chart.marks = [
        mark._replace(x=chart.place[code] + spread * (mark.x - 0.5))
        for code in chart.codes
        for mark in by_code.get(code, [])
    ]
    return chart


def _as_ranges(by_code: dict[str, list[Mark]], own_code: str) -> Chart:
    """Draw each code's scores as their range, so that a code costs the same however many it has."""
    middles = {code: median(mark.y for mark in marks) for code, marks in by_code.items()}
    chart = Chart(sorted(middles, key=middles.__getitem__), own_code, is_ranked=True, wide=True)
    chart.ranked_among = _("Rank among the %(n)d codes")
    for code, x in chart.place.items():
        low, high = (end(by_code[code], key=lambda mark: mark.y) for end in (min, max))
        chart.bars.append((Mark(code, x, high.y, ""), low.y))
        chart.marks.append(Mark(code, x, middles[code], "dot"))
        worst = [mark for mark, side in ((low, -1), (high, 1)) if side * mark.y > 0]
        chart.marks += [Mark(code, x, m.y, m.shape) for m in worst if m.shape != "dot"]
    return chart
