"""The pilot laboratory."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from accounts.models import Organisation
from ilc.enrolment import pilot
from ilc.enrolment.api import ParticipationSerializer
from ilc.models.enrolment import Participation
from ilc.rounds.access import RUN, Access
from ilc.rounds.operations import ReasonSerializer, on_round
from web.api.fields import Input, chosen


class PilotChoiceSerializer(Input):
    laboratory = serializers.UUIDField(
        required=False, help_text="An accepted laboratory's id. Your own unless given."
    )


@on_round(RUN, takes=PilotChoiceSerializer, gives=ParticipationSerializer)
def appoint_pilot(access: Access, body: Any) -> Participation:
    """Name the pilot laboratory.

    For the organiser, until the first report. The provider's own laboratory then takes part, and
    gets a code. After publication the laboratories are told.
    """
    round = access.round
    known = [round.provider, *Organisation.objects.filter(participations__round=round)]
    refusal = _("This is neither your own laboratory’s id, nor that of one that takes part.")
    wanted = {"laboratory": round.provider_id, **body}
    return pilot.appoint_pilot(access, chosen(set(known), wanted, "laboratory", refusal))


@on_round(RUN, takes=ReasonSerializer)
def take_back_pilot(access: Access, body: Any) -> None:
    """Take back the choice of the pilot.

    For the organiser, while nothing rests on it. The provider's own laboratory leaves the round.
    """
    pilot.take_back_pilot(access, **body)
