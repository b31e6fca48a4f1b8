"""Whether a round's rules can give verdicts, and the rules as laboratories may know them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from ilc.core import wording
from ilc.evaluation.method_choice.wording import sigma_in_words
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import Artefact, Round
from ilc.rounds.rules import faults_of
from metrology.consensus import WEIGHTED

RULE_FIELDS = ["method", "sigma_rule", "sigma", "tolerance"]
NEED_U = ("zeta", "En", "equivalence")
_MOST_NAMED = 5


def listed(names: Sequence[str]) -> str:
    shown, more = "; ".join(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    if more <= 0:
        return shown
    return _("%(names)s and %(count)d more") % {"names": shown, "count": more}


def faults_to_announce(scoring: Scoring, measurands: Iterable[Measurand]) -> list[str]:
    """One message for each cause, naming the measurands that it holds for."""
    places = defaultdict(list)
    for each in measurands:
        rule = each.rule(scoring)
        causes = list(faults_of(rule, scoring.score, each.unit).values())
        if rule.method in WEIGHTED and not scoring.U_required:
            cause = _("“%(method)s” weights results by their U, which the scoring must require.")
            causes.append(cause % {"method": wording.method_names()[rule.method]})
        if each.sigma and not rule.sigma:
            causes.append(
                _("The figure for σ_pt would go unused. Remove it, or make σ_pt fixed or relative.")
            )
        for cause in causes:
            places[cause].append(f"{each.artefact}, {each}")
    return [f"{listed(names)}: {cause}" for cause, names in places.items()]


def why_no_verdicts(round: Round) -> list[str]:
    scoring, faults = round.scoring, []
    if scoring.score in NEED_U and not scoring.U_required:
        fault = _("Scoring: the score “%(score)s” needs each result’s U, so require it.")
        faults.append(fault % {"score": wording.score_names()[scoring.score]})
    return faults + faults_to_announce(scoring, round.measurands.select_related("artefact"))


def scoring_warnings(round: Round) -> list[str]:
    """What the organiser should know before these rules are announced."""
    scoring = round.scoring
    methods = {each.rule(scoring).method for each in round.measurands} or {scoring.method}
    text = _(
        "ζ takes each result as independent of the assigned value, which under a weighted method "
        "it is not, so its verdicts can mislead. Choose En or the degree of equivalence, which "
        "allow for that."
    )
    return [text] if scoring.score == "zeta" and methods & WEIGHTED else []


Figures = dict[Measurand, tuple[Decimal, str]]  # each figure for σ_pt, and what it means


def sigma_figures(item: Artefact) -> Figures:
    rules = {each: each.rule(item.round.scoring) for each in item.measurands.all()}
    return {
        m: (rule.sigma, sigma_in_words(rule, m.unit)) for m, rule in rules.items() if rule.sigma
    }


def reread_figures(before: Figures, after: Figures) -> list[str]:
    """Point out each figure that was left standing while its rule or unit changed."""
    text = _("%(name)s: σₚₜ was %(before)s, and is now %(after)s. Is that meant?")
    return [
        text % {"name": each, "before": before[each][1], "after": meaning}
        for each, (figure, meaning) in after.items()
        if each in before and before[each][0] == figure and before[each][1] != meaning
    ]


def announced_row(measurand: Measurand, round: Round) -> dict[str, Any]:
    """A measurand with its own part of the rule, which reads the same after a departure."""
    row = {name: getattr(measurand, name) for name in ["id", "name", "unit", *RULE_FIELDS]}
    if round.published_at:
        rule = measurand.announced_rule(round.scoring)
        row |= {name: getattr(rule, name) for name in RULE_FIELDS}
        row |= {n: "" for n in ("method", "sigma_rule") if row[n] == getattr(round.scoring, n)}
    return row
