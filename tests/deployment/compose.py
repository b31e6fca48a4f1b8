"""docker-compose.yml's services as plain processes, on loopback and in a temporary folder."""

import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import yaml

from tests.humidity import ROOT
from tests.processes import wait_for


class Unset(Exception):
    pass


def read_services(dotenv):
    """Fill in ${NAME:-default} and ${NAME:?message} as Compose does."""

    def fill(match):
        name, mark, rest = match.groups()
        if mark == "?" and not dotenv.get(name):
            raise Unset(f"{name}: {rest}")
        return dotenv.get(name) or rest

    def walk(node):
        if isinstance(node, dict):
            return {key: walk(value) for key, value in node.items()}
        if isinstance(node, list):
            return [walk(each) for each in node]
        return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, node) if isinstance(node, str) else node

    return walk(yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"])


def dockerfile(instruction):
    """What the final stage gives after each such instruction."""
    stage = (ROOT / "Dockerfile").read_text().rpartition("\nFROM ")[2]
    return re.findall(rf"^{instruction} (.*)", stage, re.MULTILINE)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return str(listener.getsockname()[1])


class Container:
    """One running copy of a service."""

    def __init__(self, stack, name, **changed):
        self.stack, self.name, self.service = stack, name, stack.services[name]
        self.port = free_port()
        self.mapped = {"0.0.0.0": "127.0.0.1", "8000": self.port, **stack.ports}
        for volume in self.service["volumes"]:
            source, target = volume.split(":")
            self.mapped[target] = str(stack.folder / source)
            self.volume = stack.folder / source
            self.volume.mkdir(exist_ok=True)
        given = {
            **(stack.image if "build" in self.service else {}),
            **(stack.dotenv if "env_file" in self.service else {}),
            **self.service.get("environment", {}),
        }
        self.environment = stack.host | {k: self.map(v) for k, v in given.items()} | changed
        self.log = stack.folder / f"{name}-{self.port}.log"
        self.user = {}
        command = self._as_postgres_image() if name == "postgres" else self.service["command"]
        if name == "redis":
            command = [*command, "--bind", "127.0.0.1"]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                self.words(command), stdout=log, start_new_session=True, **self._options()
            )
        stack.callback(self.stop)

    def _options(self):
        place = {"cwd": self.stack.folder, "env": self.environment, "stderr": subprocess.STDOUT}
        return place | self.user

    def _as_postgres_image(self):
        user, password = (self.environment[f"POSTGRES_{name}"] for name in ("USER", "PASSWORD"))
        if os.getuid() == 0:  # PostgreSQL refuses to run as root
            self.user = {"user": "postgres"}
            shutil.chown(self.volume, "postgres")
        (secret := self.stack.folder / "password").write_text(password)
        secret.chmod(0o644)
        folder = ["-D", str(self.volume)]
        rules = ["-A", "scram-sha-256", f"--pwfile={secret}", "-E", "UTF8", "--no-sync"]
        quiet = {"stdout": subprocess.PIPE, "check": True, **self._options()}
        subprocess.run(["initdb", *folder, "-U", user, *rules], **quiet)
        create = f"CREATE DATABASE {self.environment['POSTGRES_DB']}".encode()
        subprocess.run(["postgres", "--single", *folder, "postgres"], input=create, **quiet)
        return ["postgres", *folder, "-h", "127.0.0.1", "-p", "5432", "-k", ""]

    def map(self, text):
        def address(match):
            return f"127.0.0.1:{self.stack.ports[match[1]]}"

        return self.mapped.get(text) or re.sub(r"\b(?:postgres|redis):(\d+)", address, text)

    def words(self, command):
        program = [sys.executable, "-m", "ringtrial"] if command[0] == "ringtrial" else command[:1]
        return program + [self.map(word) for word in command[1:]]

    def exec(self, *command):
        return subprocess.run(
            self.words(list(command)), stdout=subprocess.PIPE, text=True, **self._options()
        )

    def is_healthy(self):
        kind, *command = self.service["healthcheck"]["test"]
        assert kind == "CMD"
        return self.exec(*command).returncode == 0

    def wait_until(self, holds):
        wait_for(lambda: self.process.poll() is not None or holds(), self.log.name, 300)
        assert self.process.poll() is None, self.output

    def wait_to_say(self, words):
        self.wait_until(lambda: words in self.output)

    def stop(self):
        if self.process.poll() is None:
            # The postgres image's own stop signal, which does not wait for clients.
            self.process.send_signal(signal.SIGINT if self.name == "postgres" else signal.SIGTERM)
        try:
            return self.process.wait(90)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            print(f"--- {self.log.name}\n{self.output}")

    @property
    def output(self):
        return self.log.read_text()


class Stack(ExitStack):
    def __init__(self, dotenv):
        super().__init__()
        programs = map(str, Path("/usr/lib/postgresql").glob("*/bin"))
        path = os.pathsep.join([*programs, os.environ["PATH"]])
        if not all(shutil.which(name, path=path) for name in ("initdb", "redis-server")):
            pytest.skip("needs PostgreSQL and Redis installed")
        # Not pytest's folder, which PostgreSQL's own user could not enter.
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="ringtrial-")))
        self.folder.chmod(0o755)
        self.dotenv, self.services = dotenv, read_services(dotenv)
        self.ports = {"5432": free_port(), "6379": free_port()}
        self.image = dict(shlex.split(line)[0].split("=") for line in dockerfile("ENV"))
        del self.image["PATH"]
        # As in the image, there is no home to write in.
        self.host = {"PATH": path, "PYTHONPATH": str(ROOT), "HOME": str(self.folder / "none")}
        self.host |= {"LANG": "C.UTF-8", "AWS_EC2_METADATA_DISABLED": "true"}

    def start(self, name, **changed):
        return Container(self, name, **changed)
