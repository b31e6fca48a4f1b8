from typing import Any

from rest_framework import serializers

from ilc.models.rounds import Stage
from provider.access import ProviderAccess, on_provider
from provider.filters import without_paging
from provider.programme import listing
from web.api.fields import Choice, Day, Output
from web.api.operations import PageQuery


class ProgrammeQuery(PageQuery):
    find = serializers.CharField(
        required=False, max_length=200, help_text="Words from the identifier or the title."
    )
    year = serializers.IntegerField(required=False, min_value=1, max_value=9999)
    stage = Choice(
        list(listing.STAGES), required=False, help_text="`open` is neither final nor cancelled."
    )


class ProgrammeEntrySerializer(Output):
    id = serializers.UUIDField(source="round.id")
    identifier = serializers.CharField(source="round.identifier")
    title = serializers.CharField(source="round.title")
    stage = Choice(Stage.values, source="round.stage")
    apply_by = Day(source="round.apply_by", allow_null=True)
    start = Day(allow_null=True, help_text="As planned, or else as scheduled.")
    end = Day(allow_null=True)
    draft_on = Day(allow_null=True, help_text="When the first draft was issued.")
    final_on = Day(allow_null=True, help_text="When the first final report was issued.")
    applied = serializers.IntegerField(help_text="Applications that wait for an answer.")
    taking_part = serializers.IntegerField()
    reported = serializers.IntegerField(help_text="Of those that take part.")


@on_provider(gives=ProgrammeEntrySerializer, paged=True, filters=ProgrammeQuery)
def list_programme(access: ProviderAccess, filters: Any) -> list[listing.Entry]:
    """List a provider's rounds with their dates and counts, the latest start first.

    For its managers.
    """
    entries = listing.entries_of(access.provider)
    return listing.with_counts(listing.matching(entries, **without_paging(filters)))
