import pytest

from tests.cast import Person


@pytest.fixture
def lab(db):
    return Person("chemist", "Soil Laboratory")
