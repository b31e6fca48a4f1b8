"""The scoring that a round announces, and its items with their measurands."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from ilc.core import wording
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import WITH_MEASURANDS, Artefact
from ilc.planning import items, scoring
from ilc.planning.artefacts import ARTEFACT_FIELDS
from ilc.rounds.access import READ_PLAN, RUN, Access
from ilc.rounds.operations import on_round, rows_of
from web.api.fields import Choice, Input, Output

_OWN = "Empty where it is the round's."
_FIGURES = {
    "sigma": {"help_text": "σ_pt in the measurand's unit if it is fixed, in per cent if relative."},
    "tolerance": {"help_text": "The limit of the per cent difference."},
}


class ScoringChangeSerializer(Input, serializers.ModelSerializer):
    class Meta:
        model = Scoring
        fields = scoring.SCORING_FIELDS


class ScoringSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Scoring
        fields = scoring.SCORING_FIELDS


class PlannedMeasurandSerializer(Input, serializers.ModelSerializer):
    id = serializers.UUIDField(required=False, help_text="Keeps an existing measurand.")
    method = Choice(["", *wording.method_names()], required=False, help_text=_OWN)
    sigma_rule = Choice(["", *wording.sigma_rule_names()], required=False, help_text=_OWN)

    class Meta:
        model = Measurand
        fields = ["id", *items.MEASURAND_FIELDS]
        extra_kwargs = _FIGURES


class PlannedItemSerializer(Input, serializers.ModelSerializer):
    measurands = rows_of(PlannedMeasurandSerializer, help_text="The whole list, in order.")

    class Meta:
        model = Artefact
        fields = [*ARTEFACT_FIELDS, "measurands"]


class ItemMeasurandSerializer(Output, serializers.ModelSerializer):
    method = Choice(["", *wording.method_names()], help_text=_OWN)
    sigma_rule = Choice(["", *wording.sigma_rule_names()], help_text=_OWN)

    class Meta:
        model = Measurand
        fields = ["id", *items.MEASURAND_FIELDS]
        extra_kwargs = _FIGURES


class ItemSerializer(Output, serializers.ModelSerializer):
    measurands = serializers.SerializerMethodField(help_text="With their rules as announced.")

    class Meta:
        model = Artefact
        fields = ["id", *ARTEFACT_FIELDS, "measurands"]

    @extend_schema_field(ItemMeasurandSerializer(many=True))
    def get_measurands(self, item: Artefact) -> Any:
        return ItemMeasurandSerializer(items.rows_of_item(item), many=True).data


class AnnouncedItemSerializer(ItemSerializer):
    class Meta(ItemSerializer.Meta):
        fields = ["name", "make", "model", "description", "measurands"]


@on_round(READ_PLAN, kinds=WITH_MEASURANDS, gives=ScoringSerializer)
def read_scoring(access: Access) -> Scoring:
    """Read the rules that a sequential or simultaneous round announces."""
    return access.round.scoring


@on_round(RUN, kinds=WITH_MEASURANDS, takes=ScoringChangeSerializer, gives=ScoringSerializer)
def change_scoring(access: Access, body: dict[str, Any]) -> Scoring:
    """Change the rules that the round will announce.

    For the organiser, until the round is published.
    """
    return scoring.change_scoring(access, **body)


@on_round(READ_PLAN, kinds=WITH_MEASURANDS, gives=ItemSerializer, paged=True)
def list_items(access: Access) -> QuerySet[Artefact]:
    """List the items of a sequential or simultaneous round, with their measurands."""
    return access.round.artefacts.prefetch_related("measurands")


@on_round(RUN, kinds=WITH_MEASURANDS, takes=PlannedItemSerializer, gives=ItemSerializer, status=201)
def add_item(access: Access, body: dict[str, Any]) -> Artefact:
    """Add an item with its measurands.

    For the organiser. Once the round is published, their rules must be able to give verdicts.
    """
    return items.save_item(access, None, **body)


@on_round(READ_PLAN, kinds=WITH_MEASURANDS, gives=ItemSerializer)
def read_item(access: Access, artefact: Artefact) -> Artefact:
    """Read an item with its measurands."""
    return artefact


@on_round(RUN, kinds=WITH_MEASURANDS, takes=PlannedItemSerializer, gives=ItemSerializer)
def change_item(access: Access, artefact: Artefact, body: dict[str, Any]) -> Artefact:
    """Change an item.

    For the organiser. `measurands`, if given, replaces the whole list: send the `id` of each one
    to keep. One that has been measured cannot be removed or redefined, and an announced rule
    cannot be changed here.
    """
    unchanged: dict[str, Any] = {"measurands": list(artefact.measurands.values("id"))}
    return items.save_item(access, artefact, **unchanged | body)


@on_round(RUN, kinds=WITH_MEASURANDS)
def remove_item(access: Access, artefact: Artefact) -> None:
    """Remove an item that has not been measured.

    For the organiser.
    """
    items.remove_item(access, artefact)
