from functools import partial
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from accounts.pages import SignedInRequest, posted, refusals_on
from ilc import deadlines
from ilc.access import EVALUATE, READ_PLAN, RUN, Access, access_to, enrolled
from ilc.pages import ReasonForm, ask_first, page, round_view
from ilc.rounds import actions
from ilc.rounds.forms import NewRoundForm, PlanForm
from ilc.rounds.models import Round, Stage
from ilc.steps import next_steps


@login_required
def new_round(request: SignedInRequest, round_id: UUID | None = None) -> HttpResponse:
    source, initial = None, {}
    if round_id:
        access = access_to(request.user, round_id)
        access.require(RUN)
        source = access.round
        initial = model_to_dict(source, ["title", *actions.COPIED_FIELDS])
    providers = actions.providers_of(request.user)
    form = NewRoundForm(posted(request), initial=initial, providers=providers)
    if form.is_valid():
        with refusals_on(form):
            plan = dict(form.cleaned_data)
            created = actions.create_round(request.user, plan.pop("organiser"), source, **plan)
            messages.success(request, _("The round is created. Laboratories cannot see it yet."))
            return redirect(created)
    earlier = Round.objects.filter(provider__in=providers)
    context = {"form": form, "source": source, "earlier": earlier}
    return render(request, "ilc/rounds/new.html", context)


@round_view(READ_PLAN)
def overview(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    unusual = {Stage.AMENDING, Stage.CANCELLED} - {round.stage}
    stages = [stage for stage in Stage if stage not in unusual]
    return page(
        request,
        access,
        "rounds/overview",
        steps=next_steps(access),
        stages=stages,
        reached=Stage.values.index(round.stage),
        laboratories=enrolled().filter(round=round).count(),
        comments_due=deadlines.comments_due(round),
    )


@round_view(READ_PLAN)
def plan(request: HttpRequest, access: Access) -> HttpResponse:
    return page(request, access, "rounds/plan")


@round_view(RUN)
def edit_plan(request: HttpRequest, access: Access) -> HttpResponse:
    form = PlanForm(posted(request), instance=Round.objects.get(id=access.round.id))
    if form.is_valid():
        with refusals_on(form):
            actions.change_plan(access, **form.cleaned_data)
            messages.success(request, _("The plan is saved."))
            return redirect("ilc:plan", access.round.id)
    return page(request, access, "rounds/edit", form=form)


@round_view(RUN)
def publish(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(actions.publish_round, access),
        title=_("Publish the round?"),
        explanation=_(
            "Anyone will be able to read its description, conditions, dates, artefacts and points "
            "in the catalogue, and laboratories can apply. The method and the limit for En are "
            "announced with it. A published round can be cancelled, but not hidden again."
        ),
        button=_("Publish"),
        done=_("The round is published in the catalogue."),
        back=access.round.get_absolute_url(),
    )


@round_view(RUN)
def start(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(actions.start_circulation, access),
        title=_("Start the circulation?"),
        explanation=_(
            "The reference laboratory should have made its opening calibration by now. "
            "You can still invite and accept more laboratories."
        ),
        button=_("Start circulation"),
        done=_("The round is in circulation."),
        back=access.round.get_absolute_url(),
    )


@round_view(EVALUATE)
def end(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(actions.end_circulation, access),
        title=_("End the circulation?"),
        explanation=_(
            "Applications close, and results are still taken until the draft is issued. Any "
            "stops that the parcel has not been sent to are taken out of the schedule, and their "
            "laboratories are told."
        ),
        button=_("End circulation"),
        done=_("The round is in evaluation."),
        back=access.round.get_absolute_url(),
    )


@round_view(RUN)
def cancel(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(actions.cancel_round, access),
        title=_("Cancel the round?"),
        explanation=_(
            "This cannot be undone. The laboratories are told your reason. All records are kept."
        ),
        button=_("Cancel the round"),
        done=_("The round is cancelled."),
        back=access.round.get_absolute_url(),
        form_class=ReasonForm,
    )
