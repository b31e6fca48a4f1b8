import pytest

from tests.api.caller import Caller


@pytest.fixture
def api(scene):
    """The API as one of the cast, with paths taken from the scene's round on."""
    return lambda person=None: Caller(person and person.user, f"rounds/{scene.round.id}/")
