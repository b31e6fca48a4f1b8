"""The stops in order, and where the parcel is among them."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.organisations import managers_of
from ilc.models.circulation import Schedule, Stop
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round, Stage
from ilc.models.submissions import has_results

# The stages in which the parcel has yet to come home.
TRAVELLING = (Stage.PLANNED, Stage.PUBLISHED, Stage.IN_CIRCULATION)


@dataclass
class Route:
    """Receipts and dispatches form an unbroken chain from the first stop on."""

    schedule: Schedule
    stops: list[Stop]
    dropped: list[Stop]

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

    @property
    def to_come(self) -> list[Stop]:
        """The stops on the way that have yet to get the parcel. Results show that one has."""
        reported = self.schedule.round.participations.filter(has_results())
        measured = {(Stop.Kind.MEASUREMENT, id) for id in reported.values_list("id", flat=True)}
        waiting = (stop for stop in self.stops[1:-1] if not stop.received_on)
        return [stop for stop in waiting if (stop.kind, stop.participation_id) not in measured]

    def is_awaiting(self, stop: Stop) -> bool:
        """Whether the parcel can have come, though its sender may have forgotten to say so."""
        if self.has_turn(stop):
            return not stop.received_on
        is_next = bool(self.current.received_on) and self.before(stop) == self.current
        return is_next and stop.start <= self.schedule.round.today


def schedule_of(round: Round) -> Schedule | None:
    return Schedule.objects.filter(round=round).first()


def route_of(round: Round) -> Route | None:
    if (schedule := schedule_of(round)) is None:
        return None
    schedule.round = round
    stops = list(schedule.stops.select_related("participation__laboratory", "photo"))
    dropped = [stop for stop in stops if stop.is_dropped]
    return Route(schedule, [stop for stop in stops if not stop.is_dropped], dropped)


def announced_route(round: Round) -> Route | None:
    route = route_of(round)
    return route if route and route.is_announced else None


def people_at(stop: Stop) -> list[User]:
    round = stop.schedule.round
    if not stop.participation and round.starts_at_provider:
        return list(managers_of(round.provider))  # its other members are not on the round
    return list(stop.laboratory.members.all()) if stop.laboratory else []


def reference_people(round: Round) -> list[User]:
    return list(round.reference_laboratory.members.all()) if round.reference_laboratory else []
