"""The schedule as a whole: the staff's timeline, and each laboratory's own slots."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from documents.blocks import Cell, Column, Row, Table
from ilc.circulation.access import (
    HANDLE,
    SEE_STOPS,
    SeenStop,
    blocked_for,
    is_own,
    loop_numbers_for,
    seen_stops,
)
from ilc.circulation.blocked import block_dates, unblock_dates
from ilc.circulation.forms import BlockForm
from ilc.circulation.ical import calendar_for
from ilc.circulation.links import clashes, gaps
from ilc.circulation.recalls import recalled_loops
from ilc.circulation.route import (
    TRAVELLING,
    Route,
    announced_routes,
    routes_of,
)
from ilc.circulation.timeline import timeline_of
from ilc.models.circulation import BlockedPeriod
from ilc.models.loops import laboratories_in
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.exports import workbook_of
from ilc.rounds.features import has_schedule, travels
from ilc.rounds.pages import (
    page,
    page_loops,
    round_view,
)
from web.pages import outcome, posted, refusals_on
from web.rate_limits import limited


def schedule_url(access: Access) -> str:
    return reverse("ilc:schedule", args=[access.round.id])


def _warnings(access: Access, route: Route) -> list[str]:
    round = access.round
    last = next((stop for stop in reversed(route.stops) if stop.participation), route.stops[0])
    placed = {stop.participation for stop in route.stops}
    measured = access.submissions().filter(loop=route.loop).values("participation")
    active = (
        laboratories_in(round, route.loop).exclude(id__in=measured).select_related("laboratory")
    )
    coming = {stop.consignee for stop in route.stops if not stop.received_on}
    lacking: dict[str, list[Any]] = {
        _("Without a stop: %(names)s."): [p for p in active if p.is_active and p not in placed],
        _("No postal address has been entered by: %(names)s."): [
            laboratory for laboratory in coming if laboratory and not laboratory.address.strip()
        ],
    }
    warnings = [
        text % {"names": ", ".join(sorted(map(str, found)))}
        for text, found in lacking.items()
        if found
    ]
    if round.circulation_end and last.slot.last > round.circulation_end:
        text = _("The last slot ends on %(day)s, but the plan ends the circulation on %(end)s.")
        warnings.append(text % {"day": last.slot.last, "end": round.circulation_end})
    if not route.is_announced and route.schedule.start < round.today:
        warnings.append(_("The schedule starts in the past."))
    return warnings


def _loops(
    access: Access, routes: list[Route], stops: list[SeenStop], blocked: list[BlockedPeriod]
) -> list[dict[str, Any]]:
    """Gather what the staff see of each loop. The timelines share one scale of days."""
    round, by_loop = access.round, {route.loop: route for route in routes}
    timeline = timeline_of(stops, blocked, round.today) if stops else None
    recalls, recalled = list(round.recalls.select_related("stop")), recalled_loops(round)
    shown = []
    for loop in page_loops(round):
        part = {name: getattr(loop, name) for name in ("name", "title", "query")}
        part["recalls"] = [each for each in recalls if each.loop == loop.number]
        part["is_recalled"] = loop.number in recalled
        if timeline and (route := by_loop.get(loop.number)):
            lines = [line for line in timeline.lines if line.seen.loop == loop.number]
            turns = [line.seen for line in lines if route.has_turn(line.seen.stop)]
            part |= {
                "route": route,
                "timeline": replace(timeline, lines=lines),
                "warnings": _warnings(access, route) if round.stage in TRAVELLING else [],
                "own": [seen for seen in turns if is_own(access, seen.stop.participation)],
                "has_pilot": laboratories_in(round, loop.number).filter(is_pilot=True).exists(),
            }
        shown.append(part)
    return shown


@round_view(SEE_STOPS, where=has_schedule)
def schedule(request: HttpRequest, access: Access) -> HttpResponse:
    if access.round.stays_put:
        return redirect("ilc:visits", access.round.id)
    round, is_open = access.round, access.round.stage in TRAVELLING
    if request.method == "POST":
        access.require(HANDLE)
    form = BlockForm(posted(request), access)
    if form.is_valid():
        with refusals_on(form):
            block_dates(access, **form.cleaned_data)
            messages.success(request, _("The dates are blocked."))
            return redirect(request.path)
    stops, blocked = seen_stops(access), list(blocked_for(access))
    context: dict[str, Any] = {
        "form": form,
        "blocked": blocked,
        "is_open": is_open,
        "may_block": is_open and form.is_usable,
    }
    if not access.is_staff:
        # What is still to do comes first, since a phone shows little.
        stops.sort(key=lambda each: each.state in {"sent_on", "dropped"})
        laboratories: list[Any] = [own.consignee for own in access.own]
        context |= {"stops": stops, "laboratories": laboratories or [round.reference_laboratory]}
        own_loops = loop_numbers_for(access)
        context["is_announced"] = any(r.loop in own_loops for r in announced_routes(round))
        return page(request, access, "circulation/own", **context)
    routes = routes_of(round)
    context |= {
        "loops": _loops(access, routes, stops, blocked),
        "has_stops": bool(stops),
        "warnings": [*gaps(round), *clashes(round, routes)] if is_open else [],
    }
    return page(request, access, "circulation/schedule", **context)


@round_view(HANDLE, where=travels)
@require_POST
def unblock(request: HttpRequest, access: Access, blocked_id: UUID) -> HttpResponse:
    blocked = get_object_or_404(blocked_for(access), id=blocked_id)
    with outcome(request, _("The dates are no longer blocked.")):
        unblock_dates(access, blocked)
    return redirect(schedule_url(access))


@round_view(SEE_STOPS, where=has_schedule)
def calendar(request: HttpRequest, access: Access) -> HttpResponseBase:
    return calendar_for(access)


@round_view(EVALUATE, where=travels)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    columns = {
        "agreed_start": _("Agreed start"),
        "agreed_end": _("Agreed end"),
        "start": _("Planned start"),
        "end": _("Planned end"),
        "received_on": _("Received on"),
        "condition": _("Condition"),
        "note": _("Note"),
        "dispatched_on": _("Sent on"),
        "carrier": _("Carrier"),
        "tracking_number": _("Tracking number"),
    }
    rows = []
    for each in seen_stops(access):
        values = {name: getattr(each.stop, name) for name in columns}
        values["condition"] = each.stop.get_condition_display()
        if each.stop.dispatch_is_presumed:
            values["dispatched_on"] = _("not recorded")
        if each.stop.is_dropped:
            values |= {"start": _("taken out"), "end": ""}
        rows.append(Row([Cell(str(value or "")) for value in [each.stop, *values.values()]]))
    title, headings = _("Schedule"), [_("Stop"), *columns.values()]
    return workbook_of(
        access.round, title, Table(title, [*map(Column, headings)], rows, sheet=title)
    )
