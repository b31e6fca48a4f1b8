"""An organisation's demand for two-factor sign-in, of a provider's staff or of all members."""

from typing import Any

from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, QuerySet
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
from accounts.sessions import end_sessions


class SecondFactorNeeded(PermissionDenied):
    def __init__(self, provider: Organisation, of_members: bool = False) -> None:
        self.provider, self.of_members = provider, of_members
        message = _(
            "%(name)s requires two-factor sign-in of its staff. Set it up on your account page. "
            "A token has to be made after that."
        )
        if of_members:
            message = _(
                "%(name)s requires two-factor sign-in of its members. Set it up on your account "
                "page. A token has to be made after that."
            )
        super().__init__(message % {"name": provider})


def _devices() -> QuerySet[Authenticator]:
    return Authenticator.objects.filter(type=Authenticator.Type.TOTP)


def _device_of(user: User) -> QuerySet[Authenticator]:
    own = _devices().filter(user=user)
    # A password was enough to make a token that is older than the second factor.
    return own.filter(created_at__lte=user.token_made_at) if user.token_made_at else own


def has_second_factor(user: User) -> bool:
    return _device_of(user).exists()


def is_shut_out(user: User, provider: Organisation) -> bool:
    """Whether the user would be refused as one of this provider's staff."""
    return provider.requires_second_factor and not has_second_factor(user)


def shutting_out(user: User) -> QuerySet[Organisation]:
    """The providers for which `is_shut_out` holds."""
    return Organisation.objects.filter(~Exists(_device_of(user)), requires_second_factor=True)


def _demanding(user: User) -> QuerySet[Organisation]:
    return Organisation.objects.filter(members=user, requires_second_factor_of_members=True)


def check_member(user: object) -> None:
    """Refuse a member who lacks a second factor that is required of all members.

    Every page and API request is checked, so that none can be left out: a member reaches rounds,
    scores and saved work by many ways.
    """
    if not isinstance(user, User):
        return
    if (demanding := _demanding(user).first()) and not has_second_factor(user):
        raise SecondFactorNeeded(demanding, of_members=True)


def without_second_factor(people: QuerySet[User]) -> QuerySet[User]:
    return people.exclude(id__in=_devices().values("user"))


@receiver(authenticator_added)
def _end_password_only_sessions(request: HttpRequest, user: User, **_more: Any) -> None:
    """From now on, every session of this user has passed the second factor."""
    end_sessions(user, but=request.session.session_key)
