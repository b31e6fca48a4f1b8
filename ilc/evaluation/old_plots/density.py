"""The kernel density plot, which shows whether the results fall into more than one group."""

import numpy as np
from matplotlib.axes import Axes

from documents.blocks import Figure, Places, Text, joined, rich
from documents.i18n import gettext as _
from documents.notation import written
from documents.plots import ACCENT, BAND, HIGHLIGHT, INK, RULE, places_on, plot
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.evaluation.old_plots.chart import label_own
from ilc.evaluation.old_plots.marks import Mark, Range, draw_marks, key
from ilc.evaluation.old_plots.pen import Pen, box
from ilc.evaluation.old_plots.scale import ResultAxis, assigned_key, window
from metrology.density import bandwidth, density
from metrology.rounding import significant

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


def kernel_density(shown: ShownMeasurand, own_code: str = "") -> Figure | None:
    evaluated, codes = shown.evaluated, list(shown.case.retained)
    robust_s = evaluated.summary.robust_s if evaluated.summary else None
    if len(codes) < 2 or not (stated := bandwidth(len(codes), evaluated.sigma_pt, robust_s)):
        return None
    axis = ResultAxis(shown)
    values, width = [axis.values[code] for code in codes], stated * axis.factor
    core = [sorted(values)[len(values) // 2], *axis.core]
    reach = max(axis.typical, width)
    x_range = low, high = window([(x, 3 * width) for x in values], core, reach)
    x, y = _curve(values, width, x_range)
    is_number = own_code in shown.scores and not shown.case.measured[own_code].censored
    own = axis.values[own_code] if is_number else None
    drawn = values if own is None else [*values, own]
    beyond = [Mark("", each, _RUG, "") for each in drawn if not low <= each <= high]

    def draw(axes: Axes) -> None:
        pen = Pen(axes)
        curve = [(pen.x(a), pen.y(b)) for a, b in zip(x.tolist(), y.tolist(), strict=True)]
        floor = pen.y(0)
        pen.areas([[(pen.left, floor), *curve, (pen.right, floor)]], RULE, 2, alpha=0.18)
        pen.lines([curve], INK, 0.9)
        rug = sorted({round(pen.x(each), 1) for each in values if low <= each <= high})
        thickness = 0.6 if len(rug) < 100 else 0.25
        pen.lines([[(at, pen.bottom + 2), (at, floor - 3)] for at in rug], INK, thickness)
        draw_marks(pen, beyond, 0)
        if (assigned := axis.assigned) is not None:
            left, at, right = (pen.x(assigned + side * axis.U) for side in (-1, 0, 1))
            pen.areas([box(left, floor, right, pen.top)], BAND, 2.5, alpha=0.25)
            pen.lines([[(at, floor), (at, pen.top)]], ACCENT, 0.8)
        if own is not None:
            at = pen.x(own)
            pen.areas([box(at - 2.5, pen.bottom, at + 2.5, pen.top)], HIGHLIGHT, 1.5)
            pen.lines([[(at, pen.bottom), (at, pen.top + 1.5)]], INK, 0.4, 5)
            label_own(pen, at, own_code)

    def locate(axes: Axes) -> Places:
        pen = Pen(axes)
        numbers = [code for code in shown.scores if not shown.case.measured[code].censored]
        return places_on(axes, {code: pen.x(axis.values[code]) for code in numbers}, {}, 2.5)

    size = f"{written(significant(stated))}\xa0{shown.unit}".strip()
    names = {"measurand": shown.name, "n": len(codes), "peaks": _peaks(y)}
    rule = "0.75\xa0$σ_pt$" if evaluated.sigma_pt else "0.9\xa0$s$*/$p$^0.2"
    caption: list[Text] = [
        _("Kernel density: %(measurand)s.") % names,
        rich(_("Bandwidth: %(rule)s = %%(size)s.") % {"rule": rule}, size=size),
        _("Ticks below the curve: the %(n)d results.") % names,
        _("Left-out and censored results are not in it.") * (len(codes) < len(axis.values)),
        assigned_key() if axis.assigned is not None else "",
        *axis.key(),
        *key(beyond, x_range, _Y_RANGE),
    ]
    alt = _("Kernel density of %(n)d results for %(measurand)s. Main peaks: %(peaks)d.") % names
    return plot(
        draw,
        caption=joined(caption),
        alt=alt,
        x_label=axis.label(_("Result")),
        y_label=_("Relative density"),
        x_range=x_range,
        y_range=_Y_RANGE,
        width=290,
        height=140,
        locate=locate,
    )
