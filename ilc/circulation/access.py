"""Who sees what of the circulation. Only the staff see a stop that is not their own."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from accounts.models import Organisation
from ilc.circulation.route import Route, routes_of
from ilc.models.circulation import BlockedPeriod, DamageReport, Stop
from ilc.models.enrolment import LABORATORY_ROLES, Participation, Role
from ilc.models.loops import Loop
from ilc.models.rounds import Artefact
from ilc.rounds.access import EVALUATE, RUN, Access, Right

SEE_STOPS: Right = EVALUATE | set(LABORATORY_ROLES)
HANDLE: Right = RUN | set(LABORATORY_ROLES)


def is_own(access: Access, participation: Participation | None) -> bool:
    """No participation stands for whoever has the first and last stops."""
    if not participation and access.round.starts_at_provider:
        return access.runs
    return participation in access.own if participation else Role.REFERENCE in access.roles


def loops_for(access: Access) -> QuerySet[Loop]:
    """A participant knows only its own loops."""
    loops = access.round.loops.all()
    if access.sees_calibrations or not access.own:
        return loops
    return loops.filter(participations__in=access.own).distinct()


def loop_numbers_for(access: Access) -> list[int]:
    if not access.round.loops.exists():
        return [0]
    return list(loops_for(access).values_list("number", flat=True))


def known_serials(access: Access, artefacts: Iterable[Artefact]) -> list[Artefact]:
    """Give artefacts to be read, with the serial numbers of the first loop that the user knows."""
    found = list(artefacts)
    if 0 not in loop_numbers_for(access):
        first = loops_for(access).first()
        for artefact in found:
            artefact.serial_numbers = first.serials_of(artefact) if first else ""
    return found


def require_own(access: Access, participation: Participation | None) -> None:
    if not (access.runs or is_own(access, participation)):
        raise PermissionDenied


def _within_sight(access: Access) -> Q:
    access.require(SEE_STOPS)
    if access.is_staff:
        return Q()
    return Q(participation=None) if is_own(access, None) else Q(participation__in=access.own)


def stops_for(access: Access) -> QuerySet[Stop]:
    stops = Stop.objects.filter(_within_sight(access), schedule__round=access.round)
    return stops if access.is_staff else stops.exclude(schedule__announced_at=None)


def damage_reports_for(access: Access) -> QuerySet[DamageReport]:
    return DamageReport.objects.filter(stop__in=stops_for(access)).select_related("photo")


def blocked_for(access: Access) -> QuerySet[BlockedPeriod]:
    blocked = access.round.blocked_periods.filter(_within_sight(access))
    return blocked.select_related("participation__laboratory")


@dataclass(frozen=True)
class SeenStop:
    """A stop, with as much of its surroundings as one user may know now."""

    stop: Stop
    state: str
    is_overdue: bool
    padlock_code: str
    next_laboratory: Organisation | None
    incoming_carrier: str
    incoming_tracking_number: str
    may_receive: bool
    may_dispatch: bool
    damage_reports: Sequence[DamageReport] = ()
    is_last: bool = False

    @property
    def loop(self) -> int:
        return self.stop.schedule.loop


STATES = ["planned", "expected", "here", "sent_on", "dropped"]


def _state(route: Route, stop: Stop) -> str:
    if stop.is_dropped:
        return "dropped"
    if stop.received_on:
        return "sent_on" if stop.dispatched_on else "here"
    return "expected" if route.has_turn(stop) else "planned"


def may_receive(access: Access, route: Route, stop: Stop) -> bool:
    """A laboratory can mend its own record until the next one is made; the organiser always."""
    if access.runs and route.is_announced:
        is_next = bool(route.current.received_on) and route.before(stop) == route.current
        return stop in route.reached or is_next
    is_due = route.has_turn(stop) or route.is_awaiting(stop)
    return is_due and is_own(access, stop.participation)


def may_dispatch(access: Access, route: Route, stop: Stop) -> bool:
    if not (stop.received_on and route.after(stop)):
        return False
    is_open = route.knows_next(stop) or stop.dispatch_is_presumed
    return access.runs or (is_open and is_own(access, stop.participation))


def seen(access: Access, route: Route, stop: Stop, damage: Sequence[DamageReport] = ()) -> SeenStop:
    round, state = access.round, _state(route, stop)
    handles = access.follows_parcel and (access.runs or is_own(access, stop.participation))
    following = route.after(stop) if handles and route.knows_next(stop) else None
    sender = route.before(stop) if state == "expected" else None
    due = {"expected": stop.start, "here": route.after(stop) and stop.end}.get(state)
    return SeenStop(
        stop=stop,
        state=state,
        is_overdue=bool(due and due < round.today and not access.is_closed),
        padlock_code=route.schedule.padlock_code if handles and route.has_turn(stop) else "",
        next_laboratory=following.consignee if following else None,
        incoming_carrier=sender.carrier if sender else "",
        incoming_tracking_number=sender.tracking_number if sender else "",
        may_receive=handles and may_receive(access, route, stop),
        may_dispatch=handles and may_dispatch(access, route, stop),
        damage_reports=damage,
        is_last=stop == route.stops[-1],
    )


def seen_stops(access: Access) -> list[SeenStop]:
    """List them by loop, and in each in order."""
    in_order = stops_for(access).order_by("schedule__loop", "position", "-is_dropped")
    visible = list(in_order.values_list("id", flat=True))
    if not (routes := routes_of(access.round)):
        return []
    stops = {stop.id: (route, stop) for route in routes for stop in [*route.stops, *route.dropped]}
    damage = defaultdict(list)
    for report in damage_reports_for(access):
        if not access.is_staff:
            report.decision = ""
        damage[report.stop_id].append(report)
    return [seen(access, *stops[each], damage[each]) for each in visible if each in stops]


def seen_stop(access: Access, stop: Stop) -> SeenStop:
    return next(each for each in seen_stops(access) if each.stop == stop)
