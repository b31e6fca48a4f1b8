"""Which way of assigning a value suits these results, and why. It never looks at verdicts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.methods import METHODS
from ilc.core.snapshot import AssignedValue, EvaluatedMeasurand
from ilc.core.wording import capitalised, method_names
from ilc.evaluation.caveats import FEW_FOR_TAU, caveats, is_inconsistent
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.method_choice.comparison import Outcome, has_several_specimens
from ilc.evaluation.method_choice.fit_advice import (
    drift_cautions,
    fit_findings,
    fitted_method,
    p_in_words,
)
from ilc.evaluation.pilot_drift import significant_drifts
from metrology.consensus.decision_tree import CONSISTENT_FROM, GAUSSIAN_FROM, gaussian_p
from metrology.consensus.subset import SIGNIFICANCE
from metrology.proficiency import is_negligible

_INDEPENDENT = [key for key, method in METHODS.items() if method.is_independent]
ENOUGH_FOR_ROBUST = 12
# Algorithm A breaks down when about a quarter of the results are outliers.
MANY_OUTLIERS = 0.2
FAR = 3  # robust standard deviations from the median


@dataclass(frozen=True)
class Advice:
    method: str  # empty if none suits
    reason: str
    findings: list[str]  # what the results are like
    cautions: list[str]  # on the rule in use


def _outliers(by_median: EvaluatedMeasurand) -> int:
    """Count by the median and its spread, which hold with up to half the results astray."""
    spread = by_median.assigned and by_median.assigned.scale
    inside = [each for each in by_median.scores if each.part == "inside"]
    return sum(abs(each.deviation or 0) > FAR * spread for each in inside) if spread else 0


@dataclass(frozen=True)
class _Results:
    shown: ShownMeasurand
    assessed: dict[str, EvaluatedMeasurand]

    def assigned(self, method: str) -> AssignedValue | None:
        return self.assessed[method].assigned

    def count(self, method: str) -> int:
        return sum(each.part == "inside" for each in self.assessed[method].scores)

    @property
    def p(self) -> int:
        return self.count("mean")

    @property
    def outliers(self) -> int:
        return _outliers(self.assessed["median"])

    @property
    def p_value(self) -> float | None:
        weighted = self.assigned("weighted-mean")
        return weighted.p_value if weighted else None

    @cached_property
    def gaussian_p(self) -> float | None:
        inside = [each for each in self.assessed["weighted-mean"].scores if each.part == "inside"]
        u = [self.shown.case.results[each.code].as_result().u or 0.0 for each in inside]
        return gaussian_p([each.deviation or 0.0 for each in inside], u)

    @cached_property
    def drifts(self) -> bool:
        """Whether the pilot's results show a drift."""
        return bool(significant_drifts(self.shown.case))

    def _on_scatter(self, weighted: AssignedValue, p_value: float) -> Iterator[str]:
        text = _("They scatter more than their uncertainties allow (%(test)s).")
        if p_value >= CONSISTENT_FROM:
            text = _("They agree within their uncertainties (%(test)s).")
        elif p_value >= SIGNIFICANCE:
            text = _("They only just agree within their uncertainties (%(test)s).")
        test = _("χ² test: p %(p)s; Birge ratio %(birge).2f")
        yield text % {"test": test % {"p": p_in_words(p_value), "birge": weighted.birge_ratio}}
        if p_value < CONSISTENT_FROM and self._wants_weights() and self.gaussian_p is not None:
            text = _("Their scatter is not Gaussian (Shapiro-Wilk test: p %(p)s).")
            if self.gaussian_p >= GAUSSIAN_FROM:
                text = _("Their scatter could be Gaussian (Shapiro-Wilk test: p %(p)s).")
            yield text % {"p": p_in_words(self.gaussian_p)}

    def findings(self) -> list[str]:
        of_fit = fit_findings(self.shown, self.assessed)
        if has_several_specimens(self.shown.case):
            return of_fit
        counted = ngettext(
            "%(p)d result can enter a consensus value, %(with_U)d with an uncertainty.",
            "%(p)d results can enter a consensus value, %(with_U)d of them with an uncertainty.",
            self.p,
        )
        found = [counted % {"p": self.p, "with_U": self.count("weighted-mean")}, *of_fit]
        if self.drifts or (self.shown.evaluated.reveals_date and self.shown.evaluated.fit):
            return found
        if self.shown.evaluated.reveals_date:
            text = _("The reference value depends on the date, which no consensus here allows for.")
            return [*found, text]
        median = self.assigned("median")
        if median and not median.scale:
            found.append(_("Most results are identical, so outliers cannot be counted."))
        elif median:
            far = ngettext(
                "%(n)d lies more than 3 robust standard deviations from the median.",
                "%(n)d lie more than 3 robust standard deviations from the median.",
                self.outliers,
            )
            none = _("None lies more than 3 robust standard deviations from the median.")
            found.append(far % {"n": self.outliers} if self.outliers else none)
        weighted = self.assigned("weighted-mean")
        if weighted and self.p_value is not None:
            found += self._on_scatter(weighted, self.p_value)
        return found

    def _weighted(self) -> tuple[str, str]:
        """Follow NIST's Decision Tree."""
        if (self.p_value or 0) >= CONSISTENT_FROM:
            return "weighted-mean", _("The results are consistent, so each can have its weight.")
        if self.gaussian_p is None:
            return "weighted-mean", _(
                "With two results, no method can tell a spread between laboratories from a "
                "mistake. If they disagree, look for the cause before you issue scores."
            )
        is_gaussian = self.gaussian_p >= GAUSSIAN_FROM
        gauss = _(
            "The results are not clearly consistent. This model keeps them all, and widens the "
            "uncertainties by a Gaussian spread between laboratories."
        )
        laplace = _(
            "The results are not clearly consistent, and their scatter is not Gaussian. This model "
            "keeps them all, and gives those that lie far out less influence."
        )
        method = "hierarchical-gauss" if is_gaussian else "hierarchical-laplace"
        subset, more = self.assigned("largest-consistent-subset"), ""
        if subset and 0 < self.p - subset.results <= MANY_OUTLIERS * self.p:
            more = _(
                "They are consistent but for a few, so first look for a technical cause. If you "
                "find one, leave those out with that reason."
            )
        elif self.p <= FEW_FOR_TAU and (self.p_value or 0) < SIGNIFICANCE:
            more = _(
                "With so few results it widens U until hardly any can fail, so look for the cause "
                "before you issue scores."
            )
        return method, f"{gauss if is_gaussian else laplace} {more}".strip()

    def _wants_weights(self) -> bool:
        case = self.shown.case
        announced = METHODS[(case.inputs.announced or case.inputs.rule).method]
        is_wanted = case.scheme.score in ("En", "equivalence") or announced.is_weighted
        # ζ takes a result as independent of the assigned value, and a weighted one leans on it.
        is_wanted &= case.scheme.score != "zeta"
        all_have_U = self.count("weighted-mean") == self.p
        return is_wanted and all_have_U and bool(self.assigned("weighted-mean"))

    def method(self) -> tuple[str, str]:
        for given in reversed(_INDEPENDENT):
            is_outdated = self.drifts and "certified value" in METHODS[given].needs
            if given in self.assessed and self.assessed[given].has_reference and not is_outdated:
                return given, _("It is independent of the participants, and can be traceable.")
        if fitted := fitted_method(self.shown, self.assessed):
            return fitted
        if self.p < 2:
            return "", _("There are too few results for a consensus value.")
        if self._wants_weights():
            return self._weighted()
        if self.p == 2:
            return "mean", _("With two results there is no telling which of them is wrong.")
        if self.p < ENOUGH_FOR_ROBUST:
            return "median", _(
                "With fewer than 12 results, the median is the safest guard against an outlier."
            )
        if self.outliers > MANY_OUTLIERS * self.p:
            return "q-hampel", _(
                "More than a fifth of the results are far off, which is too many for Algorithm A. "
                "See in the density plot whether they form a group of their own."
            )
        return "algorithm-a", _("There are enough results and few outliers.")

    def _calibrations_differ(self) -> bool:
        """Tell whether two calibrations differ by more than the U of the value in use."""
        intervals = self.assessed["reference-laboratory"].intervals
        return any(abs(each.drift or 0) > (self.shown.U_reference or 0) for each in intervals)

    def cautions(self) -> list[str]:
        rule = self.shown.case.inputs.rule
        found, in_use = drift_cautions(self.shown), self.assessed[rule.method]
        found += [f"{capitalised(clause)}." for clause in caveats(self.shown, staff=True)]
        if in_use.fit and is_inconsistent(self.shown):
            found.append(_("The results are inconsistent, so the fitted values’ U are too small."))
        if not (assigned := in_use.assigned):
            return found
        by_sigma = in_use.sigma_pt and in_use.score in ("z", "z-prime")
        if by_sigma and rule.sigma_rule == "robust" and self.p < ENOUGH_FOR_ROBUST:
            found.append(_("s* from fewer than 12 results is a rough σ_pt. A set one is fairer."))
        if in_use.score == "z" and by_sigma and not is_negligible(assigned.u, in_use.sigma_pt or 0):
            found.append(
                _("u(x_pt) is above 0.3 σ_pt, so z′ is advised. Both are shown, and z judges.")
            )
        if rule.method == "mean" and self.outliers:
            found.append(_("The mean follows outliers, and these results have some."))
        if rule.method == "weighted-mean" and (self.p_value or 0) < 0.05:
            found.append(_("The results are inconsistent, so the weighted mean’s U is too small."))
        if assigned.ties:
            found.append(_("Another subset of the same size is consistent too."))
        method = self.shown.case.method
        if self.shown.case.given and not method.is_independent and self._calibrations_differ():
            found.append(_("The calibrations show a drift, which this method does not allow for."))
        robust = self.assigned("algorithm-a")
        for key in _INDEPENDENT:
            given = self.assigned(key) if key in self.assessed else None
            if robust and given and _differ(given, robust):
                text = _("%(method)s: it differs from the robust mean by more than their U allow.")
                found.append(text % {"method": method_names()[key]})
        return found


def _differ(first: AssignedValue, second: AssignedValue) -> bool:
    return abs(first.value - second.value) > 2 * math.hypot(first.u, second.u)


def advice_on(shown: ShownMeasurand, compared: dict[str, Outcome]) -> Advice:
    results = _Results(shown, {method: each.evaluated for method, each in compared.items()})
    return Advice(*results.method(), results.findings(), results.cautions())
