"""Bilaterals on request: the catalogue's offers, a laboratory's requests, and their answers."""

from functools import partial
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework import serializers

from accounts.models import User
from ilc.models.circulation import MAX_DAYS
from ilc.orders.actions import OFFER, offer_of
from ilc.orders.api import NewOrderSerializer
from ilc.rounds.operations import ReasonSerializer
from provider.access import ProviderAccess, on_provider
from provider.bilaterals import offers, requests, starting
from provider.bilaterals.access import listed_offers, requests_by, requests_to
from provider.bilaterals.forms import RequestForm, StartForm
from provider.bilaterals.seen import seen_before
from provider.models.bilaterals import BilateralOffer, BilateralRequest
from web.api.fields import Day, Input, Output, chosen, text_like
from web.api.operations import Arguments, anyone, operation

on_bilaterals = partial(
    on_provider, {"offer": lambda access: access.provider.offers, "bilateral": requests_to}
)


class ListedOfferSerializer(Output, serializers.ModelSerializer):
    provider = serializers.CharField()
    points = serializers.ListField(child=serializers.CharField(), source="stock.points.all")
    offer = serializers.SerializerMethodField(help_text="A fingerprint of the fee and terms.")

    class Meta:
        model = BilateralOffer
        fields = ["id", "provider", "title", "description", "conditions", "points", "days"]
        fields += ["asks_certificates", *OFFER, "offer"]

    def get_offer(self, offer: BilateralOffer) -> str:
        return offer_of(offer)


class NewOfferSerializer(Input, serializers.ModelSerializer):
    stock = serializers.UUIDField(help_text="An artefact in the provider's stock.")

    class Meta:
        model = BilateralOffer
        fields = offers.FIELDS


class OfferSerializer(Output, serializers.ModelSerializer):
    stock = serializers.UUIDField(source="stock_id")

    class Meta:
        model = BilateralOffer
        fields = ["id", *offers.FIELDS]


class NewBilateralSerializer(Input):
    laboratory = serializers.UUIDField(required=False, help_text="Needed if you have several.")
    message = text_like(RequestForm, "message")
    not_before = Day(required=False, allow_null=True)
    order = NewOrderSerializer(required=False, help_text="As in an application.")


class BilateralSerializer(Output, serializers.ModelSerializer):
    offer = serializers.UUIDField(source="offer_id")
    laboratory = serializers.CharField(help_text="Its name.")
    round = serializers.UUIDField(source="round_id", allow_null=True, help_text="Once accepted.")
    order = serializers.DictField(child=serializers.CharField(allow_blank=True))

    class Meta:
        model = BilateralRequest
        fields = ["id", "offer", "laboratory", "status", "reason", "round", "message"]
        fields += ["not_before", "order", *OFFER, "requested_by", "requested_at"]


class BilateralDetailSerializer(BilateralSerializer):
    seen_before = serializers.SerializerMethodField(
        help_text="While it is open: how the laboratory may know the offered artefact's values."
    )

    class Meta:
        model = BilateralRequest
        fields = [*BilateralSerializer.Meta.fields, "seen_before"]

    def get_seen_before(self, asked: BilateralRequest) -> list[str]:
        stock = asked.offer.stock
        return seen_before(asked.laboratory, [stock])[stock.id] if asked.is_open else []


class StartBilateralSerializer(Input):
    stock = serializers.UUIDField(required=False, help_text="The offer's artefact unless given.")
    identifier = text_like(StartForm, "identifier", required=False)
    send_on = Day(required=False, help_text="As soon as the laboratory can, unless given.")
    days = serializers.IntegerField(required=False, min_value=1, max_value=MAX_DAYS)
    transit_days = serializers.IntegerField(required=False, min_value=1, max_value=MAX_DAYS)
    is_meant = serializers.BooleanField(
        required=False, help_text="Confirms a clash of dates, or values that were seen before."
    )


@operation(anyone, gives=ListedOfferSerializer, paged=True, is_open=True)
def list_bilateral_offers() -> QuerySet[BilateralOffer]:
    """List the bilaterals that can be had on request."""
    return listed_offers()


def _listed(request: Any, offer_id: UUID) -> Arguments:
    return {"user": request.user, "offer": get_object_or_404(listed_offers(), id=offer_id)}


@operation(_listed, takes=NewBilateralSerializer, gives=BilateralSerializer, status=201)
def request_bilateral(user: User, offer: BilateralOffer, body: Any) -> BilateralRequest:
    """Ask for a bilateral, and thereby accept a named report, the fee and the terms."""
    refusal = _("This is not the id of one of your laboratories.")
    laboratory = chosen(user.organisations.all(), body, "laboratory", refusal)
    return requests.request_bilateral(user, offer, **body | {"laboratory": laboratory})


@operation(gives=BilateralSerializer, paged=True)
def list_own_bilaterals(user: User) -> QuerySet[BilateralRequest]:
    """List your laboratories' requests for bilaterals, newest first."""
    return requests_by(user)


def _own(request: Any, bilateral_id: UUID) -> Arguments:
    asked = get_object_or_404(requests_by(request.user), id=bilateral_id)
    return {"user": request.user, "asked": asked}


@operation(_own, gives=BilateralSerializer)
def withdraw_bilateral(user: User, asked: BilateralRequest) -> BilateralRequest:
    """Withdraw a request that has not been answered."""
    requests.withdraw_request(user, asked)
    return asked


def _with_stock(access: ProviderAccess, body: dict[str, Any]) -> dict[str, Any]:
    if "stock" not in body:
        return body
    refusal = _("This is not the id of an artefact in the provider's stock.")
    return body | {"stock": chosen(access.provider.stock.all(), body, "stock", refusal)}


@on_bilaterals(gives=OfferSerializer, paged=True)
def list_offers(access: ProviderAccess) -> QuerySet[BilateralOffer]:
    """List a provider's offers of bilaterals, also those that the catalogue does not show.

    For its managers.
    """
    return access.provider.offers.all()


@on_bilaterals(takes=NewOfferSerializer, gives=OfferSerializer, status=201)
def add_offer(access: ProviderAccess, body: Any) -> BilateralOffer:
    """Offer a bilateral with an artefact from stock.

    For the provider's managers.
    """
    return offers.save_offer(access, None, **_with_stock(access, body))


@on_bilaterals(takes=NewOfferSerializer, gives=OfferSerializer)
def change_offer(access: ProviderAccess, offer: BilateralOffer, body: Any) -> BilateralOffer:
    """Change an offer, or take it off the catalogue.

    For the provider's managers.
    """
    return offers.save_offer(access, offer, **_with_stock(access, body))


@on_bilaterals()
def remove_offer(access: ProviderAccess, offer: BilateralOffer) -> None:
    """Remove an offer that has had no request.

    For the provider's managers.
    """
    offers.remove_offer(access, offer)


@on_bilaterals(gives=BilateralSerializer, paged=True)
def list_bilaterals(access: ProviderAccess) -> QuerySet[BilateralRequest]:
    """List the requests for a provider's bilaterals, newest first.

    For its managers.
    """
    return requests_to(access)


@on_bilaterals(gives=BilateralDetailSerializer)
def read_bilateral(access: ProviderAccess, bilateral: BilateralRequest) -> BilateralRequest:
    """Read a request for a bilateral.

    For the provider's managers.
    """
    return bilateral


@on_bilaterals(takes=StartBilateralSerializer, gives=BilateralSerializer)
def start_bilateral(
    access: ProviderAccess, bilateral: BilateralRequest, body: Any
) -> BilateralRequest:
    """Accept a request, which gets a round with its laboratory, order and schedule.

    For the provider's managers. That round's final report needs no draft.
    """
    starting.start_bilateral(access, bilateral, **_with_stock(access, body))
    return bilateral


@on_bilaterals(takes=ReasonSerializer, gives=BilateralSerializer)
def decline_bilateral(
    access: ProviderAccess, bilateral: BilateralRequest, body: Any
) -> BilateralRequest:
    """Decline a request for a bilateral.

    For the provider's managers.
    """
    requests.decline_request(access, bilateral, **body)
    return bilateral


@on_bilaterals(gives=BilateralSerializer)
def reopen_bilateral(access: ProviderAccess, bilateral: BilateralRequest) -> BilateralRequest:
    """Open again a request that was declined, or whose round was cancelled.

    For the provider's managers.
    """
    requests.reopen_request(access, bilateral)
    return bilateral
