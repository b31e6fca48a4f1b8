import pytest

from tests.proficiency import ProficiencyScene


@pytest.fixture
def scene(db):
    return ProficiencyScene(laboratories=2, methods="Oven Drying\nKarl Fischer, volumetric")
