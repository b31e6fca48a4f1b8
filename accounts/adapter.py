from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import context as current
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from accounts.first_account import is_set_up
from accounts.mail import queue_mail
from accounts.mail_faults import paused_until
from web.counting import address_of, count, wait_for


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "too_many_login_attempts": _("Too many attempts have failed. Try again in five minutes.")
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return is_set_up()

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        context = {"current_site": {"name": "Ringtrial", "domain": "Ringtrial"}, **context}
        message = self.render_mail(template_prefix, email, {"email": email, **context})
        queue_mail(email, message.subject, message.body)
        if current.request and paused_until():
            held_up = _("The site cannot send mail just now. Tell whoever runs it.")
            messages.warning(current.request, held_up)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # allauth's key has the Host header in it, so each port named there would get new tries.
        return str(credentials.get("email", "")).lower()

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        if wait_for("wrong password", address_of(request)):
            raise self.validation_error("too_many_login_attempts")
        super().pre_authenticate(request, **credentials)

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        count("wrong password", address_of(request))

    def validation_error(self, code: str, *args: Any) -> ValidationError:
        if code == "too_many_login_attempts":
            current.request.has_failed_too_often = True
        return super().validation_error(code, *args)
