"""One journey of a parcel, and who may have its papers."""

from dataclasses import dataclass
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.models import Organisation
from ilc.circulation.access import HANDLE, require_own
from ilc.circulation.route import route_of
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.rounds.access import RUN, Access


@dataclass(frozen=True)
class Party:
    organisation: Organisation  # with the address at which it takes this round's parcels
    vat_number: str = ""


@dataclass(frozen=True)
class Leg:
    """All that the papers may say of the laboratories, so that no code can reach them."""

    round: Round
    number: str  # random, so that it tells nothing of the order of the stops
    sender: Party
    recipient: Party
    loop: int = 0


def _number(round: Round, id: UUID) -> str:
    return f"{round.identifier}-{id.hex[:6].upper()}"


def _laboratory(participation: Participation) -> Party:
    order = getattr(participation, "order", None)
    return Party(participation.consignee, order.vat_number if order else "")


def _party_at(stop: Stop) -> Party:
    if stop.participation:
        return _laboratory(stop.participation)
    if not stop.laboratory:
        raise ValidationError(_("Choose the reference laboratory first, under Team."))
    return Party(stop.laboratory)


def leg_from(access: Access, stop: Stop) -> Leg:
    """Give the leg that starts at a stop. Its laboratory has it while it knows the next address."""
    access.require(HANDLE)
    require_own(access, stop.participation)
    route = route_of(access.round, stop.schedule.loop)
    assert route
    stop = route.find(stop)
    if not (following := route.after(stop)):
        raise ValidationError(_("This is the last stop."))
    if not (access.runs or (route.knows_next(stop) and access.follows_parcel)):
        raise ValidationError(
            _("The papers are here from your turn until the parcel has reached the next stop.")
        )
    number = _number(access.round, stop.id)
    return Leg(access.round, number, _party_at(stop), _party_at(following), route.loop)


def leg_to(access: Access, participation: Participation) -> Leg:
    """Give the leg from the provider to a laboratory: for its samples, or without a schedule."""
    access.require(RUN)
    round, loops = access.round, [each.number for each in participation.loops.all()]
    return Leg(
        round,
        _number(round, participation.id),
        Party(round.provider),
        _laboratory(participation),
        min(loops, default=0),
    )


def legs_to_all(access: Access) -> list[Leg]:
    taking_part = access.participations().filter(status=Participation.Status.ACCEPTED)
    loaded = taking_part.select_related("order").prefetch_related("loops")
    return [leg_to(access, each) for each in loaded]
