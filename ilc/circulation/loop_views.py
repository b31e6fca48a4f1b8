"""The staff's page of a round's loops, their specimens and their laboratories."""

from functools import partial
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.circulation import loops as actions
from ilc.circulation.links import gaps
from ilc.circulation.loop_forms import LoopForm, MembersForm
from ilc.core.plan import MAX_LOOPS
from ilc.models.loops import Loop
from ilc.models.rounds import Round
from ilc.rounds.access import EVALUATE, RUN, Access
from ilc.rounds.features import travels
from ilc.rounds.pages import ask_first, page, round_view
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on


def _loops_url(access: Access) -> str:
    return reverse("ilc:loops", args=[access.round.id])


def _with_members(round: Round) -> list[Loop]:
    return list(round.loops.prefetch_related("participations__laboratory"))


def _members(round: Round) -> dict[str, object]:
    return {str(x): ", ".join(map(str, x.participations.all())) for x in _with_members(round)}


@round_view(EVALUATE, where=travels)
def loops(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    if request.method == "POST":
        access.require(RUN)
    guard = EditGuard(request, partial(_members, round), round)
    form = MembersForm(posted(request), round, _with_members(round))
    if form.is_valid():
        with refusals_on(form), guard.saving():
            actions.set_all_laboratories(access, form.members())
            messages.success(request, _("The loops’ laboratories are saved."))
            return redirect(request.path)
    plan, may_edit = round.plan(), access.runs and round.is_before_draft
    for field in form.fields.values():
        field.disabled = not may_edit
    return page(
        request,
        access,
        "circulation/loops",
        form=form,
        guard=guard,
        artefacts=plan.artefacts,
        loops=[
            (loop, [plan.artefact_in(each, loop.number).serials_in_use for each in plan.artefacts])
            for loop in form.loops
        ],
        gaps=gaps(round) if round.is_before_draft else [],
        may_edit=may_edit,
        may_add=may_edit and len(form.loops) < MAX_LOOPS,
    )


@round_view(RUN, where=travels)
def add(request: HttpRequest, access: Access) -> HttpResponse:
    form = LoopForm(posted(request), access.round)
    if form.is_valid():
        with refusals_on(form):
            actions.add_loop(access, **form.details())
            messages.success(request, _("The loop is added. Now tick its laboratories."))
            return redirect(_loops_url(access))
    is_second = not access.round.loops.exists()
    return page(request, access, "circulation/loop", form=form, is_second=is_second)


@round_view(RUN, where=travels)
def edit(request: HttpRequest, access: Access, loop_id: UUID) -> HttpResponse:
    loop = get_object_or_404(access.round.loops, id=loop_id)
    guard = EditGuard(request, partial(actions.described_loop, loop), access.round, loop)
    form = LoopForm(posted(request), access.round, loop)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            actions.change_loop(access, loop, **form.details())
            messages.success(request, _("The loop is saved."))
            return redirect(_loops_url(access))
    return page(request, access, "circulation/loop", form=form, guard=guard, loop=loop)


@round_view(RUN, where=travels)
def remove(request: HttpRequest, access: Access, loop_id: UUID) -> HttpResponse:
    loop = get_object_or_404(access.round.loops, id=loop_id)
    explanation = _(
        "Its serial numbers and its schedule are removed with it. Its laboratories stay in the "
        "round, and those with a slot are told."
    )
    if access.round.loops.count() == 2:
        explanation += " " + _("The round then has a single loop, which all laboratories are in.")
    return ask_first(
        request,
        access,
        partial(actions.remove_loop, access, loop),
        title=_("Remove loop %(name)s?") % {"name": loop.name},
        explanation=explanation,
        button=_("Remove"),
        done=_("The loop is removed."),
        back=_loops_url(access),
    )
