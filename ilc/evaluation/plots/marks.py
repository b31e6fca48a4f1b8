"""The shapes that stand for results, the same in every plot, and the words that explain them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from documents.i18n import gettext as _
from documents.plot_style import ALERT, INK
from documents.svg import Plot, Range, Spot, box
from ilc.core.snapshot import Score
from ilc.core.wording import grade_names
from ilc.evaluation.formatting import ShownMeasurand
from metrology.scores import as_printed

Shape = Literal["", "dot", "diamond", "cross", "open", "<", ">"]
Frame = Literal["", "ring", "square"]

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


def look_of(shown: ShownMeasurand, score: Score) -> tuple[Shape, Frame]:
    censored = shown.results[score.code].censored
    if censored and score.value is None:
        return censored, ""
    is_apart = score.part not in ("inside", "independent")
    return SHAPES[score.verdict], "ring" if is_apart else "square" if censored else ""


def score_marks(shown: ShownMeasurand) -> list[Mark]:
    """Give a mark for each verdict, at its score as printed."""
    return [
        Mark(score.code, 0, float(as_printed(score.score)), *look_of(shown, score))
        for score in shown.evaluated.scores
        if score.score is not None and score.verdict
    ]


def ring_key(shown: ShownMeasurand) -> dict[str, str]:
    if shown.case.method.is_independent:
        return {"ring": _("Ringed: left out of the statistics.")}
    return {"ring": _("Ringed: left out of the %(reference)s.") % shown.terms._asdict()}


def _beyond(value: float, span: Range) -> int:
    return 1 if value > span[1] else -1 if value < span[0] else 0


def spot_of(plot: Plot, mark: Mark) -> tuple[Spot, Spot]:
    """Give a mark's place, and the direction in which it is off the scale."""
    dx, dy = _beyond(mark.x, plot.x_range), _beyond(mark.y, plot.y_range)
    return (plot.x(mark.x) - _INSET * dx, plot.y(mark.y) - _INSET * dy), (dx, dy)


def draw_marks(plot: Plot, marks: Iterable[Mark], size: float, layer: float = 4) -> None:
    """Only plain dots shrink to `size` in a crowd: the others must keep their shapes."""
    spots: dict[str, list[Spot]] = defaultdict(list)
    arrowheads = []
    for mark in marks:
        (x, y), (dx, dy) = spot_of(plot, mark)
        spots[mark.shape].append((x, y))
        spots[mark.frame].append((x, y))
        if length := math.hypot(dx, dy):
            dx, dy = dx / length, dy / length
            corners = [(8.5, 0), (4.5, 2.4), (4.5, -2.4)]
            arrowheads.append([(x + a * dx - b * dy, y + a * dy + b * dx) for a, b in corners])
    plot.areas(arrowheads, INK, layer)
    for shape, places in spots.items():
        _stamp(plot, shape, places, size, layer)


def _stamp(plot: Plot, shape: str, spots: list[Spot], size: float, layer: float) -> None:
    r = max(size, 2.6) / 2 + 0.4

    def round_each(*offsets: Spot) -> list[list[Spot]]:
        return [[(x + dx, y + dy) for dx, dy in offsets] for x, y in spots]

    match shape:
        case "dot":
            plot.dots(spots, INK, size, layer)
        case "open":
            plot.dots(spots, INK, max(size, 2.4), layer)
            plot.dots(spots, "white", max(size, 2.4) - 1.3, layer)
        case "diamond":
            d = 1.3 * r
            plot.areas(round_each((d, 0), (0, d), (-d, 0), (0, -d)), WARNING, layer + 0.1)
        case "cross":
            strokes = round_each((-r, -r), (r, r)) + round_each((-r, r), (r, -r))
            plot.lines(strokes, ALERT, r / 1.7, layer + 0.2)
        case "<" | ">":
            tip = 2.4 if shape == ">" else -2.4
            plot.lines(round_each((-tip, 2.2), (tip, 0), (-tip, -2.2)), INK, 0.9, layer + 0.2)
        case "ring":
            plot.rings(spots, r + 2, layer + 0.3)
        case "square":
            outline = box(-r - 1.5, -r - 1.5, r + 1.5, r + 1.5)
            plot.lines(round_each(*outline, outline[0]), INK, 0.6, layer + 0.3)


def key(plot: Plot, marks: Sequence[Mark], words: Mapping[str, str] | None = None) -> list[str]:
    """Explain the shapes that are there, in other `words` where they mean something else."""
    every = {
        "dot": _("Dots: satisfactory."),
        "diamond": _("Diamonds: questionable."),
        "cross": _("Crosses: unsatisfactory."),
        "open": _("Open dots: no score."),
        "<": _("“<”: censored, below that limit."),
        ">": _("“>”: censored, above that limit."),
        "ring": _("Ringed: left out."),
        "square": _("Boxed: censored, at the value it counts as."),
        "arrowhead": _("Arrowheads: off the scale."),
        **(words or {}),
    }
    used: set[str] = {part for mark in marks for part in (mark.shape, mark.frame)}
    if any(_beyond(mark.x, plot.x_range) or _beyond(mark.y, plot.y_range) for mark in marks):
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
