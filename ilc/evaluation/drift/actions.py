"""Depart from the announced method, and leave deviations out."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.enrolment.names import check_printed_reason
from ilc.evaluation.drift.methods import outcome_of
from ilc.evaluation.inputs import gather_inputs
from ilc.models.audit import Action
from ilc.models.rounds import BEFORE_FINAL, Method, Stage
from ilc.references.replacements.actions import replace_artefact  # noqa: F401 (released)
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import record, values_of
from ilc.rounds.revisions import queue_evaluation


def change_method(access: Access, method: str, reason: str) -> None:
    with access.changing(EVALUATE, set(BEFORE_FINAL) - {Stage.PLANNED}) as round:
        if method == round.method:
            raise ValidationError({"method": _("This is the method in use.")})
        if Method.LINEAR in {method, round.method} and round.has_dates_to_hide:
            refusal = _(
                "After a draft, the method cannot be changed to or from linear drift: the two "
                "reports side by side would give away each code's date of measurement."
            )
            raise ValidationError({"method": refusal})
        if obstacle := outcome_of(gather_inputs(round), method).obstacle:
            raise ValidationError({"method": obstacle})
        check_printed_reason(round, reason)
        round.method_changes.create(before=round.method, after=method, reason=reason)
        before = {"Method": round.get_method_display()}
        round.method = method
        round.save(update_fields=["method"])
        after = {"Method": round.get_method_display(), "Reason": reason}
        record(access, Action.METHOD_CHANGED, round, before, after)
        queue_evaluation(round)


def show_deviations(access: Access, shows_deviations: bool) -> None:
    """Choose whether readers get other codes' deviations where references depend on the date."""
    with access.changing(EVALUATE) as round:
        if shows_deviations == round.shows_deviations:
            return
        if not round.is_before_draft:
            raise ValidationError(
                _("This is fixed once a report is issued or the round is closed.")
            )
        before = values_of(round, ["shows_deviations"])
        round.shows_deviations = shows_deviations
        round.save(update_fields=["shows_deviations"])
        record(access, Action.ROUND_CHANGED, round, before, values_of(round, ["shows_deviations"]))
        queue_evaluation(round)
