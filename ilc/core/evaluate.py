"""Evaluate a round's inputs. Pure, so that a stored snapshot can be recomputed anywhere."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from statistics import fmean
from typing import Any, get_args

from msgspec import structs

from ilc.core import statistics
from ilc.core.combination import Combination, combined
from ilc.core.given import PastValue
from ilc.core.inputs import Inputs, MeasurandInputs, Scheme, Study
from ilc.core.methods import METHODS
from ilc.core.methods.base import Assignment, Method, Pair, Settings, participants, unassigned
from ilc.core.observations import Observation, as_float
from ilc.core.plan import PlannedMeasurand
from ilc.core.problems import Problem, stated
from ilc.core.snapshot import Check, EvaluatedMeasurand, Residual, Score, Snapshot
from metrology import __version__
from metrology.assignment import Assigned, Part, ReferenceValue, Result, part_of
from metrology.coverage import at_95, is_at_95
from metrology.proficiency import Rules, between, score_results
from metrology.scores import En_score

_Found = ReferenceValue | Problem | None


def _typical(assignment: Assignment) -> Assigned | None:
    """Give the value that σ_pt follows. Over several intervals or specimens it is their mean."""
    if assigned := assignment.assigned:
        return Assigned(assigned.value, assigned.u, assigned.results, robust_s=assigned.scale)
    if intervals := assignment.intervals:
        return Assigned(fmean(i.value for i in intervals), max(i.U for i in intervals) / 2, 0)
    if fit := assignment.fit:
        return Assigned(fmean(s.value for s in fit.specimens), max(s.u for s in fit.specimens), 0)
    if trend := assignment.trend:
        return Assigned(trend.value, trend.U / 2, 0)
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
    specimens_in_use: Sequence[int] = (0,)  # in each loop
    loops: Sequence[str] = ()  # their names, where there are several
    pilot: str = ""  # its code

    @cached_property
    def settings(self) -> Settings:
        return Settings(
            censored=self.scheme.censored,
            median_scale=self.scheme.median_scale,
            drift=self.scheme.drift,
            U_transport=float(self.planned.U_transport or 0),
            specimens_in_use=self.specimens_in_use,
            loops=self.loops,
            correlation=float(self.scheme.correlation),
            pilot=self.pilot,
            expects_closing=self.planned.nominal is not None,
            drift_limit=as_float(self.inputs.drift_limit),
            calibration_due=self.inputs.calibration_due,
        )

    @cached_property
    def measurements(self) -> list[Observation]:
        """All the participants' observations, in code order and then in each one's own."""
        own = participants(self.observations)
        if not any(each.measurement > 1 for each in own):
            return own
        places = {code: n for n, code in enumerate(dict.fromkeys(each.code for each in own))}
        return sorted(own, key=lambda each: (places[each.code], each.measurement))

    @cached_property
    def combinations(self) -> dict[str, Combination]:
        """By code, for those that measured more than once."""
        if not any(each.measurement > 1 for each in self.measurements):
            return {}
        every = (list(own) for _code, own in groupby(self.measurements, lambda each: each.code))
        r, u_transport = self.settings.correlation, self.settings.U_transport / 2
        return {
            own[0].code: combined(own, r, u_transport, self.method.tells_specimens_apart)
            for own in every
            if len(own) > 1
        }

    @cached_property
    def results(self) -> dict[str, Observation]:
        """One result for each code, in code order: its measurement, or the mean of several."""
        means = {code: each.result for code, each in self.combinations.items()}
        return {each.code: each for each in self.measurements} | means

    @cached_property
    def given(self) -> list[Observation]:
        return [each for each in self.observations if each.role != "participant"]

    @property
    def past(self) -> list[PastValue]:
        """The calibrations of the artefact's history."""
        return [each.as_past() for each in self.given if each.role == "history"]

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

    def _obstacle(self) -> Problem | None:
        specimens = {(each.loop, each.specimen) for each in self.measurements if each.is_scored}
        if not self.method.tells_specimens_apart:
            if self.loops and self.method.is_independent:
                return Problem("one-value")
            if len({loop for loop, _number in specimens}) > 1:
                return Problem("several-loops")
            if len(specimens) > 1 or any(number is None for _loop, number in specimens):
                return Problem("several-specimens")
        return None

    @cached_property
    def assignment(self) -> Assignment:
        """For each measurement if the method tells specimens apart, and else for each code."""
        method, settings = self.method, self.settings
        reported = self.measurements if method.tells_specimens_apart else self.results.values()
        if obstacle := self._obstacle():
            mixed = unassigned([each.as_result() for each in reported], settings, obstacle)
            found = replace(mixed, reveals_date=True)
        else:
            found = method.assign([*self.given, *reported], settings)
        problems = (each.problem for each in self.combinations.values() if each.problem)
        problem = Problem("withdrawn") if self.inputs.withdrawn else next(problems, None)
        if not problem:
            return found
        nothing = [None] * len(found.parts)
        return Assignment(found.parts, nothing, reveals_date=found.reveals_date, problem=problem)

    def _by_code(self) -> tuple[Sequence[Part], Sequence[_Found]]:
        """Give each code's part in the reference value, and what it is compared with."""
        found = self.assignment
        if len(found.parts) == len(self.results):
            return found.parts, found.references
        parts, references = [], []
        every = zip(self.measurements, found.parts, found.references, strict=True)
        for code, rows in groupby(every, lambda row: row[0].code):
            _measurements, own_parts, own = zip(*rows, strict=True)
            mean = self.combinations.get(code)
            reference = mean.reference(own) if mean else own[0]
            if isinstance(reference, ReferenceValue) and code in found.of_means:
                u, U_deviation = found.of_means[code]
                reference = replace(reference, u=u, U=2 * u, U_deviation=U_deviation)
            parts.append(min(own_parts, key=get_args(Part).index))
            references.append(reference)
        return parts, references

    def residuals(self) -> list[Residual]:
        found = self.assignment
        if not (found.fit or self.combinations):
            return []
        is_each = len(found.parts) == len(self.measurements)
        places = {code: n for n, code in enumerate(self.results)}
        residuals = []
        for n, each in enumerate(self.measurements):
            mean, place = self.combinations.get(each.code), n if is_each else places[each.code]
            weight = mean.weights[mean.measurements.index(each)] if mean else 1.0
            result, reference = each.as_result(), found.references[place]
            part = part_of(result, self.scheme.censored, found.parts[place])
            residual = Residual(
                code=each.code, measurement=each.measurement, part=part, weight=weight
            )
            if isinstance(reference, ReferenceValue):
                rules = Rules(sigma_rule="none", censored=self.scheme.censored)
                (score,) = score_results([result], [part], [reference], None, rules).scores
                residual = structs.replace(
                    residual,
                    reference=reference.value,
                    U_reference=reference.U,
                    deviation=score.deviation,
                    # A method that was given the mean knows no covariance with its members.
                    U_deviation=score.U_deviation if is_each or not mean else None,
                    outside=reference.outside,
                )
            residuals.append(residual)
        return residuals

    def between(self, first: str, second: str, found: EvaluatedMeasurand) -> Pair | None:
        """Give two codes' degree of equivalence, if they have one. `found` is this, evaluated."""
        if found.fit:
            return self.assignment.between(first, second) if self.assignment.between else None
        if found.reveals_date:  # the difference of the two results would hold the drift
            return None
        return between(self._as_results[first], self._as_results[second], self.tau_in_pairs(found))

    def tau_in_pairs(self, found: EvaluatedMeasurand) -> float | None:
        return found.assigned.tau if found.assigned and self.method.pairs_take_tau else None

    @cached_property
    def _as_results(self) -> dict[str, Result]:
        return {code: each.as_result() for code, each in self.results.items()}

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
        assignment, reported = self.assignment, self.results.values()
        parts, assigned = self._by_code()
        results = [*self._as_results.values()]
        found = [
            reference if each.is_scored or not reference else Problem("left-out")
            for each, reference in zip(reported, assigned, strict=True)
        ]
        references = [each if isinstance(each, ReferenceValue) else None for each in found]
        assessed = score_results(results, parts, references, _typical(assignment), self._rules())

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
            fit=assignment.fit,
            trend=assignment.trend,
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
            )
            for each in scores
            if not self.results[each.code].censored
        ]
        found = METHODS[key].assign(deviations, self.settings)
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
            residuals=self.residuals(),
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
    replaced = Counter((each.artefact, each.loop) for each in inputs.replacements)
    loops = [each.name for each in inputs.plan.loops]
    return [
        Case(
            planned,
            own,
            inputs.scheme,
            observations[planned.id],
            [replaced[planned.artefact, loop] for loop in range(len(loops) or 1)],
            loops,
            inputs.pilot,
        )
        for planned, own in zip(inputs.plan.measurands, inputs.scheme.measurands, strict=True)
    ]


def evaluate(inputs: Inputs) -> Snapshot:
    measurands = [case.evaluated() for case in cases(inputs)]
    return Snapshot(software=__version__, inputs=inputs, measurands=measurands)
