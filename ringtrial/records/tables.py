"""Rows as lines of JSON that are the same whichever database they came from.

This goes by the columns and not through the models, whose fields may round or reword a value.
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, date, datetime
from typing import Any
from uuid import UUID

import msgspec
from django.db import connection
from django.db.models import AutoField, Field, Model

from ringtrial.records.archive import CHUNK, MAX_ROW_BYTES, damaged

Convert = Callable[[Any], Any]
_quoted = connection.ops.quote_name


def _moment(value: datetime) -> str:
    in_utc = value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
    return in_utc.isoformat(timespec="microseconds")


def _same(value: Any) -> Any:
    return value


# For each kind of column, its type in a line and how what the database gives becomes that.
# JSON travels as its text, which keeps its numbers' digits, and null apart from NULL.
_KINDS: dict[str, tuple[type, Convert]] = {
    **dict.fromkeys(["CharField", "TextField", "FileField", "JSONField"], (str, _same)),
    "UUIDField": (UUID, lambda value: UUID(str(value))),
    "DateTimeField": (datetime, _moment),
    "DateField": (date, _same),
    "BooleanField": (bool, bool),
    "FloatField": (float, _same),
    "BinaryField": (bytes, bytes),
}


def _stored_as(field: Field) -> Field:
    return _stored_as(field.target_field) if field.is_relation else field  # type: ignore[attr-defined]


def _kind(field: Field) -> tuple[type, Convert]:
    name = _stored_as(field).get_internal_type()
    return (int, _same) if name.endswith(("IntegerField", "AutoField")) else _KINDS[name]


def fields_of(model: type[Model]) -> dict[str, Field]:
    return {str(field.column): field for field in model._meta.concrete_fields}


def dump(model: type[Model]) -> Iterator[bytes]:
    table, fields = model._meta.db_table, fields_of(model)
    converters = [_kind(field)[1] for field in fields.values()]
    columns, key = ", ".join(map(_quoted, fields)), _quoted(str(model._meta.pk.column))
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {columns} FROM {_quoted(table)} ORDER BY {key}")
        # Few at a time, since one can hold the snapshot of a large round.
        while rows := cursor.fetchmany(10):
            for row in rows:
                pairs = zip(converters, row, strict=True)
                line = msgspec.json.encode([None if x is None else to(x) for to, x in pairs])
                if len(line) >= MAX_ROW_BYTES:
                    raise OSError(f"a row of {table} is over the limit of {MAX_ROW_BYTES:,} bytes")
                yield line + b"\n"


def _for_database(field: Field, value: Any) -> Any:
    if isinstance(value, UUID | date | bytes):
        return _stored_as(field).get_db_prep_value(value, connection)
    return value


def load(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> int:
    """Insert the rows, and count them."""
    table, known = model._meta.db_table, fields_of(model)
    if sorted(columns) != sorted(known):
        raise damaged(f"the columns of {table} are not those that its migrations give")
    fields = [known[column] for column in columns]
    shape: Any = tuple(_kind(field)[0] | None for field in fields)
    decode = msgspec.json.Decoder(tuple[shape]).decode
    names, marks = ", ".join(map(_quoted, columns)), ", ".join(["%s"] * len(columns))
    insert = f"INSERT INTO {_quoted(table)} ({names}) VALUES ({marks})"
    count, size, batch = 0, 0, []
    with connection.cursor() as cursor:
        for count, line in enumerate(lines, start=1):
            try:
                batch.append(list(map(_for_database, fields, decode(line))))
            except (ValueError, msgspec.DecodeError) as error:
                raise damaged(f"row {count} of {table}: {error}") from error
            if (size := size + len(line)) > CHUNK:
                cursor.executemany(insert, batch)
                size, batch = 0, []
        if batch:
            cursor.executemany(insert, batch)
    return count


def last_id(model: type[Model]) -> int:
    """The highest number that a row has had, also one that was deleted since."""
    table, key = model._meta.db_table, model._meta.pk
    if not isinstance(key, AutoField):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            sequence = "pg_get_serial_sequence(%s, %s)::regclass"
            cursor.execute(f"SELECT pg_sequence_last_value({sequence})", [table, key.column])
        return int(cursor.fetchone()[0] or 0)


def number_on_from(model: type[Model], last: int) -> None:
    table, key = model._meta.db_table, model._meta.pk
    if not isinstance(key, AutoField):
        return
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT max({_quoted(str(key.column))}) FROM {_quoted(table)}")
        last = max(last, cursor.fetchone()[0] or 0)
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
        else:
            setting = "SELECT setval(pg_get_serial_sequence(%s, %s), %s, %s)"
            cursor.execute(setting, [table, key.column, last or 1, bool(last)])
