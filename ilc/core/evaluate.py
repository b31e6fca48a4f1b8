"""Evaluate a round's inputs. Pure, so that a stored snapshot can be recomputed anywhere."""

from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from statistics import fmean
from typing import Any

from msgspec import structs

from ilc.core import statistics
from ilc.core.inputs import Inputs, MeasurandInputs, Scheme, Study
from ilc.core.methods import METHODS
from ilc.core.methods.base import Assignment, Method, Settings, participants, unassigned
from ilc.core.observations import Observation, as_float
from ilc.core.plan import PlannedMeasurand
from ilc.core.problems import Problem, stated
from ilc.core.snapshot import Check, EvaluatedMeasurand, Score, Snapshot
from metrology import __version__
from metrology.assignment import Assigned, ReferenceValue, Result
from metrology.coverage import at_95, is_at_95
from metrology.proficiency import Rules, score_results
from metrology.scores import En_score


def _typical(assignment: Assignment) -> Assigned | None:
    """Give the value that σ_pt follows. Over several intervals it is their mean."""
    if assigned := assignment.assigned:
        return Assigned(assigned.value, assigned.u, assigned.results, robust_s=assigned.scale)
    if intervals := assignment.intervals:
        return Assigned(fmean(i.value for i in intervals), max(i.U for i in intervals) / 2, 0)
    return None


def _U_at_k2(result: Result) -> float | None:
    is_rescaled = result.U and not is_at_95(result.k, result.coverage)
    return at_95(result.U, result.k, result.coverage) if result.U and is_rescaled else None


@dataclass(frozen=True)
class Case:
    """One measurand with all that its evaluation rests on."""

    planned: PlannedMeasurand
    inputs: MeasurandInputs
    scheme: Scheme
    observations: list[Observation]
    specimen_in_use: int = 0

    @cached_property
    def results(self) -> dict[str, Observation]:
        """The participants' observations by code, in code order."""
        return {each.code: each for each in participants(self.observations)}

    @cached_property
    def given(self) -> list[Observation]:
        return [each for each in self.observations if each.role != "participant"]

    @cached_property
    def retained(self) -> dict[str, Observation]:
        """The results that are numbers and are not left out."""
        return {c: each for c, each in self.results.items() if not (each.censored or each.left_out)}

    @property
    def method(self) -> Method:
        return METHODS[self.inputs.rule.method]

    def study(self, kind: str) -> Study | None:
        return next((each for each in self.inputs.studies if each.kind == kind), None)

    def under(self, **rule: Any) -> "Case":
        """Give the same case under another rule, such as `method="median"`."""
        changed = structs.replace(self.inputs.rule, **rule)
        return replace(self, inputs=structs.replace(self.inputs, rule=changed))

    def _assigned_by(self, method: Method, observations: list[Observation]) -> Assignment:
        settings = Settings(
            censored=self.scheme.censored,
            median_scale=self.scheme.median_scale,
            drift=self.scheme.drift,
            U_transport=float(self.planned.U_transport or 0),
            specimen_in_use=self.specimen_in_use,
            expects_closing=self.planned.nominal is not None,
        )
        reported = participants(observations)
        specimens = {each.specimen for each in reported if each.is_scored}
        if (len(specimens) > 1 or None in specimens) and not method.tells_specimens_apart:
            results = [each.as_result() for each in reported]
            mixed = unassigned(results, settings, Problem("several-specimens"))
            return replace(mixed, reveals_date=True)
        return method.assign(observations, settings)

    def _assignment(self) -> Assignment:
        found = self._assigned_by(self.method, self.observations)
        if not self.inputs.withdrawn:
            return found
        nothing = [None] * len(found.parts)
        problem = Problem("withdrawn")
        return Assignment(found.parts, nothing, reveals_date=found.reveals_date, problem=problem)

    def _rules(self) -> Rules:
        rule, study = self.inputs.rule, self.study("homogeneity")
        return Rules(
            score=self.scheme.score,
            sigma_rule=rule.sigma_rule,
            sigma=as_float(rule.sigma),
            unit=self.planned.result_unit,
            s_s=statistics.homogeneity_of(study, None).s_s if study and rule.widened else 0.0,
            tolerance=as_float(rule.tolerance),
            censored=self.scheme.censored,
            strict=self.scheme.strict,
        )

    def scored(self) -> EvaluatedMeasurand:
        """Assign the reference values and score every result, with no other statistics."""
        assignment, reported = self._assignment(), self.results.values()
        results = [each.as_result() for each in reported]
        found = [
            reference if each.is_scored or not reference else Problem("left-out")
            for each, reference in zip(reported, assignment.references, strict=True)
        ]
        references = [each if isinstance(each, ReferenceValue) else None for each in found]
        assessed = score_results(
            results, assignment.parts, references, _typical(assignment), self._rules()
        )

        def score(code: str, result: Result, figures: Any, reference: Any) -> Score:
            if not isinstance(reference, ReferenceValue):
                return Score(code=code, **vars(figures), problem=reference)
            return Score(
                code=code,
                **vars(figures),
                reference=reference.value,
                U_reference=reference.U,
                U_at_k2=None if reference.is_weighted else _U_at_k2(result),
                outside=reference.outside,
            )

        return EvaluatedMeasurand(
            measurand=self.planned.id,
            assigned=assignment.assigned,
            intervals=assignment.intervals,
            sigma_pt=assessed.sigma_pt,
            score=assessed.score,
            problem=assignment.problem or (stated(assessed.cause) if assessed.cause else None),
            provisional=assignment.provisional,
            reveals_date=assignment.reveals_date,
            cmc=assignment.cmc,
            scores=[*map(score, self.results, results, assessed.scores, found)],
        )

    def _check(self, evaluated: EvaluatedMeasurand) -> Check | None:
        """Take the consensus of the deviations, which holds for a drifting reference too."""
        key = self.scheme.check
        scores = [each for each in evaluated.scores if each.deviation is not None]
        if not (key and self.method.is_independent and scores):
            return None
        deviations = [
            structs.replace(
                result := self.results[each.code],
                values=[x - Decimal(repr(each.reference)) for x in result.values],
                specimen=0,
            )
            for each in scores
            if not self.results[each.code].censored
        ]
        found = self._assigned_by(METHODS[key], deviations)
        if not (agreed := found.assigned):
            return Check(method=key, problem=found.problem)
        U_reference = max(each.U_reference or 0.0 for each in scores)
        return Check(
            method=key,
            results=agreed.results,
            value=evaluated.assigned.value + agreed.value if evaluated.assigned else None,
            U=2 * agreed.u,
            difference=agreed.value,
            En=En_score(agreed.value, 2 * agreed.u, U_reference),
        )

    def _studies(self, sigma_pt: float | None) -> dict[str, Any]:
        before, after = self.study("homogeneity"), self.study("stability")
        if not before:
            return {}
        if self.inputs.rule.widened:
            sigma_pt = self.under(widened=False).scored().sigma_pt
        return {
            "homogeneity": statistics.homogeneity_of(before, sigma_pt),
            "stability": after and statistics.stability_of(before, after, sigma_pt),
        }

    def evaluated(self) -> EvaluatedMeasurand:
        found = self.scored()
        # Statistics of results that drift apart would mislead, and could date them.
        retained = {} if found.reveals_date else self.retained
        precision, mandel = statistics.precision_of(retained)
        values = [each.value for each in retained.values()]
        return structs.replace(
            found,
            scores=[structs.replace(s, **mandel.get(s.code, {})) for s in found.scores],
            check=self._check(found),
            summary=statistics.summary_of(values) if values else None,
            groups=statistics.groups_of(retained),
            precision=precision,
            **self._studies(found.sigma_pt),
        )


def cases(inputs: Inputs) -> list[Case]:
    """Give one for each measurand, in the plan's order."""
    observations = defaultdict(list)
    for each in inputs.observations:
        observations[each.measurand].append(each)
    replaced = [each.artefact for each in inputs.replacements]
    return [
        Case(
            planned, own, inputs.scheme, observations[planned.id], replaced.count(planned.artefact)
        )
        for planned, own in zip(inputs.plan.measurands, inputs.scheme.measurands, strict=True)
    ]


def evaluate(inputs: Inputs) -> Snapshot:
    measurands = [case.evaluated() for case in cases(inputs)]
    return Snapshot(software=__version__, inputs=inputs, measurands=measurands)
