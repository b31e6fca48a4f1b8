"""Outgoing mail. Each message is a job, so a mail server that is down loses nothing."""

import secrets
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from smtplib import SMTPRecipientsRefused
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from accounts.sealing import seal, unseal
from jobs.models import Job
from jobs.queue import job_kind


def site_link(route: str, *args: object) -> str:
    return settings.SITE_URL + reverse(route, args=args)


def body_of(job: Job) -> str:
    """It can hold a link that signs someone in, so it is sealed. Earlier releases' are not."""
    return unseal(job.payload["sealed"]) if "sealed" in job.payload else job.payload["body"]


class AddressRefused(Exception):
    """The mail server is up, and says that it will never take this address."""


@job_kind("accounts.send_mail", attempts=10)
def send_mail(job: Job) -> None:
    # If a worker dies just after sending, mail programs can tell the second copy by its id.
    host = (urlsplit(settings.SITE_URL).hostname or "localhost").encode("idna").decode()
    headers = {"Message-ID": f"<{job.id.hex}@{host.replace(':', '-')}>"}
    title, body = job.payload["title"], body_of(job)
    server = get_connection()
    try:
        server.open()
        EmailMessage(title, body, to=[job.subject], headers=headers, connection=server).send()
    except SMTPRecipientsRefused as refusal:
        if all(code >= 500 for code, _text in refusal.recipients.values()):
            raise AddressRefused(refusal.recipients) from refusal
        raise
    finally:
        with suppress(OSError):  # a message that was taken must not go again for a bad farewell
            server.close()


def queue_mail(address: str, subject: str, body: str) -> None:
    # Users' text reaches subjects, and a line break there would start a new header.
    send_mail.enqueue(address, title=" ".join(subject.split()), sealed=seal(body))


def notify(recipients: Iterable[User | str], template: str, **context: Any) -> None:
    """Mail each recipient separately. The template's first line is the subject."""
    text = render_to_string("mail/plain.txt", {"template": f"mail/{template}.txt", **context})
    subject, _, body = text.strip().partition("\n")
    active = [each for each in recipients if isinstance(each, str) or each.is_active]
    addresses = {each if isinstance(each, str) else each.email for each in active}
    for address in sorted(addresses):
        queue_mail(address, subject, body.strip() + "\n")


class FolderBackend(BaseEmailBackend):
    """Write each message as a file that a mail program opens."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        folder = Path(settings.EMAIL_FILE_PATH)
        folder.mkdir(parents=True, exist_ok=True)
        for message in email_messages:
            name = f"{timezone.now():%Y%m%d-%H%M%S-%f}-{secrets.token_hex(2)}.eml"
            unfinished = folder / f".{name}.part"
            try:
                unfinished.write_bytes(message.message().as_bytes())
                unfinished.replace(folder / name)
            finally:
                unfinished.unlink(missing_ok=True)
        return len(email_messages)
