import statistics
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from ilc.evaluation.hints import hints as hints_in
from ilc.evaluation.method_choice.actions import change_rule, leave_out, take_back
from ilc.evaluation.method_choice.notices import changed_since_left_out
from tests.cast import run_jobs
from tests.proficiency import RESULTS, ProficiencyScene
from tests.shown import shown

pytestmark = pytest.mark.django_db

MEANS = [statistics.mean(map(float, row[0].split())) for row in RESULTS]
FIXED = {"sigma_rule": "fixed", "sigma": Decimal("0.2")}


@pytest.fixture
def scene():
    return ProficiencyScene(method="mean", score="z", rule=FIXED).circulate()


def _score(evaluated, person):
    return next(each for each in evaluated.scores if each.code == person.participation.code)


def test_a_result_that_is_left_out_has_no_part_in_the_value_and_is_still_scored(scene):
    far = scene.laboratories[-1]
    leave_out(scene.evaluator.on(scene.round), scene.a, far.participation, "Sample got wet.")
    a, b = scene.evaluated().measurands
    assert a.assigned.value == pytest.approx(statistics.mean(MEANS[:-1]))
    assert _score(a, far).z == pytest.approx((MEANS[-1] - statistics.mean(MEANS[:-1])) / 0.2)
    assert (_score(a, far).part, _score(b, far).part) == ("left-out", "inside")
    assert (a.precision.p, b.precision.p) == (6, 7)
    take_back(scene.staff, scene.a, far.participation)
    assert scene.evaluated().measurands[0].assigned.value == pytest.approx(statistics.mean(MEANS))
    events = scene.round.events.filter(action__in=["left_out", "taken_back"])
    assert ["Sample got wet." in str(event.changes) for event in events] == [True, True]


@pytest.mark.parametrize("reason", ["", " ", "Eta Laboratory used the wrong oven."])
def test_leaving_out_needs_a_reason_that_names_nobody(scene, reason):
    with pytest.raises(ValidationError) as refusal:
        leave_out(scene.staff, scene.a, scene.alpha.participation, reason)
    assert list(refusal.value.message_dict) == ["reason"]


def test_only_a_result_that_exists_can_be_left_out_and_only_by_the_staff(scene):
    with pytest.raises(PermissionDenied):
        leave_out(scene.beta.on(scene.round), scene.a, scene.alpha.participation, "No.")
    scene.report(scene.alpha, None, "12.1")
    with pytest.raises(ValidationError, match="no result"):
        leave_out(scene.staff, scene.a, scene.alpha.participation, "Why not.")


def test_the_staff_are_told_when_a_result_changes_after_it_was_left_out(scene):
    leave_out(scene.staff, scene.a, scene.alpha.participation, "Wrong unit.")
    scene.report(scene.alpha, RESULTS[0][0], "12.0", *RESULTS[0][2:])
    assert not changed_since_left_out(scene.round)
    scene.report(scene.alpha, "8.58", "12.0")
    [warning] = changed_since_left_out(scene.round)
    assert scene.alpha.participation.code in warning and "Sample A" in warning


def test_a_departure_needs_a_reason_keeps_the_announcement_and_can_be_undone(scene):
    with pytest.raises(ValidationError, match="Say why"):
        change_rule(scene.staff, scene.a, method="median")
    change_rule(scene.staff, scene.a, "An outlier.", method="median")
    change_rule(scene.staff, scene.a, "Still an outlier.", sigma=Decimal("0.3"))
    snapshot = scene.evaluated()
    own = snapshot.inputs.scheme.measurands[0]
    assert (own.announced.method, own.announced.sigma) == ("mean", Decimal("0.2"))
    assert snapshot.measurands[0].assigned.value == pytest.approx(statistics.median(MEANS))
    change_rule(scene.staff, scene.a, method="mean", sigma=Decimal("0.2"))
    own = scene.evaluated().inputs.scheme.measurands[0]
    assert (own.announced, own.reason) == (None, "")


def test_each_part_of_a_rule_keeps_the_reason_for_its_latest_change(scene):
    def printed(reason, **choices):
        change_rule(scene.staff, scene.a, reason, **choices)
        return scene.evaluated().inputs.scheme.measurands[0].reason

    assert printed("An outlier", method="median") == "An outlier"
    assert printed("Too tight.", sigma=Decimal("0.3")) == "An outlier. Too tight."
    assert printed("Far too tight.", sigma=Decimal("0.4")) == "An outlier. Far too tight."
    assert printed("Both reworded.") == "Both reworded."


def test_nothing_is_decided_after_the_final_report(scene):
    scene.draft(), scene.final()
    with pytest.raises(ValidationError, match="cannot be done now"):
        leave_out(scene.staff, scene.a, scene.alpha.participation, "Too late.")
    with pytest.raises(ValidationError, match="cannot be done now"):
        change_rule(scene.staff, scene.a, "Too late.", method="median")


def test_the_page_shows_the_verdicts_that_another_method_would_change(scene):
    # 9.10 lies 1.3 σ_pt above the mean, and 2.25 above the median.
    scene.report(scene.beta, "9.10")
    code = scene.beta.participation.code
    page = scene.evaluator.client.get(scene.url("measurand", scene.a.id))
    rows = {row.cells[0].text: row for row in page.context["methods"].rows}
    assert f"satisfactory → questionable: {code}" in rows["Median"].cells[-1].text
    assert rows["Mean"].highlight == "in use" and rows["Median"].highlight == "advised"
    assert "has not been entered" in rows["Certified value"].remark
    assert "Infrared balance" in page.text and "The mean follows outliers" in page.text


def test_the_pages_change_the_rule_and_leave_a_result_out(scene):
    client, url = scene.evaluator.client, scene.url("measurand", scene.a.id)
    form = {"method": "median", "sigma_rule": "fixed", "sigma": "0,25"}
    assert "Say why" in client.post(url, form).text
    assert "Changed because" in client.post(url, form | {"reason": "<b>Skew</b>"}, follow=True).text
    leaving = scene.url("leave-out", scene.a.id, scene.alpha.participation.id)
    page = client.post(leaving, {"reason": "<i>Wet</i>"}, follow=True)
    assert "&lt;i&gt;Wet" in page.text and "<b>Skew" not in page.text
    run_jobs()
    assert "rule changed" in client.get(scene.url("evaluation")).text
    assert client.get(scene.url("evaluation-workbook")).status_code == 200


def test_with_too_few_results_there_is_no_score_and_the_page_says_why():
    scene = ProficiencyScene(laboratories=2).circulate()
    run_jobs()
    assert {s.verdict for each in scene.evaluated().measurands for s in each.scores} == {None}
    page = scene.evaluator.client.get(scene.url("evaluation"))
    assert "Algorithm A needs at least 3 results, and there are 2" in page.text


def test_a_method_that_few_laboratories_use_stays_out_of_the_snapshot(scene):
    snapshot = scene.evaluated()
    methods = [m.method for each in snapshot.inputs.laboratories for m in each.measured]
    assert sorted(methods) == [""] * 6 + ["Oven"] * 8
    assert [(g.name, g.results) for g in snapshot.measurands[0].groups] == [("Oven", 4), ("", 3)]


@pytest.mark.parametrize(
    ("a", "b", "kinds"),
    [
        ("91.45", "12.2", ["complement"]),
        ("0.0855", "122", ["factor", "factor"]),
        ("12.2", "8.55", ["swap"]),
        ("10.4", "12.2", []),
    ],
)
def test_likely_slips_are_named(a, b, kinds):
    scene = ProficiencyScene(method="median", rule=FIXED).circulate()
    scene.report(scene.alpha, a, b)
    hints = hints_in(*shown(scene.evaluated()))
    assert [hint.kind for hint in hints] == kinds
    assert all(hint.codes == [scene.alpha.participation.code] for hint in hints)
