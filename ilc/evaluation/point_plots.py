"""An evaluation's plots. Only `staff=True` draws anything that dates a code."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from matplotlib.axes import Axes

from documents.blocks import Figure, Places, Text, joined, rich
from documents.glyphs import printable
from documents.i18n import gettext as _
from documents.plots import (
    ACCENT,
    ALERT,
    BAND,
    CHARACTER,
    HIGHLIGHT,
    INK,
    NARROW,
    RULE,
    WIDE,
    places_on,
    plot,
)
from ilc.core.format1.snapshot import EvaluatedPoint, ScoredResult, Snapshot
from ilc.evaluation.ranked_plots import ranked_overview_figure, ranked_point_figure
from ilc.evaluation.sizes import is_crowded, is_large
from ilc.evaluation.wording import ShownPoint, bars_key, is_veiled, labelled, shown_point
from metrology.scores import as_printed

# A result further off than this many typical uncertainties would flatten all the others.
_REACH = 8
_MOST_NAMED = 12  # codes that an alt text lists


class _Dot(NamedTuple):
    x: float
    y: float
    U: float
    failed: bool


class _Band(NamedTuple):
    left: float
    right: float
    y: float
    U: float


class _Chart:
    """Results against codes, the codes keeping their places from plot to plot."""

    def __init__(self, snapshot: Snapshot, own_code: str, width: int | None = None) -> None:
        self.codes = [
            lab.code for lab in snapshot.inputs.laboratories if lab.standing == "reported"
        ]
        self.place = {code: x for x, code in enumerate(self.codes)}
        self.own = self.place.get(own_code)
        self.slots = max(len(self.codes), 1)
        self.label_width = CHARACTER * max((len(printable(c)) for c in self.codes), default=1) + 2
        self.width = width or (NARROW if self.slots * self.label_width <= NARROW - 40 else WIDE)
        self.pitch = (self.width - 40) / self.slots
        self.dots: list[_Dot] = []
        self.bands: list[_Band] = []
        self.limits = (-1.0, 1.0)
        self.parted = False  # lines between the codes

    def add(self, score: ScoredResult, y: float, U: float = 0.0, shift: float = 0.0) -> None:
        self.dots.append(
            _Dot(self.place[score.code] + shift, y, U, score.verdict != "satisfactory")
        )

    def add_reference(self, y: float, U: float = 0.0) -> None:
        self.bands.append(_Band(-0.5, self.slots - 0.5, y, U))

    def fit(self, typical: float) -> None:
        """Choose the vertical range: every band, and the results within reach of one."""
        anchors: Sequence[_Band | _Dot] = self.bands or self.dots
        if not anchors:
            return
        low, high = min(a.y - a.U for a in anchors), max(a.y + a.U for a in anchors)
        floor, ceiling = low - _REACH * typical, high + _REACH * typical
        for dot in self.dots:
            if floor <= dot.y <= ceiling:
                low = min(low, max(dot.y - dot.U, floor))
                high = max(high, min(dot.y + dot.U, ceiling))
        margin = max(0.08 * (high - low), 0.2 * typical, 1e-12 * abs(high))
        self.limits = low - margin, high + margin

    def _key(self) -> list[Text]:
        low, high = self.limits
        shown = [dot for dot in self.dots if low <= dot.y <= high]
        return [
            _("Crosses: unsatisfactory.") if any(dot.failed for dot in shown) else "",
            _("Triangles: off the scale, and unsatisfactory if filled.")
            if len(shown) < len(self.dots)
            else "",
        ]

    def figure(self, caption: list[Text], alt: str, y_label: str) -> Figure:
        step = math.ceil(self.label_width / self.pitch)
        step = step if step == 1 else math.ceil(1.6 * step)
        places = range((self.own or 0) % step, len(self.codes), step)
        return plot(
            self._draw,
            caption=joined([*caption, *self._key()]),
            alt=alt,
            x_label=_("Code"),
            y_label=y_label,
            x_range=(-0.5, self.slots - 0.5),
            y_range=self.limits,
            x_ticks={x: self.codes[x] for x in places},
            bold_tick=self.own,
            width=self.width,
            locate=self._locate,
        )

    def _locate(self, axes: Axes) -> Places:
        pitch = axes.bbox.width / self.slots
        x = {code: axes.bbox.x0 + (place + 0.5) * pitch for code, place in self.place.items()}
        return places_on(axes, x, {}, max(min(pitch / 2, 36), 1.5))

    def _draw(self, axes: Axes) -> None:
        self._draw_own(axes)
        if self.parted and self.pitch > 8:
            between = [x + 0.5 for x in range(self.slots - 1)]
            axes.vlines(between, *self.limits, color="white", linewidth=1.2, zorder=1.7)
        if self.bands:
            x = [end for band in self.bands for end in (band.left, band.right, math.nan)]
            y, U = ([v for b in self.bands for v in (b[i], b[i], math.nan)] for i in (2, 3))
            lower, upper = ([c + sign * u for c, u in zip(y, U, strict=True)] for sign in (-1, 1))
            axes.fill_between(x, lower, upper, color=BAND, alpha=0.2, linewidth=0, zorder=1.6)
            # A thicket of bars would hide the band, so its edges then go on top.
            lines, layer = ([y], 2.0) if self.pitch > 4 else ([lower, y, upper], 3.5)
            for line in lines:
                axes.plot(x, line, color=ACCENT, lw=0.8, zorder=layer, solid_capstyle="butt")
        if not self.dots:
            axes.text(0.5, 0.8, _("No scores"), ha="center", transform=axes.transAxes)
        for failed in (False, True):
            self._draw_dots(axes, [dot for dot in self.dots if dot.failed == failed], failed)

    def _draw_own(self, axes: Axes) -> None:
        if self.own is None:
            return
        half = max(min(0.5, 36 / self.pitch), 1.5 / self.pitch)
        axes.axvspan(self.own - half, self.own + half, color=HIGHLIGHT, linewidth=0, zorder=1.5)
        at_edge = (self.slots - 0.5 - self.own) * self.pitch < 8
        axes.text(
            self.own + (half if at_edge else 0),
            1.015,
            _("you"),
            ha="right" if at_edge else "center",
            va="bottom",
            fontweight="bold",
            transform=axes.get_xaxis_transform(),
        )

    def _draw_dots(self, axes: Axes, dots: list[_Dot], failed: bool) -> None:
        low, high = self.limits
        colour = ALERT if failed else INK
        size = min(max(0.6 * self.pitch, 1.2), 3.6)
        x: list[float] = []
        y: list[float] = []
        cap = min(0.25, 2 / self.pitch)
        for dot in (dot for dot in dots if dot.U):
            ends = [min(max(end, low), high) for end in (dot.y - dot.U, dot.y + dot.U)]
            x += [dot.x, dot.x, math.nan]
            y += [*ends, math.nan]
            for end in (end for end in ends if low < end < high and self.pitch > 4):
                x += [dot.x - cap, dot.x + cap, math.nan]
                y += [end, end, math.nan]
        bars = colour if failed or self.pitch > 4 else RULE
        axes.plot(x, y, color=bars, linewidth=min(0.7, 0.5 * self.pitch), zorder=3)
        markers = {
            "x" if failed else "o": [(d.x, d.y) for d in dots if low <= d.y <= high],
            "^": [(d.x, high - 0.025 * (high - low)) for d in dots if d.y > high],
            "v": [(d.x, low + 0.025 * (high - low)) for d in dots if d.y < low],
        }
        for marker, spots in markers.items():
            if spots:
                axes.plot(
                    *zip(*spots, strict=True),
                    linestyle="",
                    marker=marker,
                    markersize=size if marker == "o" else size + 1.6,
                    markeredgewidth={"o": 0, "x": 0.2 + size / 3}.get(marker, 0.6),
                    markerfacecolor=colour if failed or marker == "o" else "white",
                    color=colour,
                    clip_on=False,
                    zorder=4,
                )


def _outcome(scores: list[ScoredResult]) -> str:
    if not scores:
        return _("There are no scores.")
    codes = list(dict.fromkeys(s.code for s in scores if s.verdict == "unsatisfactory"))
    if not codes:
        return _("Every result is satisfactory.")
    named = ", ".join(codes[:_MOST_NAMED]) + (", …" if len(codes) > _MOST_NAMED else "")
    return _("Codes with an unsatisfactory result: %(codes)s.") % {"codes": named}


def _fill_with_scores(chart: _Chart, point: ShownPoint) -> None:
    chart.add_reference(0.0, 1.0)
    for score in point.evaluated.scores:
        chart.add(score, float(as_printed(score.En)))
    chart.fit(1.0)


def _fill_with_deviations(chart: _Chart, point: ShownPoint) -> None:
    chart.add_reference(0.0)
    for score in point.evaluated.scores:
        chart.add(score, float(point.reported(point.veiled_deviation(score))))
    # The scale comes from figures that the report prints, so it gives nothing away either.
    printed = [abs(dot.y) for dot in chart.dots]
    U = [float(point.computed(interval.U)) for interval in point.evaluated.intervals]
    chart.fit(max([*U, median(printed or [0.0])]) or 1.0)


def _fill_with_errors(chart: _Chart, point: ShownPoint, own_references: bool) -> None:
    scale = 10.0**-point.exponent
    scores, intervals = point.evaluated.scores, point.evaluated.intervals
    for score in scores:
        chart.add(score, float(score.value) * scale, score.U_scored * scale)
        if own_references:
            x = chart.place[score.code]
            chart.bands.append(
                _Band(x - 0.42, x + 0.42, score.reference * scale, score.U_reference * scale)
            )
    if intervals and not own_references:
        chart.add_reference(intervals[0].value * scale, intervals[0].U * scale)
    stated = median([dot.U for dot in chart.dots] or [0.0])
    chart.fit(max([stated, *(band.U for band in chart.bands)]))


def point_figure(
    snapshot: Snapshot, point: EvaluatedPoint | str, own_code: str = "", staff: bool = False
) -> Figure:
    shown = shown_point(snapshot, point)
    if shown.evaluated.scores and is_crowded(snapshot):
        return ranked_point_figure(snapshot, shown, own_code, staff)
    chart = _Chart(snapshot, own_code)
    key: list[Text]
    unit = shown.unit
    if is_veiled(snapshot, staff) and not snapshot.inputs.shows_deviations:
        _fill_with_scores(chart, shown)
        title, axis, unit = _("Scores at %(point)s"), "Eₙ", ""
        alt = _("Plot of each code’s En score at %(point)s.")
        key = [rich(_("Band: $E_n$ from −1 to 1."))]
    elif is_veiled(snapshot, staff):
        _fill_with_deviations(chart, shown)
        title, axis = _("Deviations at %(point)s"), _("Deviation")
        alt = _("Plot of each code’s deviation from its reference value at %(point)s.")
        key = [_("Line: no deviation.")]
    else:
        _fill_with_errors(chart, shown, snapshot.date_dependent)
        title, axis = _("Errors at %(point)s"), _("Error")
        alt = _("Plot of each code’s error and uncertainty against the reference at %(point)s.")
        key = [
            bars_key(shown.evaluated.scores) if chart.dots else "",
            rich(_("Line and band: $x_ref$\xa0±\xa0$U_ref$.")) if chart.bands else "",
        ]
    name = {"point": shown.where}
    return chart.figure(
        [labelled(snapshot, title % name, end="."), *key],
        f"{alt % name} {_outcome(shown.evaluated.scores)}",
        f"{axis} ({unit})" if unit else axis,
    )


def overview_figure(snapshot: Snapshot, own_code: str = "") -> Figure:
    """Plot every En by code, which shows a laboratory that is off to one side throughout."""
    if (is_crowded(snapshot) or is_large(snapshot)) and snapshot.scores:
        return ranked_overview_figure(snapshot, own_code)
    chart = _Chart(snapshot, own_code, WIDE if len(snapshot.points) > 6 else None)
    chart.parted = True
    chart.add_reference(0.0, 1.0)
    spread = min(0.55, 3 * len(snapshot.points) / chart.pitch)
    for i, point in enumerate(snapshot.points):
        for score in point.scores:
            shift = spread * ((i + 0.5) / len(snapshot.points) - 0.5)
            chart.add(score, float(as_printed(score.En)), shift=shift)
    chart.fit(1.0)
    title = labelled(snapshot, _("All scores by code"), end=".")
    key = rich(_("Each code’s points run from left to right. Band: $E_n$ from −1 to 1."))
    alt = _("Plot of every En score by code.")
    return chart.figure([title, key], f"{alt} {_outcome(snapshot.scores)}", "Eₙ")
