"""Depart from a measurand's announced rule, withdraw it, and leave results out."""

from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.core.evaluate import cases
from ilc.core.inputs import Rule
from ilc.enrolment.names import check_printed_reason
from ilc.evaluation.inputs import gather_inputs
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand, Scoring
from ilc.models.proficiency import LeftOut
from ilc.models.rounds import BEFORE_FINAL, Round, Stage
from ilc.models.submissions import Result, latest_submissions
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.audit.wording import in_words
from ilc.rounds.revisions import queue_evaluation
from ilc.rounds.rules import check_rule

CHOICES = ["method", "sigma_rule", "sigma", "tolerance", "widened"]
_PUBLISHED = set(BEFORE_FINAL) - {Stage.PLANNED}


def _check_reason(round: Round, reason: str) -> None:
    if not reason.strip():
        raise ValidationError({"reason": _("Say why. The report prints it.")})
    check_printed_reason(round, reason)


def _parts_differing(a: Rule, b: Rule) -> list[str]:
    parts = {
        "method": a.method != b.method,
        "sigma": (a.sigma_rule, a.sigma) != (b.sigma_rule, b.sigma),
        "tolerance": a.tolerance != b.tolerance,
        "widened": a.widened != b.widened,
    }
    return [part for part, differs in parts.items() if differs]


def _joined(reasons: dict[str, str]) -> str:
    texts = list(dict.fromkeys(reasons[part].strip() for part in sorted(reasons)))
    return " ".join(t if len(texts) == 1 or t.endswith((".", "!", "?")) else f"{t}." for t in texts)


def _check_dates_stay_hidden(round: Round, measurand: Measurand, method: str) -> None:
    if not round.has_dates_to_hide:
        return
    (case,) = cases(gather_inputs(round, [measurand]))
    if case.scored().reveals_date != case.under(method=method).scored().reveals_date:
        refusal = _(
            "After a draft, the method cannot be changed to or from one whose value depends on "
            "the date: the two reports side by side would give away when each code measured."
        )
        raise ValidationError({"method": refusal})


def change_rule(access: Access, measurand: Measurand, reason: str = "", **choices: Any) -> None:
    """Change how a measurand's assigned value or σ_pt is set. Going back needs no reason.

    A part of the rule that stays keeps its reason. With no change, `reason` replaces them all.
    """
    with access.changing(EVALUATE, _PUBLISHED) as round:
        measurand.refresh_from_db()
        scoring = round.scoring
        old, announced = measurand.rule(scoring), measurand.announced_rule(scoring)
        if choices.get("sigma_rule", old.sigma_rule) != old.sigma_rule:
            measurand.sigma = None  # a figure means something else under another rule
        for name, value in choices.items():
            setattr(measurand, name, value)
        if (rule := measurand.rule(scoring)) == old and reason in ("", measurand.reason):
            raise ValidationError(_("This is the rule in use."))
        check_rule(round, measurand, rule)
        _check_dates_stay_hidden(round, measurand, rule.method)
        if rule == announced:
            measurand.reasons, measurand.reason = {}, reason
        else:
            _check_reason(round, reason)
            departed = _parts_differing(old, announced)
            kept = {part: measurand.reasons.get(part, measurand.reason) for part in departed}
            measurand.reasons = kept | dict.fromkeys(_parts_differing(old, rule) or kept, reason)
            measurand.reason = _joined(measurand.reasons)
        measurand.announced = msgspec.to_builtins(announced)
        measurand.save()
        before, after = (
            in_words(Measurand(**msgspec.structs.asdict(each)), CHOICES) for each in (old, rule)
        )
        record(access, Action.RULE_CHANGED, _named(measurand), before, after | {"Reason": reason})
        queue_evaluation(round)


def change_method_of_all(access: Access, method: str, reason: str = "") -> None:
    """Give every measurand that has another method this one, and leave the rest of its rule."""
    with access.changing(EVALUATE, _PUBLISHED) as round:
        others = [m for m in round.measurands if m.rule(round.scoring).method != method]
        if not others:
            raise ValidationError(_("This is the method in use."))
        for measurand in others:
            change_rule(access, measurand, reason, method=method)


def choose_check(access: Access, method: str) -> None:
    """Show a consensus beside the independent reference values, or with "" none."""
    with access.changing(EVALUATE, _PUBLISHED) as round:
        scoring = Scoring.objects.get(round=round)
        if method != scoring.check_method:
            before, scoring.check_method = in_words(scoring, ["check_method"]), method
            scoring.save(update_fields=["check_method"])
            after = in_words(scoring, ["check_method"])
            record(access, Action.SCORING_CHANGED, round, before, after)
            round.scoring = scoring
            queue_evaluation(round)


def _set_withdrawal(access: Access, measurand: Measurand, reason: str) -> None:
    before = {"Withdrawn from scoring": measurand.withdrawal_reason}
    measurand.withdrawal_reason = reason
    measurand.save(update_fields=["withdrawal_reason"])
    record(access, Action.RULE_CHANGED, _named(measurand), before, dict.fromkeys(before, reason))
    queue_evaluation(access.round)


def withdraw(access: Access, measurand: Measurand, reason: str) -> None:
    """Withdraw a measurand from scoring, or give a new reason for that. Its results are kept."""
    with access.changing(EVALUATE, _PUBLISHED) as round:
        measurand.refresh_from_db()
        _check_reason(round, reason)
        if not round.measurands.filter(withdrawal_reason="").exclude(id=measurand.id).exists():
            raise ValidationError(_("Nothing else would be scored. Cancel the round instead."))
        if reason != measurand.withdrawal_reason:
            _set_withdrawal(access, measurand, reason)


def restore(access: Access, measurand: Measurand) -> None:
    """Score a withdrawn measurand again."""
    with access.changing(EVALUATE, _PUBLISHED):
        measurand.refresh_from_db()
        if not measurand.withdrawal_reason:
            raise ValidationError(_("It is not withdrawn from scoring."))
        _set_withdrawal(access, measurand, "")


def _named(measurand: Measurand) -> str:
    return f"{measurand.artefact}, {measurand}"


def _described(left_out: LeftOut) -> dict[str, object]:
    return {"Reason": left_out.reason} | ({} if left_out.is_scored else {"Scored": False})


def _subject(measurand: Measurand, participation: Participation, measurement: int) -> str:
    which = f", measurement {measurement}" if measurement else ""
    return f"{participation}{which}: {_named(measurand)}"


def _decisions(
    measurand: Measurand, participation: Participation, measurement: int | None
) -> list[LeftOut]:
    """Find the decisions on one measurement, or on any. One on all of them cannot be divided."""
    made = list(measurand.left_out.filter(participation=participation).order_by("measurement"))
    if measurement and made and not made[0].measurement:
        raise ValidationError(
            _("All of this laboratory’s measurements are left out. Take them back in first.")
        )
    return [each for each in made if measurement in (None, each.measurement)]


def leave_out(
    access: Access,
    measurand: Measurand,
    participation: Participation,
    reason: str,
    is_scored: bool = True,
    measurement: int | None = None,
) -> LeftOut:
    """Leave a result out of the statistics, or give a new reason for it.

    Unless one `measurement` is named, that is all the laboratory's, also any that come later.
    """
    with access.changing(EVALUATE, _PUBLISHED) as round:
        participation.refresh_from_db()
        counting = latest_submissions(round).filter(participation=participation)
        counting = counting.filter(measurement=measurement) if measurement else counting
        results = Result.objects.filter(submission__in=counting, measurand=measurand)
        result = results.order_by("submission__version").last()
        if not (participation.is_active and result):
            refusal = _("This laboratory has no result that counts here.")
            if measurement and participation.is_active:
                refusal = _("This laboratory has no such measurement with a result here.")
            raise ValidationError(refusal)
        _check_reason(round, reason)
        earlier = _decisions(measurand, participation, measurement)
        before = _described(earlier[0]) if earlier else {}
        measurand.left_out.filter(id__in=[each.id for each in earlier]).delete()
        left_out = measurand.left_out.create(
            participation=participation,
            measurement=measurement or 0,
            result=result,
            reason=reason,
            is_scored=is_scored,
        )
        subject = _subject(measurand, participation, left_out.measurement)
        record(access, Action.LEFT_OUT, subject, before, _described(left_out))
        queue_evaluation(round)
    return left_out


def take_back(
    access: Access,
    measurand: Measurand,
    participation: Participation,
    measurement: int | None = None,
) -> None:
    """Take one measurement back in, or all of the laboratory's."""
    with access.changing(EVALUATE, _PUBLISHED) as round:
        if not (made := _decisions(measurand, participation, measurement)):
            raise ValidationError(_("This result is not left out."))
        for left_out in made:
            subject = _subject(measurand, participation, left_out.measurement)
            record(access, Action.TAKEN_BACK, subject, {"Reason": left_out.reason})
            left_out.delete()
        queue_evaluation(round)
