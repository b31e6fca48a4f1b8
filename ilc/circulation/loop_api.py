"""A round's loops, their specimens and their laboratories."""

from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers

from ilc.circulation import loops as actions
from ilc.circulation.access import loops_for
from ilc.circulation.links import clashes, gaps
from ilc.circulation.loop_forms import LoopForm
from ilc.circulation.route import routes_of
from ilc.core.plan import MAX_POINTS
from ilc.models.loops import Loop
from ilc.rounds.access import READ_PLAN, RUN, Access
from ilc.rounds.features import travels
from ilc.rounds.operations import on_round
from web.api.fields import Input, Output, text_like

on_loops = partial(on_round, reach={"loop": loops_for}, where=travels)


class NewLoopSpecimenSerializer(Input):
    artefact = serializers.UUIDField()
    serial_numbers = serializers.CharField(allow_blank=True, max_length=actions.MAX_SERIALS)


class NewLoopSerializer(Input):
    name = text_like(LoopForm, "name")
    specimens = NewLoopSpecimenSerializer.many_init(
        required=False, max_length=MAX_POINTS, help_text="An artefact that is left out is kept."
    )
    participations = serializers.ListField(
        child=serializers.UUIDField(), required=False, help_text="All its laboratories."
    )


class LoopSpecimenSerializer(Output):
    artefact = serializers.UUIDField()
    serial_numbers = serializers.CharField(allow_blank=True, help_text="Of the original.")
    replacements = serializers.ListField(child=serializers.CharField())


class LoopSerializer(Output):
    id = serializers.UUIDField()
    number = serializers.IntegerField(help_text="What other requests give as `loop`. From 0.")
    name = serializers.CharField()
    specimens = LoopSpecimenSerializer(many=True)
    participations = serializers.ListField(
        child=serializers.UUIDField(), help_text="The staff get all, and a laboratory its own."
    )


class LoopsSerializer(Output):
    loops = LoopSerializer(many=True, help_text="Empty where the round has a single loop.")
    warnings = serializers.ListField(child=serializers.CharField(), help_text="For the staff.")


def _described(access: Access) -> list[dict[str, Any]]:
    plan = access.round.plan()
    return [
        {
            **vars(loop),
            "specimens": [
                {
                    "artefact": a.id,
                    "serial_numbers": a.serial_numbers,
                    "replacements": a.replacements,
                }
                for a in (plan.artefact_in(each, loop.number) for each in plan.artefacts)
            ],
            "participations": [
                each.id
                for each in loop.participations.all()
                if access.is_staff or each in access.own
            ],
        }
        for loop in loops_for(access).prefetch_related("participations")
    ]


def _one(access: Access, loop: Loop) -> dict[str, Any]:
    return next(each for each in _described(access) if each["id"] == loop.id)


def _serial_numbers(body: dict[str, Any]) -> dict[Any, str]:
    rows = body.get("specimens", [])
    if len(found := {row["artefact"]: row["serial_numbers"] for row in rows}) < len(rows):
        raise ValidationError({"specimens": _("An artefact is given more than once.")})
    return found


def _set_laboratories(access: Access, loop: Loop, body: dict[str, Any]) -> None:
    if "participations" not in body:
        return
    known = {each.id: each for each in access.participations()}
    if not known.keys() >= set(body["participations"]):
        raise ValidationError({"participations": _("There is no such participant.")})
    actions.set_laboratories(access, loop, [known[id] for id in body["participations"]])


@on_loops(READ_PLAN, gives=LoopsSerializer)
def read_loops(access: Access) -> dict[str, object]:
    """List the loops, with what they lack.

    A participant gets only its own loops, and never who else is in them.
    """
    round = access.round
    warnings = [*gaps(round), *clashes(round, routes_of(round))] if access.is_staff else []
    return {"loops": _described(access), "warnings": warnings}


@on_loops(RUN, takes=NewLoopSerializer, gives=LoopSerializer, status=201)
def add_loop(access: Access, body: Any) -> dict[str, Any]:
    """Add a loop.

    For the organiser. With the second, all that the round had so far becomes loop A, number 0.
    """
    with access.changing(RUN):
        loop = actions.add_loop(access, body["name"], _serial_numbers(body))
        _set_laboratories(access, loop, body)
    return _one(access, loop)


@on_loops(READ_PLAN, gives=LoopSerializer)
def read_loop(access: Access, loop: Loop) -> dict[str, Any]:
    """Read one loop.

    A participant finds only its own.
    """
    return _one(access, loop)


@on_loops(RUN, takes=NewLoopSerializer, gives=LoopSerializer)
def change_loop(access: Access, loop: Loop, body: Any) -> dict[str, Any]:
    """Rename a loop, or change its serial numbers or laboratories.

    For the organiser. A laboratory stays in a loop where it has results, or has had the parcel.
    """
    with access.changing(RUN):
        actions.change_loop(access, loop, body.get("name"), _serial_numbers(body))
        _set_laboratories(access, loop, body)
    return _one(access, loop)


@on_loops(RUN)
def remove_loop(access: Access, loop: Loop) -> None:
    """Remove a loop that nothing rests on.

    For the organiser. The numbers of later loops go down by one.
    """
    actions.remove_loop(access, loop)
