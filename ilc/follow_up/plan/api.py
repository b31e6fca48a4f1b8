"""A laboratory's participation plan."""

from typing import Any, get_args
from uuid import UUID, uuid4

from django.core.exceptions import ValidationError
from django.http import FileResponse
from django.utils.translation import gettext as _
from msgspec import structs
from rest_framework import serializers

from accounts.api.owned import why
from accounts.models import Organisation, User
from accounts.owned import own
from documents.downloads import as_pdf, as_workbook
from ilc.follow_up.entered.api import member
from ilc.follow_up.plan import actions
from ilc.follow_up.plan.content import plan_document
from ilc.follow_up.plan.forms import AreaForm
from ilc.follow_up.plan.status import State, past_rounds, statuses
from ilc.models.record import MAX_ENTERED_ROUNDS, Area, ParticipationPlan
from ilc.rounds.operations import XLSX
from web.api.fields import Choice, Day, Input, Output, text_like
from web.api.operations import Arguments, operation
from web.rate_limits import limited


def _round_ids(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        max_length=MAX_ENTERED_ROUNDS,
        help_text=help_text,
    )


class NewAreaSerializer(Input):
    name = text_like(AreaForm, "title")
    months = serializers.IntegerField(min_value=1, max_value=actions.MAX_MONTHS)
    quantities = serializers.ListField(
        child=serializers.CharField(max_length=200),
        required=False,
        max_length=200,
        help_text="A round with a score for one of these counts.",
    )
    also_counted = _round_ids("Rounds of this site, or entered ones, that count too.")
    not_counted = _round_ids("Those that do not count, whatever their quantities.")
    first_due = Day(required=False, allow_null=True, help_text="Used while no round counts.")
    remark = text_like(AreaForm, "remark")


class NewParticipationPlanSerializer(Input):
    areas = NewAreaSerializer.many_init(max_length=actions.MAX_AREAS)
    edition = serializers.IntegerField(
        required=False, help_text="If given, the change is refused unless this is still current."
    )
    reason = why()


class CountedRoundSerializer(Output):
    id = serializers.UUIDField(source="round.id")
    title = serializers.CharField(source="round.title")
    provider = serializers.CharField(source="round.provider")
    date = Day(source="round.day")
    is_entered = serializers.BooleanField(source="round.is_entered")
    outcome = serializers.CharField()


class AreaSerializer(Output):
    name = serializers.CharField()
    months = serializers.IntegerField()
    quantities = serializers.ListField(child=serializers.CharField())
    also_counted = serializers.ListField(child=serializers.UUIDField())
    not_counted = serializers.ListField(child=serializers.UUIDField())
    first_due = Day(allow_null=True)
    remark = serializers.CharField()
    rounds = CountedRoundSerializer(many=True, help_text="Those that count, oldest first.")
    due = Day(allow_null=True, help_text="Null with neither a round nor `first_due`.")
    state = Choice(get_args(State))


class ParticipationPlanSerializer(Output):
    id = serializers.UUIDField(allow_null=True, help_text="Null until a plan is saved.")
    edition = serializers.IntegerField(allow_null=True)
    areas = AreaSerializer(many=True)


def _own(request: Any, plan_id: UUID) -> Arguments:
    return {"plan": own(request.user, ParticipationPlan, plan_id)}


def _shown(plan: ParticipationPlan | None) -> dict[str, object]:
    if not plan:
        return {"id": None, "edition": None, "areas": []}
    areas = [
        structs.asdict(each.area) | {"rounds": each.counted, "due": each.due, "state": each.state}
        for each in statuses(plan, past_rounds(plan.organisation))
    ]
    return {"id": plan.id, "edition": plan.edition, "areas": areas}


@operation(member, gives=ParticipationPlanSerializer)
def read_participation_plan(user: User, laboratory: Organisation) -> dict[str, object]:
    """Read your laboratory's participation plan, with what is due."""
    return _shown(actions.plan_of(laboratory))


@operation(member, takes=NewParticipationPlanSerializer, gives=ParticipationPlanSerializer)
def replace_participation_plan(
    user: User, laboratory: Organisation, body: Any
) -> dict[str, object]:
    """Replace the areas of your laboratory's participation plan."""

    def replaced(old: list[Area]) -> list[Area]:
        ids = {each.name: each.id for each in old}
        known = {each.id for each in past_rounds(laboratory)}
        known |= {id for each in old for id in [*each.also_counted, *each.not_counted]}
        areas = [Area(id=ids.get(each["name"]) or uuid4(), **each) for each in body["areas"]]
        for n, area in enumerate(areas):
            for key in ("also_counted", "not_counted"):
                if not known.issuperset(getattr(area, key)):
                    message = _("These must be the ids of rounds in your laboratory's record.")
                    raise ValidationError({f"areas[{n}].{key}": message})
        return areas

    seen, reason = body.get("edition"), body.get("reason", "")
    return _shown(actions.change_plan(user, laboratory, replaced, seen, reason))


@operation(_own, gives="application/pdf")
@limited("document")
def download_participation_plan(plan: ParticipationPlan) -> FileResponse:
    """Download a participation plan, with the rounds that count and what is due today."""
    return as_pdf(plan_document(plan))


@operation(_own, gives=XLSX)
@limited("document")
def download_participation_plan_tables(plan: ParticipationPlan) -> FileResponse:
    """Download a participation plan as a workbook."""
    return as_workbook(plan_document(plan))
