"""Give, change and withdraw feedback."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.messages import QUESTIONS, Feedback
from ilc.models.rounds import Stage
from ilc.rounds.access import COMMENT, Access
from ilc.rounds.audit.trail import record

AFTER_FINAL = (Stage.FINAL, Stage.AMENDING)


def feedback_for(access: Access) -> QuerySet[Feedback]:
    """The staff read all of it, and a laboratory its own."""
    given = Feedback.objects.filter(participation__in=access.participations())
    return given.select_related("participation__laboratory")


def _answers(feedback: Feedback | None) -> dict[str, object]:
    named = {**QUESTIONS, "comment": "Comment"}
    return {str(text): getattr(feedback, name) for name, text in named.items()} if feedback else {}


def give_feedback(
    access: Access, participation: Participation, comment: str = "", **ratings: Any
) -> Feedback:
    """Save a laboratory's answers in place of any earlier ones."""
    with access.changing(COMMENT, AFTER_FINAL):
        access.require(COMMENT, participation.id)
        access.participation(participation.id)
        if not (comment or any(ratings.values())):
            raise ValidationError(_("Answer at least one question."))
        before = _answers(Feedback.objects.filter(participation=participation).first())
        answers = dict.fromkeys(QUESTIONS) | ratings | {"comment": comment}
        feedback, _is_new = Feedback.objects.update_or_create(
            participation=participation,
            defaults=answers | {"author": access.user, "given_at": timezone.now()},
        )
        if before != (after := _answers(feedback)):
            record(access, Action.FEEDBACK_GIVEN, participation, before, after)
    return feedback


def withdraw_feedback(access: Access, participation: Participation) -> None:
    with access.changing(COMMENT):
        access.require(COMMENT, participation.id)
        if not (feedback := feedback_for(access).filter(participation=participation).first()):
            raise ValidationError(_("There is no feedback to withdraw."))
        record(access, Action.FEEDBACK_WITHDRAWN, participation, _answers(feedback))
        feedback.delete()
