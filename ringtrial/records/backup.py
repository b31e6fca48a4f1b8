"""Copy a site while it runs."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from django.conf import settings
from django.db.models import Model
from django.utils import timezone

from documents.problems import Problem, Refused
from jobs.consistent_read import one_moment
from metrology import __version__
from ringtrial.records import schema, stored_files, tables
from ringtrial.records.archive import (
    FILES,
    FORMAT,
    KEY,
    Manifest,
    Table,
    Writer,
    table_part,
    writing,
)

MAX_NAMED = 50


def _copy(model: type[Model], writer: Writer, faults: list[str]) -> Table:
    rows = 0

    def counted() -> Iterator[bytes]:
        nonlocal rows
        for line in tables.dump(model, faults):
            rows += 1
            yield line

    writer.add(table_part(model._meta.db_table), counted())
    return Table(list(tables.fields_of(model)), rows, tables.last_id(model))


def _refuse(values: list[str], files: list[str]) -> None:
    told = []
    if values:
        advice = (
            "No backup was made, since it could not be restored. Nothing has been changed. Stop "
            "the site and keep a copy of its database, then correct these values and try again:"
        )
        told += [advice, *values[:MAX_NAMED]]
        if len(values) > MAX_NAMED:
            told.append(f"There are {len(values) - MAX_NAMED:,} more.")
    if files:
        advice = (
            "No backup was made. Put these files back from an earlier one and try again, or "
            "add --without-lost-files:"
        )
        told += [advice, *files]
    if told:
        raise Refused([Problem(text) for text in told])


def back_up(path: Path, without_lost_files: bool = False) -> Manifest:
    with writing(path) as writer:
        with one_moment():
            made_at, migrations = timezone.now(), schema.applied()
            if later := schema.unknown(migrations):
                raise Refused(f"The site was last run by a later version ({later[0]}). Use that.")
            if not schema.is_complete(migrations):
                raise Refused(
                    "No backup was made, since it could not be restored: the table "
                    "django_migrations lacks a migration that a later one rests on."
                )
            models = schema.tables_of(migrations)
            if stored_files.TABLE not in models:
                raise Refused("The database holds no site. Give this the site's own settings.")
            kept = {name: model for name, model in models.items() if name not in schema.NOT_KEPT}
            unsound: list[str] = []
            copied = {name: _copy(model, writer, unsound) for name, model in kept.items()}
            unsound += tables.broken_rules(kept)
            files = stored_files.listed_in(models[stored_files.TABLE])
        lost = {
            file.place: fault
            for file in files
            if without_lost_files and (fault := stored_files.fault_of(file))
        }
        files = [file for file in files if file.place not in lost]
        # A file is whole before it gets its row and never changes, so these belong to that moment.
        faults = [
            fault
            for file in files
            if (fault := stored_files.fault_of(file, partial(writer.add, FILES + file.place)))
        ]
        _refuse(unsound, faults)
        writer.add(KEY, [str(settings.SECRET_KEY).encode()])
        parts = dict(writer.parts)
        manifest = Manifest(FORMAT, __version__, made_at, sorted(migrations), copied, parts, lost)
        writer.finish(manifest)
    return manifest
