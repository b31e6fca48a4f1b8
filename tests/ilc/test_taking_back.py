"""A mistaken entry is taken back with a reason, stays in the record, and counts for nothing."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from ilc.evaluation.compute import evaluate

from ilc.evaluation.inputs import gather_inputs
from ilc.models import ReferenceCalibration
from ilc.models.drift import Replacement
from ilc.overview.steps import next_steps
from ilc.references.calibrations.actions import take_back_calibration
from ilc.references.replacements.actions import replace_artefact, take_back_replacement
from tests.api.caller import Caller
from tests.cast import run_jobs

WHY = "Entered in the wrong round."
OCTOBER, NOVEMBER = date(2024, 10, 1), date(2024, 11, 1)


def scores(scene):
    return evaluate(gather_inputs(scene.staff.round)).scores


def last_event(scene, action="retracted"):
    event = scene.round.events.filter(action=action).first()
    return {row["field"]: (row["before"], row["after"]) for row in event.changes}


def changes(report):
    return [(c.subject, c.before, c.after, c.reason) for c in report.snapshot().changes]


def mistaken_replacement(scene):
    return replace_artefact(scene.staff, scene.artefact, OCTOBER, "S-2", "It was dropped.")


def test_a_replacement_that_is_taken_back_no_longer_blocks_the_final_report(scene):
    right = scores(scene.circulate())
    mistaken_replacement(scene)
    scene.draft()
    run_jobs()
    with pytest.raises(ValidationError, match="provisional"):
        scene.final()
    url = scene.url("take-back-replacement", scene.artefact.id)
    assert "must not name" in scene.organiser.client.post(url, {"reason": "Beta Laboratory"}).text
    assert WHY in scene.organiser.client.post(url, {"reason": WHY}, follow=True).text
    final = scene.final()
    assert final.snapshot().evaluation.scores == right
    assert ("Replacement of Hygrometer", "S-2", "taken back", WHY) in changes(final)
    assert "It was dropped" not in scene.adviser.client.get(final.get_absolute_url()).text
    assert last_event(scene)["Reason"] == ("", WHY)
    assert Replacement.with_taken_back.get().taken_back_reason == WHY


def test_a_replacements_calibrations_go_with_it_and_a_later_one_starts_afresh(scene):
    scene.calibrate("opening")
    mistaken_replacement(scene)
    scene.calibrate("opening", OCTOBER, shift="3")
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/artefacts/{scene.artefact.id}/")
    api.post("replacements/latest/take-back/", {"reason": WHY, "specimen": 1})
    api.post("replacements/latest/take-back/", {"reason": WHY}, expect=404)
    assert api.all("replacements/") == [] and scene.round.plan().artefacts[0].replacements == []
    reference = scene.reference.on(scene.round)
    assert "closing calibration" in next_steps(reference)[0].text
    assert replace_artefact(scene.staff, scene.artefact, NOVEMBER, "S-3", "Broken.").specimen == 1
    assert "opening calibration" in next_steps(reference)[0].text
    assert [each.specimen for each in gather_inputs(scene.round).calibrations()] == [0]


def test_only_the_latest_replacement_can_be_taken_back(scene):
    scene.calibrate("opening")
    first = mistaken_replacement(scene)
    scene.calibrate("opening", OCTOBER)
    replace_artefact(scene.staff, scene.artefact, NOVEMBER, "S-3", "Broken.")
    with pytest.raises(ValidationError, match="Only the latest"):
        take_back_replacement(scene.staff, first, WHY)


def test_a_replacements_first_day_can_be_mended_after_the_draft_without_being_printed(scene):
    scene.circulate()
    replacement = mistaken_replacement(scene)
    scene.draft()
    run_jobs()
    replace_artefact(scene.staff, scene.artefact, NOVEMBER, "S-2", replacement.reason, replacement)
    assert ("Replacement of Hygrometer", "first day", "corrected", "") in changes(scene.draft())


def test_an_intermediate_calibration_that_is_taken_back_leaves_no_trace_in_the_scores(scene):
    right = scores(scene.circulate())
    wrong = scene.calibrate("intermediate", OCTOBER, shift="2")
    assert scores(scene) != right
    api = Caller(scene.reference.user, f"rounds/{scene.round.id}/calibrations/{wrong.id}/")
    assert "reason" in api.refused("POST", "take-back/", {"reason": ""})
    assert api.post("take-back/", {"reason": WHY})["taken_back_reason"] == WHY
    api.post("take-back/", {"reason": WHY}, expect=400)
    assert scores(scene) == right
    assert last_event(scene)["Date of calibration"] == ("2024-10-01", "")
    assert "Intermediate" not in scene.adviser.client.get(scene.draft().get_absolute_url()).text


def test_the_next_report_says_which_of_two_calibrations_was_taken_back(scene):
    scene.circulate()
    wrong = scene.calibrate("intermediate", OCTOBER, shift="2")
    scene.calibrate("intermediate", NOVEMBER)
    scene.draft()
    run_jobs()
    url = scene.url("take-back-calibration", wrong.id)
    assert "cannot be undone" in scene.reference.client.get(url).text
    scene.reference.client.post(url, {"reason": WHY})
    listed = [each for each in changes(scene.final()) if "calibration" in each[0]]
    assert listed == [("Intermediate calibration, Hygrometer", "2024-10-01", "taken back", WHY)]


def test_an_opening_calibration_stays_while_others_rest_on_it(scene):
    opening, closing = scene.calibrate("opening"), scene.calibrate("closing")
    with pytest.raises(ValidationError, match="rest on this one"):
        take_back_calibration(scene.staff, opening, WHY)
    for each in (closing, opening):
        take_back_calibration(scene.staff, each, WHY)
    assert gather_inputs(scene.round).calibrations() == []


def test_taking_back_the_closing_calibration_reopens_the_circulation(scene):
    scene.circulate()
    take_back_calibration(scene.staff, ReferenceCalibration.objects.get(kind="closing"), WHY)
    assert scene.round.stage == "in_circulation"


def test_a_calibrations_kind_is_corrected_either_way(scene):
    right = scores(scene.circulate())
    closing = ReferenceCalibration.objects.get(kind="closing")
    url = scene.url("correct-calibration", closing.id)
    form = scene.reference.client.get(url).context["form"]
    typed = {field.name: field.value() or "" for field in form} | {"kind": "intermediate"}
    assert "Say why" in scene.reference.client.post(url, typed).text
    scene.reference.client.post(url, typed | {"reason": "It was the recall's."})
    scene.round.refresh_from_db()
    assert scene.round.stage == "in_circulation"
    kinds = last_event(scene, "calibration_corrected")["Kind"]
    assert kinds == ("closing", "intermediate")
    api = Caller(scene.reference.user, f"rounds/{scene.round.id}/")
    entered = api.all("calibrations/")[-1]
    body = {name: entered[name] for name in ("date", "certificate", "results")}
    body |= {"replaces": entered["id"], "reason": "It was the last one after all."}
    assert "replaces" in api.refused("POST", "calibrations/", body | {"kind": "opening"})
    api.post("calibrations/", body | {"kind": "closing"})
    scene.round.refresh_from_db()
    assert (scene.round.stage, scores(scene)) == ("in_evaluation", right)


def test_a_new_kind_neither_displaces_the_closing_calibration_nor_splits_a_draft(scene):
    scene.circulate()
    intermediate = scene.calibrate("intermediate", OCTOBER)
    with pytest.raises(ValidationError, match="closing calibration already"):
        scene.calibrate("closing", replaces=intermediate, reason=WHY)
    scene.draft()
    closing = ReferenceCalibration.objects.get(kind="closing")
    with pytest.raises(ValidationError, match="After a draft"):
        scene.calibrate("intermediate", replaces=closing, reason=WHY)
