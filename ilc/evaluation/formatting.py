"""The words and digits in which an evaluation is shown, shared by tables, plots and text."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from heapq import nsmallest
from statistics import median_low
from typing import Protocol

from documents.blocks import Cell, Rich, Text, joined, number_cell
from documents.i18n import gettext as _
from documents.notation import common_exponent, scaled_unit, shifted, written
from ilc.core.disclosure import is_veiled as is_veiled
from ilc.core.evaluate import Case, cases
from ilc.core.inputs import Laboratory, Rule
from ilc.core.methods.base import Pair
from ilc.core.observations import Observation
from ilc.core.plan import PlannedMeasurand
from ilc.core.result_wording import decimal_places, shown_combination, shown_mean
from ilc.core.snapshot import EvaluatedMeasurand, Residual, Score, Snapshot
from ilc.core.wording import loop_name, subscripted
from ilc.evaluation.terms import Terms, terms_of
from metrology.proficiency import Result, contradicts
from metrology.rounding import places_for, round_half_away

NEED_U = ("zeta", "En", "equivalence")


def _as_residual(score: Score) -> Residual:
    """Restate the score of a code that measured once."""
    shared = set(Residual.__struct_fields__) & set(Score.__struct_fields__)
    return Residual(measurement=1, weight=1.0, **{name: getattr(score, name) for name in shared})


@dataclass(frozen=True)
class ShownMeasurand:
    """A measurand with the one unit and the one last digit that all its figures share.

    `unit` can hold a power of ten. It goes with `reported`, `computed` and the cells; any other
    figure is in `planned.result_unit`.
    """

    snapshot: Snapshot
    case: Case
    evaluated: EvaluatedMeasurand
    name: str

    @property
    def id(self) -> str:
        return self.evaluated.measurand

    @property
    def planned(self) -> PlannedMeasurand:
        return self.case.planned

    @property
    def rule(self) -> Rule:
        return self.case.inputs.rule

    @cached_property
    def results(self) -> dict[str, Observation]:
        """One for each code. A mean of several measurements is rounded for print."""
        means = self.case.combinations
        return self.case.results | {code: shown_combination(each) for code, each in means.items()}

    @cached_property
    def measurements(self) -> list[tuple[Observation, Residual]]:
        """Each measurement with its residual, in date order."""
        if not self.evaluated.residuals:
            scored = zip(self.case.measurements, self.evaluated.scores, strict=True)
            found = [(each, _as_residual(score)) for each, score in scored]
        else:
            found = [*zip(self.case.measurements, self.evaluated.residuals, strict=True)]
        return sorted(found, key=lambda each: each[0].day or date.max)

    def specimen_name(self, loop: int, specimen: int | None) -> str:
        """Name a specimen by its loop and its place in that. Empty for a round's only one."""
        loops = self.snapshot.inputs.plan.loops
        parts = [loop_name(loops[loop].name)] if loops else []
        if specimen:
            parts.append(_("replacement %(n)d") % {"n": specimen})
        return ", ".join(parts)

    @cached_property
    def comparable(self) -> list[str]:
        """The codes that have degrees of equivalence with each other."""
        evaluated = self.evaluated
        if self.case.inputs.withdrawn or (evaluated.reveals_date and not evaluated.fit):
            return []
        usable = self.results.items()
        return [code for code, each in usable if each.U and each.is_scored and not each.censored]

    def between(self, first: str, second: str) -> Pair | None:
        return self.case.between(first, second, self.evaluated)

    @cached_property
    def scores(self) -> dict[str, Score]:
        return {each.code: each for each in self.evaluated.scores}

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.snapshot.inputs.plan)

    @property
    def group(self) -> str:
        """The part of the name that tells artefacts or quantities apart."""
        return self.name.removesuffix(self.planned.name).removesuffix(", ")

    @property
    def where(self) -> str:
        """The name as it reads after "at"."""
        return ", ".join(filter(None, [self.planned.name, self.group]))

    @property
    def cause(self) -> str:
        """Why there is no reference value, or else no σ_pt."""
        return subscripted(str(self.evaluated.problem or ""))

    @cached_property
    def U_reference(self) -> float | None:
        """As printed: at 95 % from dated calibrations (the smallest), and otherwise at k = 2."""
        if intervals := self.evaluated.intervals:
            return min(interval.U for interval in intervals)
        if trend := self.evaluated.trend:
            return trend.U
        if fit := self.evaluated.fit:
            return 2 * min(specimen.u for specimen in fit.specimens)
        return 2 * self.evaluated.assigned.u if self.evaluated.assigned else None

    def U_reference_of(self, score: Score | Residual) -> float | None:
        """Give the U of one result's reference value, as printed."""
        is_own = self.evaluated.intervals or self.evaluated.fit or self.evaluated.trend
        return score.U_reference if is_own else self.U_reference

    @property
    def is_by_U_deviation(self) -> bool:
        """Whether the verdicts rest on d/U(d)."""
        name = self.evaluated.score
        return name == "equivalence" or (name == "En" and self.case.method.is_weighted)

    @cached_property
    def places(self) -> int:
        """Enough decimals for two digits of U, and to check a score by hand."""
        U, summary = self.U_reference or 0.0, self.evaluated.summary
        if spread := max(U, self.evaluated.sigma_pt or 0) or (summary and summary.s):
            return max(places_for(U or spread, 2), places_for(spread, 3))
        results = self.results.values()
        places = [decimal_places(shown_mean(each)) for each in results]
        return max(places + [places_for(each.U) for each in results if each.U], default=2)

    @cached_property
    def exponent(self) -> int:
        """The power of ten that errors share. Values keep the form in which they were reported."""
        if self.planned.nominal is None:
            return 0
        stated = [each.U for each in self.case.measurements if each.U]
        U = self.U_reference or float(median_low(stated) if stated else self.planned.U_ceiling or 1)
        return common_exponent(round_half_away(U, places_for(U, 3)))  # 1e-7 may be 9.99…e-8

    @property
    def unit(self) -> str:
        return scaled_unit(self.planned.result_unit, self.exponent)

    @cached_property
    def degree_places(self) -> int:
        """For d and U(d), as a result that dominates a weighted mean has a very small U(d)."""
        sizes = [score.U_deviation for score in self.evaluated.scores if score.U_deviation]
        return max(self.places, places_for(min(sizes))) if sizes else self.places

    @cached_property
    def pair_places(self) -> int:
        """Three digits of the smallest pair's U, so that the figures show why a pair is marked."""
        best = nsmallest(2, self.comparable, key=lambda c: self.results[c].as_result().u or 0.0)
        pair = self.between(*best) if len(best) == 2 else None
        return places_for(pair[1], digits=3) if pair else self.places

    @cached_property
    def has_other_k(self) -> bool:
        return any(each.U and each.k != 2 for each in self.case.measurements)

    @cached_property
    def score_names(self) -> list[str]:
        """The scores to print. Those on U add something only beside one that ignores U."""
        name = self.evaluated.score
        names = ["percent"] * (self.planned.nominal is None or bool(self.rule.tolerance))
        names = [*names, "z", "z-prime"] if self.evaluated.sigma_pt else []
        names += [] if name in NEED_U else ["zeta", "En"]
        return [*dict.fromkeys([*names, name])]

    @cached_property
    def contradicted(self) -> list[str]:
        """The codes whose limit rules the reference value out, as <0.5 does 25.7."""
        if not (assigned := self.evaluated.assigned):
            return []
        figures = assigned.value, assigned.u, self.evaluated.sigma_pt
        return [
            code
            for code, each in self.results.items()
            if each.censored
            and each.is_scored
            and contradicts(Result(each.value, censored=each.censored), *figures)
        ]

    def reported(self, x: Decimal) -> Decimal:
        """Bring a figure to `unit`, keeping its digits."""
        if not self.exponent:
            return x
        scaled = shifted(x, self.exponent)
        # A plain 0 in a table of millionths would otherwise carry a meaningless exponent.
        return scaled if scaled or int(scaled.as_tuple().exponent) <= 0 else Decimal(0)

    def computed(self, x: float, places: int | None = None) -> Decimal:
        """Round a figure, and bring it to `unit`."""
        return self.reported(round_half_away(x, self.places if places is None else places))

    def cell(self, x: float | None, places: int | None = None) -> Cell:
        return number_cell(None if x is None else self.computed(x, places))

    def degree_cell(self, x: float | None) -> Cell:
        return self.cell(x, self.degree_places)

    def reported_cell(self, x: Decimal | None) -> Cell:
        return number_cell(None if x is None else self.reported(x))

    def result_cell(self, result: Observation) -> Cell:
        x = self.reported(shown_mean(result))
        return Cell(result.censored + written(x)) if result.censored else number_cell(x)

    def with_unit(self, x: float, U: float | None = None) -> str:
        text = written(self.computed(x))
        if U is not None:
            text = f"{text}\xa0±\xa0{written(self.computed(U))}"
            text = f"({text})" if self.unit else text
        times = "×\xa0" if self.exponent else ""
        return f"{text}\xa0{times}{self.unit}" if self.unit else text

    @property
    def reference_in_words(self) -> str:
        """The one reference value with its U and unit. Empty if there is none, or several."""
        assigned = self.evaluated.assigned
        return self.with_unit(assigned.value, self.U_reference) if assigned else ""

    def veiled_deviation(self, score: Score) -> Decimal:
        """Round a deviation as coarsely as its result was reported, in `planned.result_unit`.

        Further digits would be the reference value's own, and tell the date at a glance.
        """
        reported = decimal_places(shown_mean(self.results[score.code]))
        places = min(max(reported, self.places - 2), self.places)
        return round_half_away(score.deviation or 0.0, places)

    def why_unscored(self, score: Score) -> str:
        """Say why a result has no verdict, as a clause."""
        name = self.evaluated.score
        if score.part == "censored" and not self.case.inputs.withdrawn:
            return _("the result is censored")
        if score.problem or not self.evaluated.has_reference:
            return str(score.problem or self.cause)
        if name in NEED_U and not self.results[score.code].U:
            return _("no uncertainty was reported")
        if name in NEED_U:
            return _("this result alone makes the %(reference)s") % self.terms._asdict()
        if name != "percent":
            return self.cause or _("σₚₜ has not been set")
        if score.percent is None:
            return _("the %(reference)s is zero") % self.terms._asdict()
        return _("the limit of the difference has not been set")


Measurands = Collection[ShownMeasurand]


def shown_measurands(snapshot: Snapshot) -> dict[str, ShownMeasurand]:
    """Give each by id, in the plan's order. It goes through every result, so call it once."""
    names = snapshot.inputs.plan.names()
    pairs = zip(cases(snapshot.inputs), snapshot.measurands, strict=True)
    return {e.measurand: ShownMeasurand(snapshot, case, e, names[e.measurand]) for case, e in pairs}


class _HasUnit(Protocol):
    @property
    def unit(self) -> str: ...


def one_unit(measurands: Iterable[_HasUnit]) -> str | None:
    """Give the unit that all share, if they do."""
    units = {each.unit for each in measurands}
    return units.pop() if len(units) == 1 else None


def absence(laboratory: Laboratory, terms: Terms) -> str:
    """Say why a laboratory has no result for a measurand."""
    if laboratory.standing == "excluded" and laboratory.reason:
        return _("excluded: %(reason)s") % {"reason": laboratory.reason}
    return {
        "reported": terms.no_result,
        "not_reported": _("not reported"),
        "withdrawn": _("withdrawn"),
        "excluded": _("excluded"),
    }[laboratory.standing]


def own_row(code: str, own_code: str) -> str:
    """Give the word that highlights a row, if it is the reader's."""
    return _("you") if code == own_code else ""


def labelled(snapshot: Snapshot, caption: Text, end: str = "") -> Text:
    """Add to a caption that the evaluation is provisional, if it is."""
    whole = joined([caption, _("(provisional)") if snapshot.provisional else ""])
    return Rich([*whole.spans, *end])
