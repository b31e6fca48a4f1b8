from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from documents.fields import not_negative
from ilc.certificates.forms import CertificateField
from ilc.circulation.photos import PhotoField
from ilc.core.conditions import MAX_CONDITIONS
from ilc.core.plan import MAX_POINTS
from ilc.planning.item_api import ConditionSerializer, PlannedConditionSerializer
from ilc.rounds.operations import FileSerializer, Reported, rows_of
from provider.models.stock import DEFINING, StockArtefact, StockCalibration, StockPhoto, StockPoint
from provider.stock import forms
from provider.stock.artefacts import DETAILS
from provider.stock.drift import drifts_of
from provider.stock.outings import away_with, cautions_on, outings_of, whereabouts
from web.api.fields import Day, Input, Number, Output, Upload, text_like


class NewStockPointSerializer(Input, serializers.ModelSerializer):
    id = serializers.UUIDField(required=False, help_text="Keeps an existing point.")
    conditions = PlannedConditionSerializer.many_init(required=False, max_length=MAX_CONDITIONS)

    class Meta:
        model = StockPoint
        fields = ["id", *DEFINING, "drift_limit"]
        extra_kwargs = {"drift_limit": {"validators": [not_negative]}}


class StockChangeSerializer(Input, serializers.ModelSerializer):
    points = rows_of(NewStockPointSerializer, help_text="The whole list, in order.")

    class Meta:
        model = StockArtefact
        fields = [*DETAILS, "points"]


class NewStockArtefactSerializer(StockChangeSerializer):
    class Meta:
        model = StockArtefact
        fields = [*DETAILS, "reports_errors", "points"]


class StockPointSerializer(Output, serializers.ModelSerializer):
    conditions = ConditionSerializer(many=True)

    class Meta:
        model = StockPoint
        fields = ["id", *DEFINING, "drift_limit"]


class StockPhotoSerializer(Output, serializers.ModelSerializer):
    file = FileSerializer()

    class Meta:
        model = StockPhoto
        fields = ["id", "caption", "file"]


class StockArtefactSerializer(Output, serializers.ModelSerializer):
    points = StockPointSerializer(many=True)

    class Meta:
        model = StockArtefact
        fields = ["id", *DETAILS, "reports_errors", "points"]


class StockDriftSerializer(Output):
    point = serializers.UUIDField()
    calibrations = serializers.IntegerField()
    drift = serializers.FloatField(
        allow_null=True, help_text="In a year, from two calibrations on."
    )
    U_drift = serializers.FloatField(allow_null=True, help_text="At 95 %, from four on.")


class StockUseSerializer(Output):
    id = serializers.UUIDField(source="pk")
    round = serializers.UUIDField(source="artefact.round_id")
    returned_on = Day(allow_null=True, help_text="Where the round has no record of the return.")
    contradictions = serializers.ListField(child=serializers.CharField())
    assessment = serializers.CharField(allow_blank=True)


class StockOutingSerializer(Output):
    use = StockUseSerializer()
    first = Day(allow_null=True)
    last = Day(allow_null=True)
    is_away = serializers.BooleanField()
    cautions = serializers.ListField(child=serializers.CharField(), help_text="Such as a clash.")


class StockStateSerializer(Output):
    whereabouts = serializers.CharField()
    drifts = StockDriftSerializer(many=True)
    rounds = StockOutingSerializer(many=True)


class StockDetailSerializer(StockArtefactSerializer):
    photos = StockPhotoSerializer(many=True)
    state = serializers.SerializerMethodField()

    class Meta:
        model = StockArtefact
        fields = [*StockArtefactSerializer.Meta.fields, "photos", "state"]

    @extend_schema_field(StockStateSerializer)
    def get_state(self, artefact: StockArtefact) -> Any:
        outings = outings_of([artefact])[artefact.id]
        cautions, away = cautions_on(artefact, outings), away_with(outings)
        drifts = [
            {"point": each.point.id, "calibrations": len(each.past.values), "drift": each.rate}
            | {"U_drift": each.line.U_rate if each.line else None}
            for each in drifts_of(artefact)
        ]
        rounds = [
            {"use": each.use, "is_away": each is away, "cautions": cautions.get(each.round.id, [])}
            | (each.period._asdict() if each.period else {"first": None, "last": None})
            for each in outings
        ]
        state = {"whereabouts": whereabouts(artefact, outings), "drifts": drifts, "rounds": rounds}
        return StockStateSerializer(state).data


class NewStockCalibrationSerializer(Input):
    date = Day()
    laboratory = text_like(forms.StockCalibrationForm, "laboratory")
    certificate = text_like(forms.StockCalibrationForm, "certificate")
    results = rows_of(Reported, help_text="At most one for each point.")
    next_due = Day(required=False, allow_null=True, help_text="It stays as it is unless given.")
    replaces = serializers.UUIDField(required=False, help_text="The calibration to correct.")
    reason = text_like(forms.StockCalibrationForm, "reason", help_text="Needed with `replaces`.")
    is_right = serializers.BooleanField(
        required=False, help_text="Confirms errors that are about as large as the nominal values."
    )


class StockResultSerializer(Output):
    point = serializers.UUIDField()
    value = Number()
    U = Number()
    k = Number()
    coverage = Number(allow_null=True)


class StockCalibrationSerializer(Output, serializers.ModelSerializer):
    results = StockResultSerializer(many=True, source="values")
    file = FileSerializer(allow_null=True)
    entered_by = serializers.CharField()

    class Meta:
        model = StockCalibration
        fields = [
            *["id", "date", "laboratory", "certificate", "results", "file"],
            *["entered_by", "entered_at", "taken_back_at", "taken_back_reason"],
        ]


class StockCertificateSerializer(Input):
    file = Upload(CertificateField)


class NewStockPhotoSerializer(Input):
    photo = Upload(PhotoField)
    caption = text_like(forms.PhotoForm, "caption")


class TakeFromStockSerializer(Input):
    round = serializers.UUIDField()
    points = serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        allow_empty=False,
        max_length=MAX_POINTS,
        help_text="All unless given.",
    )


class StockUseChangeSerializer(Input):
    returned_on = Day(required=False, allow_null=True)
    assessment = text_like(forms.AssessmentForm, "assessment")


class HistoryUpdateSerializer(Input):
    reason = text_like(forms.UpdateForm, "reason")
