from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.cache import patch_cache_control
from django.utils.deprecation import MiddlewareMixin

from accounts.second_factor import SecondFactorNeeded, check_member

View = Callable[[HttpRequest], HttpResponse]


def keep_out_of_caches(get_response: View) -> View:
    """Pages and downloads hold codes and results, so no proxy may keep them."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if "Cache-Control" not in response:
            patch_cache_control(response, private=True, no_cache=True)
        return response

    return middleware


def in_site_language(get_response: View) -> View:
    """With no language active, Django raises and catches an error at each text it looks up."""

    def middleware(request: HttpRequest) -> HttpResponse:
        translation.activate(translation.get_language() or settings.LANGUAGE_CODE)
        return get_response(request)

    return middleware


def _is_open_without_second_factor(route: str) -> bool:
    """The user's own account, where one is set up. The API makes the check itself."""
    return route.startswith(("account_", "mfa_", "api:", "manual")) or route in {
        "accounts:profile",
        "accounts:tokens",
        "accounts:revoke-token",
        "demo-sign-in",
        "healthz",
    }


class LeadToSecondFactor(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *_view: object) -> HttpResponse | None:
        route = request.resolver_match.view_name if request.resolver_match else ""
        try:
            if not _is_open_without_second_factor(route):
                check_member(request.user)
        except SecondFactorNeeded as error:
            return self.process_exception(request, error)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, SecondFactorNeeded):
            return None
        context = {"provider": error.provider, "of_members": error.of_members}
        return render(request, "accounts/second_factor_needed.html", context, status=403)
