import pytest

from tests.calibration.saved import save_curve
from tests.cast import Person


@pytest.fixture
def lab(db):
    return Person("technician", "Thermometry")


@pytest.fixture
def saved(lab):
    return save_curve(lab.user, lab.organisation, "Probe")
