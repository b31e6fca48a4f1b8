"""Where a measurand's figures claim more than its results can show."""

import math

from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.snapshot import AssignedValue
from ilc.evaluation.formatting import ShownMeasurand
from metrology.consensus.subset import SIGNIFICANCE
from metrology.scores import as_printed, verdict_of


def has_unfit_zeta(shown: ShownMeasurand) -> bool:
    """Tell whether ζ gives the verdicts against a value that the results themselves make."""
    return shown.evaluated.score == "zeta" and shown.case.method.is_weighted


def _on_zeta(shown: ShownMeasurand) -> str:
    text = _(
        "ζ gives the verdicts and takes each result as independent of the assigned value, "
        "which under a weighted method it is not"
    )
    strict = shown.case.scheme.strict
    turned = [
        f"{each.code} (ζ {written(as_printed(each.zeta))}, En {written(as_printed(each.En))})"
        for each in shown.evaluated.scores
        if each.zeta is not None
        and each.En is not None
        and (each.verdict == "satisfactory") != (verdict_of(each.En, strict) == "satisfactory")
    ]
    more = _("; En allows for that, and would judge these codes otherwise: %(codes)s")
    return text + (more % {"codes": ", ".join(turned)} if turned else "")


def _cannot_fail(shown: ShownMeasurand, assigned: AssignedValue) -> bool:
    """Tell whether the results that set the limits pass whatever their values."""
    rule, name = shown.rule, shown.evaluated.score
    if name in ("En", "equivalence"):
        p = assigned.results
        # U(d) grows with the scatter, which bounds the score.
        most = {"mean": (p - 1) / 2, "paule-mandel": math.sqrt(p - 1) / 2}
        most |= {"dersimonian-laird": 0.5} if p == 2 else {}
        bound = most.get(rule.method)
        return bound is not None and verdict_of(bound, shown.case.scheme.strict) == "satisfactory"
    # Algorithm A clips none of up to four results, so that |z| stays below 1.33.
    is_own_spread = name in ("z", "z-prime") and rule.sigma_rule == "robust"
    is_clipped_mean = rule.method in ("algorithm-a", "mean")
    return is_own_spread and is_clipped_mean and assigned.results <= 4


def caveats(shown: ShownMeasurand) -> list[str]:
    """Say where the figures claim more than the results can show, as clauses."""
    if not ((assigned := shown.evaluated.assigned) and assigned.results):
        return []
    found = [_on_zeta(shown)] if has_unfit_zeta(shown) else []
    if not assigned.u:
        found.append(_("U is zero because most results are identical; the value is not exact"))
    elif _cannot_fail(shown, assigned) and any(each.verdict for each in shown.evaluated.scores):
        text = _(
            "the limits come from the scatter of just %(n)d results, so none of those can "
            "fail, however far apart they are"
        )
        found.append(text % {"n": assigned.results})
    return found


def is_inconsistent(shown: ShownMeasurand) -> bool:
    """Tell whether the results in a weighted mean fail the χ² test, and nothing widens its U."""
    assigned = shown.evaluated.assigned
    if not assigned or assigned.tau is not None or assigned.p_value is None:
        return False
    return assigned.p_value < SIGNIFICANCE
