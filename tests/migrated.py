"""Keep a migrated SQLite database between runs, for as long as no migration changes."""

import hashlib
import os
import sqlite3
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

import django
from django.apps import apps
from django.db import connection

FOLDER = Path(__file__).parent.parent / ".pytest_cache" / "migrated"


@cache
def fingerprint():
    digest = hashlib.sha256(f"{django.__version__} {sqlite3.sqlite_version}".encode())
    for app in apps.get_app_configs():
        for path in sorted(Path(app.path).glob("migrations/*.py")):
            digest.update(f"{app.label} {path.name}".encode() + path.read_bytes())
    return digest.hexdigest()


@contextmanager
def preloaded():
    """Fill the test database before Django opens it, so that `migrate` finds nothing to do."""
    kept = FOLDER / f"{fingerprint()}.sqlite3"
    # A database in memory is shared by its name, and lasts while a connection is open.
    with closing(sqlite3.connect(connection.creation._get_test_db_name(), uri=True)) as memory:
        if kept.exists():
            with closing(sqlite3.connect(kept)) as file:
                file.backup(memory)
        yield


def keep():
    """Store the newly migrated test database in place of older ones."""
    kept = FOLDER / f"{fingerprint()}.sqlite3"
    if kept.exists():
        return
    FOLDER.mkdir(parents=True, exist_ok=True)
    for old in set(FOLDER.glob("*.sqlite3")) - {kept}:
        old.unlink(missing_ok=True)
    partial = kept.with_suffix(f".{os.getpid()}")
    with closing(sqlite3.connect(partial)) as file:
        connection.connection.backup(file)
    partial.replace(kept)
