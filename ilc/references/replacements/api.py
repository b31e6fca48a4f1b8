from typing import Any

from django.http import Http404
from rest_framework import serializers

from ilc.models.drift import Replacement
from ilc.models.rounds import Artefact
from ilc.references.replacements import actions
from ilc.rounds.access import RUN, SEE_CALIBRATIONS, Access
from ilc.rounds.features import takes_replacements
from ilc.rounds.operations import ReasonSerializer, loop_number, on_round
from web.api.fields import Input, Output


class NewReplacementSerializer(Input, serializers.ModelSerializer):
    loop = loop_number()

    class Meta:
        model = Replacement
        fields = ["loop", *actions.REPLACEMENT_FIELDS]


class ReplacementSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Replacement
        fields = ["loop", "specimen", *actions.REPLACEMENT_FIELDS]


@on_round(SEE_CALIBRATIONS, where=takes_replacements, gives=ReplacementSerializer, paged=True)
def list_replacements(access: Access, artefact: Artefact) -> Any:
    """List an artefact's replacements.

    For the staff and the reference laboratory.
    """
    return artefact.replacements.all()


@on_round(
    RUN,
    where=takes_replacements,
    takes=NewReplacementSerializer,
    gives=ReplacementSerializer,
    status=201,
)
def replace_artefact(access: Access, artefact: Artefact, body: Any) -> Replacement:
    """Replace a broken artefact.

    For the organiser. The replacement then needs an opening calibration of its own.
    """
    return actions.replace_artefact(access, artefact, **body)


@on_round(
    RUN, where=takes_replacements, takes=NewReplacementSerializer, gives=ReplacementSerializer
)
def mend_replacement(access: Access, artefact: Artefact, body: Any) -> Replacement:
    """Correct what was entered of an artefact's latest replacement.

    For the organiser.
    """
    if not (latest := artefact.replacements.filter(loop=body.get("loop", 0)).last()):
        raise Http404
    kept = {name: getattr(latest, name) for name in actions.REPLACEMENT_FIELDS}
    return actions.replace_artefact(access, artefact, mending=latest, **kept | body)


class TakingBackSerializer(ReasonSerializer):
    loop = loop_number()
    specimen = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=1000,
        help_text="The replacement meant, so that a repeated request does no more.",
    )


@on_round(RUN, where=takes_replacements, takes=TakingBackSerializer, gives=ReplacementSerializer)
def take_back_replacement(access: Access, artefact: Artefact, body: Any) -> Replacement:
    """Take back an artefact's latest replacement, and the calibrations entered for it.

    For the organiser. After a draft, the next report prints the reason.
    """
    meant = {"specimen": body["specimen"]} if "specimen" in body else {}
    if not (replacement := artefact.replacements.filter(loop=body.get("loop", 0), **meant).last()):
        raise Http404
    actions.take_back_replacement(access, replacement, body["reason"])
    return replacement
