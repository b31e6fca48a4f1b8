from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import ValidationError

from ilc.issuing import actions
from ilc.issuing.assemble import assemble, fingerprint
from ilc.issuing.jobs import render_report
from ilc.issuing.readiness import cautions
from ilc.planning.actions import change_plan
from tests.cast import Scene, run_jobs

ALPHA = {
    "10": ("0.20", "1.40"),
    "15": ("0.20", "1.40"),
    "30": ("0.40", "1.60"),
    "50": ("0.90", "2.00"),
}


def correct_alpha(scene):
    results = ALPHA | {"80": ("1.21", "2.20")}
    scene.submit(scene.alpha, results, scene.evaluator, "As certified.", day=date(2024, 9, 11))


def test_a_provisional_evaluation_gives_a_draft_but_no_final_report(scene):
    scene.calibrate("opening")
    with pytest.raises(ValidationError, match="Nothing is scored"):
        scene.draft()
    scene.submit(scene.alpha)
    with pytest.raises(ValidationError, match="In circulation"):
        scene.final()
    assert scene.draft().snapshot().evaluation.provisional
    with pytest.raises(ValidationError, match="provisional"):
        scene.final()


def test_the_final_report_lists_the_changes_since_the_draft(scene):
    scene.circulate().draft()
    correct_alpha(scene)
    actions.save_texts(scene.staff, conclusions="All is well.")
    final = scene.final().snapshot()
    result, text = final.changes
    assert (final.previous, final.identifier) == ("H-1-D1", "H-1-F1")
    assert result.subject == f"Code {scene.alpha.participation.code}, 80 %RH"
    assert result.before == "0.90 ± 2.20 %RH (k = 2); En −0.13, satisfactory"
    assert (result.after, result.reason) == (
        "1.21 ± 2.20 %RH (k = 2); En 0.00, satisfactory",
        "As certified.",
    )
    assert (text.subject, text.after) == ("Text: Conclusions", "added")


def test_a_changed_reference_is_listed_with_the_scores_that_follow(scene):
    scene.circulate().draft()
    scene.calibrate("closing", shift="0.2", reason="Wrong standard.")
    changes = scene.final().snapshot().changes
    assert [each.subject.split(",")[0] for each in changes[:5]] == ["Closing calibration"] * 5
    changes = changes[5:]
    assert (changes[0].before, changes[0].after) == ("0.555 ± 0.555 %RH", "0.655 ± 0.655 %RH")
    assert changes[0].reason == "Wrong standard."
    assert changes[-1].reason == "Follows from the changed reference value."


def test_where_the_reference_depends_on_the_date_changes_show_no_value(db):
    scene = Scene(method="linear")
    scene.circulate().draft()
    correct_alpha(scene)
    (change,) = scene.final().snapshot().changes
    assert "±" not in change.before + change.after


def test_an_issued_report_does_not_change_under_later_edits(scene):
    draft = scene.circulate().draft()
    correct_alpha(scene)
    change_plan(scene.staff, description="A later purpose.")
    page = scene.adviser.client.get(draft.get_absolute_url()).text
    assert "A test round." in page and "A later purpose." not in page


def test_what_is_issued_is_what_was_looked_at(scene):
    seen = fingerprint(assemble(scene.circulate().round, "preview"))
    scene.submit(scene.beta)
    with pytest.raises(ValidationError, match="has changed since"):
        actions.issue_draft_report(scene.staff, seen)
    actions.issue_draft_report(scene.staff, fingerprint(assemble(scene.round, "preview")))


def test_a_second_click_issues_no_second_report(scene):
    scene.circulate().draft()
    with pytest.raises(ValidationError, match="Nothing has changed"):
        scene.draft()
    scene.final()
    with pytest.raises(ValidationError, match="Final"):
        scene.final()


def test_rendering_twice_keeps_the_files_and_tells_each_reader_once(scene):
    draft = scene.circulate().draft()
    render_report.enqueue(draft.id)
    run_jobs()
    told = [message.to[0] for message in mail.outbox if message.subject.startswith("Draft report")]
    assert len(told) == len(set(told)) == 7


def test_two_writers_do_not_overwrite_each_other_unseen(scene):
    actions.save_texts(scene.staff, conclusions="The organiser's words")
    data = {"edition": 0, "conclusions": "My words"}
    answer = scene.evaluator.client.post(scene.url("report-text"), data)
    assert "The organiser&#x27;s words" in answer.text and "My words" in answer.text
    data["edition"] = answer.context["form"]["edition"].value()
    assert scene.evaluator.client.post(scene.url("report-text"), data).status_code == 302


def test_the_issuer_is_warned_of_names_in_the_text_and_of_unanswered_comments(scene):
    scene.circulate().draft()
    actions.comment_on_draft(scene.alpha.on(scene.round), scene.alpha.participation, "Why?")
    actions.save_texts(scene.staff, summary="Beta Laboratory did best.")
    warned = " ".join(cautions(scene.round, assemble(scene.round, "final"), final=True))
    assert "part of one: Beta Laboratory" in warned and "1 comment has no answer" in warned


def test_a_participant_reads_the_report_with_its_own_code_marked(scene):
    url = scene.circulate().draft().get_absolute_url()
    assert (
        "Your results"
        in scene.alpha.client.get(url)
        .text.partition('aria-label="Round"')[2]
        .partition("</nav>")[2]
    )
    assert "Your results" not in scene.adviser.client.get(url).text


def test_only_a_final_report_can_be_public(scene, client):
    with pytest.raises(ValidationError, match="Only a final"):
        actions.set_public(scene.staff, scene.circulate().draft(), True)
    final = scene.final()
    assert client.get(final.get_absolute_url()).status_code == 302
    actions.set_public(scene.staff, final, True)
    assert client.get(final.get_absolute_url()).status_code == 200


def test_a_corrected_date_is_not_given_as_the_reason_for_a_changed_score(scene):
    scene.circulate().draft()
    results = ALPHA | {"80": ("0.90", "2.20")}
    scene.submit(scene.alpha, results, scene.evaluator, "It was October.", day=date(2024, 10, 1))
    scene.calibrate("closing", shift="0.2", reason="Wrong standard.")
    own = [c for c in scene.final().snapshot().changes if c.code == scene.alpha.participation.code]
    assert own[0].before == "date of calibration"
    assert {change.reason for change in own} == {"", "Follows from the changed reference value."}


def test_the_issuer_is_warned_of_half_a_name_in_a_reason_and_of_what_cannot_be_printed(scene):
    scene.circulate().draft()
    scene.submit(scene.beta, by=scene.evaluator, reason="Someone at Béta mistyped the result.")
    actions.save_texts(scene.staff, summary="计量")
    warned = " ".join(cautions(scene.round, assemble(scene.round, "final"), final=True))
    assert "part of one: Béta." in warned and "numbers: 计量" in warned
