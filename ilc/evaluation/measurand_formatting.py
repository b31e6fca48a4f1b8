"""The digits in which a measurand's figures are shown, shared by tables, plots and text."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from heapq import nsmallest

from documents.blocks import Cell, number_cell
from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.format1.measurand_snapshot import EvaluatedMeasurand, Measured, Scored
from ilc.core.format1.snapshot import FORMAT, Snapshot
from ilc.core.result_wording import decimal_places, shown_mean
from ilc.core.snapshot import AssignedValue
from ilc.core.wording import subscripted
from ilc.evaluation.cases import Case, cases
from metrology.consensus import WEIGHTED
from metrology.proficiency import Result, between, contradicts
from metrology.rounding import places_for, round_half_away
from metrology.scores import as_printed, verdict_of

_NEED_U = ("zeta", "En", "equivalence")


def result_cell(measured: Measured) -> Cell:
    x = shown_mean(measured)
    return Cell(measured.censored + written(x)) if measured.censored else number_cell(x)


@dataclass(frozen=True)
class ShownMeasurand:
    case: Case
    evaluated: EvaluatedMeasurand
    name: str
    format: int = FORMAT  # of its snapshot, which tells by what rules it was scored

    @property
    def results(self) -> dict[str, Measured]:
        return self.case.measured

    @property
    def id(self) -> str:
        return self.evaluated.measurand

    @property
    def unit(self) -> str:
        return self.case.planned.unit

    @property
    def cause(self) -> str:
        """Why there is no assigned value, or else no σ_pt."""
        return subscripted(self.evaluated.cause)

    @cached_property
    def scores(self) -> dict[str, Scored]:
        return {each.code: each for each in self.evaluated.scores}

    @cached_property
    def places(self) -> int:
        """Enough decimals for two digits of U, and to check a score by hand."""
        assigned, summary = self.evaluated.assigned, self.evaluated.summary
        U = 2 * assigned.u if assigned else 0.0
        if spread := max(U, self.evaluated.sigma_pt or 0) or (summary and summary.s):
            return max(places_for(U or spread, 2), places_for(spread, 3))
        results = self.case.measured.values()
        places = [decimal_places(shown_mean(each)) for each in results]
        return max(places + [places_for(each.U) for each in results if each.U], default=2)

    @cached_property
    def degree_places(self) -> int:
        """For d and U(d), as a result that dominates a weighted mean has a very small U(d)."""
        sizes = [score.U_deviation for score in self.evaluated.scores if score.U_deviation]
        return max(self.places, places_for(min(sizes))) if sizes else self.places

    @cached_property
    def pair_places(self) -> int:
        """Three digits of the smallest pair's U, so that the figures show why a pair is marked."""
        usable = (each for each in self.case.results() if each.U and not each.censored)
        best = nsmallest(2, usable, key=lambda each: each.u or 0.0)
        tau = self.evaluated.assigned.tau if self.evaluated.assigned else None
        pair = between(best[0], best[1], tau) if len(best) == 2 else None
        return places_for(pair[1], digits=3) if pair else self.places

    @cached_property
    def has_other_k(self) -> bool:
        return any(each.U and each.k != 2 for each in self.case.measured.values())

    @cached_property
    def contradicted(self) -> list[str]:
        """The codes whose limit rules the assigned value out, as <0.5 does 25.7."""
        assigned, sigma_pt = self.evaluated.assigned, self.evaluated.sigma_pt
        limits = {
            c: Result(m.value, censored=m.censored)
            for c, m in self.case.measured.items()
            if m.censored
        }
        return [
            code
            for code, limit in limits.items()
            if assigned and contradicts(limit, assigned.value, assigned.u, sigma_pt)
        ]

    @property
    def has_unfit_zeta(self) -> bool:
        """Tell whether ζ gives the verdicts against a value that the results themselves make."""
        return self.evaluated.score == "zeta" and self.case.inputs.rule.method in WEIGHTED

    def _on_zeta(self) -> str:
        text = _(
            "ζ gives the verdicts and takes each result as independent of the assigned value, "
            "which under a weighted method it is not"
        )
        strict = self.case.strict
        turned = [
            f"{each.code} (ζ {written(as_printed(each.zeta))}, En {written(as_printed(each.En))})"
            for each in self.evaluated.scores
            if each.zeta is not None
            and each.En is not None
            and (each.verdict == "satisfactory") != (verdict_of(each.En, strict) == "satisfactory")
        ]
        more = _("; En allows for that, and would judge these codes otherwise: %(codes)s")
        return text + (more % {"codes": ", ".join(turned)} if turned else "")

    def _cannot_fail(self, assigned: AssignedValue) -> bool:
        """Tell whether the results that set the limits pass whatever their values."""
        rule, name = self.case.inputs.rule, self.evaluated.score
        if name in ("En", "equivalence"):
            p = assigned.results
            # U(d) grows with the scatter, which bounds the score.
            most = {"mean": (p - 1) / 2, "paule-mandel": math.sqrt(p - 1) / 2}
            most |= {"dersimonian-laird": 0.5} if p == 2 else {}
            bound = most.get(rule.method)
            return bound is not None and verdict_of(bound, self.case.strict) == "satisfactory"
        # Algorithm A clips none of up to four results, so that |z| stays below 1.33.
        is_own_spread = name in ("z", "z-prime") and rule.sigma_rule == "robust"
        is_clipped_mean = rule.method in ("algorithm-a", "mean")
        return is_own_spread and is_clipped_mean and assigned.results <= 4

    def caveats(self) -> list[str]:
        """Say where the figures claim more than the results can show, as clauses."""
        if not ((assigned := self.evaluated.assigned) and assigned.results):
            return []
        found = [self._on_zeta()] if self.has_unfit_zeta else []
        if not assigned.u:
            found.append(_("U is zero because most results are identical; the value is not exact"))
        elif self._cannot_fail(assigned) and any(each.verdict for each in self.evaluated.scores):
            text = _(
                "the limits come from the scatter of just %(n)d results, so none of those can "
                "fail, however far apart they are"
            )
            found.append(text % {"n": assigned.results})
        return found

    def rounded(self, x: float) -> Decimal:
        return round_half_away(x, self.places)

    def cell(self, x: float | None) -> Cell:
        return number_cell(None if x is None else self.rounded(x))

    def degree_cell(self, x: float | None) -> Cell:
        return number_cell(None if x is None else round_half_away(x, self.degree_places))

    def with_unit(self, x: float, U: float | None = None) -> str:
        text = written(self.rounded(x))
        if U is not None:
            text = f"{text}\xa0±\xa0{written(self.rounded(U))}"
            text = f"({text})" if self.unit else text
        return f"{text}\xa0{self.unit}" if self.unit else text

    def why_unscored(self, score: Scored) -> str:
        """Say why a result has no verdict, as a clause."""
        name = self.evaluated.score
        if score.part == "censored":
            return _("the result is censored")
        if not self.evaluated.assigned:
            return self.cause
        if name in _NEED_U and not self.case.measured[score.code].U:
            return _("no uncertainty was reported")
        if name in _NEED_U:
            return _("this result alone makes the assigned value")
        if name != "percent":
            return self.cause or _("σₚₜ has not been set")
        if score.percent is None:
            return _("the assigned value is zero")
        return _("the limit of the difference has not been set")


def shown_measurands(snapshot: Snapshot) -> dict[str, ShownMeasurand]:
    """By id, in the plan's order. It goes through every result, so call it once."""
    names = snapshot.inputs.plan.measurand_names()
    pairs = zip(cases(snapshot.inputs), snapshot.measurands, strict=True)
    return {
        e.measurand: ShownMeasurand(case, e, names[e.measurand], snapshot.format)
        for case, e in pairs
    }
