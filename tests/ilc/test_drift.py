from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from ilc.calibrations.actions import enter_calibration
from ilc.drift import methods
from ilc.drift.actions import change_method, replace_artefact
from ilc.drift.watch import recall_warnings
from ilc.enrolment.actions import exclude_laboratory
from ilc.evaluation.compute import evaluate
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.snapshot import CalibratedValue
from tests.cast import run_jobs


def calibrate(scene, kind, day, value, **more):
    """Simulated: the same value, ± 0.1, at every point."""
    values = [
        CalibratedValue(point=p, value=Decimal(value), U=Decimal("0.1"))
        for p in scene.points.values()
    ]
    enter_calibration(
        scene.reference.on(scene.round), scene.artefact, kind, day, "C", values, **more
    )


def submit(scene, person, day, value):
    scene.submit(person, {"10": (value, "0.1")}, day=day)


def now(scene):
    return evaluate(gather_inputs(scene.round))


def references(scene):
    scores = {score.code: round(score.reference, 9) for score in now(scene).scores}
    return [scores.get(person.participation.code) for person in scene.laboratories]


def report_page(scene, report):
    return " ".join(scene.adviser.client.get(report.get_absolute_url()).text.split())


def test_a_stray_result_suggests_a_recall_until_the_artefact_is_calibrated_again(scene):
    calibrate(scene, "opening", date(2025, 1, 1), "1.0")
    submit(scene, scene.alpha, date(2025, 1, 10), "1.2")
    assert recall_warnings(now(scene)) == []
    submit(scene, scene.beta, date(2025, 1, 20), "1.21")
    (warning,) = recall_warnings(now(scene))
    assert scene.beta.participation.code in warning
    run_jobs()
    for page in ("stability", "evaluation"):
        assert warning in scene.evaluator.client.get(scene.url(page)).text
    calibrate(scene, "intermediate", date(2025, 2, 1), "1.2")
    assert recall_warnings(now(scene)) == []


def test_after_a_recall_each_result_is_judged_against_its_own_pair(scene):
    for kind, month, value in [
        ("opening", 1, "1.0"),
        ("intermediate", 3, "1.2"),
        ("closing", 5, "1.8"),
    ]:
        calibrate(scene, kind, date(2025, month, 1), value)
    submit(scene, scene.alpha, date(2025, 2, 1), "1.1")
    submit(scene, scene.beta, date(2025, 4, 1), "1.5")
    assert references(scene) == [1.1, 1.5, None]
    assert now(scene).date_dependent


@pytest.fixture
def drifting(scene):
    calibrate(scene, "opening", date(2025, 1, 1), "0.0")
    submit(scene, scene.alpha, date(2025, 1, 1), "0.0")
    submit(scene, scene.beta, date(2025, 1, 1), "-0.11")
    calibrate(scene, "closing", date(2025, 5, 1), "1.0")
    return scene


def test_the_methods_side_by_side_show_only_the_verdicts_that_differ(drifting):
    # Beta: −0.61/√(0.1² + 0.6²) = −1.00; −0.61/√(0.1² + 0.1² + 1/3) = −1.03; −0.11/√0.02 = −0.78.
    snapshot = now(drifting)
    (row,) = methods.verdicts_table(snapshot, methods.outcomes(snapshot.inputs)).rows
    assert [cell.text + cell.mark for cell in row.cells] == [
        drifting.beta.participation.code,
        "10 %RH",
        *["−1.00", "−1.03*", "−0.78"],
    ]


def test_the_report_prints_the_reason_for_departing_from_the_announced_method(drifting):
    url = drifting.url("methods")
    assert (
        "reason" in drifting.evaluator.client.post(url, {"method": "linear"}).context["form"].errors
    )
    drifting.evaluator.client.post(url, {"method": "linear", "reason": "The drift was steady."})
    assert (
        "announced" in (page := report_page(drifting, drifting.draft()))
        and "The drift was steady." in page
    )


def test_going_back_to_the_announced_method_leaves_nothing_to_explain(drifting):
    change_method(drifting.staff, "linear", "Steady.")
    change_method(drifting.staff, "mean", "Or not.")
    assert (now(drifting).inputs.announced_method, now(drifting).inputs.method_reason) == ("", "")


def test_after_a_draft_nothing_may_start_to_depend_on_the_date(drifting):
    drifting.draft()
    with pytest.raises(ValidationError, match="give away"):
        change_method(drifting.staff, "linear", "Steady.")
    with pytest.raises(ValidationError, match="give away"):
        calibrate(drifting, "intermediate", date(2025, 3, 1), "0.5")
    change_method(drifting.staff, "mean-rectangular", "Usual in this field.")
    change = drifting.final().snapshot().changes[0]
    assert (change.subject, change.reason) == ("Method", "Usual in this field.")


def test_linear_drift_is_refused_between_calibrations_of_one_day(scene):
    for kind in ("opening", "closing"):
        calibrate(scene, kind, date(2025, 1, 1), "1.0")
    with pytest.raises(ValidationError, match="different dates"):
        change_method(scene.staff, "linear", "Why not.")
    assert "different dates" in scene.evaluator.client.get(scene.url("methods")).text


@pytest.fixture
def broken(scene):
    calibrate(scene, "opening", date(2025, 1, 1), "1.0")
    submit(scene, scene.alpha, date(2025, 1, 31), "1.1")
    replace_artefact(scene.staff, scene.artefact, date(2025, 2, 1), "SN-2", "The probe cracked.")
    submit(scene, scene.beta, date(2025, 2, 1), "5.1")
    return scene


def close_replacement(scene):
    calibrate(scene, "opening", date(2025, 1, 25), "5.0")
    calibrate(scene, "closing", date(2025, 3, 1), "5.2")


def test_each_result_is_judged_against_the_specimen_that_it_was_measured_on(broken):
    assert references(broken) == [1.0, None, None]
    close_replacement(broken)
    calibrate(broken, "closing", date(2025, 2, 10), "1.2", specimen=0)
    assert references(broken) == [1.1, 5.1, None]
    broken.draft()
    page = report_page(broken, broken.final())
    assert "SN-2" in page and "The probe cracked." in page and "2025-02-01" not in page
    assert (
        broken.evaluator.client.get(broken.url("stability")).text.count("Stability chart at") >= 5
    )


def test_results_on_a_specimen_of_unknown_drift_hold_up_the_final_report(broken):
    close_replacement(broken)
    broken.draft()
    with pytest.raises(ValidationError, match="provisional"):
        broken.final()
    exclude_laboratory(broken.staff, broken.alpha.participation, "Measured the broken probe.")
    evaluation = broken.final().snapshot().evaluation
    assert not evaluation.provisional and len(evaluation.points[0].intervals) == 1


def test_a_script_watches_compares_and_replaces(broken):
    from tests.api.caller import Caller

    staff = Caller(broken.organiser.user, f"rounds/{broken.round.id}/")
    path = f"artefacts/{broken.artefact.id}/replacements/"
    assert staff.patch(path + "latest/", {"first_day": "2025-02-02"})["serial_numbers"] == "SN-2"
    run = staff.get("stability/")["runs"][0]
    assert [(each["error"], each["in_band"]) for each in run["results"]] == [
        (1.1, True),
        (5.1, False),
    ]
    changed = staff.post("methods/", {"method": "linear", "reason": "Steady."})
    assert (changed["announced"], changed["method"], len(changed["outcomes"])) == (
        "mean",
        "linear",
        3,
    )
