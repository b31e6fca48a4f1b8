from datetime import date
from functools import partial
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from ilc.enrolment.disclosure.wording import statement
from ilc.enrolment.pilot import appoint_pilot, pilot_of, pilot_statement
from ilc.models.measurands import Scoring
from ilc.models.rounds import Round, Stage
from ilc.planning import actions
from ilc.planning.forms import NewRoundForm, PlanForm, SendingOutForm
from ilc.planning.rules import scoring_warnings, suits_a_pilot
from ilc.planning.scoring import SCORING_FIELDS, change_scoring, following_figures
from ilc.planning.scoring_form import ScoringForm
from ilc.planning.wording import nouns
from ilc.rounds.access import EVALUATE, READ_PLAN, RUN, Access, access_in, access_to
from ilc.rounds.audit.trail import values_of
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.edit_guard import EditGuard
from web.pages import SignedInRequest, posted, refusals_on


@login_required
def new_round(request: SignedInRequest, round_id: UUID | None = None) -> HttpResponse:
    source = None
    if round_id:
        access = access_to(request.user, round_id)
        access.require(RUN)
        source = access.round
    providers = actions.providers_of(request.user)
    form = NewRoundForm(posted(request), providers, source, "refit" in request.POST)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            provider, scoring = form.cleaned_data["organiser"], form.scoring()
            created = actions.create_round(request.user, provider, source, scoring, **form.plan())
            if form.cleaned_data.get("own_pilot"):
                appoint_pilot(access_in(created, request.user), provider)
            messages.success(request, _("The round is created. Laboratories cannot see it yet."))
            return redirect(created)
    earlier = Round.objects.filter(provider__in=providers)
    context = {"form": form, "source": source, "earlier": earlier}
    return render(request, "ilc/rounds/new.html", context)


@round_view(READ_PLAN)
def plan(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    is_checked = access.runs and round.stage == Stage.PLANNED
    checks = {"missing": actions.missing_for_publication, "warnings": scoring_warnings}
    found = {name: check(round) for name, check in checks.items() if is_checked}
    offers_pilot = access.runs and bool(pilot_of(round) or suits_a_pilot(round))
    return page(request, access, "rounds/plan", offers_pilot=offers_pilot, **found)


@round_view(RUN)
def edit_plan(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    form = PlanForm(posted(request), Round.objects.get(id=round.id), "refit" in request.POST)
    watched = ["published_at", "kind", *PlanForm.Meta.fields]  # publication fixes the choices
    guard = EditGuard(request, partial(values_of, round, watched), round)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            reported_errors, drift = round.reports_errors, round.method
            actions.change_plan(access, **form.plan())
            messages.success(request, _("The plan is saved."))
            if round.reports_errors != reported_errors and round.measurands.exists():
                text = _("What is measured is now listed as %(measurands)s. Check them below.")
                messages.warning(request, text % nouns(round))
            if round.method != drift:
                messages.warning(request, _("Samples have no rule for drift, so it is removed."))
            return redirect("ilc:plan", round.id)
    return page(request, access, "rounds/edit", form=form, guard=guard)


@round_view(RUN)
def scoring(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    form = ScoringForm(posted(request), round, "refit" in request.POST)
    guard = EditGuard(
        request,
        lambda: values_of(round.scoring, SCORING_FIELDS) | values_of(round, actions.RULE_FIELDS),
        round,
    )
    if form.is_valid():
        with refusals_on(form), guard.saving():
            (rules, in_plan), saved = form.chosen(), Scoring.objects.get(round=round)
            figures = following_figures(saved).count()
            change_scoring(access, **rules)
            actions.change_plan(access, **in_plan)
            if figures and rules["sigma_rule"] != saved.sigma_rule:
                text = _(
                    "The measurands’ figures for σₚₜ belonged to the earlier rule, so they are "
                    "removed. Give new ones with each item. The audit trail has the old ones."
                )
                messages.warning(request, text)
            messages.success(request, _("The scoring is saved."))
            return redirect("ilc:plan", round.id)
    return page(request, access, "planning/scoring", form=form, guard=guard)


@round_view(RUN)
def publish(request: HttpRequest, access: Access) -> HttpResponse:
    explanation = _(
        "Anyone will be able to read its description, conditions, dates, %(items)s and "
        "%(measurands)s in the catalogue, and laboratories can apply. The scoring is announced "
        "with it, and is then fixed. A published round can be cancelled, but not deleted."
    )
    done = _("The round is published in the catalogue.")
    if access.round.is_by_invitation:
        explanation = _(
            "Only those whom you invite will be able to read its description, conditions, dates, "
            "%(items)s and %(measurands)s. The scoring is announced with it, and is then fixed."
        )
        done = _("The round is published for those whom you invite.")
    terms = [_("Disclosure:"), statement(access.round), pilot_statement(access.round)]
    return ask_first(
        request,
        access,
        partial(actions.publish_round, access),
        title=_("Publish the round?"),
        explanation=" ".join([explanation % nouns(access.round), *terms]),
        warning=" ".join(scoring_warnings(access.round)),
        button=_("Publish"),
        done=done,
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
    if access.round.expects_calibrations():
        opening = _("The reference laboratory should have made its opening calibration by now.")
        explanation = f"{opening} {explanation}"
    title, button = _("Start the circulation?"), _("Start the circulation")
    done = _("The round is in circulation.")
    if access.round.stays_put:
        title, button = _("Have the visits begun?"), _("Start the visits")
        done = _("The visits are under way.")
    return ask_first(
        request,
        access,
        partial(actions.start_circulation, access),
        title=title,
        explanation=explanation,
        button=button,
        done=done,
        back=access.round.get_absolute_url(),
    )


@round_view(EVALUATE)
def end(request: HttpRequest, access: Access) -> HttpResponse:
    title, button = _("End the circulation?"), _("End the circulation")
    explanation = _("Applications close, and results are still taken until the draft is issued.")
    if not access.round.travels:
        title, button = _("Start the evaluation?"), _("Start the evaluation")
    if access.round.stays_put:
        explanation += " " + _("Any visits to come are cancelled, and their laboratories are told.")
    elif access.round.travels:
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
    if access.round.travels:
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
