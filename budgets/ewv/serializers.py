"""What the API takes and gives."""

from typing import Any, get_args

from rest_framework import serializers

from accounts.api.owned import NewWork, SavedWork, WorkChange
from budgets.daily.serializers import name_field, notices_field
from budgets.ewv.actions import plausible, plausible_current
from budgets.ewv.day import MAX_ROWS, MAX_TEXT, Method
from documents.fields import TableField
from web.api.fields import Choice, Day, Input, Number, Output, Upload
from web.api.tables import TableInput


def _optional() -> Number:
    return Number(required=False, allow_null=True, validators=[plausible])


def _text() -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, max_length=MAX_TEXT)


class _Standard(serializers.Serializer):
    name = serializers.CharField(max_length=MAX_TEXT)
    content = _optional()
    U = Number(validators=[plausible])
    molar_mass = _optional()
    waters = _optional()


class NewEwvStandardSerializer(Input, _Standard):
    pass


class EwvStandardSerializer(Output, _Standard):
    pass


class _Settings(serializers.Serializer):
    repeatability_ug = Number(validators=[plausible])
    threshold_mA = Number(validators=[plausible])
    resolution_g = Number(validators=[plausible])
    tolerance_g = Number(validators=[plausible])
    u_mass_g = _optional()
    double_weighing = serializers.BooleanField()
    proportional_bias = serializers.BooleanField()
    reported = Choice(
        list(get_args(Method)),
        required=False,
        help_text="Whose result is reported. Kept unless given.",
    )


class NewEwvSettingsSerializer(Input, _Settings):
    standards = NewEwvStandardSerializer(many=True)


class EwvSettingsSerializer(Output, _Settings):
    standards = EwvStandardSerializer(many=True)


class _Run(serializers.Serializer):
    kind = _text()
    name = _text()
    mass_g = _text()
    boat_g = _text()
    gross_g = _text()
    water_ug = _text()
    charge_mC = _text()
    trace = _text()
    left_out = _text()


class NewEwvRunSerializer(Input, _Run):
    pass


class EwvRunSerializer(Output, _Run):
    pass


def _rows() -> serializers.ListSerializer:
    return serializers.ListSerializer(child=NewEwvRunSerializer(), max_length=MAX_ROWS)


class _Typed(serializers.Serializer):
    bias_ug = _optional()
    reproducibility_ug = _optional()
    tare_ug = _optional()
    weighing_g = _optional()
    samples = serializers.DictField(child=Number(validators=[plausible]), required=False)


class NewEwvTypedSerializer(Input, _Typed):
    pass


class EwvTypedSerializer(Output, _Typed):
    pass


class _NewDay(NewWork):
    date = Day()
    analyst = name_field()
    balance = name_field()
    in_history = serializers.BooleanField(default=True)


class NewEwvDaySerializer(_NewDay):
    rows = _rows()


class EwvUploadSerializer(_NewDay, TableInput):
    file = Upload(TableField)


class EwvTraceSerializer(TableInput):
    row = serializers.IntegerField(help_text="Counted from 1.")
    baseline_mA = Number(required=False, validators=[plausible_current])
    file = Upload(TableField)


class EwvDayChangeSerializer(WorkChange):
    date = Day()
    analyst = name_field()
    balance = name_field()
    in_history = serializers.BooleanField()
    rows = _rows()
    typed = NewEwvTypedSerializer()


class EwvDaySerializer(SavedWork):
    date = Day()
    in_history = serializers.BooleanField()


class EwvRemarkSerializer(Output):
    row = serializers.IntegerField()
    name = serializers.CharField()
    message = serializers.CharField()


class EwvEntrySerializer(Output):
    input = serializers.CharField()
    u = serializers.FloatField()
    difference = serializers.FloatField()
    share = serializers.FloatField()


class EwvContentSerializer(Output):
    value = serializers.FloatField()
    U = serializers.FloatField(allow_null=True)
    budget = EwvEntrySerializer(many=True)


class EwvScoresSerializer(Output):
    En = serializers.FloatField()
    zeta = serializers.FloatField()


class EwvSampleSerializer(Output):
    name = serializers.CharField()
    rows = serializers.ListField(child=serializers.IntegerField())
    reported = EwvContentSerializer(allow_null=True, help_text="By the method in the settings.")
    single_point = EwvContentSerializer(allow_null=True)
    multi_point = EwvContentSerializer(allow_null=True)
    multi_point_kragten = EwvContentSerializer(allow_null=True)
    extrapolated = serializers.BooleanField()
    calibrations_compared = EwvScoresSerializer(allow_null=True)
    methods_compared = EwvScoresSerializer(allow_null=True)


class EwvComponentSerializer(Output):
    key = serializers.CharField()
    sample = serializers.CharField()
    unit = serializers.CharField()
    u = serializers.FloatField(allow_null=True)
    basis = serializers.ListField(child=serializers.CharField())


class EwvLineSerializer(Output):
    coefficients = serializers.ListField(child=serializers.FloatField())
    covariance = serializers.ListField(child=serializers.ListField(child=serializers.FloatField()))


class EwvResultsSerializer(EwvDaySerializer):
    analyst = serializers.CharField()
    balance = serializers.CharField()
    notices = notices_field()
    settings: Any = EwvSettingsSerializer()
    rows = EwvRunSerializer(many=True)
    typed = EwvTypedSerializer()
    cell_constants = serializers.ListField(child=serializers.FloatField(allow_null=True))
    void_series = serializers.ListField(child=serializers.IntegerField())
    curve = EwvLineSerializer(allow_null=True)
    samples = EwvSampleSerializer(many=True)
    components = EwvComponentSerializer(many=True)
    faults = EwvRemarkSerializer(many=True)
    warnings = EwvRemarkSerializer(many=True)
    file_warnings = serializers.ListField(child=serializers.CharField())
