"""Who am I, and my organisations."""

from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts import organisations
from accounts.forms import LogoField, OrganisationForm
from accounts.logo import set_accreditation, set_logo
from accounts.models import Organisation, RememberedColumn, User
from accounts.remembered_columns import remembered_by
from web.api.fields import Input, Output, Upload
from web.api.operations import Arguments, operation, route


class PersonSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["name", "email"]


class MembershipSerializer(Output):
    organisation = serializers.UUIDField(source="organisation_id")
    name = serializers.CharField(source="organisation.name")
    is_manager = serializers.BooleanField()


class AccountSerializer(Output, serializers.ModelSerializer):
    memberships = serializers.SerializerMethodField()

    class Meta:
        model = User
        fields = ["id", "name", "email", "is_site_administrator", "memberships"]

    @extend_schema_field(MembershipSerializer(many=True))
    def get_memberships(self, user: User) -> Any:
        own = user.memberships.select_related("organisation").order_by("organisation__name")
        return MembershipSerializer(own, many=True).data


class NewOrganisationSerializer(Input, serializers.ModelSerializer):
    class Meta:
        model = Organisation
        fields = OrganisationForm.Meta.fields
        extra_kwargs = {"country": {"help_text": "Its two letters in ISO 3166, such as SE."}}


class OrganisationChangeSerializer(NewOrganisationSerializer):
    class Meta(NewOrganisationSerializer.Meta):
        fields = [*OrganisationForm.Meta.fields, "accreditation_number"]


class LogoSerializer(Input):
    file = Upload(LogoField, help_text="A PNG or JPEG of up to 5 MB and 16 million pixels.")


class OrganisationSerializer(Output, serializers.ModelSerializer):
    has_logo = serializers.SerializerMethodField()

    class Meta:
        model = Organisation
        fields = [
            "id",
            *OrganisationForm.Meta.fields,
            "is_provider",
            "has_logo",
            "accreditation_number",
        ]

    def get_has_logo(self, organisation: Organisation) -> bool:
        return organisation.logo_id is not None


class RememberedColumnSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = RememberedColumn
        fields = ["id", "table", "header", "role", "meaning", "saved_at"]


@operation(gives=AccountSerializer)
def read_account(user: User) -> User:
    """Tell whose token this is."""
    return user


@operation(gives=OrganisationSerializer, paged=True)
def list_organisations(user: User) -> QuerySet[Organisation]:
    """List the organisations that you belong to."""
    return user.organisations.all()


@operation(takes=NewOrganisationSerializer, gives=OrganisationSerializer, status=201)
def register_organisation(user: User, body: dict[str, Any]) -> Organisation:
    """Register a laboratory, with you as its manager."""
    return organisations.register_organisation(user, **body)


@operation(gives=OrganisationSerializer)
def read_organisation(user: User, organisation_id: UUID) -> Organisation:
    """Read an organisation that you belong to."""
    return organisations.own_organisation(user, organisation_id)


def _managed(request: Any, organisation_id: UUID) -> Arguments:
    managed = organisations.own_organisation(request.user, organisation_id, manage=True)
    return {"user": request.user, "organisation": managed}


@operation(_managed, takes=OrganisationChangeSerializer, gives=OrganisationSerializer)
def change_organisation(user: User, organisation: Organisation, body: Any) -> Organisation:
    """Change an organisation's name, address, contact details or accreditation.

    For its managers. A provider's head the reports that it issues from then on.
    """
    for name, value in body.items():
        setattr(organisation, name, value)
    number = body.get("accreditation_number")
    with transaction.atomic():
        organisation.save(update_fields=list(body))
        if number:  # the page's rules: only for a provider, and with its accreditation body
            set_accreditation(user, organisation, number, None)
    return organisation


@operation(gives="image/png")
def download_logo(user: User, organisation_id: UUID) -> FileResponse:
    """Download the logo of a provider that you belong to."""
    if not (logo := organisations.own_organisation(user, organisation_id).logo):
        raise Http404
    return logo.download()


@operation(_managed, takes=LogoSerializer, gives=OrganisationSerializer, is_upload=True)
def upload_logo(user: User, organisation: Organisation, body: Any) -> Organisation:
    """Set a provider's logo.

    For its managers. Reports that are already issued do not change.
    """
    set_logo(user, organisation, body["file"])
    return organisation


@operation(_managed)
def remove_logo(user: User, organisation: Organisation) -> None:
    """Remove a provider's logo.

    For its managers.
    """
    set_logo(user, organisation, None)


@operation(gives=RememberedColumnSerializer, paged=True)
def list_remembered_columns(user: User, organisation_id: UUID) -> QuerySet[RememberedColumn]:
    """List the roles that your organisation has given to its own headers."""
    return remembered_by(organisations.own_organisation(user, organisation_id))


def _remembered(request: Any, organisation_id: UUID, column_id: UUID) -> Arguments:
    own = remembered_by(organisations.own_organisation(request.user, organisation_id))
    return {"column": get_object_or_404(own, id=column_id)}


@operation(_remembered)
def forget_column(column: RememberedColumn) -> None:
    """Forget the role of a header. Tables that were read before stay as they are."""
    column.delete()


ORGANISATION = "organisations/<uuid:organisation_id>/"

urlpatterns = [
    route("me/", "me", get=read_account),
    route("organisations/", "organisations", get=list_organisations, post=register_organisation),
    route(ORGANISATION, "organisation", get=read_organisation, patch=change_organisation),
    route(ORGANISATION + "logo/", "logo", get=download_logo, post=upload_logo, delete=remove_logo),
    route(ORGANISATION + "columns/", "remembered-columns", get=list_remembered_columns),
    route(ORGANISATION + "columns/<uuid:column_id>/", "remembered-column", delete=forget_column),
]
