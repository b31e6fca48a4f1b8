"""What a reader of the figures must also know."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product

from msgspec.structs import replace

from ilc.core.wording import capitalised
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.evaluation.point_coverage import COVERAGES, Dependent, coverage_warnings, if_dependent
from ilc.results.input_tables import point_key
from metrology.consensus import WEIGHTED
from metrology.proficiency import Result, contradicts, is_negligible
from ringtrial.commands.evaluate.options import Choices
from ringtrial.commands.evaluate.scoring import Evaluation, Line, Point, evaluate

_NAMED = 20


def _listed(names: Iterable[str]) -> str:
    every = list(dict.fromkeys(names))
    more = f" and {len(every) - _NAMED} more" if len(every) > _NAMED else ""
    return ", ".join(every[:_NAMED]) + more


def _of_point(point: Point, choices: Choices) -> Iterator[str]:
    evaluated, assigned = point.evaluated, point.evaluated.assigned
    if not assigned:
        yield f"No assigned value and no scores: {evaluated.cause}"
        return
    if evaluated.cause:
        yield f"No z scores: {evaluated.cause}"
    for caveat in ShownMeasurand(point.case, evaluated, point.name).caveats():
        yield capitalised(caveat)
    sigma = evaluated.sigma_pt
    if evaluated.score == "z" and sigma and not is_negligible(assigned.u, sigma):
        yield "z′ is advised (--score z-prime), as the assigned value’s u is above 0.3 σ_pt"
    if choices.method == "weighted-mean" and (assigned.p_value or 0) < 0.05:
        yield "The results fail the χ² test at 5 %, so the weighted mean’s u is too small"
    for tie in assigned.ties:
        yield f"Leaving out {_listed(tie)} gives a consistent subset as large, with no lower χ²"
    if assigned.more_ties:
        yield "There are more such subsets than are listed"
    if choices.sigma_rule == "relative" and point.case.planned.unit.startswith("%"):
        yield "--sigma-pt was taken as a share of the assigned value; for a fixed one, drop the %"


def _of_result(line: Line, choices: Choices) -> Iterator[str]:
    row, scored, point = line.row, line.scored, line.point
    if row.censored and (assigned := point.evaluated.assigned):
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
    if point.evaluated.precision and row.include and not (row.replicates or row.censored):
        yield "Not in the precision, having one result where others have replicates"
    if not point.evaluated.assigned:
        return
    if scored.part == "no-uncertainty":
        yield "Not in the assigned value, having no uncertainty to weight them by"
    if not scored.verdict and not (point.evaluated.cause and line.judged_by.startswith("z")):
        cause = ShownMeasurand(point.case, point.evaluated, point.name).why_unscored(scored)
        advice = " (--sigma-pt gives z scores)" if not (row.U or choices.is_score_chosen) else ""
        yield f"No verdict, as {cause}{advice}"


def _dependent_on_coverage(evaluation: Evaluation, choices: Choices) -> Iterator[Dependent]:
    rows = [line.row for line in evaluation.lines]
    references = {point_key(p.name): p.reference for p in evaluation.points if p.reference}
    every = [*rows, *(row for each in references.values() for row in each.rows)]
    if choices.score != "En" or choices.method in WEIGHTED or all(row.k == 2 for row in every):
        return
    others = [
        evaluate(
            [replace(row, coverage=ours) for row in rows],
            {key: each.restated(theirs) for key, each in references.items()},
            choices,
        ).lines
        for theirs, ours in product(COVERAGES, COVERAGES)
    ]
    for line, *same in zip(evaluation.lines, *others, strict=True):
        if (En := line.scored.En) is not None:
            scores = (each.scored.En for each in same)
            yield from if_dependent(line.row.lab, line.point.name, En, scores, choices.strict)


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
    found += coverage_warnings(_dependent_on_coverage(evaluation, choices))
    if choices.allows_for_drift and (
        alone := [p.name for p in evaluation.points if p.reference and len(p.reference.rows) == 1]
    ):
        names = ", ".join(name or "the only point" for name in alone)
        found.append(f"Provisional, as one calibration says nothing of drift: {names}.")
    outside = [
        each.row.lab for each in evaluation.lines if each.reference and each.reference.outside
    ]
    if outside:
        found.append(
            "These laboratories' results are dated outside the reference calibrations, and were "
            f"judged against the nearest: {', '.join(dict.fromkeys(outside))}."
        )
    return found
