"""Feedback on a round."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from ilc.feedback import actions
from ilc.feedback.forms import FeedbackForm
from ilc.models.enrolment import Participation
from ilc.models.messages import QUESTIONS, RATINGS, Feedback
from ilc.rounds.access import COMMENT, SEE_SUBMISSIONS, Access
from ilc.rounds.operations import on_round
from web.api.fields import Input, Output, text_like


def _rating(key: str) -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False,
        allow_null=True,
        min_value=RATINGS[0],
        max_value=RATINGS[-1],
        help_text=f"“{QUESTIONS[key]}”, from 1 (fully disagree) to 5 (fully agree).",
    )


class NewFeedbackSerializer(Input):
    instructions = _rating("instructions")
    items = _rating("items")
    report = _rating("report")
    overall = _rating("overall")
    comment = text_like(FeedbackForm, "comment")


class FeedbackSerializer(Output, NewFeedbackSerializer):
    participation = serializers.UUIDField(source="participation_id")
    given_at = serializers.DateTimeField()


@on_round(SEE_SUBMISSIONS, gives=FeedbackSerializer, paged=True)
def list_feedback(access: Access) -> QuerySet[Feedback]:
    """List the feedback on a round.

    The staff get all of it, and a laboratory its own.
    """
    return actions.feedback_for(access)


@on_round(COMMENT, takes=NewFeedbackSerializer, gives=FeedbackSerializer)
def give_feedback(access: Access, participation: Participation, body: Any) -> Feedback:
    """Give feedback, in place of any that you gave before.

    For a laboratory, after the final report.
    """
    return actions.give_feedback(access, participation, **body)


@on_round(COMMENT)
def withdraw_feedback(access: Access, participation: Participation) -> None:
    """Withdraw your feedback.

    For the laboratory that gave it.
    """
    actions.withdraw_feedback(access, participation)
