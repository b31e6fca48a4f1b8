"""The settings that protect the site. docs/security.md explains them."""

import math
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured

_NONE, _SELF = "'none'", "'self'"
POLICY = {
    "default-src": [_NONE],
    "script-src": [_SELF],
    "style-src": [_SELF],
    "img-src": [_SELF, "data:"],
    "connect-src": [_SELF],
    "frame-src": [_SELF],
    "form-action": [_SELF],
    "frame-ancestors": [_NONE],
    "base-uri": [_NONE],
}

# Requests allowed, and in how many seconds. web/rate_limits.py says which request counts as what.
_LIMITS = {
    "sign-in": (600, 60),
    "wrong password": (200, 300),
    "sign-up": (300, 600),
    "password reset": (300, 600),
    "upload": (120, 60),
    "document": (120, 60),
    "calculation": (300, 60),
    "preview": (600, 60),
}

ACCOUNT_PERIOD = 300
_ACCOUNT_LIMITS = {
    "login_failed": (5, "key"),
    "reset_password": (5, "key"),
    "change_password": (10, "user"),
    "reauthenticate": (10, "user"),
    "manage_email": (10, "user"),
}


def limit_factor(text: str) -> float:
    try:
        factor = 0 if text.strip().lower() == "off" else float(text)
    except ValueError:
        factor = math.nan
    if not 0 <= factor <= 1e6:
        raise ImproperlyConfigured(
            f"RINGTRIAL_RATE_LIMITS is “{text}”. Give a factor, such as 2 or 0.5, or “off”."
        )
    return factor


def site_limits(factor: float) -> dict[str, tuple[int, int]]:
    scaled = {name: (math.ceil(n * factor), seconds) for name, (n, seconds) in _LIMITS.items()}
    return scaled if factor else {}


def account_limits(factor: float) -> dict[str, str | None] | bool:
    """allauth's limits, for each account.

    Those for each address are the site's own. allauth refuses whoever waits a second for its lock
    on a count, which would turn away laboratories that sign in together from behind one address.
    """
    if not factor:
        return False
    return {
        **dict.fromkeys(["login", "signup", "reset_password_from_key"]),
        "confirm_email": "1/180s/key",
        **{
            action: f"{math.ceil(n * factor)}/{ACCOUNT_PERIOD}s/{per}"
            for action, (n, per) in _ACCOUNT_LIMITS.items()
        },
    }


def verifying_redis_url(url: str) -> str:
    """Make a rediss:// URL check the server's certificate and name, which Celery would not."""
    if not url.lower().startswith("rediss://"):
        return url
    parts = urlsplit(url)
    options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
    options |= dict(parse_qsl(parts.query))
    # Celery's manual writes CERT_REQUIRED, which the Redis client does not know.
    options["ssl_cert_reqs"] = options["ssl_cert_reqs"].lower().removeprefix("cert_")
    if options["ssl_cert_reqs"] not in {"required", "optional", "none"}:
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs is required, optional or none.")
    return parts._replace(query=urlencode(options)).geturl()
