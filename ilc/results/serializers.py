"""The JSON shapes of results: `results` for errors at points, and `measured` for values."""

from collections.abc import Mapping
from typing import Any

import msgspec
from django.utils.translation import gettext as _
from rest_framework import serializers

from documents.fields import above_zero, plausible_k
from ilc.core.entry import Entry, ReportedResult, as_reported
from ilc.core.plan import MAX_POINTS, MAX_REPLICATES
from ilc.models.rounds import Round
from ilc.models.submissions import Submission
from ilc.results.asked import MAX_FIELD_TEXT, MAX_FIELDS, MAX_METHOD
from ilc.results.checks import MAX_DETAIL
from ilc.results.forms import EntryForm
from ilc.results.optional import is_unstated
from ilc.results.upload_forms import ConfirmForm
from ilc.rounds.operations import FileSerializer, Reported, rows_of, stated_unit, unit_of_U
from web.api.fields import Choice, Coverage, Day, Input, Number, Output, text_like

_SIGNS = ["error", "correction"]
_SIGNS_MEAN = "An error is the indication minus the true value, and a correction its negative."
_VALUE = "The error or the correction, as `reported_as` says."
_FOR_POINTS = "Needed in a round with points."
_TEXTS = [field.name for field in msgspec.structs.fields(Entry) if field.type is str]
_VALUES = "The replicates, or the one result, or the limit of a censored one."
_LIMITS = ["", "<", ">"]
_CENSORED = 'For a result such as <10, this is "<" and `values` is ["10"]. Otherwise it is empty.'
_U = "The expanded uncertainty of the mean, in the measurand's unit unless another is given."
_DOF = "The degrees of freedom of u, at least 1. Null stands for infinitely many."
_SHARED = "The part of u = U/k that the laboratory's measurements share, from 0 to u."


class DegreesOfFreedom(Number):
    def __init__(self) -> None:
        super().__init__(required=False, allow_null=True, help_text=_DOF)

    def to_internal_value(self, data: Any) -> Any:
        is_infinite = isinstance(data, str) and is_unstated("dof", data)
        return None if is_infinite else super().to_internal_value(data)


class FurtherFields(serializers.DictField):
    def __init__(self, required: bool = True) -> None:
        text = serializers.CharField(allow_blank=True, max_length=MAX_FIELD_TEXT)
        about = (
            "The texts that the scoring's `required_fields` and `optional_fields` name, by name."
        )
        super().__init__(child=text, required=required, help_text=about)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and len(data) > MAX_FIELDS:
            raise serializers.ValidationError(_("These are more fields than a round can ask for."))
        texts = super().to_internal_value(data)
        return {name: " ".join(text.split()) for name, text in texts.items() if text}


class TargetSerializer(Input):
    measurement = serializers.IntegerField(
        required=False,
        min_value=1,
        help_text="The number of the measurement to correct, or the next number for a further "
        "one. Needed once the laboratory has several, or has one and is in several loops.",
    )
    loop = serializers.IntegerField(
        required=False,
        min_value=0,
        help_text="The loop's number, from 0. Needed for a new measurement of a laboratory in "
        "several loops. A correction keeps its loop unless this gives another.",
    )


def _sent_back() -> serializers.DictField:
    return serializers.DictField(
        required=False,
        allow_null=True,
        help_text="Ignored. It is here so that a result that was read can be sent back.",
    )


class NewMeasuredSerializer(Input):
    measurand = serializers.UUIDField()
    values = serializers.ListField(
        child=Number(), min_length=1, max_length=MAX_REPLICATES, help_text=_VALUES
    )
    censored = Choice(_LIMITS, required=False, help_text=_CENSORED)
    U = Number(required=False, allow_null=True, validators=[above_zero], help_text=_U)
    k = Number(required=False, validators=[plausible_k], help_text="2 unless given.")
    coverage = Coverage()
    dof = DegreesOfFreedom()
    u_shared = Number(required=False, allow_null=True, help_text=_SHARED)
    method = serializers.CharField(required=False, allow_blank=True, max_length=MAX_METHOD)
    further_fields = FurtherFields(required=False)
    unit = stated_unit()
    U_unit = unit_of_U()
    as_reported = _sent_back()


class FigureSerializer(Output):
    number = Number()
    unit = serializers.CharField(allow_blank=True)


class AsReportedSerializer(Output):
    values = FigureSerializer(many=True, help_text="Empty where `applied` and `mean` gave it.")
    U = FigureSerializer(allow_null=True)
    u = FigureSerializer(allow_null=True, help_text="A standard uncertainty, in place of U.")
    u_shared = FigureSerializer(allow_null=True)
    applied = FigureSerializer(allow_null=True)
    mean = FigureSerializer(allow_null=True)


def _as_reported() -> AsReportedSerializer:
    return AsReportedSerializer(
        allow_null=True, help_text="The figures as they came. Null if none was converted."
    )


class MeasuredSerializer(Output):
    measurand = serializers.UUIDField()
    values = serializers.ListField(child=Number(), help_text=_VALUES)
    censored = Choice(_LIMITS, help_text=_CENSORED)
    mean = serializers.SerializerMethodField(help_text="What is scored. Null if censored.")
    U = Number(allow_null=True, help_text=_U)
    k = Number()
    coverage = Number(allow_null=True, help_text="Of U in per cent, if stated.")
    dof = Number(allow_null=True, help_text=_DOF)
    u_shared = Number(allow_null=True, help_text=_SHARED)
    method = serializers.CharField(allow_blank=True)
    further_fields = FurtherFields()
    as_reported = _as_reported()

    def get_mean(self, result: ReportedResult) -> float | None:
        return None if result.censored else float(result.value)


class NewResultSerializer(Reported):
    as_reported = _sent_back()
    value = Number(help_text=_VALUE)
    dof = DegreesOfFreedom()
    u_shared = Number(required=False, allow_null=True, help_text=_SHARED)
    mean = Number(required=False, allow_null=True, help_text="The measured mean value.")
    sensor = serializers.CharField(required=False, allow_blank=True, max_length=MAX_DETAIL)
    further_fields = FurtherFields(required=False)


class NewSubmissionSerializer(TargetSerializer):
    calibration_date = Day(
        required=False,
        help_text=f"{_FOR_POINTS} With measurands it is the date of measurement, which is "
        "needed where the item travels.",
    )
    reported_as = Choice(_SIGNS, required=False, help_text=f"{_FOR_POINTS} {_SIGNS_MEAN}")
    results = rows_of(
        NewResultSerializer, required=False, help_text=f"{_FOR_POINTS} Points may be left out."
    )
    measured = NewMeasuredSerializer.many_init(
        max_length=MAX_POINTS,
        required=False,
        help_text="In place of `results`, in a round with measurands. Some may be left out.",
    )
    is_cmc = serializers.BooleanField(required=False, help_text="The uncertainties are our CMC.")
    reporting_date = Day(required=False, allow_null=True)
    reason = text_like(
        ConfirmForm,
        "reason",
        required=False,
        allow_blank=True,
        help_text="Needed when the staff correct a laboratory's results, and after the draft.",
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {name: text_like(EntryForm, name) for name in _TEXTS}

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            # An entry that was read has both lists, one of them empty, and can be sent back.
            spare = "results" if data.get("measured") else "measured"
            data = {key: data[key] for key in data if (key, data[key]) != (spare, [])}
        if isinstance(data, Mapping) and "measured" not in data:
            for name in ("calibration_date", "reported_as", "results"):
                self.fields[name].required = True
            missing = _("Give `results`, or `measured` in a round with measurands.")
            results = self.fields["results"]
            results.error_messages = {**results.error_messages, "required": missing}
        return super().to_internal_value(data)


class ResultSerializer(Output):
    point = serializers.UUIDField()
    value = Number(help_text=_VALUE)
    error = Number(help_text="The error, which is what is scored.")
    U = Number()
    k = Number()
    coverage = Number(allow_null=True, help_text="Of U in per cent, if stated.")
    dof = Number(allow_null=True, help_text=_DOF)
    u_shared = Number(allow_null=True, help_text=_SHARED)
    mean = Number(allow_null=True)
    sensor = serializers.CharField(allow_blank=True)
    further_fields = FurtherFields()
    as_reported = _as_reported()


class EntrySerializer(Output):
    calibration_date = Day(allow_null=True)
    reporting_date = Day(allow_null=True)
    reported_as = Choice(_SIGNS, help_text=_SIGNS_MEAN)
    results = ResultSerializer(many=True)
    measured = MeasuredSerializer(many=True, help_text="In a round with measurands.")
    is_cmc = serializers.BooleanField()

    def get_fields(self) -> dict[str, serializers.Field]:
        texts = {name: serializers.CharField(allow_blank=True) for name in _TEXTS}
        return super().get_fields() | texts

    def get_attribute(self, instance: Any) -> Any:
        if isinstance(instance, Submission):
            return entry_in_json(instance.entry(), instance.participation.round)
        return super().get_attribute(instance)


def entry_in_json(entry: Entry, round: Round) -> dict[str, Any]:
    """Give an entry as `EntrySerializer` takes it."""
    errors, values = (entry.results, []) if round.reports_errors else ([], entry.results)
    results = [
        msgspec.structs.asdict(result)
        | {"point": result.measurand, "error": result.value}
        | {"value": as_reported(result.value, entry.reported_as)}
        for result in errors
    ]
    return msgspec.structs.asdict(entry) | {"results": results, "measured": values}


class SubmissionSerializer(Output, serializers.ModelSerializer):
    participation = serializers.UUIDField(source="participation_id")
    measurement = serializers.IntegerField(help_text="Which of the laboratory's, from 1.")
    loop = serializers.IntegerField(help_text="Its number, from 0.")
    receipt_number = serializers.CharField()
    entered_by = serializers.CharField()
    file = FileSerializer(allow_null=True)
    mends = serializers.ListField(
        child=serializers.CharField(), help_text="How the file's cells were changed, in words."
    )
    entry = EntrySerializer()

    class Meta:
        model = Submission
        fields = [
            *["id", "participation", "version", "receipt_number", "received_at", "entered_by"],
            *["is_late", "on_behalf", "reason", "source", "file", "mends", "entry"],
            *["measurement", "loop"],
        ]
