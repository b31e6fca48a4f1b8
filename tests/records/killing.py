"""Run a command, or a start's migration, and kill it at a chosen moment.

python -m tests.records.killing MOMENT WORDS...
"""

import os
import signal
import sys

from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor

from ringtrial import cli, starting


def die(*_, **__):
    os.kill(os.getpid(), signal.SIGKILL)


def before_recording(name):
    record = MigrationExecutor.record_migration

    def record_or_die(self, migration):
        (die if str(migration) == name else record)(self, migration)

    MigrationExecutor.record_migration = record_or_die


def inside_a_file():
    from django.core.files import File

    def half(self, *_):
        yield self.read(100_000)[:-1]
        die()

    File.chunks = half


def before_the_commit():
    BaseDatabaseWrapper.commit = die


def after_the_commit():
    commit = BaseDatabaseWrapper.commit
    BaseDatabaseWrapper.commit = lambda self: (commit(self), die())


def before_the_manifest():
    from ringtrial.records.archive import Writer

    Writer.finish = die


def before_naming():
    os.link = die


def lose_each_record():
    """Apply each migration as Django does, but drop a record that it writes after the commit."""
    from ringtrial.records import schema

    executor, record = MigrationExecutor(connection), MigrationExecutor.record_migration
    executor.record_migration = lambda each: connection.in_atomic_block and record(executor, each)
    executor.recorder.ensure_schema()
    state = executor._create_project_state()
    for migration, _backwards in executor.migration_plan(executor.loader.graph.leaf_nodes()):
        key, done = (migration.app_label, migration.name), schema.applied()
        after = executor.apply_migration(state.clone(), migration)
        if key not in schema.applied():
            print("lost", migration)
            schema.record_interrupted_migration()
        if key not in schema.applied():  # it adds no column, and so must bear running again
            MigrationExecutor(connection).apply_migration(state, migration)
        assert schema.applied() == done | {key}, migration
        state = after


if __name__ == "__main__":
    (moment, *details), words = sys.argv[1].split(":"), sys.argv[2:]
    starting.load_site()
    if moment != "never":
        globals()[moment](*details)
    sys.exit(starting.migrate() if words == ["start"] else cli.main(words))
