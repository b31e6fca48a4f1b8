"""What every long-running process does first: get a database that is ready, and say hello."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from django.core.management.sql import emit_post_migrate_signal
from django.db import OperationalError, connection, connections
from django.db.migrations.exceptions import InconsistentMigrationHistory
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from jobs.memory import return_large_blocks
from ringtrial.data_folder import running_folder
from ringtrial.records import schema

# Any number, as long as every version uses the same one.
_MIGRATION_LOCK = 17043


class CannotStart(Exception):
    """The message tells the person who started the process what to change."""


def refuse(command: str, message: object) -> int:
    print(f"ringtrial {command}: {message}", file=sys.stderr)
    return 2


def load_site() -> None:
    # At Python's own threshold, a fifth of a large report's time goes to searching for cycles.
    gc.set_threshold(10_000)
    return_large_blocks()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ringtrial.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise CannotStart(error) from error


def prepare_for_pages() -> None:
    """Load the pages' code, so that no first visitor waits for it, and keep pauses short."""
    import_module(settings.ROOT_URLCONF)
    # A full collection would go through all that is loaded, and stop every thread for 0.1 s.
    gc.collect()
    gc.freeze()
    # After each of its queries, a page waits this long for a thread that is calculating.
    sys.setswitchinterval(0.001)


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            yield
        finally:
            connection.close()  # which frees the lock, as a crash would
    else:
        with (running_folder(settings.DATA_DIR) / ".migrating").open("ab") as file:
            locks.lock(file, locks.LOCK_EX)
            yield


def _show_migration(done: int, total: int) -> None:
    if done % 10 == 0:
        print(f"Preparing the database, step {done + 1} of {total}", flush=True)


def migrate() -> None:
    """Update the database in one transaction, so that an interruption leaves it as it was."""
    try:
        with _one_at_a_time(), schema.all_or_nothing():
            # A real site replays the migrations, so that all of them have the same history.
            if settings.DEMO and not connection.introspection.table_names():
                print("Preparing the database", flush=True)
                schema.create_from_models()
            schema.record_interrupted_migration()
            MigrationLoader(connection).check_consistent_history(connection)
            schema.migrate_to(progress=_show_migration)
            emit_post_migrate_signal(0, False, connection.alias)
    except InconsistentMigrationHistory as error:
        raise CannotStart(f"the database's list of migrations has a gap: {error}") from error
    except OperationalError as error:
        raise CannotStart(f"cannot open the database: {error}") from error


def _obstacle() -> str:
    try:
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return "`ringtrial web` or `ringtrial serve` has not prepared it for this version yet."
    except OperationalError as error:
        return str(error)
    finally:
        connections.close_all()
    return ""


def wait_for_migrations() -> None:
    told = ""
    while obstacle := _obstacle():
        if obstacle != told:
            print(f"Waiting for the database: {obstacle}", flush=True)
        told = obstacle
        time.sleep(1)


def greet() -> None:
    from accounts.first_account import setup_link
    from accounts.mail_faults import settings_warnings

    lines = [f"Ringtrial is running at {settings.SITE_URL}/", f"Data folder: {settings.DATA_DIR}"]
    if not settings.HAS_MAIL_SERVER:
        lines.append(f"No mail server is set, so mail is written to {settings.EMAIL_FILE_PATH}")
    lines += settings_warnings()
    if settings.SECURE_SSL_REDIRECT and not settings.PROXIES:
        lines.append(
            "RINGTRIAL_PROXIES is not set, so all visitors who come through a proxy count as one "
            "in the rate limits."
        )
    if settings.DEMO:
        lines.append("This is the demo: open the address above and choose a role.")
    elif link := setup_link():
        lines.append(f"Create the first account with this one-time link:\n  {link}")
    connections.close_all()
    print(*lines, "Stop with Ctrl+C.", sep="\n", flush=True)
