"""API tokens. Only a hash is stored, so a token is shown once."""

import secrets
from datetime import timedelta

from django.utils import timezone

from accounts.models import ApiToken, User
from web.sealing import digest


def issue_token(user: User, name: str, days: int = 365) -> str:
    secret = f"rt_{secrets.token_urlsafe(32)}"
    expires_at = timezone.now() + timedelta(days=days)
    ApiToken.objects.create(user=user, name=name, sha256=digest(secret), expires_at=expires_at)
    return secret


def revoke_tokens(user: User) -> bool:
    """Tell whether there were any."""
    return bool(user.api_tokens.all().delete()[0])


def owner_of(secret: str) -> User | None:
    valid = ApiToken.objects.filter(user__is_active=True, expires_at__gt=timezone.now())
    if not (token := valid.filter(sha256=digest(secret)).select_related("user").first()):
        return None
    token.user.token_made_at = token.created_at
    return token.user
