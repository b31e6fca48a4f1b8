"""What a bundle's measurands must satisfy, and how closely two evaluations of them must agree."""

import math
from collections.abc import Iterator
from decimal import Decimal

from documents.i18n import gettext as _
from documents.values import quoted
from ilc.core.format1 import measurand_snapshot as released
from ilc.core.inputs import Inputs, MeasurandInputs
from ilc.core.methods import METHODS
from ilc.core.observations import Observation
from ilc.core.plan import MAX_REPLICATES
from ilc.core.snapshot import EvaluatedMeasurand

# Sums and iterations may end differently on another machine. This is far below any printed digit.
_TOLERANCE = 1e-8
# Held to the spread and not to their own size, which for 1e9 ± 0.001 would let anything pass.
_LOCATIONS = {
    "value",
    "reference",
    "mean",
    "median",
    "robust_mean",
    "m",
    "mean_before",
    "mean_after",
    "low_95",
    "high_95",
}
# The root of a difference of variances: near zero, it keeps only half its digits.
_ROOTS = {"tau", "s_L", "s_s"}
_RATIOS = {"z", "z_prime", "zeta", "En", "percent", "P_A", "score", "h", "k"}
_RATIOS |= {"chi2", "p_value", "birge_ratio", "statistic", "critical_5", "critical_1"}
_RATIOS |= {"h_5", "h_1", "k_5", "k_1", "weight"}


def spread_of(evaluated: EvaluatedMeasurand | released.EvaluatedMeasurand) -> float:
    """Give the finest spread that matters for a measurand, which a gross outlier cannot inflate."""
    assigned, summary, study = evaluated.assigned, evaluated.summary, evaluated.homogeneity
    spreads = [
        evaluated.sigma_pt,
        assigned and assigned.u,
        summary and summary.s,
        study and study.s_w,
    ]
    if isinstance(evaluated, EvaluatedMeasurand):
        spreads += [interval.U for interval in evaluated.intervals]
        spreads += [evaluated.trend.U] if evaluated.trend else []
        spreads += [specimen.u for specimen in evaluated.fit.specimens] if evaluated.fit else []
    return min((x for x in spreads if isinstance(x, float) and x > 0), default=0.0)


def agrees(name: str, found: float, due: float, spread: float) -> bool:
    if name in _LOCATIONS:
        return abs(found - due) <= _TOLERANCE * spread + 16 * math.ulp(due)
    if name == "covariance":
        spread *= spread
    floor = 1.0 if name in _RATIOS else spread * (1000 if name in _ROOTS else 1)
    return math.isclose(found, due, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE * floor)


def _are_positive(*numbers: Decimal | None) -> bool:
    return all(x is None or x > 0 for x in numbers)


def _is_sound(inputs: MeasurandInputs) -> bool:
    rules, kinds = [inputs.rule, inputs.announced or inputs.rule], [s.kind for s in inputs.studies]
    return (
        all(rule.method in METHODS and _are_positive(rule.sigma, rule.tolerance) for rule in rules)
        and all(s.items and all(item.values for item in s.items) for s in inputs.studies)
        and (inputs.drift_limit or 0) >= 0
        and len(set(kinds)) == len(kinds)
    )


def _is_usable(each: Observation) -> bool:
    if each.role != "participant":
        return len(each.values) == 1 and each.U is not None and each.U >= 0 and each.k > 0
    is_sound = _are_positive(each.U, each.k, each.dof) and (each.u_shared or 0) >= 0
    return is_sound and 0 < len(each.values) <= MAX_REPLICATES and each.measurement > 0


def _in_observations(inputs: Inputs, names: dict[str, str]) -> Iterator[str]:
    reporting = {each.code for each in inputs.laboratories if each.standing == "reported"}
    seen = set()
    for each in inputs.observations:
        is_result = each.role == "participant"
        whose = (
            _("code %(code)s") % {"code": quoted(each.code)} if is_result else _("the reference")
        )
        key = (
            (each.measurand, each.code, each.measurement)
            if is_result
            else (each.measurand, each.role, each.day, each.loop, each.specimen)
        )
        if key in seen or each.measurand not in names:
            yield _("%(whose)s has a measurand twice, or an unknown one.") % {"whose": whose}
        elif not (_is_usable(each) and 0 <= each.loop < (len(inputs.plan.loops) or 1)) or (
            is_result and each.code not in reporting
        ):
            text = _("the value of %(whose)s for %(name)s is not usable.")
            yield text % {"whose": whose, "name": quoted(names[each.measurand])}
        seen.add(key)


def nonsense_in(inputs: Inputs) -> Iterator[str]:
    """Find what no site writes, and an evaluation would trip over or silently pass by."""
    plan, scheme = inputs.plan, inputs.scheme
    names = {each.id: each.name for each in plan.measurands}
    if any((each.nominal is None) == plan.reports_errors for each in plan.measurands):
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
            text = _("the rule or a study of %(name)s is not usable.")
            yield text % {"name": quoted(names[each.measurand])}
    if len({each.code for each in inputs.laboratories}) < len(inputs.laboratories):
        yield _("two laboratories have the same code.")
    yield from _in_observations(inputs, names)
