"""Nothing is measured or sent in the future."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from ilc.circulation.date_checks import date_warnings
from ilc.models import ReferenceCalibration, Round, Submission
from ilc.planning.actions import change_plan, start_circulation
from ilc.references.replacements.actions import replace_artefact
from ringtrial.cli import main
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.ilc.test_history import post
from tests.ilc.test_submissions import confirm, upload
from tests.proficiency import ProficiencyScene

FUTURE = date(2099, 1, 31)
REFUSAL = "The date 2099-01-31 is in the future."


def test_a_calibration_cannot_be_dated_in_the_future(scene):
    scene.calibrate("opening")
    with pytest.raises(ValidationError) as refusal:
        scene.calibrate("closing", FUTURE)
    assert refusal.value.message_dict == {"date": [REFUSAL]}
    assert ReferenceCalibration.objects.count() == 1


@pytest.mark.parametrize("field", ["calibration_date", "reporting_date"])
def test_results_cannot_be_dated_in_the_future(scene, field):
    results = [{"point": scene.points["10"], "value": "0.2", "U": "1.4"}]
    body = {"calibration_date": "2024-09-10", "reported_as": "error", "results": results}
    path = f"/rounds/{scene.round.id}/participations/{scene.alpha.participation.id}/submit/"
    assert field in Caller(scene.alpha.user).refused("POST", path, body | {field: str(FUTURE)})
    typed = scene.alpha.client.post(
        scene.url("type-results", scene.alpha.participation.id), {field: FUTURE}
    )
    assert typed.context["form"].errors[field] == [REFUSAL]
    assert not Submission.objects.exists()


def test_a_forms_future_date_is_marked_in_its_cell_and_can_be_mended(scene):
    form = b"Date of calibration;2099-01-31\n\nNominal value;Error;Uncertainty\n10;0.2;1.4\n"
    preview = upload(scene, form, "form.csv")
    assert REFUSAL in preview.text and 'aria-describedby="fault-B1"' in preview.text
    mend = {"mend": "1", "cell_B1": "2024-09-10"}
    confirm(scene, scene.alpha.client.post(preview.request["PATH_INFO"], mend, follow=True))
    assert Submission.objects.get().calibration_date == date(2024, 9, 10)


@pytest.mark.parametrize("whose", ["1", "ref"])
def test_a_past_round_cannot_hold_a_future_date(scene, whose):
    days = {"1": "2024-09-10", "ref": "2024-08-12", whose: FUTURE}
    rows = [f"{lab};10;0.2;1.4;{day}" for lab, day in days.items()]
    page = post(scene, pasted="\n".join(["lab;point;value;U;date", *rows]))
    assert REFUSAL in page.text and not page.context.get("seen")


def test_nor_can_its_table_of_calibrations(scene):
    reference = SimpleUploadedFile("r.csv", b"point,date,value,U\n10,2099-01-31,0.1,0.5\n")
    page = post(scene, pasted="lab;point;value;U\n1;10;0.2;1.4", reference=reference)
    assert REFUSAL in page.text and not page.context.get("seen")


def test_the_command_scores_a_future_date_and_warns_of_it_once(tmp_path, capsys):
    results, reference = tmp_path / "results.csv", tmp_path / "reference.csv"
    results.write_text("lab,point,value,U\nA,1,0.1,1\nA,2,0.1,1")
    rows = [f"{point},{day},0,1" for day in ("2024-01-01", FUTURE) for point in (1, 2)]
    reference.write_text("\n".join(["point,date,value,U", *rows]))
    assert main(["evaluate", str(results), "--reference", str(reference)]) == 0
    assert capsys.readouterr().err.count(f"B4: {REFUSAL}") == 1


def test_items_that_are_out_were_not_sent_in_the_future(db):
    scene = ProficiencyScene(laboratories=2)
    change_plan(scene.staff, circulation_start=FUTURE)
    start_circulation(scene.staff)
    assert Round.objects.get().circulation_start == scene.round.today
    with pytest.raises(ValidationError, match="in the future"):
        change_plan(scene.staff, circulation_start=FUTURE)


def test_a_stored_future_date_opens_and_the_staff_are_told_before_they_issue(scene):
    scene.circulate()
    assert date_warnings(scene.staff.round) == []
    ReferenceCalibration.objects.filter(kind="closing").update(date=FUTURE)
    run_jobs()
    told = "its date, 2099-01-31, had not come when it was entered"
    for route in ("issue-draft", "evaluation"):
        assert told in scene.evaluator.client.get(scene.url(route)).text
    api = Caller(scene.evaluator.user, f"rounds/{scene.round.id}/")
    assert told in str(api.get("evaluation/")["outcome"]["warnings"])
    assert told in str(api.get("reports/readiness/"))
    scene.calibrate("closing", reason="The year was mistyped.")
    assert date_warnings(scene.round) == []


def test_a_date_that_was_in_the_future_is_still_doubted_once_it_has_passed(scene):
    scene.submit(scene.alpha, day=date(2024, 9, 10))
    Submission.objects.update(received_at=timezone.now().replace(2023, 9, 10))
    [warning] = date_warnings(scene.round)
    assert "Alpha Laboratory are dated 2024-09-10, but that day had not come" in warning


def test_a_replacement_can_be_planned_ahead_but_the_staff_are_told(scene):
    scene.calibrate("opening")
    day = scene.round.today + timedelta(days=7)
    replace_artefact(scene.staff, scene.artefact, day, "S-2", "It broke.")
    [warning] = date_warnings(scene.round)
    assert f"first day in the future, on {day}" in warning
