"""The evaluation of a round with measurands in format 1."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import msgspec

from ilc.core.format1 import measurand_snapshot as stored
from ilc.core.format1.measurand_snapshot import (
    EvaluatedMeasurand,
    MeasurandInputs,
    Measured,
    Scheme,
    Scored,
)
from ilc.core.format1.scoring import assess
from ilc.core.format1.snapshot import Inputs
from ilc.core.plan import PlannedMeasurand
from metrology.consensus import NoConsensus, consensus
from metrology.homogeneity import Homogeneity, homogeneity, stability
from metrology.precision import NoPrecision, OutlierTest, precision
from metrology.proficiency import Assessment, Result, Rules, centred, uncentred


def _float(x: Decimal | None) -> float | None:
    return None if x is None else float(x)


def _test(test: OutlierTest, names: Sequence[str]) -> stored.OutlierTest:
    subjects = [names[i] for i in test.cells]
    return msgspec.convert(vars(test) | {"subjects": subjects}, stored.OutlierTest)


def _summary(name: str, values: Sequence[Decimal]) -> stored.Summary:
    ordered, n = sorted(values), len(values)
    centre = ordered[n // 2]
    xs = [centred(value, centre) for value in ordered]

    def estimate(method: str) -> Any:
        try:
            return consensus(method, xs)
        except NoConsensus:
            return None

    plain, robust = estimate("mean"), estimate("algorithm-a")
    return stored.Summary(
        name=name,
        results=n,
        mean=uncentred(plain.value if plain else 0.0, centre),
        median=uncentred((xs[(n - 1) // 2] + xs[n // 2]) / 2, centre),
        s=plain and plain.u * n**0.5,
        robust_mean=robust and uncentred(robust.value, centre),
        robust_s=robust and robust.scale,
    )


@dataclass(frozen=True)
class Case:
    """One measurand with all that its evaluation rests on."""

    planned: PlannedMeasurand
    inputs: MeasurandInputs
    scheme: Scheme
    strict: bool
    measured: dict[str, Measured]  # by code, in code order

    def results(self) -> list[Result]:
        return [
            Result(m.value, _float(m.U), float(m.k), m.censored, code not in self.inputs.left_out)
            for code, m in self.measured.items()
        ]

    def rules(self) -> Rules:
        rule = self.inputs.rule
        study = self._homogeneity(None) if rule.widened else None
        return Rules(
            method=rule.method,
            score=self.scheme.score,
            sigma_rule=rule.sigma_rule,
            sigma=_float(rule.sigma),
            unit=self.planned.unit,
            s_s=study.s_s if study else 0.0,
            tolerance=_float(rule.tolerance),
            censored=self.scheme.censored,
            median_scale=self.scheme.median_scale,
            strict=self.strict,
        )

    def assessed(self, **changes: Any) -> Assessment:
        """Assess the results, under other rules where `changes` say so."""
        rules = replace(self.rules(), **changes)
        given = [
            Result(each.value, float(each.U), float(each.k))
            for each in self.inputs.given
            if (each.kind == "certified") == (rules.method == "certified")
        ]
        return assess(self.results(), rules, given)

    def study(self, kind: str) -> stored.Study | None:
        return next((each for each in self.inputs.studies if each.kind == kind), None)

    @property
    def _study_centre(self) -> Decimal:
        return self.inputs.studies[0].items[0].values[0]

    def _portions(self, study: stored.Study) -> list[list[float]]:
        return [[centred(x, self._study_centre) for x in item.values] for item in study.items]

    def _homogeneity(self, sigma_pt: float | None) -> Homogeneity | None:
        study = self.study("homogeneity")
        return homogeneity(self._portions(study), sigma_pt) if study else None

    def _studies(self, sigma_pt: float | None) -> dict[str, Any]:
        before, after = self.study("homogeneity"), self.study("stability")
        if before and self.inputs.rule.widened:
            sigma_pt = self.assessed(s_s=0.0).sigma_pt
        if not before or not (found := self._homogeneity(sigma_pt)):
            return {}
        centre, names = self._study_centre, [item.name for item in before.items]
        figures: dict[str, Any] = vars(found) | {
            "mean": uncentred(found.mean, centre),
            "cochran": found.cochran and _test(found.cochran, names),
        }
        studies: dict[str, Any] = {"homogeneity": stored.Homogeneity(**figures)}
        if after:
            figures = vars(stability(self._portions(before), self._portions(after), sigma_pt))
            means = {m: uncentred(figures[m], centre) for m in ("mean_before", "mean_after")}
            studies["stability"] = msgspec.convert(figures | means, stored.Stability)
        return studies

    @property
    def retained(self) -> dict[str, Measured]:
        """The results that are numbers and are not left out."""
        left_out = self.inputs.left_out
        return {c: m for c, m in self.measured.items() if not m.censored and c not in left_out}

    def _precision(self) -> tuple[stored.Precision | None, dict[str, dict[str, Any]]]:
        cells = {code: m.values for code, m in self.retained.items() if len(m.values) > 1}
        centre = sorted(cell[0] for cell in cells.values())[len(cells) // 2] if cells else Decimal()
        try:
            found = precision([[centred(x, centre) for x in cell] for cell in cells.values()])
        except NoPrecision:
            return None, {}
        tests = [_test(test, list(cells)) for test in found.tests]
        figures: dict[str, Any] = vars(found) | {"m": uncentred(found.m, centre), "tests": tests}
        mandel = zip(cells, figures.pop("h"), figures.pop("k"), strict=True)
        return stored.Precision(**figures), {code: {"h": h, "k": k} for code, h, k in mandel}

    def _groups(self) -> list[stored.Summary]:
        groups = defaultdict(list)
        for measured in self.retained.values():
            groups[measured.method].append(measured.value)
        names = sorted(groups, key=lambda name: (not name, -len(groups[name]), name))
        return [_summary(name, groups[name]) for name in names] if any(names) else []

    def _assigned(self, found: Assessment) -> stored.AssignedValue | None:
        if not (assigned := found.assigned):
            return None
        figures: dict[str, Any] = vars(assigned.consensus) if assigned.consensus else {}
        parts = zip(self.measured, found.scores, strict=True)
        used = [code for code, each in parts if each.part in ("inside", "inconsistent")]
        ties = [[used[i] for i in tie] for tie in figures.get("ties", ())]
        return msgspec.convert(figures | vars(assigned) | {"ties": ties}, stored.AssignedValue)

    def evaluated(self) -> EvaluatedMeasurand:
        found, retained = self.assessed(), self.retained
        replicated, mandel = self._precision()
        return EvaluatedMeasurand(
            measurand=self.planned.id,
            assigned=self._assigned(found),
            sigma_pt=found.sigma_pt,
            score=found.score,
            cause=found.cause,
            scores=[
                msgspec.convert(vars(scores) | {"code": code} | mandel.get(code, {}), Scored)
                for code, scores in zip(self.measured, found.scores, strict=True)
            ],
            summary=_summary("", [m.value for m in retained.values()]) if retained else None,
            groups=self._groups(),
            precision=replicated,
            **self._studies(found.sigma_pt),
        )


def cases(inputs: Inputs) -> list[Case]:
    """One for each measurand, in the plan's order."""
    if not (scheme := inputs.scheme):
        return []
    measured: dict[str, dict[str, Measured]] = defaultdict(dict)
    for laboratory in inputs.laboratories:
        if laboratory.standing == "reported":
            for each in laboratory.measured:
                measured[each.measurand][laboratory.code] = each
    return [
        Case(planned, own, scheme, inputs.strict, measured[planned.id])
        for planned, own in zip(inputs.plan.measurands, scheme.measurands, strict=True)
    ]


def evaluate_measurands(inputs: Inputs) -> list[EvaluatedMeasurand]:
    return [case.evaluated() for case in cases(inputs)]
