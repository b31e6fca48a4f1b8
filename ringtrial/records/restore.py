"""Bring a backup into an empty site: all of it, or none."""

import os
from contextlib import ExitStack, suppress
from itertools import chain
from pathlib import Path

import msgspec
from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, IntegrityError, connection

from documents.disk import flush_to_disk
from documents.problems import Refused
from ringtrial.data_folder import running_folder
from ringtrial.records import schema, stored_files, tables
from ringtrial.records.archive import CHUNK, FILES, Manifest, Reader, damaged, measure, reading
from ringtrial.records.drafts import private, sync_folder

# What a site has from merely being started and looked at.
_NOT_DATA = {"django_content_type", "auth_permission", "django_session", *schema.NOT_KEPT}
_quoted = connection.ops.quote_name


def _tables_in(manifest: Manifest) -> schema.Tables:
    migrations = set(manifest.migrations)
    if later := schema.unknown(migrations):
        raise Refused(
            f"This backup was made by Ringtrial {manifest.software}, with changes to the database "
            f"that this one does not know ({later[0]}). Restore it with that version or a later."
        )
    models = schema.tables_of(migrations) if schema.is_complete(migrations) else {}
    if stored_files.TABLE not in models or set(manifest.tables) != set(models) - schema.NOT_KEPT:
        raise damaged("its tables are not those that its migrations give")
    return models


def _make_room(wanted: schema.Migrations) -> None:
    """Refuse a database with data. Leave one that can be migrated forwards to `wanted`."""
    applied = schema.applied()
    if later := schema.unknown(applied):
        raise Refused(f"The database belongs to a later version ({later[0]}). Use an empty one.")
    present, is_postgres = schema.tables_of(applied), connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        if present and is_postgres:
            cursor.execute(f"LOCK TABLE {', '.join(map(_quoted, present))}")
        for name, model in present.items():
            if name not in _NOT_DATA and model._base_manager.exists():
                raise Refused(
                    f"The site already has data (in {name}), which a restore never overwrites. "
                    "Set RINGTRIAL_DATA_DIR to a new folder, or DATABASE_URL to an empty database."
                )
        if not applied <= set(wanted):
            for name in [*present, "django_migrations"]:
                cursor.execute(f"DROP TABLE {_quoted(name)}" + " CASCADE" * is_postgres)


def _load(backup: Reader, models: schema.Tables) -> None:
    with connection.cursor() as cursor:
        for name in models:
            cursor.execute(f"DELETE FROM {_quoted(name)}")
    for name, table in backup.manifest.tables.items():
        try:
            rows = tables.load(models[name], table.columns, backup.lines(name))
        except (DatabaseError, OverflowError) as error:
            raise Refused(f"The database does not take the rows of {name}: {error}") from error
        if rows != table.rows:
            raise damaged(f"{name} has {rows} rows in place of {table.rows}")
        tables.number_on_from(models[name], table.last_id)
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise damaged(f"a row refers to one that is not there ({error})") from error


def _remove(place: str) -> None:
    with suppress(OSError):
        default_storage.delete(place)


def _is_cut_short(backup: Reader, place: str) -> bool:
    """Tell whether the stored file holds only a beginning of the backup's, as a kill leaves it."""
    with default_storage.open(place) as stored, backup.zip.open(FILES + place) as whole:
        while chunk := stored.read(CHUNK):
            wanted = whole.read(len(chunk))
            # After a power cut, what had not reached the disk can read as zeros.
            if len(wanted) < len(chunk) or not wanted.startswith(chunk.rstrip(b"\0")):
                return False
    return True


def _store(backup: Reader, files: list[stored_files.Listed], undo: ExitStack) -> None:
    files = [file for file in files if file.place not in backup.manifest.lost]
    if {file.place: file.part for file in files} != backup.manifest.files:
        raise damaged("its files are not those that its records list")
    folders: set[Path] = set()
    for file in files:
        # It is there already when only the database is being moved, or after a killed restore.
        is_there = default_storage.exists(file.place)
        if is_there and (fault := stored_files.fault_of(file)):
            if not _is_cut_short(backup, file.place):
                raise Refused(f"{fault} A restore overwrites nothing, so move that file away.")
            default_storage.delete(file.place)
            is_there = False
        if not is_there:
            undo.callback(_remove, file.place)
            with backup.zip.open(FILES + file.place) as content:
                default_storage.save(file.place, File(content))
            if fault := stored_files.fault_of(file):
                raise Refused(f"The storage does not give back what it was given. {fault}")
        if isinstance(default_storage, FileSystemStorage):
            path = Path(default_storage.path(file.place))
            with path.open("rb" if os.name == "posix" else "r+b") as written:
                flush_to_disk(written.fileno())
            folders.update(path.parents[:3])
    for folder in folders:
        sync_folder(folder)


def _check_key_can_change() -> None:
    if os.environ.get("RINGTRIAL_SECRET_KEY"):
        raise Refused(
            "RINGTRIAL_SECRET_KEY is not the key of the site that was backed up, so open "
            "invitations and unsent mail would be lost. Unset it, or set it to the backup's key, "
            "which `unzip -p FILE secret-key` prints."
        )
    if connection.vendor != "sqlite" and (settings.DATA_DIR / "ringtrial.sqlite3").exists():
        raise Refused(
            f"{settings.DATA_DIR} holds the database and secret key of another site. "
            "Set RINGTRIAL_DATA_DIR to a new folder."
        )


def _keep_key(key: str) -> None:
    draft = settings.DATA_DIR / "secret-key.restored"
    with open(draft, "w", encoding="utf-8", opener=private) as file:
        file.write(key)
        file.flush()
        flush_to_disk(file.fileno())
    draft.replace(settings.DATA_DIR / "secret-key")
    sync_folder(settings.DATA_DIR)


def _fingerprint(manifest: Manifest) -> str:
    """Hash a backup's manifest together with the records that the database now holds."""
    models = schema.tables_of(schema.applied())
    rows = (tables.dump(model, []) for name, model in models.items() if name not in _NOT_DATA)
    return measure(chain([msgspec.json.encode(manifest)], *rows)).sha256


def _receipt() -> Path:
    """Locate the last restore's fingerprint, by which its rerun knows that it was committed."""
    return running_folder(settings.DATA_DIR) / "restored"


def _is_restored(backup: Reader) -> bool:
    if not _receipt().exists() or backup.secret_key != settings.SECRET_KEY:
        return False
    is_known = not schema.unknown(schema.applied())
    return is_known and _receipt().read_bytes() == _fingerprint(backup.manifest).encode()


def _restore(backup: Reader, models: schema.Tables, undo: ExitStack) -> None:
    manifest, own_key = backup.manifest, str(settings.SECRET_KEY)
    _make_room(manifest.migrations)
    if backup.secret_key != own_key:
        _check_key_can_change()
    # Migrations seal and hash with it.
    settings.SECRET_KEY = backup.secret_key
    schema.migrate_to(manifest.migrations)
    _load(backup, models)
    _store(backup, stored_files.listed_in(models[stored_files.TABLE]), undo)
    schema.migrate_to()
    emit_post_migrate_signal(0, False, connection.alias)
    _receipt().write_text(_fingerprint(manifest))
    if backup.secret_key != own_key:
        undo.callback(_keep_key, own_key)
        _keep_key(backup.secret_key)


def restore(path: Path) -> Manifest:
    """Restore a backup. Wherever this is interrupted, running it again finishes the work."""
    with reading(path) as backup, ExitStack() as undo:
        models = _tables_in(backup.manifest)
        with schema.all_or_nothing():
            schema.record_interrupted_migration()
            if _is_restored(backup):
                _store(backup, stored_files.listed_in(models[stored_files.TABLE]), undo)
            else:
                _restore(backup, models, undo)
            # From here on the rows may be committed, and must then find their files and key.
            undo.pop_all()
    return backup.manifest
