"""Certified values, and the reference laboratory's."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from documents.fields import above_zero, plausible_k
from ilc.core.given import Given
from ilc.core.wording import given_names
from ilc.models.proficiency import GivenValue
from ilc.references.given import actions
from ilc.references.given.entries import Change
from ilc.references.given.forms import CorrectionForm, ValuesForm
from ilc.references.given.tables import kinds_seen
from ilc.rounds.access import CALIBRATE, SEE_CALIBRATIONS, Access
from ilc.rounds.operations import (
    ReasonSerializer,
    in_planned_units,
    on_round,
    rows_of,
    stated_unit,
    unit_of_U,
)
from web.api.fields import Choice, Coverage, Input, Number, Output, text_like

_KIND = "The reference laboratory's value is `opening`, and its optional second one `closing`."
IN_PLAN_ORDER = ("measurand__artefact__position", "measurand__position", "kind")


class NewEntry(Input):
    measurand = serializers.UUIDField()
    replaces = serializers.UUIDField(
        required=False, help_text="The id of the entry in force. Needed to correct it."
    )
    unit = stated_unit()


class NewGivenValueSerializer(NewEntry):
    value = Number()
    U_unit = unit_of_U()
    U = Number(validators=[above_zero], help_text="The expanded uncertainty, above zero.")
    k = Number(required=False, validators=[plausible_k], help_text="2 unless given.")
    coverage = Coverage()
    certificate = text_like(ValuesForm, "certificate")


class NewGivenValuesSerializer(Input):
    kind = Choice(list(given_names()), help_text=_KIND)
    values = rows_of(NewGivenValueSerializer, help_text="Other measurands keep their values.")
    reason = text_like(CorrectionForm, "reason", help_text="To correct, and after a draft.")


class GivenValueSerializer(Output, serializers.ModelSerializer):
    measurand = serializers.UUIDField(source="measurand_id")
    kind = Choice(list(given_names()), help_text=_KIND)
    entered_by = serializers.CharField()

    class Meta:
        model = GivenValue
        fields = [
            *["id", "measurand", "kind", "value", "U", "k", "coverage", "certificate"],
            *["reason", "entered_by", "entered_at"],
        ]


class SavedGivenValuesSerializer(Output):
    values = GivenValueSerializer(many=True, help_text="Those that are new or changed.")


def take_entries(
    access: Access, body: dict[str, Any], key: str
) -> list[tuple[str, UUID | None, dict[str, Any]]]:
    """Give each row's measurand, what it replaces and the rest, and a mistaken id its place."""
    known, rows = {each.id: each.planned() for each in access.round.measurands}, body[key]
    if unknown := [n for n, row in enumerate(rows) if row["measurand"] not in known]:
        message = _("This is not one of the round’s measurands.")
        raise ValidationError({f"{key}[{n}].measurand": message for n in unknown})
    rows = in_planned_units(rows, [known[row["measurand"]] for row in rows], key)
    return [(str(row.pop("measurand")), row.pop("replaces", None), row) for row in rows]


def _in_force(access: Access) -> QuerySet[GivenValue]:
    values = GivenValue.objects.filter(measurand__artefact__round=access.round, superseded=False)
    return values.filter(kind__in=kinds_seen(access))


@on_round(SEE_CALIBRATIONS, gives=GivenValueSerializer, paged=True)
def list_given_values(access: Access) -> QuerySet[GivenValue]:
    """List the certified and reference values in force.

    For the staff, and for the reference laboratory, which does not see certified values.
    """
    return _in_force(access).select_related("entered_by").order_by(*IN_PLAN_ORDER)


@on_round(
    CALIBRATE,
    takes=NewGivenValuesSerializer,
    gives=SavedGivenValuesSerializer,
    status=201,
)
def give_values(access: Access, body: dict[str, Any]) -> dict[str, Any]:
    """Enter or correct certified or reference values.

    For the organiser, and for the reference laboratory's own values. All are saved, or none.
    These have no date: where an item travels, its calibrations can allow for more.
    """
    kind = body["kind"]
    changes = [
        Change(measurand, kind, Given(kind=kind, **row), replaces)
        for measurand, replaces, row in take_entries(access, body, "values")
    ]
    return {"values": actions.give_values(access, changes, body.get("reason", ""))}


@on_round(CALIBRATE, {"given": _in_force}, takes=ReasonSerializer)
def withdraw_given_value(access: Access, given: GivenValue, body: dict[str, Any]) -> None:
    """Withdraw a value that was entered by mistake.

    For the organiser, and for the reference laboratory's own values.
    """
    change: Change[Given] = Change(str(given.measurand_id), given.kind, None, given.id)
    actions.give_values(access, [change], body["reason"])
