"""A real mail server on loopback, which refuses what it is told to."""

import socket
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from jobs.models import Job
from jobs.queue import run_job

PASSWORD = "the right one"


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


class MailServer:
    def __init__(self, **options):
        self.messages, self.logins, self.replies, self.hangs_up = [], 0, {}, False
        self.controller = Controller(
            self,
            hostname="127.0.0.1",
            port=free_port(),
            authenticator=self.authenticate,
            auth_require_tls=False,
            **options,
        )

    def authenticate(self, server, session, envelope, mechanism, given):
        self.logins += 1
        is_right = given.password.decode() == PASSWORD
        if self.hangs_up and not is_right:
            server.transport.abort()
        return AuthResult(success=is_right, handled=False)

    async def handle_MAIL(self, server, session, envelope, address, options):
        if "MAIL" in self.replies:
            return self.replies["MAIL"]
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if refusal := self.replies.get("RCPT") or self.replies.get(address):
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if "DATA" in self.replies:
            return self.replies["DATA"]
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def to(self, address):
        return [each for each in self.messages if each["To"] == address]


def try_mail(times=1):
    """Give each waiting message its next attempts, without the waits between them."""
    waiting = Job.objects.filter(kind="accounts.send_mail", status="queued")
    for _attempt in range(times):
        for job in waiting.order_by("created_at"):
            run_job(job.id)
