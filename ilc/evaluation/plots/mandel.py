"""Mandel's h and k by laboratory, over the measurands (ISO 5725-2)."""

from collections import Counter, defaultdict
from collections.abc import Collection
from statistics import median
from typing import Literal, NamedTuple

from documents.blocks import Figure, Text, rich
from documents.i18n import gettext as _
from ilc.core.inputs import code_order
from ilc.core.snapshot import Precision
from ilc.evaluation.formatting import ShownMeasurand, is_veiled
from ilc.evaluation.plots.chart import Chart
from ilc.evaluation.plots.marks import Mark, Shape, outcome
from ilc.evaluation.plots.scale import Limit, window

Statistic = Literal["h", "k"]

_THINNEST = 1.6  # points for each bar, below which a code's values are drawn as their range
_SHAPES: tuple[Shape, ...] = ("", "diamond", "cross")


class _Value(NamedTuple):
    y: float
    level: int
    measurand: int


def indicators(precision: Precision, name: Statistic) -> list[float]:
    """The 5 % and the 1 % value, or neither."""
    both = (precision.h_5, precision.h_1) if name == "h" else (precision.k_5, precision.k_1)
    return [each for each in both if each is not None]


def level_of(value: float, critical: list[float]) -> int:
    """Give 1 beyond the 5 % value and 2 beyond the 1 % value."""
    return sum(abs(value) > each for each in critical)


def mandel_h(measurands: Collection[ShownMeasurand], own_code: str = "") -> Figure | None:
    title = rich(_("Mandel’s $h$: how far each code’s mean lies from the others’."))
    return _mandel("h", title, measurands, own_code)


def mandel_k(measurands: Collection[ShownMeasurand], own_code: str = "") -> Figure | None:
    title = rich(_("Mandel’s $k$: the spread of each code’s replicates against the pooled spread."))
    return _mandel("k", title, measurands, own_code)


def _fill_with_bars(chart: Chart, by_code: dict[str, list[_Value]], count: int) -> None:
    step = min(0.8 / count, 16 / chart.pitch)
    chart.bar_width = 0.85 * step
    for code, values in by_code.items():
        for y, level, i in values:
            x = chart.place[code] + step * (i - (count - 1) / 2)
            chart.marks.append(Mark(code, x, y, _SHAPES[level]))
    chart.bars = [(mark, 0.0) for mark in chart.marks]


def _fill_with_ranges(chart: Chart, by_code: dict[str, list[_Value]]) -> None:
    """Mark the worst value on either side, so that a code costs the same however many it has."""
    for code, values in by_code.items():
        x, ys = chart.place[code], [value.y for value in values]
        chart.bars.append((Mark(code, x, max(ys), ""), min(ys)))
        chart.marks.append(Mark(code, x, median(ys), "dot"))
        for side in (-1, 1):
            if flagged := [(v.level, side * v.y) for v in values if v.level and side * v.y > 0]:
                level, size = max(flagged)
                chart.marks.append(Mark(code, x, side * size, _SHAPES[level]))


def _mandel(
    name: Statistic, title: Text, measurands: Collection[ShownMeasurand], own_code: str
) -> Figure | None:
    by_code: dict[str, list[_Value]] = defaultdict(list)
    lines: list[tuple[float, ...]] = []
    drawn: list[str] = []
    for shown in measurands:
        found = [(s.code, y) for s in shown.evaluated.scores if (y := getattr(s, name)) is not None]
        if found and shown.evaluated.precision and not is_veiled(shown.snapshot):
            critical = indicators(shown.evaluated.precision, name)
            for code, y in found:
                by_code[code].append(_Value(y, level_of(y, critical), len(drawn)))
            lines.append(tuple(critical))
            drawn.append(shown.name)
    if not drawn:
        return None
    codes, count = sorted(by_code, key=code_order), len(drawn)
    chart = Chart(codes, own_code, is_ranked=False, wide=len(codes) * count > 30)
    caption: list[Text] = [title]
    if count == 1 or 0.8 * chart.pitch / count >= _THINNEST:
        _fill_with_bars(chart, by_code, count)
        order = _("Each code’s bars, from left to right: %(names)s.") if count > 1 else "%(names)s."
        caption.append(
            order % {"names": "; ".join(drawn if count <= 6 else [drawn[0], "…", drawn[-1]])}
        )
    else:
        _fill_with_ranges(chart, by_code)
        text = _(
            "Bars: each code’s range over %(n)d measurands, with only its worst values marked."
        )
        caption.append(text % {"n": count})
    usual = Counter(filter(None, lines)).most_common(1)
    limits = [Limit(y, bool(i)) for i, y in enumerate(usual[0][0])] if usual else []
    chart.set_limits(0.0, limits)
    chart.limits = [limit for limit in chart.limits if name == "h" or limit.value > 0]
    if not limits:
        caption.append(_("Two laboratories are too few for critical values."))
    else:
        caption.append(_("Dashed line: 5\xa0% level. Solid red line: 1\xa0% level."))
    if len(set(lines)) > 1:
        caption.append(_("The lines are the commonest; marks go by each measurand’s own."))
    outer = limits[-1].value if limits else 1.0
    ends = [(y, 0.0) for mark, base in chart.bars for y in (mark.y, base)]
    low, high = window(ends, [-outer * (name == "h"), outer], outer / 3, reach=3)
    alt = _("Plot of Mandel’s %(name)s for %(codes)d codes. Measurands: %(n)d.")
    alt %= {"name": name, "codes": len(codes), "n": count}
    beyond = {"cross": _("beyond the 1\xa0% level"), "diamond": _("beyond the 5\xa0% level")}
    words = {
        "dot": _("Dots: the median."),
        "diamond": _("Diamonds: beyond the 5\xa0% level."),
        "cross": _("Crosses: beyond the 1\xa0% level."),
    }
    y_range = (low if name == "h" else 0.0, high)
    return chart.figure(caption, f"{alt} {outcome(chart.marks, beyond)}", name, y_range, words)
