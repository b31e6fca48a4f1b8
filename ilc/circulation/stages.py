"""Set a round's stage, with what that means for the schedule and the laboratories."""

from accounts.mail import notify
from accounts.models import User
from ilc.circulation.replanning import drop_stops_to_come
from ilc.circulation.visits import free_again, visits_to_come
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round, Stage
from ilc.rounds.access import Access
from ilc.rounds.audit.trail import record
from web.links import site_link


def tell_due_date(round: Round, is_moved: bool = False, first: Participation | None = None) -> None:
    """Tell the laboratories when results are due, except `first`, which has reported already."""
    accepted = round.participations.filter(status=Participation.Status.ACCEPTED)
    accepted = accepted.exclude(id=first.id) if first else accepted
    people = User.objects.filter(organisations__in=accepted.values("laboratory"))
    link = site_link("ilc:round", round.id)
    notify(people, "sent_out", round=round, is_moved=is_moved, is_inferred=bool(first), link=link)


def move_to(access: Access, stage: Stage, reason: str = "") -> None:
    """Set the stage, within a change that has checked that it may."""
    round = access.round
    if stage in {Stage.IN_EVALUATION, Stage.DRAFT_ISSUED}:
        drop_stops_to_come(access)
        for slot in visits_to_come(round):
            free_again(access, slot)
    before = {"Stage": round.get_stage_display()}
    round.stage = stage
    round.save()
    after = {"Stage": round.get_stage_display(), "Reason": reason}
    record(access, Action.STAGE_CHANGED, round, before, after)


def start_by_result(access: Access, first: Participation) -> None:
    """Take a first result to show that the round has begun, within the change that stores it."""
    move_to(access, Stage.IN_CIRCULATION)
    if access.round.is_simultaneous:
        tell_due_date(access.round, first=first)
