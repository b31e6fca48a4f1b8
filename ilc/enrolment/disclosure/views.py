"""The Disclosure page: what was announced, the organiser's choice and the laboratories' answers."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from ilc.enrolment.disclosure import actions, consent
from ilc.enrolment.disclosure.answers import answers_in_sight
from ilc.enrolment.disclosure.forms import AgreementForm, DisclosureForm, shown_disclosure
from ilc.enrolment.disclosure.wording import name_of, statement
from ilc.models.disclosure import Proposal
from ilc.rounds.access import COMMENT, READ_PLAN, RUN, Access
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.edit_guard import EditGuard
from web.pages import outcome, posted, refusals_on


def _of_proposal(access: Access, proposal: Proposal | None) -> dict[str, Any]:
    if not proposal:
        return {}
    absent = actions.without_accounts(access.round, proposal)
    return {
        "proposal": proposal,
        "proposed": statement(access.round, proposal.disclosure),
        "answers": answers_in_sight(access, proposal),
        "has_absent": access.runs and absent.exists(),
    }


@round_view(READ_PLAN)
def disclosure(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    if request.method == "POST":
        access.require(RUN)
    needs_agreement = access.runs and consent.concerned(round).exists()
    form = DisclosureForm(posted(request), round, needs_agreement and not round.is_named)
    guard = EditGuard(request, lambda: {_("The disclosure"): name_of(round.disclosure)}, round)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            if actions.choose_disclosure(access, **form.cleaned_data):
                done = _("The laboratories are asked. Nothing changes until all have agreed.")
            else:
                done = _("The disclosure is saved.")
            messages.success(request, done)
            return redirect(request.path)
    can_change = round.is_before_draft or (round.stage in consent.CAN_WIDEN and not round.is_named)
    return page(
        request,
        access,
        "enrolment/disclosure",
        form=form,
        guard=guard,
        may_choose=access.runs and can_change,
        needs_agreement=needs_agreement,
        behind=[] if access.is_closed else [each for each in access.own if each.awaits_consent],
        **_of_proposal(access, consent.open_proposal(round)),
    )


def _back(access: Access) -> str:
    return reverse("ilc:disclosure", args=[access.round.id])


@round_view(COMMENT)
@require_POST
def answer(
    request: HttpRequest, access: Access, participation_id: UUID, proposal_id: UUID, agrees: bool
) -> HttpResponse:
    proposal = get_object_or_404(access.round.proposals, id=proposal_id)
    participation = access.participation(participation_id)
    with outcome(request, _("Your answer is recorded.")):
        actions.answer_proposal(access, proposal, participation, agrees)
    return redirect(_back(access))


@round_view(COMMENT)
@require_POST
def accept(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.participation(participation_id)
    with outcome(request, _("Your acceptance is recorded.")):
        actions.accept_disclosure(access, participation, shown_disclosure(request.POST))
    return redirect(_back(access))


@round_view(RUN)
def withdraw(request: HttpRequest, access: Access, proposal_id: UUID) -> HttpResponse:
    proposal = get_object_or_404(access.round.proposals, id=proposal_id)
    return ask_first(
        request,
        access,
        partial(actions.withdraw_proposal, access, proposal),
        title=_("Withdraw the proposal?"),
        explanation=_(
            "The disclosure stays as it is. The laboratories are told, but neither your reason "
            "nor how the others answered."
        ),
        button=_("Withdraw the proposal"),
        done=_("The proposal is withdrawn."),
        tells_others=True,
        back=_back(access),
        form_class=ReasonForm,
    )


@round_view(RUN)
def record_agreement(request: HttpRequest, access: Access, proposal_id: UUID) -> HttpResponse:
    proposal = get_object_or_404(access.round.proposals, id=proposal_id)
    absent = actions.without_accounts(access.round, proposal).select_related("laboratory")
    text = _("Nobody has an account for these, so they cannot answer here: %(names)s.")
    return ask_first(
        request,
        access,
        partial(actions.record_agreement, access, proposal),
        title=_("Have they all agreed?"),
        explanation=text % {"names": "; ".join(map(str, absent)) or _("none")},
        warning=_("Record this only if each has agreed, or has already published its results."),
        button=_("Record their agreement"),
        done=_("Their agreement is recorded."),
        back=_back(access),
        form_class=AgreementForm,
    )
