"""One stop: its receipt, its dispatch, and the organiser's ways to mend it."""

from collections.abc import Callable
from functools import partial
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.circulation import actions, custody, damage
from ilc.circulation.access import (
    HANDLE,
    SEE_STOPS,
    damage_reports_for,
    is_own,
    seen_stop,
    stops_for,
)
from ilc.circulation.forms import DelayForm, DispatchForm, ReceiptForm
from ilc.circulation.recalls import is_recalled
from ilc.circulation.route import TRAVELLING, route_of
from ilc.circulation.views import schedule_url
from ilc.models.circulation import Stop
from ilc.models.rounds import Stage
from ilc.rounds.access import RUN, Access
from ilc.rounds.features import takes_replacements, travels
from ilc.rounds.pages import PageLoop, ReasonForm, ask_first, page, round_view
from web.pages import posted, refusals_on


def _stop(access: Access, stop_id: UUID) -> Stop:
    return get_object_or_404(stops_for(access), id=stop_id)


def _back(access: Access, stop: Stop) -> str:
    if access.is_staff:
        return reverse("ilc:stop", args=[access.round.id, stop.id])
    return schedule_url(access)


@round_view(SEE_STOPS, where=travels)
def stop(request: HttpRequest, access: Access, stop_id: UUID) -> HttpResponse:
    shown = _stop(access, stop_id)
    loop = PageLoop(shown.schedule.loop, shown.schedule.loop_name)
    route, may = route_of(access.round, loop.number), {}
    if route and access.runs and not (access.round.is_closed or shown.is_dropped):
        following, is_open = route.after(shown), access.round.stage in TRAVELLING
        may = {
            "delay": is_open and not shown.dispatched_on,
            "drop": is_open and shown in route.droppable,
            "add": is_open and bool(shown.participation) and route.current != route.stops[-1],
            "undo": bool(shown.received_on) and not (following and following.received_on),
            "recall": access.round.stage == Stage.IN_CIRCULATION
            and not is_recalled(access.round, loop.number),
            "replace": access.round.is_under_way and takes_replacements(access.round),
            "close_damage": shown.damage_is_open,
        }
    return page(
        request, access, "circulation/stop", seen=seen_stop(access, shown), may=may, loop=loop
    )


def _record(
    request: HttpRequest,
    access: Access,
    stop: Stop,
    form: forms.Form,
    act: Callable[..., None],
    title: str,
    done: str,
) -> HttpResponse:
    if form.is_valid():
        with refusals_on(form):
            act(access, stop, **form.cleaned_data)
            messages.success(request, done)
            return redirect(_back(access, stop))
    return page(
        request,
        access,
        "circulation/record",
        form=form,
        title=title,
        stop=stop,
        on_behalf=not is_own(access, stop.participation),
        lost_photo=bool(request.FILES) and "photo" not in form.errors,
        back=_back(access, stop),
    )


@round_view(HANDLE, where=travels)
def receive(request: HttpRequest, access: Access, stop_id: UUID) -> HttpResponse:
    stop = _stop(access, stop_id)
    day = stop.received_on or access.round.today
    initial = {"date": day, "condition": stop.condition, "note": stop.note}
    form = ReceiptForm(posted(request), request.FILES or None, initial=initial)
    form.fields["date"].disabled = bool(stop.received_on) and not access.runs
    words = _("Record receipt"), _("The receipt is recorded.")
    return _record(request, access, stop, form, custody.record_receipt, *words)


@round_view(HANDLE, where=travels)
def dispatch(request: HttpRequest, access: Access, stop_id: UUID) -> HttpResponse:
    stop = _stop(access, stop_id)
    day = stop.dispatched_on or access.round.today
    initial = {"date": day, "carrier": stop.carrier, "tracking_number": stop.tracking_number}
    form = DispatchForm(posted(request), initial=initial)
    words = _("Record dispatch"), _("The dispatch is recorded.")
    return _record(request, access, stop, form, custody.record_dispatch, *words)


@round_view(SEE_STOPS, where=travels)
def photo(request: HttpRequest, access: Access, stop_id: UUID) -> HttpResponseBase:
    if stored := _stop(access, stop_id).photo:
        return stored.download()
    raise Http404


@round_view(SEE_STOPS, where=travels)
def damage_photo(request: HttpRequest, access: Access, damage_id: UUID) -> HttpResponseBase:
    if stored := get_object_or_404(damage_reports_for(access), id=damage_id).photo:
        return stored.download()
    raise Http404


def _mend(request: HttpRequest, access: Access, stop_id: UUID, verb: str) -> HttpResponse:
    stop = _stop(access, stop_id)
    shown = request.GET.get("seen", "")
    seen = int(shown[:9]) if shown.isdecimal() else None
    acts: dict[str, Callable[..., None]] = {
        "delay": actions.delay_stop,
        "drop": actions.drop_stop,
        "undo": custody.undo_record,
        "close-damage": partial(damage.close_damage, seen=seen),
    }
    title, explanation, button = {
        "delay": (
            _("Delay at %(stop)s"),
            _(
                "The slot is now %(first)s to %(last)s. Later slots move as far as they must, and "
                "their laboratories are told the new dates, but not your reason. Empty a date to "
                "lift a delay."
            ),
            _("Record the delay"),
        ),
        "drop": (
            _("Take %(stop)s out of the schedule?"),
            _("Later slots close the gap. The laboratory's status in the round does not change."),
            _("Take out"),
        ),
        "undo": (
            _("Take back the dispatch from %(stop)s?")
            if stop.dispatched_on
            else _("Take back the receipt at %(stop)s?"),
            _("For a record that was made by mistake. The audit trail keeps what it said."),
            _("Take back"),
        ),
        "close-damage": (
            _("Close the report of damage from %(stop)s?"),
            _("Say what you decided, and why. The report stays in the stop's record."),
            _("Close the report"),
        ),
    }[verb]
    return ask_first(
        request,
        access,
        partial(acts[verb], access, stop),
        title=title % {"stop": stop},
        explanation=explanation % stop.slot._asdict(),
        button=button,
        done=_("The change is saved."),
        tells_others=verb == "delay",
        back=schedule_url(access),
        form_class=partial(DelayForm, stop=stop) if verb == "delay" else ReasonForm,  # type: ignore[arg-type]
    )


delay = round_view(RUN, where=travels)(partial(_mend, verb="delay"))
drop = round_view(RUN, where=travels)(partial(_mend, verb="drop"))
undo = round_view(RUN, where=travels)(partial(_mend, verb="undo"))
close_damage = round_view(RUN, where=travels)(partial(_mend, verb="close-damage"))
