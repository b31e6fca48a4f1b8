"""A plot with a column for each code."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from documents.blocks import Figure, Places, Text, joined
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
    WIDE,
    places_on,
    plot,
)
from ilc.evaluation.old_plots.marks import (
    COLOURS,
    WARNING,
    Mark,
    Range,
    draw_marks,
    key,
    own_label,
    spot_of,
)
from ilc.evaluation.old_plots.pen import DASHED, Pen, Spot, box
from ilc.evaluation.old_plots.scale import Limit

_MARGINS = 46  # points beside the axes, about
_LINE = 7.2  # the room that a code needs when it is turned on end
_LONGEST_CODE = 8
_PLAIN_BAR = "#8fb0d1"
_THICKET = "#b9c0c7"  # of uncertainty bars in a crowd, pale so that the marks show


class Chart:
    """The codes stand at 1, 2, 3… Where they cannot all be named, ranks or a few of them are."""

    def __init__(
        self, codes: Sequence[str], own_code: str, is_ranked: bool, wide: bool = False
    ) -> None:
        self.codes, self.own_code, self.is_ranked = codes, own_code, is_ranked
        self.place = {code: x for x, code in enumerate(codes, 1)}
        longest = min(max(len(printable(code)) for code in codes), _LONGEST_CODE)
        self.label_width = CHARACTER * longest + 3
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
        self.limits: list[Limit] = []  # their heights

    def set_limits(self, centre: float, limits: Sequence[Limit]) -> None:
        self.centre = centre
        self.limits = [Limit(centre + sign * x, kind) for x, kind in limits for sign in (-1, 1)]

    def _name(self, code: str) -> str:
        code = printable(code)
        return code if len(code) <= _LONGEST_CODE else code[: _LONGEST_CODE - 1] + "…"

    def _ticks(self) -> tuple[dict[float, str], str]:
        if self.is_turned:
            return {}, _("Code")
        step = math.ceil(self.label_width / self.pitch)
        if step > 1 and self.is_ranked:
            ranks = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, len(self.codes))
            ticks = {float(x): f"{x:.0f}" for x in [1, *ranks] if 1 <= x <= len(self.codes)}
            return ticks, self.ranked_among % {"n": len(self.codes)}
        step = step if step == 1 else 2 * step
        places = list(self.place.items())[(self.place.get(self.own_code, 1) - 1) % step :: step]
        return {x: self._name(code) for code, x in places}, _("Code")

    def figure(
        self,
        caption: Sequence[Text],
        alt: str,
        y_label: str,
        y_range: Range,
        words: Mapping[str, str] | None = None,
    ) -> Figure:
        ticks, x_label = self._ticks()
        more = max(round(self.label_width) - 10, 0) if self.is_turned else 0
        has_codes = x_label == _("Code")
        return plot(
            self._draw,
            caption=joined([*caption, *key(self.marks, self.x_range, y_range, words)]),
            alt=alt,
            x_label=x_label,
            y_label=y_label,
            x_range=self.x_range,
            y_range=y_range,
            x_ticks=ticks,
            bold_tick=self.place.get(self.own_code) if has_codes else None,
            width=self.width,
            height=160 + more,
            bottom=24 + more,
            locate=self._locate,
        )

    @property
    def _half_column(self) -> float:
        return min(max(self.pitch / 2, 2.5), 60)

    @property
    def _room(self) -> float:
        """The width that a mark can have."""
        return self.pitch * (self.bar_width if self.bars else 0.6)

    def _locate(self, axes: Axes) -> Places:
        pen, ranges = Pen(axes), (axes.get_xlim(), axes.get_ylim())
        counts = Counter(mark.code for mark in self.marks)
        small = [mark for mark in self.marks if counts[mark.code] == 1] if self._room < 3.6 else []
        x = {code: pen.x(place) for code, place in self.place.items()}
        y = {mark.code: spot_of(pen, mark, *ranges)[0][1] for mark in small}
        return places_on(axes, x, y, self._half_column)

    def _draw(self, axes: Axes) -> None:
        pen = Pen(axes)
        self._draw_own(pen)
        self._draw_levels(pen)
        self._draw_bars(pen)
        self._draw_uncertainties(pen)
        room = self._room
        draw_marks(pen, self.marks, min(max(room, 1.4), 3.6))
        if room < 3.6 and len(own := [m for m in self.marks if m.code == self.own_code]) == 1:
            draw_marks(pen, own, 4.4, layer=6)
        for code, x in self.place.items() if self.is_turned else ():
            weight = "bold" if code == self.own_code else "normal"
            style = {"ha": "center", "va": "top", "rotation": 90, "fontweight": weight}
            pen.text(pen.x(x) + 0.6, pen.bottom - 3, self._name(code), **style)

    def _draw_own(self, pen: Pen) -> None:
        if self.own_code not in self.place:
            return
        x, half = pen.x(self.place[self.own_code]), self._half_column
        pen.areas([box(x - half, pen.bottom, x + half, pen.top)], HIGHLIGHT, 1.5)
        if self.pitch < 5:
            pen.lines([[(x, pen.bottom), (x, pen.top + 1.5)]], INK, 0.4, 5)
        label_own(pen, x, self._name(self.own_code))

    def _draw_levels(self, pen: Pen) -> None:
        def across(y: float) -> list[Spot]:
            return [(pen.left, pen.y(y)), (pen.right, pen.y(y))]

        if self.centre is not None:
            low, high = self.centre - self.band, self.centre + self.band
            if self.band:
                band = box(pen.left, pen.y(low), pen.right, pen.y(high))
                pen.areas([band], BAND, 3.2, alpha=0.25)
            pen.lines([across(self.centre)], ACCENT, 0.8, 3.5)
        for y, is_action in self.limits:
            draw_limit(pen, across(y), is_action)

    def _draw_bars(self, pen: Pen) -> None:
        half = min(max(self.bar_width * self.pitch, 0.5), 14) / 2
        boxes: dict[str, list[list[Spot]]] = {}
        for mark, base in self.bars:
            x, colour = pen.x(mark.x), COLOURS.get(mark.shape, _PLAIN_BAR)
            outline = box(x - half, pen.y(base), x + half, pen.y(mark.y))
            boxes.setdefault(colour, []).append(outline)
        for colour, outlines in boxes.items():
            # Pale enough for the mark at its end to show.
            pen.areas(outlines, colour, 2.5, alpha=1 if colour == _PLAIN_BAR else 0.4)

    def _draw_uncertainties(self, pen: Pen) -> None:
        (low, high), is_roomy = pen.axes.get_ylim(), self.pitch > 4
        runs: dict[str, list[list[Spot]]] = {}
        for mark in self.marks:
            ends, x = (mark.y - mark.U, mark.y + mark.U), pen.x(mark.x)
            if not mark.U or ends[1] < low or ends[0] > high:
                continue
            lines = runs.setdefault(COLOURS.get(mark.shape, INK) if is_roomy else _THICKET, [])
            lines.append([(x, pen.y(end)) for end in ends])
            for end in ends:
                if is_roomy and low < end < high:
                    lines.append([(x - 1.8, pen.y(end)), (x + 1.8, pen.y(end))])
        for colour, lines in runs.items():
            pen.lines(lines, colour, min(0.7, 0.45 * self.pitch))


def draw_limit(pen: Pen, run: Sequence[Spot], is_action: bool) -> None:
    if is_action:
        pen.lines([run], ALERT, 0.7, 3.5)
    else:
        pen.lines([run], WARNING, 0.7, 3.5, linestyle=DASHED)


def label_own(pen: Pen, x: float, code: str) -> None:
    """Name the reader's code above the axes, without running off the figure."""
    label = own_label(code)
    half = 2.4 * len(label)
    x = max(min(x, pen.right + 4 - half), half)
    pen.text(x, pen.top + 3.5, label, ha="center", fontweight="bold")
