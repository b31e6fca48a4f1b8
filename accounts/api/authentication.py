from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from accounts.models import User
from accounts.second_factor import check_member
from accounts.tokens import owner_of


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, None] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in {"bearer", "token"}:
            return None
        if user := owner_of(secret.strip()):
            return user, None
        raise AuthenticationFailed(_("The token is unknown, revoked or expired."))

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class HasSecondFactor(BasePermission):
    """Refuses, with the reason, a member who lacks a second factor that is required of all."""

    def has_permission(self, request: Request, view: object) -> bool:
        check_member(request.user)
        return True


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
