"""Tell the staff what a measurand's studies mean, and what they can do about it."""

import math
from dataclasses import dataclass

from django.utils.translation import gettext as _

from ilc.core.snapshot import Homogeneity, Stability
from ilc.studies.outcome import Outcome, fails


@dataclass(frozen=True)
class Advice:
    findings: list[str]
    remedies: list[str]
    cautions: list[str]
    can_widen: bool


def _basis(outcome: Outcome) -> str:
    if outcome.sigma_pt is None:
        if outcome.rule.sigma_rule == "robust":
            return _("σ_pt is the results’ own spread, so there is no verdict until they are in.")
        if outcome.rule.sigma_rule == "none":
            return _("This measurand has no σ_pt, so the figures get no verdict.")
        return _("The plan’s rule gives no σ_pt for this measurand, so there is no verdict.")
    if outcome.is_preliminary:
        text = _(
            "Preliminary: there is no assigned value yet, so σ_pt is taken at the study’s own "
            "mean, which gives %(sigma)s."
        )
    elif outcome.widened_to:
        text = _("σ_pt is %(sigma)s, and has been widened to %(widened)s for the scores.")
    else:
        text = _("σ_pt is %(sigma)s.")
    sigma, widened = map(outcome.with_unit, (outcome.sigma_pt, outcome.widened_to or 0))
    return text % {"sigma": sigma, "widened": widened}


def _finding(outcome: Outcome, check: Homogeneity | Stability) -> str:
    if isinstance(check, Homogeneity):
        text, size = _("The spread between items is %(size)s."), check.s_s
    else:
        text, size = _("The mean has changed by %(size)s."), check.difference
    text %= {"size": outcome.with_unit(size)}
    if check.limit is None:
        return text
    if check.passes or check.expanded_limit is None:
        limits = _("The limit is %(limit)s, so the items are %(verdict)s.")
    else:
        limits = _("The limit is %(limit)s, or at most %(wider)s, so the items are %(verdict)s.")
    limit, wider = map(outcome.with_unit, (check.limit, check.expanded_limit or 0))
    return f"{text} " + limits % {"limit": limit, "wider": wider, "verdict": outcome.verdict(check)}


def advise(outcome: Outcome) -> Advice:
    remedies, can_widen = [], False
    if fails(outcome.homogeneity) and outcome.rule.sigma_rule == "robust":
        remedies.append(
            _(
                "σ_pt is the results’ own spread, which already includes the differences between "
                "items. The scores are fair, but tell less about the laboratories."
            )
        )
    elif fails(outcome.homogeneity) and not outcome.rule.widened:
        text = _(
            "If the items have not been sent, mix and divide them again, and repeat the study. "
            "Otherwise widen σ_pt to %(widened)s, so that nobody is marked down for their item."
        )
        widened = math.hypot(outcome.sigma_pt or 0, outcome.homogeneity.s_s)
        remedies.append(text % {"widened": outcome.with_unit(widened)})
        can_widen = True
    if fails(outcome.stability):
        remedies.append(
            _(
                "See first whether the method has drifted between the two studies. If the items "
                "have changed, improve their storage or shorten the round. Once they are sent, "
                "choose a σ_pt that allows for the change, and explain it in the report."
            )
        )
    checks = [each for each in (outcome.homogeneity, outcome.stability) if each]
    findings = [_basis(outcome), *(_finding(outcome, each) for each in checks)]
    return Advice(findings, remedies, outcome.cautions(), can_widen)
