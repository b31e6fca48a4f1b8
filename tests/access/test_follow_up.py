import pytest

from tests.access.follow_up import SHOWING_OWN_SCORES
from tests.access.rules import RULES
from tests.access.test_leaks import _found

pytestmark = [pytest.mark.django_db, pytest.mark.xdist_group("walk")]


def test_a_participant_learns_its_scores_from_issued_reports_alone(walk):
    secrets = walk.world.own_scores
    visits = [visit for visit in walk.visits if visit.role == "participant"]
    seen = [(visit, secret) for visit in visits for secret in _found(secrets, visit.text)]
    assert {secret for _visit, secret in seen} == set(secrets) != set()
    for visit, secret in seen:
        assert RULES[visit.route].is_report or visit.route in SHOWING_OWN_SCORES, str(visit)
        if not secret.what.endswith("(plain)"):
            assert visit.stage != "before the draft", str(visit)
            assert ":scores" not in visit.route, str(visit)
    assert not [
        text for role, text in walk.mails if role == "participant" and _found(secrets, text)
    ]


def test_a_note_shows_in_each_of_its_forms_and_to_its_laboratory_alone(walk):
    causes = [s for s in walk.world.secrets if s.what.startswith("participant's cause")]
    readers = {(v.role, v.format) for v in walk.visits if _found(causes, v.text) == causes}
    assert readers == {("participant", format) for format in ["html", "json", "pdf"]}
