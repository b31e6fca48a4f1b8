"""Who am I, and my organisations."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts import organisations
from accounts.api.fields import Input, Output
from accounts.api.operations import operation, route
from accounts.forms import OrganisationForm
from accounts.models import Organisation, User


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


class OrganisationSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ["id", *OrganisationForm.Meta.fields, "is_provider"]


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


urlpatterns = [
    route("me/", "me", get=read_account),
    route("organisations/", "organisations", get=list_organisations, post=register_organisation),
    route("organisations/<uuid:organisation_id>/", "organisation", get=read_organisation),
]
