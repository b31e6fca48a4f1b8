"""The pictures that every kind of budget has."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from documents.blocks import Figure
from documents.i18n import gettext as _
from documents.notation import written
from documents.plot_style import ACCENT, ALERT, BAND, RULE, WIDE, fitted
from documents.plots import drawing
from metrology.rounding import round_half_away

_MOST_BARS, _MOST_BONES, _MOST_TWIGS = 15, 32, 10
_BONES_ON_A_SPINE = 8
_LINE, _LEAN, _HEAD = 12, 14, 76  # in points

Bone = tuple[str, Sequence[str]]


def _others(count: int) -> str:
    return _("%(count)d others") % {"count": count}


def _at_most(names: Sequence[str], most: int) -> Sequence[str]:
    return names if len(names) <= most else [*names[: most - 1], _others(len(names) - most + 1)]


def _reach(bones: Sequence[Bone]) -> float:
    """How far bones stand out from their spine, without their names."""
    return max((_LINE * (len(twigs) + 1.5) for _name, twigs in bones), default=0)


def _draw_spine(axes: Axes, bones: Sequence[Bone], y: float, end: float) -> None:
    room = (end - 8) / max(math.ceil(len(bones) / 2), 1)
    axes.plot([4, end], [y, y], color=ACCENT, linewidth=1.6)
    for place, (name, twigs) in enumerate(bones):
        side, reach = -1 if place % 2 else 1, _reach(bones[place % 2 :: 2])
        foot = room * (place // 2 + 1)
        axes.plot([foot, foot - _LEAN], [y, y + side * reach], color=ACCENT, linewidth=1)
        label, top = fitted(name, (room - 10) * 0.87), y + side * (reach + 7)
        axes.text(foot - _LEAN + 4, top, label, ha="right", va="center", fontweight="bold")
        for number, twig in enumerate(twigs, 1):
            out = reach - _LINE * number + 2
            x, level = foot - _LEAN * out / reach, y + side * out
            axes.plot([x - 7, x], [level, level], color=RULE, linewidth=0.7)
            axes.text(x - 9, level, fitted(twig, room - 14), ha="right", va="center", size=6.5)


def cause_and_effect(result: str, causes: Mapping[str, Sequence[str]]) -> Figure:
    """Draw a fishbone: each cause is a bone, with its own causes as twigs."""
    bones = [
        (name, _at_most(causes.get(name, []), _MOST_TWIGS))
        for name in _at_most(list(causes), _MOST_BONES)
    ]
    count = max(math.ceil(len(bones) / _BONES_ON_A_SPINE), 1)
    size = math.ceil(len(bones) / count)
    spines = [bones[i * size : (i + 1) * size] for i in range(count)]
    depths, height = [], 0.0
    for spine in spines:
        depths.append(height + _reach(spine[::2]) + 18)
        height = depths[-1] + _reach(spine[1::2]) + 18
    levels, end = [height - depth for depth in depths], WIDE - _HEAD - 12

    def draw(axes: Axes) -> None:
        for spine, y in zip(spines, levels, strict=True):
            _draw_spine(axes, spine, y, end)
        middle = (levels[0] + levels[-1]) / 2
        axes.plot([end, end], [levels[0], levels[-1]], color=ACCENT, linewidth=1.6)
        axes.plot([end, end + 6], [middle, middle], ">-", color=ACCENT, markevery=[1], ms=5)
        name = "\n".join(fitted(word, _HEAD * 0.8) for word in result.split()[:3])
        box = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": ACCENT}
        axes.text(end + 15, middle, name, va="center", fontweight="bold", bbox=box)

    listed = "; ".join(f"{name} ({', '.join(twigs)})" if twigs else name for name, twigs in bones)
    return drawing(
        draw,
        caption=_("Cause and effect: where the uncertainty comes from."),
        alt=_("Causes of uncertainty in %(result)s: %(causes)s.")
        % {"result": result, "causes": listed},
        height=math.ceil(height),
    )


def share_in_per_cent(share: float) -> str:
    return "< 0.1 %" if 0 < share < 0.0005 else f"{written(round_half_away(100 * share, 1))} %"


def contribution_chart(shares: Sequence[tuple[str, float]]) -> Figure:
    """Draw shares of the variance (1 is all of it), largest first. Correlation's may be below 0."""
    bars = sorted(shares, key=lambda bar: -abs(bar[1]))
    if len(bars) > _MOST_BARS:
        rest = bars[_MOST_BARS - 1 :]
        bars[_MOST_BARS - 1 :] = [(_others(len(rest)), sum(share for _name, share in rest))]
    low, high = (pick([0.0, *(share for _name, share in bars)]) for pick in (min, max))
    names = [fitted(name, 180) for name, _share in bars]
    left = 12 + 4.3 * max(map(len, names), default=0)
    scale, height = (WIDE - left - 60) / (high - low or 1), 14 * len(bars) + 8
    zero = left - low * scale

    def draw(axes: Axes) -> None:
        for place, (name, (_name, share)) in enumerate(zip(names, bars, strict=True)):
            y = height - 11 - 14 * place
            axes.barh(y, share * scale, 9, zero, color=BAND if share >= 0 else ALERT)
            axes.text(left - 6, y, name, ha="right", va="center")
            axes.text(zero + max(share, 0) * scale + 4, y, share_in_per_cent(share), va="center")
        axes.plot([zero, zero], [2, height - 2], color=RULE, linewidth=0.6)

    listed = "; ".join(f"{name} {share_in_per_cent(share)}" for name, share in bars)
    return drawing(
        draw,
        caption=_("Each source's share of the variance."),
        alt=_("Shares of the variance: %(shares)s.") % {"shares": listed},
        height=height,
    )
