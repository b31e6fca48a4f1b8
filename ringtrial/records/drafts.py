"""Write a confidential file so that a killed process leaves no part of it behind."""

import os
import secrets
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from django.core.files import locks

from documents.disk import flush_to_disk, sync_folder

_NAMED_DRAFTS = ".*." + "[0-9a-f]" * 8 + ".unfinished"


def private(path: str | Path, flags: int) -> int:
    """An opener of files that their owner alone can read."""
    return os.open(path, flags, 0o600)


def nameless_draft(folder: Path) -> IO[bytes]:
    """Open a file that has no name, and so ends with its process."""
    # TemporaryFile also uses O_TMPFILE, but in a way that forbids naming the file later.
    with suppress(AttributeError, OSError):
        return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o600), "w+b")
    return tempfile.TemporaryFile(dir=folder)


def _link(draft: IO[bytes], path: Path) -> None:
    """Name a nameless file in one step, as Linux can on most local file systems."""
    descriptors = os.open("/proc/self/fd", os.O_RDONLY)
    try:
        os.link(str(draft.fileno()), path, src_dir_fd=descriptors, follow_symlinks=True)
    finally:
        os.close(descriptors)


def _copy(draft: IO[bytes], path: Path) -> None:
    """Go by way of a named copy, which is locked while its process lives."""
    copy = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.unfinished")
    try:
        with open(copy, "xb", opener=private) as file:
            with suppress(OSError):
                locks.lock(file, locks.LOCK_EX)
            draft.seek(0)
            shutil.copyfileobj(draft, file)
            file.flush()
            flush_to_disk(file.fileno())
            if os.name != "posix":  # Windows renames no open file
                file.close()
            try:
                os.link(copy, path)  # unlike renaming, this fails if the name is taken
            except OSError:  # or on a file system without hard links
                path.touch(mode=0o600, exist_ok=False)
                copy.replace(path)
    finally:
        copy.unlink(missing_ok=True)


def publish(draft: IO[bytes], path: Path) -> None:
    """Put a whole draft on the disk under a new name, or raise FileExistsError."""
    draft.flush()
    flush_to_disk(draft.fileno())
    try:
        _link(draft, path)
    except FileExistsError:
        raise
    except OSError:
        _copy(draft, path)
    sync_folder(path.parent)


def remove_abandoned_drafts(folder: Path) -> None:
    """Delete the named drafts that no living process holds."""
    for path in folder.glob(_NAMED_DRAFTS):
        with suppress(OSError):
            with path.open("r+b") as file:
                # An empty one may be about to get its lock.
                is_abandoned = file.read(1) and locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)
            if is_abandoned:
                path.unlink()
