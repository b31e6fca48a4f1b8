"""Plot one laboratory's En: point by point in a round, or round by round."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from matplotlib.axes import Axes

from documents.blocks import Figure, Text, joined, rich
from documents.glyphs import printable
from documents.plots import ACCENT, ALERT, BAND, CHARACTER, INK, WIDE, plot
from ilc.core.format1.snapshot import Snapshot
from ilc.evaluation.wording import labelled
from ilc.follow_up.scores import OwnScore
from metrology.scores import as_printed

_REACH = 4.0  # a larger score would flatten the others
_BESIDE, _MOST_BESIDE = 240, 8  # the width beside a table, and the rounds that it has room for
_LONGEST_LABEL = 22

Slot = tuple[str, Sequence[OwnScore]]


class Spot(NamedTuple):
    y: float
    marker: str
    colour: str
    filling: str


def _spot(each: OwnScore) -> Spot:
    En = float(as_printed(each.score.En))
    if each.failed:
        return Spot(En, "^" if En > _REACH else "v" if En < -_REACH else "x", ALERT, ALERT)
    return Spot(En, "o", INK, "white" if each.score.power == "weak" else INK)


def _cut(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def spots_figure(
    slots: Sequence[tuple[str, Sequence[Spot]]],
    limits: Sequence[int],
    reach: float,
    width: int,
    second_lines: Sequence[str] = (),
    **words: Any,
) -> Figure:
    """The first limit bounds the band, and any other is a line. `words` go to `plot`."""
    spots: dict[tuple[str, str, str], list[tuple[float, float]]] = {}
    pitch = (width - 40) / len(slots)
    for x, (_label, scores) in enumerate(slots):
        spread = min(0.6, 9 * len(scores) / pitch)
        for i, each in enumerate(scores):
            spot = x + spread * ((i + 0.5) / len(scores) - 0.5), min(max(each.y, -reach), reach)
            spots.setdefault(each[1:], []).append(spot)
    top = 1.1 * max(limits[-1] + 0.4, *(abs(y) for run in spots.values() for _x, y in run))

    labels, lower = [_cut(label) for label, _spots in slots], [*map(_cut, second_lines)]
    step = math.ceil((CHARACTER * max(map(len, labels + lower)) + 4) / pitch)
    named = range(step // 2, len(slots), step)

    def draw(axes: Axes) -> None:
        for slot, text in enumerate(lower):
            if slot in named:
                y_lower = -top - 19 * 2 * top / axes.bbox.height
                axes.text(slot, y_lower, printable(text), ha="center")
        axes.axhspan(-limits[0], limits[0], color=BAND, alpha=0.2, linewidth=0)
        for limit in limits[1:]:
            axes.hlines([-limit, limit], -0.5, len(slots) - 0.5, color=ALERT, linewidth=0.7)
        axes.axhline(0, color=ACCENT, linewidth=0.8)
        between = [x + 0.5 for x in range(len(slots) - 1)] if pitch > 8 else []
        axes.vlines(between, -top, top, color="white", linewidth=1.2, zorder=1.7)
        for (marker, colour, filling), run in spots.items():
            x, y = zip(*run, strict=True)
            axes.plot(x, y, marker, color=colour, mfc=filling, ms=4.2, mew=0.9, zorder=4)

    return plot(
        draw,
        x_range=(-0.5, len(slots) - 0.5),
        y_range=(-top, top),
        x_ticks={x: labels[x] for x in named},
        bottom=33 if lower else 24,
        width=width,
        **words,
    )


def _figure(slots: Sequence[Slot], title: Text, x_label: str, width: int) -> Figure:
    spots = [(label, [*map(_spot, scores)]) for label, scores in slots]
    looks = {each for _label, run in spots for spot in run for each in (spot.marker, spot.filling)}
    key: list[Text] = [
        rich(_("Band: $E_n$ from −1 to 1.")),
        _("Rings: passes of weak power.") if "white" in looks else "",
        _("Crosses: unsatisfactory.") if "x" in looks else "",
        _("Triangles: unsatisfactory, and off the scale.") if looks & {"^", "v"} else "",
    ]
    scores = [each for _label, run in slots for each in run]
    alt = _("Plot of the laboratory’s En scores. Unsatisfactory: %(failed)d of %(all)d.")
    alt %= {"failed": sum(each.failed for each in scores), "all": len(scores)}
    words: dict[str, Any] = {
        "caption": joined([title, *key]),
        "alt": alt,
        "x_label": x_label,
        "y_label": "Eₙ",
    }
    return spots_figure(spots, [1], _REACH, width, **words)


def points_figure(evaluation: Snapshot, scores: Sequence[OwnScore]) -> Figure:
    slots = [(each.point.planned.name, [each]) for each in scores]
    title = labelled(evaluation, _("Scores by point"), end=".")
    return _figure(slots, title, _("Point"), WIDE)


def rounds_figure(rounds: Sequence[Slot]) -> Figure:
    title = _("Scores by round, oldest first. A round’s points run from left to right.")
    return _figure(rounds, title, _("Round"), _BESIDE if len(rounds) <= _MOST_BESIDE else WIDE)
