"""The pictures of one result."""

import math

import numpy as np
from matplotlib.axes import Axes

from budgets.diagrams import cause_and_effect, contribution_chart
from budgets.general.calculation import Calculation, Result
from budgets.general.wording import beside, per_cent, source_name
from documents.blocks import Figure
from documents.i18n import gettext as _
from documents.notation import common_exponent, scaled_unit, written
from documents.plot_style import ACCENT, ALERT, BAND, INK
from documents.plots import plot


def shares(result: Result, calculation: Calculation) -> Figure | None:
    if not (gum := result.gum) or not gum.u:
        return None
    bars = [(source_name(c, gum), c.share) for c in gum.contributions]
    if calculation.checked.budget.correlated:
        bars.append((_("Correlations"), gum.correlation_share))
    return contribution_chart(bars)


def causes(result: Result, calculation: Calculation) -> Figure | None:
    """An intermediate quantity is a bone with its inputs as twigs; an input has its components."""
    budget = calculation.checked.budget
    equations, varied = budget.model.equations, {each.name: each for each in budget.varied}

    def twigs(name: str) -> list[str]:
        if name in varied:
            return [c.label for c in varied[name].components if c.label and c.u]
        reached = [name]
        for each in reached:
            used = equations[each].names() if each in equations else []
            reached += [inner for inner in used if inner not in reached]
        return [each for each in reached if each in varied]

    bones = {name: twigs(name) for name in equations[result.name].names()}
    bones = {name: found for name, found in bones.items() if found or name in varied}
    return cause_and_effect(result.name, bones) if bones else None


def _bell(z: np.ndarray, dof: float | None) -> np.ndarray:
    """The density that first order's interval rests on: normal, or Student's t."""
    if dof is None or dof > 1000:
        return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    n = max(math.floor(dof + 1e-9), 1)
    peak = math.exp(math.lgamma((n + 1) / 2) - math.lgamma(n / 2)) / math.sqrt(n * math.pi)
    return peak * (1 + z * z / n) ** (-(n + 1) / 2)


def histogram(result: Result) -> Figure | None:
    trials, gum, validation = result.monte_carlo, result.gum, result.validation
    if not trials or not (np.diff(trials.bin_edges) > 0).all():
        return None
    spread = (trials.symmetric[1] - trials.symmetric[0]) / 2 or trials.u
    # Ticks at 50 000 838 ± 70 would all look alike, so such an axis shows differences.
    origin = beside(trials.value, spread) if abs(trials.value) > 1000 * spread else None
    exponent = common_exponent(spread)

    def scaled(values: object) -> np.ndarray:
        return (np.array(values) - float(origin or 0)) / 10.0**exponent

    edges = scaled(trials.bin_edges)
    density = np.array(trials.bin_counts) / sum(trials.bin_counts) / np.diff(edges)
    intervals = [(_("Monte Carlo, symmetric"), trials.symmetric, ACCENT)]
    intervals += [(_("Monte Carlo, shortest"), trials.shortest, INK)]
    intervals += [(_("first order"), validation.interval, ALERT)] if validation else []
    ends = [edges[0], edges[-1], *scaled([each[1] for each in intervals]).flat]
    margin = (max(ends) - min(ends)) / 25
    x = np.linspace(min(ends) - margin, max(ends) + margin, 300)
    curve = None
    if gum and gum.u:
        u = gum.u / 10.0**exponent
        curve = _bell((x - scaled(gum.value)) / u, gum.dof) / u
    top = min(max(density.max(), 0 if curve is None else curve.max()), 2 * density.max())

    def draw(axes: Axes) -> None:
        axes.stairs(density, edges, fill=True, color=BAND, alpha=0.55)
        if curve is not None:
            axes.plot(x, np.where(curve <= top, curve, np.nan), color=ALERT, linewidth=1)
        for place, (name, interval, colour) in enumerate(intervals):
            y, (low, high) = top * (1.44 - 0.17 * place), scaled(interval)
            axes.plot([low, high], [y, y], "|-", color=colour, linewidth=1, markersize=5)
            axes.text(low, y + top * 0.035, f"  {name}", color=colour)

    label = result.name
    if origin is not None:
        label += f" {'−' if origin > 0 else '+'} {written(abs(origin))}"
    unit = scaled_unit(result.unit, exponent)
    words = {"name": result.name, "p": per_cent(trials.probability)}
    return plot(
        draw,
        caption=_("Trials of %(name)s (bars), first order (curve) and %(p)s intervals.") % words,
        alt=_("Histogram of the Monte Carlo trials of %(name)s.") % words,
        x_label=f"{label} ({unit})" if unit else label,
        y_label=_("Probability density"),
        x_range=(x[0], x[-1]),
        y_range=(0, top * 1.58),
        height=190,
    )
