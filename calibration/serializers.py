"""What the API takes and gives."""

from typing import Any

from rest_framework.serializers import (
    BooleanField,
    CharField,
    DictField,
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
    TYPED_EQUATIONS,
)
from documents.fields import TableField, above_zero, not_negative, plausible_k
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


class _Certificate(Serializer):
    equation = Choice(TYPED_EQUATIONS)
    coefficients = DictField(
        child=Number(), help_text="R0, A, B and C; a, b and c; or c0, c1 and on."
    )
    low = Number(help_text="The range is of values, but of readings for `polynomial-inverse`.")
    high = Number()
    U = Number(validators=[above_zero])
    k = Number(validators=[plausible_k])
    issuer = _text()


class NewCurveCertificateSerializer(Input, _Certificate):
    pass


class CurveCertificateSerializer(Output, _Certificate):
    pass


class _Tolerance(Serializer):
    limit = Number(required=False, validators=[not_negative])
    percent = Number(required=False, validators=[not_negative], help_text="Of the value; is added.")
    rule = Choice(["simple", "guard-band"])
    guard = Number(required=False, validators=[above_zero], help_text="In U; 1 if left out.")
    R0 = Number(
        required=False,
        allow_null=True,
        validators=[above_zero],
        help_text="For readings in Ω: of the IEC 60751 curve.",
    )


class NewCurveToleranceSerializer(Input, _Tolerance):
    pass


class CurveToleranceSerializer(Output, _Tolerance):
    pass


class _Settings(Serializer):
    date = Day()
    customer = _text()
    number = _text(60)
    adjusted = BooleanField(required=False, help_text="Adjusted first, so the drift starts anew.")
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
    points: Any = ListSerializer(
        child=NewCurvePointSerializer(), max_length=MAX_ROWS, required=False
    )
    certificate = NewCurveCertificateSerializer(required=False, allow_null=True)
    tolerance = NewCurveToleranceSerializer(required=False, allow_null=True)
    Ux = _matrix()
    Uy = _matrix()


class CurveChangeSerializer(WorkChange, NewCurveSerializer):
    renew_figures = BooleanField(help_text="Take the instrument's present name and figures.")


class CurveSerializer(SavedWork):
    instrument = UUIDField(source="instrument_id")
    date = Day()


class CurveFitSerializer(Output):
    equation = CharField()
    name = CharField()
    formula = CharField(allow_null=True)
    names = ListField(child=CharField(), allow_null=True)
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
    dof = IntegerField(allow_null=True)


class CorrectedReadingSerializer(Output):
    name = CharField()
    reading = FloatField()
    p = IntegerField()
    x = FloatField(allow_null=True)
    budget = ReadingBudgetSerializer(allow_null=True)
    extrapolated = BooleanField()
    problem = CharField()


class JudgedReadingSerializer(Output):
    reading = FloatField()
    x = FloatField()
    error = FloatField()
    U = FloatField()
    tolerance = FloatField()
    acceptance = FloatField()
    probability = FloatField()
    decision = CharField(help_text="pass, guard-band or fail.")


class CurveConformitySerializer(Output):
    decision = CharField(allow_null=True)
    statement = CharField()
    rule = CharField()
    readings = JudgedReadingSerializer(many=True)
    warnings = ListField(child=CharField())


class CurveResultsSerializer(CurveSerializer, _Settings):
    instrument_name = CharField()
    certificate = CurveCertificateSerializer(allow_null=True)
    tolerance = CurveToleranceSerializer(allow_null=True)
    formula = CharField(allow_null=True)
    conformity = CurveConformitySerializer(allow_null=True)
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


class CurveValuesSerializer(Input):
    values = ListField(child=Number(), max_length=MAX_READINGS)


class ExpectedReadingSerializer(Output):
    value = FloatField()
    reading = FloatField(allow_null=True)
    u_reading = FloatField(allow_null=True)
    U_reading = FloatField(allow_null=True)
    slope = FloatField(allow_null=True)
    budget = ReadingBudgetSerializer(allow_null=True, help_text="In the unit of the values.")
    extrapolated = BooleanField()
    problem = CharField()


class ExpectedReadingsSerializer(Output):
    values = ExpectedReadingSerializer(many=True)
    warnings = ListField(child=CharField())


class CurveDriftRateSerializer(Output):
    reading = FloatField()
    rate = FloatField()
    u = FloatField()
    dof = FloatField(allow_null=True)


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
    rates = CurveDriftRateSerializer(many=True)
    notes = ListField(child=CharField())
