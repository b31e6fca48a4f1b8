"""Work the slots out afresh after a change, and tell those whom it affects.

An announced slot moves later whenever it must. It moves earlier only when a stop before it is
taken out, moved or shortened: laboratories have booked their benches, so one early parcel must
not hurry the rest.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from copy import copy
from datetime import date
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.mail import notify
from ilc.circulation.late_marks import clear_late_marks
from ilc.circulation.planner import Visit, plan_slots
from ilc.circulation.route import (
    TRAVELLING,
    Route,
    announced_routes,
    named,
    people_at,
    route_of,
    routes_of,
)
from ilc.core.period import Period
from ilc.models.audit import Action
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.loops import checked_loop, laboratories_in
from ilc.models.rounds import Round
from ilc.rounds.access import Access
from ilc.rounds.audit.trail import differences, record
from web.links import site_link

_ENDS = (Stop.Kind.OPENING, Stop.Kind.CLOSING)


def _lengths(route: Route, stop: Stop) -> tuple[int, int]:
    schedule, sender = route.schedule, route.before(stop)
    usual = schedule.round.days_per_laboratory if stop.participation else schedule.reference_days
    # A parcel that stays in the house is at its next stop on the next day.
    stays = (
        sender
        and (stop.participation or sender.participation)
        and sender.laboratory == stop.laboratory
    )
    return stop.days or usual, stop.transit_days or (1 if stays else schedule.transit_days)


def _slots(stops: list[Stop]) -> dict[str, object]:
    return {name: str(stop.slot) for name, stop in named(stops).items()}


class Change:
    """A route being edited, and what it was before."""

    def __init__(self, access: Access, route: Route) -> None:
        self.access, self.route = access, route
        self.told: list[Stop] = []
        self._was = {stop: copy(stop) for stop in route.stops}
        self._lengths = {stop: _lengths(route, stop) for stop in route.stops}
        self._next = {stop: route.after(stop) for stop in route.stops if route.has_turn(stop)}
        self._released: set[Stop] = set()
        self._quiet: set[Stop] = set()

    def keep_quiet(self, stop: Stop) -> None:
        """Send no mail about this stop: its laboratory learns of it in another way."""
        self._quiet.add(stop)

    def release(self, stop: Stop) -> None:
        """Let this stop, and those after it, move earlier."""
        self._released.update(self.route.stops[self.route.stops.index(stop) :])

    def _end_beside(self, index: int, participation: Participation) -> Stop | None:
        """Find the provider's first or last stop, if its own laboratory is to measure beside it."""
        stops, round = self.route.stops, self.access.round
        if participation.laboratory_id != round.provider_id or not round.starts_at_provider:
            return None
        ends = [stop for stop in (stops[index - 1], stops[index]) if stop.kind in _ENDS]
        return next((stop for stop in ends if not stop.dispatched_on), None)

    def add(self, index: int, kind: str, participation: Participation | None = None) -> Stop:
        """Insert a stop. Where the parcel starts or ends anyway, that stop becomes this one."""
        schedule = self.route.schedule
        is_measurement = kind == Stop.Kind.MEASUREMENT
        if participation and is_measurement and (end := self._end_beside(index, participation)):
            end.kind, end.participation = kind, participation
            return end
        today = schedule.round.today
        stop = Stop(schedule=schedule, kind=kind, participation=participation)
        stop.start = stop.end = today
        self.route.stops.insert(index, stop)
        return stop

    def drop(self, stop: Stop) -> None:
        ends = dict(zip([self.route.stops[0], self.route.stops[-1]], _ENDS, strict=True))
        if stop in ends:
            stop.kind, stop.participation = ends[stop], None
            return
        stop.is_dropped = True
        stop.sequence += 1
        self.route.stops.remove(stop)
        self.route.dropped.append(stop)
        if self.route.is_announced:
            stop.save()
        else:
            Stop.objects.filter(id=stop.id).delete()

    def _restore_ends(self) -> None:
        """Give the first and last stops back to a reference laboratory that was chosen since."""
        stops = self.route.stops
        first, last = stops[0], stops[-1]
        if not (first.participation or last.participation) or self.access.round.starts_at_provider:
            return
        if first.participation and not first.received_on:
            self.add(0, Stop.Kind.OPENING)
        if last.participation:
            self.add(len(stops), Stop.Kind.CLOSING)

    def _release_where_shortened(self) -> None:
        kept = [stop for stop in self.route.stops if stop in self._was]
        for stop, was in zip(kept, self._was, strict=False):
            (days, transit), (had, took) = _lengths(self.route, stop), self._lengths[stop]
            if stop != was or (not stop.dispatched_on and (days < had or transit < took)):
                self.release(stop)
                return

    def _not_before(self, stop: Stop) -> date | None:
        if stop.received_on:
            return stop.start
        if not self.route.is_announced:
            return stop.not_before
        # Even a released slot does not move into the past.
        held = min(stop.start, self.access.round.today) if stop in self._released else stop.start
        return max(held, stop.not_before or held)

    def _plan(self) -> None:
        route = self.route
        blocked: dict[UUID | None, list[Period]] = defaultdict(list)
        for each in self.access.round.blocked_periods.all():
            blocked[each.participation_id].append(each.period)
        visits = [
            Visit(
                *_lengths(route, stop),
                blocked=tuple(blocked[stop.participation_id]),
                not_before=self._not_before(stop),
                until=stop.until,
                received=stop.received_on,
                dispatched=stop.dispatched_on,
            )
            for stop in route.stops
        ]
        slots = plan_slots(route.schedule.start, visits)
        for position, (stop, slot) in enumerate(zip(route.stops, slots, strict=True)):
            stop.position = position
            stop.start = stop.start if stop.received_on else slot.first
            stop.end = stop.end if stop.dispatched_on else slot.last
            was = self._was.get(stop)
            stop.sequence += bool(was and was.slot != stop.slot and route.is_announced)
            stop.save()

    def _tell(self, stop: Stop) -> None:
        was, route = self._was.get(stop), self.route
        moved = not (was and (was.start, was.end) == (stop.start, stop.end))
        redirected = stop in self._next and self._next[stop] != route.after(stop)
        is_news = bool(was) if stop.is_dropped else redirected or (moved and not stop.dispatched_on)
        if is_news and stop not in self._quiet:
            self.told.append(stop)
            tell_slot(stop, was=was.slot if was else None, moved=moved, redirected=redirected)

    def finish(self) -> None:
        route = self.route
        self._restore_ends()
        for stop in route.droppable:
            if stop.participation and not stop.participation.is_active:
                self.drop(stop)
                self.keep_quiet(stop)
        self._release_where_shortened()
        self._plan()
        before, after = _slots(list(self._was.values())), _slots(route.stops)
        if route.is_announced and differences(before, after):
            record(self.access, Action.SCHEDULE_CHANGED, _("Slots"), before, after)
        clear_late_marks(self.access)
        if route.is_announced and self.access.round.stage in TRAVELLING:
            for stop in [*route.stops, *route.dropped]:
                self._tell(stop)


def tell_slot(stop: Stop, **news: Any) -> None:
    """The mail gives no cause: "a laboratory withdrew" could be matched with the report."""
    round = stop.schedule.round
    link = site_link("ilc:schedule", round.id)
    notify(people_at(stop), "slot", round=round, stop=stop, link=link, **news)


@contextmanager
def replanning(access: Access, loop: int = 0) -> Iterator[Change]:
    """Edit a loop's route, within a change that has locked the round and checked that it may."""
    route = route_of(access.round, loop)
    if route is None:
        is_one_of_several = checked_loop(access.round, loop)
        if is_one_of_several:
            raise ValidationError(_("This loop has no schedule yet."))
        raise ValidationError(_("This round has no schedule yet."))
    change = Change(access, route)
    yield change
    change.finish()


def _loop_at(access: Access, stop: Stop) -> int:
    """Read it afresh, since the stop was read before the round was locked."""
    loops = access.round.schedules.filter(id=stop.schedule_id).values_list("loop", flat=True)
    return loops.first() or 0


def replanning_at(access: Access, stop: Stop) -> AbstractContextManager[Change]:
    return replanning(access, _loop_at(access, stop))


def loop_of(access: Access, after: Stop | None, loop: int | None) -> int:
    """Tell which loop a new stop is for: the one given, or that of `after`, or the first."""
    if after is None:
        return loop or 0
    if loop not in {None, own := _loop_at(access, after)}:
        raise ValidationError({"after": _("This stop is in another loop.")})
    return own


def live_loops(access: Access) -> list[int]:
    """Number the loops whose schedules still follow what changes."""
    if access.round.stage not in TRAVELLING or access.round.stays_put:
        return []
    return list(access.round.schedules.values_list("loop", flat=True))


def give_last_place(change: Change, participation: Participation) -> None:
    """Give a stop to a laboratory that has neither one nor results in this loop."""
    route = change.route
    has_measured = participation.submissions.filter(loop=route.loop).exists()
    is_waiting = participation.is_active and not (route.stops_of(participation) or has_measured)
    if is_waiting and route.current != route.stops[-1]:
        change.add(-1, Stop.Kind.MEASUREMENT, participation)


def follow_status(access: Access, participation: Participation) -> None:
    """Give a laboratory that joins the last free place, and close the gap of one that leaves."""
    for loop in live_loops(access) if participation.code else []:
        if laboratories_in(access.round, loop).contains(participation):
            with replanning(access, loop) as change:
                give_last_place(change, participation)


def drop_stops_to_come(access: Access) -> None:
    """End the circulation. A stop that the parcel was sent to stays, so that it can send it on."""
    for route in announced_routes(access.round) if access.round.stage in TRAVELLING else []:
        if dropped := [stop for stop in route.to_come if stop in route.movable]:
            with replanning(access, route.loop) as change:
                for stop in dropped:
                    change.drop(change.route.find(stop))


def follow_plan(access: Access) -> None:
    """Re-plan after the round's days for each laboratory have changed."""
    for loop in live_loops(access):
        with replanning(access, loop) as change:
            change.release(change.route.current)


def follow_reference_laboratory(access: Access) -> None:
    """Tell a new reference laboratory its slots, and whoever sends a parcel there its address."""
    for route in routes_of(access.round) if access.round.stage in TRAVELLING else []:
        told = []
        if route.stops[0].participation or route.stops[-1].participation:
            with replanning(access, route.loop) as change:
                pass  # finishing gives it the first and last stops
            route, told = change.route, change.told
        for stop in (each for each in route.stops if route.is_announced and each not in told):
            following = route.after(stop) if route.knows_next(stop) else None
            if not (stop.participation or stop.dispatched_on):
                tell_slot(stop)
            elif following and not following.participation:
                tell_slot(stop, redirected=True)


def follow_address(round: Round, participation: Participation) -> None:
    """Tell whoever is about to send a parcel to a laboratory that its address has changed."""
    for route in announced_routes(round) if round.stage in TRAVELLING else []:
        following = route.after(route.current)
        if following and following.participation == participation:
            tell_slot(route.current, redirected=True)
