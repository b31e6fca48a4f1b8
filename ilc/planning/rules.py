"""Whether a round's rules can give verdicts, and the rules as laboratories may know them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from ilc.core import wording
from ilc.core.given import PointHistory
from ilc.core.methods import METHODS
from ilc.core.methods.base import Method
from ilc.enrolment.pilot import pilot_of
from ilc.evaluation.method_choice.wording import sigma_in_words
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import Artefact, Round
from ilc.planning.wording import places
from ilc.rounds.rules import faults_for_preliminary, faults_of
from metrology.history import FEWEST_FOR_A_LINE

NEED_U = ("zeta", "En", "equivalence")


def _lacks_U(scoring: Scoring, method: str) -> list[str]:
    if "uncertainties" not in METHODS[method].needs or scoring.U_required:
        return []
    cause = _("“%(method)s” works with each result’s U, which the scoring must require.")
    return [cause % {"method": METHODS[method].name()}]


def _needs_travel(method: Method) -> bool:
    return bool(method.needs & {"dates", "pilot"})


def offered_methods(travels: bool) -> list[Method]:
    return [each for each in METHODS.values() if travels or not _needs_travel(each)]


def suits_a_pilot(round: Round) -> bool:
    """Tell whether to offer one: in a travelling round whose participants give the reference."""
    is_among_peers = not all(METHODS[key].is_independent for key in round.methods())
    return round.has_schedule and round.is_before_draft and is_among_peers


def _faults_of_needs(round: Round) -> list[str]:
    cause = _("“%(method)s” is for items that travel. Choose another method.")
    methods = [] if round.has_schedule else [METHODS[key] for key in sorted(round.methods())]
    return [cause % {"method": each.name()} for each in methods if _needs_travel(each)]


def _faults_of_histories(round: Round) -> list[str]:
    if "history" not in round.needs():
        return []
    if round.loops.count() > 1:
        return [_("A history is of one artefact, and cannot serve several loops.")]
    affected = defaultdict(list)
    for each in round.measurands.select_related("artefact", "history"):
        if "history" in METHODS[each.rule(round.scoring).method].needs:
            history = each.history.read() if hasattr(each, "history") else None
            affected[history_fault(history, round.circulation_end)].append(each)
    return [f"{places(measurands)}: {cause}" for cause, measurands in affected.items() if cause]


def history_fault(history: PointHistory | None, last_day: date | None) -> str:
    """Say why a history cannot give reference values up to a day, if it cannot."""
    if not history:
        return _("There is no history of calibrations. Take the artefact from your stock.")
    if not history.values:
        return _("There is no calibration. Enter one in your stock.")
    if len(history.values) < FEWEST_FOR_A_LINE and history.drift_limit is None:
        return _("Fewer than four calibrations need a drift limit. Give one in your stock.")
    if history.due and last_day and last_day > history.due:
        text = _(
            "The next calibration is due on %(due)s, and a result dated after that gets no "
            "reference value. End by then, or have the artefact calibrated first."
        )
        return text % {"due": history.due}
    return ""


def faults_to_announce(scoring: Scoring, measurands: Iterable[Measurand]) -> list[str]:
    """One message for each cause, naming the measurands that it holds for."""
    affected = defaultdict(list)
    for each in measurands:
        rule = each.rule(scoring)
        causes = list(faults_of(rule, scoring.score, each.unit_of_error).values())
        causes += _lacks_U(scoring, rule.method)
        causes += faults_for_preliminary(scoring.round, rule).values()
        if each.sigma and not rule.sigma:
            causes.append(
                _("The figure for σ_pt would go unused. Remove it, or make σ_pt fixed or relative.")
            )
        for cause in causes:
            affected[cause].append(each)
    return [f"{places(measurands)}: {cause}" for cause, measurands in affected.items()]


def _faults_of_check(round: Round) -> list[str]:
    if not (check := round.scoring.check_method):
        return []
    if any(METHODS[method].is_independent for method in round.methods()):
        return _lacks_U(round.scoring, check)
    return [_("a consensus can only be a check beside a reference or certified value. Remove it.")]


def why_no_verdicts(round: Round) -> list[str]:
    scoring, causes = round.scoring, _faults_of_check(round) + _faults_of_needs(round)
    if scoring.score in NEED_U and not scoring.U_required:
        cause = _("the score “%(score)s” needs each result’s U, so require it.")
        causes.append(cause % {"score": wording.score_names()[scoring.score]})
    faults = [_("Scoring: %(cause)s") % {"cause": cause} for cause in causes]
    faults += _faults_of_histories(round)
    return faults + faults_to_announce(scoring, round.measurands.select_related("artefact"))


def scoring_warnings(round: Round) -> list[str]:
    """What the organiser should know before these rules are announced."""
    scoring, warnings = round.scoring, []
    if scoring.score == "zeta" and any(METHODS[key].is_weighted for key in round.methods()):
        warnings.append(
            _(
                "ζ takes each result as independent of the assigned value, which under a weighted "
                "method it is not, so its verdicts can mislead. Choose En or the degree of "
                "equivalence, which allow for that."
            )
        )
    if round.has_schedule and "pilot" in round.needs() and not pilot_of(round):
        warnings.append(
            _(
                "The method needs a pilot, and gives no scores until you name one. If it is your "
                "own laboratory, name it before you publish. Name any other as soon as you have "
                "accepted it."
            )
        )
    if unused := [
        each
        for each in round.measurands.filter(U_transport__isnull=False).select_related("artefact")
        if not METHODS[each.rule(scoring).method].needs & {"reference laboratory", "history"}
    ]:
        text = _("%(names)s: the transport U counts only in a value that comes from calibrations.")
        warnings.append(text % {"names": places(unused)})
    return warnings


Figures = dict[Measurand, tuple[Decimal, str]]  # each figure for σ_pt, and what it means


def sigma_figures(item: Artefact) -> Figures:
    rules = {each: each.rule(item.round.scoring) for each in item.measurands.all()}
    return {
        m: (rule.sigma, sigma_in_words(rule, m.unit_of_error))
        for m, rule in rules.items()
        if rule.sigma
    }


def reread_figures(before: Figures, after: Figures) -> list[str]:
    """Point out each figure that was left standing while its rule or unit changed."""
    text = _("%(name)s: σₚₜ was %(before)s, and is now %(after)s. Is that meant?")
    return [
        text % {"name": each, "before": before[each][1], "after": meaning}
        for each, (figure, meaning) in after.items()
        if each in before and before[each][0] == figure and before[each][1] != meaning
    ]
