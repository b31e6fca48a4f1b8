"""What the API takes and gives."""

from typing import Any

from rest_framework import serializers

from accounts.api.owned import NewWork, SavedWork, WorkChange
from budgets.daily.serializers import name_field, notices_field
from budgets.moisture.batch import MAX_DRYINGS, MAX_ROWS, MAX_TEXT
from documents.fields import TableField, above_zero, not_negative
from web.api.fields import Choice, Day, Input, Number, Output, Upload
from web.api.tables import TableInput

_DISTRIBUTIONS = ["rectangular", "triangular", "stated"]
_PROFILE = "A saved profile's id. Without one, the published profile is used."


def _optional(check: Any = above_zero) -> Number:
    return Number(required=False, allow_null=True, validators=[check])


class _Figures(serializers.Serializer):
    resolution = Number(validators=[above_zero])
    u_calibration = _optional(not_negative)
    u_calibration_relative = _optional(not_negative)
    u_wet = _optional()
    u_capsule = _optional()
    criterion = Number(validators=[above_zero])
    distribution = Choice(_DISTRIBUTIONS)
    u_dry = _optional()
    portion = Number(validators=[above_zero])


class _Range(serializers.Serializer):
    upper = Number()
    precision = Number()
    acceptance = Number()
    source: Any = serializers.CharField(required=False, allow_blank=True, max_length=200)


class NewWorkingRangeSerializer(Input, _Range):
    pass


class WorkingRangeSerializer(Output, _Range):
    pass


class NewMoistureMethodSerializer(Input, _Figures):
    ranges = NewWorkingRangeSerializer(many=True)


class MoistureMethodSerializer(Output, _Figures):
    ranges = WorkingRangeSerializer(many=True)


class NewMoistureProfileSerializer(NewWork):
    method = NewMoistureMethodSerializer()


class MoistureProfileChangeSerializer(WorkChange):
    method = NewMoistureMethodSerializer()


class MoistureProfileSerializer(SavedWork):
    method = MoistureMethodSerializer(source="profile")


class CheckedMoistureProfileSerializer(MoistureProfileSerializer):
    notices = notices_field()


class NewWeighingsSerializer(Input):
    sample = serializers.CharField(max_length=MAX_TEXT)
    m_capsule = Number()
    m_wet = Number()
    m_dry = serializers.ListField(child=Number(), min_length=1, max_length=MAX_DRYINGS)


def _rows() -> serializers.ListSerializer:
    return serializers.ListSerializer(child=NewWeighingsSerializer(), max_length=MAX_ROWS)


class _NewBatch(NewWork):
    date = Day(required=False)
    analyst = name_field()
    balance = name_field()
    profile = serializers.UUIDField(required=False, help_text=_PROFILE)
    in_history = serializers.BooleanField(default=True)


class NewMoistureBatchSerializer(_NewBatch):
    rows = _rows()


class MoistureUploadSerializer(_NewBatch, TableInput):
    file = Upload(TableField)


class MoistureBatchChangeSerializer(WorkChange):
    date = Day(required=False)
    analyst = name_field()
    balance = name_field()
    in_history = serializers.BooleanField()
    rows = _rows()


class RecalculationSerializer(Input):
    profile = serializers.UUIDField(required=False, help_text=_PROFILE)


class WeighingsSerializer(Output):
    sample = serializers.CharField()
    m_capsule = serializers.CharField()
    m_wet = serializers.CharField()
    m_dry = serializers.ListField(child=serializers.CharField())


class MoistureFlagSerializer(Output):
    code = serializers.CharField()
    message = serializers.CharField()


class MoistureFaultSerializer(Output):
    row = serializers.IntegerField()
    sample = serializers.CharField()
    message = serializers.CharField()


class MoistureContributionSerializer(Output):
    input = serializers.CharField()
    component = serializers.CharField()
    distribution = serializers.CharField()
    u = serializers.FloatField()
    sensitivity = serializers.FloatField()
    contribution = serializers.FloatField()
    share = serializers.FloatField()


class MoisturePercentSerializer(Output):
    moisture = serializers.FloatField()
    dry_matter = serializers.FloatField()
    U = serializers.FloatField()


class MoistureSampleSerializer(Output):
    id = serializers.UUIDField()
    sample = serializers.CharField()
    moisture = serializers.FloatField()
    dry_matter = serializers.FloatField()
    u = serializers.FloatField()
    U = serializers.FloatField()
    k = serializers.FloatField()
    percent = MoisturePercentSerializer()
    determinations = serializers.ListField(child=serializers.FloatField())
    shares = serializers.DictField(child=serializers.FloatField())
    budget = MoistureContributionSerializer(many=True)
    u_dry_and_precision = serializers.FloatField()
    u_precision_only = serializers.FloatField()
    flags = MoistureFlagSerializer(many=True)


class MoistureBatchSerializer(SavedWork):
    profile = serializers.UUIDField(source="source_id", allow_null=True)
    in_history = serializers.BooleanField()


class MoistureResultsSerializer(MoistureBatchSerializer):
    date = Day(allow_null=True)
    analyst = serializers.CharField()
    balance = serializers.CharField()
    notices = notices_field()
    profile_title = serializers.CharField()
    method = MoistureMethodSerializer()
    rows = WeighingsSerializer(many=True)
    samples = MoistureSampleSerializer(many=True)
    faults = MoistureFaultSerializer(many=True)
    limit_of_quantification = serializers.FloatField(allow_null=True)
    limit_from_criterion = serializers.FloatField()
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="About a file, in the answer to its upload."
    )


class ContentSerializer(Input):
    content = Number()
    u = Number(validators=[not_negative])


class LeachingTestSerializer(Input):
    dry_mass = Number(required=False, validators=[above_zero], help_text="In kg; 0.100.")
    ratio = Number(required=False, validators=[above_zero], help_text="In L/kg; 10.")


class DerivedValueSerializer(Output):
    value = serializers.FloatField()
    u = serializers.FloatField()


class LeachingPortionSerializer(Output):
    portion = DerivedValueSerializer()
    leachant = DerivedValueSerializer()


class DuplicatePairSerializer(Output):
    id = serializers.UUIDField()
    batch = serializers.UUIDField(source="batch.id")
    sample = serializers.CharField()
    first = serializers.FloatField()
    second = serializers.FloatField()
    left_out = serializers.CharField(help_text="The reason, or empty.")


class RangeChartSerializer(Output):
    mean_range = serializers.FloatField()
    s = serializers.FloatField()
    upper_limit = serializers.FloatField()


class RangeHistorySerializer(Output):
    range = serializers.IntegerField(source="number")
    working_range = WorkingRangeSerializer()
    pairs = DuplicatePairSerializer(many=True)
    count = serializers.IntegerField()
    chart = RangeChartSerializer(source="precision", allow_null=True)
    precision = Number(source="offered", allow_null=True)
    obstacle = serializers.CharField()


class PrecisionHistorySerializer(Output):
    ranges = RangeHistorySerializer(many=True)


class PrecisionChoiceSerializer(Input):
    range = serializers.IntegerField(help_text="Counted from 1.")
    precision = Number(help_text="As the history gives it. Refused if that has changed.")


class LeavingOutSerializer(Input):
    reason = serializers.CharField(max_length=200)
