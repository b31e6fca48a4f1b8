"""The steps on Home that lead a new site's first user to a first round."""

from collections.abc import Sequence
from typing import NamedTuple

from django.conf import settings

from accounts.mail_setup import is_local_site
from accounts.models import Organisation, User
from ilc.models.rounds import Round


class Checklist(NamedTuple):
    provider: Organisation
    has_details: bool
    has_mail: bool
    has_round: bool
    is_local: bool


def checklist_of(user: User, providers: Sequence[Organisation]) -> Checklist | None:
    if not (user.has_checklist and providers):
        return None
    return Checklist(
        provider := providers[0],
        has_details=bool(provider.address and provider.email),
        has_mail=settings.HAS_MAIL_SERVER,
        has_round=Round.objects.filter(provider__in=providers).exists(),
        is_local=is_local_site(),
    )
