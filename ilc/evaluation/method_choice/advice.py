"""Which way of assigning a value suits these results, and why. It never looks at verdicts."""

import math
from dataclasses import dataclass

from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.methods import METHODS
from ilc.core.snapshot import AssignedValue, EvaluatedMeasurand
from ilc.core.wording import capitalised, method_names
from ilc.evaluation.caveats import caveats
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.method_choice.comparison import Outcome
from metrology.proficiency import is_negligible

_INDEPENDENT = [key for key, method in METHODS.items() if method.is_independent]
ENOUGH_FOR_ROBUST = 12
# Algorithm A breaks down when about a quarter of the results are outliers.
MANY_OUTLIERS = 0.2
FEW_FOR_PAULE_MANDEL = 5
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

    def findings(self) -> list[str]:
        counted = ngettext(
            "%(p)d result can enter a consensus value, %(with_U)d with an uncertainty.",
            "%(p)d results can enter a consensus value, %(with_U)d of them with an uncertainty.",
            self.p,
        )
        found = [counted % {"p": self.p, "with_U": self.count("weighted-mean")}]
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
            text = (
                _("They agree within their uncertainties (%(test)s).")
                if self.p_value >= 0.05
                else _("They scatter more than their uncertainties allow (%(test)s).")
            )
            test = _("χ² test: p %(p)s; Birge ratio %(birge).2f") % {
                "p": f"= {self.p_value:.3f}" if self.p_value >= 0.001 else "< 0.001",
                "birge": weighted.birge_ratio,
            }
            found.append(text % {"test": test})
        return found

    def _weighted(self) -> tuple[str, str]:
        if (self.p_value or 0) >= 0.05:
            return "weighted-mean", _("The results are consistent, so each can have its weight.")
        subset = self.assigned("largest-consistent-subset")
        if subset and self.p - subset.results <= MANY_OUTLIERS * self.p:
            return "largest-consistent-subset", _(
                "The results are consistent but for a few. Look for a technical cause. If you "
                "find one, leave them out with that reason."
            )
        if self.p <= FEW_FOR_PAULE_MANDEL:
            return "weighted-mean", _(
                "The results disagree, and no method mends that with so few: Paule-Mandel would "
                "widen U until all of them pass. Look for the cause before you issue scores."
            )
        return "paule-mandel", _(
            "The scatter is not due to just a few results. This method, like DerSimonian-Laird, "
            "keeps them all and widens the uncertainties by the spread that they do not explain."
        )

    def method(self) -> tuple[str, str]:
        for given in reversed(_INDEPENDENT):
            if self.assessed[given].has_reference:
                return given, _("It is independent of the participants, and can be traceable.")
        if self.p < 2:
            return "", _("There are too few results for a consensus value.")
        case = self.shown.case
        tests_U = case.scheme.score in ("En", "equivalence")
        is_wanted = (
            tests_U or METHODS[(case.inputs.announced or case.inputs.rule).method].is_weighted
        )
        # ζ takes a result as independent of the assigned value, and a weighted one leans on it.
        is_wanted &= case.scheme.score != "zeta"
        if is_wanted and self.count("weighted-mean") == self.p and self.assigned("weighted-mean"):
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

    def _drifts(self) -> bool:
        """Tell whether two calibrations differ by more than the U of the value in use."""
        intervals = self.assessed["reference-laboratory"].intervals
        return any(abs(each.drift or 0) > (self.shown.U_reference or 0) for each in intervals)

    def cautions(self) -> list[str]:
        rule = self.shown.case.inputs.rule
        found: list[str] = []
        in_use = self.assessed[rule.method]
        if not (assigned := in_use.assigned):
            return found
        found += [f"{capitalised(clause)}." for clause in caveats(self.shown)]
        by_sigma = in_use.sigma_pt and in_use.score in ("z", "z-prime")
        if by_sigma and rule.sigma_rule == "robust" and self.p < ENOUGH_FOR_ROBUST:
            found.append(_("s* from fewer than 12 results is a rough σ_pt. A set one is fairer."))
        if in_use.score == "z" and by_sigma and not is_negligible(assigned.u, in_use.sigma_pt or 0):
            found.append(
                _("u(x_pt) is above 0.3 σ_pt, so z′ is advised. The round announced z; both print.")
            )
        if rule.method == "mean" and self.outliers:
            found.append(_("The mean follows outliers, and these results have some."))
        if rule.method == "weighted-mean" and (self.p_value or 0) < 0.05:
            found.append(_("The results are inconsistent, so the weighted mean’s U is too small."))
        if assigned.ties:
            found.append(_("Another subset of the same size is consistent too."))
        if self.shown.case.given and not self.shown.case.method.is_independent and self._drifts():
            found.append(_("The calibrations show a drift, which this method does not allow for."))
        robust = self.assigned("algorithm-a")
        for method in _INDEPENDENT:
            given = self.assigned(method)
            if robust and given and _differ(given, robust):
                text = _("%(method)s: it differs from the robust mean by more than their U allow.")
                found.append(text % {"method": method_names()[method]})
        return found


def _differ(first: AssignedValue, second: AssignedValue) -> bool:
    return abs(first.value - second.value) > 2 * math.hypot(first.u, second.u)


def advice_on(shown: ShownMeasurand, compared: dict[str, Outcome]) -> Advice:
    results = _Results(shown, {method: each.evaluated for method, each in compared.items()})
    return Advice(*results.method(), results.findings(), results.cautions())
