"""A Redis and a mail server that a test may stop."""

import email
import email.policy
import shutil
import socket
import subprocess

import pytest
from aiosmtpd.controller import Controller

from tests.processes import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Redis:
    def __init__(self, folder):
        if not shutil.which("redis-server"):
            pytest.skip("needs redis-server")
        self.folder, self.port, self.process = folder, free_port(), None
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def start(self):
        """It keeps nothing, so it always starts empty."""
        if not self.process:
            words = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
            self.process = subprocess.Popen(
                ["redis-server", *words], cwd=self.folder, stdout=subprocess.DEVNULL
            )
            wait_for(self._listens, "Redis")

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None


class MailServer:
    def __init__(self):
        self.port, self.controller, self.messages = free_port(), None, []
        self.url = f"smtp://127.0.0.1:{self.port}"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.SMTP))
        return "250 OK"

    def start(self):
        if not self.controller:
            self.controller = Controller(
                self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=60
            )
            self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
            self.controller = None

    def told(self, subject, round):
        """Who has had such a message, once for each copy."""
        subject = f"{subject}: {round.title}"
        found = [each["To"] for each in self.messages if each["Subject"] == subject]
        return sorted(address.partition("@")[0] for address in found)
