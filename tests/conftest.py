import os

import pytest


@pytest.fixture
def scene(db):
    from tests.cast import Scene

    return Scene()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark what uses the suite's database, which `make test-postgres` then picks."""
    for item in items:
        fixtures = set(getattr(item, "fixturenames", ()))
        if item.get_closest_marker("django_db") or fixtures & {"django_db_setup", "live_server"}:
            item.add_marker("database")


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
