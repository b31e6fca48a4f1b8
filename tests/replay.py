"""Build a scene once in each process, and give later tests a copy of its rows and objects."""

import pickle
import shutil
from contextlib import contextmanager
from datetime import date
from functools import cache, wraps

from django.apps import apps
from django.conf import UserSettingsHolder, settings
from django.db import connection, transaction

_built = {}
_patches = []


@contextmanager
def watching(monkeypatch):
    _patches.append(monkeypatch)
    try:
        yield
    finally:
        _patches.remove(monkeypatch)


@cache
def _tables():
    """The site's own and allauth's. Django fills in content types and permissions itself."""
    return [
        connection.ops.quote_name(model._meta.db_table)
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label not in ("auth", "contenttypes") and not model._meta.proxy
    ]


def _filled_tables():
    probes = (f"SELECT '{table}' WHERE EXISTS (SELECT 1 FROM {table})" for table in _tables())
    with connection.cursor() as cursor:
        cursor.execute(" UNION ".join(probes))
        return [table for (table,) in cursor.fetchall()]


def _is_untouched():
    """Whether the test has done nothing yet that could change what is built."""
    is_patched = any(patch._setattr or patch._setitem for patch in _patches)
    return not (is_patched or isinstance(settings._wrapped, UserSettingsHolder) or _filled_tables())


def _dump():
    rows = {}
    with connection.cursor() as cursor:
        for table in _filled_tables():
            cursor.execute(f"SELECT * FROM {table}")
            rows[table] = cursor.fetchall()
    return rows


def _load(dumped):
    # Copies share their ids, so what was drawn for one must not be served for the next.
    shutil.rmtree(settings.DATA_DIR / "cache", ignore_errors=True)
    with transaction.atomic(), connection.cursor() as cursor:
        for table, rows in dumped.items():
            places = ", ".join(["%s"] * len(rows[0]))
            cursor.executemany(f"INSERT INTO {table} VALUES ({places})", rows)


def built_once(build):
    """For an `__init__` that only writes rows and sets attributes.

    It runs as usual if the test has already written rows, changed a setting or used `monkeypatch`.
    """

    @wraps(build)
    def build_or_copy(self, *args, **kwargs):
        if vars(self) or not _is_untouched():
            return build(self, *args, **kwargs)
        key = (build, date.today(), pickle.dumps((args, kwargs)))
        if key in _built:
            rows, attributes = _built[key]
            _load(rows)
            vars(self).update(pickle.loads(attributes))
        else:
            build(self, *args, **kwargs)
            _built[key] = _dump(), pickle.dumps(vars(self))
        return None

    return build_or_copy
