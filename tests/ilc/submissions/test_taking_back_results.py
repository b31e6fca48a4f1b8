import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.method_choice.actions import leave_out
from ilc.models import PendingSubmission, Submission
from ilc.overview.steps import next_steps
from ilc.planning.actions import end_circulation
from ilc.results.taking_back import discard_pending, take_back_submission
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.ilc.proficiency.test_running import mails
from tests.ilc.test_submissions import confirm, upload
from tests.proficiency import ProficiencyScene

FORM = b"Nominal value;Error;Uncertainty\n10;0.4711;1.4\n"
WHY = "Another laboratory's form."


def standing(scene, person):
    laboratories = gather_inputs(scene.staff.round).laboratories
    [own] = [each for each in laboratories if each.code == person.participation.code]
    return own.standing, own.version


def test_a_discarded_upload_is_no_longer_asked_for_and_cannot_be_confirmed(scene):
    scene.submit(scene.alpha)
    upload(scene, FORM, "first-try.csv")
    preview = upload(scene, FORM, "secret-name.csv")
    url = scene.url("discard-pending", PendingSubmission.objects.last().id)
    assert url in preview.text
    page = scene.alpha.client.post(url, {"reason": "The wrong file."}, follow=True)
    assert "do not count yet" not in page.text
    assert "pending" not in [step.route for step in next_steps(scene.alpha.on(scene.round))]
    assert "were discarded" in confirm(scene, preview, calibration_date="2024-09-10").text
    assert (Submission.objects.count(), PendingSubmission.objects.count()) == (1, 2)
    event = str(scene.round.events.filter(action="upload_discarded").values().get())
    assert "The wrong file." in event and "secret-name" not in event and "0.4711" not in event


def test_a_script_can_discard_its_upload(scene):
    api = Caller(scene.alpha.user, f"rounds/{scene.round.id}/")
    file = SimpleUploadedFile("form.csv", FORM)
    held = api.upload(f"participations/{scene.alpha.participation.id}/upload/", file=file)
    assert api.post(f"uploads/{held['id']}/discard/", {"reason": "A test."})["is_discarded"]
    body = {"fingerprint": held["fingerprint"], "calibration_date": "2024-09-10"}
    assert "discarded" in str(api.post(f"uploads/{held['id']}/confirm/", body, expect=400))


def test_what_is_confirmed_cannot_be_discarded(scene):
    confirm(scene, upload(scene, FORM, "form.csv"), calibration_date="2024-09-10")
    with pytest.raises(ValidationError, match="are confirmed"):
        discard_pending(scene.alpha.on(scene.round), PendingSubmission.objects.get(), WHY)


def test_results_entered_for_the_wrong_laboratory_are_taken_back(scene):
    wrong = scene.submit(scene.alpha, by=scene.organiser)
    mails()
    scene.organiser.client.post(scene.url("take-back-submission", wrong.id), {"reason": WHY})
    assert standing(scene, scene.alpha)[0] == "not_reported"
    assert wrong.receipt_number in (mail := mails()["alpha"]) and "Another" not in mail
    assert scene.alpha.client.get(scene.url("submission", wrong.id)).status_code == 404
    page = scene.alpha.client.get(scene.url("laboratory", scene.alpha.participation.id)).text
    assert "entered by mistake" in page and "Another" not in page
    assert any("3 laboratories have yet" in step.text for step in next_steps(scene.staff))
    assert "1.40" in str(scene.round.events.get(action="retracted").changes)
    assert scene.submit(scene.alpha).version == 2


def test_the_laboratorys_own_version_counts_again_and_cannot_be_taken_back(scene):
    own = scene.submit(scene.alpha)
    wrong = scene.submit(scene.alpha, by=scene.organiser, reason="By telephone.")
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/submissions/")
    api.post(f"{own.id}/take-back/", {"reason": WHY}, expect=400)
    api.post(f"{wrong.id}/take-back/", {"reason": WHY})
    assert standing(scene, scene.alpha) == ("reported", 1)
    with pytest.raises(ValidationError, match="submitted these itself"):
        take_back_submission(scene.staff, own, WHY)


def test_the_next_report_lists_results_that_were_taken_back_and_scores_without_them(db):
    scene = ProficiencyScene()
    last = scene.laboratories.pop()
    scene.circulate()
    wrong = scene.report(last, "8.5 8.6", "12.1 12.2", by=scene.organiser)
    leave_out(scene.staff, scene.a, last.participation, "A doubt.")
    scene.draft()
    run_jobs()
    take_back_submission(scene.staff, wrong, WHY)
    snapshot, code = scene.final().snapshot(), last.participation.code
    run_jobs()
    assert WHY in [change.reason for change in snapshot.changes if change.code == code]
    assert code not in {s.code for each in snapshot.evaluation.measurands for s in each.scores}


def test_an_evaluation_that_was_started_too_soon_is_taken_back(scene):
    scene.submit(scene.alpha)
    end_circulation(scene.staff)
    api = Caller(scene.evaluator.user, f"rounds/{scene.round.id}/")
    assert api.post("resume/", {"reason": "Too soon."})["stage"] == "in_circulation"
    assert "Too soon." in str(scene.round.events.first().changes)
    api.post("resume/", {"reason": "Too soon."}, expect=400)
