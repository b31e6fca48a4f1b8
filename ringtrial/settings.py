"""Settings, all from the environment. docs/running.md lists the variables."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from accounts import mail_file
from metrology import __version__
from ringtrial import protection
from ringtrial.data_folder import data_folder, house_font_cache, kept_secret_key

env = environ.Env()

DEMO = env.bool("RINGTRIAL_DEMO", default=False)
DATA_DIR = data_folder(DEMO)
house_font_cache(DATA_DIR)
_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
MANUAL_DIR = _ASSETS / "docs"


def _service(name: str) -> str:
    # Anyone may sign in to the demo, so it must never reach a real database, queue or mailbox.
    return "" if DEMO else env.str(name, default="")


DEBUG = env.bool("RINGTRIAL_DEBUG", default=False)
SECRET_KEY = _service("RINGTRIAL_SECRET_KEY") or kept_secret_key(DATA_DIR)
SITE_URL = env.str("RINGTRIAL_SITE_URL", default="http://127.0.0.1:8000").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
if not DEMO:
    ALLOWED_HOSTS += [urlsplit(SITE_URL).hostname or "localhost"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
CSRF_FAILURE_VIEW = "ringtrial.views.form_expired"

# ringtrial/proxy.py turns the proxies' headers into the client's address and scheme.
WSGI_APPLICATION = "ringtrial.wsgi.application"
if not (_proxies := _service("RINGTRIAL_PROXIES") or "0").isdecimal():
    raise ImproperlyConfigured(f"RINGTRIAL_PROXIES is a count, such as 1, and not {_proxies!r}.")
PROXIES = int(_proxies)
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SITE_URL.startswith("https:")
SECURE_SSL_HOST = urlsplit(SITE_URL).netloc
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if SECURE_SSL_REDIRECT else 0
# It binds other hosts too, so an upgrade alone must not turn it on.
SECURE_HSTS_INCLUDE_SUBDOMAINS = PROXIES > 0
# Entering the browsers' preload list is for the owner of the whole domain, and hard to undo.
SILENCED_SYSTEM_CHECKS = ["security.W021"]
# Cookies ignore ports, so the demo would otherwise sign people out of a real site beside it.
SESSION_COOKIE_NAME = "ringtrial-demo" if DEMO else "ringtrial"

INSTALLED_APPS = [
    "ringtrial",
    "provider",
    "ilc",
    "budgets",
    "calibration",
    "accounts",
    "web",
    "jobs",
    "documents",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "bootstrap",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "csp.middleware.CSPMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "ringtrial.middleware.in_site_language",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "ringtrial.middleware.keep_out_of_caches",
    "ringtrial.middleware.LeadToSecondFactor",
    "web.rate_limits.PageLimits",
    "web.idempotency.ActOnce",
]
ROOT_URLCONF = "ringtrial.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "ringtrial.views.site_context",
            ],
            "builtins": ["django.templatetags.i18n", "ringtrial.filters"],
        },
    }
]
FORM_RENDERER = "ringtrial.form_style.BootstrapRenderer"
# The largest grid is a calibration's: 500 points of 11 fields.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

DATABASES: dict[str, Any] = {
    "default": env.db_url_config(_service("DATABASE_URL"))
    if _service("DATABASE_URL")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "ringtrial.sqlite3"}
}
# Even SQLite needs milliseconds to connect and read its schema.
DATABASES["default"].setdefault("CONN_MAX_AGE", 300)
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        # Without fullfsync, macOS would leave a commit in the drive's own cache.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA fullfsync=ON",
    }
else:
    if "postgresql" in DATABASES["default"]["ENGINE"] and not find_spec("psycopg"):
        raise ImproperlyConfigured(
            "DATABASE_URL asks for PostgreSQL, whose driver (psycopg) is not installed. On Windows "
            "on ARM it is left out. Unset DATABASE_URL to keep the records in SQLite."
        )
    DATABASES["default"]["CONN_HEALTH_CHECKS"] = True
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
# Serving straight from the packages spares every installation a collectstatic step.
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = DATA_DIR / "files"
STORAGES: dict[str, Any] = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if S3_BUCKET := _service("RINGTRIAL_S3_BUCKET"):
    # Not through `env`, which takes a leading $ for the name of another variable.
    _keys = [os.environ.get(f"RINGTRIAL_S3_{name}_KEY") for name in ("ACCESS", "SECRET")]
    if not all(_keys):
        raise ImproperlyConfigured(
            "RINGTRIAL_S3_BUCKET needs RINGTRIAL_S3_ACCESS_KEY and RINGTRIAL_S3_SECRET_KEY."
        )
    STORAGES["default"] = {
        "BACKEND": "ringtrial.s3.PrivateBucket",
        "OPTIONS": {
            "bucket_name": S3_BUCKET,
            "endpoint_url": _service("RINGTRIAL_S3_ENDPOINT") or None,
            "region_name": _service("RINGTRIAL_S3_REGION") or None,
            "access_key": _keys[0],
            "secret_key": _keys[1],
            "security_token": None,
        },
    }

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
FORMAT_MODULE_PATH = "ringtrial.formats"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"

EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("RINGTRIAL_FROM_EMAIL", default="Ringtrial <ringtrial@localhost>")
HAS_EMAIL_URL = bool(_service("EMAIL_URL"))
_entered = None if DEMO or HAS_EMAIL_URL else mail_file.read_server(DATA_DIR)
HAS_MAIL_SERVER = HAS_EMAIL_URL or bool(_entered)
vars().update(env.email_url("EMAIL_URL") if HAS_EMAIL_URL else mail_file.settings_for(_entered))
vars().update(mail_file.consequences(HAS_MAIL_SERVER))

ACCOUNT_ADAPTER = "accounts.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "reset_password_from_key": "accounts.password_forms.ResetPasswordForm",
    "change_password": "accounts.password_forms.ChangePasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_SIGNUP_FORM_CLASS = "accounts.signup.NameForm"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_ON_EMAIL_CONFIRMATION = True
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_EMAIL_SUBJECT_PREFIX = "Ringtrial: "
MFA_TOTP_ISSUER = "Ringtrial"
# A code typed as its 30 seconds run out still counts (RFC 6238, 5.2).
MFA_TOTP_TOLERANCE = 1

CONTENT_SECURITY_POLICY = {"DIRECTIVES": protection.POLICY}
SESSION_ENGINE = "accounts.sessions"
_LIMIT_FACTOR = protection.limit_factor(env.str("RINGTRIAL_RATE_LIMITS", default="") or "1")
RATE_LIMITS = protection.site_limits(_LIMIT_FACTOR)
ACCOUNT_PERIOD = protection.ACCOUNT_PERIOD
ACCOUNT_RATE_LIMITS = protection.account_limits(_LIMIT_FACTOR)
# allauth counts in the cache, so it is shared, outlives Redis, and must not drop what is live.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "accounts_cacheentry",
        "OPTIONS": {"MAX_ENTRIES": 1_000_000},
    },
    # The menu and footer, which hold nothing of any user's.
    "template_fragments": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
    # Home's steps, under keys that change with their round. The time limit is for renamed people.
    "steps": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "LOCATION": "steps",
        "TIMEOUT": 4 * 3600,
        "OPTIONS": {"MAX_ENTRIES": 2000},
    },
}

REDIS_URL = protection.verifying_redis_url(_service("REDIS_URL"))
CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
# A request must not hang on a broker that is down: the sweep sends the job later.
# So no message needs putting back either, and Celery dies trying to if Redis has gone.
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 3, "ack_emulation": False}
    if REDIS_URL
    else {"polling_interval": 0.05}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
# Without an event loop, a worker that has used up its prefetch waits 2 s before it asks again.
CELERY_WORKER_PREFETCH_MULTIPLIER = 4 if REDIS_URL else 0
JOB_LEASE_SECONDS = env.float("RINGTRIAL_LEASE_SECONDS", default=30.0)
JOB_RETRY_SECONDS = env.float("RINGTRIAL_RETRY_SECONDS", default=10.0)
JOB_SWEEP_SECONDS = env.float("RINGTRIAL_SWEEP_SECONDS", default=10.0)
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "jobs.tasks.sweep_jobs", "schedule": JOB_SWEEP_SECONDS},
    "remind": {
        "task": "ilc.tasks.remind",
        "schedule": env.float("RINGTRIAL_REMIND_SECONDS", default=600.0),
    },
    "remind-of-cases": {"task": "provider.tasks.remind", "schedule": 3600.0},
    "renew": {"task": "ilc.tasks.renew", "schedule": 60.0},
    "forget": {"task": "accounts.tasks.forget_counts", "schedule": 600.0},
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "accounts.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": [
        "rest_framework.permissions.IsAuthenticated",
        "accounts.api.authentication.HasSecondFactor",
    ],
    "DEFAULT_THROTTLE_CLASSES": ["web.rate_limits.ApiLimits"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["web.api.conventions.DecimalJSONParser"],
    "DEFAULT_PAGINATION_CLASS": "web.api.conventions.Paging",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "web.api.conventions.handle_exception",
}
# By module or package. Generated clients name their classes after the tags, so these stay as
# they were released when code moves.
API_TAGS = {
    "accounts.api": "accounts",
    "ilc.evaluation.method_choice": "deciding",
    "ilc.follow_up.entered": "follow_up",
    "ilc.follow_up.plan": "follow_up",
    "ilc.issuing": "reports",
    "ilc.planning.api": "rounds",
    "ilc.planning.catalogue_api": "enrolment",
    "ilc.references.replacements": "drift",
    "ilc.results": "submissions",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Ringtrial API",
    "VERSION": __version__,
    "DESCRIPTION": (
        "Make a token on your account page, and send it as `Authorization: Bearer TOKEN`. "
        "It has your own rights. The staff of a round are its organisers and evaluators.\n\n"
        'Reported numbers keep their digits: they come as strings, such as `"0.20"`, and can be '
        "sent as strings or numbers. An unknown key is refused."
    ),
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SORT_OPERATIONS": False,
    "SORT_OPERATION_PARAMETERS": False,
    # Choices stay in place: as named components, every "kind" and "status" would collide.
    "POSTPROCESSING_HOOKS": ["web.api.operations.close_requests"],
    "COMPONENT_SPLIT_REQUEST": True,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
