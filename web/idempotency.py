"""A form that is sent twice, as by a double click, is acted on once.

Every page gets a differently masked CSRF token, so two requests are alike only if they come from
the same showing of the same page, with the same entries.
"""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db import DatabaseError, IntegrityError, transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from web.models import SentForm

# Also the longest that a repeat waits for a first request, whose process may have died.
REMEMBERED_FOR = timedelta(seconds=30)


def _is_guarded(request: HttpRequest) -> bool:
    # Signing in and out, which have no namespace, must each reach the browser with their cookies.
    return (
        request.method == "POST"
        and request.resolver_match is not None
        and request.resolver_match.namespace not in {"", "api"}
        and "HX-Request" not in request.headers
        and len(request.POST.get("csrfmiddlewaretoken", "")) == CSRF_TOKEN_LENGTH
        and request.user.is_authenticated
    )


def _digest(request: HttpRequest) -> str:
    files = []
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            content = hashlib.sha256()
            for chunk in upload.chunks():
                content.update(chunk)
            upload.seek(0)
            files.append((name, upload.name, content.hexdigest()))
    sent = [request.user.pk, request.get_full_path(), list(request.POST.lists()), files]
    return salted_hmac("web.idempotency", ascii(sent), algorithm="sha256").hexdigest()


def _earlier_outcome(user: Any, digest: str) -> str:
    """Give where the same form led before, or claim it for this request and give nothing."""
    while True:
        since = timezone.now() - REMEMBERED_FOR
        if not (earlier := SentForm.objects.filter(digest=digest, sent_at__gt=since).first()):
            with suppress(IntegrityError), transaction.atomic():
                # After anything else, the same form is meant: it may be to undo that.
                is_over = Q(sent_at__lte=since) | Q(user=user) & ~Q(led_to="") & ~Q(digest=digest)
                SentForm.objects.filter(is_over).delete()
                SentForm.objects.create(digest=digest, user=user)
                return ""
        elif earlier.led_to:
            return earlier.led_to
        time.sleep(0.1)


def _was_refused(request: HttpRequest) -> bool:
    told: Any = messages.get_messages(request)
    is_refused = any(message.level == messages.ERROR for message in told)
    told.used = False  # they are still to be shown
    return is_refused


class ActOnce:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def process_view(self, request: HttpRequest, *_view: Any) -> HttpResponse | None:
        if not _is_guarded(request):
            return None
        digest = _digest(request)
        if led_to := _earlier_outcome(request.user, digest):
            messages.info(request, _("That was sent twice, and has been done once."))
            return HttpResponseRedirect(led_to)
        request.META["ringtrial.sent_form"] = digest
        return None

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if digest := request.META.get("ringtrial.sent_form"):
            claim = SentForm.objects.filter(digest=digest)
            # The change may have committed, and its answer matters more than this note.
            with suppress(DatabaseError):
                if response.status_code == 302 and not _was_refused(request):
                    claim.update(led_to=response["Location"], sent_at=timezone.now())
                else:
                    claim.delete()
        return response
