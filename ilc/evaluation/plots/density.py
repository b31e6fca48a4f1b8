"""The kernel density plot, which shows whether the results fall into more than one group."""

import numpy as np

from documents.blocks import Figure, Text, joined, rich
from documents.i18n import gettext as _
from documents.notation import written
from documents.plot_style import ACCENT, BAND, HIGHLIGHT, INK, RULE
from documents.svg import Plot, Range, box
from ilc.evaluation.formatting import ShownMeasurand, is_veiled
from ilc.evaluation.plots.captions import reference_key, title
from ilc.evaluation.plots.chart import label_own
from ilc.evaluation.plots.marks import Mark, draw_marks, key
from ilc.evaluation.plots.scale import ResultAxis, window
from metrology.density import bandwidth, density
from metrology.rounding import significant

_FEWEST = 8  # results; a curve through fewer shows only its own bandwidth
_STEPS = 200
_RUG = -0.07  # its height, below the curve
_Y_RANGE = (-0.14, 1.06)


def _curve(values: list[float], width: float, x_range: Range) -> tuple[np.ndarray, np.ndarray]:
    """The density across the range, as a share of its highest there."""
    low, high = x_range
    x = np.linspace(low, high, _STEPS + 1)
    if (high - low) / _STEPS > width / 2:  # the steps would miss peaks as narrow as these
        x = np.union1d(x, np.add.outer(values, width * np.array([-3, -1, 0, 1, 3])).clip(low, high))
    y = density(values, width, x)
    return x, y / y.max()


def _peaks(y: np.ndarray) -> int:
    """Count the peaks of at least a fifth of the highest."""
    return int(((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]) & (y[1:-1] >= 0.2)).sum())


def kernel_density(
    shown: ShownMeasurand, own_code: str = "", fewest: int = _FEWEST
) -> Figure | None:
    evaluated, codes = shown.evaluated, list(shown.case.retained)
    robust_s = evaluated.summary.robust_s if evaluated.summary else None
    if len(codes) < fewest or evaluated.reveals_date or is_veiled(shown.snapshot):
        return None
    if not (stated := bandwidth(len(codes), evaluated.sigma_pt, robust_s)):
        return None
    axis = ResultAxis(shown)
    values, width = [axis.values[code] for code in codes], stated * axis.factor
    core = [sorted(values)[len(values) // 2], *axis.core]
    reach = max(axis.typical, width)
    x_range = low, high = window([(x, 3 * width) for x in values], core, reach)
    x, y = _curve(values, width, x_range)
    is_number = own_code in shown.scores and not shown.results[own_code].censored
    own = axis.values[own_code] if is_number else None
    drawn = values if own is None else [*values, own]
    beyond = [Mark("", each, _RUG, "") for each in drawn if not low <= each <= high]

    plot = Plot(
        x_label=axis.label(shown.terms.result.capitalize()),
        y_label=_("Relative density"),
        x_range=x_range,
        y_range=_Y_RANGE,
        width=290,
        height=140,
    )
    curve = [(plot.x(a), plot.y(b)) for a, b in zip(x.tolist(), y.tolist(), strict=True)]
    floor = plot.y(0)
    plot.areas([[(plot.left, floor), *curve, (plot.right, floor)]], RULE, 2, opacity=0.18)
    plot.lines([curve], INK, 0.9)
    rug = sorted({round(plot.x(each), 1) for each in values if low <= each <= high})
    thickness = 0.6 if len(rug) < 100 else 0.25
    plot.lines([[(at, plot.bottom + 2), (at, floor - 3)] for at in rug], INK, thickness)
    draw_marks(plot, beyond, 0)
    if (assigned := axis.assigned) is not None:
        left, at, right = (plot.x(assigned + side * axis.U) for side in (-1, 0, 1))
        plot.areas([box(left, floor, right, plot.top)], BAND, 2.5, opacity=0.25)
        plot.lines([[(at, floor), (at, plot.top)]], ACCENT, 0.8)
    if own is not None:
        at = plot.x(own)
        plot.areas([box(at - 2.5, plot.bottom, at + 2.5, plot.top)], HIGHLIGHT, 1.5)
        plot.lines([[(at, plot.bottom), (at, plot.top + 1.5)]], INK, 0.4, 5)
        label_own(plot, at, own_code)

    size = f"{written(significant(stated))}\xa0{shown.planned.result_unit}".strip()
    names = {"measurand": shown.name, "n": len(codes), "peaks": _peaks(y)}
    rule = "0.75\xa0$σ_pt$" if evaluated.sigma_pt else "0.9\xa0$s$*/⁵√$p$"
    caption: list[Text] = [
        title(shown, _("Kernel density")),
        rich(_("Bandwidth: %(rule)s = %%(size)s.") % {"rule": rule}, size=size),
        _("Ticks below the curve: the %(n)d results.") % names,
        _("Left-out and censored results are not in it.") * (len(codes) < len(axis.values)),
        reference_key(shown) if axis.assigned is not None else "",
        *axis.key(),
        *key(plot, beyond),
    ]
    alt = _("Kernel density of %(n)d results for %(measurand)s. Main peaks: %(peaks)d.") % names
    numbers = [code for code, result in shown.results.items() if not result.censored]
    places = plot.places({code: plot.x(axis.values[code]) for code in numbers}, {}, 2.5)
    return plot.figure(joined(caption), alt, places)
