import pytest
from django.db import transaction

from accounts.models import User
from ilc.models import Round
from tests.cast import Person, Scene


@pytest.fixture
def earlier(db):
    with transaction.atomic():
        scene = Scene()
        scene.submit(scene.alpha)
        scene.round.title = "Changed"
        transaction.set_rollback(True)
    return scene


def test_a_second_scene_is_a_copy_without_what_was_done_to_the_first(earlier):
    scene = Scene()
    assert (scene.round, scene.round.title) == (Round.objects.get(id=earlier.round.id), "Humidity")
    assert scene.alpha is scene.laboratories[0]
    assert not scene.alpha.participation.submissions.exists()
    scene.submit(scene.alpha)
    assert scene.alpha.client.get(scene.url("round")).status_code == 200


@pytest.mark.parametrize("change", ["rows", "setting", "patch"])
def test_a_scene_is_built_anew_after_a_change(earlier, change, settings, monkeypatch):
    if change == "rows":
        Person("stranger")
    elif change == "setting":
        settings.SITE_URL = "http://localhost"
    else:
        monkeypatch.setattr(User, "__str__", lambda user: "")
    assert Scene().round != earlier.round
