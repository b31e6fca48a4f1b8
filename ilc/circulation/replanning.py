"""Work the slots out afresh after a change, and tell those whom it affects.

An announced slot moves later whenever it must. It moves earlier only when a stop before it is
taken out, moved or shortened: laboratories have booked their benches, so one early parcel must
not hurry the rest.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from datetime import date
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.mail import notify
from ilc.circulation.late_marks import clear_late_marks
from ilc.circulation.planner import Visit, plan_slots
from ilc.circulation.route import TRAVELLING, Route, announced_route, people_at, route_of
from ilc.core.period import Period
from ilc.models.audit import Action
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.rounds.access import Access
from ilc.rounds.audit.trail import differences, record
from web.links import site_link


def _lengths(route: Route, stop: Stop) -> tuple[int, int]:
    schedule = route.schedule
    usual = schedule.round.days_per_laboratory if stop.participation else schedule.reference_days
    return stop.days or usual, stop.transit_days or schedule.transit_days


def _slots(stops: list[Stop]) -> dict[str, object]:
    slots: dict[str, object] = {}
    times: Counter[str] = Counter()
    for stop in stops:
        times[name := str(stop)] += 1
        slots[name if times[name] == 1 else f"{name}, {times[name]}"] = str(stop.slot)
    return slots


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

    def add(self, index: int, kind: str, participation: Participation | None = None) -> Stop:
        schedule = self.route.schedule
        today = schedule.round.today
        stop = Stop(schedule=schedule, kind=kind, participation=participation)
        stop.start = stop.end = today
        self.route.stops.insert(index, stop)
        return stop

    def drop(self, stop: Stop) -> None:
        stop.is_dropped = True
        stop.sequence += 1
        self.route.stops.remove(stop)
        self.route.dropped.append(stop)
        if self.route.is_announced:
            stop.save()
        else:
            Stop.objects.filter(id=stop.id).delete()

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
        for stop in route.movable:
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
def replanning(access: Access) -> Iterator[Change]:
    """Edit the route, within a change that has locked the round and checked that it may."""
    route = route_of(access.round)
    if route is None:
        raise ValidationError(_("This round has no schedule yet."))
    change = Change(access, route)
    yield change
    change.finish()


def has_live_schedule(access: Access) -> bool:
    return access.round.stage in TRAVELLING and route_of(access.round) is not None


def follow_status(access: Access, participation: Participation) -> None:
    """Give a laboratory that joins the last free place, and close the gap of one that leaves."""
    if not (participation.code and has_live_schedule(access)):
        return
    with replanning(access) as change:
        route = change.route
        has_stop = any(stop.participation == participation for stop in route.stops)
        needs_stop = participation.is_active and not (has_stop or participation.submissions.all())
        if needs_stop and route.current != route.stops[-1]:
            change.add(-1, Stop.Kind.MEASUREMENT, participation)


def drop_stops_to_come(access: Access) -> None:
    """End the circulation. A stop that the parcel was sent to stays, so that it can send it on."""
    if not (has_live_schedule(access) and (route := announced_route(access.round))):
        return
    if dropped := [stop for stop in route.to_come if stop in route.movable]:
        with replanning(access) as change:
            for stop in dropped:
                change.drop(change.route.find(stop))


def follow_plan(access: Access) -> None:
    """Re-plan after the round's days for each laboratory have changed."""
    if has_live_schedule(access):
        with replanning(access) as change:
            change.release(change.route.current)
