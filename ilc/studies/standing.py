"""The studies' outcome as the round stands, without waiting for an evaluation."""

from decimal import Decimal

from msgspec.structs import replace

from ilc.core.format1.conversion import released_inputs
from ilc.core.format1.measurand_snapshot import EvaluatedMeasurand, MeasurandInputs
from ilc.core.plan import PlannedMeasurand
from ilc.evaluation.inputs import gather_inputs
from ilc.models.rounds import Round
from ilc.studies.outcome import Outcome, evaluated_at, without_results
from metrology.proficiency import GIVEN


def _outcome(
    name: str, planned: PlannedMeasurand, inputs: MeasurandInputs, last: EvaluatedMeasurand | None
) -> Outcome | None:
    """Only σ_pt or the assigned value comes from the `last` evaluation: no study changes those."""
    rule, found = inputs.rule, without_results(planned, inputs)
    if found.sigma_pt or not found.homogeneity:
        return Outcome.of(name, planned.unit, inputs, found)
    if rule.sigma_rule == "robust" and last and last.sigma_pt:
        rule = replace(rule, sigma_rule="fixed", sigma=Decimal(last.sigma_pt))
    assigned = found.assigned if rule.method in GIVEN else last and last.assigned
    x_pt = assigned.value if assigned else found.homogeneity.mean
    found = evaluated_at(planned, inputs.studies, rule, Decimal(x_pt))
    is_preliminary = not assigned and rule.sigma_rule != "fixed" and bool(found.sigma_pt)
    return Outcome.of(name, planned.unit, inputs, found, is_preliminary)


def outcomes_of(round: Round) -> list[Outcome]:
    """One for each measurand that has a study."""
    plan, scheme = round.plan(), released_inputs(gather_inputs(round)).scheme
    studied = {m.measurand: m for m in scheme.measurands if m.studies}
    last = {}
    if studied and (evaluation := round.evaluations.order_by("revision").last()):
        snapshot = evaluation.snapshot()
        earlier = snapshot.inputs.scheme.measurands if snapshot.inputs.scheme else []
        for was, evaluated in zip(earlier, snapshot.measurands, strict=True):
            if (now := studied.get(was.measurand)) and _basis(now) == _basis(was):
                last[was.measurand] = evaluated
    names = plan.measurand_names()
    found = (
        _outcome(names[each.id], each, studied[each.id], last.get(each.id))
        for each in plan.measurands
        if each.id in studied
    )
    return [each for each in found if each]


def _basis(inputs: MeasurandInputs) -> tuple[str, bool]:
    return inputs.rule.method, inputs.rule.sigma_rule == "robust"
