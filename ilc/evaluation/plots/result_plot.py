"""One measurand's results against its reference value."""

from statistics import median

from documents.blocks import Figure, Text, rich
from documents.i18n import gettext as _
from ilc.core.disclosure import is_veiled, shows_degrees
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.plots.captions import limits_key, reference_key, score_label, title
from ilc.evaluation.plots.chart import Band, Chart, in_code_order, is_crowded, ranked
from ilc.evaluation.plots.marks import Mark, look_of, outcome, ring_key, score_marks
from ilc.evaluation.plots.ranked import equivalence
from ilc.evaluation.plots.scale import (
    U_REACH,
    ResultAxis,
    score_limits,
    spread_of,
    window,
    with_unit,
)
from metrology.coverage import is_at_95


def results(shown: ShownMeasurand, own_code: str = "", staff: bool = False) -> Figure | None:
    """Plot the results by code, or in rising order where the codes are many.

    Only `staff=True` draws more than the disclosure allows.
    """
    if not shown.evaluated.scores:
        return None
    if shown.snapshot.has_loops_or_repeats and shows_degrees(shown.snapshot, staff):
        # A code's result may be a mean over specimens, so only its deviation says anything.
        figure = equivalence(shown, own_code, staff) if shown.is_by_U_deviation else None
        if figure or is_veiled(shown.snapshot, staff):
            return figure or _veiled_scores(shown, own_code)
        return _deviations(shown, own_code)
    if is_veiled(shown.snapshot, staff):
        draw = _veiled_deviations if shown.snapshot.inputs.shows_deviations else _veiled_scores
        return draw(shown, own_code)
    if _has_own_references(shown) and is_crowded(shown.snapshot):
        return _deviations(shown, own_code)
    return _values(shown, own_code)


def _has_own_references(shown: ShownMeasurand) -> bool:
    scores = shown.evaluated.scores
    return not shown.evaluated.assigned and any(each.deviation is not None for each in scores)


def _chart(shown: ShownMeasurand, marks: list[Mark], own_code: str) -> Chart:
    if is_crowded(shown.snapshot):
        return ranked(shown.snapshot, marks, own_code)
    return in_code_order(shown.snapshot, marks, own_code)


def _alt(shown: ShownMeasurand, what: str, marks: list[Mark], reference: str = "") -> str:
    names = {"what": what.lower(), "measurand": shown.name, "n": len(marks)}
    opening = _("Plot of each code’s %(what)s for %(measurand)s, %(n)d in all.") % names
    verdicts = outcome(marks) if shown.evaluated.has_reference else ""
    return " ".join(filter(None, [opening, reference, verdicts]))


def _bars(shown: ShownMeasurand) -> tuple[dict[str, float], Text]:
    """Give each code's U as its score takes it, and the words that say so."""
    # Only the plain En takes U at 95 %. For any other score, such a bar would belie it.
    is_plain_En = shown.evaluated.score == "En" and not shown.case.method.is_weighted
    bars, key = {}, _("Bars:\xa0±$U$.")
    for code, result in shown.results.items():
        bars[code] = float(result.U or 0)
        if not result.U or result.k == 2:
            continue
        if not is_plain_En:
            bars[code] *= 2 / float(result.k)
            key = _("Bars:\xa0±$U$, brought to $k$\xa0=\xa02.")
        elif shown.snapshot.format > 1 and not is_at_95(result.k, result.coverage):
            bars[code] *= 2 / float(result.k)
            key = _("Bars:\xa0±$U$ at 95\xa0%%.")
    return bars, rich(key) if any(bars.values()) else ""


def _values(shown: ShownMeasurand, own_code: str) -> Figure:
    axis, (bars, bars_key), terms = ResultAxis(shown), _bars(shown), shown.terms
    marks = [
        Mark(code, 0, axis.values[code], *look_of(shown, score), bars[code] * axis.factor)
        for code, score in shown.scores.items()
    ]
    chart, core = _chart(shown, marks, own_code), axis.core
    what = _("Errors") if shown.planned.nominal is not None else _("Results")
    caption = [title(shown, what, chart.is_ranked), bars_key]
    reference = _("There is no %(reference)s.") % terms._asdict()
    if shown.evaluated.assigned:
        names = {"reference": terms.reference, "value": shown.reference_in_words}
        reference = _("The %(reference)s is %(value)s.") % names
    if axis.assigned is not None:
        chart.set_limits(axis.assigned, axis.limits)
        chart.band = axis.U
        caption += [reference_key(shown), limits_key(shown) if axis.limits else ""]
        is_by_U = shown.evaluated.score == "zeta"
        caption.append(_("Each result’s limits depend on its own uncertainty.") * is_by_U)
    elif _has_own_references(shown):
        chart.own_bands = {
            code: Band(axis.placed(score.reference), (score.U_reference or 0) * axis.factor)
            for code, score in shown.scores.items()
            if score.reference is not None
        }
        core = [y + side * U for y, U in chart.own_bands.values() for side in (-1, 1)]
        reference = _("Each code has its own %(reference)s.") % terms._asdict()
        caption.append(reference_key(shown))
    return chart.figure(
        [*caption, *axis.key()],
        _alt(shown, terms.result, marks, reference),
        axis.label(terms.result.capitalize()),
        window([(mark.y, mark.U) for mark in marks], core, axis.typical, axis.reach),
        ring_key(shown),
    )


def _deviation_figure(
    shown: ShownMeasurand, marks: list[Mark], own_code: str, bars_key: Text = ""
) -> Figure | None:
    if not marks:
        return None
    chart, ys = _chart(shown, marks, own_code), [mark.y for mark in marks]
    chart.centre = 0.0
    # The scale comes from figures that the report prints, so it gives nothing away either.
    U = [each.U for each in shown.evaluated.intervals] or [shown.U_reference or 0.0]
    sizes = [float(shown.computed(max(U))), median(map(abs, ys)), median(m.U for m in marks)]
    return chart.figure(
        [title(shown, _("Deviations"), chart.is_ranked), bars_key, _("Line: no deviation.")],
        _alt(shown, _("deviation"), marks),
        with_unit(_("Deviation"), shown.unit),
        window([(mark.y, mark.U) for mark in marks], [0.0], max(sizes) or 1.0, U_REACH),
        ring_key(shown),
    )


def _deviations(shown: ShownMeasurand, own_code: str) -> Figure | None:
    (bars, bars_key), factor = _bars(shown), 10.0**-shown.exponent
    marks = [
        Mark(code, 0, score.deviation * factor, *look_of(shown, score), bars[code] * factor)
        for code, score in shown.scores.items()
        if score.deviation is not None
    ]
    return _deviation_figure(shown, marks, own_code, bars_key)


def _veiled_deviations(shown: ShownMeasurand, own_code: str) -> Figure | None:
    marks = [
        Mark(code, 0, float(shown.reported(shown.veiled_deviation(score))), *look_of(shown, score))
        for code, score in shown.scores.items()
        if score.deviation is not None
    ]
    return _deviation_figure(shown, marks, own_code)


def _veiled_scores(shown: ShownMeasurand, own_code: str) -> Figure | None:
    if not (marks := score_marks(shown)):
        return None
    chart, limits = _chart(shown, marks, own_code), score_limits(shown)
    chart.set_limits(0.0, limits)
    outer = limits[-1].value
    typical = max(outer, spread_of([mark.y for mark in marks]) if len(marks) > 2 else 0)
    return chart.figure(
        [title(shown, _("Scores"), chart.is_ranked), limits_key(shown)],
        _alt(shown, _("score"), marks),
        score_label(shown),
        window([(mark.y, 0) for mark in marks], [-outer, outer], typical, U_REACH),
        ring_key(shown),
    )
