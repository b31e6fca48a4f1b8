"""The one-time link that turns an empty site into one with an administrator."""

from typing import Any

from django.db import transaction
from django.http import Http404
from django.utils.crypto import constant_time_compare, salted_hmac

from accounts.models import User
from accounts.organisations import create_account, register_organisation
from web.links import site_link


def is_set_up() -> bool:
    return User.objects.filter(is_site_administrator=True).exists()


def _token() -> str:
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:40]


def setup_link() -> str | None:
    return None if is_set_up() else site_link("accounts:setup", _token())


def check_setup_token(token: str) -> None:
    if is_set_up() or not constant_time_compare(token, _token()):
        raise Http404


@transaction.atomic
def create_first_account(
    token: str, email: str, name: str, password: str, provider: dict[str, Any]
) -> User:
    check_setup_token(token)
    user = create_account(email, name, password, is_site_administrator=True, has_checklist=True)
    register_organisation(user, is_provider=True, **provider)
    return user
