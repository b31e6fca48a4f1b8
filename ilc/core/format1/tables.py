"""The figures that a report of format 1 gave in its tables of results and reference values.

Only their order and rounding are kept, since nothing is drawn from them.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from statistics import median_low
from typing import NamedTuple

from documents.notation import common_exponent, shifted, written
from ilc.core.format1.measurand_snapshot import EvaluatedMeasurand, Measured, Scored
from ilc.core.format1.measurands import Case, cases
from ilc.core.format1.snapshot import EvaluatedPoint, Snapshot
from ilc.core.plan import PlannedPoint
from metrology.consensus import WEIGHTED
from metrology.rounding import places_for, round_half_away, round_up
from metrology.scores import as_printed

Figure = Decimal | str  # a number, a date, a verdict or a power
Row = tuple[str, list[Figure | None]]  # its code, if it has one, and the figures that follow


class Due(NamedTuple):
    caption: str  # how it begins
    rows: list[Row]
    is_optional: bool = False  # it was left out where it would have said nothing new
    sentences: tuple[str, ...] = ()  # parts of the text that leads to it


def _places(x: Decimal) -> int:
    return -int(x.as_tuple().exponent)


def _rounded(places: int, *figures: float | None) -> list[Figure | None]:
    return [None if x is None else round_half_away(x, places) for x in figures]


def _overview(evaluation: Snapshot, caption: str, scores: list[dict[str, float | None]]) -> Due:
    codes = [each.code for each in evaluation.inputs.laboratories]
    rows = [(code, _rounded(2, *(each.get(code) for each in scores))) for code in codes]
    return Due(caption, rows, is_optional=len(scores) == 1 or not any(scores))


class _Point:
    def __init__(self, evaluation: Snapshot, planned: PlannedPoint, point: EvaluatedPoint) -> None:
        self.evaluation, self.planned, self.point = evaluation, planned, point
        every = [(each, r) for each in evaluation.inputs.laboratories for r in each.results]
        own = [(each, result) for each, result in every if result.point == planned.id]
        self.results = {each.code: r for each, r in own if each.standing == "reported"}
        stated = float(median_low(r.U for _each, r in own) if own else planned.U_ceiling or 1)
        U = min((interval.U for interval in point.intervals), default=stated)
        self.places = places_for(U, 3)
        self.exponent = common_exponent(round_half_away(U, self.places))

    def stated(self, *figures: Decimal | None) -> list[Figure | None]:
        return [None if x is None else shifted(x, self.exponent) for x in figures]

    def computed(self, *figures: float | None) -> list[Figure | None]:
        return self.stated(*(x if x is None else round_half_away(x, self.places) for x in figures))

    def references(self) -> list[Row]:
        planned, rows = self.planned, list[Row]()
        cmc, ceiling, transport = self.stated(
            self.point.cmc or None, planned.U_ceiling or None, planned.U_transport or None
        )
        for each in self.point.intervals:
            days = [str(day) for day in (each.start, each.end) if day]
            drift, *reference = self.computed(each.drift, each.value, each.U)
            figures = [cmc, ceiling, drift, transport, *reference]
            rows.append(("", [*days * self.evaluation.date_dependent, *figures]))
        return rows or [("", [cmc, ceiling, transport])]

    def _figures(self, code: str) -> Iterator[Figure | None]:
        result, is_veiled = self.results.get(code), self.evaluation.date_dependent
        if result and not is_veiled:
            yield from self.stated(result.value, result.U)
            yield result.k if self.has_other_k else None
        if not (score := self.scores.get(code)):
            return
        if not is_veiled:
            yield from self.computed(score.deviation)
        elif self.evaluation.inputs.shows_deviations:
            places = min(max(_places(score.value), self.places - 2), self.places)
            yield from self.stated(round_half_away(score.deviation, places))
        yield from (as_printed(score.En), score.verdict)
        if not is_veiled:
            yield score.power
            if score.U_needed is not None:
                yield from self.stated(round_up(score.U_needed, self.places))

    def table(self) -> Due:
        self.scores = {score.code: score for score in self.point.scores}
        self.has_other_k = any(result.k != 2 for result in self.results.values())
        codes = [each.code for each in self.evaluation.inputs.laboratories]
        passed = sum(score.verdict == "satisfactory" for score in self.point.scores)
        sentences = [f"Satisfactory: {passed} of {len(self.scores)}."] if self.scores else []
        if self.point.intervals and not self.evaluation.date_dependent:
            interval = self.point.intervals[0]
            both = self.computed(interval.value, interval.U)
            sentences += [" ± ".join(written(x) for x in both if isinstance(x, Decimal) and x)]
        rows = [(code, list(self._figures(code))) for code in codes]
        return Due("Results at ", rows, sentences=tuple(sentences))


def _calibrations(evaluation: Snapshot, points: list[_Point]) -> Iterator[Due]:
    inputs = evaluation.inputs
    order = sorted(
        inputs.calibrations, key=lambda c: (c.day, c.kind != "opening", c.kind == "closing")
    )
    for artefact in inputs.plan.artefacts:
        for specimen in range(len(inputs.replacements) + 1):
            made = [c.values for c in order if (c.artefact, c.specimen) == (artefact.id, specimen)]
            values = [value for each in made for value in each]
            with_k, rows = any(value.k != 2 for value in values), list[Row]()
            for point in (each for each in points if each.planned.artefact == artefact.id):
                own = [value for value in values if value.point == point.planned.id]
                cells = [[*point.stated(v.value, v.U), v.k if with_k else None] for v in own]
                rows.append(("", [figure for each in cells for figure in each]))
            if made:
                yield Due("Reference calibrations", rows)


def _of_points(evaluation: Snapshot) -> Iterator[Due]:
    pairs = zip(evaluation.inputs.plan.points, evaluation.points, strict=True)
    points = [_Point(evaluation, *pair) for pair in pairs]
    yield from _calibrations(evaluation, points)
    yield Due("Reference values", [row for point in points for row in point.references()])
    scores: list[dict[str, float | None]] = [
        {score.code: score.En for score in each.scores} for each in evaluation.points
    ]
    yield _overview(evaluation, "E_n by code and point", scores)
    yield from (point.table() for point in points if point.results)


def _mean(measured: Measured) -> Decimal:
    if len(measured.values) == 1:
        return measured.values[0]
    return round_half_away(measured.value, max(map(_places, measured.values)) + 1)


class _Measurand:
    def __init__(self, case: Case, evaluated: EvaluatedMeasurand) -> None:
        self.case, self.evaluated = case, evaluated
        results, assigned, summary = case.measured.values(), evaluated.assigned, evaluated.summary
        U = 2 * assigned.u if assigned else 0.0
        if spread := max(U, evaluated.sigma_pt or 0) or (summary and summary.s):
            self.places = max(places_for(U or spread, 2), places_for(spread, 3))
        else:
            places = [_places(_mean(each)) for each in results]
            self.places = max(places + [places_for(x.U) for x in results if x.U], default=2)
        sizes = [score.U_deviation for score in evaluated.scores if score.U_deviation]
        self.degree_places = max(self.places, places_for(min(sizes))) if sizes else self.places
        self.has_other_k = any(each.U and each.k != 2 for each in results)
        is_wanted = case.inputs.rule.method in WEIGHTED or evaluated.score == "equivalence"
        self.has_degrees = is_wanted and bool(sizes)

    def assigned(self) -> Row:
        if not (each := self.evaluated.assigned):
            return "", []
        figures = [each.value, 2 * each.u, each.scale, each.tau, self.evaluated.sigma_pt]
        return "", [Decimal(each.results) or None, *_rounded(self.places, *figures)]

    def _stated(self, code: str, with_k: bool) -> list[Figure | None]:
        each = self.case.measured[code]
        return [
            None if each.censored else _mean(each),
            each.U,
            each.k if with_k and each.U else None,
        ]

    def _result(self, s: Scored) -> Row:
        by_degree = self.evaluated.score == "equivalence"
        figures = self._stated(s.code, self.has_other_k)
        figures += _rounded(self.degree_places, s.deviation, s.U_deviation if by_degree else None)
        figures += _rounded(2, s.percent, s.z, s.z_prime, s.zeta, s.score if by_degree else s.En)
        return s.code, [*figures, s.verdict]

    def table(self) -> Due:
        scores, assigned = self.evaluated.scores, self.evaluated.assigned
        both = (
            [round_half_away(x, self.places) for x in (assigned.value, 2 * assigned.u)]
            if assigned
            else []
        )
        sentences = (" ± ".join(map(written, both)), _verdicts(s.verdict for s in scores))
        return Due("Results: ", [self._result(score) for score in scores], sentences=sentences)

    def degrees(self, with_k: bool) -> Iterator[Row]:
        for s in self.evaluated.scores:
            U = s.U_deviation or None
            ratio = s.deviation / U if s.deviation is not None and U else None
            degree = _rounded(self.degree_places, s.deviation, U) + _rounded(2, ratio)
            yield s.code, self._stated(s.code, with_k) + degree


def _verdicts(verdicts: Iterable[str | None]) -> str:
    every = list(verdicts)
    grades = ("satisfactory", "questionable", "unsatisfactory")
    return ", ".join(f"{every.count(grade)} {grade}" for grade in grades if grade in every)


def _of_measurands(evaluation: Snapshot) -> Iterator[Due]:
    pairs = zip(cases(evaluation.inputs), evaluation.measurands, strict=True)
    every = [_Measurand(*pair) for pair in pairs]
    if given := [each for m in every for each in m.case.inputs.given]:
        yield Due("Values that do not come", [("", [g.value, g.U, g.k]) for g in given])
    yield Due("Assigned values", [each.assigned() for each in every])
    scores = [{s.code: s.verdict and s.score for s in m.scores} for m in evaluation.measurands]
    yield _overview(evaluation, "Scores by code and measurand", scores)
    yield from (each.table() for each in every if each.evaluated.scores)
    reported: list[Row] = [
        (code, [] if result.censored else [*result.values])
        for each in every
        for code, result in each.case.measured.items()
    ]
    yield Due("Values as the laboratories", reported, is_optional=True)
    if judged := [each for each in every if each.has_degrees]:
        with_k = any(each.has_other_k for each in judged)
        yield Due("Degrees of equivalence", [row for m in judged for row in m.degrees(with_k)])


def tables_due(evaluation: Snapshot) -> Iterator[Due]:
    """List the tables in the report's order."""
    return _of_measurands(evaluation) if evaluation.inputs.scheme else _of_points(evaluation)


def summary_due(evaluation: Snapshot) -> str:
    """Give the words in which the summary counted the verdicts."""
    verdicts: list[str | None] = [score.verdict for score in evaluation.scores]
    verdicts += [s.verdict for each in evaluation.measurands for s in each.scores if s.verdict]
    passed = verdicts.count("satisfactory")
    if passed == len(verdicts):
        return {0: "", 1: "The 1 score is"}.get(passed, f"All {passed} scores are satisfactory")
    if evaluation.inputs.scheme:
        return f"The verdicts are: {_verdicts(verdicts)}."
    return f"The verdicts are {passed} satisfactory and {len(verdicts) - passed} unsatisfactory."
