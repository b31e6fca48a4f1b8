"""The schedule as a whole: the staff's timeline, and each laboratory's own slots."""

from functools import partial
from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from documents.blocks import Cell, Column, Row, Table
from ilc.circulation import actions
from ilc.circulation.access import HANDLE, SEE_STOPS, blocked_for, is_own, seen_stops
from ilc.circulation.blocked import block_dates, unblock_dates
from ilc.circulation.forms import AddStopForm, BlockForm, OrderForm, RecallForm, SettingsForm
from ilc.circulation.ical import calendar_for
from ilc.circulation.recalls import is_recalled, recall_artefacts, take_back_recall
from ilc.circulation.route import TRAVELLING, Route, announced_route, route_of
from ilc.circulation.timeline import timeline_of
from ilc.models.submissions import has_results
from ilc.rounds.access import EVALUATE, RUN, Access
from ilc.rounds.exports import workbook_of
from ilc.rounds.features import has_schedule, takes_calibrations
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.edit_guard import EditGuard
from web.pages import outcome, posted, refusals_on
from web.rate_limits import limited


def schedule_url(access: Access) -> str:
    return reverse("ilc:schedule", args=[access.round.id])


def _warnings(access: Access, route: Route) -> list[str]:
    round, last = access.round, route.stops[-2]
    placed = {stop.participation for stop in route.stops}
    active = access.participations().filter(~has_results())
    coming = {stop.laboratory for stop in route.stops if stop.laboratory and not stop.received_on}
    lacking: dict[str, list[Any]] = {
        _("Without a stop: %(names)s."): [p for p in active if p.is_active and p not in placed],
        _("No postal address has been entered by: %(names)s."): [
            laboratory for laboratory in coming if not laboratory.address.strip()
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


@round_view(SEE_STOPS, where=has_schedule)
def schedule(request: HttpRequest, access: Access) -> HttpResponse:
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
        laboratories: list[Any] = [own.laboratory for own in access.own]
        context |= {"stops": stops, "laboratories": laboratories or [round.reference_laboratory]}
        context["is_announced"] = announced_route(round) is not None
        return page(request, access, "circulation/own", **context)
    context["recalls"] = round.recalls.select_related("stop")
    context["is_recalled"] = is_recalled(round)
    if route := route_of(round):
        context |= {
            "route": route,
            "timeline": timeline_of(stops, blocked, round.today),
            "warnings": _warnings(access, route) if is_open else [],
            "own": [
                s for s in stops if route.has_turn(s.stop) and is_own(access, s.stop.participation)
            ],
        }
    return page(request, access, "circulation/schedule", **context)


def _propose(request: HttpRequest, access: Access) -> HttpResponse:
    form = SettingsForm(
        posted(request), access.round, {"start": actions.suggested_start(access.round)}
    )
    if form.is_valid():
        with refusals_on(form):
            actions.propose_schedule(access, **form.cleaned_data)
            messages.success(request, _("Here is a proposal. No laboratory sees it yet."))
            return redirect(schedule_url(access))
    return page(request, access, "circulation/propose", form=form)


def _saved(access: Access) -> dict[str, object]:
    if not (route := route_of(access.round)):
        return {}
    return actions.described_route(route) | {_("Padlock code"): route.schedule.padlock_code}


@round_view(RUN, where=has_schedule)
def edit(request: HttpRequest, access: Access) -> HttpResponse:
    guard = EditGuard(request, partial(_saved, access), access.round)
    if not (route := route_of(access.round)):
        return _propose(request, access)
    form, tried = OrderForm(posted(request), route), None
    if form.is_valid():
        with refusals_on(form), guard.saving():
            tried = actions.change_schedule(access, **form.changes())
            if "preview" not in request.POST:
                count = len({stop.laboratory for stop in tried.told})
                told = ngettext("%d laboratory is told.", "%d laboratories are told.", count)
                if not settings.HAS_MAIL_SERVER:
                    told = ngettext(
                        "It affects %d laboratory, which gets no mail from this site.",
                        "It affects %d laboratories, which get no mail from this site.",
                        count,
                    )
                done = [_("The schedule is saved."), told % count if count else ""]
                messages.success(request, " ".join(done))
                return redirect(schedule_url(access))
            transaction.set_rollback(True)
    rows = form.rows()
    for row in rows:
        row["slot"] = tried.route.find(row["stop"]).slot if tried else row["stop"].slot
        row["is_told"] = tried and row["stop"] in tried.told
    context = {"form": form, "guard": guard, "rows": rows, "route": route, "tried": tried}
    return page(request, access, "circulation/edit", **context)


@round_view(RUN, where=has_schedule)
def announce(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(actions.announce_schedule, access),
        title=_("Announce the schedule?"),
        explanation=_(
            "Each laboratory is told its own slot, and these slots are kept as the agreed "
            "plan. You can still change the schedule; those affected are then told."
        ),
        button=_("Announce"),
        done=_("The schedule is announced."),
        tells_others=True,
        back=schedule_url(access),
    )


@round_view(RUN, where=has_schedule)
def add_stop(request: HttpRequest, access: Access) -> HttpResponse:
    if not (route := route_of(access.round)):
        return redirect(schedule_url(access))
    return ask_first(
        request,
        access,
        partial(actions.add_stop, access),
        title=_("Add a stop"),
        explanation=_(
            "For a laboratory that has none, or that is to measure again. Later slots move to "
            "make room. Its new results will replace the earlier ones."
        ),
        button=_("Add the stop"),
        done=_("The stop is added."),
        back=schedule_url(access),
        form_class=partial(AddStopForm, route=route),  # type: ignore[arg-type]
    )


@round_view(RUN, where=takes_calibrations)
def recall(request: HttpRequest, access: Access) -> HttpResponse:
    if route := announced_route(access.round):
        explanation = _(
            "The parcel gets a stop at the reference laboratory, which is asked for an "
            "intermediate calibration. Those whose slot or next address changes are told, "
            "but not why."
        )
    else:
        explanation = _(
            "The reference laboratory is asked for an intermediate calibration. This round has "
            "no announced schedule, so you must redirect the parcel and tell the others yourself."
        )
    return ask_first(
        request,
        access,
        partial(recall_artefacts, access),
        title=_("Recall the artefact?"),
        explanation=explanation,
        button=_("Recall"),
        done=_("The artefact is recalled."),
        tells_others=True,
        back=schedule_url(access),
        form_class=partial(RecallForm, route=route),  # type: ignore[arg-type]
    )


@round_view(RUN, where=takes_calibrations)
def call_off_recall(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(take_back_recall, access),
        title=_("Take back the recall?"),
        explanation=_(
            "The reference laboratory is told that no calibration is needed, but not your reason. "
            "Its stop is taken out of the schedule, unless the parcel has been sent there."
        ),
        button=_("Take back"),
        done=_("The recall is taken back."),
        tells_others=True,
        back=schedule_url(access),
        form_class=ReasonForm,
    )


@round_view(HANDLE, where=has_schedule)
@require_POST
def unblock(request: HttpRequest, access: Access, blocked_id: UUID) -> HttpResponse:
    blocked = get_object_or_404(blocked_for(access), id=blocked_id)
    with outcome(request, _("The dates are no longer blocked.")):
        unblock_dates(access, blocked)
    return redirect(schedule_url(access))


@round_view(SEE_STOPS, where=has_schedule)
def calendar(request: HttpRequest, access: Access) -> HttpResponseBase:
    return calendar_for(access)


@round_view(EVALUATE, where=has_schedule)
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
