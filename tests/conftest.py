import gc
import os
from contextlib import nullcontext

import pytest
from django.db import connection

from tests import migrated, replay

SLOW_FOLDERS = ("browser", "deployment", "faults", "fuzz", "load")


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings):
    with migrated.preloaded() if connection.vendor == "sqlite" else nullcontext():
        yield


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup):
    if connection.vendor == "sqlite":
        migrated.keep()


@pytest.fixture
def monkeypatch(monkeypatch):
    with replay.watching(monkeypatch):
        yield monkeypatch


@pytest.fixture
def scene(db):
    from tests.cast import Scene

    return Scene()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark what `make test-postgres` picks, and what `make test` leaves out."""
    for item in items:
        fixtures = set(getattr(item, "fixturenames", ()))
        if item.get_closest_marker("django_db") or fixtures & {"django_db_setup", "live_server"}:
            item.add_marker("database")
        is_in_slow_folder = item.nodeid.startswith(tuple(f"tests/{x}/" for x in SLOW_FOLDERS))
        if is_in_slow_folder or "walk" in fixtures or item.get_closest_marker("processes"):
            item.add_marker("slow")


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests stay, so the collector need not walk them again


def _fail_skips_in_ci(report):
    """CI installs everything, so a skip there means that something was not tested."""
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Skipped in CI: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_skips_in_ci((yield))
