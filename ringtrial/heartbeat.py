"""The processes of one site show themselves to each other, so that a stranger is noticed.

Each keeps a short-lived note in Redis and a file in its data folder. Nothing lasting is stored,
so a key or a folder can still be changed on purpose, with every process stopped.
"""

import json
import logging
import os
import secrets
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.files.storage import storages
from django.utils.crypto import salted_hmac
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from ringtrial.data_folder import SILENT_SECONDS, running_folder
from ringtrial.starting import CannotStart

logger = logging.getLogger(__name__)

PULSE_SECONDS = 5
_DAY = 24 * 3600


class Presence:
    def __init__(self, role: str) -> None:
        self.folder = running_folder(settings.DATA_DIR)
        self.file = self.folder / f"{role}@{socket.gethostname()}@{secrets.token_hex(6)}"
        self.note = {
            "file": self.file.name,
            "key": salted_hmac("presence", "", algorithm="sha256").hexdigest()[:16],
            "bucket": settings.S3_BUCKET,
        }
        self.prefix = f"ringtrial:running:{_database_name()}:"
        # Celery has its own spelling for a Unix socket.
        url = settings.REDIS_URL.replace("redis+socket:", "unix:").replace("virtual_host=", "db=")
        self.redis = Redis.from_url(
            url,
            socket_connect_timeout=2,
            socket_timeout=2,
            retry=Retry(NoBackoff(), 1),
        )
        self.told = ""

    def _difference(self, other: dict[str, str]) -> str:
        role, host, _ = other["file"].split("@")
        peer = f"`ringtrial {role}` on {host}"
        if other["key"] != self.note["key"]:
            return f"{peer} has another secret key. Give both the same RINGTRIAL_SECRET_KEY."
        if other["bucket"] != self.note["bucket"]:
            return f"{peer} keeps files elsewhere. Give both the same RINGTRIAL_S3_BUCKET."
        if not other["bucket"] and not (self.folder / other["file"]).exists():
            return (
                f"{peer} has another data folder, so neither would find the other's files. "
                "Give both the same RINGTRIAL_DATA_DIR, or keep the files in S3."
            )
        return ""

    def announce(self) -> str:
        """Say that this process is alive, and give the first way in which another differs."""
        if not self.file.exists():
            self._fall_silent()
        # Writing before reading: of two that start at once, at least one sees the other.
        self.redis.set(self.prefix + self.file.name, json.dumps(self.note), ex=SILENT_SECONDS)
        names = list(self.redis.scan_iter(f"{self.prefix}*", count=1000))
        notes = [json.loads(note) for note in self.redis.mget(names) if note]
        return next(filter(None, map(self._difference, notes)), "")

    def pulse(self) -> None:
        """Renew the note and, if Redis took it, the file that `ringtrial health` looks at."""
        try:
            trouble = self.announce()
            self.file.touch()
        except (RedisError, OSError) as error:
            trouble = f"Cannot show the other processes that this one is running: {error}"
        if trouble and trouble != self.told:
            logger.warning(trouble)
        self.told = trouble

    def pulse_in_background(self) -> None:
        def keep_on() -> None:
            while True:
                time.sleep(PULSE_SECONDS)
                self.pulse()

        threading.Thread(target=keep_on, name="presence", daemon=True).start()

    def _fall_silent(self) -> None:
        # The file stays, since another process may have just read the note that names it.
        self.file.touch()
        os.utime(self.file, (time.time() - SILENT_SECONDS,) * 2)

    def leave(self) -> None:
        with suppress(RedisError):
            self.redis.delete(self.prefix + self.file.name)
        with suppress(OSError):
            self._fall_silent()
            for file in self.folder.glob("*@*"):
                if file.stat().st_mtime < time.time() - _DAY:
                    file.unlink()


def _database_name() -> str:
    # In hex, since a path can hold characters that Redis would take for a pattern.
    return str(settings.DATABASES["default"]["NAME"]).encode().hex()


@contextmanager
def present_as(role: str) -> Iterator[Presence]:
    """Join the site's running processes, or refuse to if this one is set up differently."""
    presence, owner = Presence(role), os.getpid()
    try:
        # Without Redis the site still takes submissions, and the pulse compares later.
        with suppress(RedisError):
            if difference := presence.announce():
                raise CannotStart(
                    f"{difference} To change it on purpose, first stop every process of the site "
                    f"and wait {SILENT_SECONDS} seconds."
                )
        yield presence
    finally:
        if os.getpid() == owner:  # gunicorn's children end by unwinding through here too
            presence.leave()


def look_for_stored_files() -> None:
    """Warn if the database's newest file is not where this process would look for it."""
    from documents.models import StoredFile

    newest = StoredFile.objects.order_by("stored_at").last()
    place = f"the bucket {settings.S3_BUCKET}" if settings.S3_BUCKET else settings.MEDIA_ROOT
    # One of its own, so that no open connection is handed down to forked children.
    storage = storages.create_storage(settings.STORAGES["default"])
    try:
        if settings.S3_BUCKET:
            storage.listdir("none")  # fails if the bucket or the keys are wrong
        if newest and not storage.exists(str(newest.content.name)):
            logger.error(
                "The newest stored file, %s, is not in %s. Were the files left behind in a move?",
                newest.content.name,
                place,
            )
    except OSError as error:
        logger.error("Files cannot be kept in %s: %s", place, error)
