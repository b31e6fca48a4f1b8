"""Why a message did not go, and the pause that follows a refused login."""

import re
import smtplib
import ssl
import traceback
from datetime import datetime, timedelta
from email.utils import parseaddr

from django.conf import settings
from django.core.cache import cache
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts.models import FailedMail

Cause = FailedMail.Cause

# Providers lock an account after a few dozen wrong passwords.
LOGIN_PAUSE = timedelta(hours=6)
PASSING_LOGIN_PAUSE = timedelta(hours=1)

# Postfix and others refuse a sender only once they hear the recipient, or the text (RFC 3463).
_ABOUT_SENDER = re.compile(r"\b[45]\.1\.[78]\b|\bsender\b|send ?as|from address", re.IGNORECASE)
_ABOUT_RELAYING = re.compile(r"relay(ing)? (access )?(denied|not)|(to|not) relay|authenticat", re.I)


def reply_in(error: Exception) -> tuple[int, str]:
    """The server's code and words, or 0 and nothing if the fault was not its answer."""
    code, text = 0, b""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, text = next(iter(error.recipients.values()), (code, text))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, text = error.smtp_code, error.smtp_error  # type: ignore[assignment]
    return code, text.decode(errors="replace") if isinstance(text, bytes) else str(text)


def _arose_at_login(error: Exception) -> bool:
    """Some servers hang up on a wrong password, which smtplib reports as a lost connection."""
    frames = traceback.walk_tb(error.__traceback__)
    return any(frame.f_code is smtplib.SMTP.auth.__code__ for frame, _line in frames)


def cause_of(error: Exception, recipient: str) -> Cause:
    code, text = reply_in(error)
    text = text.lower().replace(recipient.lower(), "")
    is_refusal = isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError)
    if isinstance(error, smtplib.SMTPAuthenticationError) or _arose_at_login(error):
        return Cause.LOGIN
    if code == 530 or (is_refusal and _ABOUT_RELAYING.search(text)):
        return Cause.RELAYING
    if isinstance(error, smtplib.SMTPSenderRefused) and code >= 500:
        return Cause.SENDER
    if is_refusal and _ABOUT_SENDER.search(text):
        return Cause.SENDER
    if 400 <= code < 500:
        return Cause.DEFERRED
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return Cause.RECIPIENT
    if isinstance(error, smtplib.SMTPDataError):
        return Cause.CONTENT
    if isinstance(error, ssl.SSLError | smtplib.SMTPNotSupportedError):
        return Cause.ENCRYPTION
    return (
        Cause.UNREACHABLE
        if isinstance(error, OSError) and settings.HAS_MAIL_SERVER
        else Cause.OTHER
    )


def _pause_key() -> str:
    """A pause belongs to the login that was refused, so another password ends it."""
    names = ["EMAIL_HOST", "EMAIL_PORT", "EMAIL_HOST_USER", "EMAIL_HOST_PASSWORD"]
    login = ascii([getattr(settings, name) for name in names])
    return "mail-pause-" + salted_hmac("accounts.mail", login, algorithm="sha256").hexdigest()


def pause(error: Exception) -> None:
    length = LOGIN_PAUSE if reply_in(error)[0] >= 500 else PASSING_LOGIN_PAUSE
    cache.set(_pause_key(), timezone.now() + length, length.total_seconds())


def paused_until() -> datetime | None:
    until = cache.get(_pause_key())
    return until if until and until > timezone.now() else None


def end_pause() -> None:
    cache.delete(_pause_key())


def settings_warnings() -> list[str]:
    """What whoever starts the site should hear about its mail settings."""
    if not settings.HAS_MAIL_SERVER:
        return []
    found = []
    if parseaddr(settings.DEFAULT_FROM_EMAIL)[1].partition("@")[2] in {"", "localhost"}:
        found.append(
            f"Mail is sent from {settings.DEFAULT_FROM_EMAIL}, which most servers refuse or take "
            "for spam. Set RINGTRIAL_FROM_EMAIL to an address that your mail server may send from."
        )
    if settings.EMAIL_PORT == 465 and not settings.EMAIL_USE_SSL:
        found.append("Port 465 is encrypted from the start, so EMAIL_URL must begin smtp+ssl://.")
    return found
