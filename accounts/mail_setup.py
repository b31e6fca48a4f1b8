"""Entering the site's mail server on a page, and trying it with a test message."""

import logging
import re
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage, get_connection
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.mail_faults import Cause, cause_of, reply_in
from accounts.mail_file import MailServer, consequences, settings_for, write_server
from accounts.models import User
from accounts.organisations import require_site_administrator
from accounts.undelivered import resume
from web.loopback import is_loopback

logger = logging.getLogger(__name__)

_ADVICE = {
    Cause.LOGIN: _(
        "The mail server refused the user name or the password. Many providers take only an app "
        "password here, which you make in your mail account's security settings."
    ),
    Cause.SENDER: _("The mail server does not let this account send from that address."),
    Cause.RELAYING: _("The mail server asks for a user name and password, or for encryption."),
    Cause.ENCRYPTION: _(
        "The site and the mail server did not agree on encryption, or the server's certificate is "
        "not trusted. Port 587 goes with STARTTLS, and port 465 with SSL/TLS."
    ),
    Cause.UNREACHABLE: _(
        "The mail server did not answer. Check its name, the port and the encryption. Some "
        "networks block mail, which your IT department can tell you."
    ),
}


def is_local_site() -> bool:
    """Whether the site's links work on its own computer only."""
    return is_loopback(urlsplit(settings.SITE_URL).hostname or "")


def why_fixed(administrator: User, address: str) -> str:
    """Say why the server cannot be changed on the page from this network address, if it cannot."""
    if settings.DEMO:
        return gettext("The demo sends no mail.")
    if settings.HAS_EMAIL_URL:
        return gettext("The mail server is set by EMAIL_URL, where the site is started.")
    if settings.REDIS_URL:
        return gettext("This site runs as several processes, so give each of them EMAIL_URL.")
    # Whoever chooses the server can read password resets, and so enter every account.
    is_at_the_computer = is_local_site() and is_loopback(address)
    if not is_at_the_computer and User.objects.exclude(id=administrator.id).exists():
        return gettext(
            "Other people have accounts here, and their password resets go by mail. So only "
            "whoever runs the site can choose the mail server, by setting EMAIL_URL."
        )
    return ""


def send_test(administrator: User, server: MailServer | None = None) -> None:
    """Mail the administrator at once, through this server or the site's own, or say why not."""
    require_site_administrator(administrator)
    if not (server or settings.HAS_MAIL_SERVER):
        raise ValidationError(_("This site has no mail server yet."))
    connection = (
        get_connection(settings_for(server)["EMAIL_BACKEND"], **server.connection_options())
        if server
        else get_connection()
    )
    message = EmailMessage(
        gettext("Ringtrial: test message"),
        gettext("The site at %(address)s can send mail.") % {"address": settings.SITE_URL},
        server.from_email if server else None,
        [administrator.email],
        connection=connection,
    )
    try:
        connection.open()
        message.send()
    except (OSError, ValueError) as error:
        logger.warning("The test message was not sent: %r", error)
        cause, (code, text) = cause_of(error, administrator.email), reply_in(error)
        if cause == Cause.OTHER and isinstance(error, OSError):
            cause = Cause.UNREACHABLE
        told = [gettext("The test message was not sent."), str(_ADVICE.get(cause, cause.label))]
        if code > 0:
            told.append(gettext("It answered: %(reply)s") % {"reply": f"{code} {text[:200]}"})
        raise ValidationError(" ".join(told)) from error
    finally:
        with suppress(OSError):
            connection.close()


def choose_server(administrator: User, address: str, server: MailServer | None) -> None:
    """Use this server from now on if it takes a test message, or with None stop sending mail."""
    require_site_administrator(administrator)
    if reason := why_fixed(administrator, address):
        raise ValidationError(reason)
    if server:
        send_test(administrator, server)
    try:
        write_server(settings.DATA_DIR, server)
    except OSError as error:
        raise ValidationError(
            _("The data folder cannot be written, so nothing changed.")
        ) from error
    # The site is one process, so this does what the next start would.
    for name, value in (settings_for(server) | consequences(bool(server))).items():
        setattr(settings, name, value)
    if server:
        resume(administrator)


class MailServerForm(forms.Form):
    host = forms.CharField(
        label=_("Outgoing mail server (SMTP)"),
        help_text=_("Such as smtp.example.org. Your mail provider or IT department gives it."),
        max_length=253,
    )
    port = forms.IntegerField(label=_("Port"), initial=587, min_value=1, max_value=65535)
    encryption = forms.ChoiceField(
        label=_("Encryption"),
        choices=[
            ("starttls", _("STARTTLS, usual on port 587")),
            ("ssl", _("SSL/TLS, usual on port 465")),
            ("none", _("None")),
        ],
    )
    username = forms.CharField(
        label=_("User name"),
        help_text=_("Often your e-mail address. Leave it empty if the server needs no login."),
        required=False,
        max_length=254,
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    password = forms.CharField(
        label=_("Password"),
        help_text=_("The mail account's own, or its app password. It is kept in the data folder."),
        required=False,
        strip=False,
        max_length=1000,
        widget=forms.PasswordInput({"autocomplete": "new-password"}, render_value=True),
    )
    sender = forms.EmailField(
        label=_("Send from"),
        help_text=_("An address that this account may send from, and that someone reads."),
        max_length=254,
    )

    def clean_host(self) -> str:
        host = self.cleaned_data["host"].lower()
        if not (is_loopback(host) or re.fullmatch(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", host)):
            raise ValidationError(_("Give the server's name alone, such as smtp.example.org."))
        return host

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given
        for name in ("username", "password"):
            if not given[name].isascii():  # smtplib cannot send others
                self.add_error(name, _("The site can log in with ASCII characters only."))
                return given
        if bool(given["username"]) != bool(given["password"]):
            lacking = "password" if given["username"] else "username"
            self.add_error(lacking, _("Give both a user name and a password, or neither."))
        elif given["port"] == 465 and given["encryption"] != "ssl":
            self.add_error("encryption", _("Port 465 needs SSL/TLS."))
        elif given["password"] and given["encryption"] == "none" and not is_loopback(given["host"]):
            self.add_error("encryption", _("Without it, others could read the password."))
        return given
