"""A calibration round with what rounds of measurands had alone: methods, leaving out, a check."""

import math
from datetime import date

import pytest
from django.core.exceptions import ValidationError
from pytest import approx

from ilc.evaluation.drift.actions import change_method
from ilc.evaluation.method_choice import actions
from ilc.evaluation.method_choice.live import as_it_stands
from ilc.evaluation.tables import results_table
from ilc.issuing.actions import issue_final_report
from tests.api.caller import Caller
from tests.cast import run_jobs

REPORTED = [("1.0", "0.2"), ("1.3", "0.4"), ("0.4", "0.4")]
MEAN = (100 * 1.0 + 25 * 1.3 + 25 * 0.4) / 150


@pytest.fixture
def peers(scene):
    for person, result in zip(scene.laboratories, REPORTED, strict=True):
        scene.submit(person, dict.fromkeys(scene.points, result))
    scene.point = scene.round.points.first()
    return scene


def scores(scene):
    found = as_it_stands(scene.round, scene.point).scores
    return [found[person.participation.code] for person in scene.laboratories]


def page(scene, route, *args):
    run_jobs()
    return scene.evaluator.client.get(scene.url(route, *args)).text


def report_text(scene, report):
    run_jobs()
    return scene.alpha.client.get(report.get_absolute_url()).text


def test_the_weighted_mean_scores_a_calibration_round_with_no_calibration(peers):
    form = {"method": "weighted-mean", "to_all": "on", "reason": "No reference was to be had."}
    answer = peers.evaluator.client.post(peers.url("measurand", peers.point.id), form)
    assert answer.status_code == 302
    assert [each.En for each in scores(peers)] == approx(
        [(float(x) - MEAN) / (2 * math.sqrt((float(U) / 2) ** 2 - 1 / 150)) for x, U in REPORTED]
    )
    evaluation = page(peers, "evaluation")
    assert evaluation.count("rule changed") == 5 and "Provisional" not in evaluation
    peers.draft()
    run_jobs()
    text = report_text(peers, issue_final_report(peers.staff))
    assert "No reference was to be had." in text and "Weighted mean" in text
    for unused in ("Horwitz", "σ", "Youden", "density", "Power ", "Power<"):
        assert unused not in text + evaluation + page(peers, "measurand", peers.point.id)


def test_a_consensus_stands_beside_the_reference_as_a_check(peers):
    peers.calibrate("opening")
    peers.calibrate("closing")
    before = scores(peers)
    peers.evaluator.client.post(peers.url("consensus-check"), {"method": "weighted-mean"})
    peers.round.scoring.refresh_from_db()
    assert scores(peers) == before
    assert as_it_stands(peers.round, peers.point).evaluated.check.value == approx(MEAN)
    for text in (page(peers, "evaluation"), report_text(peers, peers.draft())):
        assert "Consensus as a check: Weighted mean" in text and f"{MEAN:.3f}" in text


def test_a_result_at_a_point_is_left_out_with_a_printed_reason_and_taken_back(peers):
    peers.calibrate("opening")
    ids = peers.point.id, peers.gamma.participation.id
    form = {"reason": "The probe was wet.", "unscored": "on"}
    peers.evaluator.client.post(peers.url("leave-out", *ids), form)
    assert [each.verdict is None for each in scores(peers)] == [False, False, True]
    assert "Left out, and not scored: The probe was wet" in report_text(peers, peers.draft())
    peers.evaluator.client.post(peers.url("take-back", *ids))
    assert all(each.verdict for each in scores(peers))


def test_a_point_is_withdrawn_with_a_printed_reason_and_scored_again(peers):
    peers.calibrate("opening")
    url = peers.url("withdraw-measurand", peers.point.id)
    assert peers.evaluator.client.post(url, {"reason": " "}).status_code == 200
    peers.evaluator.client.post(url, {"reason": "The chamber was unstable."})
    assert not any(each.verdict for each in scores(peers))
    assert "The chamber was unstable." in report_text(peers, peers.draft())
    peers.evaluator.client.post(peers.url("restore-measurand", peers.point.id))
    assert all(each.verdict for each in scores(peers))


def test_the_last_scored_point_cannot_be_withdrawn(peers):
    *others, last = peers.round.points
    for point in others:
        actions.withdraw(peers.staff, point, "Unstable.")
    with pytest.raises(ValidationError, match="Nothing else would be scored"):
        actions.withdraw(peers.staff, last, "Unstable.")


def test_a_reason_for_withdrawing_cannot_name_a_laboratory(peers):
    with pytest.raises(ValidationError, match="Alpha Laboratory"):
        actions.withdraw(peers.staff, peers.point, "Alpha Laboratory dropped it.")


def test_after_a_draft_no_point_leaves_a_reference_that_depends_on_the_date(peers):
    peers.calibrate("opening")
    peers.calibrate("closing", date(2025, 1, 31))
    change_method(peers.staff, "linear", "It drifted.")
    peers.draft()
    with pytest.raises(ValidationError, match="when each code measured"):
        actions.change_rule(peers.staff, peers.point, "Why not.", method="weighted-mean")


def test_the_api_gives_a_points_method_its_check_and_its_withdrawal(peers):
    peers.calibrate("opening")
    caller, base = Caller(peers.evaluator.user), f"/rounds/{peers.round.id}/evaluation/"
    second = peers.round.points[1]
    caller.post(base + "check/", {"method": "weighted-mean"}, expect=204)
    caller.post(f"{base}measurands/{second.id}/withdrawal/", {"reason": "Unstable."})
    run_jobs()
    outcome = caller.get(base)["outcome"]
    first, withdrawn, *_others = outcome["points"]
    assert (first["method"], first["check"]["value"]) == ("reference-laboratory", approx(MEAN))
    assert (withdrawn["withdrawn"], withdrawn["value"]) == ("Unstable.", None)
    assert {each["error"] for each in outcome["scores"]} == {x for x, _U in REPORTED}
    assert (outcome["counts"]["results"], outcome["counts"]["unscored"]) == (12, 3)


def test_an_inconsistent_weighted_mean_is_told_to_the_issuer_and_to_every_reader(peers):
    actions.change_method_of_all(peers.staff, "weighted-mean", "No reference was to be had.")
    peers.submit(peers.gamma, dict.fromkeys(peers.points, ("0.9", "0.4")))
    assert "fail the χ² test" not in page(peers, "issue-draft")
    peers.submit(peers.gamma, dict.fromkeys(peers.points, ("3", "0.4")))
    assert "fail the χ² test" in page(peers, "issue-draft")
    draft = peers.draft()
    assert "scatter more than their uncertainties allow" in report_text(peers, draft)
    own = draft.individual_reports.get(participation=peers.alpha.participation)
    assert "fail the χ² test" in peers.alpha.client.get(own.get_absolute_url()).text


def test_under_drift_raw_results_are_not_tested_and_a_left_out_one_keeps_its_mark(peers):
    peers.calibrate("opening")
    peers.calibrate("closing")
    assert "χ² test" in page(peers, "measurand", peers.point.id)
    change_method(peers.staff, "linear", "It drifted.")
    assert "χ² test" not in page(peers, "measurand", peers.point.id)
    actions.leave_out(peers.staff, peers.point, peers.gamma.participation, "The probe was wet.")
    table = results_table(as_it_stands(peers.round, peers.point))
    marked = [row.code for row in table.rows if any(cell.mark == "†" for cell in row.cells)]
    assert marked == [peers.gamma.participation.code]
