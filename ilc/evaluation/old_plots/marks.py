"""The shapes that stand for results, the same in every plot, and the words that explain them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from documents.i18n import gettext as _
from documents.plots import ALERT, INK
from ilc.core.format1.measurand_snapshot import Scored
from ilc.core.wording import grade_names
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.evaluation.old_plots.pen import Pen, Spot, box

Shape = Literal["", "dot", "diamond", "cross", "open", "<", ">"]
Frame = Literal["", "ring", "square"]
Range = tuple[float, float]

WARNING = "#b26a00"
COLOURS = {"diamond": WARNING, "cross": ALERT}
SHAPES: dict[str | None, Shape] = {
    "satisfactory": "dot",
    "questionable": "diamond",
    "unsatisfactory": "cross",
    None: "open",
}
_MOST_NAMED = 12  # codes that an alt text lists
_INSET = 7  # of a mark that is off the scale, to leave room for its arrowhead


class Mark(NamedTuple):
    code: str
    x: float
    y: float
    shape: Shape
    frame: Frame = ""
    U: float = 0.0


def look_of(shown: ShownMeasurand, score: Scored) -> tuple[Shape, Frame]:
    censored = shown.case.measured[score.code].censored
    if censored and score.value is None:
        return censored, ""
    is_apart = score.part not in ("inside", "independent")
    return SHAPES[score.verdict], "ring" if is_apart else "square" if censored else ""


def _beyond(value: float, span: Range) -> int:
    return 1 if value > span[1] else -1 if value < span[0] else 0


def spot_of(pen: Pen, mark: Mark, x_range: Range, y_range: Range) -> tuple[Spot, Spot]:
    """Give a mark's place, and the direction in which it is off the scale."""
    dx, dy = _beyond(mark.x, x_range), _beyond(mark.y, y_range)
    return (pen.x(mark.x) - _INSET * dx, pen.y(mark.y) - _INSET * dy), (dx, dy)


def draw_marks(pen: Pen, marks: Iterable[Mark], size: float, layer: float = 4) -> None:
    """Only plain dots shrink to `size` in a crowd: the others must keep their shapes."""
    ranges = pen.axes.get_xlim(), pen.axes.get_ylim()
    spots: dict[str, list[Spot]] = defaultdict(list)
    arrowheads = []
    for mark in marks:
        (x, y), (dx, dy) = spot_of(pen, mark, *ranges)
        spots[mark.shape].append((x, y))
        spots[mark.frame].append((x, y))
        if length := math.hypot(dx, dy):
            dx, dy = dx / length, dy / length
            corners = [(8.5, 0), (4.5, 2.4), (4.5, -2.4)]
            arrowheads.append([(x + a * dx - b * dy, y + a * dy + b * dx) for a, b in corners])
    pen.areas(arrowheads, INK, layer)
    for shape, places in spots.items():
        _stamp(pen, shape, np.array(places)[:, None], size, layer)


def _stamp(pen: Pen, shape: str, at: np.ndarray, size: float, layer: float) -> None:
    r = max(size, 2.6) / 2 + 0.4

    def round_each(*offsets: Spot) -> np.ndarray:
        return at + np.array(offsets)

    dots = round_each((0, 0), (0.02, 0))
    match shape:
        case "dot":
            pen.lines(dots, INK, size, layer, capstyle="round")
        case "open":
            pen.lines(dots, INK, max(size, 2.4), layer, capstyle="round")
            pen.lines(dots, "white", max(size, 2.4) - 1.3, layer, capstyle="round")
        case "diamond":
            corners = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
            pen.areas(at + 1.3 * r * corners, WARNING, layer + 0.1)
        case "cross":
            strokes = [round_each((-r, -r), (r, r)), round_each((-r, r), (r, -r))]
            pen.lines(np.concatenate(strokes), ALERT, r / 1.7, layer + 0.2)
        case "<" | ">":
            tip = 2.4 if shape == ">" else -2.4
            pen.lines(round_each((-tip, 2.2), (tip, 0), (-tip, -2.2)), INK, 0.9, layer + 0.2)
        case "ring":
            turn = np.linspace(0, 2 * math.pi, 17)
            pen.lines(at + (r + 2) * np.c_[np.cos(turn), np.sin(turn)], INK, 0.6, layer + 0.3)
        case "square":
            outline = box(-r - 1.5, -r - 1.5, r + 1.5, r + 1.5)
            pen.lines(round_each(*outline, outline[0]), INK, 0.6, layer + 0.3)


def key(
    marks: Sequence[Mark], x_range: Range, y_range: Range, words: Mapping[str, str] | None = None
) -> list[str]:
    """Explain the shapes that are there, in other `words` where they mean something else."""
    every = {
        "dot": _("Dots: satisfactory."),
        "diamond": _("Diamonds: questionable."),
        "cross": _("Crosses: unsatisfactory."),
        "open": _("Open dots: no score."),
        "<": _("“<”: censored, below that limit."),
        ">": _("“>”: censored, above that limit."),
        "ring": _("Ringed: left out of the assigned value."),
        "square": _("Boxed: censored, at the value it counts as."),
        "arrowhead": _("Arrowheads: off the scale."),
        **(words or {}),
    }
    used: set[str] = {part for mark in marks for part in (mark.shape, mark.frame)}
    if any(_beyond(mark.x, x_range) or _beyond(mark.y, y_range) for mark in marks):
        used.add("arrowhead")
    return [text for name, text in every.items() if name in used]


def named(codes: Sequence[str]) -> str:
    more = len(codes) - _MOST_NAMED
    return ", ".join(codes[:_MOST_NAMED]) + (_(" and %(n)d more") % {"n": more} if more > 0 else "")


def outcome(marks: Sequence[Mark], words: Mapping[str, str] | None = None) -> str:
    """Name the codes that stand out, for an alt text."""
    grades = grade_names()
    words = words or {"cross": grades["unsatisfactory"], "diamond": grades["questionable"]}
    sentences = []
    for shape, word in words.items():
        if codes := list(dict.fromkeys(mark.code for mark in marks if mark.shape == shape)):
            sentences.append(f"{word[0].upper()}{word[1:]}: {named(codes)}.")
    return " ".join(sentences) or _("No code is flagged.")


def own_label(code: str) -> str:
    return _("you (%(code)s)") % {"code": code}
