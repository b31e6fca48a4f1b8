"""The onion chart, the causes, relative uncertainty against moisture, and the range chart."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle, Wedge

from budgets.diagrams import cause_and_effect, share_in_per_cent
from budgets.moisture.history import RangeHistory
from budgets.moisture.words import source_name
from documents.blocks import Figure
from documents.i18n import gettext as _
from documents.notation import written
from documents.plot_style import ACCENT, ALERT, BAND, INK, RULE
from documents.plots import drawing, plot
from metrology.moisture import (
    QUANTIFIABLE,
    Moisture,
    Precision,
    Profile,
    limit_of_quantification,
    uncertainty_at,
)
from metrology.rounding import significant

_TOP = 30  # per cent: the end of the scale of relative uncertainty
_DECADES = (-3, 0)


def onion_chart(result: Moisture) -> Figure:
    shares = sorted(result.shares.items(), key=lambda each: -each[1])
    labels = [f"{source_name(source)} {share_in_per_cent(share)}" for source, share in shares]
    centre = (70, 72)

    def draw(axes: Axes) -> None:
        for ring, ((_source, share), label) in enumerate(zip(shares, labels, strict=True)):
            radius, colour = 68 - 13 * ring, (ACCENT, BAND, INK, RULE)[ring]
            for part, fill in ((1, "#e6eaee"), (share, colour)):
                axes.add_patch(
                    Wedge(centre, radius, 90 - 360 * part, 90, width=11, color=fill, lw=0)
                )
            y = centre[1] + 24 - 16 * ring
            axes.add_patch(Rectangle((152, y - 4), 8, 8, color=colour, lw=0))
            axes.text(165, y, label, va="center")

    return drawing(
        draw,
        caption=_("Shares of the variance, from the outer ring in. A whole circle is all of it."),
        alt=_("Nested rings: %(shares)s.") % {"shares": "; ".join(labels)},
        width=270,
        height=144,
    )


def causes_chart() -> Figure:
    balance = [_("resolution"), _("calibration")]
    causes = {
        source_name("m_wet"): balance,
        source_name("m_dry"): [*balance, _("constant mass")],
        source_name("m_capsule"): balance,
        source_name("precision"): [_("repeatability of weighing"), _("heterogeneity"), _("days")],
    }
    return cause_and_effect(_("Moisture"), causes)


def relative_chart(
    profile: Profile, portion: float, results: Sequence[Moisture], capsule: float = 0.0
) -> Figure:
    limit = limit_of_quantification(profile, portion, capsule)
    low = 10.0 ** _DECADES[0]
    shown = [each for each in results if each.w >= low and 100 * each.u / each.w <= _TOP]
    curves, lower = [], low
    for each in (each for each in profile.ranges if each.upper > low):
        ws = np.geomspace(lower, float(each.upper), 30)
        us = np.array([uncertainty_at(float(w), each, profile, portion, capsule) for w in ws])
        curves.append((np.log10(ws), 100 * us / ws))
        lower = float(each.upper)

    def draw(axes: Axes) -> None:
        for x, y in curves:
            axes.plot(x, y, color=ACCENT, linewidth=1.2)
        axes.axhline(100 * QUANTIFIABLE, color=RULE, linewidth=0.6, linestyle="--")
        if limit and limit >= low:
            axes.plot([math.log10(limit)] * 2, [0, 100 * QUANTIFIABLE], color=ALERT, linewidth=0.8)
            label = _("limit %(limit)s g/g") % {"limit": written(significant(limit, 3))}
            axes.text(math.log10(limit) - 0.02, 4, label, ha="right", color=ALERT)
        places = [math.log10(each.w) for each in shown], [100 * each.u / each.w for each in shown]
        axes.plot(*places, "o", color=INK, markersize=3.5, clip_on=False)

    caption = _(
        "Relative standard uncertainty for a test portion of %(mass)s g, with the limit of "
        "quantification where it is 10 %%. A dot is a sample, at its own portion."
    ) % {"mass": written(significant(portion, 3))}
    if hidden := len(results) - len(shown):
        caption += " " + _("Samples off the scale: %(count)d.") % {"count": hidden}
    return plot(
        draw,
        caption=caption,
        alt=_("Relative uncertainty against moisture"),
        x_label=_("Moisture w (g/g)"),
        y_label="u/w (%)",
        x_range=(_DECADES[0], _DECADES[1] + 0.05),
        y_range=(0, _TOP),
        x_ticks={math.log10(w): f"{w:g}" for w in (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)},
    )


def range_chart(history: RangeHistory, precision: Precision) -> Figure:
    pairs, limit = list(enumerate(history.pairs, 1)), precision.upper_limit
    used = [(number, pair.range) for number, pair in pairs if not pair.left_out]
    left_out = [(number, pair.range) for number, pair in pairs if pair.left_out]
    beyond = [(number, spread) for number, spread in used if spread > limit]

    def draw(axes: Axes) -> None:
        for y, name, colour in (
            (precision.mean_range, _("mean range"), RULE),
            (limit, _("upper limit"), ALERT),
        ):
            axes.axhline(y, color=colour, linewidth=0.8, linestyle="--")
            axes.text(len(pairs) * 1.15 + 1, y, name, ha="right", va="bottom", color=colour)
        for points, style, colour in (
            (used, ".-", ACCENT),
            (beyond, "^", ALERT),
            (left_out, "x", INK),
        ):
            if points:
                axes.plot(*zip(*points, strict=True), style, color=colour, linewidth=0.6, ms=5)

    return plot(
        draw,
        caption=_("Range chart. A triangle is above the upper limit, and a cross is left out."),
        alt=_("Ranges of %(count)d pairs, %(beyond)d of them above the upper limit")
        % {"count": len(used), "beyond": len(beyond)},
        x_label=_("Pair"),
        y_label=_("Range (g/g)"),
        x_range=(0, len(pairs) * 1.15 + 1),
        y_range=(0, 1.15 * max(limit, *(pair.range for pair in history.pairs)) or 0.001),
        x_ticks={number: str(number) for number, _pair in pairs[:: len(pairs) // 15 + 1]},
    )
