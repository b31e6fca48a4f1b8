"""The Youden plot, which tells a laboratory's bias from its scatter by two similar samples."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from documents.blocks import Figure, Text, joined
from documents.i18n import gettext as _
from documents.plot_style import ACCENT, CHARACTER, HIGHLIGHT, RULE, fitted
from documents.svg import DOTTED, Plot, Range, box
from ilc.evaluation.formatting import NEED_U, ShownMeasurand, is_veiled
from ilc.evaluation.plots.chart import draw_limit
from ilc.evaluation.plots.marks import (
    Frame,
    Mark,
    Shape,
    draw_marks,
    key,
    look_of,
    outcome,
    own_label,
    ring_key,
    spot_of,
)
from ilc.evaluation.plots.scale import ResultAxis, window

_WORST_FIRST: tuple[Shape, ...] = ("cross", "diamond", "open", "dot")
_FRAMES: tuple[Frame, ...] = ("ring", "square", "")
_FEWEST = 3  # codes
_MOST_LABELS = 15
_CROWD = 100
_WIDTH, _HEIGHT = 270, 266


def _what_is_measured(shown: ShownMeasurand) -> tuple[str, ...]:
    planned = shown.planned
    return planned.quantity.casefold(), planned.name.casefold(), planned.result_unit


def pairs(measurands: Collection[ShownMeasurand]) -> list[tuple[ShownMeasurand, ShownMeasurand]]:
    """Pair a measurand across the artefacts: first with second, third with fourth."""
    alike: dict[tuple[str, ...], dict[str, ShownMeasurand]] = defaultdict(dict)
    for shown in measurands:
        # Artefacts that travel and are judged by each result's own U are no paired samples.
        is_compared = shown.snapshot.inputs.plan.has_schedule and shown.evaluated.score in NEED_U
        is_hidden = shown.evaluated.reveals_date or is_veiled(shown.snapshot)
        if not (is_compared or shown.case.inputs.withdrawn or is_hidden):
            alike[_what_is_measured(shown)].setdefault(shown.planned.artefact, shown)
    runs = [list(by_item.values()) for by_item in alike.values()]
    return [pair for run in runs for pair in zip(run[::2], run[1::2], strict=False)]


def _centre(axis: ResultAxis) -> float:
    return axis.middle if axis.assigned is None else axis.assigned


def _ranges(axes: Sequence[ResultAxis], codes: Sequence[str]) -> list[Range]:
    """Give both axes as many of their own units, so that equal scores lie on the diagonal."""
    units = [axis.limits[-1].value / 3 if axis.limits else axis.typical for axis in axes]
    half = 0.0
    for axis, unit in zip(axes, units, strict=True):
        ends = window([(axis.values[code], 0) for code in codes], axis.core, axis.typical)
        half = max(half, *(abs(end - _centre(axis)) / unit for end in ends))
    return [
        (_centre(a) - half * u, _centre(a) + half * u) for a, u in zip(axes, units, strict=True)
    ]


def _glow(marks: Sequence[Mark]) -> float:
    """The highlight's layer: under the marks, unless a crowd of them would hide it."""
    return 3.8 if len(marks) <= _CROWD else 5.5


def _label(plot: Plot, marks: Sequence[Mark], own_code: str) -> None:
    """Name the reader's code and those furthest out, leaving out a name that has no room."""
    spots = {mark.code: spot_of(plot, mark)[0] for mark in marks}
    middle = complex(plot.left + plot.right, plot.bottom + plot.top) / 2
    wanted = [
        m.code for m in marks if len(marks) <= _MOST_LABELS or m.shape in ("cross", "diamond")
    ]
    wanted.sort(key=lambda code: -abs(complex(*spots[code]) - middle))
    taken = [(x - 2, y - 2, x + 2, y + 2) for x, y in spots.values()]
    for code in dict.fromkeys([own_code] * (own_code in spots) + wanted[:_MOST_LABELS]):
        is_own, (x, y) = code == own_code, spots[code]
        text = own_label(fitted(code, 40)) if is_own else fitted(code, 40)
        width, gap = CHARACTER * len(text), 7 if is_own else 6
        corners = [(x + gap, y - 3), (x - gap - width, y - 3)]
        corners += [(x - width / 2, y + gap), (x - width / 2, y - gap - 6)]
        inside = [
            (a, b, a + width, b + 6)
            for a, b in corners
            if plot.left < a < plot.right - width and plot.bottom < b < plot.top - 6
        ]
        free = [place for place in inside if not any(_overlap(place, other) for other in taken)]
        if not (places := free or (inside if is_own else [])):
            continue
        left, bottom, right, top = places[0]
        taken.append((left - 1, bottom - 1, right + 1, top + 1))
        if is_own:
            plot.areas([box(left - 1, bottom - 2, right + 1, top + 2)], HIGHLIGHT, _glow(marks))
        plot.text((left + right) / 2, bottom + 0.5, text, bold=is_own)


def _overlap(a: Sequence[float], b: Sequence[float]) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _marks(
    first: ShownMeasurand, second: ShownMeasurand, x: ResultAxis, y: ResultAxis, codes: list[str]
) -> list[Mark]:
    marks = []
    for code in codes:
        looks = [look_of(shown, shown.scores[code]) for shown in (first, second)]
        shape = min((shape for shape, _frame in looks), key=_WORST_FIRST.index)
        frame = min((frame for _shape, frame in looks), key=_FRAMES.index)
        marks.append(Mark(code, x.values[code], y.values[code], shape, frame))
    return marks


def youden(first: ShownMeasurand, second: ShownMeasurand, own_code: str = "") -> Figure | None:
    numbers = {score.code for score in second.evaluated.scores if score.value is not None}
    codes = [s.code for s in first.evaluated.scores if s.value is not None and s.code in numbers]
    if len(codes) < _FEWEST or not pairs([first, second]):
        return None
    x, y = ResultAxis(first), ResultAxis(second, "y")
    marks, (x_range, y_range) = _marks(first, second, x, y, codes), _ranges([x, y], codes)
    limits = list(zip(x.limits, y.limits, strict=True)) if len(x.limits) == len(y.limits) else []

    plot = Plot(
        x_label=x.label(fitted(first.name, 130)),
        y_label=y.label(fitted(second.name, 110)),
        x_range=x_range,
        y_range=y_range,
        width=_WIDTH,
        height=_HEIGHT,
    )
    a, b = _centre(x), _centre(y)
    plot.lines([[(plot.left, plot.bottom), (plot.right, plot.top)]], RULE, 0.8, dashes=DOTTED)
    if x.assigned is not None:
        plot.lines([[(plot.x(a), plot.bottom), (plot.x(a), plot.top)]], ACCENT, 0.6)
    if y.assigned is not None:
        plot.lines([[(plot.left, plot.y(b)), (plot.right, plot.y(b))]], ACCENT, 0.6)
    for (dx, is_action), (dy, _same) in limits:
        outline = box(plot.x(a - dx), plot.y(b - dy), plot.x(a + dx), plot.y(b + dy))
        draw_limit(plot, [*outline, outline[0]], is_action)
    draw_marks(plot, marks, 3.6 if len(marks) <= _CROWD else 1.8)
    if own := [mark for mark in marks if mark.code == own_code]:
        plot.dots([spot_of(plot, own[0])[0]], HIGHLIGHT, 13, _glow(marks))
        draw_marks(plot, own, 4, layer=6)
    _label(plot, marks, own_code)

    names = {"first": first.name, "second": second.name, "n": len(marks)}
    missing = len(first.scores.keys() | second.scores.keys()) - len(marks)
    blue = _("Blue lines: the %(references)s.") % first.terms._asdict()
    boxes = {
        1: _("Red box: the limits of the score."),
        2: _("Dashed box: scores of ±2. Solid red box: ±3."),
    }
    caption: list[Text] = [
        _("Youden plot: %(second)s against %(first)s.") % names,
        _("Far out along the dotted diagonal suggests a bias; far from it, poor repeatability."),
        blue if (x.assigned, y.assigned) != (None, None) else "",
        boxes.get(len(limits), ""),
        *x.key(),
        *y.key(),
        _("Each code has the worse of its two verdicts.") * any(m.shape != "open" for m in marks),
        *key(plot, marks, ring_key(first)),
        _("Codes not drawn, for want of a number on both: %(n)d.") % {"n": missing} * (missing > 0),
    ]
    alt = _("Youden plot of %(second)s against %(first)s, for %(n)d codes.") % names
    spots = {mark.code: spot_of(plot, mark)[0] for mark in marks}
    across, up = ({code: spot[i] for code, spot in spots.items()} for i in (0, 1))
    return plot.figure(joined(caption), f"{alt} {outcome(marks)}", plot.places(across, up))
