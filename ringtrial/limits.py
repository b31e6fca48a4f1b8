"""Which requests count against which rate limit, and how one too many is refused."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from rest_framework.throttling import BaseThrottle

from accounts.counting import address_of, count
from ringtrial.protection import ACCOUNT_PERIOD

_READING = {"GET", "HEAD", "OPTIONS"}
_DOORS = {
    "account_login": "sign-in",
    "mfa_authenticate": "sign-in",
    "accounts:join": "sign-in",
    "accounts:setup": "sign-in",
    "ilc:invitation": "sign-in",
    "account_signup": "sign-up",
    "account_reset_password": "password reset",
    "account_reset_password_from_key": "password reset",
}
# The rest go by a route's name without its namespace, which a page and its API share.
_DOCUMENTS = ("pdf", "docx", "xlsx", "workbook", "form")
_CALCULATIONS = {
    *["assigned-values", "check", "measurand", "methods", "preview", "retry-evaluation"],
    *["retry-report", "stability", "stability-chart", "study-outcomes", "validation"],
}
_TOOLS = ("budgets.", "calibration.")


def limit_on(request: HttpRequest, module: str) -> str | None:
    """Name the limit that a request counts against. `module` holds the code that answers it."""
    assert request.resolver_match
    route, is_sending = request.resolver_match.view_name, request.method not in _READING
    name = route.rpartition(":")[2]
    if route in _DOORS:
        return _DOORS[route] if is_sending else None
    # Files arrive in no other way, so a new form is limited without being listed.
    if is_sending and "multipart/" in request.META.get("CONTENT_TYPE", "").lower():
        return "upload"
    if route in {"budgets:preview", "budgets:progress"}:
        return "preview"
    # An issued report's PDF is only fetched from storage.
    if name.endswith(_DOCUMENTS) and name != "report-pdf":
        return "document"
    if module.startswith(_TOOLS) or name in _CALCULATIONS or name.endswith("plot"):
        return "calculation"
    return None


def _wait(request: Any, module: str) -> int:
    if not (limit := limit_on(request, module)):
        return 0
    # Accounts are free, so at the doors a new one must not bring a new allowance.
    is_personal = limit not in _DOORS.values() and request.user.is_authenticated
    return count(limit, str(request.user.id) if is_personal else address_of(request))


def too_many_requests(request: HttpRequest, wait: int = ACCOUNT_PERIOD) -> HttpResponse:
    """Refuse, with a form that holds what was sent. It has passed the check against forgery."""
    sent = [(name, value) for name, values in request.POST.lists() for value in values]
    context = {
        "wait": wait,
        "kept": [
            (name, value)
            for name, value in sent
            if "password" not in name and name != "csrfmiddlewaretoken"
        ],
        "passwords": [name for name, _value in sent if "password" in name],
        "files": [(name, file.name) for name, files in request.FILES.lists() for file in files],
    }
    response = render(request, "429.html", context, status=429)
    response["Retry-After"] = wait
    return response


class PageLimits(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, *_ids: Any) -> HttpResponse | None:
        # The API is counted later, once a token has told who is asking.
        if getattr(view, "csrf_exempt", False):
            return None
        wait = _wait(request, view.__module__)
        return too_many_requests(request, wait) if wait else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # allauth words this refusal on the form itself; the account adapter leaves the mark.
        if getattr(request, "has_failed_too_often", False):
            response.status_code = 429
            response["Retry-After"] = ACCOUNT_PERIOD
        return response


class ApiLimits(BaseThrottle):
    def allow_request(self, request: Any, view: Any) -> bool:
        operations = list(getattr(view, "operations", {}).values())
        self.seconds = _wait(request, operations[0].handle.__module__ if operations else "")
        return not self.seconds

    def wait(self) -> int:
        return self.seconds
