"""The measurements of one measurand against their dates, and their residuals."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from statistics import median
from typing import NamedTuple

from documents.blocks import Figure, Text, joined, rich
from documents.i18n import gettext as _
from documents.plot_style import ACCENT, BAND, RULE
from documents.svg import DASHED, DOTTED, Plot, Range, Spot
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.naming import names_of
from ilc.evaluation.plots.captions import title
from ilc.evaluation.plots.scale import ResultAxis, window, with_unit
from metrology.least_squares import DAYS_IN_A_YEAR, Line

_Specimen = tuple[int, int]  # its loop, and its place among that loop's replacements
_Course = list[tuple[float, float, float]]  # day, reference value, U

_MOST_LABELLED = 40
_LONGEST_LABEL = 8  # names are used where all are as short as an institute's usual initials
_STEPS = 16  # along a band, whose edges are curved
# Specimens differ in shape and dashes, so that print in grey loses nothing.
_OUTLINES: list[list[Spot]] = [
    [(1, 0), (0.7, 0.7), (0, 1), (-0.7, 0.7), (-1, 0), (-0.7, -0.7), (0, -1), (0.7, -0.7)],
    [(0.85, 0.85), (-0.85, 0.85), (-0.85, -0.85), (0.85, -0.85)],
    [(0, 1.25), (-1.15, -0.8), (1.15, -0.8)],
    [(1.25, 0), (0, 1.25), (-1.25, 0), (0, -1.25)],
]
_DASHES: list[Sequence[float]] = [(), DASHED, DOTTED, (6, 2, 1, 2)]
_COLOURS = [ACCENT, "#8a4b08", "#1e6b45", "#6b3d8f"]


class _Point(NamedTuple):
    specimen: _Specimen
    day: int
    y: float
    U: float
    code: str
    is_apart: bool


def _look(n: int, has_line: bool) -> str:
    shapes = [_("circles"), _("squares"), _("triangles"), _("diamonds")]
    lines = [_("solid line"), _("dashed line"), _("dotted line"), _("chain line")]
    return ", ".join([shapes[n], *[lines[n]] * has_line])


def _draw_points(plot: Plot, points: Sequence[_Point], n: int, pilot: str) -> None:
    def outlines(chosen: Sequence[_Point], size: float) -> list[list[Spot]]:
        spots = ((plot.x(each.day), plot.y(each.y)) for each in chosen)
        return [[(x + size * a, y + size * b) for a, b in _OUTLINES[n]] for x, y in spots]

    bars = ([(plot.x(p.day), plot.y(p.y + side * p.U)) for side in (-1, 1)] for p in points if p.U)
    plot.lines(bars, _COLOURS[n], 0.5, 3.2)
    plot.areas(outlines(points, 2.6), _COLOURS[n], 4)
    plot.areas(outlines([p for p in points if pilot and p.code != pilot], 1.6), "white", 4.1)
    plot.rings([(plot.x(p.day), plot.y(p.y)) for p in points if p.is_apart], 4.8, 4.2)


def _draw_course(plot: Plot, course: _Course, n: int) -> None:
    lower, middle, upper = (
        [(plot.x(day), plot.y(y + side * U)) for day, y, U in course] for side in (-1, 0, 1)
    )
    plot.areas([lower + upper[::-1]], _COLOURS[n] if n else BAND, 1.5, opacity=0.14)
    plot.lines([middle], _COLOURS[n], 0.9, dashes=_DASHES[n])


def _figure(
    shown: ShownMeasurand,
    points: Sequence[_Point],
    courses: dict[_Specimen, _Course],
    y_label: str,
    caption: Sequence[Text],
) -> Figure:
    """Draw at most four specimens. Without any course, there is a line at zero."""
    days, pilot = [each.day for each in points], shown.case.pilot
    first, span = min(days), max(max(days) - min(days), 4)
    levels = [y + side * U for own in courses.values() for _day, y, U in own for side in (-1, 1)]
    typical = median(each.U for each in points) or max(abs(each.y) for each in points) or 1.0
    y_range: Range = window([(each.y, each.U) for each in points], levels or [0.0], typical, 20)
    margin = 0.04 * (y_range[1] - y_range[0])  # for the labels
    y_range = y_range[0] - margin, y_range[1] + margin
    ticks = [first + round(span * quarter / 4) for quarter in range(5)]
    plot = Plot(
        x_label=_("Date of measurement"),
        y_label=y_label,
        x_range=(first - 0.06 * span, first + 1.06 * span),
        y_range=y_range,
        x_ticks={tick: str(date.fromordinal(tick)) for tick in ticks},
        height=190,
    )
    if not courses:
        plot.lines([plot.across(0)], RULE, 0.8)
    specimens, key = sorted({each.specimen for each in points}), list[str]()
    for n, specimen in enumerate(specimens):
        if specimen in courses:
            _draw_course(plot, courses[specimen], n)
        _draw_points(plot, [each for each in points if each.specimen == specimen], n, pilot)
        if name := shown.specimen_name(*specimen) or _("Original") * (len(specimens) > 1):
            key.append(f"{name[0].upper()}{name[1:]}: {_look(n, specimen in courses)}.")
    names = names_of(shown.snapshot)
    labels = names if all(len(name) <= _LONGEST_LABEL for name in names.values()) else {}
    for each in points if len(points) <= _MOST_LABELLED else []:
        # Specimens take turns above and below their bars, since neighbours in time often differ.
        is_below = specimens.index(each.specimen) % 2
        y = plot.y(each.y - each.U) - 8 if is_below else plot.y(each.y + each.U) + 3.5
        plot.text(plot.x(each.day), y, labels.get(each.code, each.code), size=6)
    key.append(_("Filled: the pilot.") * any(each.code == pilot for each in points))
    key.append(_("Ringed: left out.") * any(each.is_apart for each in points))
    key.append(_("Labels: codes.") * (len(points) <= _MOST_LABELLED and not labels))
    if any(not y_range[0] <= each.y <= y_range[1] for each in points):
        key.append(_("Marks on the edge are off the scale."))
    words = {"n": len(points), "measurand": shown.name, "first": date.fromordinal(first)}
    alt = _("Plot of %(n)d measurements of %(measurand)s against their dates, from %(first)s.")
    return plot.figure(joined([*caption, *key]), alt % words)


def _courses(shown: ShownMeasurand, axis: ResultAxis, days: Range) -> dict[_Specimen, _Course]:
    """Follow each specimen's reference value from the first day to the last."""
    evaluated, (first, last) = shown.evaluated, days
    if fit := evaluated.fit:
        courses = defaultdict(list)
        for each in fit.specimens:
            line = Line(0.0, each.u, each.drift, each.u_drift, each.covariance)
            for step in range(_STEPS + 1):
                day = first + (last - first) * step / _STEPS
                y, u = line.at((day - fit.start.toordinal()) / DAYS_IN_A_YEAR if fit.start else 0)
                level = axis.placed(each.value) + y * axis.factor
                courses[each.loop, each.specimen].append((day, level, 2 * u * axis.factor))
        return dict(courses)
    # Otherwise it is known where somebody measured.
    known: dict[_Specimen, _Course] = defaultdict(list)
    for measured, residual in shown.measurements:
        if measured.day and residual.reference is not None:
            U = (shown.U_reference_of(residual) or 0.0) * axis.factor
            course = measured.day.toordinal(), axis.placed(residual.reference), U
            known[measured.loop, measured.specimen or 0].append(course)
    return dict(known)


def _panels(points: Sequence[_Point]) -> list[list[_Point]]:
    """Keep the specimens on one plot, unless they are many or would flatten each other."""
    by_specimen = defaultdict(list)
    for each in points:
        by_specimen[each.specimen].append(each)

    def height(some: Sequence[_Point]) -> float:
        return max(each.y + each.U for each in some) - min(each.y - each.U for each in some)

    fits = height(points) <= 3 * max(map(height, by_specimen.values()))
    if fits and len(by_specimen) <= len(_OUTLINES):
        return [list(points)]
    return [by_specimen[each] for each in sorted(by_specimen)]


def in_time(shown: ShownMeasurand) -> list[Figure]:
    """Draw the stability plot, and after a fit the residuals. Both tie codes to dates."""
    dated = [
        (each.day.toordinal(), each, residual)
        for each, residual in shown.measurements
        if each.day and not each.censored and residual.reference is not None
    ]
    if len({day for day, _each, _residual in dated}) < 2:
        return []
    axis, values, residuals = ResultAxis(shown), [], []
    for day, each, residual in dated:
        U, is_apart = (
            2 * (each.as_result().u or 0.0),
            residual.part not in ("inside", "independent"),
        )
        specimen = each.loop, each.specimen or 0
        point = _Point(specimen, day, axis.placed(each.value), U * axis.factor, each.code, is_apart)
        d, U_d = residual.deviation or 0.0, residual.U_deviation or 0.0
        values.append(point)
        residuals.append(point._replace(y=d * axis.factor, U=U_d * axis.factor))
    courses, terms = _courses(shown, axis, (dated[0][0], dated[-1][0])), shown.terms
    key = _("Bars:\xa0±2$u$. Line and band: the %(reference)s with its $U$.") % terms._asdict()
    figures = [
        _figure(
            shown,
            panel,
            {each.specimen: courses[each.specimen] for each in panel},
            axis.label(terms.result.capitalize()),
            [title(shown, _("Stability")), rich(key), *axis.key()],
        )
        for panel in _panels(values)
    ]
    if shown.evaluated.fit and not shown.evaluated.assigned:
        label = with_unit("d", shown.planned.result_unit, axis.exponent)
        caption = [title(shown, _("Residuals")), rich(_("Bars:\xa0±$U$($d$)."))]
        figures += [_figure(shown, panel, {}, label, caption) for panel in _panels(residuals)]
    return figures
