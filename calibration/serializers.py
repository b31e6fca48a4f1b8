"""What the API takes and gives."""

from typing import Any

from rest_framework.serializers import (
    BooleanField,
    CharField,
    FloatField,
    IntegerField,
    ListField,
    ListSerializer,
    Serializer,
    UUIDField,
)

from accounts.api.owned import NewWork, SavedWork, WorkChange
from calibration.reading import MAX_P
from calibration.record import (
    EQUATIONS,
    MAX_MATRIX,
    MAX_READINGS,
    MAX_ROWS,
    MAX_TEXT,
    SENSOR_EQUATIONS,
)
from documents.fields import TableField, not_negative, plausible_k
from metrology.curves import MAX_DEGREE
from web.api.fields import Choice, Day, Input, Number, Output, Upload
from web.api.tables import TableInput


def _size() -> Number:
    return Number(required=False, allow_null=True, validators=[not_negative])


def _text(limit: int = MAX_TEXT) -> CharField:
    return CharField(required=False, allow_blank=True, max_length=limit)


def _matrix() -> ListField:
    row = ListField(child=Number(), max_length=MAX_MATRIX)
    return ListField(child=row, max_length=MAX_MATRIX, required=False, allow_null=True)


def _floats() -> ListField:
    return ListField(child=FloatField(), allow_null=True)


class _Figures(Serializer):
    x_unit = _text(30)
    y_unit = _text(30)
    resolution = Number(validators=[not_negative])
    nonlinearity = _size()
    nonlinearity_is = Choice(["", "full_width", "half_width"], required=False)
    standard = _text()
    U_ref = Number(validators=[not_negative])
    k_ref = Number(validators=[plausible_k])


class NewInstrumentSerializer(NewWork, _Figures):
    pass


class InstrumentChangeSerializer(WorkChange, _Figures):
    pass


class InstrumentFiguresSerializer(Output, _Figures):
    pass


class InstrumentSerializer(SavedWork, _Figures):
    def to_representation(self, instance: Any) -> Any:
        figures = instance.figures()
        return super().to_representation(
            vars(instance) | {name: getattr(figures, name) for name in figures.__struct_fields__}
        )


class _Point(Serializer):
    x = Number()
    y = Number()
    u_x = _size()
    u_y = _size()
    cov_xy = Number(required=False, allow_null=True)
    r_xy = Number(required=False, allow_null=True)
    left_out = _text()


class NewCurvePointSerializer(Input, _Point):
    pass


class CurvePointSerializer(Output, _Point):
    pass


class _Settings(Serializer):
    date = Day()
    shared_x = _size()
    shared_y = _size()
    includes_reference = BooleanField(required=False)
    degree = IntegerField(required=False, min_value=2, max_value=MAX_DEGREE)
    through_origin = BooleanField(required=False)
    simplified = BooleanField(required=False)
    equation = Choice(["", *EQUATIONS, *SENSOR_EQUATIONS], required=False)


class CurveUploadSerializer(TableInput, _Settings):
    title = CharField(max_length=200)
    file = Upload(TableField)


class NewCurveSerializer(Input, _Settings):
    title = CharField(max_length=200)
    points: Any = ListSerializer(child=NewCurvePointSerializer(), max_length=MAX_ROWS)
    Ux = _matrix()
    Uy = _matrix()


class CurveChangeSerializer(WorkChange, NewCurveSerializer):
    renew_figures = BooleanField(help_text="Take the instrument's present figures.")


class CurveSerializer(SavedWork):
    instrument = UUIDField(source="instrument_id")
    date = Day()


class CurveFitSerializer(Output):
    equation = CharField()
    name = CharField()
    formula = CharField(allow_null=True)
    coefficients = _floats()
    u = _floats()
    covariance = ListField(child=ListField(child=FloatField()), allow_null=True)
    residuals = _floats()
    weighted_residuals = _floats()
    s = FloatField(allow_null=True)
    chi2 = FloatField(allow_null=True)
    dof = IntegerField(allow_null=True)
    adequate = BooleanField(allow_null=True)
    test = CharField(allow_null=True)
    p = FloatField(allow_null=True)
    reason = CharField()
    inflation = FloatField(allow_null=True)


class ReadingBudgetSerializer(Output):
    u_curve = FloatField()
    u_reference = FloatField()
    u_nonlinearity = FloatField()
    u_resolution = FloatField()
    u = FloatField()
    k = FloatField()
    U = FloatField()


class CorrectedReadingSerializer(Output):
    name = CharField()
    reading = FloatField()
    p = IntegerField()
    x = FloatField(allow_null=True)
    budget = ReadingBudgetSerializer(allow_null=True)
    extrapolated = BooleanField()
    problem = CharField()


class CurveResultsSerializer(CurveSerializer, _Settings):
    figures = InstrumentFiguresSerializer()
    points = CurvePointSerializer(many=True)
    Ux = _matrix()
    Uy = _matrix()
    fits = CurveFitSerializer(many=True)
    recommended = CharField(allow_null=True)
    advice = CharField()
    corrections = CorrectedReadingSerializer(many=True)
    warnings = ListField(child=CharField())


class NewReadingSerializer(Input):
    reading = Number()
    p = IntegerField(default=1, min_value=1, max_value=MAX_P)
    u = _size()
    name = _text()


class NewReadingsSerializer(Input):
    readings: Any = ListSerializer(child=NewReadingSerializer(), max_length=MAX_READINGS)


class CorrectedReadingsSerializer(Output):
    readings = CorrectedReadingSerializer(many=True)
    warnings = ListField(child=CharField())


class DriftValueSerializer(Output):
    x = FloatField()
    u = FloatField()
    change = FloatField()


class DriftStepSerializer(Output):
    id = UUIDField()
    title = CharField()
    date = Day()
    values = DriftValueSerializer(many=True)


class InstrumentDriftSerializer(Output):
    readings = ListField(child=Number())
    calibrations = DriftStepSerializer(many=True)
    notes = ListField(child=CharField())
