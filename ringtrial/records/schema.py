"""A database's tables as of any set of migrations, so that old and new data are read alike."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import count

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations import Migration, SeparateDatabaseAndState
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState
from django.db.models import Model

from jobs.child import Progress, no_progress

Migrations = Collection[tuple[str, str]]
Tables = dict[str, type[Model]]

# Rate limits and double clicks of the last minutes. The cache also holds pickles, which must
# never be loaded from a file.
NOT_KEPT = {"accounts_cacheentry", "accounts_tally", "accounts_sentform"}


def applied() -> set[tuple[str, str]]:
    return set(MigrationRecorder(connection).applied_migrations())


def unknown(migrations: Migrations) -> list[str]:
    known = MigrationLoader(None).graph.nodes
    return sorted(".".join(each) for each in migrations if each not in known)


def is_complete(migrations: Migrations) -> bool:
    """Whether each comes with all that it depends on."""
    nodes = MigrationLoader(None).graph.node_map
    return all(parent.key in migrations for each in migrations for parent in nodes[each].parents)


def tables_of(migrations: Migrations) -> Tables:
    if not migrations:
        return {}
    return _tables_in(MigrationLoader(None).project_state(sorted(migrations)))


def _tables_in(state: ProjectState) -> Tables:
    models = state.apps.get_models(include_auto_created=True)
    return {
        model._meta.db_table: model
        for model in sorted(models, key=lambda each: each._meta.db_table)
        if model._meta.managed and not model._meta.proxy
    }


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Open a transaction in which both databases can roll back migrations too."""
    # SQLite must be told beforehand that tables will be rebuilt.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def _columns_in(state: ProjectState) -> set[tuple[str, str]]:
    tables = _tables_in(state).items()
    return {(name, str(f.column)) for name, model in tables for f in model._meta.concrete_fields}


def _columns_present() -> set[tuple[str, str]]:
    with connection.cursor() as cursor:
        return {
            (table, column.name)
            for table in connection.introspection.table_names(cursor)
            for column in connection.introspection.get_table_description(cursor, table)
        }


def _changes_the_database(migration: Migration) -> bool:
    """One that moves a model to another app finds its columns there before it has run."""
    return any(
        not isinstance(each, SeparateDatabaseAndState) or each.database_operations
        for each in migration.operations
    )


def record_interrupted_migration() -> None:
    """Record a migration that was committed by a process that died before it could say so.

    Left to itself, Django commits a migration that makes indexes and then records it separately,
    and running it again fails. Such a migration is known by the columns that it adds.
    """
    done, loader = applied(), MigrationLoader(None)
    ready = [
        key
        for key, node in loader.graph.node_map.items()
        if key not in done and all(parent.key in done for parent in node.parents)
        if _changes_the_database(loader.graph.nodes[key])
    ]
    if not ready:
        return
    before = loader.project_state(sorted(done & loader.graph.nodes.keys()))
    had, present = _columns_in(before), _columns_present()
    if present - had <= {each for each in present if each[0] == "django_migrations"}:
        return
    for key in ready:
        added = _columns_in(loader.graph.nodes[key].mutate_state(before)) - had
        if added and added <= present:
            MigrationRecorder(connection).record_applied(*key)


def create_from_models() -> None:
    """Give an empty database today's tables at once, without replaying their history."""
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    recorder.migration_qs.bulk_create(
        recorder.Migration(app=app, name=name) for app, name in MigrationLoader(None).graph.nodes
    )


def migrate_to(migrations: Migrations | None = None, progress: Progress = no_progress) -> None:
    """Go forwards, to today's tables unless others are named, in the caller's transaction."""

    def after_each(action: str, *_: object) -> None:
        if action == "apply_start":
            progress(next(started), len(plan))
        # PostgreSQL alters no table that has checks waiting.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor, started = MigrationExecutor(connection, after_each), count()
    plan = [
        (each, backwards)
        for each, backwards in executor.migration_plan(executor.loader.graph.leaf_nodes())
        if migrations is None or (each.app_label, each.name) in migrations
    ]
    if plan:
        executor.migrate([], plan)
