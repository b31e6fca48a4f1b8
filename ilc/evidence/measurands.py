"""What a bundle's measurands must satisfy, and how closely two evaluations of them must agree."""

import math
from collections.abc import Iterator
from decimal import Decimal

from documents.i18n import gettext as _
from documents.values import quoted
from ilc.core.format1.measurand_snapshot import EvaluatedMeasurand, MeasurandInputs
from ilc.core.format1.snapshot import Inputs
from ilc.core.plan import MAX_REPLICATES
from metrology.proficiency import METHODS

# Sums and iterations may end differently on another machine. This is far below any printed digit.
_TOLERANCE = 1e-8
# Held to the spread and not to their own size, which for 1e9 ± 0.001 would let anything pass.
_LOCATIONS = {"value", "mean", "median", "robust_mean", "m", "mean_before", "mean_after"}
# The root of a difference of variances: near zero, it keeps only half its digits.
_ROOTS = {"tau", "s_L", "s_s"}
_RATIOS = {"z", "z_prime", "zeta", "En", "percent", "P_A", "score", "h", "k"}
_RATIOS |= {"chi2", "p_value", "birge_ratio", "statistic", "critical_5", "critical_1"}
_RATIOS |= {"h_5", "h_1", "k_5", "k_1"}


def spread_of(evaluated: EvaluatedMeasurand) -> float:
    """Give the finest spread that matters for a measurand, which a gross outlier cannot inflate."""
    assigned, summary, study = evaluated.assigned, evaluated.summary, evaluated.homogeneity
    spreads = [
        evaluated.sigma_pt,
        assigned and assigned.u,
        summary and summary.s,
        study and study.s_w,
    ]
    return min((x for x in spreads if isinstance(x, float) and x > 0), default=0.0)


def agrees(name: str, found: float, due: float, spread: float) -> bool:
    if name in _LOCATIONS:
        return abs(found - due) <= _TOLERANCE * spread + 16 * math.ulp(due)
    floor = 1.0 if name in _RATIOS else spread * (1000 if name in _ROOTS else 1)
    return math.isclose(found, due, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE * floor)


def _are_positive(*numbers: Decimal | None) -> bool:
    return all(x is None or x > 0 for x in numbers)


def _is_sound(inputs: MeasurandInputs) -> bool:
    rules = [inputs.rule, inputs.announced or inputs.rule]
    kinds = [each.kind for each in inputs.given] + [each.kind for each in inputs.studies]
    return (
        all(rule.method in METHODS and _are_positive(rule.sigma, rule.tolerance) for rule in rules)
        and all(given.U >= 0 and given.k > 0 for given in inputs.given)
        and all(s.items and all(item.values for item in s.items) for s in inputs.studies)
        and len(set(kinds)) == len(kinds)
    )


def nonsense_in(inputs: Inputs) -> Iterator[str]:
    """Find what no site writes, and an evaluation would trip over or silently pass by."""
    plan, scheme = inputs.plan, inputs.scheme
    if not scheme:
        if plan.kind != "calibration" or plan.measurands:
            yield _("the round has measurands, but no rules for them.")
        return
    names = {each.id: each.name for each in plan.measurands}
    if plan.kind == "calibration" or plan.points:
        yield _("the round has both points and measurands.")
    if [*names] != [each.measurand for each in scheme.measurands] or len(names) < len(
        plan.measurands
    ):
        yield _("the rules are not for the plan’s measurands.")
        return
    if {each.artefact for each in plan.measurands} - {each.id for each in plan.artefacts}:
        yield _("a measurand belongs to no item.")
    for each in scheme.measurands:
        if not _is_sound(each):
            text = _("the rule, a given value or a study of %(name)s is not usable.")
            yield text % {"name": quoted(names[each.measurand])}
    if len({each.code for each in inputs.laboratories}) < len(inputs.laboratories):
        yield _("two laboratories have the same code.")
    for laboratory in inputs.laboratories:
        code, ids = quoted(laboratory.code), {each.measurand for each in laboratory.measured}
        if len(ids) < len(laboratory.measured) or not ids <= names.keys():
            yield _("code %(code)s has a measurand twice, or an unknown one.") % {"code": code}
            continue
        for m in laboratory.measured:
            if not (0 < len(m.values) <= MAX_REPLICATES and _are_positive(m.U, m.k)):
                text = _("the result of code %(code)s for %(name)s is not usable.")
                yield text % {"code": code, "name": quoted(names[m.measurand])}
