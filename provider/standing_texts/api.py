"""A provider's standing texts."""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from ilc.issuing.section_api import (
    NewSectionSerializer,
    NewTextPictureSerializer,
    OwnSectionSerializer,
    SectionChangeSerializer,
    TextPictureSerializer,
)
from ilc.models.writing import StandingText, TextPicture
from provider.access import ProviderAccess, on_provider
from provider.standing_texts import actions
from web.api.fields import chosen

_REACH = {"standing_text": lambda access: access.provider.standing_texts}


class StandingTextSerializer(OwnSectionSerializer):
    after = serializers.CharField(allow_blank=True, help_text="A built-in section's key.")
    starts_rounds = serializers.BooleanField()


class NewStandingTextSerializer(NewSectionSerializer):
    starts_rounds = serializers.BooleanField(required=False)
    pictures_from = serializers.UUIDField(
        required=False, help_text="A round of yours that has the pictures which the text shows."
    )


class StandingTextChangeSerializer(SectionChangeSerializer):
    after = serializers.CharField(required=False, allow_blank=True, max_length=40)
    starts_rounds = serializers.BooleanField(required=False)


@on_provider(gives=StandingTextSerializer, paged=True)
def list_standing_texts(access: ProviderAccess) -> QuerySet[StandingText]:
    """List the standing texts.

    For the provider's managers.
    """
    return access.provider.standing_texts.all()


@on_provider(takes=NewStandingTextSerializer, gives=StandingTextSerializer, status=201)
def add_standing_text(access: ProviderAccess, body: dict[str, Any]) -> StandingText:
    """Keep a text, in Markdown, for the provider's reports.

    For the provider's managers. With `starts_rounds`, every new round gets a copy.
    """
    if "pictures_from" in body:
        rounds, refusal = access.provider.rounds.all(), _("The provider has no such round.")
        body["pictures_from"] = chosen(rounds, body, "pictures_from", refusal)
    return actions.save_standing_text(access, None, **body)


@on_provider(_REACH, gives=StandingTextSerializer)
def read_standing_text(access: ProviderAccess, standing_text: StandingText) -> StandingText:
    """Read a standing text.

    For the provider's managers.
    """
    return standing_text


@on_provider(_REACH, takes=StandingTextChangeSerializer, gives=StandingTextSerializer)
def change_standing_text(
    access: ProviderAccess, standing_text: StandingText, body: dict[str, Any]
) -> StandingText:
    """Change a standing text.

    For the provider's managers. Rounds keep the copies that they have.
    """
    return actions.save_standing_text(access, standing_text, **body)


@on_provider(_REACH, status=204)
def remove_standing_text(access: ProviderAccess, standing_text: StandingText) -> None:
    """Remove a standing text.

    For the provider's managers. Rounds keep the copies that they have.
    """
    actions.remove_standing_text(access, standing_text)


@on_provider(
    takes=NewTextPictureSerializer, gives=TextPictureSerializer, status=201, is_upload=True
)
def add_standing_picture(access: ProviderAccess, body: dict[str, Any]) -> TextPicture:
    """Upload a PNG or JPEG for standing texts.

    For the provider's managers.
    """
    return actions.add_picture(access, **body)
