"""Carry snapshots between today's shape and that of formats 1 and 2."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeVar, cast

import msgspec
from msgspec.structs import asdict, replace

from ilc.core.evaluate import cases, evaluate
from ilc.core.format1 import measurand_snapshot as old_measurands
from ilc.core.format1 import plan as old_plan
from ilc.core.format1 import snapshot as old
from ilc.core.given import Given
from ilc.core.inputs import Inputs, Laboratory, MeasurandInputs, Rule, Scheme, specimen_on
from ilc.core.observations import Observation
from ilc.core.plan import Plan
from ilc.core.problems import Problem, stated
from ilc.core.snapshot import AssignedValue, EvaluatedMeasurand, Score, Snapshot

T = TypeVar("T", bound=msgspec.Struct)

_AS_REPORTED = ("value", "U", "k", "coverage", "specimen")
_AT_POINTS = Rule(method="reference-laboratory", sigma_rule="none")


def recast(source: Any, shape: type[T], **changes: Any) -> T:
    """Build a struct from those fields of another that its shape has too."""
    names = shape.__struct_fields__
    return shape(**{name: x for name, x in asdict(source).items() if name in names} | changes)


def _plan(plan: old_plan.Plan | Plan) -> Plan:
    return recast(
        plan,
        Plan,
        measurands=plan.points or plan.measurands,
        reporting=plan.reporting or Plan().reporting,
        asks_certificates=bool(plan.points),
    )


def _given(inputs: old.Inputs) -> Iterator[Observation]:
    for made in inputs.calibrations:
        for each in made.values:
            own = recast(each, Observation, measurand=each.point, values=[each.value])
            yield replace(
                own,
                role=made.kind,
                day=made.day,
                specimen=made.specimen,
                certificate=made.certificate,
            )
    for measurand in inputs.scheme.measurands if inputs.scheme else []:
        for given in measurand.given:
            id = measurand.measurand
            yield recast(given, Observation, measurand=id, values=[given.value], role=given.kind)


def _results(inputs: old.Inputs) -> Iterator[Observation]:
    first_days = {
        point.id: [
            each.first_day for each in inputs.replacements if each.artefact == point.artefact
        ]
        for point in inputs.plan.points
    }
    left_out = {m.measurand: m.left_out for m in inputs.scheme.measurands} if inputs.scheme else {}
    for laboratory in inputs.laboratories:
        if laboratory.standing != "reported":
            continue
        code, day = laboratory.code, laboratory.day
        for result in laboratory.results:
            yield Observation(
                measurand=result.point,
                values=[result.value],
                U=result.U,
                k=result.k,
                coverage=result.coverage,
                code=code,
                day=day,
                specimen=specimen_on(day, first_days.get(result.point, [])),
            )
        for each in laboratory.measured:
            reason = left_out.get(each.measurand, {}).get(code, "")
            yield recast(each, Observation, code=code, left_out=reason)


def upgraded_inputs(inputs: old.Inputs) -> Inputs:
    plan = _plan(inputs.plan)
    if inputs.scheme:
        own = [recast(m, MeasurandInputs) for m in inputs.scheme.measurands]
        scheme = recast(inputs.scheme, Scheme, measurands=own, strict=inputs.strict)
    else:
        scheme = Scheme(
            strict=inputs.strict,
            drift=inputs.method,
            announced_drift=inputs.announced_method,
            drift_reason=inputs.method_reason,
            measurands=[MeasurandInputs(measurand=p.id, rule=_AT_POINTS) for p in plan.measurands],
        )
    return Inputs(
        plan=plan,
        scheme=scheme,
        shows_deviations=inputs.shows_deviations,
        replacements=inputs.replacements,
        laboratories=[recast(each, Laboratory) for each in inputs.laboratories],
        observations=[*_given(inputs), *_results(inputs)],
    )


def _upgraded_point(point: old.EvaluatedPoint, whole: old.Snapshot) -> EvaluatedMeasurand:
    scores = [
        recast(
            each,
            Score,
            value=float(each.value),
            k=None,
            part="independent",
            score=each.En,
        )
        for each in point.scores
    ]
    scores += [
        Score(
            code=each.code,
            part="independent",
            problem=stated(each.cause) if point.intervals else None,
        )
        for each in point.unscored
    ]
    order = {each.code: n for n, each in enumerate(whole.inputs.laboratories)}
    only = point.intervals[0] if point.intervals and not whole.date_dependent else None
    return EvaluatedMeasurand(
        measurand=point.point,
        assigned=AssignedValue(value=only.value, u=only.U / 2, results=0) if only else None,
        intervals=point.intervals,
        score="En",
        problem=None if point.intervals else Problem("no-calibration"),
        provisional=whole.provisional,
        reveals_date=whole.date_dependent,
        cmc=point.cmc,
        scores=sorted(scores, key=lambda each: order[each.code]),
    )


def _upgraded_measurand(each: old_measurands.EvaluatedMeasurand) -> EvaluatedMeasurand:
    reference: dict[str, Any] = {}
    if assigned := each.assigned:
        reference = {"reference": assigned.value, "U_reference": assigned.U_95 or 2 * assigned.u}
    scores = [Score(**asdict(score), **reference) for score in each.scores]
    problem = stated(each.cause) if each.cause else None
    return recast(each, EvaluatedMeasurand, scores=scores, problem=problem)


def upgraded(snapshot: old.Snapshot) -> Snapshot:
    return Snapshot(
        format=snapshot.format,
        software=snapshot.software,
        inputs=upgraded_inputs(snapshot.inputs),
        measurands=[
            *(_upgraded_point(point, snapshot) for point in snapshot.points),
            *map(_upgraded_measurand, snapshot.measurands),
        ],
    )


def released_plan(plan: old_plan.Plan | Plan) -> old_plan.Plan:
    if isinstance(plan, old_plan.Plan):
        return plan
    if plan.reports_errors:
        return recast(plan, old_plan.Plan, points=plan.points, measurands=[], reporting=None)
    return recast(plan, old_plan.Plan)


def _released_scheme(inputs: Inputs) -> old_measurands.Scheme:
    given, left_out = defaultdict(list), defaultdict[str, dict[str, str]](dict)
    for each in inputs.observations:
        if each.role not in ("participant", "intermediate"):
            given[each.measurand].append(recast(each, Given, kind=each.role, value=each.value))
        elif each.left_out:
            left_out[each.measurand][each.code] = each.left_out
    measurands = [
        recast(
            each,
            old_measurands.MeasurandInputs,
            given=given[each.measurand],
            left_out=left_out[each.measurand],
        )
        for each in inputs.scheme.measurands
    ]
    return recast(inputs.scheme, old_measurands.Scheme, measurands=measurands)


def _at_point(each: Observation, shape: Any) -> Any:
    return recast(each, shape, point=each.measurand, value=each.value)


def _one_for_each_code(inputs: Inputs) -> list[Observation]:
    if not inputs.has_repeats:
        return inputs.results
    return [each for case in cases(inputs) for each in case.results.values()]


def released_inputs(inputs: Inputs) -> old.Inputs:
    at_points, scheme, days = inputs.plan.reports_errors, inputs.scheme, inputs.days()
    results = defaultdict(list)
    for each in _one_for_each_code(inputs):
        results[each.code].append(each)

    def laboratory(each: Laboratory) -> old.CodedLaboratory:
        own = results[each.code]
        if at_points:
            reported = [_at_point(result, old.CodedResult) for result in own]
            return recast(each, old.CodedLaboratory, day=days.get(each.code), results=reported)
        measured = [recast(x, old_measurands.Measured) for x in own]
        return recast(each, old.CodedLaboratory, measured=measured)

    return old.Inputs(
        plan=released_plan(inputs.plan),
        method=scheme.drift,
        announced_method=scheme.announced_drift,
        method_reason=scheme.drift_reason,
        strict=scheme.strict,
        shows_deviations=inputs.shows_deviations,
        replacements=inputs.replacements,
        calibrations=[
            recast(
                made,
                old.ArtefactCalibration,
                kind=cast(old.CalibrationKind, made.role),
                values=[_at_point(x, old.CalibratedValue) for x in made.observations.values()],
            )
            for made in inputs.calibrations()
        ],
        laboratories=[*map(laboratory, inputs.laboratories)],
        scheme=None if at_points else _released_scheme(inputs),
    )


def _released_point(
    evaluated: EvaluatedMeasurand, results: dict[tuple[str, str], Observation]
) -> old.EvaluatedPoint:
    scores, unscored = [], []
    for score in evaluated.scores:
        result = results[evaluated.measurand, score.code]
        if score.En is None or not score.verdict:
            cause = str(score.problem or evaluated.problem or "")
            unscored.append(old.Unscored(code=score.code, cause=cause))
        else:
            reported = {name: getattr(result, name) for name in _AS_REPORTED}
            scores.append(recast(score, old.ScoredResult, **reported))
    return old.EvaluatedPoint(
        point=evaluated.measurand,
        intervals=evaluated.intervals,
        cmc=evaluated.cmc,
        scores=scores,
        unscored=unscored,
    )


def _released_measurand(each: EvaluatedMeasurand) -> old_measurands.EvaluatedMeasurand:
    scores = [recast(s, old_measurands.Scored) for s in each.scores]
    return recast(
        each, old_measurands.EvaluatedMeasurand, scores=scores, cause=str(each.problem or "")
    )


def as_released(snapshot: Snapshot) -> old.Snapshot:
    """Give a snapshot in the shape of version 0.2.0, without what that has no place for."""
    released = old.Snapshot(
        format=min(snapshot.format, old.FORMAT),
        software=snapshot.software,
        inputs=released_inputs(snapshot.inputs),
        provisional=snapshot.provisional,
        date_dependent=snapshot.date_dependent,
        points=[],
    )
    if not snapshot.inputs.plan.reports_errors:
        return replace(released, measurands=[*map(_released_measurand, snapshot.measurands)])
    results = {(each.measurand, each.code): each for each in _one_for_each_code(snapshot.inputs)}
    return replace(
        released, points=[_released_point(each, results) for each in snapshot.measurands]
    )


def evaluate_as_released(inputs: old.Inputs | Inputs) -> old.Snapshot:
    """Evaluate by today's rules, taking and giving the shape of version 0.2.0."""
    if isinstance(inputs, Inputs):
        return as_released(evaluate(inputs))
    inputs = replace(inputs, plan=released_plan(inputs.plan))
    return replace(as_released(evaluate(upgraded_inputs(inputs))), inputs=inputs)


class _Versioned(msgspec.Struct):
    format: int = 1


def format_of(stored: str | bytes | msgspec.Raw) -> int:
    return msgspec.json.decode(stored, type=_Versioned).format


def read_snapshot(stored: str | bytes | msgspec.Raw) -> Snapshot:
    """Open a stored snapshot of any format. No figure is computed anew."""
    if format_of(stored) > old.FORMAT:
        return msgspec.json.decode(stored, type=Snapshot)
    return upgraded(msgspec.json.decode(stored, type=old.Snapshot))


def read_as_released(stored: str | bytes | msgspec.Raw) -> old.Snapshot:
    if format_of(stored) > old.FORMAT:
        return as_released(msgspec.json.decode(stored, type=Snapshot))
    return msgspec.json.decode(stored, type=old.Snapshot)
