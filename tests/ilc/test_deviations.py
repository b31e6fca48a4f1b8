"""Where references depend on the date, a deviation beside its score can be solved for the day."""

import pytest
from django.core.exceptions import ValidationError
from msgspec.structs import replace

from documents.blocks import Figure, Table, walk
from ilc.evaluation.drift.actions import show_deviations
from ilc.reports.document import compose
from tests import snapshots
from tests.api.caller import Caller
from tests.cast import Scene


@pytest.fixture
def dated(db):
    return Scene(method="linear").circulate()


def test_the_issuer_is_warned_until_the_deviations_are_left_out(dated):
    client, setting = dated.evaluator.client, dated.url("deviations")
    page = client.get(dated.url("issue-draft")).text
    assert "may work out a code" in page and dated.url("disclosure") in page
    assert setting in client.get(dated.url("disclosure")).text
    client.post(setting, {})
    assert "may work out a code" not in client.get(dated.url("issue-draft")).text
    (change,) = dated.round.events.first().changes
    assert change["field"].lower() == "shows deviations"


def test_without_deviations_a_laboratory_gets_only_its_own_and_the_choice_is_then_fixed(dated):
    path = f"rounds/{dated.round.id}/"
    Caller(dated.evaluator.user, path).post("deviations/", {"shows_deviations": False})
    draft = dated.draft()
    scores = Caller(dated.alpha.user, path).get(f"reports/{draft.id}/")["outcome"]["scores"]
    assert {(s["is_own"], s["deviation"] is None) for s in scores} == {(True, False), (False, True)}
    with pytest.raises(ValidationError, match="fixed once a report is issued"):
        show_deviations(dated.staff, True)


@pytest.mark.parametrize("shown", [True, False])
def test_a_report_without_deviations_does_not_depend_on_them(shown):
    evaluation = snapshots.dated_evaluation()
    evaluation = replace(evaluation, inputs=replace(evaluation.inputs, shows_deviations=shown))
    (point,) = evaluation.points
    scores = [replace(score, deviation=score.deviation + 1) for score in point.scores]
    other = replace(evaluation, points=[replace(point, scores=scores)])
    one, another = (compose(snapshots.report(each)) for each in (evaluation, other))
    assert (one == another) != shown
    blocks = list(walk(one.sections))
    headings = {str(c.heading) for b in blocks if isinstance(b, Table) for c in b.columns}
    assert ("Deviation" in headings) == shown
    assert any("’s score for" in b.alt for b in blocks if isinstance(b, Figure)) != shown
    assert ("work out when a code measured" in str(blocks)) == shown
