"""The schedule, the parcel's custody, blocked dates and recalls."""

from functools import partial
from typing import Any

from django.http import FileResponse, Http404
from django.utils.translation import gettext as _

from ilc.circulation import actions, custody, star
from ilc.circulation import serializers as shapes
from ilc.circulation.access import (
    HANDLE,
    SEE_STOPS,
    SeenStop,
    blocked_for,
    damage_reports_for,
    loop_numbers_for,
    seen_stop,
    seen_stops,
    stops_for,
)
from ilc.circulation.blocked import block_dates, unblock_dates
from ilc.circulation.ical import calendar_for
from ilc.circulation.recalls import recall_artefacts, take_back_recall
from ilc.circulation.route import route_of
from ilc.models.circulation import BlockedPeriod, DamageReport, Recall, Stop
from ilc.rounds.access import RUN, Access
from ilc.rounds.features import has_schedule, takes_recalls, travels
from ilc.rounds.operations import ReasonSerializer, on_round
from web.api.fields import chosen

on_schedule = partial(
    on_round,
    reach={"stop": stops_for, "blocked": blocked_for, "damage": damage_reports_for},
    where=travels,
)


def _schedule(access: Access, loop: int) -> dict[str, object]:
    route = route_of(access.round, loop) if loop in loop_numbers_for(access) else None
    return {
        "loop": loop,
        "announced_at": route.schedule.announced_at if route else None,
        "settings": route.schedule if route and access.runs else None,
        "stops": [each for each in seen_stops(access) if each.loop == loop],
        "blocked": blocked_for(access),
        "recalls": access.round.recalls.filter(loop=loop) if access.is_staff else [],
    }


def _resolved(access: Access, body: dict[str, Any]) -> dict[str, Any]:
    """Put the objects in place of the ids that a request names."""
    found = dict(body)
    if "after" in body:
        found["after"] = chosen(stops_for(access), body, "after", _("There is no such stop."))
    if body.get("participation"):
        among = access.participations().exclude(code="")
        refusal = _("There is no such participant.")
        found["participation"] = chosen(among, body, "participation", refusal)
    return found


@on_schedule(SEE_STOPS, gives=shapes.ScheduleSerializer, filters=shapes.InLoopSerializer)
def read_schedule(access: Access, filters: Any) -> dict[str, object]:
    """Read a loop's schedule.

    The staff get every stop. A laboratory gets its own, once the schedule is announced. Without
    `loop`, it gets those of the first loop that it is in.
    """
    known = loop_numbers_for(access)
    if "loop" in filters and filters["loop"] not in known:
        raise Http404
    return _schedule(access, filters.get("loop", min(known, default=0)))


@on_schedule(RUN, takes=shapes.NewScheduleSerializer, gives=shapes.ScheduleSerializer, status=201)
def propose_schedule(access: Access, body: Any) -> dict[str, object]:
    """Have a schedule proposed, with the laboratories in the order of their applications.

    For the organiser. Days are working days, Monday to Friday.
    """
    actions.propose_schedule(access, **body)
    return _schedule(access, body.get("loop", 0))


@on_schedule(RUN, takes=shapes.ScheduleChangeSerializer, gives=shapes.ScheduleSerializer)
def change_schedule(access: Access, body: Any) -> dict[str, object]:
    """Change the schedule's order or settings.

    For the organiser. Once it is announced, those affected are told.
    """
    actions.change_schedule(access, **body)
    return _schedule(access, body.get("loop", 0))


@on_schedule(RUN, takes=shapes.InLoopSerializer, gives=shapes.ScheduleSerializer)
def announce_schedule(access: Access, body: Any) -> dict[str, object]:
    """Tell each laboratory its slot, and keep the slots as the agreed plan.

    For the organiser.
    """
    actions.announce_schedule(access, **body)
    return _schedule(access, body.get("loop", 0))


@on_schedule(RUN, takes=shapes.StarSerializer, gives=shapes.ScheduleSerializer)
def make_star(access: Access, body: Any) -> dict[str, object]:
    """Let the pilot measure first, last and between the other laboratories.

    For the organiser. This takes the place of the pilot's stops that are still to come.
    """
    star.make_star(access, **body)
    return _schedule(access, body.get("loop", 0))


@on_round(SEE_STOPS, where=has_schedule, gives="text/calendar")
def download_calendar(access: Access) -> FileResponse:
    """Download the slots that you can see, as an iCalendar file."""
    return calendar_for(access)


@on_schedule(RUN, takes=shapes.NewStopSerializer, gives=shapes.StopSerializer, status=201)
def add_stop(access: Access, body: Any) -> SeenStop:
    """Give a laboratory a stop, to measure, to measure again or to make a further measurement.

    For the organiser.
    """
    return seen_stop(access, actions.add_stop(access, **_resolved(access, body)))


@on_schedule(SEE_STOPS, gives=shapes.StopSerializer)
def read_stop(access: Access, stop: Stop) -> SeenStop:
    """Read one stop.

    For its laboratory and the staff.
    """
    return seen_stop(access, stop)


@on_schedule(RUN, takes=shapes.StopChangeSerializer, gives=shapes.StopSerializer)
def change_stop(access: Access, stop: Stop, body: Any) -> SeenStop:
    """Give a stop its own days, or its own time in transit. Null restores the usual.

    For the organiser.
    """
    actions.change_schedule(access, lengths={stop: body}, loop=stop.schedule.loop)
    return seen_stop(access, stop)


@on_schedule(RUN, takes=shapes.DelaySerializer, gives=shapes.StopSerializer)
def delay_stop(access: Access, stop: Stop, body: Any) -> SeenStop:
    """State that a stop starts or ends later.

    For the organiser. This replaces any delay stated for the stop before.
    """
    actions.delay_stop(access, stop, **body)
    return seen_stop(access, stop)


@on_schedule(RUN, takes=ReasonSerializer, gives=shapes.ScheduleSerializer)
def drop_stop(access: Access, stop: Stop, body: Any) -> dict[str, object]:
    """Take a stop out of the schedule.

    For the organiser.
    """
    actions.drop_stop(access, stop, **body)
    return _schedule(access, stop.schedule.loop)


@on_schedule(HANDLE, takes=shapes.ReceiptSerializer, is_upload=True, gives=shapes.StopSerializer)
def record_receipt(access: Access, stop: Stop, body: Any) -> SeenStop:
    """Record the parcel's receipt, or correct the record.

    For the stop's laboratory and the organiser.
    """
    custody.record_receipt(access, stop, **body)
    return seen_stop(access, stop)


@on_schedule(HANDLE, takes=shapes.DispatchSerializer, gives=shapes.StopSerializer)
def record_dispatch(access: Access, stop: Stop, body: Any) -> SeenStop:
    """Record the parcel's dispatch, or correct the record.

    For the stop's laboratory and the organiser.
    """
    custody.record_dispatch(access, stop, **body)
    return seen_stop(access, stop)


@on_schedule(RUN, takes=ReasonSerializer, gives=shapes.StopSerializer)
def undo_record(access: Access, stop: Stop, body: Any) -> SeenStop:
    """Take back the newest receipt or dispatch.

    For the organiser.
    """
    custody.undo_record(access, stop, **body)
    return seen_stop(access, stop)


@on_schedule(RUN, takes=ReasonSerializer, gives=shapes.StopSerializer)
def close_damage(access: Access, stop: Stop, body: Any) -> SeenStop:
    """Note what was decided about reported damage.

    For the organiser.
    """
    custody.close_damage(access, stop, **body)
    return seen_stop(access, stop)


@on_schedule(SEE_STOPS, gives="*/*")
def download_photo(access: Access, stop: Stop) -> FileResponse:
    """Download the photo taken at receipt.

    For the stop's laboratory and the staff.
    """
    if not stop.photo:
        raise Http404
    return stop.photo.download()


@on_schedule(SEE_STOPS, gives="*/*")
def download_damage_photo(access: Access, damage: DamageReport) -> FileResponse:
    """Download the photo that came with a report of damage.

    For the stop's laboratory and the staff.
    """
    if not damage.photo:
        raise Http404
    return damage.photo.download()


@on_schedule(
    HANDLE,
    takes=shapes.NewBlockedPeriodSerializer,
    gives=shapes.BlockedPeriodSerializer,
    status=201,
)
def add_blocked_period(access: Access, body: Any) -> BlockedPeriod:
    """Block dates on which a laboratory cannot have the parcel.

    For that laboratory and the organiser.
    """
    return block_dates(access, **_resolved(access, body))


@on_schedule(HANDLE)
def remove_blocked_period(access: Access, blocked: BlockedPeriod) -> None:
    """Free blocked dates.

    For their laboratory and the organiser.
    """
    unblock_dates(access, blocked)


@on_schedule(
    RUN,
    where=takes_recalls,
    takes=shapes.NewRecallSerializer,
    gives=shapes.RecallSerializer,
    status=201,
)
def recall(access: Access, body: Any) -> Recall:
    """Recall the parcel for an intermediate calibration.

    For the organiser. With an announced schedule, it gets a stop at the reference laboratory.
    """
    return recall_artefacts(access, **_resolved(access, body))


@on_schedule(
    RUN,
    where=takes_recalls,
    takes=shapes.RecallTakingBackSerializer,
    gives=shapes.RecallSerializer,
)
def call_off_recall(access: Access, body: Any) -> Recall:
    """Take back the recall that is under way.

    For the organiser. Its stop is taken out, unless the parcel has been sent there.
    """
    return take_back_recall(access, **body)
