"""The organiser's pages that plan and change a loop's schedule."""

from functools import partial

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.circulation import actions
from ilc.circulation.forms import AddStopForm, OrderForm, RecallForm, SettingsForm
from ilc.circulation.loop_forms import StarForm
from ilc.circulation.recalls import recall_artefacts, take_back_recall
from ilc.circulation.route import announced_route, route_of
from ilc.circulation.star import make_star
from ilc.circulation.views import schedule_url
from ilc.rounds.access import RUN, Access
from ilc.rounds.features import takes_recalls, travels
from ilc.rounds.pages import PageLoop, ReasonForm, ask_first, asked_loop, page, round_view
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on


def _propose(request: HttpRequest, access: Access, loop: PageLoop) -> HttpResponse:
    form = SettingsForm(
        posted(request), access.round, {"start": actions.suggested_start(access.round)}
    )
    if form.is_valid():
        with refusals_on(form):
            actions.propose_schedule(access, loop.number, **form.cleaned_data)
            messages.success(request, _("Here is a proposal. No laboratory sees it yet."))
            return redirect(schedule_url(access))
    return page(
        request,
        access,
        "circulation/propose",
        form=form,
        title=loop.heading(_("Plan the schedule")),
    )


def _saved(access: Access, loop: int) -> dict[str, object]:
    if not (route := route_of(access.round, loop)):
        return {}
    return actions.described_route(route) | {_("Padlock code"): route.schedule.padlock_code}


@round_view(RUN, where=travels)
def edit(request: HttpRequest, access: Access) -> HttpResponse:
    loop = asked_loop(request, access)
    guard = EditGuard(request, partial(_saved, access, loop.number), access.round)
    if not (route := route_of(access.round, loop.number)):
        return _propose(request, access, loop)
    form, tried = OrderForm(posted(request), route), None
    if form.is_valid():
        with refusals_on(form), guard.saving():
            tried = actions.change_schedule(access, loop=loop.number, **form.changes())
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
    rows, title = form.rows(), loop.heading(_("Change order and days"))
    for row in rows:
        row["slot"] = tried.route.find(row["stop"]).slot if tried else row["stop"].slot
        row["is_told"] = tried and row["stop"] in tried.told
    context = {"form": form, "guard": guard, "rows": rows, "route": route, "tried": tried}
    return page(request, access, "circulation/edit", title=title, **context)


@round_view(RUN, where=travels)
def announce(request: HttpRequest, access: Access) -> HttpResponse:
    loop = asked_loop(request, access)
    return ask_first(
        request,
        access,
        partial(actions.announce_schedule, access, loop.number),
        title=loop.heading(_("Announce the schedule?")),
        explanation=_(
            "Each laboratory is told its own slot, and these slots are kept as the agreed "
            "plan. You can still change the schedule; those affected are then told."
        ),
        button=_("Announce"),
        done=_("The schedule is announced."),
        tells_others=True,
        back=schedule_url(access),
    )


@round_view(RUN, where=travels)
def add_stop(request: HttpRequest, access: Access) -> HttpResponse:
    loop = asked_loop(request, access)
    if not (route := route_of(access.round, loop.number)):
        return redirect(schedule_url(access))
    form = partial(AddStopForm, route=route, further=request.GET.get("further", ""))
    return ask_first(
        request,
        access,
        partial(actions.add_stop, access, loop=loop.number),
        title=loop.heading(_("Add a stop")),
        explanation=_(
            "For a laboratory that has none, or that is to measure again. Later slots move to "
            "make room."
        ),
        button=_("Add the stop"),
        done=_("The stop is added."),
        back=schedule_url(access),
        form_class=form,  # type: ignore[arg-type]
    )


@round_view(RUN, where=travels)
def star(request: HttpRequest, access: Access) -> HttpResponse:
    loop = asked_loop(request, access)
    return ask_first(
        request,
        access,
        partial(make_star, access, loop=loop.number),
        title=loop.heading(_("Make a star")),
        explanation=_(
            "The pilot measures first, last and between the other laboratories, so that its "
            "results show any drift. This takes the place of the pilot’s stops that are still to "
            "come. The others keep their order, and later slots move to make room."
        ),
        button=_("Make the star"),
        done=_("The pilot’s stops are planned."),
        tells_others=announced_route(access.round, loop.number) is not None,
        back=schedule_url(access),
        form_class=StarForm,
    )


@round_view(RUN, where=takes_recalls)
def recall(request: HttpRequest, access: Access) -> HttpResponse:
    loop = asked_loop(request, access)
    if route := announced_route(access.round, loop.number):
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
        partial(recall_artefacts, access, loop=loop.number),
        title=loop.heading(_("Recall the artefact?")),
        explanation=explanation,
        button=_("Recall"),
        done=_("The artefact is recalled."),
        tells_others=True,
        back=schedule_url(access),
        form_class=partial(RecallForm, route=route),  # type: ignore[arg-type]
    )


@round_view(RUN, where=takes_recalls)
def call_off_recall(request: HttpRequest, access: Access) -> HttpResponse:
    loop = asked_loop(request, access)
    return ask_first(
        request,
        access,
        partial(take_back_recall, access, loop=loop.number),
        title=loop.heading(_("Take back the recall?")),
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
