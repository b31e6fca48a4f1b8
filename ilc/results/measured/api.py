"""Results for measurands, as the API's operations on submissions take and give them."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers

from documents.fields import above_zero, plausible_k
from ilc.core.format1.measurand_snapshot import Measured
from ilc.core.plan import MAX_REPLICATES
from ilc.models.rounds import Round
from ilc.results.measured.values import MAX_METHOD
from ilc.rounds.operations import in_planned_units, stated_unit
from web.api.fields import Choice, Coverage, Input, Number, Output

_VALUES = "The replicates, or the one result, or the limit of a censored one."
_SIGNS = ["", "<", ">"]
_CENSORED = 'For a result such as <10, this is "<" and `values` is ["10"]. Otherwise it is empty.'
_U = "The expanded uncertainty of the mean, in the measurand's unit and never relative."


class NewMeasuredSerializer(Input):
    measurand = serializers.UUIDField()
    values = serializers.ListField(
        child=Number(), min_length=1, max_length=MAX_REPLICATES, help_text=_VALUES
    )
    censored = Choice(_SIGNS, required=False, help_text=_CENSORED)
    U = Number(required=False, allow_null=True, validators=[above_zero], help_text=_U)
    k = Number(required=False, validators=[plausible_k], help_text="2 unless given.")
    coverage = Coverage()
    method = serializers.CharField(required=False, allow_blank=True, max_length=MAX_METHOD)
    unit = stated_unit()


class MeasuredSerializer(Output):
    measurand = serializers.UUIDField()
    values = serializers.ListField(child=Number(), help_text=_VALUES)
    censored = Choice(_SIGNS, help_text=_CENSORED)
    mean = serializers.SerializerMethodField(help_text="What is scored. Null if censored.")
    U = Number(allow_null=True, help_text=_U)
    k = Number()
    coverage = Number(allow_null=True, help_text="Of U in per cent, if stated.")
    method = serializers.CharField(allow_blank=True)

    def get_mean(self, measured: Measured) -> float | None:
        return None if measured.censored else float(measured.value)


def measured_from(rows: Iterable[Mapping[str, Any]], round: Round) -> list[Measured]:
    """Give rows as the domain takes them, and a mistaken id its place in the request."""
    known, rows = dict(round.measurands.values_list("id", "unit")), list(rows)
    if unknown := [n for n, row in enumerate(rows) if row["measurand"] not in known]:
        message = _("This is not the id of a measurand of this round.")
        raise ValidationError({f"measured[{n}].measurand": message for n in unknown})
    checked = in_planned_units(rows, [known[row["measurand"]] for row in rows], "measured")
    return [Measured(**{**row, "measurand": str(row["measurand"])}) for row in checked]
