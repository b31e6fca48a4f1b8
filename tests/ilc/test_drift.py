import json
from argparse import ArgumentParser
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from msgspec.structs import replace

from ilc.core.evaluate import evaluate
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import exclude_laboratory
from ilc.evaluation.drift import methods
from ilc.evaluation.drift.actions import change_method
from ilc.evaluation.drift.chart import stability_figure
from ilc.evaluation.drift.watch import recall_warnings
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.terms import terms_of
from ilc.evaluation.warnings import missing_calibrations, staff_warnings
from ilc.follow_up.content import certificate
from ilc.references.calibrations.actions import enter_calibration
from ilc.references.replacements.actions import replace_artefact
from ilc.results.blank_form import write_form
from ringtrial.commands import evaluate as command
from tests.cast import run_jobs
from tests.documents.samples import sheets
from tests.shown import shown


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
    scores = {score.code: round(score.reference, 9) for score in now(scene).scores if score.verdict}
    return [scores.get(person.participation.code) for person in scene.laboratories]


def report_page(scene, report):
    return " ".join(scene.adviser.client.get(report.get_absolute_url()).text.split())


def test_a_stray_result_suggests_a_recall_until_the_artefact_is_calibrated_again(scene):
    calibrate(scene, "opening", date(2025, 1, 1), "1.0")
    submit(scene, scene.alpha, date(2025, 1, 10), "1.2")
    assert recall_warnings(shown(now(scene))[1]) == []
    submit(scene, scene.beta, date(2025, 1, 20), "1.21")
    (warning,) = recall_warnings(shown(now(scene))[1])
    assert scene.beta.participation.code in warning
    run_jobs()
    for page in ("stability", "evaluation"):
        assert warning in scene.evaluator.client.get(scene.url(page)).text
    calibrate(scene, "intermediate", date(2025, 2, 1), "1.2")
    assert recall_warnings(shown(now(scene))[1]) == []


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
    (row,) = methods.verdicts_table(
        shown(snapshot)[1],
        terms_of(snapshot.inputs.plan),
        methods.outcomes(snapshot.inputs),
        "mean",
    ).rows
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
    assert (
        now(drifting).inputs.scheme.announced_drift,
        now(drifting).inputs.scheme.drift_reason,
    ) == ("", "")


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


def test_the_middle_of_an_odd_number_of_days_is_halfway(scene):
    change_method(scene.staff, "linear", "Steady.")
    calibrate(scene, "opening", date(2025, 11, 10), "0.08")
    calibrate(scene, "closing", date(2025, 12, 1), "0.10")
    assert now(scene).measurands[0].intervals[0].value == pytest.approx(0.09)


def test_the_missing_calibrations_are_named_with_their_specimens(broken):
    original = (
        "A second calibration of the original Hygrometer, intermediate or closing, is missing."
    )
    assert missing_calibrations(now(broken)) == [
        original,
        "The opening and closing calibrations of Hygrometer, replacement 1 are missing.",
    ]
    calibrate(broken, "opening", date(2025, 1, 25), "5.0")
    assert (
        "The closing calibration of Hygrometer, replacement 1"
        in staff_warnings(*shown(now(broken)))[0]
    )
    calibrate(broken, "closing", date(2025, 3, 1), "5.2")
    broken.draft()
    with pytest.raises(ValidationError, match=original):
        broken.final()


def test_a_replacements_serial_number_is_on_the_plan_the_forms_and_its_certificates(broken):
    client = broken.gamma.client
    for url in (broken.url("plan"), broken.url("type-results", broken.gamma.participation.id)):
        assert "SN-2" in (page := client.get(url).text) and "2025-02-01" not in page
    plan = broken.round.plan()
    assert "SN-2" in str(list(sheets(write_form(plan, ""))[0].values))
    assert "SN-2" in plan.artefacts[0].known_serials
    close_replacement(broken)
    calibrate(broken, "closing", date(2025, 2, 10), "1.2", specimen=0)
    broken.draft()
    issued = broken.final().individual_reports.filter(has_certificate=True)
    named = {str(each.participation): "SN-2" in str(certificate(each)) for each in issued}
    assert named == {"Alpha Laboratory": False, "Beta Laboratory": True}


def test_the_stability_chart_marks_a_replacement(broken):
    snapshot = now(broken)
    unmarked = replace(snapshot, inputs=replace(snapshot.inputs, replacements=[]))
    dashes = [stability_figure(shown(s)[1][0]).svg.count("dasharray") for s in (snapshot, unmarked)]
    assert dashes[0] == dashes[1] + 1


def test_the_changes_give_the_corrected_figure_and_each_interval_its_own_row(scene):
    for kind, month in [("opening", 1), ("intermediate", 3), ("closing", 5)]:
        calibrate(scene, kind, date(2025, month, 1), "1.0")
    submit(scene, scene.alpha, date(2025, 2, 1), "1.1")
    scene.draft()
    calibrate(scene, "closing", date(2025, 5, 1), "1.2", reason="Mistyped.")
    changes = [c for c in scene.final().snapshot().changes if "10 %RH" in c.subject]
    assert [(c.subject, c.before.split()[0], c.after.split()[0]) for c in changes] == [
        ("Closing calibration, Hygrometer, 10 %RH", "1.0", "1.2"),
        ("Reference value, 10 %RH, 2025-03-01 to 2025-05-01", "1.000", "1.100"),
    ]


def test_the_command_gives_the_reference_halfway_too(tmp_path, capsys):
    results, reference = tmp_path / "results.csv", tmp_path / "reference.csv"
    results.write_text("lab,point,value,U,date\nA,10,0.1,0.1,2025-11-12\n")
    reference.write_text("point,date,value,U\n10,2025-11-10,0.08,0.04\n10,2025-12-01,0.10,0.04\n")
    parser = ArgumentParser()
    command.add_arguments(parser)
    given = [str(results), "--reference", str(reference), "--method", "linear", "--json"]
    assert command.run(parser.parse_args(given)) == 0
    assert json.loads(capsys.readouterr().out)["points"][0]["value"] == pytest.approx(0.09)
