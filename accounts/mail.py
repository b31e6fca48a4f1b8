"""Outgoing mail. Each message is a job, so a mail server that is down loses nothing."""

import secrets
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Protocol
from urllib.parse import urlsplit
from uuid import UUID

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from accounts.mail_faults import Cause, cause_of, pause, paused_until, reply_in
from accounts.models import FailedMail, Invitation, Organisation, User
from jobs.models import Job
from jobs.queue import Hopeless, Postponed, cancel, job_kind
from web.links import site_link  # noqa: F401 (released under this name)
from web.sealing import seal, unseal


def body_of(job: Job) -> str:
    """It can hold a link that signs someone in, so it is sealed. Earlier releases' are not."""
    return unseal(job.payload["sealed"]) if "sealed" in job.payload else job.payload["body"]


class AddressRefused(Hopeless):
    """The mail server is up, and says that it will never take this address."""


class MailedRound(Protocol):
    @property
    def id(self) -> UUID: ...
    @property
    def provider(self) -> Organisation: ...


@dataclass(frozen=True)
class Origin:
    """For whom a message is sent. They get its replies, and hear if it fails."""

    organisation: str | None = None
    round: str | None = None
    is_invitation: bool = False
    reply_to: str = ""


def _origin(organisation: Organisation | None, round: MailedRound | None) -> Origin:
    if not (organisation := round.provider if round else organisation):
        return Origin()
    # Never the address of whoever caused the message, who may be at another laboratory.
    return Origin(str(organisation.id), str(round.id) if round else None, False, organisation.email)


def _origin_of(job: Job) -> Origin:
    return Origin(**job.payload.get("origin", {}))


def _record_failure(job: Job, cause: Cause, reply: str = "") -> None:
    origin = _origin_of(job)
    details = {
        "organisation_id": origin.organisation,
        "round": origin.round,
        "is_invitation": origin.is_invitation,
        "cause": cause,
        "reply": " ".join(reply.replace("\0", "").split())[:300],
    }
    FailedMail.objects.update_or_create(job=job, defaults=details)


def _record_other_failure(job: Job) -> None:
    if not FailedMail.objects.filter(job=job).exists():
        _record_failure(job, Cause.OTHER)


def _send(job: Job) -> None:
    # If a worker dies just after sending, mail programs can tell the second copy by its id.
    host = (urlsplit(settings.SITE_URL).hostname or "localhost").encode("idna").decode()
    reply_to, server = _origin_of(job).reply_to, get_connection()
    message = EmailMessage(
        job.payload["title"],
        body_of(job),
        to=[job.subject],
        reply_to=[reply_to] if reply_to else None,
        headers={"Message-ID": f"<{job.id.hex}@{host.replace(':', '-')}>"},
        connection=server,
    )
    try:
        server.open()
        message.send()
    finally:
        with suppress(OSError):  # a message that was taken must not go again for a bad farewell
            server.close()


@job_kind("accounts.send_mail", attempts=10, on_failure=_record_other_failure)
def send_mail(job: Job) -> None:
    if paused_until():
        _record_failure(job, Cause.LOGIN)
        raise Postponed("Mail is paused.")
    try:
        _send(job)
    except Exception as error:
        cause, (code, text) = cause_of(error, job.subject), reply_in(error)
        # Other replies can quote the site's login, or a link in the message.
        _record_failure(job, cause, f"{code} {text}" if cause == Cause.RECIPIENT else "")
        if cause == Cause.LOGIN:
            pause(error)
            raise Postponed("The login was refused, so mail is paused.") from error
        if cause == Cause.RECIPIENT:
            raise AddressRefused(text) from error
        if cause == Cause.CONTENT:
            raise Hopeless(text) from error
        raise
    FailedMail.objects.filter(job=job).update(state=FailedMail.State.SENT)


def queue_mail(address: str, subject: str, body: str, origin: Origin | None = None) -> Job:
    # Users' text reaches subjects, and a line break there would start a new header.
    title = " ".join(subject.split())
    return send_mail.enqueue(
        address, title=title, sealed=seal(body), origin=asdict(origin or Origin())
    )


def _written(template: str, context: dict[str, Any]) -> tuple[str, str]:
    """The template's first line is the subject."""
    text = render_to_string("mail/plain.txt", {"template": f"mail/{template}.txt", **context})
    subject, _, body = text.strip().partition("\n")
    return subject, body.strip() + "\n"


def notify(
    recipients: Iterable[User | str],
    template: str,
    round: MailedRound | None = None,
    organisation: Organisation | None = None,
    **context: Any,
) -> None:
    """Mail each recipient separately, for a round's provider or else for an organisation.

    With neither, it is mail about an account, and nobody is shown it if it fails.
    """
    subject, body = _written(template, {"round": round, "organisation": organisation, **context})
    active = [each for each in recipients if isinstance(each, str) or each.is_active]
    addresses = {each if isinstance(each, str) else each.email for each in active}
    for address in sorted(addresses):
        queue_mail(address, subject, body, _origin(organisation, round))


def mail_invitation(
    invitation: Invitation,
    template: str,
    round: MailedRound | None = None,
    organisation: Organisation | None = None,
) -> None:
    """Its sender chose the recipient, and so gets the replies if there is no contact address."""
    origin = _origin(organisation, round)
    reply_to = origin.reply_to or invitation.invited_by.email
    invitation.mail = queue_mail(
        invitation.email,
        *_written(template, {"invitation": invitation}),
        replace(origin, is_invitation=True, reply_to=reply_to),
    )
    invitation.save(update_fields=["mail"])


@transaction.atomic
def drop_mail(failures: QuerySet[FailedMail]) -> None:
    """Give these messages up, so that nobody can send them again."""
    ids = list(failures.filter(state=FailedMail.State.OPEN).values_list("job", flat=True))
    cancel(Job.objects.filter(id__in=ids))
    FailedMail.objects.filter(job__in=ids).update(state=FailedMail.State.DROPPED)


def failed_mail_to(user: User) -> QuerySet[FailedMail]:
    """What an organisation could still send them again."""
    return FailedMail.objects.filter(job__subject=user.email).exclude(organisation=None)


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
