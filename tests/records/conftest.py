import shutil

import pytest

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
