"""A provider's customers. Every operation is for its managers."""

from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from documents.fields import TableField
from ilc.enrolment.forms import MAX_ADDRESSES
from ilc.models.customers import MAX_CONTACTS, Contact, Customer
from ilc.models.enrolment import Participation
from provider.access import ProviderAccess, on_provider
from provider.customers import actions, importing, inviting, listing
from provider.customers.reading import customers_kind, read_customers
from provider.filters import without_paging
from web.api.fields import Input, Output, Upload, chosen
from web.api.operations import PageQuery
from web.api.tables import TableInput, adjusted, refused_as

on_customer = partial(on_provider, reach={"customer": lambda access: access.provider.customers})
_FIRST = "The first with an e-mail address gets the invitations."


class NewContactSerializer(Input, serializers.ModelSerializer):
    class Meta:
        model = Contact
        fields = actions.CONTACT_FIELDS


class ContactSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Contact
        fields = actions.CONTACT_FIELDS


class NewCustomerSerializer(Input, serializers.ModelSerializer):
    contacts = NewContactSerializer.many_init(
        required=False, max_length=MAX_CONTACTS, help_text=f"All of them. {_FIRST}"
    )

    class Meta:
        model = Customer
        fields = [*actions.FIELDS, "contacts"]


class CustomerSerializer(Output, serializers.ModelSerializer):
    laboratory = serializers.UUIDField(
        source="laboratory_id", allow_null=True, help_text="Null until it joins one of your rounds."
    )
    contacts = ContactSerializer(many=True, help_text=_FIRST)

    class Meta:
        model = Customer
        fields = ["id", *actions.FIELDS, "laboratory", "contacts"]


class CustomerRoundSerializer(Output, serializers.ModelSerializer):
    participation = serializers.UUIDField(source="id")
    round = serializers.UUIDField(source="round_id")
    identifier = serializers.CharField(source="round.identifier")

    class Meta:
        model = Participation
        fields = ["round", "identifier", "participation", "status", "applied_at"]


class CustomerQuery(PageQuery):
    find = serializers.CharField(
        required=False, max_length=200, help_text="Words from its details or its contacts."
    )
    former = serializers.BooleanField(required=False, help_text="List the former ones instead.")


class CustomerTableSerializer(TableInput):
    file = Upload(TableField, help_text="An xlsx, xls, ods or CSV file.")
    dry_run = serializers.BooleanField(required=False, help_text="Only count, and save nothing.")


class CustomerImportSerializer(Output):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    remarks = serializers.ListField(child=serializers.CharField(), help_text="What was not read.")


class CustomerInvitationSerializer(Input):
    round = serializers.UUIDField()
    customers = serializers.ListField(
        child=serializers.UUIDField(), allow_empty=False, max_length=MAX_ADDRESSES
    )


class InviteeSerializer(Output):
    customer = serializers.UUIDField(source="customer.id")
    email = serializers.CharField(allow_blank=True)
    why_not = serializers.CharField(allow_blank=True, help_text="Empty if it was invited.")


class InviteesSerializer(Output):
    invitees = InviteeSerializer(many=True)


@on_provider(gives=CustomerSerializer, paged=True, filters=CustomerQuery)
def list_customers(access: ProviderAccess, filters: Any) -> QuerySet[Customer]:
    """List a provider's customers by name."""
    return listing.customers_of(access.provider, **without_paging(filters))


@on_provider(takes=NewCustomerSerializer, gives=CustomerSerializer, status=201)
def add_customer(access: ProviderAccess, body: Any) -> Customer:
    """Add a customer. A laboratory that joins a round is added without this."""
    return actions.save_customer(access, None, **body)


@on_customer(gives=CustomerSerializer)
def read_customer(access: ProviderAccess, customer: Customer) -> Customer:
    """Read a customer."""
    return customer


@on_customer(takes=NewCustomerSerializer, gives=CustomerSerializer)
def change_customer(access: ProviderAccess, customer: Customer, body: Any) -> Customer:
    """Change a customer."""
    return actions.save_customer(access, customer, **body)


@on_customer()
def remove_customer(access: ProviderAccess, customer: Customer) -> None:
    """Remove a customer that has joined none of your rounds."""
    actions.remove_customer(access, customer)


@on_customer(gives=CustomerSerializer, status=201)
def separate_laboratory(access: ProviderAccess, customer: Customer) -> Customer:
    """Give a laboratory that was wrongly taken for this customer a record of its own."""
    return actions.separate_laboratory(access, customer)


@on_customer(gives=CustomerRoundSerializer, paged=True)
def list_customer_rounds(access: ProviderAccess, customer: Customer) -> QuerySet[Participation]:
    """List those of your rounds that a customer has applied for or joined, newest first."""
    return listing.participations_of(customer)


@on_provider(takes=CustomerTableSerializer, is_upload=True, gives=CustomerImportSerializer)
def import_customers(access: ProviderAccess, body: Any) -> dict[str, object]:
    """Import a table of customers.

    It has a row for each customer or contact. Importing it again changes nothing.
    """
    book, mends = adjusted(body["file"].content, customers_kind(), body)
    with refused_as("file"):
        rows, remarks = read_customers(book)
    if body.get("dry_run"):
        found = importing.merge(access.provider, rows)
    else:
        found = importing.import_customers(access, rows, mends)
    return {**importing.counts(found), "remarks": mends + remarks}


@on_provider(takes=CustomerInvitationSerializer, gives=InviteesSerializer)
def invite_customers(access: ProviderAccess, body: Any) -> dict[str, object]:
    """Invite customers to a round.

    Those that have joined it, are invited already or have no e-mail address are passed over.
    """
    refusal = _("This is not a round of yours that is published and has no draft yet.")
    round = chosen(inviting.open_rounds(access.provider), body, "round", refusal)
    found = access.provider.customers.filter(id__in=body["customers"]).prefetch_related("contacts")
    if len(found) < len(set(body["customers"])):
        raise ValidationError(
            {"customers": _("One of these is not the id of a customer of yours.")}
        )
    return {"invitees": inviting.invite_customers(access, round, list(found))}
