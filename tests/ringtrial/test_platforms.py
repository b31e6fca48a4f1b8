"""What Windows and macOS need, as far as Linux can stand in for them."""

import errno
import io
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection, connections
from django.db.migrations.loader import MigrationLoader

import run
from documents import disk
from documents.models import StoredFile
from ringtrial import cli
from ringtrial.records import schema
from tests.humidity import ROOT


@pytest.fixture
def flushes(monkeypatch):
    """Stand in for macOS, and list how each file was flushed."""
    done = []
    fcntl = SimpleNamespace(F_FULLFSYNC="full", fcntl=lambda _, how: done.append(how))
    monkeypatch.setattr(disk, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(disk, "fcntl", fcntl, raising=False)
    monkeypatch.setattr(os, "fsync", lambda _: done.append("plain"))
    return done


@pytest.mark.skipif(sys.platform == "win32", reason="Windows opens no folder")
def test_on_macos_a_stored_file_and_its_folders_get_a_full_flush(db, flushes):
    StoredFile.keep(b"results", "results.csv")
    assert flushes == ["full"] * 4


def test_a_disk_without_a_full_flush_gets_the_plain_one(flushes):
    def refuse(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    disk.fcntl.fcntl = refuse
    disk.flush_to_disk(0)
    assert flushes == ["plain"]


def test_on_windows_no_folder_is_opened(flushes, tmp_path):
    disk.sys.platform = "win32"
    disk.sync_folder(tmp_path)
    assert flushes == []


def in_a_new_site(folder, script, **variables):
    site = {"RINGTRIAL_DATA_DIR": str(folder), "DJANGO_SETTINGS_MODULE": "ringtrial.settings"}
    return subprocess.run(
        [sys.executable, "-c", script],
        cwd=ROOT,
        env=os.environ | site | variables,
        capture_output=True,
        text=True,
    )


def test_sqlite_is_asked_for_a_full_flush(tmp_path):
    ask = "connection.cursor().execute('PRAGMA fullfsync').fetchone()[0]"
    done = in_a_new_site(tmp_path, f"from django.db import connection; print({ask})")
    assert done.stdout.strip() == "1", done.stderr


def test_postgresql_without_its_driver_gets_a_plain_message(tmp_path):
    script = "import sys; sys.modules['psycopg'] = None; from ringtrial.cli import main; "
    script += "sys.exit(main(['serve', '--port', '0']))"
    done = in_a_new_site(tmp_path, script, DATABASE_URL="postgres:///unused")
    assert done.returncode == 2
    assert "Unset DATABASE_URL" in done.stderr and "Traceback" not in done.stderr


def test_a_code_page_without_a_sign_does_not_stop_a_command(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252"))
    with pytest.raises(SystemExit):
        cli.main(["--version"])
    print("−5 °C", flush=True)
    assert b"\\u22125 \xb0C" in written.getvalue()


def tables():
    """Describe the tables without the names of indexes, which depend on their history."""
    look, found = connection.introspection, {}
    with connection.cursor() as cursor:
        for table in look.table_names(cursor):
            columns = look.get_table_description(cursor, table)
            rules = look.get_constraints(cursor, table).values()
            found[table] = (
                {(c.name, c.type_code, c.null_ok, c.default) for c in columns},
                {(*r["columns"], r["unique"], r["check"], r["foreign_key"]) for r in rules},
            )
    return found


def test_the_demos_tables_are_those_that_the_migrations_make(db):
    migrated, usual = tables(), connections["default"]
    filled = {model._meta.app_label for model in apps.get_models() if model._base_manager.exists()}
    assert filled <= {"auth", "contenttypes"}  # which Django fills after any start
    if usual.vendor == "sqlite":  # as the demo always is
        connections["default"] = type(usual)(usual.settings_dict | {"NAME": ":memory:"})
        try:
            with schema.all_or_nothing():
                schema.create_from_models()
            assert tables() == migrated
            assert schema.applied() == set(MigrationLoader(None).graph.nodes)
        finally:
            connections["default"].connection.close()
            connections["default"] = usual


@pytest.fixture
def steps(monkeypatch, tmp_path):
    """Give run.py a folder of its own, and list what it would install there."""
    for name in ("requirements.lock", "requirements-dev.lock", "pyproject.toml"):
        (tmp_path / name).write_bytes(b"first")
    done = []

    def step(_doing, command, _advice):
        done.append("venv" if "venv" in command else command[-1])
        run.own_python().parent.mkdir(parents=True, exist_ok=True)
        run.own_python().with_name("pip").touch()

    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(run, "is_suitable", lambda python: True)
    monkeypatch.setattr(run, "step", step)
    return done


def test_run_installs_once_and_again_when_the_lock_changes(steps):
    run.install()
    run.install()
    assert steps == ["venv", "requirements.lock", "."]
    (run.ROOT / "requirements.lock").write_bytes(b"second")
    run.install(dev=True)
    assert steps[3:] == ["requirements.lock", "requirements-dev.lock"]


def test_a_failed_step_shows_its_output_and_what_to_do():
    with pytest.raises(SystemExit, match="No route\n\nTry again"):
        run.step("Installing", [sys.executable, "-c", "raise SystemExit('No route')"], "Try again")


def test_an_unsuitable_python_gives_way_to_another_or_says_which_to_install(monkeypatch):
    assert run.is_suitable(sys.executable)
    on_arm = "import sysconfig; sysconfig.get_platform = lambda: 'win-arm64'; "
    monkeypatch.setattr(run, "_PROBE", on_arm + run._PROBE)
    monkeypatch.setattr(run, "WINDOWS", True)
    monkeypatch.setattr(run, "other_pythons", lambda: ["no-such-python"])
    with pytest.raises(SystemExit, match="64-bit"):
        run.suitable_python()
    monkeypatch.setattr(run, "is_suitable", lambda python: python != sys.executable)
    assert run.suitable_python() == "no-such-python"


def test_ci_runs_the_readmes_test_command():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = re.search(r"`(python3 run.py test[^`]*)`", readme)[1]
    assert re.search(rf"^{command}\b", (ROOT / ".ci/run").read_text(encoding="utf-8"), re.M)
