"""What whoever runs the site can do to an account."""

from allauth.mfa.models import Authenticator
from django.core.management import CommandError
from django.db import transaction

from accounts.invitations import revoke_invitations, unanswered
from accounts.mail import drop_mail, failed_mail_to, notify
from accounts.models import MemberInvitation, User
from accounts.sessions import end_sessions
from accounts.tokens import revoke_tokens
from web.links import site_link


def account_of(address: str) -> User:
    if not (user := User.objects.filter(email__iexact=address).first()):
        raise CommandError(f"There is no account for {address}.")
    return user


def _sign_out(user: User) -> None:
    end_sessions(user)
    revoke_tokens(user)


@transaction.atomic
def reset_second_factor(user: User) -> None:
    Authenticator.objects.filter(user=user).delete()
    # The lost device may still be signed in.
    _sign_out(user)
    notify([user], "second_factor_reset", link=site_link("mfa_activate_totp"))


@transaction.atomic
def set_active(user: User, is_active: bool) -> None:
    User.objects.filter(id=user.id).update(is_active=is_active)
    if not is_active:
        _sign_out(user)
        revoke_invitations(unanswered(MemberInvitation.objects.filter(invited_by=user)))
        drop_mail(failed_mail_to(user))
