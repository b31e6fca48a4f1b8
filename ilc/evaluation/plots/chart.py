"""A plot with a column for each code."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from documents.blocks import Figure, Places, Text, joined
from documents.glyphs import cut, printable, span
from documents.i18n import gettext as _
from documents.plot_style import (
    ACCENT,
    ALERT,
    BAND,
    CHARACTER,
    HIGHLIGHT,
    INK,
    NARROW,
    RULE,
    WIDE,
    fitted,
    ticks_between,
)
from documents.svg import DASHED, Plot, Range, Spot, box
from ilc.core.snapshot import Snapshot
from ilc.evaluation.naming import names_of
from ilc.evaluation.plots.marks import (
    COLOURS,
    WARNING,
    Mark,
    draw_marks,
    key,
    own_label,
    spot_of,
)
from ilc.evaluation.plots.scale import Limit

MOST_IN_CODE_ORDER = 30  # more codes are plotted in rising order
_MARGINS = 46  # points beside the axes, about
_LINE = 7.2  # the room that a code needs when it is turned on end
_LONGEST_CODE, _LONGEST_NAME = 8, 26
_PLAIN_BAR = "#8fb0d1"
_PARTING = "#dde1e5"
_THICKET = "#b9c0c7"  # of uncertainty bars in a crowd, pale so that the marks show


class Band(NamedTuple):
    y: float
    U: float


class Chart:
    """The codes stand at 1, 2, 3… Where they cannot all be named, ranks or a few of them are."""

    def __init__(
        self,
        codes: Sequence[str],
        own_code: str,
        is_ranked: bool,
        wide: bool = False,
        names: Mapping[str, str] | None = None,
    ) -> None:
        self.codes, self.own_code, self.is_ranked = codes, own_code, is_ranked
        self.names = (names or {}) if len(codes) * _LINE <= WIDE - _MARGINS else {}
        self.place = {code: x for x, code in enumerate(codes, 1)}
        self.label_width = CHARACTER * max(span(self._name(code)) for code in codes) + 3
        fits = len(codes) * max(self.label_width, 11) <= NARROW - _MARGINS
        self.width = NARROW if fits and not wide else WIDE
        self.pitch = (self.width - _MARGINS) / len(codes)
        self.is_turned = _LINE <= self.pitch < self.label_width
        ends = max(0.5, 5 / self.pitch)
        self.x_range = (1 - ends, len(codes) + ends)
        self.ranked_among = _("Rank among the %(n)d results")
        self.marks: list[Mark] = []
        self.bars: list[tuple[Mark, float]] = []  # each from that height to its mark
        self.bar_width = 0.7  # in columns
        self.centre: float | None = None
        self.band = 0.0
        self.own_bands: dict[str, Band] = {}  # where each code has its own reference value
        self.is_parted = False  # with a line between the columns
        self.limits: list[Limit] = []  # their heights
        self.groups: list[tuple[str, int]] = []  # headings, each over so many columns in turn

    def set_limits(self, centre: float, limits: Sequence[Limit]) -> None:
        self.centre = centre
        self.limits = [Limit(centre + sign * x, kind) for x, kind in limits for sign in (-1, 1)]

    def _name(self, code: str) -> str:
        if name := printable(self.names.get(code, "")):
            # Long names may begin alike, so the code tells them apart.
            return (
                name if span(name) <= _LONGEST_NAME else f"{cut(name, _LONGEST_NAME - 5)}… {code}"
            )
        code = printable(code)
        return code if len(code) <= _LONGEST_CODE else code[: _LONGEST_CODE - 1] + "…"

    def _ticks(self) -> tuple[dict[float, str], str]:
        label = _("Laboratory") if self.names else _("Code")
        if self.is_turned:
            return {}, label
        step = math.ceil(self.label_width / self.pitch)
        if step > 1 and self.is_ranked:
            ticks = {1.0: "1", **ticks_between(2, len(self.codes), most=10)}
            return ticks, self.ranked_among % {"n": len(self.codes)}
        step = step if step == 1 else 2 * step
        places = list(self.place.items())[(self.place.get(self.own_code, 1) - 1) % step :: step]
        return {x: self._name(code) for code, x in places}, label

    def figure(
        self,
        caption: Sequence[Text],
        alt: str,
        y_label: str,
        y_range: Range,
        words: Mapping[str, str] | None = None,
    ) -> Figure:
        ticks, x_label = self._ticks()
        length = self.label_width * (0.85 if self.names else 1)  # letters are narrower than digits
        more = max(round(length) - 10, 0) if self.is_turned else 0
        has_codes = x_label in (_("Code"), _("Laboratory"))
        plot = Plot(
            x_label=x_label,
            y_label=y_label,
            x_range=self.x_range,
            y_range=y_range,
            x_ticks=ticks,
            bold_tick=self.place.get(self.own_code) if has_codes else None,
            width=self.width,
            height=160 + more,
            bottom=24 + more,
        )
        self._draw(plot)
        whole = joined([*caption, *key(plot, self.marks, words)])
        return plot.figure(whole, alt, self._locate(plot))

    @property
    def _half_column(self) -> float:
        return min(max(self.pitch / 2, 2.5), 60)

    @property
    def _room(self) -> float:
        """The width that a mark can have."""
        return self.pitch * (self.bar_width if self.bars else 0.6)

    def _locate(self, plot: Plot) -> Places:
        counts = Counter(mark.code for mark in self.marks)
        small = [mark for mark in self.marks if counts[mark.code] == 1] if self._room < 3.6 else []
        x = {code: plot.x(place) for code, place in self.place.items()}
        y = {mark.code: spot_of(plot, mark)[0][1] for mark in small}
        return plot.places(x, y, self._half_column)

    def _draw(self, plot: Plot) -> None:
        self._draw_own(plot)
        self._draw_levels(plot)
        self._draw_columns(plot)
        self._draw_bars(plot)
        self._draw_uncertainties(plot)
        room = self._room
        draw_marks(plot, self.marks, min(max(room, 1.4), 3.6))
        if room < 3.6 and len(own := [m for m in self.marks if m.code == self.own_code]) == 1:
            draw_marks(plot, own, 4.4, layer=6)
        for code, x in self.place.items() if self.is_turned else ():
            is_own = code == self.own_code
            plot.text(
                plot.x(x) + 2.5, plot.bottom - 3, self._name(code), "end", is_own, turned=True
            )

    def _draw_own(self, plot: Plot) -> None:
        if self.own_code not in self.place:
            return
        x, half = plot.x(self.place[self.own_code]), self._half_column
        plot.areas([box(x - half, plot.bottom, x + half, plot.top)], HIGHLIGHT, 1.5)
        if self.pitch < 5:
            plot.lines([[(x, plot.bottom), (x, plot.top + 1.5)]], INK, 0.4, 5)
        label_own(plot, x, printable(self.own_code)[:_LONGEST_CODE])

    def _draw_levels(self, plot: Plot) -> None:
        if self.centre is not None:
            low, high = self.centre - self.band, self.centre + self.band
            if self.band:
                band = box(plot.left, plot.y(low), plot.right, plot.y(high))
                # A thicket of bars would hide the band, which then goes on top.
                plot.areas([band], BAND, 2.8 if self.pitch > 4 else 3.2, opacity=0.25)
            plot.lines([plot.across(self.centre)], ACCENT, 0.8, 3.5)
        for y, is_action in self.limits:
            draw_limit(plot, plot.across(y), is_action)

    def _draw_columns(self, plot: Plot) -> None:
        if self.is_parted:
            draw_partings(plot, [x + 0.5 for x in range(1, len(self.codes))])
        start = 0.5
        for heading, count in self.groups:
            left, right = plot.x(start), plot.x(start + count)
            plot.text((left + right) / 2, plot.top - 8, fitted(heading, right - left), bold=True)
            if start > 1:
                plot.lines([[(left, plot.bottom), (left, plot.top)]], RULE, 0.6, 1.7)
            start += count
        boxes, levels = [], []
        for code, (y, U) in self.own_bands.items():
            left, right = (plot.x(self.place[code] + side * 0.42) for side in (-1, 1))
            boxes.append(box(left, plot.y(y - U), right, plot.y(y + U)))
            levels.append([(left, plot.y(y)), (right, plot.y(y))])
        plot.areas(boxes, BAND, 2.8, opacity=0.25)
        plot.lines(levels, ACCENT, 0.8, 3.5)

    def _draw_bars(self, plot: Plot) -> None:
        half = min(max(self.bar_width * self.pitch, 0.5), 14) / 2
        boxes: dict[str, list[list[Spot]]] = {}
        for mark, base in self.bars:
            x, colour = plot.x(mark.x), COLOURS.get(mark.shape, _PLAIN_BAR)
            outline = box(x - half, plot.y(base), x + half, plot.y(mark.y))
            boxes.setdefault(colour, []).append(outline)
        for colour, outlines in boxes.items():
            # Pale enough for the mark at its end to show.
            plot.areas(outlines, colour, 2.5, opacity=1 if colour == _PLAIN_BAR else 0.4)

    def _draw_uncertainties(self, plot: Plot) -> None:
        (low, high), is_roomy = plot.y_range, self.pitch > 4
        runs: dict[str, list[list[Spot]]] = {}
        for mark in self.marks:
            ends, x = (mark.y - mark.U, mark.y + mark.U), plot.x(mark.x)
            if not mark.U or ends[1] < low or ends[0] > high:
                continue
            lines = runs.setdefault(COLOURS.get(mark.shape, INK) if is_roomy else _THICKET, [])
            lines.append([(x, plot.y(end)) for end in ends])
            for end in ends:
                if is_roomy and low < end < high:
                    lines.append([(x - 1.8, plot.y(end)), (x + 1.8, plot.y(end))])
        for colour, lines in runs.items():
            plot.lines(lines, colour, min(0.7, 0.45 * self.pitch))


def reporting_codes(snapshot: Snapshot) -> list[str]:
    return [each.code for each in snapshot.inputs.laboratories if each.standing == "reported"]


def is_crowded(snapshot: Snapshot) -> bool:
    return len(reporting_codes(snapshot)) > MOST_IN_CODE_ORDER


def in_code_order(snapshot: Snapshot, marks: list[Mark], own_code: str) -> Chart:
    """Give every code a column, so that it keeps its place from plot to plot."""
    chart = Chart(reporting_codes(snapshot), own_code, is_ranked=False, names=names_of(snapshot))
    chart.marks = [mark._replace(x=chart.place[mark.code]) for mark in marks]
    return chart


def ranked(snapshot: Snapshot, marks: list[Mark], own_code: str) -> Chart:
    marks = sorted(marks, key=lambda mark: mark.y)
    chart = Chart([m.code for m in marks], own_code, is_ranked=True, names=names_of(snapshot))
    chart.marks = [mark._replace(x=x) for x, mark in enumerate(marks, 1)]
    return chart


def draw_partings(plot: Plot, between: Sequence[float]) -> None:
    runs = [[(plot.x(x), plot.bottom), (plot.x(x), plot.top)] for x in between]
    plot.lines(runs, _PARTING, 0.4, 1.7)


def draw_limit(plot: Plot, run: Sequence[Spot], is_action: bool) -> None:
    if is_action:
        plot.lines([run], ALERT, 0.7, 3.5)
    else:
        plot.lines([run], WARNING, 0.7, 3.5, dashes=DASHED)


def label_own(plot: Plot, x: float, code: str) -> None:
    """Name the reader's code above the axes, without running off the figure."""
    label = own_label(code)
    half = 2.4 * len(label)
    x = max(min(x, plot.right + 4 - half), half)
    plot.text(x, plot.top + 3.5, label, bold=True)
