"""Plots written straight as SVG, for documents that hold hundreds of them.

All shapes of one style make one path, and words stay text, which keeps a plot quick and small.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import pairwise
from typing import Literal

from documents.blocks import Figure, Places, Text
from documents.glyphs import printable
from documents.plot_style import CHARACTER, INK, RULE, WIDE, fitted, ticks_between

Spot = tuple[float, float]
Range = tuple[float, float]
DASHED, DOTTED = (3.5, 2.1), (0.8, 2.0)

_GRID = 10  # steps to a point, so that every coordinate is a short whole number
_FONT = "DejaVu Sans,Verdana,sans-serif"
_TEXT_LAYER = 7


def box(left: float, bottom: float, right: float, top: float) -> list[Spot]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def _placed(value: float, span: Range, start: float, end: float) -> float:
    low, high = span
    return start + (end - start) * (min(max(value, low), high) - low) / (high - low)


def _step(start: tuple[int, int], end: tuple[int, int]) -> str:
    dx, dy = end[0] - start[0], end[1] - start[1]
    return f"l{dx} {dy}" if dx and dy else f"v{dy}" if dy else f"h{dx}"


class Plot:
    """One pair of axes. Spots are in points from the figure's lower left corner.

    What has a higher `layer` is drawn on top.
    """

    def __init__(
        self,
        *,
        x_label: str,
        y_label: str,
        x_range: Range,
        y_range: Range,
        x_ticks: Mapping[float, str] | None = None,
        bold_tick: float | None = None,
        width: int = WIDE,
        height: int = 160,
        bottom: int = 24,
    ) -> None:
        self.x_range, self.y_range, self.width, self.height = x_range, y_range, width, height
        y_ticks = ticks_between(*y_range)
        self.left = 17 + CHARACTER * max(map(len, y_ticks.values()), default=0)
        self.bottom, self.right, self.top = bottom, width - 5, height - 12
        self._elements: list[tuple[float, str]] = []
        x_ticks = ticks_between(*x_range) if x_ticks is None else x_ticks
        self._draw_scales(x_ticks, y_ticks, bold_tick)
        self.text((self.left + self.right) / 2, 3, fitted(x_label, width))
        self.text(7, (bottom + self.top) / 2, fitted(y_label, height - bottom), turned=True)

    def x(self, value: float) -> float:
        """Place a value, at the edge if it is beyond it."""
        return _placed(value, self.x_range, self.left, self.right)

    def y(self, value: float) -> float:
        return _placed(value, self.y_range, self.bottom, self.top)

    def across(self, value: float) -> list[Spot]:
        """Give the level line at a value."""
        return [(self.left, self.y(value)), (self.right, self.y(value))]

    def lines(
        self,
        runs: Iterable[Sequence[Spot]],
        colour: str = INK,
        width: float = 0.7,
        layer: float = 3,
        dashes: Sequence[float] = (),
    ) -> None:
        style = f'stroke="{colour}" stroke-width="{width * _GRID:.3g}"'
        if dashes:
            style += f' stroke-dasharray="{" ".join(f"{x * _GRID:.0f}" for x in dashes)}"'
        self._add_path(runs, "", style, layer)

    def areas(
        self, outlines: Iterable[Sequence[Spot]], colour: str, layer: float = 3, opacity: float = 1
    ) -> None:
        style = f'fill="{colour}"' + (f' fill-opacity="{opacity}"' if opacity < 1 else "")
        self._add_path(outlines, "z", style, layer)

    def dots(self, spots: Iterable[Spot], colour: str, size: float, layer: float = 4) -> None:
        # A dot is a line with round ends. Some renderers drop one of no length at all.
        style = f'stroke="{colour}" stroke-width="{size * _GRID:.3g}" stroke-linecap="round"'
        self._add_path(([spot] for spot in spots), "h.1", style, layer)

    def rings(self, spots: Iterable[Spot], radius: float, layer: float = 4) -> None:
        turn = [math.pi * i / 8 for i in range(17)]
        offsets = [(radius * math.cos(angle), radius * math.sin(angle)) for angle in turn]
        self.lines(([(x + a, y + b) for a, b in offsets] for x, y in spots), INK, 0.6, layer)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: Literal["start", "middle", "end"] = "middle",
        bold: bool = False,
        turned: bool = False,
        size: float = 7,
    ) -> None:
        """Write on a baseline through the spot. Turned text reads upwards."""
        across, down = self._on_grid((x, y))
        place = f'x="{across}" y="{down}"'
        attributes = [
            f'transform="translate({across} {down})rotate(-90)"' if turned else place,
            f'text-anchor="{anchor}"' if anchor != "middle" else "",
            'font-weight="bold"' if bold else "",
            f'font-size="{size * _GRID:.0f}"' if size != 7 else "",
        ]
        words = escape(printable(text), quote=False)
        element = f"<text {' '.join(filter(None, attributes))}>{words}</text>"
        self._elements.append((_TEXT_LAYER, element))

    def places(
        self, x: Mapping[str, float], y: Mapping[str, float], half_column: float = 0
    ) -> Places:
        """Note where the codes were drawn, so that a copy can be marked for one of them."""
        column = (round(half_column, 1), self.height - self.top, self.height - self.bottom)
        return Places(
            {code: round(each, 1) for code, each in x.items()},
            {code: round(self.height - each, 1) for code, each in y.items()},
            (column[0], float(column[1]), float(column[2])) if half_column else None,
        )

    def figure(self, caption: Text, alt: str, places: Places | None = None) -> Figure:
        ordered = sorted(self._elements, key=lambda each: each[0])
        shapes = "".join(element for layer, element in ordered if layer < _TEXT_LAYER)
        words = "".join(element for layer, element in ordered if layer >= _TEXT_LAYER)
        width, height = self.width * _GRID, self.height * _GRID
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{self.width}pt" '
            f'height="{self.height}pt" viewBox="0 0 {width} {height}">'
            f'<rect width="{width}" height="{height}" fill="#fff"/><g fill="none">{shapes}</g>'
            f'<g fill="{INK}" font-family="{_FONT}" font-size="{7 * _GRID}" text-anchor="middle">'
            f"{words}</g></svg>"
        )
        return Figure(caption, alt, svg, self.width, self.height, places=places)

    def _on_grid(self, spot: Spot) -> tuple[int, int]:
        return round(spot[0] * _GRID), round((self.height - spot[1]) * _GRID)

    def _add_path(self, runs: Iterable[Sequence[Spot]], end: str, style: str, layer: float) -> None:
        parts = []
        for run in runs:
            spots = [self._on_grid(spot) for spot in run]
            steps = "".join(_step(*pair) for pair in pairwise(spots))
            parts.append(f"M{spots[0][0]} {spots[0][1]}{steps}{end}")
        if parts:
            self._elements.append((layer, f'<path {style} d="{"".join(parts)}"/>'))

    def _draw_scales(
        self, x_ticks: Mapping[float, str], y_ticks: Mapping[float, str], bold: float | None
    ) -> None:
        left, bottom = self.left, self.bottom
        runs: list[list[Spot]] = [[(left, self.top), (left, bottom), (self.right, bottom)]]
        for x, text in x_ticks.items():
            runs.append([(self.x(x), bottom), (self.x(x), bottom - 2.5)])
            self.text(self.x(x), bottom - 10.5, text, bold=x == bold)
        for y, text in y_ticks.items():
            runs.append([(left, self.y(y)), (left - 2.5, self.y(y))])
            self.text(left - 4.5, self.y(y) - 2.5, text, "end")
        self.lines(runs, RULE, 0.6, 2)
