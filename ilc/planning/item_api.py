"""The scoring that a round announces, and its items with their measurands.

Where errors are reported, the API calls the items artefacts and the measurands points.
"""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from ilc.circulation.access import known_serials
from ilc.core import wording
from ilc.core.conditions import MAX_CONDITIONS, MAX_NAME, MAX_VALUE
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import Artefact
from ilc.planning import items, scoring
from ilc.planning.columns import ITEM_FIELDS, POINT_FIELDS, RULE_FIELDS, VALUE_FIELDS
from ilc.rounds.access import READ_PLAN, RUN, Access
from ilc.rounds.features import reports_errors, reports_values
from ilc.rounds.operations import on_round, rows_of
from web.api.fields import Choice, Input, Output

_OWN = "Empty where it is the round's."
_CHECK = "A consensus that is shown beside a reference or certified value. Empty for none."
_FIGURES = {
    "sigma": {"help_text": "σ_pt in the measurand's unit if it is fixed, in per cent if relative."},
    "tolerance": {"help_text": "The limit of the per cent difference."},
}


class ScoringChangeSerializer(Input, serializers.ModelSerializer):
    check_method = Choice(["", *wording.check_names()], required=False, help_text=_CHECK)

    class Meta:
        model = Scoring
        fields = scoring.SCORING_FIELDS


class ScoringSerializer(Output, serializers.ModelSerializer):
    check_method = Choice(["", *wording.check_names()], help_text=_CHECK)

    class Meta:
        model = Scoring
        fields = scoring.SCORING_FIELDS


class PlannedConditionSerializer(Input):
    name = serializers.CharField(max_length=MAX_NAME, help_text="Such as Frequency.")
    value = serializers.CharField(max_length=MAX_VALUE, help_text="Such as 1 kHz, or 4-wire.")

    def to_internal_value(self, data: Any) -> Any:
        condition = super().to_internal_value(data)
        # A PATCH makes every field optional, also those of its rows.
        if missing := self.fields.keys() - condition.keys():
            raise serializers.ValidationError(
                dict.fromkeys(missing, self.error_messages["required"])
            )
        return condition


class ConditionSerializer(Output):
    name = serializers.CharField()
    value = serializers.CharField()


class PlannedMeasurandSerializer(Input, serializers.ModelSerializer):
    id = serializers.UUIDField(required=False, help_text="Keeps an existing measurand.")
    conditions = PlannedConditionSerializer.many_init(
        required=False, max_length=MAX_CONDITIONS, help_text="The whole list, in order."
    )
    method = Choice(["", *wording.method_names()], required=False, help_text=_OWN)
    sigma_rule = Choice(["", *wording.sigma_rule_names()], required=False, help_text=_OWN)

    class Meta:
        model = Measurand
        fields = ["id", *VALUE_FIELDS, "conditions", *RULE_FIELDS]
        extra_kwargs = _FIGURES


class PlannedItemSerializer(Input, serializers.ModelSerializer):
    measurands = rows_of(PlannedMeasurandSerializer, help_text="The whole list, in order.")

    class Meta:
        model = Artefact
        fields = [*ITEM_FIELDS, "measurands"]


class ItemMeasurandSerializer(Output, serializers.ModelSerializer):
    conditions = ConditionSerializer(many=True)
    method = Choice(["", *wording.method_names()], help_text=_OWN)
    sigma_rule = Choice(["", *wording.sigma_rule_names()], help_text=_OWN)

    class Meta:
        model = Measurand
        fields = ["id", *VALUE_FIELDS, "conditions", *RULE_FIELDS]
        extra_kwargs = _FIGURES


class ItemSerializer(Output, serializers.ModelSerializer):
    measurands = serializers.SerializerMethodField(help_text="With their rules as announced.")

    class Meta:
        model = Artefact
        fields = ["id", *ITEM_FIELDS, "measurands"]

    @extend_schema_field(ItemMeasurandSerializer(many=True))
    def get_measurands(self, item: Artefact) -> Any:
        return ItemMeasurandSerializer(items.rows_of_item(item), many=True).data


class AnnouncedItemSerializer(ItemSerializer):
    class Meta(ItemSerializer.Meta):
        fields = ["name", "make", "model", "description", "measurands"]


class PlannedPointSerializer(PlannedMeasurandSerializer):
    id = serializers.UUIDField(required=False, help_text="Keeps an existing point.")

    class Meta(PlannedMeasurandSerializer.Meta):
        fields = ["id", *POINT_FIELDS, "conditions", *RULE_FIELDS]
        extra_kwargs: dict[str, Any] = {
            **_FIGURES,
            "quantity": {"required": True, "allow_blank": False},
            "nominal": {"required": True, "allow_null": False},
            "unit": {"required": True, "allow_blank": False},
            "error_unit": {"help_text": "Of errors and U, if it is not `unit`."},
        }


class PlannedArtefactSerializer(Input, serializers.ModelSerializer):
    points = rows_of(PlannedPointSerializer, help_text="The whole list, in order.")

    class Meta:
        model = Artefact
        fields = [*ITEM_FIELDS, "points"]


class PointSerializer(ItemMeasurandSerializer):
    error_unit = serializers.SerializerMethodField(help_text="Of errors and U.")

    class Meta(ItemMeasurandSerializer.Meta):
        fields = ["id", *POINT_FIELDS, "conditions", *RULE_FIELDS]

    def get_error_unit(self, row: dict[str, Any]) -> str:
        return row["error_unit"] or row["unit"]


class ArtefactSerializer(Output, serializers.ModelSerializer):
    points = serializers.SerializerMethodField(help_text="With their rules as announced.")

    class Meta:
        model = Artefact
        fields = ["id", *ITEM_FIELDS, "points"]

    @extend_schema_field(PointSerializer(many=True))
    def get_points(self, item: Artefact) -> Any:
        return PointSerializer(items.rows_of_item(item), many=True).data


class AnnouncedArtefactSerializer(ArtefactSerializer):
    class Meta(ArtefactSerializer.Meta):
        fields = ["name", "make", "model", "description", "points"]


def _save(access: Access, item: Artefact | None, body: dict[str, Any], key: str) -> Artefact:
    """Save the rows under `key`. Without them, an item keeps those that it has."""
    details = dict(body)
    kept = list(item.measurands.values("id")) if item else []
    return items.save_item(access, item, details.pop(key, kept), **details)


@on_round(READ_PLAN, gives=ScoringSerializer)
def read_scoring(access: Access) -> Scoring:
    """Read the rules that the round announces."""
    return access.round.scoring


@on_round(RUN, takes=ScoringChangeSerializer, gives=ScoringSerializer)
def change_scoring(access: Access, body: dict[str, Any]) -> Scoring:
    """Change the rules that the round will announce.

    For the organiser, until the round is published. Errors always have U, and no replicates.
    """
    return scoring.change_scoring(access, **body)


@on_round(READ_PLAN, where=reports_values, gives=ItemSerializer, paged=True)
def list_items(access: Access) -> list[Artefact]:
    """List the items of a round that reports values, with their measurands."""
    return known_serials(access, access.round.artefacts.prefetch_related("measurands"))


@on_round(RUN, where=reports_values, takes=PlannedItemSerializer, gives=ItemSerializer, status=201)
def add_item(access: Access, body: dict[str, Any]) -> Artefact:
    """Add an item with its measurands.

    For the organiser. Once the round is published, their rules must be able to give verdicts.
    """
    return _save(access, None, body, "measurands")


@on_round(READ_PLAN, where=reports_values, gives=ItemSerializer)
def read_item(access: Access, artefact: Artefact) -> Artefact:
    """Read an item with its measurands."""
    return known_serials(access, [artefact])[0]


@on_round(RUN, where=reports_values, takes=PlannedItemSerializer, gives=ItemSerializer)
def change_item(access: Access, artefact: Artefact, body: dict[str, Any]) -> Artefact:
    """Change an item.

    For the organiser. `measurands`, if given, replaces the whole list: send the `id` of each one
    to keep. One that has been measured cannot be removed or redefined, and an announced rule
    cannot be changed here.
    """
    return _save(access, artefact, body, "measurands")


@on_round(RUN, where=reports_values)
def remove_item(access: Access, artefact: Artefact) -> None:
    """Remove an item that has not been measured.

    For the organiser.
    """
    items.remove_item(access, artefact)


@on_round(READ_PLAN, where=reports_errors, gives=ArtefactSerializer, paged=True)
def list_artefacts(access: Access) -> list[Artefact]:
    """List the artefacts of a round that reports errors, with their points."""
    return known_serials(access, access.round.artefacts.prefetch_related("measurands"))


@on_round(
    RUN, where=reports_errors, takes=PlannedArtefactSerializer, gives=ArtefactSerializer, status=201
)
def add_artefact(access: Access, body: dict[str, Any]) -> Artefact:
    """Add an artefact with its points.

    For the organiser.
    """
    return _save(access, None, body, "points")


@on_round(READ_PLAN, where=reports_errors, gives=ArtefactSerializer)
def read_artefact(access: Access, artefact: Artefact) -> Artefact:
    """Read an artefact with its points."""
    return known_serials(access, [artefact])[0]


@on_round(RUN, where=reports_errors, takes=PlannedArtefactSerializer, gives=ArtefactSerializer)
def change_artefact(access: Access, artefact: Artefact, body: dict[str, Any]) -> Artefact:
    """Change an artefact.

    For the organiser. `points`, if given, replaces the whole list: send the `id` of each point to
    keep. A point that has been measured cannot be removed or redefined.
    """
    return _save(access, artefact, body, "points")


@on_round(RUN, where=reports_errors)
def remove_artefact(access: Access, artefact: Artefact) -> None:
    """Remove an artefact that has not been measured.

    For the organiser.
    """
    items.remove_item(access, artefact)
