"""The blank form, results sent as JSON, and every version that was received."""

from collections.abc import Mapping
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpResponseBase
from django.utils.translation import gettext as _
from rest_framework import serializers

from ilc.core.plan import MAX_POINTS
from ilc.models.enrolment import Participation
from ilc.models.submissions import DETAILS, Source, Submission, latest_submissions
from ilc.results import taking_back
from ilc.results.actions import MAX_DETAIL, accept_submission
from ilc.results.entry import Entry, ReportedResult, as_reported
from ilc.results.forms import ConfirmForm, EntryForm
from ilc.results.measured.api import MeasuredSerializer, NewMeasuredSerializer, measured_from
from ilc.results.views import blank_form_for
from ilc.rounds.access import READ_PLAN, RUN, SEE_SUBMISSIONS, Access
from ilc.rounds.operations import (
    XLSX,
    FileSerializer,
    ReasonSerializer,
    Reported,
    by_point,
    on_round,
    rows_of,
)
from web.api.fields import Choice, Day, Input, Number, Output, text_like
from web.api.operations import PageQuery
from web.rate_limits import limited

_SIGNS = ["error", "correction"]
_SIGNS_MEAN = "An error is the indication minus the true value, and a correction its negative."
_VALUE = "The error or the correction, as `reported_as` says."
_FOR_POINTS = "Needed in a round with points."
_TEXTS = [field.name for field in msgspec.structs.fields(Entry) if field.type is str]


class NewResultSerializer(Reported):
    value = Number(help_text=_VALUE)
    mean = Number(required=False, allow_null=True, help_text="The measured mean value.")
    sensor = serializers.CharField(required=False, allow_blank=True, max_length=MAX_DETAIL)


class NewSubmissionSerializer(Input):
    calibration_date = Day(
        required=False, help_text=f"{_FOR_POINTS} With measurands, the date of measurement."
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
    mean = Number(allow_null=True)
    sensor = serializers.CharField(allow_blank=True)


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

    def to_representation(self, instance: Entry) -> Any:
        results = [
            msgspec.structs.asdict(result)
            | {"value": as_reported(result.value, instance.reported_as), "error": result.value}
            for result in instance.results
        ]
        return super().to_representation(msgspec.structs.asdict(instance) | {"results": results})


class SubmissionSerializer(Output, serializers.ModelSerializer):
    participation = serializers.UUIDField(source="participation_id")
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
        ]


class SubmissionFilters(PageQuery):
    participation = serializers.UUIDField(required=False, help_text="One laboratory's versions.")
    versions = Choice(["all", "latest"], required=False, help_text="All unless given.")


@on_round(READ_PLAN, gives=XLSX)
@limited("document")
def download_blank_form(access: Access) -> FileResponse:
    """Download the round's reporting form."""
    return blank_form_for(access)


@on_round(SEE_SUBMISSIONS, takes=NewSubmissionSerializer, gives=SubmissionSerializer, status=201)
def submit_results(access: Access, participation: Participation, body: Any) -> Submission:
    """Submit a laboratory's results as a new version.

    For the laboratory, until the draft. The organiser can submit on its behalf, and the staff can
    correct its results with a reason. The new version replaces the whole of the earlier one.
    The same request sent again within 10 minutes gets the same receipt, and makes no new version.
    """
    if access.round.has_measurands and "results" in body:
        raise ValidationError({"results": _("This round has measurands. Give `measured`.")})
    if not access.round.has_measurands and "measured" in body:
        raise ValidationError({"measured": _("This round has points. Give `results`.")})
    rows = by_point(body.get("results", []), access.round.points.values_list("id", flat=True))
    for row in rows:
        row["value"] = as_reported(row["value"], body["reported_as"])
    results = [ReportedResult(**row) for row in rows]
    measured = measured_from(body["measured"], access.round) if "measured" in body else []
    details = {name: body[name] for name in DETAILS if name in body}
    entry = Entry(results=results, measured=measured, **details)
    reason = body.get("reason", "")
    return accept_submission(access, participation, entry, Source.API, reason=reason)


@on_round(SEE_SUBMISSIONS, filters=SubmissionFilters, gives=SubmissionSerializer, paged=True)
def list_submissions(access: Access, filters: dict[str, Any]) -> QuerySet[Submission]:
    """List submissions in the order received.

    The staff get all of them, and a participant its own.
    """
    found = access.submissions().order_by("received_at", "version")
    if "participation" in filters:
        found = found.filter(participation=access.participation(filters["participation"]))
    if filters.get("versions") == "latest":
        found = found.filter(id__in=latest_submissions(access.round))
    return found.select_related("entered_by", "file").prefetch_related("results", "measured")


@on_round(SEE_SUBMISSIONS, gives=SubmissionSerializer)
def read_submission(access: Access, submission: Submission) -> Submission:
    """Read one version of a laboratory's results."""
    return submission


@on_round(SEE_SUBMISSIONS, gives="*/*")
def download_original_file(access: Access, submission: Submission) -> HttpResponseBase:
    """Download the file that a submission was read from, as it came."""
    if not submission.file:
        raise Http404
    return submission.file.download()


@on_round(RUN, takes=ReasonSerializer)
def take_back_submission(access: Access, submission: Submission, body: Any) -> None:
    """Take back the current version, if the staff entered it by mistake.

    For the organiser. Any version before counts again, and the audit trail keeps the values.
    """
    taking_back.take_back_submission(access, submission, **body)
