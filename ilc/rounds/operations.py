"""What the API's operations on a round share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework import serializers

from documents.fields import above_zero, plausible_k
from documents.models import StoredFile
from ilc.core.conversion import RowConversion
from ilc.core.figures import Figure, is_own_unit
from ilc.core.plan import MAX_LOOPS, MAX_POINTS, PlannedMeasurand
from ilc.models.measurands import Measurand
from ilc.models.submissions import Source
from ilc.rounds.access import Access, Right, access_to
from ilc.rounds.features import Feature
from ilc.rounds.pages import ReasonForm
from jobs.models import Job
from web.api.fields import Choice, Coverage, Input, Number, Output, text_like
from web.api.operations import Arguments, Operation, operation

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"

# Where each id in an address is looked for. `artefact_id` reaches the function as `artefact`.
_WITHIN_REACH: dict[str, Callable[[Access], Any]] = {
    "appointment": lambda access: access.round.appointments,
    "artefact": lambda access: access.round.artefacts,
    "calibration": Access.calibrations,
    "comment": Access.comments,
    "event": Access.certificate_events,
    "invitation": lambda access: access.round.invitations,
    "measurand": lambda access: access.round.measurands,
    "participation": Access.participations,
    "point": lambda access: access.round.points,
    "report": lambda access: access.round.reports,
    "submission": Access.submissions,
    "upload": lambda access: access.pending().filter(source=Source.FILE),
}


def on_round(
    right: Right,
    reach: Mapping[str, Callable[[Access], Any]] | None = None,
    where: Feature | None = None,
    **how: Any,
) -> Callable[[Callable[..., Any]], Operation]:
    """Guard an operation with a right, and hand it `access` and the objects in its address.

    `reach` says where to look for ids that only one subject has.
    """
    within_reach = {**_WITHIN_REACH, **(reach or {})}

    def guard(request: Any, round_id: UUID, **ids: UUID) -> Arguments:
        access = access_to(request.user, round_id, where)
        access.require(right, ids.get("participation_id"))
        arguments: Arguments = {"access": access}
        for key, id in ids.items():
            name = key.removesuffix("_id")
            arguments[name] = get_object_or_404(within_reach[name](access), id=id)
        return arguments

    return operation(guard, **how)


class ReasonSerializer(Input):
    reason = text_like(ReasonForm, "reason")


class JobSerializer(Output):
    status = Choice(Job.Status.values)
    progress = serializers.IntegerField(help_text="Per cent.")
    error = serializers.CharField(allow_blank=True, help_text="Why it failed, if it did.")


def loop_number(otherwise: str = "The first unless given.") -> serializers.IntegerField:
    text = f"A loop's `number`. {otherwise}"
    return serializers.IntegerField(
        required=False, min_value=0, max_value=MAX_LOOPS - 1, help_text=text
    )


def stated_unit() -> serializers.CharField:
    return serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=30,
        help_text="The unit that you give the value and U in. They are converted to the plan's, "
        "and refused if they cannot be.",
    )


def unit_of_U() -> serializers.CharField:
    return serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=30,
        help_text="The unit of U and `u_shared`, where it is not `unit`. A share such as % or ppm "
        "is of the nominal value, or else of the result.",
    )


# The keys that a participant's result and a reference laboratory's have in common.
class Reported(Input):
    point = serializers.UUIDField()
    value = Number()
    U = Number(validators=[above_zero], help_text="The expanded uncertainty, above zero.")
    k = Number(required=False, validators=[plausible_k], help_text="2 unless given.")
    coverage = Coverage()
    unit = stated_unit()
    U_unit = unit_of_U()


def rows_of(row: type[Input], **more: Any) -> Any:
    """A list with at most one row for each point."""
    return row.many_init(allow_empty=False, max_length=MAX_POINTS, **more)


def _in_planned_unit(row: Mapping[str, Any], conversion: RowConversion) -> dict[str, Any]:
    unit, measurand = row.get("unit", ""), conversion.measurand
    # With the values, a per cent is their unit and no share of them.
    is_per_cent = unit in ("%", "‰") and measurand.nominal is None
    U_unit = row.get("U_unit") or (f"{unit} abs." if is_per_cent else unit)
    if not row.get("U_unit") and is_own_unit(unit, measurand, "result"):
        U_unit = ""
    found = {name: value for name, value in row.items() if name not in ("unit", "U_unit")}
    numbers = row["values"] if "values" in row else [row["value"]] if "value" in row else []
    values = conversion.values([("unit", Figure(x, unit)) for x in numbers])
    if values:
        found |= {"values": values} if "values" in row else {"value": values[0]}
    if "items" in row:  # of a study
        portions = ([("unit", Figure(x, unit)) for x in item["values"]] for item in row["items"])
        found["items"] = [
            {**item, "values": conversion.values(figures)}
            for item, figures in zip(row["items"], portions, strict=True)
        ]
    for name in ("U", "u_shared", "cmc"):
        if row.get(name) is not None:
            found[name] = conversion.uncertainty(name, Figure(row[name], U_unit))
    return found


def in_planned_units(
    rows: list[Mapping[str, Any]], planned: Sequence[PlannedMeasurand], key: str, keep: bool = False
) -> list[dict[str, Any]]:
    """Convert rows from their `unit` and `U_unit`. `keep` adds what they said, `as_reported`."""
    found, faults = [], {}
    for n, (row, measurand) in enumerate(zip(rows, planned, strict=True)):
        conversion = RowConversion(measurand, is_limit=bool(row.get("censored")))
        found.append(_in_planned_unit(row, conversion))
        for name, fault in conversion.faults.items():
            faults[f"{key}[{n}].{'U_unit' if name != 'unit' and row.get('U_unit') else 'unit'}"] = (
                fault
            )
        if keep:
            found[-1]["as_reported"] = conversion.as_reported()
    if faults:
        raise ValidationError(faults)
    return found


def by_point(rows: Iterable[Mapping[str, Any]], points: Iterable[UUID]) -> list[dict[str, Any]]:
    """Give rows as the domain takes them, and a mistaken id or unit its place in the request."""
    known, rows = set(points), list(rows)
    if unknown := [n for n, row in enumerate(rows) if row["point"] not in known]:
        message = _("This is not the id of a point that can be reported here.")
        raise ValidationError({f"results[{n}].point": message for n in unknown})
    stated = Measurand.objects.filter(id__in=[row["point"] for row in rows])
    planned = {point.id: point.planned() for point in stated}
    checked = in_planned_units(rows, [planned[row["point"]] for row in rows], "results")
    return [{**row, "point": str(row["point"])} for row in checked]


class FileSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = StoredFile
        fields = ["name", "size", "sha256"]
