"""A laboratory's order for a round."""

from typing import Any

from rest_framework import serializers

from ilc.models.enrolment import Participation
from ilc.models.orders import Order
from ilc.orders import actions
from ilc.orders.forms import InvoiceForm
from ilc.rounds.access import RUN, Access
from ilc.rounds.operations import ReasonSerializer, on_round
from web.api.fields import Choice, Day, Input, Output, text_like


class OrderDetailsSerializer(Input, serializers.ModelSerializer):
    class Meta:
        model = Order
        fields = actions.DETAILS


class NewOrderSerializer(OrderDetailsSerializer):
    offer = serializers.CharField(
        required=False,
        max_length=64,
        help_text="The announcement's `offer`. If the fee or terms have changed since, you are "
        "refused. Without it you accept those that stand.",
    )

    class Meta(OrderDetailsSerializer.Meta):
        fields = [*actions.DETAILS, "offer"]


class InvoiceSerializer(Input):
    invoiced_on = Day(required=False, help_text="Today unless given.")
    invoice_number = text_like(InvoiceForm, "invoice_number")


class OrderSerializer(Output, serializers.ModelSerializer):
    round = serializers.UUIDField(source="participation.round_id")
    participation = serializers.UUIDField(source="participation_id")
    laboratory = serializers.CharField(source="participation", help_text="Its name.")
    status = Choice(Participation.Status.values, source="participation.status")

    class Meta:
        model = Order
        fields = [
            *["round", "participation", "laboratory", "status", *actions.DETAILS, *actions.OFFER],
            *["accepted_at", "accepted_by", "invoiced_on", "invoice_number"],
        ]


@on_round(actions.SEE_ORDER, gives=OrderSerializer)
def read_order(access: Access, participation: Participation) -> Order:
    """Read a laboratory's order, with the fee and terms as it accepted them.

    For the organiser and the laboratory itself.
    """
    return actions.order_of(participation)


@on_round(actions.SEE_ORDER, takes=OrderDetailsSerializer, gives=OrderSerializer)
def change_order(access: Access, participation: Participation, body: Any) -> Order:
    """Correct an order's numbers and addresses.

    For the organiser and the laboratory itself. Once the order is invoiced, the laboratory can
    change only the delivery address.
    """
    return actions.change_order(access, participation, **body)


@on_round(RUN, takes=InvoiceSerializer, gives=OrderSerializer)
def mark_invoiced(access: Access, participation: Participation, body: Any) -> Order:
    """Mark an order as invoiced.

    For the organiser.
    """
    return actions.mark_invoiced(access, participation, **body)


@on_round(RUN, takes=ReasonSerializer, gives=OrderSerializer)
def unmark_invoiced(access: Access, participation: Participation, body: Any) -> Order:
    """Take back the mark that an order is invoiced.

    For the organiser.
    """
    return actions.unmark_invoiced(access, participation, **body)
