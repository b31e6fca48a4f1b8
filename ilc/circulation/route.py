"""A loop's stops in order, and where its parcel is among them."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.organisations import managers_of
from ilc.circulation.measurements import matched
from ilc.models.circulation import Schedule, Stop
from ilc.models.enrolment import Participation
from ilc.models.loops import loop_names
from ilc.models.rounds import Round, Stage
from ilc.models.submissions import Submission

# The stages in which the parcel has yet to come home.
TRAVELLING = (Stage.PLANNED, Stage.PUBLISHED, Stage.IN_CIRCULATION)


def named(stops: list[Stop]) -> dict[str, Stop]:
    """Give each stop a name of its own, by counting those that would share one."""
    found, times = {}, Counter[str]()
    for stop in stops:
        times[name := str(stop)] += 1
        found[name if times[name] == 1 else f"{name}, {times[name]}"] = stop
    return found


@dataclass
class Route:
    """Receipts and dispatches form an unbroken chain from the first stop on."""

    schedule: Schedule
    stops: list[Stop]
    dropped: list[Stop]

    @property
    def loop(self) -> int:
        return self.schedule.loop

    @property
    def is_announced(self) -> bool:
        return self.schedule.announced_at is not None

    @property
    def current(self) -> Stop:
        """The stop that has the parcel, or that the parcel is on its way to."""
        return next(stop for stop in self.stops if not stop.dispatched_on)

    @property
    def reached(self) -> list[Stop]:
        return self.stops[: self.stops.index(self.current) + 1]

    @property
    def movable(self) -> list[Stop]:
        return self.stops[len(self.reached) : -1]

    @property
    def droppable(self) -> list[Stop]:
        """Also a measurement at the first or last stop, which then is the provider's again."""
        ends = [self.stops[0], self.stops[-1]]
        return self.movable + [s for s in ends if s.participation and not s.dispatched_on]

    def before(self, stop: Stop) -> Stop | None:
        return dict(zip(self.stops[1:], self.stops, strict=False)).get(stop)

    def after(self, stop: Stop) -> Stop | None:
        return dict(zip(self.stops, self.stops[1:], strict=False)).get(stop)

    def find(self, stop: Stop) -> Stop:
        """This route's own copy of a stop that was read before the round was locked."""
        if stop not in self.stops:
            raise ValidationError(_("This stop has been taken out of the schedule."))
        return self.stops[self.stops.index(stop)]

    def has_turn(self, stop: Stop) -> bool:
        return self.is_announced and stop == self.current

    def knows_next(self, stop: Stop) -> bool:
        """A stop knows the next address from its turn until the parcel has arrived there."""
        following = self.after(stop)
        is_sent = following == self.current and not self.current.received_on
        return bool(following) and (self.has_turn(stop) or is_sent)

    def was_shown_as_next(self, participation: Participation) -> bool:
        """Whether the stop before one of this laboratory's has had its turn, and so its address."""
        shown = self.stops[1 : len(self.reached) + 1]
        return any(stop.participation == participation for stop in shown)

    def stops_of(self, participation: Participation) -> list[Stop]:
        return [stop for stop in self.stops if stop.participation == participation]

    def _measured(self) -> set[Stop]:
        """Find the stops of the measurements that have been reported."""
        submissions, stops = defaultdict(list), defaultdict(list)
        for each in Submission.objects.filter(participation__round=self.schedule.round):
            submissions[each.participation_id].append(each)
        for stop in self.stops:
            stops[stop.participation_id].append(stop)
        return {
            each.stop
            for id, own in submissions.items()
            for each in matched(self.loop, stops[id], own)
            if each.stop and each.versions and each.stop.kind == Stop.Kind.MEASUREMENT
        }

    @property
    def to_come(self) -> list[Stop]:
        """The stops on the way that have yet to get the parcel. Results show that one has."""
        ends, measured = (Stop.Kind.OPENING, Stop.Kind.CLOSING), self._measured()
        waiting = (stop for stop in self.stops if not (stop.received_on or stop.kind in ends))
        return [stop for stop in waiting if stop not in measured]

    def is_awaiting(self, stop: Stop) -> bool:
        """Whether the parcel can have come, though its sender may have forgotten to say so."""
        if self.has_turn(stop):
            return not stop.received_on
        is_next = bool(self.current.received_on) and self.before(stop) == self.current
        return is_next and stop.start <= self.schedule.round.today


def schedule_of(round: Round) -> Schedule | None:
    """Give the first of the round's schedules."""
    return Schedule.objects.filter(round=round).first()


def _routes(round: Round, **which: object) -> list[Route]:
    if round.stays_put:  # its stops are visits, in no fixed order
        return []
    routes = {each.id: Route(each, [], []) for each in round.schedules.filter(**which)}
    if not routes:
        return []
    names = loop_names(round)
    for route in routes.values():
        route.schedule.loop_name = names[route.loop]
    stops = Stop.objects.filter(schedule__in=routes)
    for stop in stops.select_related("participation__laboratory", "participation__order", "photo"):
        route = routes[stop.schedule_id]
        stop.schedule = route.schedule
        (route.dropped if stop.is_dropped else route.stops).append(stop)
    return list(routes.values())


def routes_of(round: Round) -> list[Route]:
    """Give the route of each loop that has a schedule."""
    return _routes(round)


def announced_routes(round: Round) -> list[Route]:
    return _routes(round, announced_at__isnull=False)


def route_of(round: Round, loop: int = 0) -> Route | None:
    return next(iter(_routes(round, loop=loop)), None)


def announced_route(round: Round, loop: int = 0) -> Route | None:
    route = route_of(round, loop)
    return route if route and route.is_announced else None


def people_at(stop: Stop) -> list[User]:
    round = stop.schedule.round
    if not stop.participation and round.starts_at_provider:
        return list(managers_of(round.provider))  # its other members are not on the round
    return list(stop.laboratory.members.all()) if stop.laboratory else []


def reference_people(round: Round) -> list[User]:
    return list(round.reference_laboratory.members.all()) if round.reference_laboratory else []
