"""The pages for mail that has not gone: its senders', and the administrator's."""

from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts import undelivered
from accounts.mail_faults import paused_until, settings_warnings
from web.pages import SignedInRequest, outcome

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
