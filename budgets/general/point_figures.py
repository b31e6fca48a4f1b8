"""Plots over a budget's points: the result with its U, and U under the CMC."""

import numpy as np
from matplotlib.axes import Axes

from budgets.general.points import Capability, PointResult, abscissa
from documents.blocks import Figure
from documents.i18n import gettext as _
from documents.notation import common_exponent, scaled_unit
from documents.plot_style import ACCENT, ALERT, RULE
from documents.plots import plot

_MOST_LABELS = 12


def _label(name: str, unit: str, exponent: int) -> str:
    unit = scaled_unit(unit, exponent)
    return f"{name} ({unit})" if unit else name


def _padded(low: float, high: float) -> tuple[float, float]:
    margin = (
        max((high - low) / 12, 1e-9 * max(abs(low), abs(high))) if high > low else abs(low) / 10
    )
    return low - (margin or 1), high + (margin or 1)


class _Plots:
    def __init__(self, results: list[PointResult]) -> None:
        self.results, self.first, self.against = results, results[0], abscissa(results)
        x = np.array([each.value_of(self.against) for each in results])
        self.exponent = common_exponent(float(np.abs(x).max()))
        self.x = x / 10.0**self.exponent
        self.x_label = _label(self.against, self.first.unit_of(self.against), self.exponent)
        self.x_range = _padded(self.x.min(), self.x.max())
        self.U = np.array([each.U for each in results])
        self.words = {"name": self.first.result, "against": self.against}

    def values(self) -> Figure:
        y = np.array([each.value for each in self.results])
        exponent = common_exponent(float((np.abs(y) + self.U).max()))
        y, U = y / 10.0**exponent, self.U / 10.0**exponent
        y_range = _padded((y - U).min(), (y + U).max())

        def draw(axes: Axes) -> None:
            if y_range[0] < 0 < y_range[1]:
                axes.plot(self.x_range, [0, 0], color=RULE, linewidth=0.6)
            axes.errorbar(self.x, y, U, fmt="o", color=ACCENT, ms=3, linewidth=0.9, capsize=2)

        return plot(
            draw,
            caption=_("%(name)s at each point, with bars of ±U.") % self.words,
            alt=_("%(name)s with its uncertainty, against %(against)s.") % self.words,
            x_label=self.x_label,
            y_label=_label(self.first.result, self.first.unit, exponent),
            x_range=self.x_range,
            y_range=y_range,
        )

    def uncertainties(self, covering: Capability | None) -> Figure:
        exponent = common_exponent(float(self.U.max()))
        U, along = self.U / 10.0**exponent, np.linspace(self.x.min(), self.x.max(), 100)
        cmc = [covering.cmc.at(x * 10.0**self.exponent) for x in along] if covering else []
        line = np.array(cmc) / 10.0**exponent
        top = 1.2 * max([*U, *line]) or 1
        factors = {f"{each.k:.2f}" for each in self.results}

        def draw(axes: Axes) -> None:
            if covering:
                axes.plot(along, line, color=ALERT, linewidth=1)
            axes.plot(self.x, U, "o", color=ACCENT, ms=3.5)
            if len(factors) > 1 and len(U) <= _MOST_LABELS:
                for x, y, each in zip(self.x, U, self.results, strict=True):
                    level = y - top / 11 if y > top / 6 else y + top / 20
                    axes.text(x, level, f"k = {each.k:.2f}", ha="center", size=6)

        caption = _("U at each point (dots), and the CMC that covers them (line).")
        caption = caption if covering else _("U at each point.")
        if len(factors) == 1:
            caption += " " + _("All have k = %(k)s.") % {"k": min(factors)}
        return plot(
            draw,
            caption=caption,
            alt=_("The expanded uncertainty of %(name)s against %(against)s.") % self.words,
            x_label=self.x_label,
            y_label=_label("U", self.first.unit, exponent),
            x_range=self.x_range,
            y_range=(0, top),
        )


def plots(results: list[PointResult], covering: Capability | None) -> list[Figure]:
    """Where the points are spread along the result itself, the second plot says it all."""
    drawn = _Plots(results)
    values = [drawn.values()] if drawn.against != drawn.first.result else []
    return [*values, drawn.uncertainties(covering)]
