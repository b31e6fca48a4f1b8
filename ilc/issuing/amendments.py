"""Reopen a final round to amend its report. The original stands until the amended one is issued."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.circulation.stages import move_to
from ilc.enrolment.names import check_printed_reason
from ilc.follow_up.cmc import codes_with_another_cmc
from ilc.issuing.assemble import assemble
from ilc.models.audit import Action
from ilc.models.reports import SECTIONS, Report, ReportTexts
from ilc.models.rounds import Round, Stage
from ilc.reports.difference import round_differs
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import record


def _standing(round: Round) -> Report:
    return round.reports.latest("number")


def _set_note_on_changes(round: Round, note: str, is_markdown: bool = False) -> None:
    texts = ReportTexts.objects.get(round=round)
    if (texts.changes, "changes" in texts.markdown) != (note, is_markdown):
        named = {*texts.markdown, "changes"} if is_markdown else {*texts.markdown} - {"changes"}
        texts.markdown = [name for name in SECTIONS if name in named]
        texts.changes, texts.edition = note, texts.edition + 1
        texts.save()


def open_amendment(access: Access, reason: str) -> None:
    """Open an amendment, or reword the reason of the one that is open."""
    with access.changing(RUN, [Stage.FINAL, Stage.AMENDING]) as round:
        if not (reason := reason.strip()):
            raise ValidationError({"reason": _("Say why the report is amended.")})
        check_printed_reason(round, reason)
        if reason == round.amendment_reason:
            return
        before, round.amendment_reason = {"Reason": round.amendment_reason}, reason
        round.save(update_fields=["amendment_reason"])
        record(access, Action.AMENDMENT_OPENED, _standing(round), before, {"Reason": reason})
        if not round.is_being_amended:
            _set_note_on_changes(round, "")  # it was about the original's own list of changes
            move_to(access, Stage.AMENDING)


def drop_amendment(access: Access) -> None:
    """Close the round again, provided that it is as the standing report gives it."""
    with access.changing(RUN, [Stage.AMENDING]) as round:
        original = _standing(round)
        issued = original.read()
        if codes_with_another_cmc(original) or round_differs(issued, assemble(round, "final")):
            refusal = _(
                "The round has changed since %(report)s. Issue the amended report, or undo the "
                "changes first."
            )
            raise ValidationError(refusal % {"report": original.identifier})
        record(access, Action.AMENDMENT_DROPPED, original, {"Reason": round.amendment_reason})
        _set_note_on_changes(round, issued.texts.changes, "changes" in issued.writing.markdown)
        round.amendment_reason = ""
        move_to(access, Stage.FINAL)
