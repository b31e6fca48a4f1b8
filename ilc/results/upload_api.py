"""An uploaded form: read, corrected and confirmed."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from msgspec.structs import asdict
from rest_framework import serializers

from documents.problems import Refused
from documents.tables import Book
from documents.tables.adjustments import named_columns
from documents.tables.picture import MAX_MEND, Picture, choices_in
from ilc.core.plan import Plan
from ilc.models.enrolment import Participation
from ilc.models.submissions import PendingSubmission, Submission
from ilc.results import asked
from ilc.results import pending as holding
from ilc.results.actions import needs_reason
from ilc.results.measurements import Measurements
from ilc.results.reading import FormReading, kind_of_form
from ilc.results.serializers import (
    EntrySerializer,
    NewSubmissionSerializer,
    SubmissionSerializer,
    TargetSerializer,
    entry_in_json,
)
from ilc.results.taking_back import discard_pending
from ilc.results.upload_forms import ResultsField
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.operations import FileSerializer, ReasonSerializer, on_round
from web.api.fields import Choice, Day, Input, Output, Upload, one_of
from web.api.tables import columns_field, refused_as

_ROLES = ["", *(asked.headers(Plan()) | asked.headers(Plan(kind="sequential")))]


def _text(**more: Any) -> serializers.CharField:
    return serializers.CharField(allow_blank=True, **more)


class NewUploadSerializer(TargetSerializer):
    file = Upload(ResultsField, help_text="An xlsx, xls, ods, CSV, text, DCC XML or PDF file.")
    columns = columns_field()


class MendingSerializer(TargetSerializer):
    mends = serializers.DictField(
        child=_text(max_length=MAX_MEND),
        required=False,
        help_text='New text for any of `cells`, such as {"D14": "0.52"}. Empty text clears a cell.',
    )
    answers = serializers.DictField(
        child=_text(), required=False, help_text="An answer for the key of any of `questions`."
    )
    columns = serializers.DictField(
        child=_text(), required=False, help_text="A role for the cell of any of `columns`."
    )


class ConfirmationSerializer(Input):
    fingerprint = serializers.CharField(help_text="Of the upload, as you last read it.")
    calibration_date = Day(required=False, help_text="Needed if the file gives none.")
    reason = NewSubmissionSerializer._declared_fields["reason"]


class ProblemSerializer(Output):
    sheet = _text()
    cell = _text()
    subject = _text(
        required=False, help_text="Names the place in a certificate, which has no cells."
    )
    message = serializers.CharField()


class PossibleAnswerSerializer(Output):
    answer = _text()
    meaning = _text()


class QuestionSerializer(ProblemSerializer):
    key = serializers.CharField()
    choices = PossibleAnswerSerializer(many=True)
    optional = serializers.BooleanField(help_text="No result depends on the answer.")


class ColumnSerializer(Output):
    cell = serializers.CharField()
    text = _text()
    role = Choice(_ROLES, help_text="What the column is read as. Empty if it is not read.")


class UploadSerializer(Output):
    id = serializers.UUIDField()
    participation = serializers.UUIDField()
    measurement = serializers.IntegerField(
        allow_null=True, help_text="The one that it will be. Null if that must be said again."
    )
    loop = serializers.IntegerField(allow_null=True)
    file = FileSerializer()
    entry = EntrySerializer(help_text="Whatever could be read.")
    is_complete = serializers.BooleanField(help_text="Nothing is left to correct or answer.")
    problems = ProblemSerializer(many=True)
    questions = QuestionSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())
    mends = serializers.ListField(child=serializers.CharField(), help_text="Made so far, in words.")
    cells = serializers.DictField(
        child=_text(), help_text="Those that can be corrected, by address."
    )
    columns = ColumnSerializer(many=True, help_text="The headers of the table of results.")
    needs_reason = serializers.BooleanField()
    fingerprint = serializers.CharField(help_text="Send it back to confirm.")
    submission = serializers.UUIDField(allow_null=True, help_text="Once it is confirmed.")
    is_discarded = serializers.BooleanField()


def _read(access: Access, upload: PendingSubmission) -> tuple[holding.Review, FormReading, Picture]:
    shown = holding.review(access, upload)
    assert shown.reading  # an upload always has its file
    return shown, shown.reading, holding.picture(upload, shown.reading)


def _mendable(picture: Picture) -> dict[str, str]:
    return {c.address: c.text for *_row, cells in picture.rows for c in cells if c.is_editable}


def _described(access: Access, upload: PendingSubmission) -> dict[str, object]:
    shown, reading, picture = _read(access, upload)
    own, target = Measurements(access, upload.participation), shown.target
    return {
        "measurement": target and target.measurement,
        "loop": target and target.loop,
        "id": upload.id,
        "participation": upload.participation_id,
        "file": upload.file,
        "entry": entry_in_json(shown.entry, access.round),
        "is_complete": shown.is_complete and bool(target),
        "problems": reading.problems,
        "questions": [
            asdict(each) | {"choices": [{"answer": a, "meaning": m} for a, m in each.choices]}
            for each in reading.questions
        ],
        "warnings": reading.warnings
        + reading.assumptions
        + holding.cautions_on(own, shown, access.round.plan()),
        "mends": shown.mends,
        "cells": _mendable(picture),
        "columns": reading.header.columns if reading.header else [],
        "needs_reason": needs_reason(access, own.participation, bool(target and target.is_further)),
        "fingerprint": shown.fingerprint,
        "submission": upload.submission_id,
        "is_discarded": upload.taken_back_at is not None,
    }


@on_round(
    SEE_SUBMISSIONS, takes=NewUploadSerializer, is_upload=True, gives=UploadSerializer, status=201
)
def upload_form(access: Access, participation: Participation, body: Any) -> dict[str, object]:
    """Upload a filled-in form, and see what is read from it.

    Nothing is submitted until you confirm. Only you can reach the upload.
    """
    file, own = body["file"], Measurements(access, participation)
    target = own.target(body.get("measurement"), body.get("loop"))
    with refused_as("columns"):
        if (columns := body.get("columns")) and not isinstance(file.content, Book):
            raise Refused(_("A certificate has no headers to name."))
        columns = columns and named_columns(
            file.content, kind_of_form(access.round.plan()), columns
        )
    held = holding.hold_file(access, participation, file.data, file.name, target, columns)
    return _described(access, held)


@on_round(SEE_SUBMISSIONS, gives=UploadSerializer)
def read_upload(access: Access, upload: PendingSubmission) -> dict[str, object]:
    """See what is read from an upload."""
    return _described(access, upload)


def _not_offered(body: Any, reading: FormReading, picture: Picture) -> Iterator[tuple[str, str]]:
    cells = _mendable(picture)
    for cell in body.get("mends", {}):
        if cell not in cells:
            yield f"mends.{cell}", _("This is not one of the cells that can be corrected.")
    columns, roles = (reading.header.columns, reading.header.roles) if reading.header else ([], [])
    offered = {
        "answers": {each.key: list(dict(each.choices)) for each in reading.questions},
        "columns": {column.cell: list(dict(roles)) for column in columns},
    }
    for name, choices in offered.items():
        for key, choice in body.get(name, {}).items():
            if key not in choices:
                yield f"{name}.{key}", _("The upload has no such open question or column.")
            elif choice not in choices[key]:
                yield f"{name}.{key}", one_of(choices[key])


@on_round(SEE_SUBMISSIONS, takes=MendingSerializer, gives=UploadSerializer)
def mend_upload(access: Access, upload: PendingSubmission, body: Any) -> dict[str, object]:
    """Correct cells, answer questions, or say what columns hold or which measurement it is.

    The file itself is kept as it came, and the corrections are recorded with the submission.
    """
    if upload.submission_id:
        raise ValidationError(_("This upload is confirmed. Upload again for a new version."))
    if upload.taken_back_at:
        raise ValidationError(_("This upload has been discarded. Upload again."))
    shown, reading, picture = _read(access, upload)
    if refused := dict(_not_offered(body, reading, picture)):
        raise serializers.ValidationError(refused)
    if body.keys() & {"measurement", "loop"}:
        number = body.get("measurement", shown.target and shown.target.measurement)
        target = Measurements(access, upload.participation).target(number, body.get("loop"))
        holding.decide(upload, target=target.choice)
    prefixes = {"mends": "cell", "answers": "answer", "columns": "column"}
    posted = {f"{p}_{k}": v for name, p in prefixes.items() for k, v in body.get(name, {}).items()}
    holding.decide(upload, **choices_in(posted, reading, picture))
    return _described(access, upload)


@on_round(SEE_SUBMISSIONS, takes=ConfirmationSerializer, gives=SubmissionSerializer)
def confirm_upload(access: Access, upload: PendingSubmission, body: Any) -> Submission:
    """Submit what was read, as a new version.

    Confirming again gives the same submission.
    """
    day, shown = body.get("calibration_date"), holding.review(access, upload)
    stated = shown.entry.calibration_date
    if day and stated and stated != day:
        message = _("The file gives %(date)s. To change that, correct its cell.") % {"date": stated}
        raise ValidationError({"calibration_date": message})
    return holding.confirm(access, upload, body["fingerprint"], day, body.get("reason", ""), shown)


@on_round(SEE_SUBMISSIONS, takes=ReasonSerializer, gives=UploadSerializer)
def discard_upload(access: Access, upload: PendingSubmission, body: Any) -> dict[str, object]:
    """Discard an upload that will not be confirmed.

    The audit trail gets the reason, and nothing of the file.
    """
    discard_pending(access, upload, **body)
    return _described(access, upload)
