from datetime import date
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from ilc.models.rounds import Kind, Round, Stage
from ilc.planning import actions
from ilc.planning.forms import NewRoundForm, PlanForm, SendingOutForm
from ilc.planning.rules import scoring_warnings, why_no_verdicts
from ilc.rounds.access import EVALUATE, READ_PLAN, RUN, Access, access_to
from ilc.rounds.audit.trail import values_of
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.edit_guard import EditGuard
from web.pages import SignedInRequest, posted, refusals_on


@login_required
def new_round(request: SignedInRequest, round_id: UUID | None = None) -> HttpResponse:
    source, initial = None, {}
    if round_id:
        access = access_to(request.user, round_id)
        access.require(RUN)
        source = access.round
        initial = model_to_dict(source, ["title", *actions.COPIED_FIELDS])
    providers = actions.providers_of(request.user)
    kind = source.kind if source else request.POST.get("kind", "")
    kind = kind if kind in Kind.values else Kind.CALIBRATION
    data = posted(request)
    if "refit" in request.POST:  # another kind was chosen
        data, initial = None, {name: request.POST[name] for name in request.POST}
    form = NewRoundForm(data, initial=initial, providers=providers, kind=kind)
    if form.is_valid():
        with refusals_on(form):
            plan: dict[str, Any] = form.cleaned_data | {"kind": kind}
            created = actions.create_round(request.user, plan.pop("organiser"), source, **plan)
            messages.success(request, _("The round is created. Laboratories cannot see it yet."))
            return redirect(created)
    earlier = Round.objects.filter(provider__in=providers)
    context = {"form": form, "source": source, "earlier": earlier}
    return render(request, "ilc/rounds/new.html", context)


@round_view(READ_PLAN)
def plan(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    is_checked = access.runs and round.has_measurands and round.stage == Stage.PLANNED
    checks = {"faults": why_no_verdicts, "warnings": scoring_warnings} if is_checked else {}
    return page(request, access, "rounds/plan", **{n: check(round) for n, check in checks.items()})


@round_view(RUN)
def edit_plan(request: HttpRequest, access: Access) -> HttpResponse:
    form = PlanForm(posted(request), instance=Round.objects.get(id=access.round.id))
    guard = EditGuard(request, partial(values_of, access.round, list(form.fields)), access.round)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            actions.change_plan(access, **form.cleaned_data)
            messages.success(request, _("The plan is saved."))
            return redirect("ilc:plan", access.round.id)
    return page(request, access, "rounds/edit", form=form, guard=guard)


@round_view(RUN)
def publish(request: HttpRequest, access: Access) -> HttpResponse:
    explanation = _(
        "Anyone will be able to read its description, conditions, dates, artefacts and points "
        "in the catalogue, and laboratories can apply. The method and the limit for En are "
        "announced with it. A published round can be cancelled, but not hidden again."
    )
    if access.round.has_measurands:
        explanation = _(
            "Anyone will be able to read its description, conditions, dates, items and measurands "
            "in the catalogue, and laboratories can apply. The scoring is announced with it, and "
            "is then fixed. A published round can be cancelled, but not hidden again."
        )
    return ask_first(
        request,
        access,
        partial(actions.publish_round, access),
        title=_("Publish the round?"),
        explanation=explanation,
        warning=" ".join(scoring_warnings(access.round)) if access.round.has_measurands else "",
        button=_("Publish"),
        done=_("The round is published in the catalogue."),
        back=access.round.get_absolute_url(),
    )


def _send_out(request: HttpRequest, access: Access) -> HttpResponse:
    @transaction.atomic
    def act(**dates: date) -> None:
        actions.change_plan(access, **dates)
        actions.start_circulation(access)

    return ask_first(
        request,
        access,
        act,
        title=_("Have the items been sent out?"),
        explanation=_(
            "Each laboratory is told that they are on their way, and when its results "
            "are due. You can still accept more laboratories, and send them theirs."
        ),
        button=_("Record the sending"),
        done=_("The sending is recorded."),
        tells_others=True,
        back=access.round.get_absolute_url(),
        form_class=partial(SendingOutForm, round=access.round),  # type: ignore[arg-type]
    )


@round_view(RUN)
def start(request: HttpRequest, access: Access) -> HttpResponse:
    if access.round.is_simultaneous:
        return _send_out(request, access)
    explanation = _("You can still invite and accept more laboratories.")
    if not access.round.has_measurands:
        opening = _("The reference laboratory should have made its opening calibration by now.")
        explanation = f"{opening} {explanation}"
    return ask_first(
        request,
        access,
        partial(actions.start_circulation, access),
        title=_("Start the circulation?"),
        explanation=explanation,
        button=_("Start circulation"),
        done=_("The round is in circulation."),
        back=access.round.get_absolute_url(),
    )


@round_view(EVALUATE)
def end(request: HttpRequest, access: Access) -> HttpResponse:
    title, button = _("End the circulation?"), _("End circulation")
    explanation = _("Applications close, and results are still taken until the draft is issued.")
    if access.round.is_simultaneous:
        title, button = _("Start the evaluation?"), _("Start the evaluation")
    else:
        explanation += " " + _(
            "Any stops that the parcel has not been sent to are taken out of the schedule, and "
            "their laboratories are told."
        )
    return ask_first(
        request,
        access,
        partial(actions.end_circulation, access),
        title=title,
        explanation=explanation,
        button=button,
        done=_("The round is in evaluation."),
        tells_others=not access.round.is_simultaneous,
        back=access.round.get_absolute_url(),
    )


@round_view(EVALUATE)
def resume(request: HttpRequest, access: Access) -> HttpResponse:
    explanation = _("For an evaluation that was started too soon. Applications can open again.")
    if not access.round.is_simultaneous:
        explanation += " " + _("Stops that were taken out stay out: add them to the schedule.")
    return ask_first(
        request,
        access,
        partial(actions.resume_circulation, access),
        title=_("Go back to the stage before?"),
        explanation=explanation,
        button=_("Go back a stage"),
        done=_("The round is no longer in evaluation."),
        back=access.round.get_absolute_url(),
        form_class=ReasonForm,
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
        tells_others=True,
        back=access.round.get_absolute_url(),
        form_class=ReasonForm,
    )
