import shutil
from contextlib import contextmanager

import pytest

from tests.processes import services
from tests.records.places import NEWEST, Place


@pytest.fixture(scope="session")
def restored(tmp_path_factory):
    place = Place(tmp_path_factory.mktemp("restored"))
    place.run("restore", NEWEST)
    return place


@pytest.fixture
def site(restored, tmp_path):
    """The newest stored site, to do with as a test likes."""
    shutil.copytree(restored.data, tmp_path / "site/data")
    return Place(tmp_path / "site")


@contextmanager
def on_postgres(folder):
    with services() as variables:
        yield Place(folder, DATABASE_URL=variables["DATABASE_URL"])


@pytest.fixture(params=["SQLite", "PostgreSQL"])
def empty(request, tmp_path):
    if request.param == "SQLite":
        yield Place(tmp_path / "empty")
    else:
        with on_postgres(tmp_path / "empty") as place:
            yield place
