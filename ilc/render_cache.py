"""Keep what was drawn from an immutable snapshot, so that a page draws it only once.

It is kept in files, which all processes share and which cost them no memory. Any of them can be
deleted at any time. Nothing here checks access: the key must hold all that the drawing depends on.
"""

import hashlib
import logging
import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from weakref import WeakValueDictionary

from django.conf import settings
from django.http import HttpResponse
from django.utils.translation import get_language

from metrology import __version__

logger = logging.getLogger(__name__)

MAX_BYTES = 500 * 10**6
MAX_FILES = 5000
# Users' text is escaped, so only a template can hold this.
_PLACE = b"<!--drawn-->"

_drawing: "WeakValueDictionary[str, threading.Lock]" = WeakValueDictionary()
_finding = threading.Lock()


def drawn(key: tuple[object, ...], draw: Callable[[], bytes]) -> bytes:
    if settings.DEBUG:
        return draw()
    name = hashlib.sha256(repr((__version__, get_language(), *key)).encode()).hexdigest()
    path = settings.DATA_DIR / "cache" / name
    if (content := _read(path)) is not None:
        return content
    with _finding:
        turn = _drawing.setdefault(name, threading.Lock())
    with turn:  # those who ask at once wait for one drawing
        if (content := _read(path)) is None:
            content = draw()
            try:
                _write(path, content)
            except OSError as error:
                logger.warning("A page cannot be kept, and will be drawn again: %s", error)
        return content


def filled(response: HttpResponse, html: bytes) -> HttpResponse:
    """Put drawn HTML at its place in a page. Megabytes of it would be slow in a template."""
    response.content = response.content.replace(_PLACE, html, 1)
    return response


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
            os.fsync(handle)  # or a power cut could leave half a report under the name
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
            Path(path).unlink(missing_ok=True)
