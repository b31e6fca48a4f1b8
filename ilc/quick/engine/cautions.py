"""What a reader of the figures must also know."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from documents.notation import written
from ilc.core.wording import capitalised
from ilc.evaluation.caveats import caveats, is_inconsistent
from ilc.evaluation.coverage import coverage_warnings, dependent_in
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.pilot_drift import ignored_drifts, in_words
from ilc.quick.engine.choices import Choices
from ilc.quick.engine.scoring import Evaluation, Line, Point
from metrology.consensus.subset import SIGNIFICANCE
from metrology.proficiency import Result, contradicts, is_negligible
from metrology.scores import as_printed

_NAMED = 20
_FEW = 30  # results; among more, one outlier hardly moves τ, and the subset can be slow to find


def _listed(names: Iterable[str]) -> str:
    every = list(dict.fromkeys(names))
    more = f" and {len(every) - _NAMED} more" if len(every) > _NAMED else ""
    return ", ".join(every[:_NAMED]) + more


def _of_fit(point: Point) -> Iterator[str]:
    shown = point.shown
    if is_inconsistent(shown):
        yield "The results fail the χ² test at 5 %, so the fitted values’ u are too small"
    if drifts := ignored_drifts(shown.case):
        yield (
            f"The results of {drifts[0].code} show a drift of {in_words(shown, drifts)}, which "
            "is ignored without --drift linear"
        )


def is_widened(shown: ShownMeasurand) -> bool:
    """Tell whether the results disagree, and the limits of their scores take in τ for that."""
    assigned = shown.evaluated.assigned
    if not (assigned and assigned.tau and assigned.p_value is not None):
        return False
    return (
        assigned.p_value < SIGNIFICANCE
        and shown.is_by_U_deviation
        and shown.case.method.pairs_take_tau
    )


def _masked_outliers(shown: ShownMeasurand) -> Iterator[str]:
    """Name the results that pass by the τ that they cause, and fail against a consistent rest."""
    inside = [each for each in shown.evaluated.scores if each.part == "inside"]
    if len(inside) > _FEW or not is_widened(shown):
        return
    subset = shown.case.under(method="largest-consistent-subset").scored()
    rest = subset.assigned
    if not rest or rest.ties or 2 * rest.results <= len(inside):
        return
    passed = {each.code for each in inside if each.verdict == "satisfactory"}
    if masked := [
        f"{each.code} (En {written(as_printed(each.En))})"
        for each in subset.scores
        if each.code in passed
        and each.part == "inconsistent"
        and each.verdict == "unsatisfactory"
        and each.En is not None
    ]:
        yield (
            f"A pass may hide a mistake here. {rest.results} of the {len(inside)} results agree, "
            f"and against those, --method largest-consistent-subset fails {_listed(masked)}"
        )


def _of_point(point: Point, choices: Choices) -> Iterator[str]:
    evaluated, assigned = point.evaluated, point.assigned
    if not (assigned or evaluated.fit):
        cause = evaluated.problem and evaluated.problem.in_full()
        yield f"No assigned value and no scores: {cause}"
        return
    if evaluated.problem:
        yield f"No z scores: {evaluated.problem}"
    yield from map(capitalised, caveats(point.shown, staff=True))
    yield from _of_fit(point) if evaluated.fit else ()
    if not assigned:
        return
    yield from _masked_outliers(point.shown)
    sigma = evaluated.sigma_pt
    if evaluated.score == "z" and sigma and not is_negligible(assigned.u, sigma):
        yield "z′ is advised (--score z-prime), as the assigned value’s u is above 0.3 σ_pt"
    if choices.method == "weighted-mean" and (assigned.p_value or 0) < 0.05:
        yield "The results fail the χ² test at 5 %, so the weighted mean’s u is too small"
    for tie in assigned.ties:
        yield f"Leaving out {_listed(tie)} gives a consistent subset as large, with no lower χ²"
    if assigned.more_ties:
        yield "There are more such subsets than are listed"
    if choices.sigma_rule == "relative" and point.shown.planned.unit.startswith("%"):
        yield "--sigma-pt was taken as a share of the assigned value; for a fixed one, drop the %"


def _of_result(line: Line, choices: Choices) -> Iterator[str]:
    row, scored, point = line.row, line.scored, line.point
    if row.censored and (assigned := point.assigned):
        limit = Result(row.value, censored=row.censored)
        if contradicts(limit, assigned.value, assigned.u, point.evaluated.sigma_pt):
            yield "The assigned value contradicts the limit, as with a false negative"
    if row.censored and scored.value is None:
        reason = " (see --censored)" if choices.censored == "leave-out" else ""
        reason = reason or ", as only a positive upper limit can be halved"
        yield f"Censored results were left out and have no score{reason}"
        return
    if row.censored:
        share = "half the limit" if choices.censored == "half-limit" else "the limit"
        yield f"Censored results were counted as {share}"
    # A laboratory's name mistyped in one row shows here.
    if point.precision[0] and row.include and not (row.replicates or row.censored):
        yield "Not in the precision, having one result where others have replicates"
    if not (point.assigned or point.evaluated.fit):
        return
    if scored.part == "no-uncertainty":
        yield "Not in the assigned value, having no uncertainty to weight them by"
    scored = point.shown.scores[row.lab] if line.is_one_of_several else scored
    if not scored.verdict and not (point.evaluated.problem and line.judged_by.startswith("z")):
        cause = point.shown.why_unscored(scored)
        is_exact = row.U and scored.deviation is not None and not scored.U_deviation
        if is_exact and line.is_one_of_several:
            cause = "the fit rests on its results alone"
        advice = " (--sigma-pt gives z scores)" if not (row.U or choices.is_score_chosen) else ""
        yield f"No verdict, as {cause}{advice}"


def cautions(evaluation: Evaluation, choices: Choices) -> list[str]:
    """Say each thing once, with the points or laboratories that it concerns."""
    points, labs = defaultdict(list), defaultdict(list)
    for point in evaluation.points:
        for text in _of_point(point, choices):
            points[text].append(point.name)
    for line in evaluation.lines:
        for text in _of_result(line, choices):
            labs[text].append(line.row.lab)
    found = [
        f"{text} (point {_listed(names)})." if any(names) else f"{text}."
        for text, names in points.items()
    ]
    found += [f"{text}: {_listed(names)}." for text, names in labs.items()]
    found += coverage_warnings(
        each for p in evaluation.points for each in dependent_in(p.shown.case, p.name)
    )
    if choices.allows_for_drift and (
        alone := [p.name for p in evaluation.points if p.reference and len(p.reference.rows) == 1]
    ):
        names = ", ".join(name or "the only point" for name in alone)
        found.append(f"Provisional, as one calibration says nothing of drift: {names}.")
    lines = [p.name for p in evaluation.points if (x := p.evaluated.trend) and x.drift is not None]
    if lines and choices.drift_limit is not None:
        names = _listed(name or "the only point" for name in lines)
        found.append(f"--drift-limit is not used where four calibrations give a line: {names}.")
    outside = [each.row.lab for each in evaluation.lines if each.scored.outside]
    if outside:
        found.append(
            "These laboratories' results are dated outside the reference calibrations, and were "
            f"judged against the nearest: {', '.join(dict.fromkeys(outside))}."
        )
    return found
