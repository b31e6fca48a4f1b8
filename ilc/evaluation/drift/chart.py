"""The stability chart of one measurand. With results, it is for the staff or a named report."""

from datetime import date

from documents.blocks import Figure
from documents.i18n import gettext as _
from documents.plot_style import ACCENT, BAND, INK
from documents.svg import DASHED, DOTTED, Plot, box
from ilc.core.observations import as_float
from ilc.core.wording import with_loop
from ilc.evaluation.drift.watch import Run, calibration_runs, runs_at
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.plots.marks import Mark, draw_marks
from ilc.evaluation.plots.scale import with_unit
from metrology import stability
from metrology.reference import Calibration, assign_reference

_MOST_LABELLED = 25
_WIDTH = 310

Band = list[tuple[int, float, float]]  # day, reference, half-width


def _calibrated(run: Run, scale: float) -> list[tuple[int, float]]:
    return [(c.day.toordinal(), float(c.value) * scale) for c in run.calibrations if c.day]


def _band(run: Run, shown: ShownMeasurand, scale: float) -> Band:
    calibrations = [
        Calibration(float(c.value), float(c.U or 0), float(c.k), c.day, as_float(c.coverage))
        for c in run.calibrations
    ]
    calibrated = [day for day, _value in _calibrated(run, scale)]
    days = {*calibrated, *(each.day.toordinal() for each in run.observed)}
    # The reference can step on the day after a recall.
    days |= {day + 1 for day in calibrated[:-1]}
    drift, U_transport = shown.case.scheme.drift, float(shown.planned.U_transport or 0)
    band = []
    for day in sorted(days | {max(days) + 1}):
        reference = assign_reference(calibrations, drift, date.fromordinal(day), U_transport)
        band.append((day, reference.value * scale, stability.BAND * reference.U * scale))
    return band


def _draw_run(plot: Plot, run: Run, band: Band, scale: float, is_labelled: bool) -> None:
    lower, middle, upper = (
        [(plot.x(day), plot.y(y + side * half)) for day, y, half in band] for side in (-1, 0, 1)
    )
    plot.areas([lower + upper[::-1]], BAND, 1.5, opacity=0.2)
    plot.lines([middle], ACCENT, 0.8)
    spots = [(plot.x(day), plot.y(value)) for day, value in _calibrated(run, scale)]
    plot.areas([box(x - 2.2, y - 2.2, x + 2.2, y + 2.2) for x, y in spots], ACCENT)
    if trend := stability.trend_of(run.observed):
        ends = [(trend.start, trend.first), (trend.end, trend.last)]
        line = [(plot.x(day.toordinal()), plot.y(y * scale)) for day, y in ends]
        plot.lines([line], INK, 0.8, dashes=DASHED)
    marks = [
        Mark(code, r.day.toordinal(), r.value * scale, "dot" if r.is_in_band(r.value) else "cross")
        for r, code in run.results
    ]
    draw_marks(plot, marks, 3.6)
    for mark in marks if is_labelled else []:
        plot.text(plot.x(mark.x), plot.y(mark.y) + 4, mark.code, size=6)


def stability_figure(
    shown: ShownMeasurand, loop: int = 0, with_results: bool = True
) -> Figure | None:
    """Without results, not even the axes or the band's corners rest on a laboratory's date."""
    every = runs_at(shown) if with_results else calibration_runs(shown).values()
    if not (runs := [run for run in every if run.loop == loop]):
        return None
    scale, replacements = 10.0**-shown.exponent, shown.snapshot.inputs.replacements
    bands = [_band(run, shown, scale) for run in runs]
    replaced = [
        r.first_day.toordinal()
        for r in replacements
        if with_results and (r.artefact, r.loop) == (shown.planned.artefact, loop)
    ]
    days = [day for band in bands for day, _y, _half in band] + replaced
    levels = [y + sign * half for band in bands for _day, y, half in band for sign in (-1, 1)]
    levels += [result.value * scale for run in runs for result in run.observed]
    levels += [y for run in runs for _day, y in _calibrated(run, scale)]
    first, span = min(days), max(max(days) - min(days), 6)
    # A large value's band can be thinner than a float can tell.
    margin = max(0.12 * (max(levels) - min(levels)), 1e-12 * abs(levels[0])) or 1.0
    ticks = [first + round(span * third / 3) for third in range(4)]
    plot = Plot(
        x_label=_("Date"),
        y_label=with_unit(shown.terms.result.capitalize(), shown.unit),
        x_range=(first - 0.1 * span, first + 1.1 * span),
        y_range=(min(levels) - margin, max(levels) + margin),
        x_ticks={tick: str(date.fromordinal(tick)) for tick in ticks},
        width=_WIDTH,
    )
    for x in map(plot.x, replaced):
        plot.lines([[(x, plot.bottom), (x, plot.top)]], INK, 0.8, dashes=DOTTED)
        plot.text(x, plot.top + 3, _("replaced"), size=6)
    observed = [each for run in runs for each in run.observed]
    for run, band in zip(runs, bands, strict=True):
        _draw_run(plot, run, band, scale, len(observed) <= _MOST_LABELLED)
    strays = sum(not each.is_in_band(each.value) for each in observed)
    alt = _("Stability chart at %(point)s. Results outside the band: %(count)d.")
    alt = alt if with_results else _("The calibrations at %(point)s, by date.")
    name = shown.snapshot.inputs.plan.loop_called(loop)
    words = {"point": with_loop(shown.where, name), "count": strays}
    return plot.figure(with_loop(shown.name, name), alt % words)
