"""Where a measurand's figures claim more than its results can show."""

import math

from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.disclosure import shows_dates
from ilc.core.snapshot import AssignedValue
from ilc.evaluation.formatting import ShownMeasurand
from metrology.consensus.subset import SIGNIFICANCE
from metrology.scores import as_printed, verdict_of

FEW_FOR_TAU = 5  # results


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


def _passes_by_tau(shown: ShownMeasurand, assigned: AssignedValue) -> bool:
    """Tell whether a few results that disagree all pass, since a hierarchical model's τ grew."""
    is_few = assigned.low_95 is not None and assigned.results <= FEW_FOR_TAU
    verdicts = {each.verdict for each in shown.evaluated.scores if each.part == "inside"}
    disagree = (assigned.p_value or 0) < SIGNIFICANCE
    return is_few and disagree and shown.is_by_U_deviation and verdicts == {"satisfactory"}


def on_design(shown: ShownMeasurand, staff: bool = False) -> list[str]:
    """Point out specimens that nothing links, and negative weights, as clauses."""
    fit, found = shown.evaluated.fit, []
    if fit and (unlinked := [each for each in fit.specimens if not each.is_linked]):
        first, *others = (
            shown.specimen_name(each.loop, each.specimen) or _("the original")
            for each in [fit.specimens[0], *unlinked]
        )
        text = _(
            "no laboratory in the fit links %(others)s to %(first)s, so a bias that one "
            "specimen’s laboratories share would not show"
        )
        found.append(text % {"others": "; ".join(others), "first": first})
    negative = [*dict.fromkeys(each.code for each in shown.evaluated.residuals if each.weight < 0)]
    if negative:
        text = _(
            "a measurement has a negative weight in its laboratory’s mean, so the correlation r, "
            "or the shared part of u, is too high for those uncertainties"
        )
        whose = _(" (code %(codes)s)") % {"codes": ", ".join(negative)}
        found.append(text + whose * shows_dates(shown.snapshot, staff))
    return found


def caveats(shown: ShownMeasurand, staff: bool = False) -> list[str]:
    """Say where the figures claim more than the results can show, as clauses."""
    found = [_on_zeta(shown)] if has_unfit_zeta(shown) and shown.evaluated.has_reference else []
    found += on_design(shown, staff)
    if not ((assigned := shown.evaluated.assigned) and assigned.results):
        return found
    if not assigned.u:
        found.append(_("U is zero because most results are identical; the value is not exact"))
    elif _cannot_fail(shown, assigned) and any(each.verdict for each in shown.evaluated.scores):
        text = _(
            "the limits come from the scatter of just %(n)d results, so none of those can "
            "fail, however far apart they are"
        )
        found.append(text % {"n": assigned.results})
    elif _passes_by_tau(shown, assigned):
        text = _(
            "the %(n)d results disagree, and pass only because τ grows with their scatter; among "
            "so few, that can hide even a gross mistake"
        )
        found.append(text % {"n": assigned.results})
    return found


def is_inconsistent(shown: ShownMeasurand) -> bool:
    """Tell whether a weighted mean or a fit fails the χ² test, and nothing widens its U."""
    assigned, fit = shown.evaluated.assigned, shown.evaluated.fit
    if fit:
        return fit.p_value is not None and fit.p_value < SIGNIFICANCE
    if not assigned or assigned.tau is not None or assigned.p_value is None:
        return False
    return assigned.p_value < SIGNIFICANCE
