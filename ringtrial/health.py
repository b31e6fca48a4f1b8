"""What `/healthz` checks: that the site can read its records and store new ones."""

import logging
import shutil
import tempfile
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection

logger = logging.getLogger(__name__)

# Room for the largest upload, and for the database to grow beside it.
MIN_FREE_BYTES = 50 * 10**6


def _database_fault() -> str:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
            if connection.vendor == "postgresql":
                # Hosted servers turn read-only when their disk fills.
                cursor.execute("SHOW transaction_read_only")
                if cursor.fetchone()[0] == "on":
                    return "the database is read-only"
    except DatabaseError:
        return "the database does not answer"
    return ""


def _folders() -> set[Path]:
    """List the folders that hold records, each of which may be on a disk of its own."""
    folders = {settings.DATA_DIR}
    if not settings.S3_BUCKET and Path(settings.MEDIA_ROOT).exists():
        folders.add(Path(settings.MEDIA_ROOT))
    if connection.vendor == "sqlite" and Path(name := connection.settings_dict["NAME"]).is_file():
        folders.add(Path(name).parent)
    return folders


def _disk_fault(folder: Path) -> str:
    try:
        if (free := shutil.disk_usage(folder).free) < MIN_FREE_BYTES:
            logger.error("The disk of %s has only %d MB free.", folder, free // 10**6)
            return "the disk is full, or nearly so"
        # Free space tells nothing of a quota, a lack of inodes or a disk that turned read-only.
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(4096))
    except OSError as error:
        logger.error("Nothing can be written in %s: %s", folder, error)
        return "the disk cannot be written"
    return ""


def health_fault() -> str:
    """Say what is wrong, if anything, in words that anyone may read."""
    return next(filter(None, map(_disk_fault, _folders())), "") or _database_fault()
