"""Plots drawn by matplotlib: small SVGs, the same bytes each time, safe to draw from any thread."""

import math
import threading
from collections.abc import Callable, Mapping
from functools import cache
from io import StringIO
from pathlib import Path
from typing import Any

import matplotlib.figure
import matplotlib.style
from matplotlib import font_manager
from matplotlib.axes import Axes

from documents.blocks import Figure, Text
from documents.fonts import installed
from documents.glyphs import printable
from documents.plot_style import CHARACTER, INK, RULE, WIDE, fitted, ticks_between

_STYLE: dict[str, Any] = {
    "font.size": 7,
    "text.parse_math": False,
    "text.color": INK,
    "axes.titley": 1.0,  # spares matplotlib a search for room for a title
    "svg.hashsalt": "ringtrial",
}
# matplotlib keeps its settings in one global, so drawings take turns.
_DRAWING = threading.Lock()


@cache
def _family_of(file: Path) -> str:
    font_manager.fontManager.addfont(file)
    return font_manager.FontProperties(fname=file).get_name()


def _style() -> dict[str, Any]:
    """Let a character that the bundled font lacks fall back on a Noto font."""
    noto = dict.fromkeys(_family_of(file) for font in installed() for file in font.files)
    return _STYLE | {"font.family": ["DejaVu Sans", *noto]}


def _draw_scales(axes: Axes, x_ticks: Mapping[float, str], y_ticks: Mapping[float, str]) -> None:
    """Draw the two axis lines with their ticks, in half the time that matplotlib's own take."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    dx, dy = (right - left) / axes.bbox.width, (high - low) / axes.bbox.height  # one point
    gap = (math.nan, math.nan)
    path = [(left, high), (left, low), (right, low)]
    for x, text in x_ticks.items():
        path += [gap, (x, low), (x, low - 2.5 * dy)]
        axes.text(x, low - 10.5 * dy, printable(text), ha="center")
    for y, text in y_ticks.items():
        path += [gap, (left, y), (left - 2.5 * dx, y)]
        axes.text(left - 4.5 * dx, y - 2.5 * dy, text, ha="right")
    axes.plot(*zip(*path, strict=True), color=RULE, linewidth=0.6, clip_on=False, zorder=2)


def _svg(figure: matplotlib.figure.Figure) -> str:
    svg = StringIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    text = svg.getvalue()
    return text[text.index("<svg") :]


def plot(
    draw: Callable[[Axes], None],
    *,
    caption: Text,
    alt: str,
    x_label: str,
    y_label: str,
    x_range: tuple[float, float],
    y_range: tuple[float, float],
    x_ticks: Mapping[float, str] | None = None,
    width: int = WIDE,
    height: int = 160,
    bottom: int = 24,
) -> Figure:
    """Set up one pair of axes, let `draw` fill them, and return the figure.

    Any user text that `draw` adds must go through `documents.glyphs.printable`.
    """
    y_ticks = ticks_between(*y_range)
    # Margins are reckoned here because matplotlib's own layout doubles the drawing time.
    left = 17 + CHARACTER * max(map(len, y_ticks.values()), default=0)
    top, right = 12, 5
    x, y = left / width, bottom / height
    dx, dy = 1 - x - right / width, 1 - y - top / height
    with _DRAWING, matplotlib.style.context(["default", _style()]):
        figure = matplotlib.figure.Figure(figsize=(width / 72, height / 72), dpi=72)
        axes = figure.add_axes((x, y, dx, dy), xlim=x_range, ylim=y_range)
        axes.set_axis_off()
        _draw_scales(axes, ticks_between(*x_range) if x_ticks is None else x_ticks, y_ticks)
        figure.text(x + dx / 2, 3 / height, fitted(x_label, width), ha="center")
        upright = fitted(y_label, height - bottom)
        figure.text(1 / width, y + dy / 2, upright, ha="left", va="center", rotation=90)
        draw(axes)
        return Figure(caption, alt, _svg(figure), width, height)


def drawing(
    draw: Callable[[Axes], None], *, caption: Text, alt: str, width: int = WIDE, height: int
) -> Figure:
    """Let `draw` fill a blank sheet, measured in points from its lower left corner."""
    with _DRAWING, matplotlib.style.context(["default", _style()]):
        figure = matplotlib.figure.Figure(figsize=(width / 72, height / 72), dpi=72)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        axes.set_axis_off()
        draw(axes)
        return Figure(caption, alt, _svg(figure), width, height)
