"""The way into a round: the public catalogue, applying, and following an invitation."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from accounts.forms import LaboratoryChoiceForm
from accounts.invitation_page import invitation_page
from accounts.invitations import invitation_by_token
from accounts.models import User
from ilc.enrolment.actions import apply_to_round
from ilc.enrolment.disclosure.forms import shown_disclosure
from ilc.enrolment.forms import ApplicationForm
from ilc.enrolment.invitations import accept_invitation
from ilc.enrolment.pilot import with_pilot
from ilc.models.enrolment import LABORATORY_ROLES, Role, RoundInvitation
from ilc.models.rounds import Round
from ilc.orders.forms import OrderForm
from ilc.rounds.access import announced_to, catalogue, rounds_of
from web.pages import SignedInRequest, posted, refusals_on
from web.rate_limits import limited

ROUNDS_ON_A_PAGE = 20


def as_cards(rounds: list[Round]) -> list[Round]:
    """Fetch what their cards show, for all of them at once."""
    prefetch_related_objects(
        rounds, "scoring", "artefacts__measurands", "artefacts__replacements", "loops", with_pilot()
    )
    return rounds


def list_rounds(request: HttpRequest) -> HttpResponse:
    rounds = sorted(catalogue(), key=lambda round: (not round.takes_applications, round.is_closed))
    listed = Paginator(rounds, ROUNDS_ON_A_PAGE).get_page(request.GET.get("page"))
    context = {"listed": listed, "rounds": as_cards(list(listed))}
    return render(request, "ilc/catalogue/list.html", context)


def announcement(request: HttpRequest, round_id: UUID) -> HttpResponse:
    round = get_object_or_404(announced_to(request.user), id=round_id)
    public = round.reports.filter(is_public=True).defer("stored_snapshot")
    context: dict[str, object] = {"round": round, "reports": public}
    if isinstance(request.user, User):
        context["is_on_round"] = rounds_of(request.user).filter(id=round.id).exists()
        context["applications"] = round.participations.filter(
            laboratory__members=request.user, code=""
        )
    return render(request, "ilc/catalogue/announcement.html", context)


@login_required
def apply(request: SignedInRequest, round_id: UUID) -> HttpResponse:
    round = get_object_or_404(announced_to(request.user), id=round_id)
    choice = LaboratoryChoiceForm(posted(request), request.user)
    form = ApplicationForm(posted(request))
    order = OrderForm(posted(request), round, choice.offered(request.GET))
    if all([choice.is_valid(), form.is_valid(), order.is_valid()]):
        with refusals_on(form), transaction.atomic():
            laboratory = choice.laboratory_of(request.user)
            shown = shown_disclosure(request.POST)
            message = form.cleaned_data["message"]
            apply_to_round(request.user, round, laboratory, message, shown, order.details())
            messages.success(request, _("Your application has been sent to the organiser."))
            return redirect("ilc:announcement", round.id)
    context = {"round": round, "choice": choice, "form": form, "order": order}
    return render(request, "ilc/catalogue/apply.html", context)


@limited("sign-in")
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    invited = invitation_by_token(RoundInvitation, token)
    choice, order = None, None
    if invited.role in LABORATORY_ROLES:
        signed_in = request.user if isinstance(request.user, User) else None
        choice = LaboratoryChoiceForm(posted(request), signed_in)
        if invited.role == Role.PARTICIPANT:
            order = OrderForm(posted(request), invited.round, choice.offered(request.GET))

    def accept(user: User) -> str:
        laboratory = choice.laboratory_of(user) if choice else None
        details = order.details() if order else None
        accept_invitation(user, invited, laboratory, shown_disclosure(request.POST), details)
        return invited.round.get_absolute_url()

    summary = _("%(provider)s invites you to “%(round)s” as %(role)s.") % {
        "provider": invited.round.provider,
        "round": invited.round,
        "role": invited.get_role_display().lower(),
    }
    return invitation_page(request, invited, summary, accept, choice, order)
