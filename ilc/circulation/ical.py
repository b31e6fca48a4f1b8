"""Slots as an iCalendar file (RFC 5545). Calendars get shared, so it holds no code of any kind."""

import re
from collections.abc import Iterable, Iterator

from django.http import FileResponse, Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.models import download, file_stem
from ilc.circulation.access import seen_stops, stops_for
from ilc.circulation.planner import DAY
from ilc.models.circulation import Stop
from ilc.models.rounds import Round
from ilc.rounds.access import Access
from web.links import site_link

MAX_OCTETS = 75


def _text(text: str) -> str:
    escaped = re.sub(r"\r\n?|\n", r"\\n", re.sub(r"[\\;,]", r"\\\g<0>", text))
    return re.sub(r"[\x00-\x1f\x7f]", " ", escaped)


def _folded(line: str) -> bytes:
    """Fold by octets, but never inside a character."""
    parts = [b""]
    for character in map(str.encode, line):
        if len(parts[-1]) + len(character) > MAX_OCTETS:
            parts.append(b" ")
        parts[-1] += character
    return b"\r\n".join(parts) + b"\r\n"


def _event(round: Round, stop: Stop) -> Iterator[str]:
    link = site_link("ilc:schedule", round.id)
    yield "BEGIN:VEVENT"
    yield f"UID:{stop.id}"
    yield f"SEQUENCE:{stop.sequence}"
    yield f"DTSTAMP:{timezone.now():%Y%m%dT%H%M%SZ}"
    yield f"DTSTART;VALUE=DATE:{stop.slot.first:%Y%m%d}"
    yield f"DTEND;VALUE=DATE:{stop.slot.last + DAY:%Y%m%d}"  # the end is not included
    yield "SUMMARY:" + _text(f"{round}: {stop}")
    yield "DESCRIPTION:" + _text(_("Slots can move. The current one is at %s") % link)
    yield f"URL:{link}"
    if stop.is_dropped or round.cancellation_reason:
        yield "STATUS:CANCELLED"
    else:
        yield "STATUS:CONFIRMED" if stop.schedule.announced_at else "STATUS:TENTATIVE"
    yield "TRANSP:TRANSPARENT"
    yield "END:VEVENT"


def write_calendar(round: Round, stops: Iterable[Stop]) -> bytes:
    head = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Ringtrial//Schedule//EN"]
    events = [line for stop in stops for line in _event(round, stop)]
    return b"".join(map(_folded, [*head, *events, "END:VCALENDAR"]))


def calendar_for(access: Access) -> FileResponse:
    stops = [each.stop for each in seen_stops(access)]
    if access.round.stays_put:
        visits = stops_for(access).select_related("participation__laboratory")
        stops = list(visits.prefetch_related("schedule__round"))
    if not stops:
        raise Http404
    name = file_stem(f"{access.round.identifier}-schedule") + ".ics"
    response = download(write_calendar(access.round, stops), name)
    response["Content-Type"] = "text/calendar; charset=utf-8"
    return response
