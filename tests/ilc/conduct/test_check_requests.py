from datetime import date

import pytest
from django.core.exceptions import ValidationError

from ilc.check_requests.actions import answer_check, ask_to_check, take_back_check
from ilc.enrolment.disclosure.actions import choose_disclosure
from ilc.issuing.assemble import assemble
from ilc.results.taking_back import take_back_submission
from tests.api.caller import Caller
from tests.cast import Scene
from tests.ilc.conduct.steps import mails_to, printed
from tests.looped import LoopedScene

TITLE = "Requests to check results"
FIRST, SECOND = {"10": ("0.27", "1.40"), "50": ("9.13", "2.00")}, {"50": ("0.913", "2.00")}


def asked(**plan):
    scene = Scene(**plan)
    scene.calibrate("opening")
    scene.submit(scene.alpha, FIRST)
    scene.submit(scene.beta)
    scene.calibrate("closing")
    point = scene.round.measurands.get(id=scene.points["50"])
    return scene, ask_to_check(scene.staff, scene.alpha.participation, [point])


def correct(scene, check, explanation="A misplaced decimal point."):
    scene.submit(scene.alpha, FIRST | SECOND)
    answer_check(scene.alpha.on(scene.round), check, "corrected", explanation)


def test_the_request_reads_the_same_whatever_the_result(scene):
    scene.calibrate("opening")
    told = []
    for person, error in [(scene.alpha, "-90"), (scene.beta, "0.1")]:
        scene.submit(person, {"10": (error, "1.4")})
        page = scene.url("ask-to-check", person.participation.id)
        scene.evaluator.client.post(page, {"measurands": [scene.points["10"]]})
        mail = mails_to(person).partition("Please check your results")[2]
        told.append(mail.partition("Answer here")[0])
        assert "Answer the request" in person.client.get("/").text
    assert told[0] == told[1] and "10 %RH" in told[0]
    assert "check-requests" not in scene.gamma.client.get(scene.url("round")).text


def test_a_laboratory_is_asked_only_about_what_it_reported_and_once_at_a_time(db):
    scene, _check = asked()
    api = Caller(scene.evaluator.user, f"rounds/{scene.round.id}/participations/")
    for person, body, words in [
        (scene.alpha, {}, "yet to answer"),
        (scene.gamma, {}, "not reported"),
        (scene.beta, {"measurands": [scene.points["80"]]}, "no result for"),
        (scene.beta, {"measurands": [str(scene.round.id)]}, "not all ids"),
    ]:
        assert words in str(api.post(f"{person.participation.id}/ask-to-check/", body, expect=400))
    assert len(api.post(f"{scene.beta.participation.id}/ask-to-check/", {})["measurands"]) == 2


def test_the_answer_must_agree_with_what_the_laboratory_did(db):
    scene, check = asked()
    page, client = scene.url("check-request", check.id), scene.alpha.client
    refused = client.post(page, {"answer": "corrected", "explanation": "Typed at length."}).text
    assert "Submit the corrected ones first" in refused and "Typed at length." in refused
    scene.submit(scene.alpha, FIRST | SECOND)
    api, path = Caller(scene.alpha.user, f"rounds/{scene.round.id}/"), f"check-requests/{check.id}/"
    assert "answer" in api.refused(
        "POST", path + "answer/", {"answer": "confirmed", "explanation": "A"}
    )
    client.post(page, {"answer": "corrected", "explanation": "A slip."})
    [listed] = api.all("check-requests/")
    [change] = listed["changes"]
    assert change["before"].startswith("9.13 ") and change["after"].startswith("0.913 ")
    assert (
        "A slip." in mails_to(scene.evaluator) and "Answer the request" not in client.get("/").text
    )
    with pytest.raises(ValidationError, match="already been answered"):
        take_back_check(scene.staff, check, "No.")


@pytest.mark.parametrize("disclosure", ["named", "coded", "scores-only"])
def test_the_report_prints_the_change_as_far_as_the_disclosure_allows(db, disclosure):
    scene, check = asked(disclosure=disclosure)
    correct(scene, check)
    snapshot = scene.draft().read()
    _text, (request, change) = printed(snapshot, TITLE)
    assert request[0] == change[0] == scene.alpha.participation.code
    assert "A misplaced decimal point." in request and "Corrected" in str(request)
    assert ("9.13" in repr(snapshot.checks) and "0.913" in str(change)) == (
        disclosure != "scores-only"
    )
    for telling in ("Alpha", str(scene.round.today)):
        assert (telling in str(request)) == (disclosure == "named")


@pytest.mark.parametrize(
    "words", ["Alpha misread it.", "Redone on 2024-09-12.", "We had it in May.", "As the pilot."]
)
def test_an_explanation_that_could_tell_a_code_is_withheld(db, words):
    scene, check = asked(disclosure="coded")
    correct(scene, check, words)
    [record] = assemble(scene.round, "preview").checks
    assert record.is_withheld and not record.explanation


def test_an_explanation_written_for_a_named_report_is_withheld_from_a_coded_one(db):
    scene, check = asked(disclosure="named")
    correct(scene, check, "Ours is the only chilled mirror.")
    choose_disclosure(scene.staff, "coded")
    assert assemble(scene.round, "preview").checks[0].is_withheld


def test_an_open_request_is_shown_before_issuing_and_ends_with_the_draft(db):
    scene, check = asked()
    page = scene.evaluator.client.get(scene.url("issue-draft")).text
    assert "not answered your request to check their results: Alpha Laboratory" in page
    scene.draft()
    with pytest.raises(ValidationError, match="cannot be done now"):
        answer_check(scene.alpha.on(scene.round), check, "confirmed", "Late.")
    with pytest.raises(ValidationError, match="only before the first report"):
        ask_to_check(scene.staff, scene.beta.participation)
    # The section Changes lists this one.
    scene.submit(scene.alpha, FIRST | SECOND, by=scene.evaluator, reason="A slip.")
    [record] = scene.final().read().checks
    assert (record.answer, record.changes) == ("unanswered", [])


def test_a_request_that_is_taken_back_is_printed_only_if_a_change_followed(db):
    scene, check = asked()
    scene.evaluator.client.post(scene.url("take-back-check", check.id), {"reason": "It is high."})
    seen = mails_to(scene.alpha) + scene.alpha.client.get(scene.url("check-request", check.id)).text
    assert "need not answer" in seen and "It is high" not in seen
    assert not assemble(scene.round, "preview").checks
    scene.submit(scene.alpha, FIRST | SECOND)
    [record] = assemble(scene.round, "preview").checks
    assert record.answer == "taken back" and record.changes


def test_a_change_after_confirming_is_printed_and_a_new_date_only_as_a_fact(db):
    scene, check = asked(disclosure="coded")
    answer_check(scene.alpha.on(scene.round), check, "confirmed", "All is well.")
    scene.submit(scene.alpha, FIRST | SECOND, day=date(2024, 9, 17))
    [record] = assemble(scene.round, "preview").checks
    assert record.changes[-1].subject == "Date of measurement" and len(record.changes) == 2
    assert "2024" not in repr(record)


def test_figures_that_were_entered_for_the_wrong_laboratory_are_not_printed(db):
    scene, _check = asked(disclosure="coded")
    misplaced = scene.submit(scene.gamma, {"10": ("7.77", "1.4")}, by=scene.organiser)
    ask_to_check(scene.staff, scene.gamma.participation)
    take_back_submission(scene.staff, misplaced, "Another's.")
    scene.submit(scene.gamma)
    assert "7.77" not in repr(assemble(scene.round, "preview"))


@pytest.mark.parametrize("disclosure", ["named", "coded"])
def test_only_a_named_report_tells_which_of_several_measurements_changed(db, disclosure):
    scene = LoopedScene(disclosure=disclosure).circulate()
    ask_to_check(scene.staff, scene.link.participation)
    scene.measure(scene.link, "8.53", 4, measurement=1)
    scene.measure(scene.link, "9.57", 5, measurement=2)
    [record] = assemble(scene.round, "preview").checks
    assert len(record.changes) == (2 if disclosure == "named" else 1)
    for telling in ("measurement 2", "9.57"):
        assert (telling in repr(record)) == (disclosure == "named")
