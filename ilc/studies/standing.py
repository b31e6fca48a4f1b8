"""The studies' outcome as the round stands, without waiting for an evaluation."""

import dataclasses
from decimal import Decimal

from msgspec.structs import replace

from ilc.core.evaluate import Case, cases
from ilc.core.inputs import MeasurandInputs
from ilc.core.snapshot import EvaluatedMeasurand
from ilc.evaluation.inputs import gather_inputs
from ilc.models.rounds import Round
from ilc.studies.outcome import Outcome, evaluated_at


def _outcome(name: str, case: Case, last: EvaluatedMeasurand | None) -> Outcome | None:
    """Only σ_pt or the assigned value comes from the `last` evaluation: no study changes those."""
    planned, inputs, unit = case.planned, case.inputs, case.planned.result_unit
    rule, found = inputs.rule, dataclasses.replace(case, observations=case.given).evaluated()
    if found.sigma_pt or not found.homogeneity:
        return Outcome.of(name, unit, inputs, found)
    if rule.sigma_rule == "robust" and last and last.sigma_pt:
        rule = replace(rule, sigma_rule="fixed", sigma=Decimal(last.sigma_pt))
    assigned = found.assigned if case.method.is_independent else last and last.assigned
    x_pt = assigned.value if assigned else found.homogeneity.mean
    found = evaluated_at(planned, inputs.studies, rule, Decimal(x_pt))
    is_preliminary = not assigned and rule.sigma_rule != "fixed" and bool(found.sigma_pt)
    return Outcome.of(name, unit, inputs, found, is_preliminary)


def outcomes_of(round: Round) -> list[Outcome]:
    """Give one for each measurand that has a study."""
    if not (studied := [*round.measurands.filter(studies__superseded=False).distinct()]):
        return []
    inputs, last = gather_inputs(round, only=studied, with_results=False), {}
    now = {each.measurand: _basis(each) for each in inputs.scheme.measurands}
    if evaluation := round.evaluations.order_by("revision").last():
        snapshot = evaluation.read()
        pairs = zip(snapshot.inputs.scheme.measurands, snapshot.measurands, strict=True)
        last = {was.measurand: each for was, each in pairs if now.get(was.measurand) == _basis(was)}
    names = inputs.plan.names()
    found = (_outcome(names[c.planned.id], c, last.get(c.planned.id)) for c in cases(inputs))
    return [each for each in found if each]


def _basis(inputs: MeasurandInputs) -> tuple[str, bool]:
    return inputs.rule.method, inputs.rule.sigma_rule == "robust"
