"""The house style of plots: small SVGs, the same bytes each time, safe to draw from any thread."""

import threading
from collections.abc import Callable
from decimal import Decimal
from io import StringIO
from typing import Any

import matplotlib.figure
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from documents.blocks import Figure, Text
from documents.glyphs import printable
from documents.notation import written
from metrology.rounding import round_half_away

INK, ACCENT, ALERT = "#1c2530", "#1f4e79", "#a4262c"
BAND, HIGHLIGHT, RULE = "#dbe7f3", "#fdf0c4", "#8a949e"

# Widths in points: beside a table, and across an A4 page.
NARROW, WIDE = 216, 492
CHARACTER = 4.8  # the width of a digit in a tick label

_STYLE: dict[str, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": RULE,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    **{
        f"{axis}tick.{name}": value
        for axis in "xy"
        for name, value in {
            "color": RULE,
            "labelcolor": INK,
            "major.size": 2.5,
            "major.width": 0.6,
            "major.pad": 2.5,
        }.items()
    },
    "svg.hashsalt": "ringtrial",
}
# matplotlib keeps its settings in one global, so drawings take turns.
_DRAWING = threading.Lock()


def _ticks(low: float, high: float) -> dict[float, str]:
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    places = -Decimal(f"{ticks[1] - ticks[0]:.0e}").adjusted()
    return {float(y): written(round_half_away(y, places)) for y in ticks if low <= y <= high}


def _label(text: str, room: float) -> str:
    text, fits = printable(" ".join(text.split())), int(room / 4.2)
    return text if len(text) <= fits else text[: fits - 1] + "…"


def plot(
    draw: Callable[[Axes], None],
    *,
    caption: Text,
    alt: str,
    x_label: str,
    y_label: str,
    y_range: tuple[float, float],
    width: int = WIDE,
    height: int = 170,
) -> Figure:
    """Set up one pair of axes, let `draw` fill them, and return the figure.

    Any user text that `draw` adds must go through `documents.glyphs.printable`.
    """
    ticks = _ticks(*y_range)
    # Margins are reckoned here because matplotlib's own layout doubles the drawing time.
    left = 20 + CHARACTER * max(map(len, ticks.values()), default=0)
    bottom, top, right = 26, 11, 3
    svg = StringIO()
    with _DRAWING, matplotlib.style.context(["default", _STYLE]):
        figure = matplotlib.figure.Figure(figsize=(width / 72, height / 72), dpi=72)
        inner = (width - left - right) / width, (height - bottom - top) / height
        axes = figure.add_axes((left / width, bottom / height, *inner))
        axes.set_ylim(*y_range)
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.set_xlabel(_label(x_label, width), va="bottom")
        axes.set_ylabel(_label(y_label, height - bottom), va="top")
        axes.xaxis.set_label_coords(left / width + inner[0] / 2, 1 / height, figure.transFigure)
        axes.yaxis.set_label_coords(1 / width, bottom / height + inner[1] / 2, figure.transFigure)
        draw(axes)
        metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        figure.savefig(svg, format="svg", metadata=metadata)
    text = svg.getvalue()
    return Figure(caption, alt, text[text.index("<svg") :], width, height)
