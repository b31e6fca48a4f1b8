"""The page behind any invitation link: sign in or create an account, then accept."""

from collections.abc import Callable

from allauth.account.utils import perform_login
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.forms import BaseForm, Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.forms import NewAccountForm
from accounts.models import Invitation, User
from accounts.organisations import create_account
from web.pages import posted, refusals_on


def invitation_page(
    request: HttpRequest,
    invitation: Invitation,
    summary: str,
    accept: Callable[[User], str],
    details: BaseForm | None = None,
    order: BaseForm | None = None,
) -> HttpResponse:
    """`accept` makes the change and returns the address to go to."""
    user = request.user if isinstance(request.user, User) else None
    if not invitation.is_open:
        return render(request, "accounts/invitation_closed.html", status=410)
    if user and user.email.lower() != invitation.email:
        return render(request, "accounts/invitation_closed.html", {"other": True}, status=403)
    if not user and User.objects.filter(email__iexact=invitation.email).exists():
        return redirect_to_login(request.path)
    form = Form(posted(request)) if user else NewAccountForm(posted(request))
    if all(each.is_valid() for each in (form, details, order) if each is not None):
        with refusals_on(form):
            with transaction.atomic():
                acceptor = user or create_account(
                    invitation.email,
                    has_unproven_address=not invitation.proves_address,
                    **form.cleaned_data,
                )
                url = accept(acceptor)
            return redirect(url) if user else perform_login(request, acceptor, redirect_url=url)
    context = {"invitation": invitation, "summary": summary, "form": form, "details": details}
    return render(request, "accounts/invitation.html", context | {"order": order})
