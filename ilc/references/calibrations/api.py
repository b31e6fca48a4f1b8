"""The reference laboratory's calibrations."""

from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from documents.fields import above_zero
from ilc.core.given import CalibratedValue
from ilc.models.calibrations import ReferenceCalibration, ReferenceResult
from ilc.references.calibrations import actions
from ilc.references.calibrations.forms import CalibrationForm
from ilc.rounds.access import CALIBRATE, SEE_CALIBRATIONS, Access
from ilc.rounds.features import takes_calibrations
from ilc.rounds.operations import (
    ReasonSerializer,
    Reported,
    by_point,
    loop_number,
    on_round,
    rows_of,
)
from web.api.fields import Choice, Day, Input, Number, Output, chosen, text_like

_ERROR = "At a point the error: indication minus true value. Otherwise the value itself."


class NewReferenceResultSerializer(Reported):
    value = Number(help_text=_ERROR)
    cmc = Number(required=False, allow_null=True, validators=[above_zero])


class NewCalibrationSerializer(Input):
    artefact = serializers.UUIDField(required=False, help_text="Needed if the round has several.")
    loop = loop_number("That of `replaces`, or else the first, unless given.")
    specimen = serializers.IntegerField(
        required=False, min_value=0, help_text="0 for the original. The one in use unless given."
    )
    kind = Choice(ReferenceCalibration.Kind.values)
    date = Day()
    certificate = text_like(CalibrationForm, "certificate")
    results = rows_of(
        NewReferenceResultSerializer, help_text="One for each point or measurand, as `point`."
    )
    replaces = serializers.UUIDField(
        required=False,
        help_text="The calibration to correct. Needed for an intermediate one, and to change an "
        "intermediate one into the closing one, or back.",
    )
    reason = text_like(CalibrationForm, "reason", help_text="Needed to replace a calibration.")
    is_right = serializers.BooleanField(
        required=False, help_text="Confirms errors that are about as large as the nominal values."
    )


class ReferenceResultSerializer(Output, serializers.ModelSerializer):
    point = serializers.UUIDField(source="point_id")
    value = Number(help_text=_ERROR)

    class Meta:
        model = ReferenceResult
        fields = ["point", "value", "U", "k", "coverage", "cmc"]


class CalibrationSerializer(Output, serializers.ModelSerializer):
    artefact = serializers.UUIDField(source="artefact_id")
    results = ReferenceResultSerializer(many=True)
    entered_by = serializers.CharField()

    class Meta:
        model = ReferenceCalibration
        fields = [
            *["id", "artefact", "loop", "specimen", "kind", "date", "certificate", "results"],
            *["reason", "superseded", "entered_by", "entered_at"],
            *["taken_back_at", "taken_back_reason"],
        ]


@on_round(SEE_CALIBRATIONS, where=takes_calibrations, gives=CalibrationSerializer, paged=True)
def list_calibrations(access: Access) -> QuerySet[ReferenceCalibration]:
    """List the reference calibrations, superseded ones too.

    For the staff and the reference laboratory.
    """
    return access.calibrations().select_related("entered_by").prefetch_related("results")


@on_round(SEE_CALIBRATIONS, where=takes_calibrations, gives=CalibrationSerializer)
def read_calibration(access: Access, calibration: ReferenceCalibration) -> ReferenceCalibration:
    """Read a reference calibration.

    For the staff and the reference laboratory.
    """
    return calibration


@on_round(
    CALIBRATE,
    where=takes_calibrations,
    takes=NewCalibrationSerializer,
    gives=CalibrationSerializer,
    status=201,
)
def enter_calibration(access: Access, body: dict[str, Any]) -> ReferenceCalibration:
    """Enter or correct a reference calibration.

    For the reference laboratory and the organiser. A second opening or closing calibration
    supersedes the first, and needs a reason. Both are kept.
    """
    refusal = _("This is not the id of one of the round's artefacts.")
    artefact = chosen(access.round.artefacts.all(), body, "artefact", refusal)
    replaces = None
    if "replaces" in body:
        refusal = _("This is not the id of a calibration that one of this kind can correct.")
        earlier, opening = artefact.calibrations, Q(kind=ReferenceCalibration.Kind.OPENING)
        alike = earlier.filter(opening if body["kind"] == "opening" else ~opening)
        replaces = chosen(alike, body, "replaces", refusal)
    rows = by_point(body["results"], artefact.measurands.values_list("id", flat=True))
    return actions.enter_calibration(
        access,
        artefact,
        body["kind"],
        body["date"],
        body["certificate"],
        [CalibratedValue(**row) for row in rows],
        body.get("reason", ""),
        replaces,
        body.get("specimen"),
        body.get("is_right", False),
        body.get("loop"),
    )


@on_round(CALIBRATE, where=takes_calibrations, takes=ReasonSerializer, gives=CalibrationSerializer)
def take_back_calibration(
    access: Access, calibration: ReferenceCalibration, body: Any
) -> ReferenceCalibration:
    """Take back a calibration that was entered by mistake.

    For the reference laboratory and the organiser. It is kept, and counts for nothing. After a
    draft, the next report prints the reason.
    """
    actions.take_back_calibration(access, calibration, **body)
    return calibration
