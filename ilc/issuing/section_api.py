"""A report's sections: the provider's own, their pictures, and the order of all."""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from ilc.issuing import section_actions as actions
from ilc.models.writing import OwnSection, TextPicture
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.operations import on_round
from ilc.writing.forms import PictureField, SectionForm
from ilc.writing.outline import Entry, outline
from web.api.fields import Input, Output, Upload, chosen, text_like

_REACH = {"section": lambda access: access.round.own_sections}


def _after() -> serializers.CharField:
    text = "The key of the section that it follows, or empty to put it first."
    return serializers.CharField(required=False, allow_blank=True, max_length=40, help_text=text)


class OutlineEntrySerializer(Output):
    key = serializers.CharField(help_text="For a section of your own, its id.")
    title = serializers.CharField()
    is_hidden = serializers.BooleanField()
    kept_because = serializers.CharField(allow_blank=True, help_text="Why it cannot be hidden.")
    id = serializers.UUIDField(source="own.id", allow_null=True, help_text="Null if built in.")


class OwnSectionSerializer(Output):
    id = serializers.UUIDField()
    title = serializers.CharField()
    text = serializers.CharField(help_text="Markdown.")
    edition = serializers.IntegerField()


class NewSectionSerializer(Input):
    title = text_like(SectionForm, "title")
    text = text_like(SectionForm, "text", required=True)
    after = _after()


class SectionChangeSerializer(Input):
    title = text_like(SectionForm, "title", required=False)
    text = text_like(SectionForm, "text")
    edition = serializers.IntegerField(
        required=False, help_text="The one that you read. A later one is then not overwritten."
    )


class ArrangementSerializer(Input):
    key = serializers.CharField(max_length=40)
    after = _after()
    is_hidden = serializers.BooleanField(required=False)


class InsertionSerializer(Input):
    standing_text = serializers.UUIDField()


class NewTextPictureSerializer(Input):
    picture = Upload(PictureField)


class TextPictureSerializer(Output):
    name = serializers.CharField(help_text="A text shows it with the line `![Caption](name)`.")
    width = serializers.IntegerField()
    height = serializers.IntegerField()


@on_round(EVALUATE, gives=OutlineEntrySerializer, paged=True)
def list_report_sections(access: Access) -> list[Entry]:
    """List the next report's sections in their order.

    For the staff. A built-in one is printed only where it has something to say.
    """
    return outline(access.round)


@on_round(EVALUATE, takes=NewSectionSerializer, gives=OwnSectionSerializer, status=201)
def add_report_section(access: Access, body: dict[str, Any]) -> OwnSection:
    """Add a section of your own, in Markdown.

    For the staff. It follows the conclusions, unless `after` is given.
    """
    return actions.add_section(access, **body)


@on_round(EVALUATE, takes=InsertionSerializer, gives=OwnSectionSerializer, status=201)
def insert_standing_text(access: Access, body: dict[str, Any]) -> OwnSection:
    """Add a copy of one of the provider's standing texts as a section.

    For the staff.
    """
    among, refusal = access.round.provider.standing_texts.all(), _("The provider has no such text.")
    return actions.insert_standing_text(access, chosen(among, body, "standing_text", refusal))


@on_round(EVALUATE, takes=ArrangementSerializer, gives=OutlineEntrySerializer)
def arrange_report_section(access: Access, body: dict[str, Any]) -> Entry:
    """Move, hide or show a section.

    For the staff.
    """
    return actions.arrange_section(access, **body)


@on_round(EVALUATE, _REACH, gives=OwnSectionSerializer)
def read_report_section(access: Access, section: OwnSection) -> OwnSection:
    """Read a section of your own.

    For the staff.
    """
    return section


@on_round(EVALUATE, _REACH, takes=SectionChangeSerializer, gives=OwnSectionSerializer)
def change_report_section(access: Access, section: OwnSection, body: Any) -> OwnSection:
    """Rewrite a section of your own.

    For the staff.
    """
    return actions.change_section(access, section, **body)


@on_round(EVALUATE, _REACH, status=204)
def remove_report_section(access: Access, section: OwnSection) -> None:
    """Remove a section of your own.

    For the staff. The audit trail keeps its text.
    """
    actions.remove_section(access, section)


@on_round(EVALUATE, gives=TextPictureSerializer, paged=True)
def list_report_pictures(access: Access) -> QuerySet[TextPicture]:
    """List the pictures that the round's texts can show.

    For the staff.
    """
    return access.round.text_pictures.all()


@on_round(
    EVALUATE,
    takes=NewTextPictureSerializer,
    gives=TextPictureSerializer,
    status=201,
    is_upload=True,
)
def add_report_picture(access: Access, body: dict[str, Any]) -> TextPicture:
    """Upload a PNG or JPEG for the round's texts.

    For the staff. A report holds it only if a text shows it.
    """
    return actions.add_picture(access, **body)
