from collections.abc import Callable
from uuid import UUID

from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts import forms, organisations
from accounts.first_account import check_setup_token, create_first_account
from accounts.invitation_page import invitation_page
from accounts.invitations import (
    invitation_by_token,
    require_unanswered,
    revoke_invitation,
    unanswered,
)
from accounts.logo import set_accreditation, set_logo
from accounts.menu import choose_tools
from accounts.models import MemberInvitation, Organisation, User
from accounts.remembered_columns import remembered_by
from accounts.second_factor import without_second_factor
from accounts.tokens import issue_token
from documents.blocks import png_uri
from documents.models import NotRetrieved
from web.edit_guard import EditGuard
from web.pages import SignedInRequest, outcome, posted, refusals_on
from web.rate_limits import limited


@limited("sign-in")
def setup(request: HttpRequest, token: str) -> HttpResponse:
    check_setup_token(token)
    form = forms.FirstAccountForm(posted(request))
    provider = forms.OrganisationForm(posted(request), prefix="provider")
    if all([form.is_valid(), provider.is_valid()]):
        with refusals_on(form):
            user = create_first_account(token, provider=provider.cleaned_data, **form.cleaned_data)
            return perform_login(request, user)
    return render(request, "accounts/setup.html", {"form": form, "provider": provider})


@login_required
def profile(request: SignedInRequest) -> HttpResponse:
    form = forms.ProfileForm(posted(request), instance=User.objects.get(id=request.user.id))
    if form.is_valid():
        form.instance.save(update_fields=list(form.fields))
        messages.success(request, _("Your name is saved."))
        return redirect("accounts:profile")
    return render(request, "accounts/profile.html", {"form": form})


@login_required
@require_POST
def checklist(request: SignedInRequest) -> HttpResponse:
    organisations.require_site_administrator(request.user)
    is_shown = "show" in request.POST
    User.objects.filter(id=request.user.id).update(has_checklist=is_shown)
    if not is_shown:
        messages.success(request, _("The checklist is hidden. Your account's page brings it back."))
    return redirect("home")


@login_required
def register_organisation(request: SignedInRequest) -> HttpResponse:
    form = forms.OrganisationForm(posted(request))
    if form.is_valid():
        registered = organisations.register_organisation(request.user, **form.cleaned_data)
        messages.success(request, _("%(name)s is registered.") % {"name": registered})
        return redirect("home")
    return render(request, "accounts/register_organisation.html", {"form": form})


def _picture_uri(request: HttpRequest, read: Callable[[], bytes]) -> str:
    try:
        return png_uri(png) if (png := read()) else ""
    except NotRetrieved as error:  # the page must stay open for another upload
        messages.error(request, f"{error} {_('A manager can also upload the logo again.')}")
        return ""


@login_required
def organisation(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    user, changing = request.user, request.method == "POST"
    shown = organisations.own_organisation(user, organisation_id, manage=changing)
    inviting, with_logo = "invite" in request.POST, "logo" in request.POST
    accredited = (request.POST, request.FILES) if "accreditation" in request.POST else ()
    accreditation_form = forms.AccreditationForm(*accredited, provider=shown)
    form = forms.OrganisationForm(
        None if inviting or with_logo or accredited else posted(request),
        instance=Organisation.objects.get(id=shown.id),
    )
    invitation_form = forms.MemberInvitationForm(request.POST if inviting else None)
    logo_form = forms.LogoForm(request.POST, request.FILES) if with_logo else forms.LogoForm()
    guard = EditGuard(
        request, lambda: {str(each.label): getattr(shown, each.name) for each in form}, shown
    )
    if accreditation_form.is_valid():
        with refusals_on(accreditation_form):
            set_accreditation(user, shown, **accreditation_form.cleaned_data)
            messages.success(request, _("The accreditation is saved."))
            return redirect(request.path)
    if logo_form.is_valid():
        with refusals_on(logo_form):
            set_logo(user, shown, logo_form.cleaned_data["file"])
            done = _("The logo is saved. Reports issued from now on will carry it.")
            messages.success(request, done)
            return redirect(request.path)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            form.instance.save(update_fields=list(form.fields))
            messages.success(request, _("The details are saved."))
            return redirect(request.path)
    if invitation_form.is_valid():
        with refusals_on(invitation_form):
            organisations.invite_member(user, shown, **invitation_form.cleaned_data)
            messages.success(request, _("The invitation is made."))
            return redirect(request.path)
    context = {
        "organisation": shown,
        "is_manager": organisations.manages(user, shown),
        "lacking": without_second_factor(organisations.members_and_staff(shown)),
        "memberships": shown.memberships.select_related("user").order_by("user__name"),
        "invitations": unanswered(
            shown.invitations.exclude(email__in=shown.members.values("email"))
        ),
        "tools_form": forms.ToolsForm(None, shown),
        "form": form,
        "guard": guard,
        "invitation_form": invitation_form,
        "logo_form": logo_form,
        "logo": _picture_uri(request, shown.logo_png),
        "accreditation_form": accreditation_form,
        "mark": _picture_uri(request, shown.mark_png),
    }
    return render(request, "accounts/organisation.html", context)


@login_required
@require_POST
def second_factor(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    managed = organisations.own_organisation(request.user, organisation_id, manage=True)
    answer = request.POST.get("required")
    required, of_members = answer != "no", answer == "members" or not managed.is_provider
    if not required:
        done = _("Two-factor sign-in is no longer required.")
    elif of_members:
        done = _("All members now need two-factor sign-in.")
    else:
        done = _("Your staff now need two-factor sign-in.")
    with outcome(request, done):
        organisations.require_second_factor(request.user, managed, required, of_members)
    return redirect("accounts:organisation", managed.id)


@login_required
@require_POST
def remove_logo(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    shown = organisations.own_organisation(request.user, organisation_id)
    with outcome(request, _("The logo is removed. Issued reports keep theirs.")):
        set_logo(request.user, shown, None)
    return redirect("accounts:organisation", shown.id)


@login_required
def remembered_columns(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    shown = organisations.own_organisation(request.user, organisation_id)
    columns = remembered_by(shown).select_related("saved_by")
    context = {"organisation": shown, "columns": columns}
    return render(request, "accounts/remembered_columns.html", context)


@login_required
@require_POST
def forget_column(request: SignedInRequest, organisation_id: UUID, column_id: UUID) -> HttpResponse:
    shown = organisations.own_organisation(request.user, organisation_id)
    get_object_or_404(remembered_by(shown), id=column_id).delete()
    messages.success(request, _("The column is forgotten. Tables read before stay as they are."))
    return redirect("accounts:remembered-columns", shown.id)


@login_required
@require_POST
def resend_member_invitation(
    request: SignedInRequest, organisation_id: UUID, invitation_id: UUID
) -> HttpResponse:
    managed = organisations.own_organisation(request.user, organisation_id, manage=True)
    invitation = get_object_or_404(managed.invitations, id=invitation_id)
    with outcome(request, _("A new invitation is made. The earlier link no longer works.")):
        organisations.resend_member_invitation(request.user, invitation)
    return redirect("accounts:organisation", managed.id)


@login_required
@require_POST
def revoke_member_invitation(
    request: SignedInRequest, organisation_id: UUID, invitation_id: UUID
) -> HttpResponse:
    managed = organisations.own_organisation(request.user, organisation_id, manage=True)
    with outcome(request, _("The invitation is withdrawn.")):
        invitation = get_object_or_404(managed.invitations, id=invitation_id)
        require_unanswered(invitation)
        revoke_invitation(invitation)
    return redirect("accounts:organisation", managed.id)


@limited("sign-in")
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitation_by_token(MemberInvitation, token)

    def accept(user: User) -> str:
        organisations.join_organisation(user, invitation)
        return reverse("home")

    summary = _("%(person)s invites you to join %(organisation)s.") % {
        "person": invitation.invited_by,
        "organisation": invitation.organisation,
    }
    return invitation_page(request, invitation, summary, accept)


@login_required
@never_cache
def tokens(request: SignedInRequest) -> HttpResponse:
    form = forms.TokenForm(posted(request))
    if form.is_valid():
        # Shown by the next request, so that a reload does not send the form again.
        request.session["new_token"] = issue_token(request.user, **form.cleaned_data)
        return redirect("accounts:tokens")
    secret = request.session.pop("new_token", "")
    return render(request, "accounts/tokens.html", {"form": form, "secret": secret})


@login_required
@require_POST
def revoke_token(request: SignedInRequest, token_id: UUID) -> HttpResponse:
    with outcome(request, _("The token is revoked.")):
        get_object_or_404(request.user.api_tokens, id=token_id).delete()
    return redirect("accounts:tokens")


@login_required
def providers(request: SignedInRequest) -> HttpResponse:
    organisations.require_site_administrator(request.user)
    return render(request, "accounts/providers.html", {"organisations": Organisation.objects.all()})


@login_required
@require_POST
def make_provider(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    organisations.require_site_administrator(request.user)
    chosen = get_object_or_404(Organisation, id=organisation_id)
    with outcome(request, _("%(name)s can now organise rounds.") % {"name": chosen}):
        organisations.make_provider(request.user, chosen)
    return redirect("accounts:providers")


@login_required
@require_POST
def save_tools(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    shown = organisations.own_organisation(request.user, organisation_id, manage=True)
    if (form := forms.ToolsForm(request.POST, shown)).is_valid():
        choose_tools(request.user, shown, form.cleaned_data["tools"])
        messages.success(request, _("The choice of tools is saved."))
    else:
        messages.error(request, _("Choose among the tools that are listed."))
    return redirect("accounts:organisation", shown.id)
