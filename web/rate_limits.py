"""Which requests count against which rate limit, and how one too many is refused."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, TypeVar, cast

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern
from django.utils.deprecation import MiddlewareMixin
from rest_framework.throttling import BaseThrottle

from web.counting import address_of, count

Limit = Literal["calculation", "document", "preview", "sign-in", "sign-up", "password reset"]
View = TypeVar("View", bound=Callable[..., Any])

_READING = {"GET", "HEAD", "OPTIONS"}
# These count what is sent, and by address, since a new account must not bring a new allowance.
_DOORS = {"sign-in", "sign-up", "password reset"}
# Its views are not ours to declare a limit on.
_OF_ALLAUTH: dict[str, Limit] = {
    "account_login": "sign-in",
    "mfa_authenticate": "sign-in",
    "account_signup": "sign-up",
    "account_reset_password": "password reset",
    "account_reset_password_from_key": "password reset",
}


def limited(limit: Limit) -> Callable[[View], View]:
    """Count a view's requests, or an API operation's, against a limit."""

    def declare(view: View) -> View:
        # A wrapper, so that a view which serves several routes can have a limit on just one.
        @wraps(view)
        def counted(*arguments: Any, **named: Any) -> Any:
            return view(*arguments, **named)

        vars(counted)["rate_limit"] = limit
        return cast(View, counted)

    return declare


def declared_on(view: object) -> Limit | None:
    return getattr(view, "rate_limit", None)


def all_limited(limit: Limit, routes: list[URLPattern]) -> list[URLPattern]:
    """Give a limit to each view of these routes that declares none."""
    for route in routes:
        route.callback = limited(declared_on(route.callback) or limit)(route.callback)
    return routes


def limit_on(request: HttpRequest) -> str | None:
    """Name the limit that a request counts against."""
    match = request.resolver_match
    assert match
    limit = declared_on(match.func) or _OF_ALLAUTH.get(match.view_name)
    is_sending = request.method not in _READING
    if limit in _DOORS:
        return limit if is_sending else None
    # Files arrive in no other way, so a new form is limited without declaring it.
    if is_sending and "multipart/" in request.META.get("CONTENT_TYPE", "").lower():
        return "upload"
    return limit


def _wait(request: Any) -> int:
    if not (limit := limit_on(request)):
        return 0
    is_personal = limit not in _DOORS and request.user.is_authenticated
    return count(limit, str(request.user.id) if is_personal else address_of(request))


def too_many_requests(request: HttpRequest, wait: int = 0) -> HttpResponse:
    """Refuse, with a form that holds what was sent. It has passed the check against forgery."""
    wait = wait or settings.ACCOUNT_PERIOD  # allauth gives none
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
        wait = _wait(request)
        return too_many_requests(request, wait) if wait else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # allauth words this refusal on the form itself; the account adapter leaves the mark.
        if getattr(request, "has_failed_too_often", False):
            response.status_code = 429
            response["Retry-After"] = settings.ACCOUNT_PERIOD
        return response


class ApiLimits(BaseThrottle):
    def allow_request(self, request: Any, view: Any) -> bool:
        self.seconds = _wait(request)
        return not self.seconds

    def wait(self) -> int:
        return self.seconds
