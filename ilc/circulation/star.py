"""Bring the parcel back to the pilot between the laboratories."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.circulation.actions import check_in_loop, check_measurements, described_route
from ilc.circulation.replanning import Change, replanning
from ilc.circulation.route import TRAVELLING, Route
from ilc.models.audit import Action
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record

Kind = Stop.Kind


def _followed(route: Route, pilot: Participation, every: int) -> list[Stop]:
    """Find the stops that the pilot is to follow, in a route without its stops to come."""
    followed, since = [], every  # so that the pilot comes first
    for stop in route.stops[:-1]:
        if stop.participation:
            since = 0 if stop.participation == pilot else since + 1
        following = route.after(stop)
        is_last = following == route.stops[-1]
        is_open = not (stop.dispatched_on or (following and following.participation == pilot))
        if is_open and (since >= every or (is_last and since)):
            followed.append(stop)
            since = 0
    return followed


def _arrange(change: Change, pilot: Participation, every: int) -> None:
    route = change.route
    # Its stops are moved rather than dropped and made anew, so that its calendar stays right.
    spare = [s for s in route.movable if s.participation == pilot and s.kind == Kind.MEASUREMENT]
    route.stops = [stop for stop in route.stops if stop not in spare]
    for after in _followed(route, pilot, every):
        count, place = len(route.stops), route.stops.index(after) + 1
        change.add(place, Kind.MEASUREMENT, pilot)
        if spare and len(route.stops) > count:
            route.stops[place] = spare.pop(0)
    route.stops[-1:-1] = spare
    for stop in spare:
        change.drop(stop)


def make_star(access: Access, every: int = 1, loop: int = 0) -> Change:
    """Let the pilot measure first, last and after `every` laboratories, from where the parcel is.

    This takes the place of the pilot's stops to come, so doing it again changes the pattern.
    """
    with access.changing(RUN, TRAVELLING) as round:
        with replanning(access, loop) as change:
            route = change.route
            if not (pilot := round.participations.filter(is_pilot=True).first()):
                raise ValidationError(_("Choose the pilot first, under Laboratories."))
            check_in_loop(route, pilot)
            if every < 1:
                raise ValidationError({"every": _("This must be 1 or more.")})
            if route.current == route.stops[-1]:
                raise ValidationError(_("The parcel has been sent to its last stop."))
            if not any(stop.participation not in {None, pilot} for stop in route.stops):
                raise ValidationError(_("No other laboratory has a stop yet."))
            before = described_route(route)
            _arrange(change, pilot, every)
            if differences(before, after := described_route(route)):
                record(access, Action.SCHEDULE_CHANGED, route.schedule, before, after)
        check_measurements(pilot)
    return change
