import json
from collections import Counter
from datetime import UTC, datetime

import pytest
from django.utils import timezone

from accounts.models import User
from ilc.models import Round
from ringtrial.demo.build import ensure_demo
from ringtrial.demo.cast import create_cast
from ringtrial.demo.pressure import circulate_pressure
from tests import humidity
from tests.key_comparison import LOOPS


def test_the_demo_holds_the_published_scores_and_is_built_once(db):
    ensure_demo()
    ensure_demo()
    assert sorted(Round.objects.values_list("kind", "stage")) == [
        ("calibration", "final"),
        ("calibration", "final"),
        ("calibration", "in_circulation"),
        ("calibration", "published"),
        ("sequential", "final"),
        ("simultaneous", "final"),
        ("simultaneous", "in_circulation"),
    ]
    finished = Round.objects.get(kind="calibration", stage="final", is_bilateral=False)
    snapshot = finished.evaluations.last().snapshot()
    assert humidity.scores_in(snapshot) == humidity.PUBLISHED_EN
    assert Counter(s.power for s in snapshot.scores) == {"strong": 2, "limited": 39, "weak": 15}
    assert "reconstructed" in finished.data_note
    assert all("simulated" in each.data_note for each in Round.objects.exclude(id=finished.id))
    moisture = Round.objects.get(kind="simultaneous", stage="final").reports.last().snapshot()
    for each in moisture.evaluation.measurands:
        assert each.precision and each.homogeneity and each.stability and len(each.groups) == 3
        assert {"satisfactory", "unsatisfactory"} <= {score.verdict for score in each.scores}
    (blocks,) = Round.objects.get(kind="sequential").reports.last().read().evaluation.measurands
    answers = json.loads((LOOPS / "expected.json").read_text())["everyone"]["laboratories"]
    assert sorted((s.deviation, s.U_deviation) for s in blocks.scores) == [
        pytest.approx(each, abs=1e-6)
        for each in sorted(tuple(x.values()) for x in answers.values())
    ]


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


@pytest.mark.parametrize("day", [1, 4, 5], ids=["Monday", "Thursday", "Friday"])
def test_the_demos_circulation_can_be_built_on_any_day_of_the_week(db, monkeypatch, day):
    started, real = timezone.now(), timezone.now
    monkeypatch.setattr(
        timezone, "now", lambda: datetime(2027, 3, day, 23, tzinfo=UTC) + (real() - started)
    )
    assert circulate_pressure(create_cast()).stage == "in_circulation"


def test_a_role_that_an_older_demo_lacks_is_explained(db, client, settings):
    settings.DEMO = True
    page = client.post("/demo/", {"role": "colleague"}, follow=True)
    assert "An earlier version made this demo" in page.text
