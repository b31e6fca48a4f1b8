"""Change a participation plan. Its first area makes it."""

from collections.abc import Callable, Sequence
from uuid import UUID

import msgspec
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
from accounts.owned import editing
from documents.values import quoted
from ilc.follow_up.plan.status import months_after
from ilc.follow_up.record import quantity_key
from ilc.models.record import Area, ParticipationPlan, lock_record

MAX_AREAS = 100
MAX_MONTHS = 120


def plan_of(laboratory: Organisation) -> ParticipationPlan | None:
    return ParticipationPlan.objects.filter(organisation=laboratory).first()


def _check_first_due(area: Area) -> None:
    latest = months_after(timezone.localdate(), area.months)
    if area.first_due and area.first_due > latest:
        message = _(
            "The first round of %(name)s cannot be due as late as %(day)s. The area’s interval "
            "allows %(latest)s at the latest. Give an earlier date, or a longer interval."
        )
        words = {"name": quoted(area.name), "day": area.first_due, "latest": latest}
        raise ValidationError(message % words)


def _content(areas: Sequence[Area], before: Sequence[Area] = ()) -> dict[str, object]:
    if len(areas) > MAX_AREAS:
        raise ValidationError(_("A plan can have up to %(limit)d areas.") % {"limit": MAX_AREAS})
    names = [quantity_key(each.name) for each in areas]
    for area in areas:
        name = {"name": quoted(area.name)}
        if names.count(quantity_key(area.name)) > 1:
            raise ValidationError(_("The plan has an area called %(name)s already.") % name)
        if set(area.also_counted) & set(area.not_counted):
            raise ValidationError(_("A round cannot both count and not count for %(name)s.") % name)
        if area not in before:
            _check_first_due(area)
    return {"format": 1, "areas": msgspec.to_builtins(areas)}


@transaction.atomic
def change_plan(
    user: User,
    laboratory: Organisation,
    change: Callable[[list[Area]], Sequence[Area]],
    edition: int | None = None,
    reason: str = "",
) -> ParticipationPlan:
    """Save what `change` makes of the areas as they are under the lock."""
    lock_record(laboratory.id)
    if plan := plan_of(laboratory):
        with editing(user, plan, edition, reason):
            plan.content = _content(change(plan.areas()), plan.areas())
        return plan
    plan = ParticipationPlan(organisation=laboratory, saved_by=user, title=_("Participation plan"))
    plan.content = _content(change([]))
    plan.save()
    return plan


def save_area(
    user: User, laboratory: Organisation, area: Area, edition: int | None = None, reason: str = ""
) -> ParticipationPlan:
    """Add an area, or replace the one with its id."""

    def with_area(areas: list[Area]) -> list[Area]:
        return [*{each.id: each for each in [*areas, area]}.values()]

    return change_plan(user, laboratory, with_area, edition, reason)


def remove_area(user: User, laboratory: Organisation, area_id: UUID) -> None:
    change_plan(user, laboratory, lambda areas: [each for each in areas if each.id != area_id])
