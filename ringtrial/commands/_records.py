"""What the commands that back up, restore and check a site share."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DatabaseError

from documents.problems import Refused
from ringtrial.data_folder import data_folder
from ringtrial.records.archive import Manifest
from ringtrial.starting import CannotStart, load_site


def _require_a_site() -> None:
    """Loading the settings would make up a new key, and a backup with that would be of no use."""
    folder = data_folder(os.environ.get("RINGTRIAL_DEMO", "").lower() in {"1", "true"})
    if not (os.environ.get("RINGTRIAL_SECRET_KEY") or (folder / "secret-key").exists()):
        raise Refused(
            f"There is no site in {folder}. Set RINGTRIAL_DATA_DIR, and DATABASE_URL and "
            "RINGTRIAL_SECRET_KEY if it has them, as for the site itself."
        )


@contextmanager
def site(must_exist: bool = True) -> Iterator[None]:
    """Load the site's settings, and turn what goes wrong with its services into refusals."""
    # So that being stopped tidies up, as Ctrl+C does.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        if must_exist:
            _require_a_site()
        load_site()
        yield
    except CannotStart as error:
        raise Refused(str(error)) from error
    except DatabaseError as error:
        raise Refused(f"The database failed: {error}") from error
    except OSError as error:
        raise Refused(f"The site's files cannot be reached or written: {error}") from error


def contents(manifest: Manifest) -> str:
    rows = sum(table.rows for table in manifest.tables.values())
    return (
        f"{rows:,} records and {len(manifest.files):,} files, "
        f"as of {manifest.made_at:%Y-%m-%d %H:%M:%S %Z}"
    )
