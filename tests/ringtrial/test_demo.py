from collections import Counter

import pytest

from accounts.models import User
from ilc.models import Round
from metrology.scores import as_printed
from ringtrial.demo.build import ensure_demo
from tests import humidity


def test_the_demo_holds_the_published_scores_and_is_built_once(db):
    ensure_demo()
    ensure_demo()
    assert sorted(Round.objects.values_list("stage", flat=True)) == ["final", "in_circulation"]
    finished = Round.objects.get(stage="final")
    snapshot = finished.evaluations.last().snapshot()
    scores = {
        (score.code, str(planned.nominal)): str(abs(as_printed(score.En)))
        for planned, point in zip(snapshot.inputs.plan.points, snapshot.points, strict=True)
        for score in point.scores
    }
    assert scores == humidity.PUBLISHED_EN
    assert Counter(s.power for s in snapshot.scores) == {"strong": 2, "limited": 39, "weak": 15}
    assert "reconstructed" in finished.data_note
    assert "simulated" in Round.objects.get(stage="in_circulation").data_note


@pytest.mark.parametrize(
    ("demo", "address", "signed_in"),
    [(True, "127.0.0.1", True), (True, "192.0.2.1", False), (False, "127.0.0.1", False)],
)
def test_one_click_sign_in_is_for_the_demo_on_loopback(
    db, client, settings, demo, address, signed_in
):
    User.objects.create_user("organiser@demo.example", "Demo organiser")
    settings.DEMO = demo
    client.post("/demo/", {"role": "organiser"}, REMOTE_ADDR=address)
    assert ("_auth_user_id" in client.session) == signed_in
