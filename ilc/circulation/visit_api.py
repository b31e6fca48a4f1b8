"""Visit days, in a round whose item stays put."""

from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from ilc.circulation import visits
from ilc.circulation.access import SEE_STOPS
from ilc.circulation.visit_views import MAX_VISIT_DAYS, OfferForm
from ilc.models.circulation import VisitSlot
from ilc.rounds.access import RUN, Access
from ilc.rounds.features import stays_put
from ilc.rounds.operations import on_round
from web.api.fields import Day, Input, Output, chosen, text_like

on_visits = partial(on_round, reach={"slot": visits.slots_for}, where=stays_put)


class VisitOfferSerializer(Input):
    first = Day()
    last = Day(required=False, help_text="Without it, one visit is offered.")
    days = serializers.IntegerField(
        required=False, min_value=1, max_value=MAX_VISIT_DAYS, help_text="Each. 1 unless given."
    )
    weekends = serializers.BooleanField(required=False, help_text="Saturdays and Sundays too.")
    place = text_like(OfferForm, "place")


class BookingSerializer(Input):
    participation = serializers.UUIDField(required=False, help_text="Needed if you reach several.")
    is_further = serializers.BooleanField(
        required=False, help_text="For the organiser: beside any visit that the laboratory has."
    )


class VisitSlotSerializer(Output, serializers.ModelSerializer):
    participation = serializers.UUIDField(
        source="participation_id", allow_null=True, help_text="Null if it is free."
    )

    class Meta:
        model = VisitSlot
        fields = ["id", "first", "last", "place", "participation"]


class OfferedSerializer(Output):
    offered = VisitSlotSerializer(many=True)


@on_visits(SEE_STOPS, gives=VisitSlotSerializer, paged=True)
def list_visit_days(access: Access) -> QuerySet[VisitSlot]:
    """List the days for visits, in order.

    The staff get all. A laboratory gets its own, and those to come that are free.
    """
    return visits.slots_for(access)


@on_visits(RUN, takes=VisitOfferSerializer, gives=OfferedSerializer, status=201)
def offer_visit_days(access: Access, body: Any) -> dict[str, object]:
    """Offer days for visits, each for one laboratory.

    For the organiser. Laboratories that have no visit yet are told.
    """
    return {"offered": visits.offer_days(access, **body)}


@on_visits(RUN)
def withdraw_visit_days(access: Access, slot: VisitSlot) -> None:
    """Stop offering days that are free.

    For the organiser.
    """
    visits.withdraw_days(access, slot)


@on_visits(visits.BOOK, takes=BookingSerializer, gives=VisitSlotSerializer)
def book_visit(access: Access, slot: VisitSlot, body: Any) -> VisitSlot:
    """Book free days, in place of any visit that the laboratory has not reported from.

    For the laboratory and the organiser.
    """
    among, refusal = access.participations().exclude(code=""), _("There is no such participant.")
    participation = chosen(among, body, "participation", refusal)
    return visits.book_visit(access, participation, slot, body.get("is_further", False))


@on_visits(visits.BOOK)
def cancel_visit(access: Access, slot: VisitSlot) -> None:
    """Cancel a visit, so that its days are free again.

    For the laboratory and the organiser, until its results are in.
    """
    visits.cancel_visit(access, slot)
