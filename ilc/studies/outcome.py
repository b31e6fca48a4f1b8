"""What a measurand's studies show, in figures and in words."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from documents.blocks import Cell, number_cell
from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.evaluate import Case
from ilc.core.inputs import MeasurandInputs, Rule, Scheme, Study
from ilc.core.observations import Observation
from ilc.core.plan import PlannedMeasurand
from ilc.core.snapshot import EvaluatedMeasurand, Homogeneity, Stability
from metrology.proficiency import NEGLIGIBLE
from metrology.rounding import places_for, round_half_away

ITEMS_ASKED_FOR = 10  # ISO 13528, B.1
_FAR = 5  # times σ_pt: more than a method’s bias, so perhaps another measurand or unit


def evaluated_at(
    planned: PlannedMeasurand, studies: list[Study], rule: Rule, x_pt: Decimal
) -> EvaluatedMeasurand:
    """Evaluate studies as the round would, were its assigned value `x_pt`."""
    inputs = MeasurandInputs(
        measurand=planned.id,
        rule=Rule(
            method="certified", sigma_rule=rule.sigma_rule, sigma=rule.sigma, widened=rule.widened
        ),
        studies=studies,
    )
    given = Observation(measurand=planned.id, values=[x_pt], U=Decimal(1), role="certified")
    return Case(planned, inputs, Scheme(score="z"), [given]).evaluated()


def fails(check: Homogeneity | Stability | None) -> bool:
    return bool(check and check.passes is False and not check.passes_expanded)


@dataclass(frozen=True)
class Outcome:
    """Of a measurand that has a homogeneity study."""

    id: str
    name: str
    unit: str
    rule: Rule
    studies: list[Study]
    homogeneity: Homogeneity
    stability: Stability | None
    widened_to: float | None = None
    is_preliminary: bool = False  # σ_pt is taken at the study's own mean
    is_far_off: bool = False  # from the assigned value

    @classmethod
    def of(
        cls,
        name: str,
        unit: str,
        inputs: MeasurandInputs,
        evaluated: EvaluatedMeasurand,
        is_preliminary: bool = False,
    ) -> "Outcome | None":
        if not evaluated.homogeneity:
            return None
        gap = evaluated.assigned.value - evaluated.homogeneity.mean if evaluated.assigned else 0
        return cls(
            id=inputs.measurand,
            name=name,
            unit=unit,
            rule=inputs.rule,
            studies=inputs.studies,
            homogeneity=evaluated.homogeneity,
            stability=evaluated.stability,
            widened_to=evaluated.sigma_pt if inputs.rule.widened else None,
            is_preliminary=is_preliminary,
            is_far_off=abs(gap) > _FAR * (evaluated.sigma_pt or math.inf),
        )

    @property
    def sigma_pt(self) -> float | None:
        """Before any widening."""
        limit = self.homogeneity.limit
        return limit and limit / NEGLIGIBLE

    @cached_property
    def places(self) -> int:
        found = self.homogeneity
        if sizes := [x for x in (max(found.s_x, found.s_w), found.limit) if x]:
            return places_for(min(sizes), 3)
        values = [x for study in self.studies for item in study.items for x in item.values]
        return max(-int(x.as_tuple().exponent) for x in values)

    def cell(self, x: float | None) -> Cell:
        return number_cell(None if x is None else round_half_away(x, self.places))

    def with_unit(self, x: float) -> str:
        return f"{written(round_half_away(x, self.places))}\xa0{self.unit}".strip()

    def verdict(self, check: Homogeneity | Stability) -> str:
        if check.passes is None:
            return _("not judged")
        if isinstance(check, Homogeneity):
            words = (
                _("homogeneous enough"),
                _("homogeneous enough, allowing for chance"),
                _("not homogeneous enough"),
            )
        else:
            words = (
                _("stable enough"),
                _("stable enough, allowing for chance"),
                _("not stable enough"),
            )
        return words[0 if check.passes else 1 if check.passes_expanded else 2]

    def cautions(self) -> list[str]:
        """What weakens the homogeneity study, in sentences that many measurands can share."""
        found, cautions = self.homogeneity, []
        if self.is_far_off:
            text = _(
                "The study’s mean is more than %(n)d σ_pt from the assigned value, so it may not "
                "be of the same measurand, or in the same unit."
            )
            cautions.append(text % {"n": _FAR})
        if found.g < ITEMS_ASKED_FOR:
            text = _("Only %(g)d items were studied, where ISO 13528 asks for at least %(n)d.")
            cautions.append(text % {"g": found.g, "n": ITEMS_ASKED_FOR})
        if found.precise_enough is False:
            cautions.append(
                _(
                    "The spread within items is at least half of σ_pt, so the method may be too "
                    "imprecise to show differences between items."
                )
            )
        if found.cochran and found.cochran.finding == "outlier":
            text = _(
                "The portions of item %(item)s differ more than the others do (Cochran’s test, "
                "1 %%). They are kept in the figures."
            )
            cautions.append(text % {"item": ", ".join(found.cochran.subjects)})
        if not (found.s_x or found.s_w):
            cautions.append(_("All results are the same, so they may have too few digits."))
        return cautions
