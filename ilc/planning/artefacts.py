"""Add, change and remove a round's artefacts and their points."""

from collections import Counter
from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Max, Q
from django.forms.models import model_to_dict
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from documents.notation import typed
from ilc.core.plan import MAX_POINTS
from ilc.models.audit import Action
from ilc.models.measurands import Measurand
from ilc.models.rounds import BEFORE_DRAFT, BEFORE_FINAL, Artefact, Round
from ilc.planning.announcing import announcing
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record, values_of
from ilc.rounds.revisions import queue_evaluation
from ilc.rounds.size import growth_faults

ARTEFACT_FIELDS = ["name", "make", "model", "serial_numbers", "description"]
POINT_FIELDS = ["quantity", "nominal", "unit", "label", "error_unit", "U_ceiling", "U_transport"]


def measured_points(artefact: Artefact) -> set[UUID]:
    measured = Q(results__isnull=False) | Q(reference_results__isnull=False)
    return set(artefact.points.filter(measured).values_list("id", flat=True).distinct())


def _identity(point: Measurand) -> tuple[object, ...]:
    return point.quantity.casefold(), point.nominal, point.unit, point.label.casefold()


def described_artefact(artefact: Artefact) -> dict[str, object]:
    described = values_of(artefact, ARTEFACT_FIELDS)
    for point in artefact.points.all():
        parts = [f"error in {point.unit_of_error}"]
        parts += [f"ceiling {typed(point.U_ceiling)}"] if point.U_ceiling else []
        parts += [f"transport U {typed(point.U_transport)}"] if point.U_transport else []
        described[f"{point.quantity} {point}"] = ", ".join(parts)
    return described


def _check_points(artefact: Artefact, points: list[Measurand]) -> None:
    errors = []
    others = artefact.round.points.exclude(artefact=artefact).count()
    if not points:
        errors.append(_("Give the artefact at least one point."))
    if others + len(points) > MAX_POINTS:
        errors.append(_("A round can have at most %(limit)d points.") % {"limit": MAX_POINTS})
    errors += growth_faults(artefact.round, others + len(points))
    counts = Counter(map(_identity, points))
    twice = _(
        "%(point)s is there twice. Tell the two apart with labels, such as rising and falling."
    )
    errors += sorted({twice % {"point": p} for p in points if counts[_identity(p)] > 1})
    kept = {point.id: point for point in points}
    for old in artefact.points.filter(id__in=measured_points(artefact)):
        new = kept.get(old.id)
        if not new or (_identity(new), new.unit_of_error) != (_identity(old), old.unit_of_error):
            errors.append(
                _("%(point)s has been measured, so it cannot be removed or redefined.")
                % {"point": old}
            )
    if errors:
        raise ValidationError(errors)


def _save_points(artefact: Artefact, rows: list[dict[str, Any]]) -> None:
    existing = {point.id: point for point in artefact.points.all()}
    points = []
    for position, row in enumerate(rows):
        if row.get("id") and row["id"] not in existing:
            raise ValidationError(
                _("Measurand %(row)d is not this artefact's.") % {"row": position + 1}
            )
        point = existing.pop(row["id"]) if row.get("id") else Measurand(artefact=artefact)
        point.position = position
        for name in POINT_FIELDS:
            if name in row:
                setattr(point, name, row[name])
        points.append(point)
    _check_points(artefact, points)
    artefact.points.filter(id__in=existing).delete()
    for point in points:
        point.save()


def save_details(
    round: Round,
    artefact: Artefact | None,
    details: dict[str, Any],
    described: Callable[[Artefact], dict[str, object]],
    name_taken: str,
) -> tuple[Artefact, dict[str, object]]:
    """Save an artefact's or item's own fields, within a change. Give it with how it was before."""
    if artefact:
        artefact = get_object_or_404(round.artefacts, id=artefact.id)
        before = described(artefact)
    else:
        last = round.artefacts.aggregate(last=Max("position", default=0))["last"]
        artefact, before = Artefact(round=round, position=last + 1), {}
    for name, value in details.items():
        setattr(artefact, name, value)
    if round.artefacts.filter(name__iexact=artefact.name).exclude(id=artefact.id).exists():
        raise ValidationError({"name": name_taken})
    artefact.save()
    return artefact, before


def save_artefact(
    access: Access, artefact: Artefact | None, points: list[dict[str, Any]], **details: Any
) -> Artefact:
    """Add or change an artefact. `points` is its whole list; those with an `id` are kept."""
    with (
        access.changing(RUN, BEFORE_FINAL if artefact else BEFORE_DRAFT) as round,
        announcing(round),
    ):
        if round.has_measurands:
            raise ValidationError(_("This round has items with measurands, not points."))
        taken = _("Another artefact of this round has this name.")
        artefact, before = save_details(round, artefact, details, described_artefact, taken)
        _save_points(artefact, points)
        if differences(before, after := described_artefact(artefact)):
            record(access, Action.ARTEFACT_SAVED, artefact, before, after)
        queue_evaluation(round)
    return artefact


def remove_artefact(access: Access, artefact: Artefact) -> None:
    with access.changing(RUN, BEFORE_DRAFT) as round, announcing(round):
        artefact = get_object_or_404(round.artefacts, id=artefact.id)
        if measured_points(artefact):
            raise ValidationError(_("This artefact has been measured, so it cannot be removed."))
        if round.published_at and round.artefacts.count() == 1:
            raise ValidationError(_("A published round needs an artefact. Add the new one first."))
        record(access, Action.ARTEFACT_REMOVED, artefact, before=described_artefact(artefact))
        artefact.delete()
        queue_evaluation(round)


def copy_artefacts(access: Access, source: Round) -> None:
    for artefact in source.artefacts.all():
        points = [model_to_dict(point, POINT_FIELDS) for point in artefact.points.all()]
        save_artefact(access, None, points, **model_to_dict(artefact, ARTEFACT_FIELDS))
