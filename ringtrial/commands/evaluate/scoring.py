"""Evaluate each point as the site evaluates a measurand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations
from math import comb
from typing import NamedTuple

from msgspec import structs

from documents.problems import Problem, Refused
from documents.values import quoted, same_unit
from ilc.core.format1.measurand_snapshot import (
    EvaluatedMeasurand,
    Given,
    GivenKind,
    MeasurandInputs,
    Measured,
    Scheme,
    Scored,
)
from ilc.core.inputs import Rule
from ilc.core.plan import PlannedMeasurand
from ilc.evaluation.cases import Case
from ilc.results.input_tables import ResultRow, point_key
from metrology.consensus import WEIGHTED
from metrology.proficiency import GIVEN, ScoreName, between
from metrology.reference import NoReference, Reference
from metrology.scores import grade_of
from metrology.sigma_pt import mass_fraction
from ringtrial.commands.evaluate.options import NEED_U, Choices
from ringtrial.commands.evaluate.references import ReferencePoint, References, unit_problem

MAX_PAIRS = 500_000


@dataclass(frozen=True)
class Point:
    name: str
    case: Case
    evaluated: EvaluatedMeasurand
    reference: ReferencePoint | None

    def pairs(self) -> Iterator[tuple[str, str, float, float]]:
        """Give each two laboratories with their degree of equivalence, d and U(d)."""
        tau = self.evaluated.assigned.tau if self.evaluated.assigned else None
        results = zip(self.case.measured, self.case.results(), strict=True)
        usable = [(lab, result) for lab, result in results if result.U]
        for (lab, first), (other, second) in combinations(usable, 2):
            if found := between(first, second, tau):
                yield lab, other, *found


class Line(NamedTuple):
    """One result, with what it was judged against."""

    row: ResultRow
    point: Point
    scored: Scored
    reference: Reference | None
    sigma_pt: float | None
    judged_by: ScoreName


class Evaluation(NamedTuple):
    points: list[Point]
    lines: list[Line]  # in the file's order


def _as_given(reference: Reference) -> list[Given]:
    value, U, k = (Decimal(repr(x)) for x in (reference.value, reference.U, reference.k))
    return [Given(kind="certified", value=value, U=U, k=k, coverage=Decimal(95))]


def _given(reference: ReferencePoint, method: str) -> list[Given]:
    if method not in GIVEN:
        return _as_given(reference.midway())
    kinds: list[GivenKind] = ["certified"] if method == "certified" else ["opening", "closing"]
    rows = zip(kinds, reference.rows, strict=False)
    return [
        Given(kind=kind, value=row.value, U=row.U, k=row.k, coverage=row.coverage)
        for kind, row in rows
    ]


def _point(rows: list[ResultRow], reference: ReferencePoint | None, choices: Choices) -> Point:
    every = [*(reference.rows if reference else []), *rows]
    name, unit = every[0].point, next((row.unit for row in every if row.unit), "")
    rule = Rule(
        method="certified" if choices.allows_for_drift else choices.method,
        sigma_rule=choices.sigma_rule,
        sigma=choices.sigma,
        tolerance=choices.tolerance,
    )
    inputs = MeasurandInputs(
        measurand=name,
        rule=rule,
        given=_given(reference, choices.method) if reference else [],
        left_out={row.lab: "" for row in rows if not row.include},
    )
    measured = {
        row.lab: Measured(
            measurand=name,
            values=list(row.replicates or [row.value]),
            censored=row.censored,
            U=row.U,
            k=row.k,
            coverage=row.coverage,
        )
        for row in rows
    }
    scheme = Scheme(
        score=choices.score, censored=choices.censored, median_scale=choices.median_scale
    )
    planned = PlannedMeasurand(id=name, name=name, unit=unit)
    case = Case(planned, inputs, scheme, choices.strict, measured)
    return Point(name, case, case.evaluated(), reference)


def _on_its_day(line: Line, reference: Reference) -> Line:
    """Score again, where the reference value depends on the date."""
    case, lab = line.point.case, line.row.lab
    inputs = structs.replace(case.inputs, given=_as_given(reference))
    alone = replace(case, inputs=inputs, measured={lab: case.measured[lab]})
    # s* belongs to all the results, whatever their dates.
    is_robust = inputs.rule.sigma_rule == "robust"
    found = (
        alone.assessed(sigma_rule="fixed", sigma=line.sigma_pt) if is_robust else alone.assessed()
    )
    scored = structs.replace(
        line.scored,
        **{k: x for k, x in vars(found.scores[0]).items() if k in Scored.__struct_fields__},
    )
    return Line(line.row, line.point, scored, reference, found.sigma_pt, found.score)


def _line(row: ResultRow, point: Point, scored: Scored, choices: Choices) -> Line:
    evaluated, assigned = point.evaluated, point.evaluated.assigned
    reference = Reference(assigned.value, assigned.U_95 or 2 * assigned.u) if assigned else None
    line = Line(row, point, scored, reference, evaluated.sigma_pt, evaluated.score)
    if point.reference and choices.allows_for_drift and scored.part != "censored":
        try:
            own = point.reference.on(row.day)
        except NoReference as error:
            raise Refused(row.problem("date", f"No reference value: {error}.")) from error
        is_dated = point.reference.depends_on_date
        line = _on_its_day(line, own) if is_dated else line._replace(reference=own)
    if choices.falls_back_on_z and not row.U and scored.part != "censored":
        if choices.sigma_rule == "none":
            message = "The uncertainty is missing. En needs U or u; without it, give --sigma-pt."
            raise Refused(row.problem("U" if "U" in row.cells else "u", message))
        z = line.scored.z
        scored = structs.replace(line.scored, score=z, verdict=None if z is None else grade_of(z))
        line = line._replace(scored=scored, judged_by="z")
    return line


def _key(row: ResultRow, references: References) -> Decimal | str:
    key = point_key(row.point)
    if not references or key in references:
        return key
    if row.point:
        raise Refused(row.problem("point", f"The reference file has no point {quoted(row.point)}."))
    if len(references) > 1:
        raise Refused("The reference file has several points, so a point column is needed.")
    return next(iter(references))


def _mixed_units(rows: list[ResultRow], reference: ReferencePoint | None) -> Iterator[Problem]:
    if reference and (unit := reference.rows[0].unit):
        yield from filter(None, (unit_problem(row, unit) for row in rows))
        return
    stated = [row for row in rows if row.unit]
    for row in stated[1:]:
        if not same_unit(row.unit, stated[0].unit):
            first = f"the result in {stated[0].cells['value']} is in {stated[0].unit}"
            yield row.problem("unit", f"This is in {row.unit}, but {first}.")


def _check_table(groups: list[list[ResultRow]], choices: Choices) -> None:
    """Refuse a table that cannot give what was asked for at any point."""
    counts = [sum(bool(row.U) for row in rows) for rows in groups]
    needs = {
        f"--method {choices.method}": choices.method in WEIGHTED,
        f"--score {choices.score}": choices.is_score_chosen and choices.score in NEED_U,
        "--pairwise": choices.pairwise,
    }
    if not any(counts) and (option := next(filter(needs.get, needs), None)):
        raise Refused(f"No result has an uncertainty, which {option} needs. Add a column U or u.")
    if choices.pairwise and (pairs := sum(comb(n, 2) for n in counts)) > MAX_PAIRS:
        raise Refused(f"--pairwise gives at most {MAX_PAIRS} pairs, and these make {pairs}.")


def evaluate(rows: list[ResultRow], references: References, choices: Choices) -> Evaluation:
    # A reference file that names no point serves results that all name the same measurand.
    if (
        [*references] == [""]
        and len({row.point for row in rows}) == 1
        and "point" not in rows[0].cells
    ):
        references = {point_key(rows[0].point): references[""]}
    groups: dict[Decimal | str, list[ResultRow]] = {key: [] for key in references}
    problems: list[Problem] = []
    for row in rows:
        try:
            groups.setdefault(_key(row, references), []).append(row)
        except Refused as refused:
            problems += refused.problems
    points, lines = [], {}
    if not problems:
        _check_table(list(groups.values()), choices)
    for key, group in groups.items():
        problems += _mixed_units(group, references.get(key))
        points.append(point := _point(group, references.get(key), choices))
        for row, scored in zip(group, point.evaluated.scores, strict=True):
            try:
                lines[row.lab, row.point] = _line(row, point, scored, choices)
            except Refused as refused:
                problems += refused.problems
    if problems:
        raise Refused(dict.fromkeys(problems))
    units = [point.case.planned.unit for point in points]
    if choices.sigma_rule == "horwitz" and not any(map(mass_fraction, units)):
        raise Refused(
            "Horwitz’s function needs a unit of mass fraction. State it in a column “unit”, or "
            "in the header, as in “value [mg/kg]”."
        )
    return Evaluation(points, [lines[row.lab, row.point] for row in rows])
