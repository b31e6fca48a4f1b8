"""The dates on which a laboratory cannot have the parcel. No participation means the reference."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.organisations import managers_of
from ilc.circulation.access import HANDLE, require_own
from ilc.circulation.replanning import live_loops, replanning
from ilc.circulation.route import TRAVELLING, announced_routes
from ilc.core.period import Period
from ilc.models.audit import Action
from ilc.models.circulation import BlockedPeriod
from ilc.models.enrolment import Participation
from ilc.rounds.access import Access
from ilc.rounds.audit.trail import record
from web.links import site_link

MAX_PERIODS = 30
MAX_LENGTH = 120


def _check_turn(access: Access, blocked: BlockedPeriod) -> None:
    """A laboratory must not move its own deadline once the parcel is coming."""
    turns = [] if access.runs else [route.current for route in announced_routes(access.round)]
    if any(
        s.participation == blocked.participation and s.slot.meets(blocked.period) for s in turns
    ):
        raise ValidationError(
            _("These dates are in your slot, and your turn has come. Please ask the organiser.")
        )


def _replan(access: Access, blocked: BlockedPeriod, is_lifted: bool) -> None:
    told = []
    for loop in live_loops(access):
        with replanning(access, loop) as change:
            for stop in change.route.stops:
                is_own = stop.participation == blocked.participation and not stop.dispatched_on
                if is_lifted and is_own and blocked.first <= stop.end:
                    change.release(stop)
        told += change.told
    if told and not access.runs:
        round = access.round
        link = site_link("ilc:schedule", round.id)
        notify(managers_of(round.provider), "blocked", round=round, blocked=blocked, link=link)


def block_dates(
    access: Access, participation: Participation | None, first: date, last: date | None = None
) -> BlockedPeriod:
    with access.changing(HANDLE, TRAVELLING) as round:
        require_own(access, participation)
        period = Period(first, last or first)
        if period.last < period.first:
            raise ValidationError({"last": _("The last day cannot come before the first.")})
        if (period.last - period.first).days >= MAX_LENGTH:
            refusal = _("Block at most %(limit)d days at a time.") % {"limit": MAX_LENGTH}
            raise ValidationError({"last": refusal})
        own = round.blocked_periods.filter(participation=participation)
        if same := own.filter(**period._asdict()).first():
            return same
        if own.count() >= MAX_PERIODS:
            refusal = _("A laboratory can block at most %(limit)d periods.")
            raise ValidationError(refusal % {"limit": MAX_PERIODS})
        blocked = BlockedPeriod(round=round, participation=participation, **period._asdict())
        _check_turn(access, blocked)
        blocked.save()
        record(access, Action.BLOCKED_DATES_CHANGED, blocked.whose, after={"Blocked": blocked})
        _replan(access, blocked, is_lifted=False)
    return blocked


def unblock_dates(access: Access, blocked: BlockedPeriod) -> None:
    with access.changing(HANDLE, TRAVELLING) as round:
        require_own(access, blocked.participation)
        if round.blocked_periods.filter(id=blocked.id).delete()[0]:
            record(access, Action.BLOCKED_DATES_CHANGED, blocked.whose, {"Blocked": blocked})
            _replan(access, blocked, is_lifted=True)
