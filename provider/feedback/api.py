"""Feedback, summed up by round and year."""

from rest_framework import serializers

from provider.access import ProviderAccess, on_provider
from provider.feedback.years import Summary, summaries
from web.api.fields import Number, Output


class FeedbackTallySerializer(Output):
    key = serializers.CharField()
    counts = serializers.ListField(child=serializers.IntegerField(), help_text="Of 1 to 5.")
    mean = Number(allow_null=True)


class FeedbackSummarySerializer(Output):
    year = serializers.IntegerField(help_text="Of the round's first final report.")
    round = serializers.UUIDField(source="round.id", allow_null=True, help_text="Null: the year's.")
    asked = serializers.IntegerField()
    answered = serializers.IntegerField()
    tallies = FeedbackTallySerializer(many=True)


@on_provider(gives=FeedbackSummarySerializer, paged=True)
def list_feedback_summaries(access: ProviderAccess) -> list[Summary]:
    """Sum up the feedback of each year, followed by that of its rounds.

    For the provider's managers.
    """
    return summaries(access.provider)
