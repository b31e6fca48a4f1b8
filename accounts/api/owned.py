"""What the API takes and gives for every kind of saved work."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from accounts.editions.models import MAX_REASON
from accounts.models import Organisation, User
from web.api.fields import Input, Output, chosen


def why() -> serializers.CharField:
    """Give the field in which a change to saved work says why it is made."""
    return serializers.CharField(
        required=False, allow_blank=True, max_length=MAX_REASON, help_text="Kept with the edition."
    )


class NewWork(Input):
    title = serializers.CharField(max_length=200)
    organisation = serializers.UUIDField(required=False, help_text="Needed if you have several.")


class WorkChange(Input):
    title = serializers.CharField(max_length=200)
    edition = serializers.IntegerField(
        required=False, help_text="If given, the change is refused unless this is still current."
    )
    reason = why()


class SavedWork(Output):
    id = serializers.UUIDField()
    organisation = serializers.UUIDField(source="organisation_id")
    title = serializers.CharField()
    edition = serializers.IntegerField()
    saved_at = serializers.DateTimeField()


def owner_in(user: User, body: Any) -> Organisation:
    refusal = _("You are not a member of such an organisation.")
    return chosen(user.organisations.all(), body, "organisation", refusal)
