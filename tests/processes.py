"""Real `ringtrial` processes on loopback, each with a data folder of its own."""

import email
import email.policy
import os
import re
import signal
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest


def wait_for(find, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return found


class Process:
    def __init__(self, folder, *words, python=(sys.executable,), killable=False, **variables):
        self.data = folder / "data"
        self.log = folder / f"{words[0]}-{uuid.uuid4().hex[:6]}.log"
        environment = {**os.environ, "RINGTRIAL_DATA_DIR": str(self.data), **variables}
        environment.pop("DJANGO_SETTINGS_MODULE", None)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*python, "-m", "ringtrial", *words],
                cwd=folder,
                env=environment,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=killable,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(45)  # gunicorn itself gives a worker 30 s
        finally:
            self.process.kill()
            print(self.output)

    def kill(self):
        """End a `killable` process and its children without warning, as a power cut would."""
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    @property
    def output(self):
        return self.log.read_text(encoding="utf-8")


class Site(Process):
    def __init__(self, folder, *words, **variables):
        super().__init__(folder, "serve", "--port", "0", *words, **variables)

    def __enter__(self):
        try:
            wait_for(lambda: "Ctrl+C" in self.output or self.process.poll() is not None, "the site")
            assert self.process.poll() is None, self.output
        except BaseException:
            self.process.kill()
            raise
        self.url = re.search(r"running at (\S+)/", self.output)[1]
        self.setup_link = next(iter(re.findall(r"\S+/setup/\S+", self.output)), None)
        return self

    def mail(self, address, subject):
        """Wait for the newest such message in the data folder, and give its text."""

        def find():
            for path in sorted(self.data.glob("mail/*.eml"), reverse=True):
                message = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
                if message["To"] == address and subject in message["Subject"]:
                    return message.get_content()
            return None

        return wait_for(find, f"mail “{subject}” to {address}")


@contextmanager
def services():
    """Give the variables for a new PostgreSQL database and for Redis."""
    import psycopg

    names = ["RINGTRIAL_TEST_DATABASE_URL", "RINGTRIAL_TEST_REDIS_URL"]
    postgres, redis = (os.environ.get(name) for name in names)
    if not (postgres and redis):
        pytest.skip(f"needs PostgreSQL and Redis: set {' and '.join(names)}")
    database = f"ringtrial_{uuid.uuid4().hex}"
    with psycopg.connect(postgres, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {database}")
        try:
            url = urlsplit(postgres)._replace(path=f"/{database}").geturl()
            yield {"DATABASE_URL": url, "REDIS_URL": redis}
        finally:
            connection.execute(f"DROP DATABASE {database} WITH (FORCE)")
