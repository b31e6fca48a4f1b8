"""When a round really ran, as its report gives it."""

from datetime import UTC, date, datetime

import pytest

from ilc.circulation.loops import RealDates
from ilc.issuing.periods import periods_of
from ilc.models import Round
from ilc.models.submissions import Submission
from tests.proficiency import RESULTS, ProficiencyScene

pytestmark = pytest.mark.django_db

# The last is in April already, by the round's clock.
RECEIVED = [datetime(2025, *each, tzinfo=UTC) for each in [(2, 11, 9), (3, 5, 9), (3, 31, 23)]]


def periods(scene, disclosure):
    round = Round.objects.get(id=scene.round.id)
    round.disclosure, round.time_zone = disclosure, "Europe/Stockholm"
    return [(each.of, each.first, each.last) for each in periods_of(round)]


def reported(count):
    scene = ProficiencyScene()
    for person, row, at in zip(scene.laboratories[:count], RESULTS, RECEIVED, strict=False):
        scene.report(person, *row)
        own = Submission.with_taken_back.filter(participation=person.participation)
        own.update(received_at=at)
    return scene


def test_only_a_named_report_gives_the_days_of_the_first_and_last_results():
    scene = reported(3)
    scene.report(scene.alpha, "8.50 8.51", reason="A slip")  # a correction moves nothing
    assert periods(scene, "named") == [("results", "2025-02-11", "2025-04-01")]
    for disclosure in ("coded", "scores-only"):
        assert periods(scene, disclosure) == [("results", "2025-02", "2025-04")]


def test_two_codes_get_no_period():
    scene = reported(2)
    assert periods(scene, "coded") == []
    assert periods(scene, "named") == [("results", "2025-02-11", "2025-03-05")]


def test_the_circulation_spans_all_loops_once_each_is_home(scene, monkeypatch):
    scene.circulate()
    assert periods(scene, "named") == []
    loops = [RealDates(date(2024, 8, 19), date(2024, 12, 2)), RealDates(date(2024, 9, 2), None)]
    monkeypatch.setattr("ilc.issuing.periods.real_dates", lambda round: loops)
    assert periods(scene, "named") == []
    loops[1] = RealDates(date(2024, 9, 2), date(2025, 1, 24))
    assert periods(scene, "named") == [("circulation", "2024-08-19", "2025-01-24")]
    assert periods(scene, "coded") == [("circulation", "2024-08", "2025-01")]
