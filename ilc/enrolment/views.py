"""The staff's pages for who is on a round."""

from functools import partial
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from accounts.invitations import unanswered
from accounts.organisations import managers_of
from documents.values import folded
from ilc.circulation.route import announced_routes
from ilc.enrolment import actions, duplicates, invitations, removal
from ilc.enrolment.forms import EndRolesForm, InviteLaboratoriesForm, InviteToTeamForm
from ilc.enrolment.listing import listing
from ilc.enrolment.reference_laboratory import restorable, take_back_reference_laboratory
from ilc.models.enrolment import Participation, Role, RoundInvitation
from ilc.rounds.access import EVALUATE, RUN, Access
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.pages import outcome, posted, refusals_on


def _open_invitations(access: Access, participants: bool) -> list[RoundInvitation]:
    # A link is as good as the role itself, so only the organiser sees it.
    if not access.runs:
        return []
    made = access.round.invitations.all()
    accepted = set(made.exclude(accepted_at=None).values_list("email", "role"))
    return [
        each
        for each in unanswered(made)
        if (each.role == Role.PARTICIPANT) == participants
        # One that has expired is listed for resending, while that is of any use.
        and (each.is_open or not (access.round.is_closed or (each.email, each.role) in accepted))
    ]


@round_view(EVALUATE)
def laboratories(request: HttpRequest, access: Access) -> HttpResponse:
    if request.method == "POST":
        access.require(RUN)
    form = InviteLaboratoriesForm(posted(request))
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            emails = form.cleaned_data["emails"]
            for email in emails:
                invitations.invite(access, email, Role.PARTICIPANT)
            done = ngettext(
                "%(count)d invitation made.", "%(count)d invitations made.", len(emails)
            )
            messages.success(request, done % {"count": len(emails)})
            for warning in duplicates.colleagues_invited(access.round, emails):
                messages.warning(request, warning)
            return redirect(request.path)
    applicants = access.participations().filter(code="").prefetch_related("laboratory__members")
    return page(
        request,
        access,
        "enrolment/laboratories",
        form=form,
        applicants=sorted(applicants, key=lambda each: folded(str(each))),
        invitations=_open_invitations(access, participants=True),
        lookalikes=[] if access.round.is_closed else duplicates.lookalikes(access.round),
        **listing(access, request.GET),
    )


@round_view(RUN)
@require_POST
def accept(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.participation(participation_id)
    with outcome(request, _("%(name)s is accepted and has its code.") % {"name": participation}):
        actions.accept_laboratory(access, participation)
    return redirect("ilc:laboratories", access.round.id)


@round_view(RUN)
@require_POST
def confirm_separate(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.participation(participation_id)
    with outcome(request, _("They are noted as separate laboratories.")):
        duplicates.confirm_separate(access, participation)
    return redirect("ilc:laboratories", access.round.id)


def _on_withdrawing(access: Access, participation: Participation) -> str:
    routes = announced_routes(access.round) if access.runs else []
    if access.round.is_named or not any(route.was_shown_as_next(participation) for route in routes):
        return ""
    return _(
        "The laboratory before it in the schedule has already been shown %(name)s as its next "
        "address. If the report has just one withdrawn code, that neighbour may guess whose it "
        "is. The code will have no results beside it."
    ) % {"name": participation}


def _change_status(
    request: HttpRequest, access: Access, participation_id: UUID, verb: str
) -> HttpResponse:
    act, title, explanation, button = {
        "decline": (
            actions.decline_laboratory,
            _("Decline %(name)s?"),
            _("The laboratory is told your reason."),
            _("Decline"),
        ),
        "withdraw": (
            actions.withdraw_laboratory,
            _("Withdraw %(name)s from the round?"),
            _(
                "Its results are kept but not scored. The report shows its code as withdrawn, "
                "with its name if the round is named, and never the reason."
            ),
            _("Withdraw"),
        ),
        "exclude": (
            actions.exclude_laboratory,
            _("Exclude %(name)s?"),
            _(
                "Its results are kept but not scored. The report prints your reason beside its "
                "code. Unless the round is named, leave out names, places and dates."
            ),
            _("Exclude"),
        ),
        "reinstate": (
            actions.reinstate_laboratory,
            _("Reinstate %(name)s?"),
            _("Its latest results are scored again."),
            _("Reinstate"),
        ),
    }[verb]
    participation = access.participation(participation_id)
    return ask_first(
        request,
        access,
        partial(act, access, participation),
        title=title % {"name": participation},
        explanation=explanation,
        button=button,
        tells_others=verb == "decline",
        done=_("The status of %(name)s is changed.") % {"name": participation},
        back=reverse(
            "ilc:laboratories" if access.is_staff else "ilc:round", args=[access.round.id]
        ),
        form_class=ReasonForm,
        warning=_on_withdrawing(access, participation) if verb == "withdraw" else "",
    )


decline = round_view(RUN)(partial(_change_status, verb="decline"))
withdraw = round_view(actions.WITHDRAW)(partial(_change_status, verb="withdraw"))
exclude = round_view(EVALUATE)(partial(_change_status, verb="exclude"))
reinstate = round_view(EVALUATE)(partial(_change_status, verb="reinstate"))


@round_view(RUN)
def team(request: HttpRequest, access: Access) -> HttpResponse:
    needs_reference = access.round.needs_reference_laboratory()
    lacks_reference = needs_reference and not access.round.reference_laboratory
    first_need = Role.REFERENCE if lacks_reference else Role.EVALUATOR
    form = InviteToTeamForm(posted(request), initial={"role": first_need})
    if form.is_valid():
        with refusals_on(form):
            invitations.invite(access, **form.cleaned_data)
            messages.success(request, _("The invitation is made."))
            present = access.round.reference_laboratory
            if present and form.cleaned_data["role"] == Role.REFERENCE:
                text = _(
                    "If it is accepted for another laboratory, that one takes the place of "
                    "%(name)s. Withdraw the invitation if you did not mean that."
                )
                messages.warning(request, text % {"name": present})
            return redirect(request.path)
    return page(
        request,
        access,
        "enrolment/team",
        form=form,
        needs_reference=needs_reference,
        organisers=managers_of(access.round.provider),
        appointments=access.round.appointments.select_related("user"),
        invitations=_open_invitations(access, participants=False),
    )


@round_view(RUN)
def take_back_reference(request: HttpRequest, access: Access) -> HttpResponse:
    round, meant = access.round, request.GET.get("laboratory")
    explanation = _("It is told, but not your reason. The round then has no reference laboratory.")
    if former := restorable(round):
        explanation = _("%(name)s, which it replaced, has the role again. Both are told.")
        explanation %= {"name": former}
    return ask_first(
        request,
        access,
        partial(take_back_reference_laboratory, access, meant=meant),
        title=_("Take back the choice of %(name)s?")
        % {"name": round.reference_laboratory or _("the reference laboratory")},
        explanation=explanation,
        warning=_("It may have seen any reference values so far, so it should not then take part."),
        button=_("Take back"),
        done=_("The choice of the reference laboratory is taken back."),
        tells_others=True,
        back=reverse("ilc:team", args=[round.id]),
        form_class=ReasonForm,
    )


@round_view(RUN)
@require_POST
def own_reference(request: HttpRequest, access: Access) -> HttpResponse:
    with outcome(request, _("Your organisation is the reference laboratory.")):
        invitations.act_as_reference_laboratory(access)
    return redirect("ilc:team", access.round.id)


def _where_listed(invitation: RoundInvitation) -> HttpResponse:
    back = "ilc:laboratories" if invitation.role == Role.PARTICIPANT else "ilc:team"
    return redirect(back, invitation.round_id)


@round_view(RUN)
@require_POST
def resend_invitation(request: HttpRequest, access: Access, invitation_id: UUID) -> HttpResponse:
    invitation = get_object_or_404(access.round.invitations, id=invitation_id)
    with outcome(request, _("A new invitation is made. The earlier link no longer works.")):
        invitations.resend_invitation(access, invitation)
    return _where_listed(invitation)


@round_view(RUN)
@require_POST
def revoke_invitation(request: HttpRequest, access: Access, invitation_id: UUID) -> HttpResponse:
    invitation = get_object_or_404(access.round.invitations, id=invitation_id)
    with outcome(request, _("The invitation is withdrawn.")):
        invitations.withdraw_invitation(access, invitation)
    return _where_listed(invitation)


@round_view(RUN)
def end_appointment(request: HttpRequest, access: Access, appointment_id: UUID) -> HttpResponse:
    appointment = get_object_or_404(access.round.appointments, id=appointment_id)
    provider, form = access.round.provider, EndRolesForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            removal.remove_from_team(access, appointment, **form.cleaned_data)
            done = _("%(name)s no longer has this role.")
            messages.success(request, done % {"name": appointment})
            return redirect("ilc:team", access.round.id)
    return page(
        request,
        access,
        "enrolment/end_appointment",
        form=form,
        appointment=appointment,
        others=removal.appointments_with(provider, appointment.user).exclude(id=appointment.id),
        is_organiser=appointment.user in managers_of(provider),
    )
