import gc
import os
from contextlib import nullcontext
from functools import lru_cache

import pytest
from django.db import connection

from tests import migrated, replay

SLOW_FOLDERS = ("browser", "deployment", "faults", "fuzz", "load")
# These take longest, and one worker would be left alone with them at the end.
FIRST_FILES = ("test_serve.py", "test_demo.py", "test_programs.py")


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings):
    with migrated.preloaded() if connection.vendor == "sqlite" else nullcontext():
        yield


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup):
    if connection.vendor == "sqlite":
        migrated.keep()


@pytest.fixture(scope="session", autouse=True)
def each_report_read_once():
    """Verifying reads the files in processes of their own, and many bundles share those files."""
    from ilc.evidence import printed

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(printed, "run_apart", lru_cache(maxsize=32)(printed.run_apart))
        yield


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
    items.sort(key=lambda item: item.path.name not in FIRST_FILES)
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
