"""The pages of a participation plan."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.models import Organisation
from accounts.organisations import own_organisation
from accounts.owned import own
from ilc.follow_up.plan import actions, content
from ilc.follow_up.plan.forms import AreaForm
from ilc.follow_up.plan.status import past_rounds, statuses
from ilc.models.record import Area, ParticipationPlan
from web.pages import SignedInRequest, outcome, posted, refusals_on


def _show(
    request: SignedInRequest, laboratory: Organisation, plan: ParticipationPlan | None
) -> HttpResponse:
    rounds = past_rounds(laboratory) if plan else []
    areas = statuses(plan, rounds) if plan else []
    context = {
        "laboratory": laboratory,
        "plan": plan,
        "areas": [(each, content.interval(each.area)) for each in areas],
        "overdue": sum(each.state == "overdue" for each in areas),
        "uncounted": content.uncounted(areas, rounds),
    }
    return render(request, "ilc/follow_up/plan.html", context)


@login_required
def participation_plan(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    laboratory = own_organisation(request.user, organisation_id)
    return _show(request, laboratory, actions.plan_of(laboratory))


@login_required
def edition(request: SignedInRequest, plan_id: UUID, render_as: Any = None) -> HttpResponseBase:
    plan = own(request.user, ParticipationPlan, plan_id)
    if render_as:
        return render_as(content.plan_document(plan))
    return _show(request, plan.organisation, plan)


def _area_in(plan: ParticipationPlan | None, area_id: UUID | None) -> Area | None:
    return next((each for each in plan.areas() if each.id == area_id), None) if plan else None


@login_required
def edit_area(
    request: SignedInRequest, organisation_id: UUID, area_id: UUID | None = None
) -> HttpResponse:
    laboratory = own_organisation(request.user, organisation_id)
    plan = actions.plan_of(laboratory)
    area = _area_in(plan, area_id)
    # One that a colleague has removed meanwhile is added anew, so that the typing is not lost.
    if area_id and not area and "title" not in request.POST:
        raise Http404
    form = AreaForm(posted(request), past_rounds(laboratory), area, plan.edition if plan else None)
    if form.is_valid():
        with refusals_on(form):
            seen, reason = form.cleaned_data["edition"], form.cleaned_data.get("reason", "")
            actions.save_area(request.user, laboratory, form.area(), seen, reason)
            messages.success(request, _("The area is saved."))
            return redirect("ilc:participation-plan", laboratory.id)
        if plan and form.cleaned_data["edition"] is not None:
            form.allow_overwriting(plan.edition)
    context = {"laboratory": laboratory, "form": form, "area": area}
    return render(request, "ilc/follow_up/area.html", context)


@login_required
@require_POST
def remove_area(request: SignedInRequest, organisation_id: UUID, area_id: UUID) -> HttpResponse:
    laboratory = own_organisation(request.user, organisation_id)
    if not _area_in(actions.plan_of(laboratory), area_id):
        raise Http404
    with outcome(request, _("The area is removed. The earlier editions of the plan keep it.")):
        actions.remove_area(request.user, laboratory, area_id)
    return redirect("ilc:participation-plan", laboratory.id)
