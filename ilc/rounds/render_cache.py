"""Keep what was drawn from an immutable snapshot, so that a page draws it only once.

It is kept in files, which all processes share and which cost them no memory. Any of them can be
deleted at any time. Nothing here checks access: the key must hold all that the drawing depends on.
A slow `Drawing` is a job, which draws in a process of its own.
"""

import hashlib
import logging
import os
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from weakref import WeakValueDictionary

from django.conf import settings
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import get_language, override
from django.utils.translation import gettext as _

from documents.disk import flush_to_disk
from documents.fonts import installed
from documents.models import NotRetrieved
from jobs.child import ChildFailed, Progress, call_in_child, no_progress
from jobs.models import Job
from jobs.queue import job_kind, report_progress, take_up
from metrology import __version__

logger = logging.getLogger(__name__)

MAX_BYTES = 500 * 10**6
MAX_FILES = 5000
# Users' text is escaped, so only a template can hold this.
_PLACE = b"<!--drawn-->"
# One slow drawing at a time, reports included, is what bounds the site's memory.
DRAWING_LANE = "drawing"
WAIT_FOR_WORKER_SECONDS = 2
MOST_WAIT_SECONDS = 600
_JUST_NOW = timedelta(minutes=1)

Drawer = Callable[[bytes, Progress], bytes]

_drawers: dict[str, tuple[Drawer, Callable[[bytes], bytes]]] = {}
_drawing: "WeakValueDictionary[str, threading.Lock]" = WeakValueDictionary()
_finding = threading.Lock()


def drawn(key: tuple[object, ...], draw: Callable[[], bytes]) -> bytes:
    if settings.DEBUG:
        return draw()
    name = _name(key)
    if (content := _read(_path(name))) is not None:
        return content
    with _finding:
        turn = _drawing.setdefault(name, threading.Lock())
    with turn:  # those who ask at once wait for one drawing
        if (content := _read(_path(name))) is None:
            _keep(name, content := draw())
        return content


def drawer(draw: Drawer, finish: Callable[[bytes], bytes] = bytes) -> Drawer:
    """Let jobs call a function, which draws from the bytes that it is given and nothing else.

    `finish` is applied to what it gives, once the child that ran it has ended.
    """
    _drawers[draw.__name__] = draw, finish
    return draw


def _draw_here(name: str, source: bytes) -> bytes:
    draw, finish = _drawers[name]
    return finish(draw(source, no_progress))


def _draw_in_child(name: str, source: bytes, progress: Progress = no_progress) -> bytes:
    draw, finish = _drawers[name]
    return finish(call_in_child(draw, source, progress=progress))


@job_kind("ilc.draw", lane=DRAWING_LANE)
def draw_apart(job: Job) -> None:
    name, source_path = job.subject, _path(f"{job.subject}.source")
    if not _path(name).exists() and (source := _read(source_path)) is not None:
        progress = partial(report_progress, job)
        with override(job.payload["language"]):
            _keep(name, _draw_in_child(job.payload["drawer"], source, progress))
    with suppress(OSError):
        source_path.unlink()


@dataclass(frozen=True)
class Drawing:
    """Something to be drawn once: in the request if that is quick, and otherwise by a job."""

    subject: tuple[str, ...]  # all that the source depends on
    draw: Drawer
    source: Callable[[], bytes]
    is_slow: Callable[[], bool]

    @property
    def _key(self) -> tuple[str, ...]:
        return self.draw.__name__, *self.subject

    def keep(self, content: bytes) -> None:
        _keep(_name(self._key), content)

    def ordered(self, under_way: Job | None = None) -> bytes | Job:
        """Give the drawing, or the job to wait for. `under_way` is one that may yet `keep` it."""
        name = _name(self._key)
        if not settings.DEBUG and (content := _read(_path(name))) is not None:
            return content
        if settings.DEBUG or not self.is_slow():
            return drawn(self._key, lambda: _draw_here(self.draw.__name__, self.source()))
        if under_way and under_way.is_unfinished and not under_way.error:
            return under_way
        job = draw_apart.latest(name)
        if job and job.is_unfinished:
            return job
        if job and job.status == Job.Status.DONE and job.due_at > timezone.now() - _JUST_NOW:
            return self._left_by_job()
        _keep(f"{name}.source", self.source())
        return draw_apart.enqueue(name, True, drawer=self.draw.__name__, language=get_language())

    def awaited(self) -> bytes:
        """Wait for the drawing, or raise NotRetrieved. If no worker starts the job, this does."""
        if not isinstance(job := self.ordered(), Job):
            return job
        start = time.monotonic()
        while job.is_unfinished and time.monotonic() - start < MOST_WAIT_SECONDS:
            time.sleep(0.2)
            if time.monotonic() - start > WAIT_FOR_WORKER_SECONDS:
                take_up(job.id)
            job.refresh_from_db()
        if job.status != Job.Status.DONE:
            raise _not_drawn(job.error)
        return self._left_by_job()

    def _left_by_job(self) -> bytes:
        """Draw after all if the job left nothing here: its disk may be full, or another one."""
        try:
            return drawn(self._key, lambda: _draw_in_child(self.draw.__name__, self.source()))
        except ChildFailed as error:
            raise _not_drawn(error) from error


def _not_drawn(cause: object) -> NotRetrieved:
    return NotRetrieved(f"{_('The drawing was not finished. Try again.')} {cause}".strip())


def filled(response: HttpResponse, html: bytes) -> HttpResponse:
    """Put drawn HTML at its place in a page. Megabytes of it would be slow in a template."""
    response.content = response.content.replace(_PLACE, html, 1)
    return response


def _name(key: tuple[object, ...]) -> str:
    fonts = [font.family for font in installed()]
    return hashlib.sha256(repr((__version__, get_language(), *fonts, *key)).encode()).hexdigest()


def _path(name: str) -> Path:
    return settings.DATA_DIR / "cache" / name


def _keep(name: str, content: bytes) -> None:
    try:
        _write(_path(name), content)
    except OSError as error:
        logger.warning("A drawing cannot be kept, and will be drawn again: %s", error)


def _read(path: Path) -> bytes | None:
    try:
        os.utime(path)
        return path.read_bytes()
    except OSError:
        return None


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(mode=0o700, exist_ok=True)
    handle, unfinished = tempfile.mkstemp(dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            flush_to_disk(handle)  # or a power cut could leave half a report under the name
        Path(unfinished).replace(path)
    finally:
        Path(unfinished).unlink(missing_ok=True)
    _drop_least_recently_read(path.parent)


def _drop_least_recently_read(folder: Path) -> None:
    files = []
    for entry in os.scandir(folder):
        with suppress(FileNotFoundError):
            files.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
    total = 0
    for count, (_read_at, size, path) in enumerate(sorted(files, reverse=True), start=1):
        total += size
        if total > MAX_BYTES or count > MAX_FILES:
            with suppress(OSError):  # Windows deletes no file that is being read
                Path(path).unlink()
