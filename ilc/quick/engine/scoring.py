"""Turn the files' rows into a round's inputs, and evaluate them as the site does."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import combinations
from math import comb
from typing import Any, NamedTuple

from msgspec import structs

from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.values import quoted
from ilc.core import evaluate as engine
from ilc.core.inputs import Inputs, Laboratory, MeasurandInputs, Rule, Scheme
from ilc.core.methods import METHODS
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedLoop, PlannedMeasurand
from ilc.core.snapshot import AssignedValue, EvaluatedMeasurand, Precision, Score
from ilc.core.statistics import precision_of
from ilc.evaluation.formatting import ShownMeasurand, shown_measurands
from ilc.quick.engine.choices import NEED_U, Choices
from ilc.quick.engine.fitting import numbered, scores_of_rows, specimens_of, unfittable
from ilc.quick.engine.references import ReferencePoint, References, in_unit_of
from ilc.results.input_tables import ResultRow
from ilc.results.reading.long_units import FirstUnits
from metrology.proficiency import ScoreName, between
from metrology.scores import grade_of
from metrology.sigma_pt import mass_fraction

MAX_PAIRS = 500_000


@dataclass(frozen=True)
class Point:
    shown: ShownMeasurand
    reference: ReferencePoint | None

    @property
    def name(self) -> str:
        """As the table has it, and so empty where that names no point."""
        return self.shown.id

    @property
    def evaluated(self) -> EvaluatedMeasurand:
        return self.shown.evaluated

    @cached_property
    def assigned(self) -> AssignedValue | None:
        """The one reference value, or where each date has its own, the one at mid-span.

        A history gives the one of the day of its last calibration.
        """
        if trend := self.evaluated.trend:
            return AssignedValue(value=trend.value, u=trend.U / 2, results=0, U_95=trend.U)
        midway = self.reference and self.evaluated.reveals_date and self.reference.midway()
        if not midway:
            return self.evaluated.assigned
        return AssignedValue(value=midway.value, u=midway.u, results=0, U_95=midway.U)

    @cached_property
    def precision(self) -> tuple[Precision | None, dict[str, dict[str, Any]]]:
        """With Mandel's h and k. A round's snapshot leaves it out where it could date a code."""
        case = self.shown.case
        is_mixed = self.evaluated.reveals_date and not self.reference
        return precision_of({} if is_mixed else case.retained)

    @cached_property
    def weights(self) -> dict[tuple[str, int], float]:
        """Of each laboratory's measurements in its own mean."""
        return {(each.code, each.measurement): each.weight for each in self.evaluated.residuals}

    def specimen(self, loop: int) -> str:
        return self.shown.case.loops[loop] if self.shown.case.loops else ""

    def pairs(self) -> Iterator[tuple[str, str, float, float]]:
        """Give each two laboratories with their degree of equivalence, d and U(d)."""
        case = self.shown.case
        usable = [(lab, each.as_result()) for lab, each in case.results.items() if each.U]
        for (lab, first), (other, second) in combinations(usable, 2):
            # Beside a reference file they are plain differences, even where that drifts.
            if (
                found := between(first, second)
                if self.reference
                else self.shown.between(lab, other)
            ):
                yield lab, other, *found


class Line(NamedTuple):
    """One result, with the score that gives its verdict."""

    row: ResultRow
    point: Point
    scored: Score
    judged_by: ScoreName
    measurement: int = 1  # among its laboratory's at this point

    @property
    def observation(self) -> Observation:
        case = self.point.shown.case
        if mean := case.combinations.get(self.row.lab):
            return mean.measurements[self.measurement - 1]
        return case.results[self.row.lab]

    @property
    def is_one_of_several(self) -> bool:
        return self.row.lab in self.point.shown.case.combinations


class Evaluation(NamedTuple):
    points: list[Point]
    lines: list[Line]  # in the file's order
    notes: tuple[str, ...] = ()  # on reference values that were converted


def _observation(row: ResultRow, name: str, measurement: int, loop: int) -> Observation:
    return Observation(
        measurand=name,
        values=list(row.replicates or [row.value]),
        censored=row.censored,
        U=row.U,
        k=row.k,
        coverage=row.coverage,
        dof=row.dof,
        u_shared=row.u_shared,
        code=row.lab,
        measurement=measurement,
        loop=loop,
        day=row.day,
        left_out="" if row.include else _("marked so in the table"),
    )


def _point(rows: list[ResultRow], reference: ReferencePoint | None, choices: Choices) -> Point:
    every = [*(reference.rows if reference else []), *rows]
    name, unit = every[0].point, next((row.unit for row in every if row.unit), "")
    U_transport = Decimal(repr(reference.U_transport if reference else choices.transport))
    point_unit = every[0].point_unit if isinstance(every[0].key, Decimal) else ""
    heading = f"{name} {point_unit}".strip() or _("Value")
    planned = PlannedMeasurand(id=name, name=heading, unit=unit, U_transport=U_transport)
    rule = Rule(
        method=choices.key,
        sigma_rule=choices.sigma_rule,
        sigma=choices.sigma,
        tolerance=choices.tolerance,
    )
    own = MeasurandInputs(
        measurand=name, rule=rule, drift_limit=choices.drift_limit, calibration_due=choices.next_due
    )
    scheme = Scheme(
        score=choices.score,
        strict=choices.strict,
        censored=choices.censored,
        median_scale=choices.median_scale,
        drift=reference.method if reference and not choices.is_by_history else "mean",
        correlation=choices.correlation,
        measurands=[own],
    )
    given = reference.observations(name, choices) if reference else []
    loops = {specimen: n for n, specimen in enumerate(specimens_of(rows))}
    results = [
        _observation(row, name, number, loops.get(row.specimen, 0))
        for row, number in zip(rows, numbered(rows), strict=True)
    ]
    inputs = Inputs(
        plan=Plan(
            kind="sequential", measurands=[planned], loops=[PlannedLoop(name=x) for x in loops]
        ),
        scheme=scheme,
        laboratories=[Laboratory(code=choices.pilot, is_pilot=True)] * bool(choices.pilot),
        observations=[*given, *results],
    )
    return Point(shown_measurands(engine.evaluate(inputs))[name], reference)


def _line(row: ResultRow, point: Point, scored: Score, choices: Choices) -> Line:
    is_number = scored.part != "censored"
    if scored.problem and is_number and not choices.is_fitted:
        raise Refused(row.problem("date", f"No reference value: {scored.problem}."))
    scored = structs.replace(scored, **point.precision[1].get(row.lab, {}))
    if not (choices.falls_back_on_z and is_number and not row.U):
        return Line(row, point, scored, point.evaluated.score)
    if choices.sigma_rule == "none":
        message = "The uncertainty is missing. En needs U or u; without it, give --sigma-pt."
        raise Refused(row.problem("U" if "U" in row.cells else "u", message))
    verdict = None if scored.z is None else grade_of(scored.z)
    return Line(row, point, structs.replace(scored, score=scored.z, verdict=verdict), "z")


def _key(row: ResultRow, references: References) -> Decimal | str:
    key = row.key
    if not references or key in references:
        return key
    if row.point:
        raise Refused(row.problem("point", f"The reference file has no point {quoted(row.point)}."))
    if len(references) > 1:
        raise Refused("The reference file has several points, so a point column is needed.")
    return next(iter(references))


def _in_reference_file(problem: Problem) -> Problem:
    return Problem(f"In the reference file: {problem}")


def _check_table(groups: list[list[ResultRow]], choices: Choices) -> None:
    """Refuse a table that cannot give what was asked for at any point."""
    counts = [len({row.lab for row in rows if row.U}) for rows in groups]
    needs = {
        f"--method {choices.method}": not choices.has_reference
        and "uncertainties" in METHODS[choices.method].needs,
        f"--score {choices.score}": choices.is_score_chosen and choices.score in NEED_U,
        "--pairwise": choices.pairwise,
    }
    if not any(counts) and (option := next(filter(needs.get, needs), None)):
        raise Refused(f"No result has an uncertainty, which {option} needs. Add a column U or u.")
    if choices.pairwise and (pairs := sum(comb(n, 2) for n in counts)) > MAX_PAIRS:
        raise Refused(f"--pairwise gives at most {MAX_PAIRS} pairs, and these make {pairs}.")
    if choices.is_fitted and (problems := [*unfittable(groups, choices)]):
        raise Refused(problems)


def evaluate(rows: list[ResultRow], references: References, choices: Choices) -> Evaluation:
    # A reference file that names no point serves results that all name the same measurand.
    if (
        [*references] == [""]
        and len({row.point for row in rows}) == 1
        and "point" not in rows[0].cells
    ):
        references = {rows[0].key: references[""]}
    groups: dict[Decimal | str, list[ResultRow]] = {key: [] for key in references}
    problems: list[Problem] = []
    for row in rows:
        try:
            groups.setdefault(_key(row, references), []).append(row)
        except Refused as refused:
            problems += refused.problems
    if not references:
        groups = dict(sorted(groups.items(), key=lambda each: min(row.rank for row in each[1])))
    points, lines = [], {}
    if not problems:
        _check_table(list(groups.values()), choices)
    converted = FirstUnits()
    references = {k: in_unit_of(each, groups[k], converted) for k, each in references.items()}
    if unlike := converted.problems():
        raise Refused([*problems, *map(_in_reference_file, unlike)])
    for key, group in groups.items():
        points.append(point := _point(group, references.get(key), choices))
        scores = scores_of_rows(group, point.evaluated)
        for row, number, scored in zip(group, numbered(group), scores, strict=True):
            try:
                lines[id(row)] = _line(row, point, scored, choices)._replace(measurement=number)
            except Refused as refused:
                problems += refused.problems
    if problems:
        raise Refused(dict.fromkeys(problems))
    units = [point.shown.planned.unit for point in points]
    if choices.sigma_rule == "horwitz" and not any(map(mass_fraction, units)):
        raise Refused(
            "Horwitz’s function needs a unit of mass fraction. State it in a column “unit”, or "
            "in the header, as in “value [mg/kg]”."
        )
    notes = tuple(str(_in_reference_file(each)) for each in converted.notes.values())
    return Evaluation(points, [lines[id(row)] for row in rows], notes)
