"""Draw a thousand marks as one path, which keeps a plot quick and its SVG small."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike

from documents.glyphs import printable
from documents.plots import INK

Spot = tuple[float, float]
DASHED, DOTTED = (0, (5, 3)), (0, (1, 2.5))


class Pen:
    """Works in points from the figure's lower left corner."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.left, self.bottom, self.right, self.top = map(float, axes.bbox.extents)
        self._x, self._y = axes.get_xlim(), axes.get_ylim()

    def x(self, value: float) -> float:
        """Place a value, at the edge if it is beyond it."""
        return _placed(value, self._x, self.left, self.right)

    def y(self, value: float) -> float:
        return _placed(value, self._y, self.bottom, self.top)

    def lines(
        self, runs: ArrayLike, colour: str = INK, width: float = 0.7, layer: float = 3, **style: Any
    ) -> None:
        """Draw runs of spots, all with the same number of them."""
        self._add(runs, False, fill=False, ec=colour, lw=width, zorder=layer, **style)

    def areas(self, outlines: ArrayLike, colour: str, layer: float = 3, **style: Any) -> None:
        self._add(outlines, True, fc=colour, zorder=layer, **{"lw": 0} | style)

    def text(self, x: float, y: float, text: str, **style: Any) -> None:
        self.axes.text(x, y, printable(text), transform=IdentityTransform(), zorder=7, **style)

    def _add(self, runs: ArrayLike, closed: bool, **style: Any) -> None:
        spots = np.asarray(runs, float).round(2)
        if not spots.size:
            return
        if closed:
            spots = np.concatenate([spots, spots[:, :1]], axis=1)
        codes = np.full(spots.shape[:2], Path.LINETO)
        codes[:, 0], codes[:, -1] = Path.MOVETO, Path.CLOSEPOLY if closed else Path.LINETO
        path = Path(spots.reshape(-1, 2), codes.ravel())
        path.should_simplify = False  # it would drop the dots, which are very short lines
        # Unlike add_patch, this does not go through the path to find its limits.
        self.axes.add_artist(PathPatch(path, transform=IdentityTransform(), clip_on=False, **style))


def _placed(value: float, span: Sequence[float], start: float, end: float) -> float:
    low, high = span
    return start + (end - start) * (min(max(value, low), high) - low) / (high - low)


def box(left: float, bottom: float, right: float, top: float) -> list[Spot]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]
