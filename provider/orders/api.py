from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from ilc.models.orders import Order
from ilc.orders.api import OrderSerializer
from provider.access import ProviderAccess, on_provider
from provider.filters import without_paging
from provider.orders.listing import STATES, orders_of
from web.api.fields import Choice
from web.api.operations import PageQuery


class OrderQuery(PageQuery):
    find = serializers.CharField(
        required=False, max_length=200, help_text="Part of a name, identifier or number."
    )
    round = serializers.UUIDField(required=False)
    state = Choice(
        list(STATES),
        required=False,
        help_text="`to-invoice` has a fee, was accepted, and is not of a cancelled round.",
    )


@on_provider(gives=OrderSerializer, paged=True, filters=OrderQuery)
def list_orders(access: ProviderAccess, filters: Any) -> QuerySet[Order]:
    """List the orders of all a provider's rounds, newest first.

    For its managers.
    """
    return orders_of(access.provider, **without_paging(filters))
