"""Propose, change and announce a schedule."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from ilc.circulation.planner import working_days_after
from ilc.circulation.replanning import Change, loop_of, replanning, replanning_at, tell_slot
from ilc.circulation.route import TRAVELLING, Route, named, route_of
from ilc.core.plan import MAX_MEASUREMENTS
from ilc.models.audit import Action
from ilc.models.circulation import MAX_DAYS, Schedule, Stop
from ilc.models.enrolment import Participation
from ilc.models.loops import checked_loop, laboratories_in
from ilc.models.rounds import Round, Stage
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record, values_of

Kind = Stop.Kind
SETTINGS = ["start", "transit_days", "reference_days", "padlock_code"]
LENGTHS = ["days", "transit_days"]


def suggested_start(round: Round) -> date:
    """Early enough for the first participant to begin when the circulation is to start."""
    usual = Schedule()
    lead = usual.reference_days + usual.transit_days - 1
    return max(round.today, working_days_after(round.circulation_start or round.today, -lead))


def described_route(route: Route) -> dict[str, object]:
    described = values_of(route.schedule, [name for name in SETTINGS if name != "padlock_code"])
    described["Order"] = "; ".join(map(str, route.stops))
    for name, stop in named(route.stops).items():
        described |= {f"{name}: {k.lower()}": v for k, v in values_of(stop, LENGTHS).items()}
    return described


def propose_schedule(access: Access, loop: int = 0, **settings: Any) -> None:
    """Start a loop's schedule: the pilot, then the others in the order of their applications."""
    with access.changing(RUN, TRAVELLING) as round:
        if round.imported_from_id:
            raise ValidationError(_("A past round needs no schedule."))
        if round.is_simultaneous:
            raise ValidationError(_("A simultaneous round has no schedule."))
        if round.stays_put:
            raise ValidationError(_("The item stays put, so offer days for visits instead."))
        is_one_of_several = checked_loop(round, loop)
        if route_of(round, loop):
            if is_one_of_several:
                raise ValidationError(_("This loop has a schedule already."))
            raise ValidationError(_("This round has a schedule already."))
        settings = {"start": suggested_start(round)} | settings
        schedule = Schedule.objects.create(round=round, loop=loop, **settings)
        accepted = laboratories_in(round, loop).filter(status=Participation.Status.ACCEPTED)
        with replanning(access, loop) as change:
            change.add(0, Kind.OPENING)
            change.add(1, Kind.CLOSING)
            for participation in accepted.order_by("-is_pilot", "applied_at"):
                change.add(-1, Kind.MEASUREMENT, participation)
        record(access, Action.SCHEDULE_CHANGED, schedule, after=described_route(change.route))


def _reorder(route: Route, order: Sequence[UUID]) -> None:
    stops = {stop.id: stop for stop in route.stops}
    if sorted(order) != sorted(stops):
        refusal = _("The order must name each stop once. The schedule may have changed meanwhile.")
        raise ValidationError({"order": refusal})
    ordered, movable = [stops[each] for each in order], route.movable
    for stop, wanted in zip(route.stops, ordered, strict=True):
        if stop != wanted and stop not in movable:
            refusal = _(
                "%(stop)s cannot be moved: the first and last stops are fixed, and so is each "
                "one that the parcel has been sent to."
            )
            raise ValidationError({"order": refusal % {"stop": stop}})
    route.stops = ordered


def change_schedule(
    access: Access,
    order: Sequence[UUID] | None = None,
    lengths: Mapping[Stop, Mapping[str, int | None]] | None = None,
    close_gaps: bool = False,
    loop: int = 0,
    **settings: Any,
) -> Change:
    """Change the settings, the order, or some stops' `days` and `transit_days`."""
    with access.changing(RUN, TRAVELLING), replanning(access, loop) as change:
        route, schedule = change.route, change.route.schedule
        before, padlock_code = described_route(route), schedule.padlock_code
        if settings.get("start", schedule.start) != schedule.start:
            if route.stops[0].received_on:
                raise ValidationError({"start": _("The circulation has begun, so this is fixed.")})
            close_gaps = True
        for name, value in settings.items():
            setattr(schedule, name, value)
        schedule.save()
        if order is not None:
            _reorder(route, order)
        for stop, values in (lengths or {}).items():
            for name, days in values.items():
                setattr(route.find(stop), name, days)
        if close_gaps:
            change.release(route.current)
        after = described_route(route)
        if padlock_code != schedule.padlock_code:
            after["Padlock code"] = "changed"
        if differences(before, after):
            record(access, Action.SCHEDULE_CHANGED, schedule, before, after)
    return change


def announce_schedule(access: Access, loop: int = 0) -> None:
    """Tell each laboratory its slot, and keep these slots as the agreed plan."""
    with access.changing(RUN, TRAVELLING) as round:
        with replanning(access, loop) as change:
            route = change.route
            if route.is_announced:
                raise ValidationError(_("The schedule has been announced already."))
            if round.stage == Stage.PLANNED or not route.movable:
                raise ValidationError(_("No laboratory takes part yet."))
            if not round.reference_laboratory and round.needs_reference_laboratory():
                raise ValidationError(_("Choose the reference laboratory first, under Team."))
        route.schedule.announced_at = timezone.now()
        route.schedule.save()
        for stop in route.stops:
            stop.agreed_start, stop.agreed_end = stop.slot
            stop.save()
            tell_slot(stop)
        agreed = "; ".join(f"{stop}: {stop.slot}" for stop in route.stops)
        record(access, Action.SCHEDULE_CHANGED, route.schedule, after={"Announced": agreed})


def delay_stop(
    access: Access,
    stop: Stop,
    reason: str,
    not_before: date | None = None,
    until: date | None = None,
) -> None:
    """State that a stop starts or ends later. This replaces any delay stated for it before."""
    with access.changing(RUN, TRAVELLING) as round, replanning_at(access, stop) as change:
        stop = change.route.find(stop)
        if stop.dispatched_on:
            raise ValidationError(_("The parcel has left this stop."))
        if stop.received_on:
            if not_before not in {None, stop.not_before}:
                raise ValidationError({"not_before": _("The parcel has arrived here already.")})
            not_before = stop.not_before
        if not_before and until and until < not_before:
            raise ValidationError({"until": _("The stop cannot end before it starts.")})
        stated = {"not_before": not_before, "until": until}
        before = values_of(stop, stated)
        for name, day in stated.items():
            if day and (day - max(stop.end, round.today)).days > MAX_DAYS:
                raise ValidationError({name: _("This is a delay of more than a year.")})
            if (day or date.min) < (getattr(stop, name) or date.min):
                change.release(stop)
            setattr(stop, name, day)
        if before == (after := values_of(stop, stated)):
            raise ValidationError(_("Give a new date for the start or the end."))
        record(access, Action.SCHEDULE_CHANGED, stop, before, after | {"Reason": reason})


def place_after(route: Route, after: Stop) -> int:
    """Where a new stop goes, if it is to follow this one."""
    if route.current == route.stops[-1]:
        raise ValidationError(_("The parcel has been sent to its last stop."))
    if after not in [route.current, *route.movable]:
        raise ValidationError({"after": _("No stop can be put after this one any more.")})
    return route.stops.index(after) + 1


def check_in_loop(route: Route, participation: Participation) -> None:
    participation.refresh_from_db()
    names = {"name": participation, "status": participation.get_status_display()}
    if not participation.is_active:
        refusal = _("The status of %(name)s is “%(status)s”.")
        raise ValidationError({"participation": refusal % names})
    if not laboratories_in(route.schedule.round, route.loop).contains(participation):
        refusal = _("%(name)s is not in this loop. Put it there first, under Loops.")
        raise ValidationError({"participation": refusal % names})
    participation.check_may_measure()


def check_measurements(participation: Participation) -> None:
    """Refuse more stops than a laboratory can report results for, once they are saved."""
    stops = participation.stops.filter(kind=Kind.MEASUREMENT, is_dropped=False)
    if stops.count() > MAX_MEASUREMENTS:
        refusal = _("A laboratory can make at most %(limit)d measurements in a round.")
        raise ValidationError(refusal % {"limit": MAX_MEASUREMENTS})


def add_stop(
    access: Access,
    participation: Participation,
    after: Stop | None = None,
    loop: int | None = None,
    is_further: bool = False,
) -> Stop:
    """Give a laboratory a stop, or another one. It comes last unless `after` is given.

    Another one's results replace the earlier ones, unless it `is_further`: then both count.
    It is in the loop of `after`, or else the first, unless `loop` is given.
    """
    with access.changing(RUN, TRAVELLING):
        with replanning(access, loop_of(access, after, loop)) as change:
            route = change.route
            check_in_loop(route, participation)
            own = route.stops_of(participation)
            kind = Kind.REPEAT if own and not is_further else Kind.MEASUREMENT
            if kind == Kind.REPEAT and any(s.kind == kind and not s.received_on for s in own):
                refusal = _("%(name)s is waiting for a further stop already.")
                raise ValidationError({"participation": refusal % {"name": participation}})
            stop = change.add(place_after(route, after or route.stops[-2]), kind, participation)
            record(access, Action.SCHEDULE_CHANGED, stop, after={"Stop": "added"})
        check_measurements(participation)
    return stop


def drop_stop(access: Access, stop: Stop, reason: str) -> None:
    with access.changing(RUN, TRAVELLING), replanning_at(access, stop) as change:
        if (stop := change.route.find(stop)) not in change.route.droppable:
            raise ValidationError(
                _("The first and last stops stay, and so does one that the parcel was sent to.")
            )
        record(access, Action.SCHEDULE_CHANGED, stop, after={"Stop": "dropped", "Reason": reason})
        change.drop(stop)
