"""A real site on loopback for the load benchmarks, in either set-up, and its users' browsers."""

import http.client
import multiprocessing
import os
import platform
import re
import secrets
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django
import psycopg

SET_UPS = {
    "serve": "ringtrial serve, with SQLite",
    "services": "ringtrial web, worker and beat, with PostgreSQL and Redis",
}


def wait_until(done: Callable[[], object], what: str, seconds: float = 300) -> None:
    deadline = time.monotonic() + seconds
    while not done():
        if time.monotonic() > deadline:
            raise RuntimeError(f"Gave up waiting for {what}.")
        time.sleep(0.2)


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def _running(command: list[str], ready: str, log: Path, **options: Any) -> Iterator[int]:
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, **options)
    try:
        wait_until(lambda: ready in log.read_text() or process.poll() is not None, log.stem)
        if process.poll() is not None:
            raise RuntimeError(f"{log.stem} did not start:\n{log.read_text()}")
        yield process.pid
    finally:
        process.terminate()
        try:
            process.wait(60)
        finally:
            process.kill()
        if "Traceback" in log.read_text():
            print(log.read_text()[-4000:], file=sys.stderr)


def _program(name: str) -> str:
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if not (found := shutil.which(name) or (debian and str(debian[-1]))):
        raise RuntimeError(
            f"{name} is not installed. Install it, or set RINGTRIAL_TEST_DATABASE_URL and "
            "RINGTRIAL_TEST_REDIS_URL, or choose --set-up serve."
        )
    return found


def _own_postgres(stack: ExitStack) -> str:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    port, owner = str(_free_port()), dict[str, Any](cwd=folder)
    if os.geteuid() == 0:  # PostgreSQL refuses to run as root
        shutil.chown(folder, "postgres")
        owner["user"] = "postgres"
    create = [_program("initdb"), "-D", "data", "-U", "ringtrial", "-A", "trust", "-E", "UTF8"]
    subprocess.run([*create, "--no-locale"], check=True, stdout=subprocess.DEVNULL, **owner)
    start = [_program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", ""]
    stack.enter_context(_running(start, "ready to accept", folder / "postgres.log", **owner))
    return f"postgres://ringtrial@127.0.0.1:{port}/postgres"


def _own_redis(stack: ExitStack, folder: Path) -> str:
    port = str(_free_port())
    start = [_program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""]
    stack.enter_context(_running(start, "Ready to accept", folder / "redis.log", cwd=folder))
    return f"redis://127.0.0.1:{port}/0"


@contextmanager
def _new_database(server: str) -> Iterator[str]:
    name = f"ringtrial_{secrets.token_hex(8)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@dataclass(frozen=True)
class Site:
    folder: Path
    port: int
    redis: str

    @contextmanager
    def running(self) -> Iterator[list[int]]:
        """Start the site, and give the ids of its processes."""
        port = ["--port", str(self.port)]
        commands = [(["serve", *port], "Ctrl+C")]
        if self.redis:
            commands = [(["web", *port], "Ctrl+C"), (["worker"], "[queues]"), (["beat"], "running")]
        environment = os.environ | {"REDIS_URL": self.redis, "PYTHONUNBUFFERED": "1"}
        with ExitStack() as stack:
            pids = []
            for words, ready in commands:
                command, log = [sys.executable, "-m", "ringtrial", *words], f"{words[0]}.log"
                started = _running(command, ready, self.folder / log, env=environment)
                pids.append(stack.enter_context(started))
            yield pids


@contextmanager
def new_site(set_up: str) -> Iterator[Site]:
    """Make an empty site, and open its database in this process too, to fill and check it."""
    from django.core.management import call_command
    from django.db import connections

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        database = redis = ""
        if set_up == "services":
            server = os.environ.get("RINGTRIAL_TEST_DATABASE_URL") or _own_postgres(stack)
            redis = os.environ.get("RINGTRIAL_TEST_REDIS_URL") or _own_redis(stack, folder)
            database = stack.enter_context(_new_database(server))
        # Whatever the shell points at, no real site, queue, bucket or mail server is touched.
        for name in [name for name in os.environ if name.startswith("RINGTRIAL_")]:
            del os.environ[name]
        site = Site(folder, _free_port(), redis)
        os.environ.update(
            RINGTRIAL_DATA_DIR=str(folder / "data"),
            RINGTRIAL_SITE_URL=f"http://127.0.0.1:{site.port}",
            RINGTRIAL_SECRET_KEY=secrets.token_urlsafe(50),
            DJANGO_SETTINGS_MODULE="ringtrial.settings",
            DATABASE_URL=database,
            REDIS_URL="",
            EMAIL_URL="",
        )
        django.setup()
        call_command("migrate", verbosity=0)
        stack.callback(connections.close_all)
        yield site


def on_each_set_up(measure: Callable[[str], bool], description: str | None) -> int:
    """Each gets a process of its own, since Django's settings are read only once."""
    parser = ArgumentParser(description=description)
    parser.add_argument("--set-up", choices=SET_UPS, help="default: both")
    chosen, met = parser.parse_args().set_up, []
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for set_up in [chosen] if chosen else SET_UPS:
        print(f"\n{SET_UPS[set_up]}", flush=True)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            met.append(process.submit(measure, set_up).result())
    print("\nThe required figures are met." if all(met) else "\nA required figure is missed.")
    return 0 if all(met) else 1


class Browser:
    """One signed-in user, on one kept connection. It fetches no static files."""

    def __init__(self, site: Site, session: str) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", site.port, timeout=120)
        self.cookies = {"ringtrial": session}
        self.location = ""

    def ask(self, path: str, body: bytes | None = None, status: int = 200, **headers: str) -> bytes:
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers["Cookie"] = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        self._reconnect_if_closed()
        self.connection.request("GET" if body is None else "POST", path, body, headers)
        response = self.connection.getresponse()
        content = response.read()
        if response.status != status:
            raise RuntimeError(f"{path} answered {response.status}: {content[:200]!r}")
        for cookie in response.headers.get_all("Set-Cookie", []):
            name, _, value = cookie.partition(";")[0].partition("=")
            self.cookies[name] = value
        self.location = response.headers.get("Location", "")
        return content

    def _reconnect_if_closed(self) -> None:
        """A server closes a connection that has been idle. Nothing is ever sent twice."""
        if self.connection.sock and select.select([self.connection.sock], [], [], 0)[0]:
            self.connection.close()


def hidden_fields(page: bytes) -> dict[str, str]:
    return dict(re.findall(r'name="(csrfmiddlewaretoken|seen)" value="([^"]*)"', page.decode()))
