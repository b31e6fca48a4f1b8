"""API tokens. Only a hash is stored, so a token is shown once."""

import hashlib
import secrets
from datetime import timedelta

from django.utils import timezone

from accounts.models import ApiToken, User


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def issue_token(user: User, name: str, days: int = 365) -> str:
    secret = f"rt_{secrets.token_urlsafe(32)}"
    expires_at = timezone.now() + timedelta(days=days)
    ApiToken.objects.create(user=user, name=name, sha256=_hash(secret), expires_at=expires_at)
    return secret


def owner_of(secret: str) -> User | None:
    return User.objects.filter(
        is_active=True, api_tokens__sha256=_hash(secret), api_tokens__expires_at__gt=timezone.now()
    ).first()
