"""The pages for mail that has not gone: its senders', and the administrator's with the server."""

from dataclasses import asdict
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts import mail_setup, undelivered
from accounts.mail_faults import paused_until, settings_warnings
from accounts.mail_file import MailServer, read_server
from accounts.organisations import require_site_administrator
from web.pages import SignedInRequest, outcome, posted, refusals_on

MESSAGES_ON_A_PAGE = 50


@login_required
def own_mail(request: SignedInRequest) -> HttpResponse:
    own = undelivered.undelivered_for(request.user).select_related("job")
    listed = Paginator(own, MESSAGES_ON_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "accounts/undelivered.html", {"listed": listed})


@login_required
@require_POST
def resend(request: SignedInRequest, job_id: UUID) -> HttpResponse:
    failed = get_object_or_404(undelivered.undelivered_for(request.user), job=job_id)
    with outcome(request, _("It is being sent again, and leaves this list once it has gone.")):
        undelivered.resend(failed)
    return redirect("accounts:undelivered")


@login_required
@require_POST
def resend_all(request: SignedInRequest) -> HttpResponse:
    own = undelivered.undelivered_for(request.user).select_related("job")
    done = _("They are being sent again, and leave this list once they have gone.")
    with outcome(request, done), transaction.atomic():
        for failed in own:
            if not failed.has_expired:
                undelivered.resend(failed)
    return redirect("accounts:undelivered")


@login_required
@require_POST
def discard(request: SignedInRequest, job_id: UUID) -> HttpResponse:
    failed = get_object_or_404(undelivered.undelivered_for(request.user), job=job_id)
    with outcome(request, _("The message will not be sent.")):
        undelivered.discard(failed)
    return redirect("accounts:undelivered")


@login_required
def site_mail(request: SignedInRequest) -> HttpResponse:
    counts = undelivered.counts_by_cause(request.user)
    if request.method == "POST":
        with outcome(request, _("Mail is being tried again.")):
            undelivered.resume(request.user)
        return redirect(request.path)
    context = {
        "counts": counts,
        "paused_until": paused_until(),
        "warnings": settings_warnings(),
        "can_retry": undelivered.for_the_site_to_mend().exists(),
    }
    return render(request, "accounts/site_mail.html", context)


def _address(request: SignedInRequest) -> str:
    return request.META.get("REMOTE_ADDR", "")


def _test_was_sent(request: SignedInRequest) -> str:
    return _(
        "The mail server took a test message for %(address)s. If it does not arrive, look among "
        "the spam."
    ) % {"address": request.user.email}


@login_required
def mail_server(request: SignedInRequest) -> HttpResponse:
    require_site_administrator(user := request.user)
    fixed = mail_setup.why_fixed(user, _address(request))
    entered = None if fixed else read_server(settings.DATA_DIR)
    initial = asdict(entered) | {"password": ""} if entered else {"sender": user.email}
    form = mail_setup.MailServerForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            mail_setup.choose_server(user, _address(request), MailServer(**form.cleaned_data))
            messages.success(request, f"{_('Mail is set up.')} {_test_was_sent(request)}")
            return redirect("home" if user.has_checklist else request.path)
    context = {
        "form": form,
        "fixed": fixed,
        "is_local": mail_setup.is_local_site(),
        "host": settings.EMAIL_HOST,
        "sender": settings.DEFAULT_FROM_EMAIL,
    }
    return render(request, "accounts/mail_server.html", context)


@login_required
@require_POST
def send_test_mail(request: SignedInRequest) -> HttpResponse:
    with outcome(request, _test_was_sent(request)):
        mail_setup.send_test(request.user)
    return redirect("accounts:mail-server")


@login_required
@require_POST
def forget_mail_server(request: SignedInRequest) -> HttpResponse:
    with outcome(request, _("The mail server and its password are forgotten.")):
        mail_setup.choose_server(request.user, _address(request), None)
    return redirect("accounts:mail-server")
