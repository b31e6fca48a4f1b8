"""The colours, sizes and ticks that all plots share. It is quick to import."""

from decimal import Decimal

from matplotlib.ticker import MaxNLocator

from documents.glyphs import cut, printable, span
from documents.notation import written
from metrology.rounding import round_half_away

INK, ACCENT, ALERT = "#1c2530", "#1f4e79", "#a4262c"
BAND, HIGHLIGHT, RULE = "#4a86c0", "#fdf0c4", "#8a949e"

# Widths in points: beside a table, and across an A4 page.
NARROW, WIDE = 200, 492
CHARACTER = 4.5  # the width of a digit in a tick label


def ticks_between(low: float, high: float, most: int = 6) -> dict[float, str]:
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    places = -Decimal(f"{ticks[1] - ticks[0]:.0e}").adjusted()
    return {float(y): written(round_half_away(y, places)) for y in ticks if low <= y <= high}


def fitted(text: str, room: float) -> str:
    """Make a text drawable, and cut it to so many points."""
    text, fits = printable(" ".join(text.split())), int(room / 4)
    return text if span(text) <= fits else cut(text, fits - 1) + "…"
