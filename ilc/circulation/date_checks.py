"""Stored dates that cannot be right, or that the parcel's records contradict.

The warnings name laboratories and their days, so they are for the staff alone.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from documents.dates import is_future, latest_day_at
from ilc.circulation.route import Route, announced_routes
from ilc.core.wording import with_loop
from ilc.models.calibrations import ReferenceCalibration, current_calibrations
from ilc.models.circulation import Stop
from ilc.models.drift import Replacement
from ilc.models.enrolment import Participation
from ilc.models.loops import loop_names
from ilc.models.rounds import Round, Stage
from ilc.models.submissions import latest_submissions

MOST_NAMED = 20


class _Measurement(NamedTuple):
    participation: UUID
    name: str
    day: date
    received_at: datetime
    loop: int


def _dated(round: Round) -> QuerySet:
    counted = latest_submissions(round).filter(participation__status=Participation.Status.ACCEPTED)
    name = "participation__laboratory__name"
    dated = counted.exclude(calibration_date=None).order_by(name, "measurement")
    return dated.values_list("participation", name, "calibration_date", "received_at", "loop")


def _calibrations(round: Round) -> QuerySet[ReferenceCalibration]:
    return current_calibrations(round).select_related("artefact")


def _replacements(round: Round) -> QuerySet[Replacement]:
    return Replacement.objects.filter(artefact__round=round).select_related("artefact")


def _held(stop: Stop) -> str:
    text = _("from %(first)s to %(last)s") if stop.dispatched_on else _("from %(first)s on")
    return text % {"first": stop.received_on, "last": stop.dispatched_on}


def _against_custody(route: Route, measurement: _Measurement) -> str:
    """Say when the laboratory had the parcel, if that rules its date out."""
    day = measurement.day
    own = [stop for stop in route.stops if stop.participation_id == measurement.participation]
    reached = [stop for stop in own if stop.received_on]
    if not own or any(s.slot.first <= day <= (s.dispatched_on or day) for s in reached):
        return ""
    if len(reached) < len(own):
        # It may have forgotten to record the receipt, but that came after every record there is.
        days = [each for s in route.stops for each in (s.received_on, s.dispatched_on) if each]
        last = max(days, default=date.min)
        if day > last or (day == last and any(s.dispatched_on == day for s in route.stops)):
            return ""
        if not reached:
            return _("the parcel was still elsewhere on %(date)s") % {"date": last}
    return _("it had the parcel %(when)s") % {"when": _(" and ").join(map(_held, reached))}


def _on_results(round: Round, routes: Mapping[int, Route]) -> Iterator[str]:
    sent_out = round.circulation_start if round.is_simultaneous else None
    names = loop_names(round) if round.has_schedule else [""]
    visits = defaultdict(list)
    for slot in round.visit_slots.select_related("stop") if round.stays_put else []:
        visits[slot.participation_id].append(slot)
    for each in map(_Measurement._make, _dated(round)):
        if each.day > latest_day_at(each.received_at):
            cause = _("that day had not come when they were entered")
        elif route := routes.get(each.loop):
            cause = _against_custody(route, each)
        elif own := visits.get(each.participation):
            is_within = any(slot.first <= each.day <= slot.last for slot in own)
            days = {"days": _(" and ").join(map(str, own))}
            cause = "" if is_within else _("it had booked its visit for %(days)s") % days
        elif sent_out and each.day < sent_out:
            cause = _("the items were sent out on %(date)s") % {"date": sent_out}
        else:
            continue
        if cause:
            text = _("The results of %(name)s are dated %(date)s, but %(cause)s.")
            name = with_loop(each.name, names[each.loop])
            yield text % {"name": name, "date": each.day, "cause": cause}


def _on_reference(round: Round, routes: Mapping[int, Route]) -> Iterator[str]:
    for each in _calibrations(round):
        stops = routes[each.loop].stops if each.loop in routes else []
        away = [stop for stop in stops if stop.participation_id and stop.received_on]
        words = {"calibration": each, "date": each.date}
        # A presumed dispatch may have been on any day since the receipt.
        holders = [
            stop
            for stop in away
            if stop.dispatched_on and not stop.dispatch_is_presumed
            if stop.slot.first < each.date < stop.slot.last
        ]
        if each.date > latest_day_at(each.entered_at):
            text = _("%(calibration)s: its date, %(date)s, had not come when it was entered.")
            yield text % words
        elif holders:
            text = _("%(calibration)s: on its date, %(date)s, the parcel was at %(stop)s.")
            yield text % (words | {"stop": holders[0]})
    for replacement in _replacements(round):
        if is_future(replacement.first_day):
            text = _(
                "The replacement of %(artefact)s has its first day in the future, on %(date)s, so "
                "no result is judged against it yet."
            )
            yield text % {"artefact": replacement.artefact, "date": replacement.first_day}


def date_warnings(round: Round) -> list[str]:
    routes = {} if round.is_simultaneous else {r.loop: r for r in announced_routes(round)}
    found = list(_on_reference(round, routes)) if round.has_schedule else []
    is_out = round.is_simultaneous and round.stage not in (Stage.PLANNED, Stage.PUBLISHED)
    if is_out and is_future(round.circulation_start):
        text = _("The plan says that the items were sent out on %(date)s, which is in the future.")
        found.append(text % {"date": round.circulation_start})
    results = list(_on_results(round, routes))
    if (more := len(results) - MOST_NAMED) > 1:
        text = _("The dates of %(count)d more laboratories are in doubt.")
        results[MOST_NAMED:] = [text % {"count": more}]
    return found + results
