"""A database's tables as of any set of migrations, so that old and new data are read alike."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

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
    state = MigrationLoader(None).project_state(sorted(migrations))
    models = state.apps.get_models(include_auto_created=True)
    return {
        model._meta.db_table: model
        for model in sorted(models, key=lambda each: each._meta.db_table)
        if model._meta.managed and not model._meta.proxy
    }


def migrate_to(migrations: Migrations | None = None) -> None:
    """Go forwards, to today's tables unless others are named, in the caller's transaction."""

    def after_each(action: str, *_: object) -> None:
        # PostgreSQL alters no table that has checks waiting.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, after_each)
    plan = [
        (each, backwards)
        for each, backwards in executor.migration_plan(executor.loader.graph.leaf_nodes())
        if migrations is None or (each.app_label, each.name) in migrations
    ]
    if plan:
        executor.migrate([], plan)
