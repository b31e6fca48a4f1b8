"""What the staff should notice in an evaluation of measurands."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations
from typing import NamedTuple

from django.utils.translation import gettext as _

from ilc.core.format1.measurand_snapshot import Scored
from ilc.core.inputs import code_order
from ilc.evaluation.hints import Hint
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.evaluation.point_coverage import coverage_warnings, dependent_in
from ilc.models.measurands import Measurand
from ilc.models.proficiency import LeftOut, MeasuredResult
from ilc.models.rounds import Round
from metrology.sigma_pt import mass_fraction

_FACTORS = (10, 100, 1000, 10**4, 10**6)
MOST_SWAPPED = 10  # items; among more, some pair would fit by chance


def warnings_on(measurands: Collection[ShownMeasurand]) -> list[str]:
    """Name the measurands that share each warning once, since a round may have 200."""
    names = defaultdict(list)
    for shown in measurands:
        evaluated = shown.evaluated
        if evaluated.scores and not any(each.verdict for each in evaluated.scores):
            cause = shown.cause or shown.why_unscored(evaluated.scores[0])
            names[_("No scores, since %(cause)s.") % {"cause": cause}].append(shown.name)
        homogeneity, stability = evaluated.homogeneity, evaluated.stability
        if homogeneity and homogeneity.passes is False and not shown.case.inputs.rule.widened:
            names[_("The items differ by more than 0.3 σₚₜ.")].append(shown.name)
        if stability and stability.passes is False:
            names[_("The items have changed by more than 0.3 σₚₜ.")].append(shown.name)
        if shown.has_unfit_zeta and evaluated.assigned:
            names[f"{shown.caveats()[0]}."].append(shown.name)
    return [f"{'; '.join(each)}: {warning}" for warning, each in names.items()] + on_results(
        measurands
    )


def on_results(measurands: Collection[ShownMeasurand]) -> list[str]:
    """Name the results whose verdict, or lack of one, the evaluator should look at."""
    dependent = (each for m in measurands for each in dependent_in(m.case, m.name) if m.format > 1)
    text = _(
        "%(name)s: the assigned value contradicts the limit that these codes reported, as with a "
        "false negative: %(codes)s. Their reports tell them that this calls for action."
    )
    return coverage_warnings(dependent) + [
        text % {"name": each.name, "codes": ", ".join(each.contradicted)}
        for each in measurands
        if each.contradicted
    ]


def changed_since_left_out(round: Round, only: Measurand | None = None) -> list[str]:
    """A corrected result stays out until the staff have looked at it again."""
    left_out = LeftOut.objects.filter(participation__round=round).select_related(
        "result", "participation", "measurand__artefact"
    )
    left_out = left_out.filter(measurand=only) if only else left_out
    later = MeasuredResult.objects.filter(
        submission__participation__in=left_out.values("participation"),
        submission__taken_back_at=None,
        measurand__in=left_out.values("measurand"),
    ).select_related("submission")
    latest = {
        (each.submission.participation_id, each.measurand_id): each.measured()
        for each in later.order_by("submission__version")
    }
    text = _(
        "The result of %(code)s for %(name)s has changed since it was left out. It stays out, with "
        "the old reason, until you take it back in."
    )
    return [
        text
        % {"code": each.participation.code, "name": f"{each.measurand.artefact}, {each.measurand}"}
        for each in left_out
        if latest[each.participation_id, each.measurand_id] != each.result.measured()
    ]


def _is_far(shown: ShownMeasurand, score: Scored) -> bool:
    is_number = not shown.case.measured[score.code].censored
    return is_number and score.verdict == "unsatisfactory"


def _would_fit(shown: ShownMeasurand, x: float, instead_of: float) -> bool:
    """Tell whether x lies among the other results, and far nearer than what was reported."""
    assigned, summary = shown.evaluated.assigned, shown.evaluated.summary
    if not assigned:
        return False
    spread = shown.evaluated.sigma_pt or (summary and summary.robust_s) or 0
    miss = abs(x - assigned.value)
    return miss <= 3 * math.hypot(spread, assigned.u) and 4 * miss < abs(
        instead_of - assigned.value
    )


class Slip(NamedTuple):
    kind: str
    code: str
    measurands: tuple[ShownMeasurand, ...]
    message: str

    @property
    def is_left_out(self) -> bool:
        return all(self.code in shown.case.inputs.left_out for shown in self.measurands)


def _slips(shown: ShownMeasurand) -> Iterator[Slip]:
    fraction = mass_fraction(shown.unit)
    for score in shown.evaluated.scores:
        if score.value is None or not _is_far(shown, score):
            continue
        x = score.value
        factor = next(
            (f for f in _FACTORS if _would_fit(shown, x * f, x) or _would_fit(shown, x / f, x)), 0
        )
        if fraction and _would_fit(shown, 1 / fraction - x, x):
            text = _("%(name)s would fit as the rest of the mass: dry matter for moisture?")
            yield Slip("complement", score.code, (shown,), text % {"name": shown.name})
        elif factor:
            text = _("%(name)s would fit if changed by a factor of %(factor)d: another unit?")
            yield Slip(
                "factor", score.code, (shown,), text % {"name": shown.name, "factor": factor}
            )


def _swaps(first: ShownMeasurand, second: ShownMeasurand) -> Iterator[Slip]:
    text = _("%(first)s and %(second)s would fit if they changed places.")
    for one in first.evaluated.scores:
        other = second.scores.get(one.code)
        if other and _is_far(first, one) and _is_far(second, other):
            a, b = one.value or 0.0, other.value or 0.0
            if _would_fit(first, b, a) and _would_fit(second, a, b):
                names = {"first": first.name, "second": second.name}
                yield Slip("swap", one.code, (first, second), text % names)


def find_slips(measurands: Collection[ShownMeasurand]) -> list[Slip]:
    alike = defaultdict(list)
    for shown in measurands:
        alike[shown.case.planned.name.casefold(), shown.unit].append(shown)
    groups = [group for group in alike.values() if len(group) <= MOST_SWAPPED]
    swaps = [swap for group in groups for pair in combinations(group, 2) for swap in _swaps(*pair)]
    # Items a factor of ten apart would make a swap look like a wrong unit too.
    explained = {(swap.code, shown.id) for swap in swaps for shown in swap.measurands}
    others = [
        slip
        for shown in measurands
        for slip in _slips(shown)
        if (slip.code, shown.id) not in explained
    ]
    return sorted(others + swaps, key=lambda slip: code_order(slip.code))


def slips_in(measurands: Collection[ShownMeasurand], with_left_out: bool = True) -> list[Hint]:
    """Likely blunders, for the staff alone. Nothing is changed by them."""
    slips = [slip for slip in find_slips(measurands) if with_left_out or not slip.is_left_out]
    return [Hint(slip.kind, [slip.code], slip.message) for slip in slips]
