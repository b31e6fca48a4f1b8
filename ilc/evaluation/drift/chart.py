"""The stability chart of one point, for the staff alone."""

from datetime import date
from functools import partial

from matplotlib.axes import Axes

from documents.blocks import Figure
from documents.glyphs import printable
from documents.i18n import gettext as _
from documents.plots import ACCENT, ALERT, BAND, INK, plot
from ilc.core.observations import as_float
from ilc.evaluation.drift.watch import Run, runs_at
from ilc.evaluation.formatting import ShownMeasurand
from metrology import stability
from metrology.reference import Calibration, assign_reference

_MOST_LABELLED = 25
_WIDTH = 310

Band = list[tuple[int, float, float]]  # day, reference, half-width


def _band(run: Run, point: ShownMeasurand, method: str, scale: float) -> Band:
    calibrations = [
        Calibration(float(v.value), float(v.U or 0), float(v.k), v.day, as_float(v.coverage))
        for v in run.calibrations
    ]
    days = {each.day.toordinal() for each in run.calibrations}
    days |= {each.day.toordinal() for each in run.observed}
    # The reference can step on the day after a recall.
    days |= {each.day.toordinal() + 1 for each in run.calibrations[:-1]}
    band = []
    for day in sorted(days | {max(days) + 1}):
        U_transport = float(point.planned.U_transport or 0)
        reference = assign_reference(calibrations, method, date.fromordinal(day), U_transport)
        band.append((day, reference.value * scale, stability.BAND * reference.U * scale))
    return band


def _calibrated(run: Run, point: ShownMeasurand, scale: float) -> list[tuple[int, float]]:
    return [(each.day.toordinal(), float(each.value) * scale) for each in run.calibrations]


def _draw(
    axes: Axes,
    runs: list[Run],
    bands: list[Band],
    point: ShownMeasurand,
    scale: float,
    replaced: list[int],
) -> None:
    for day in replaced:
        axes.axvline(day, color=INK, linestyle=":", linewidth=0.8)
        axes.text(
            day,
            1.01,
            _("replaced"),
            ha="center",
            va="bottom",
            size=6,
            transform=axes.get_xaxis_transform(),
        )
    labelled = sum(len(run.results) for run in runs) <= _MOST_LABELLED
    for run, band in zip(runs, bands, strict=True):
        days, middle, _half = zip(*band, strict=True)
        lower, upper = ([y + sign * half for _day, y, half in band] for sign in (-1, 1))
        axes.fill_between(days, lower, upper, color=BAND, alpha=0.2, linewidth=0)
        axes.plot(days, middle, color=ACCENT, linewidth=0.8)
        axes.plot(
            *zip(*_calibrated(run, point, scale), strict=True), "s", color=ACCENT, markersize=4
        )
        if trend := stability.trend_of(run.observed):
            ends = [trend.start.toordinal(), trend.end.toordinal()]
            axes.plot(
                ends, [trend.first * scale, trend.last * scale], "--", color=INK, linewidth=0.8
            )
        for inside, marker, colour in [(True, "o", INK), (False, "x", ALERT)]:
            shown = [(r, code) for r, code in run.results if r.is_in_band(r.value) == inside]
            spots = [(r.day.toordinal(), r.value * scale) for r, _code in shown]
            axes.plot(
                [x for x, _y in spots], [y for _x, y in spots], marker, color=colour, markersize=3.6
            )
            for spot, (_result, code) in zip(spots, shown if labelled else [], strict=False):
                axes.annotate(
                    printable(code), spot, (0, 4), textcoords="offset points", ha="center", size=6
                )


def stability_figure(point: ShownMeasurand) -> Figure | None:
    snapshot = point.snapshot
    if not (runs := runs_at(point)):
        return None
    scale = 10.0**-point.exponent
    bands = [_band(run, point, snapshot.inputs.scheme.drift, scale) for run in runs]
    own = (each for each in snapshot.inputs.replacements if each.artefact == point.planned.artefact)
    replaced = [each.first_day.toordinal() for each in own]
    days = [day for band in bands for day, _y, _half in band] + replaced
    levels = [y + sign * half for band in bands for _day, y, half in band for sign in (-1, 1)]
    levels += [result.value * scale for run in runs for result in run.observed]
    levels += [y for run in runs for _day, y in _calibrated(run, point, scale)]
    first, span, margin = (
        min(days),
        max(max(days) - min(days), 6),
        0.12 * (max(levels) - min(levels)),
    )
    ticks = [first + round(span * third / 3) for third in range(4)]
    strays = sum(not r.is_in_band(r.value) for run in runs for r in run.observed)
    alt = _("Stability chart at %(point)s. Results outside the band: %(count)d.")
    return plot(
        partial(_draw, runs=runs, bands=bands, point=point, scale=scale, replaced=replaced),
        caption=point.name,
        alt=alt % {"point": point.where, "count": strays},
        x_label=_("Date of calibration"),
        y_label=_("Error (%(unit)s)") % {"unit": point.unit},
        x_range=(first - 0.1 * span, first + 1.1 * span),
        y_range=(min(levels) - margin, max(levels) + margin),
        x_ticks={tick: str(date.fromordinal(tick)) for tick in ticks},
        width=_WIDTH,
    )
