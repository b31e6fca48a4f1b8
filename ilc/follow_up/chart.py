"""Plot one laboratory's scores, by measurand or by round. Each kind of score has its own axis."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from documents.blocks import Figure, Text, joined
from documents.plot_style import ACCENT, CHARACTER, WIDE
from documents.svg import Plot
from ilc.core.entered import EnteredResult
from ilc.evaluation.formatting import labelled
from ilc.evaluation.plots.captions import SharedScale, shared_scale, usual_scale
from ilc.evaluation.plots.chart import draw_limit, draw_partings
from ilc.evaluation.plots.marks import SHAPES, Mark, draw_marks, key
from ilc.evaluation.plots.scale import window
from ilc.follow_up.scores import AnyResult, OwnResult, score_name
from metrology.scores import as_printed

BESIDE = 240  # the width of a plot beside a table
_REACH = 3  # a score further beyond its limit would flatten the others
_SHORTEST_LABEL, _LONGEST_LABEL = 10, 22
_ALL_NAMED = 4  # slots; with more, maybe only every so many get their label


class Slot(NamedTuple):
    label: str
    results: Sequence[AnyResult]
    second_line: str = ""


def _cut(label: str, most: int) -> str:
    return label if len(label) <= most else label[: most - 1] + "…"


def _two_lines(slot: Slot, most: int) -> tuple[str, str]:
    """A long label runs on into the second line, if that is free."""
    first, second = slot.label, slot.second_line
    if not second and len(first) > most and (space := first.rfind(" ", 0, most + 1)) > 0:
        first, second = first[:space], first[space + 1 :]
    return _cut(first, most), _cut(second, most)


def _labels(slots: Sequence[Slot], room: int) -> list[tuple[str, str]]:
    """Fit the labels to their slots, unless too little is left to tell them apart."""
    fitted = [_two_lines(slot, room) for slot in slots]
    are_distinct = len(set(fitted)) == len({(slot.label, slot.second_line) for slot in slots})
    if len(slots) <= _ALL_NAMED or (room >= _SHORTEST_LABEL and are_distinct):
        return fitted
    return [_two_lines(slot, _LONGEST_LABEL) for slot in slots]


def _scale(results: Sequence[AnyResult]) -> SharedScale:
    shown = [each.shown for each in results if isinstance(each, OwnResult)]
    if len(shown) == len(results):
        return shared_scale(shown)
    return usual_scale([*map(score_name, results)])


def _mark(result: AnyResult, x: float, scale: SharedScale) -> Mark:
    if isinstance(result, EnteredResult):
        return Mark("", x, float(result.score or 0), SHAPES[result.verdict], "square")
    score = result.score
    y = float(as_printed(score.score or 0.0)) / scale.unit(result.shown)
    is_weak = score.power == "weak" and score.verdict == "satisfactory"
    return Mark("", x, y, "open" if is_weak else SHAPES[score.verdict])


def _figure(slots: Sequence[Slot], title: Text, x_label: str, width: int) -> Figure:
    results = [each for slot in slots for each in slot.results]
    scale, pitch, marks = _scale(results), (width - 40) / len(slots), []
    for x, slot in enumerate(slots):
        spread = min(0.6, 9 * len(slot.results) / pitch)
        for i, result in enumerate(slot.results):
            shift = spread * ((i + 0.5) / len(slot.results) - 0.5)
            marks.append(_mark(result, x + shift, scale))

    labels = _labels(slots, room=int((pitch - 4) / CHARACTER))
    longest = max(len(line) for lines in labels for line in lines)
    step = math.ceil((CHARACTER * longest + 4) / pitch)
    named = range(step // 2, len(slots) - step // 2, step)
    outer = scale.limits[-1].value
    plot = Plot(
        x_label=x_label,
        y_label=scale.label,
        x_range=(-0.5, len(slots) - 0.5),
        y_range=window([(mark.y, 0) for mark in marks], [-outer, outer], 1, _REACH),
        x_ticks={x: labels[x][0] for x in named},
        width=width,
        bottom=33 if any(second for _first, second in labels) else 24,
    )
    for x in (x for x in named if labels[x][1]):
        plot.text(plot.x(x), plot.bottom - 19, labels[x][1])
    draw_partings(plot, [x + 0.5 for x in range(len(slots) - 1) if pitch > 8])
    plot.lines([plot.across(0)], ACCENT, 0.8)
    for limit, is_action in scale.limits:
        for side in (-1, 1):
            draw_limit(plot, plot.across(side * limit), is_action)
    draw_marks(plot, marks, 4.2 if len(marks) <= 100 else 2.5)

    words = {"open": _("Open dots: passes of weak power.")}
    words["square"] = _("Boxed: entered by the laboratory itself.")
    alt = _("Plot of the laboratory’s scores, as %(score)s. Not satisfactory: %(some)d of %(all)d.")
    alt %= {"score": scale.label, "some": sum(r.is_signal for r in results), "all": len(results)}
    if entered := sum(isinstance(each, EnteredResult) for each in results):
        alt += " " + _("Entered by the laboratory itself: %(count)d.") % {"count": entered}
    return plot.figure(joined([title, scale.key, *key(plot, marks, words)]), alt)


def _kind(each: AnyResult) -> str:
    return score_name(each).removesuffix("-prime")


def _figures(slots: Sequence[Slot], title: Text, x_label: str, most_beside: int) -> list[Figure]:
    by_kind: dict[str, list[Slot]] = {}
    for slot in slots:
        scored = [each for each in slot.results if each.verdict and each.score is not None]
        for kind in dict.fromkeys(map(_kind, scored)):
            alike = [each for each in scored if _kind(each) == kind]
            by_kind.setdefault(kind, []).append(slot._replace(results=alike))
    return [
        _figure(run, title, x_label, BESIDE if len(run) <= most_beside else WIDE)
        for run in by_kind.values()
    ]


def by_measurand(results: Sequence[OwnResult]) -> list[Figure]:
    first = results[0].shown
    slots = [Slot(each.shown.planned.name, [each], each.shown.group) for each in results]
    title = labelled(first.snapshot, _("Scores by %(measurand)s") % first.terms._asdict(), end=".")
    return _figures(slots, title, first.terms.measurand.capitalize(), most_beside=2)


def by_round(rounds: Sequence[tuple[str, Sequence[AnyResult]]]) -> list[Figure]:
    title = _("Scores by round, oldest first. A round’s results run from left to right.")
    return _figures([Slot(*each) for each in rounds], title, _("Round"), most_beside=8)
