from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.http import HttpRequest

from accounts.first_account import is_set_up
from accounts.mail import queue_mail


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return is_set_up()

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        context = {"current_site": {"name": "Ringtrial", "domain": "Ringtrial"}, **context}
        message = self.render_mail(template_prefix, email, {"email": email, **context})
        queue_mail(email, message.subject, message.body)
