"""What the circulation asks of each person."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import gettext as _

from ilc.circulation.access import is_own
from ilc.circulation.damage import open_reports
from ilc.circulation.links import gaps
from ilc.circulation.recalls import awaiting_calibration, latest_recalls
from ilc.circulation.route import TRAVELLING, Route, routes_of
from ilc.circulation.visits import BOOKING, free_slots, unbooked
from ilc.core.wording import loop_name
from ilc.models.calibrations import ReferenceCalibration
from ilc.models.circulation import Stop
from ilc.models.loops import loop_names
from ilc.models.rounds import Round, Stage
from ilc.rounds.access import Access, enrolled
from ilc.rounds.next_step import Step

Kind = ReferenceCalibration.Kind


def _damage(round: Round, route: Route) -> Iterator[Step]:
    latest = {report.stop: report for report in open_reports(route)}
    for stop, report in latest.items():
        text = _("%(stop)s reports damage: %(condition)s.")
        if report.number > 1:
            text = _("%(stop)s reports damage again: %(condition)s.")
        text %= {"stop": stop, "condition": report.get_condition_display().lower()}
        yield Step(
            round, text, _("See the damage"), "stop", (stop.id,), stop.received_on, is_awaited=True
        )


def _in_loop(step: Step, name: str) -> Step:
    return replace(step, text=f"{loop_name(name)}: {step.text}") if name else step


def _organiser(round: Round, route: Route) -> Iterator[Step]:
    stop = route.current
    if not route.is_announced:
        text = _("The schedule is a proposal. Announce it to tell the laboratories their slots.")
        step = Step(round, text, _("See the schedule"), "schedule", due=route.schedule.start)
        yield _in_loop(step, route.schedule.loop_name)
    elif stop.received_on and stop.end < round.today and route.after(stop):
        text = _("%(stop)s has not sent the parcel on. Record the dispatch, or a delay.")
        yield Step(round, text % {"stop": stop}, _("See the stop"), "stop", (stop.id,), stop.end)
    elif not stop.received_on and stop.start < round.today:
        text = _("%(stop)s has not received the parcel. Record the receipt, or a delay.")
        yield Step(round, text % {"stop": stop}, _("See the stop"), "stop", (stop.id,), stop.start)


def _planning(round: Round, routes: list[Route]) -> Iterator[Step]:
    if faults := gaps(round):
        yield Step(round, faults[0], _("See the loops"), "loops")
    if not routes and round.stage == Stage.PUBLISHED and enrolled().filter(round=round).exists():
        text = _("If you like, let the site plan the slots and follow the parcel.")
        yield Step(round, text, _("Plan the schedule"), "schedule", waiting=True)
    planned = {route.loop for route in routes}
    for loop, name in enumerate(loop_names(round) if routes else []):
        if loop not in planned:
            text = _("%(loop)s has no schedule.") % {"loop": loop_name(name)}
            yield Step(round, text, _("Plan the schedule"), "schedule", waiting=True)


def _laboratory(round: Round, route: Route, stop: Stop) -> Iterator[Step]:
    if not route.has_turn(stop):
        text = _("Your slot is %(first)s to %(last)s.") % stop.slot._asdict()
        yield Step(round, text, _("See your slot"), "schedule", waiting=True)
    elif not stop.received_on:
        text = _("The parcel is on its way to you. Record its receipt when it comes.")
        if not route.before(stop):
            text = _("Yours is the first stop. Record the parcel's receipt when you have it.")
        yield Step(round, text, _("Record receipt"), "schedule", due=stop.start)
    elif route.after(stop):
        text = _("Send the parcel on when you are done, and record the dispatch.")
        yield Step(round, text, _("Send it on"), "schedule", due=stop.end)


def _own_stops(access: Access, route: Route) -> Iterator[Step]:
    """Of a laboratory's many measurements, as in a star, only the next is a step."""
    measuring = set()
    for stop in route.stops:
        if stop.dispatched_on or not is_own(access, stop.participation):
            continue
        if stop.kind == Stop.Kind.MEASUREMENT:
            if stop.participation_id in measuring:
                continue
            measuring.add(stop.participation_id)
        for step in _laboratory(access.round, route, stop):
            yield _in_loop(step, route.schedule.loop_name)


def _recalls(round: Round) -> Iterator[Step]:
    text = _("%(artefact)s is recalled. Enter its intermediate calibration when it is with you.")
    for loop, recall in latest_recalls(round).items():
        due, name = recall.stop.end if recall.stop else None, loop_names(round)[loop]
        for artefact in awaiting_calibration(recall):
            args, named = (artefact.id, Kind.INTERMEDIATE), text % {"artefact": artefact}
            step = Step(round, named, _("Enter calibration"), "calibrate", args, due, loop=loop)
            yield _in_loop(step, name)


def _visits(access: Access) -> Iterator[Step]:
    round = access.round
    free, waiting = free_slots(round).count(), set(unbooked(round).values_list("id", flat=True))
    if access.runs and free < len(waiting):
        text = _("Offer days for visits. Laboratories without one: %(count)d. Free: %(free)d.")
        yield Step(round, text % {"count": len(waiting), "free": free}, _("Offer days"), "visits")
    if any(each.id in waiting for each in access.own):
        text = _("Book your visit.") if free else _("No days are free for your visit yet.")
        yield Step(round, text, _("See the days"), "visits", waiting=not free)
    coming = round.visit_slots.filter(stop__participation__in=access.own, last__gte=round.today)
    for slot in coming if access.own else []:
        text = _("Your visit is on %(days)s.") % {"days": slot}
        yield Step(round, text, _("See your visit"), "visits", due=slot.last)


def circulation_steps(access: Access) -> Iterator[Step]:
    round = access.round
    if not access.follows_parcel or round.is_simultaneous:
        return
    if round.stays_put:
        yield from _visits(access) if round.stage in BOOKING else []
        return
    routes = routes_of(round)
    for route in routes if access.runs else []:
        yield from _damage(round, route)
    if round.stage not in TRAVELLING and not round.is_bilateral:
        return
    if access.runs:
        yield from _planning(round, routes)
    for route in routes:
        # The pilot's own stop gets its step below.
        if access.runs and not (route.is_announced and route.current.participation in access.own):
            yield from _organiser(round, route)
        if route.is_announced:
            yield from _own_stops(access, route)
    if is_own(access, None):
        yield from _recalls(round)
