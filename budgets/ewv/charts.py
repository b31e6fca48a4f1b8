"""The cell constant through the day, the line and the traces."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np
from matplotlib.axes import Axes

from budgets.ewv.day import Trace
from budgets.ewv.sequence import Run
from documents.blocks import Figure
from documents.i18n import gettext as _
from documents.notation import written
from documents.plot_style import ACCENT, ALERT, BAND, RULE
from documents.plots import plot
from metrology.curves import Curve
from metrology.ewv import CONSTANT_LIMITS, Integral
from metrology.rounding import round_half_away


def _span(values: Iterable[float]) -> tuple[float, float]:
    low, *_rest, high = sorted([*values] * 2)
    margin = 0.06 * max(high - low, 1e-6 * abs(high), 1e-6)
    return low - margin, high + margin


def constants_chart(standards: Sequence[Run]) -> Figure:
    points = [(run.series, run.constant, run.is_void) for run in standards if run.constant]

    def draw(axes: Axes) -> None:
        for limit in CONSTANT_LIMITS:
            axes.axhline(limit, color=ALERT, linewidth=0.7, linestyle="--")
        axes.axhline(1, color=RULE, linewidth=0.5)
        for x, y, is_void in points:
            axes.plot(x, y, "x" if is_void else "o", color=ALERT if is_void else ACCENT, ms=4)

    count = len(standards)
    return plot(
        draw,
        caption=_("The cell constant through the day, with its limits. A cross is a void series."),
        alt=_("Cell constants: %(values)s.") % {"values": ", ".join(f"{p[1]:.3f}" for p in points)},
        x_label=_("Series"),
        y_label=_("Cell constant"),
        x_range=(0.5, count + 0.5),
        y_range=_span([*CONSTANT_LIMITS, *(y for _x, y, _void in points)]),
        x_ticks={n: str(n) for n in range(1, count + 1, count // 25 + 1)},
        height=130,
    )


def line_charts(line: Curve) -> list[Figure]:
    """Draw the line, and again with the line taken off, where bars and band can be made out."""
    points = line.points
    U_x, U_y = (2 * np.sqrt(U if U.ndim == 1 else np.diag(U)) for U in (points.Ux, points.Uy))
    x_range = _span([*(points.x - U_x), *(points.x + U_x)])
    grid = np.linspace(*x_range, 40)
    fitted, u = line.at(grid)

    def chart(y: np.ndarray, middle: np.ndarray, caption: str, y_label: str) -> Figure:
        def draw(axes: Axes) -> None:
            axes.fill_between(grid, middle - 2 * u, middle + 2 * u, color=BAND, alpha=0.25, lw=0)
            axes.plot(grid, middle, color=ACCENT, linewidth=0.8)
            axes.errorbar(points.x, y, U_y, U_x, "o", color=ACCENT, ms=2, elinewidth=0.7)

        return plot(
            draw,
            caption=caption,
            alt=caption,
            x_label=_("Net water (µg)"),
            y_label=y_label,
            x_range=x_range,
            y_range=_span([*(y - U_y), *(y + U_y), *(middle - 2 * u), *(middle + 2 * u)]),
        )

    whole = _("The day's line. The bars on both axes and the band are expanded, with k = 2.")
    rest = _("The same points and band, less the line.")
    return [
        chart(points.y, fitted, whole, _("Reference water (µg)")),
        chart(line.residuals, 0 * grid, rest, _("Residual (µg)")),
    ]


def trace_chart(row: int, trace: Trace, integral: Integral | None) -> Figure:
    times, currents = [*map(float, trace.times_s)], [*map(float, trace.currents_mA)]
    caption = _("The trace of row %(row)d, with its baseline (dashed) at %(baseline)s mA.")
    caption %= {"row": row, "baseline": written(Decimal(f"{trace.baseline:.6g}"))}
    if integral:
        end = _("The shaded area, up to the end point at %(time)s s, is %(charge)s mC.")
        time, charge = Decimal(f"{times[integral.end]:.6g}"), round_half_away(integral.charge, 1)
        caption += " " + end % {"time": written(time), "charge": written(charge)}

    def draw(axes: Axes) -> None:
        axes.plot(times, currents, color=ACCENT, linewidth=0.9)
        axes.axhline(trace.baseline, color=RULE, linewidth=0.7, linestyle="--")
        if integral:
            t, i = times[: integral.end + 1], currents[: integral.end + 1]
            axes.fill_between(t, trace.baseline, i, color=BAND, alpha=0.25, lw=0)
            axes.axvline(t[-1], color=ALERT, linewidth=0.7)

    return plot(
        draw,
        caption=caption,
        alt=caption,
        x_label=_("Time (s)"),
        y_label=_("Current (mA)"),
        x_range=_span(times),
        y_range=_span([*currents, trace.baseline]),
        height=130,
    )
