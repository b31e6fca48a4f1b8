"""A manager's pages for the members of an organisation, whose rounds they also affect."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.models import Membership
from accounts.organisations import own_organisation
from ilc.enrolment import removal
from ilc.enrolment.forms import RemovalForm
from web.pages import SignedInRequest, outcome, posted, refusals_on


def _membership(request: SignedInRequest, organisation_id: UUID, user_id: UUID) -> Membership:
    managed = own_organisation(request.user, organisation_id, manage=True)
    return get_object_or_404(managed.memberships, user=user_id)


@login_required
def remove_member(request: SignedInRequest, organisation_id: UUID, user_id: UUID) -> HttpResponse:
    membership = _membership(request, organisation_id, user_id)
    organisation, leaver = membership.organisation, membership.user
    form = RemovalForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            removal.remove_from_organisation(request.user, membership, **form.cleaned_data)
            messages.success(request, _("%(name)s is removed.") % {"name": leaver})
            if leaver == request.user:
                return redirect("accounts:profile")
            return redirect("accounts:organisation", organisation.id)
    invited = removal.laboratories_invited_by(organisation, leaver).select_related("round")
    context = {
        "organisation": organisation,
        "leaver": leaver,
        "form": form,
        "appointments": removal.appointments_with(organisation, leaver),
        "coordinated": removal.coordinated_by(organisation, leaver),
        "invitations": [each for each in invited if each.is_open],
    }
    return render(request, "ilc/enrolment/remove_member.html", context)


@login_required
@require_POST
def change_management(
    request: SignedInRequest, organisation_id: UUID, user_id: UUID, is_manager: bool
) -> HttpResponse:
    membership = _membership(request, organisation_id, user_id)
    done = _("%(name)s is now a manager.") if is_manager else _("%(name)s is no longer a manager.")
    with outcome(request, done % {"name": membership.user}):
        removal.change_management(request.user, membership, is_manager)
    return redirect("accounts:organisation", organisation_id)


_MEMBER = "organisations/<uuid:organisation_id>/members/<uuid:user_id>/"

urlpatterns = [
    path(_MEMBER + "remove/", remove_member, name="remove-member"),
    path(_MEMBER + "promote/", change_management, {"is_manager": True}, name="promote-member"),
    path(_MEMBER + "demote/", change_management, {"is_manager": False}, name="demote-member"),
]
