"""A curve with its band, residuals side by side, and drift."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from calibration.comparison import Fit, method_name, shape_name
from calibration.drift import Drift
from calibration.noise import NOISE, without_noise
from calibration.record import Figures, Record
from documents.blocks import Figure
from documents.i18n import gettext as _
from documents.notation import written
from documents.plot_style import ACCENT, ALERT, BAND, INK, NARROW, RULE, fitted
from documents.plots import plot
from metrology.curves import Curve
from metrology.rounding import places_for, round_half_away


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _span(*values: ArrayLike, least: float = 0.0) -> tuple[float, float]:
    """Give an axis that holds the values. A spread below `least` is noise, and is not enlarged."""
    every = np.concatenate([np.ravel(each) for each in values])
    low, high = float(every.min()), float(every.max())
    if high - low < least:
        return low - 1, high + 1
    margin = max(0.06 * (high - low), 1e-9 * abs(high)) or 1.0
    return low - margin, high + margin


def _axes(figures: Figures, inverse: bool) -> list[tuple[str, str]]:
    """Name the independent variable and then the other, with their units."""
    both = [(_("Reference x"), figures.x_unit), (_("Reading y"), figures.y_unit)]
    return both[::-1] if inverse else both


def _slope_taken_off(
    figures: Figures, curve: Curve, values: np.ndarray, u: np.ndarray
) -> tuple[float, str]:
    """Beside the whole range a band is too thin to see. Give what to subtract, and the label."""
    v, t = "xy" if curve.inverse else "yx"
    if figures.has_one_unit and figures.x_unit:
        return 1, f"{v} − {t}"
    rise, band = values[-1] - values[0], 4 * u.max()
    if not 1e-12 * abs(rise) < band < abs(rise) / 30:
        return 0, ""
    slope = round_half_away(rise / np.ptp(curve.t), places_for(band / np.ptp(curve.t), 1))
    return float(slope), f"{v} {'+' if slope < 0 else '−'} {written(abs(slope))}·{t}"


def curve_chart(record: Record, curve: Curve, name: str) -> Figure:
    along, up = _axes(record.figures, curve.inverse)
    t = np.linspace(curve.t.min(), curve.t.max(), 60)
    values, u = curve.at(t)
    slope, label = _slope_taken_off(record.figures, curve, values, u)
    least = 10 * NOISE * float(np.abs(values).max())
    values, measured = values - slope * t, curve.v - slope * curve.t
    pairs = [(float(p.x), float(p.y)) for p in record.points if p.left_out]
    out_t, out_v = np.reshape(pairs, (-1, 2)).T[:: -1 if curve.inverse else 1]
    out_v = out_v - slope * out_t

    def draw(axes: Axes) -> None:
        axes.fill_between(t, values - 2 * u, values + 2 * u, color=BAND, alpha=0.35, linewidth=0)
        axes.plot(t, values, color=ACCENT, linewidth=0.9)
        axes.plot(curve.t, measured, "o", color=INK, markersize=1.6)
        axes.plot(out_t, out_v, "x", color=ALERT, markersize=4)

    caption = _("The curve, with a band of twice its standard uncertainty.")
    return plot(
        draw,
        caption=f"{caption} " + _("A cross is a point left out.") if pairs else caption,
        alt=_("%(name)s: the points, and the curve with its band") % {"name": name},
        x_label=with_unit(*along),
        y_label=with_unit(label or up[0], up[1]),
        x_range=_span(t, out_t),
        y_range=_span(values - 2 * u, values + 2 * u, measured, out_v, least=least),
        width=NARROW,
        height=130,
    )


def residual_chart(figures: Figures, fits: Sequence[Fit]) -> Figure:
    """Draw one panel for each fitted equation of one method, on a common scale."""
    curves, inverse = [without_noise(fit.curve) for fit in fits if fit.curve], fits[0].inverse
    along, up = _axes(figures, inverse)
    t, is_weighted = curves[0].t, curves[0].points.is_weighted
    residuals = [
        c.residuals if c.weighted_residuals is None else c.weighted_residuals for c in curves
    ]
    # A gross misfit is drawn smaller, or it would flatten all the other panels.
    heights = np.maximum(np.abs(residuals).max(axis=1), 2 * is_weighted)
    least = max(heights.min(), 1e-9 * heights.max()) or 1.0
    powers = np.ceil(np.log10(np.maximum(heights / (5 * least), 1))).astype(int)
    reach = 1.1 * float((heights / 10.0**powers).max()) or 1.0
    places = 0.1 + 0.8 * (t - t.min()) / (np.ptp(t) or 1)
    ends = ((0.1, t.min()), (0.9, t.max()))

    def draw(axes: Axes) -> None:
        for i, (fit, each) in enumerate(zip(fits, residuals, strict=True)):
            for level in (-2, 0, 2) if is_weighted and not powers[i] else (0,):
                style = "--" if level else "-"
                axes.plot([i + 0.06, i + 0.94], [level] * 2, style, color=RULE, linewidth=0.6)
            colour = ALERT if fit.is_adequate is False else ACCENT
            axes.plot(i + places, each / 10.0 ** powers[i], "o", color=colour, markersize=2)
            title = f"{shape_name(fit.shape)}\n{fit.verdict}"
            title += f" (÷ {10 ** int(powers[i])})" if powers[i] else ""
            axes.text(i + 0.5, 1.05 * reach, title, ha="center", va="bottom")

    caption = _("Residuals of the %(method)s equations.") % {"method": method_name(inverse)}
    if powers.any():
        caption += " " + _("Those marked ÷ are divided by that number, to fit the scale.")
    return plot(
        draw,
        caption=caption,
        alt=caption,
        x_label=with_unit(*along),
        y_label=_("Weighted residual") if is_weighted else with_unit(_("Residual"), up[1]),
        x_range=(0, len(fits)),
        y_range=(-reach, 1.3 * reach),
        x_ticks={i + place: f"{end:.4g}" for i in range(len(fits)) for place, end in ends},
        height=140,
    )


def drift_chart(drift: Drift, figures: Figures) -> Figure:
    days = np.array([step.date.toordinal() for step in drift.calibrations], dtype=float)
    changes = np.array([[value.change for value in step.values] for step in drift.calibrations])
    bars = np.array([[2 * value.u for value in step.values] for step in drift.calibrations])
    size = max(abs(value.x) for step in drift.calibrations for value in step.values)
    length = float(np.ptp(days)) or 1.0
    ticks: dict[float, str] = {}
    for day, step in zip(days, drift.calibrations, strict=True):
        if not ticks or day - max(ticks) > length / 6:
            ticks[day] = step.date.isoformat()

    def draw(axes: Axes) -> None:
        axes.axhline(0, color=RULE, linewidth=0.6)
        for i, reading in enumerate(drift.readings):
            axes.errorbar(
                days + (i - 1) * length / 120,
                changes[:, i],
                bars[:, i],
                marker="os^"[i],
                color=(ACCENT, INK, BAND)[i],
                markersize=3,
                linewidth=0.8,
                label=fitted(f"{written(reading)} {figures.y_unit}", 70),
            )
        axes.legend(loc="center right", frameon=False, title=_("Reading"))

    return plot(
        draw,
        caption=_("Change of the corrected value. A bar is twice the u in the table below."),
        alt=_("Drift over %(count)d calibrations") % {"count": len(days)},
        x_label=_("Date of calibration"),
        y_label=with_unit(_("Change"), figures.x_unit),
        x_range=(days[0] - 0.08 * length, days[0] + 1.3 * length),
        y_range=_span(changes - bars, changes + bars, least=NOISE * size),
        x_ticks=ticks,
    )
