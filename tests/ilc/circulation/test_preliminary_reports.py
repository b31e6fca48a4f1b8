from datetime import date
from decimal import Decimal
from math import hypot

import pytest
from django.core.exceptions import ValidationError

from accounts.models import Membership
from ilc.check_requests.actions import answer_check, ask_to_check
from ilc.circulation.actions import add_stop
from ilc.circulation.loops import add_loop, set_laboratories
from ilc.circulation.recalls import recall_artefacts, take_back_recall
from ilc.enrolment.actions import withdraw_laboratory
from ilc.evaluation.method_choice.actions import change_rule
from ilc.evidence.issued import look_up
from ilc.models.rounds import Round
from ilc.planning.actions import change_plan, create_round, missing_for_publication
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.preliminary.actions import issue_preliminary_report, take_back_preliminary_report
from ilc.preliminary.content import own_results
from ilc.reports.document import compose
from tests.cast import Scene
from tests.follow_up import read, state

RESULTS = {"10": ("3.20", "1.40")}


@pytest.fixture
def long(db):
    scene = Scene(gives_preliminary=True)
    scene.calibrate("opening")
    scene.submit(scene.alpha, RESULTS)
    return scene


def issue(scene, person=None):
    return issue_preliminary_report(scene.staff, (person or scene.alpha).participation)


def refused(scene, why):
    with pytest.raises(ValidationError, match=why):
        issue(scene)


def test_a_laboratory_gets_its_score_against_the_opening_calibration_and_keeps_it_as_sent(long):
    alpha, address = long.alpha, long.url("issue-preliminary", long.alpha.participation.id)
    long.submit(long.beta, {"10": ("0.777", "1.555")})
    assert "2 laboratories have finished" in long.organiser.client.get("/").text
    page = long.evaluator.client.get(address)
    assert "reveals the reference values" in page.text
    previewed = {"previewed": page.context["prepared"].fingerprint}
    assert "have changed since" in long.evaluator.client.post(address, {"previewed": "old"}).text
    long.evaluator.client.post(address, previewed)
    report = alpha.participation.preliminary_reports.get()
    opening = long.artefact.calibrations.get().results.get(point=long.points["10"])
    (result,) = own_results(report.evaluation())
    expected = (3.20 - float(opening.value)) / hypot(1.40, float(opening.U))
    assert result.score.En == pytest.approx(expected)
    sent = [long.url(route, report.id) for route in ("preliminary-report", "preliminary-pdf")]
    for text in (read(alpha.client.get(each)) for each in sent):
        assert "PROVISIONAL" in text and "closing calibration has not been made" in text
        assert f"{expected:.2f}" in text
    assert not any(
        x in report.stored_evaluation + report.stored_document for x in ("0.777", "Beta")
    )
    assert look_up(report.pdf.sha256).standing == "provisional"
    refused(long, "Nothing has changed")

    long.calibrate("closing", shift="2")
    draft = long.draft()
    page = read(alpha.client.get(sent[0]))
    assert f"{expected:.2f}" in page and f"{draft.identifier} has superseded" in page
    assert look_up(report.pdf.sha256).superseded_by == draft.identifier
    assert "One laboratory was given a preliminary report" in str(compose(long.final().read()))


def test_it_locks_all_that_knowing_the_reference_could_improve_even_when_taken_back(long):
    alpha, report = long.alpha, issue(long)
    take_back_preliminary_report(long.staff, report, "Too early.")
    assert alpha.client.get(long.url("preliminary-pdf", report.id)).status_code == 404
    assert look_up(report.pdf.sha256).standing == "taken_back"
    second = add_loop(long.staff, "B")
    for change in [
        lambda: long.submit(alpha),
        lambda: state(long, alpha, {"10": "1.0"}),
        lambda: withdraw_laboratory(alpha.on(long.round), alpha.participation, "Bad score."),
        lambda: ask_to_check(long.staff, alpha.participation),
        lambda: set_laboratories(long.staff, second, [alpha.participation]),
        lambda: change_plan(long.staff, gives_preliminary=False),
    ]:
        with pytest.raises(ValidationError, match="preliminary report"):
            change()
    long.submit(long.beta)


def test_a_correction_afterwards_needs_a_reason_which_the_reports_print(long):
    first = issue(long)
    for reason, refusal in [("", "Say why"), ("Alpha Laboratory slipped.", "must not name")]:
        with pytest.raises(ValidationError, match=refusal):
            long.submit(long.alpha, by=long.evaluator, reason=reason)
    long.submit(long.alpha, by=long.evaluator, reason="We typed it wrongly.")
    assert "corrected since" in long.organiser.client.get(long.url("preliminary-reports")).text
    assert first.identifier in issue(long).stored_document and first.superseded_by
    long.draft()
    long.submit(long.alpha, RESULTS, by=long.evaluator, reason="Listed among the changes.")
    long.calibrate("closing")
    record = long.final().read().preliminaries
    assert [(each.code, each.reason) for each in record.corrections] == [
        (long.alpha.participation.code, "We typed it wrongly.")
    ]


def test_none_is_given_while_a_laboratory_could_still_use_the_reference(trip):
    alpha = trip.alpha
    refused(trip, "did not announce")
    Round.objects.update(gives_preliminary=True)
    trip.round.refresh_from_db()
    refused(trip, "not reported")
    trip.receive(alpha, 8)
    trip.submit(alpha, day=trip.day(8))
    refused(trip, "not sent the parcel on")
    add_stop(trip.staff, alpha.participation, after=trip.stop(trip.beta))
    trip.send(alpha, 12)
    refused(trip, "further measurement")
    trip.receive(trip.beta, 15)
    trip.send(trip.beta, 19)
    trip.receive(alpha, 22)
    trip.send(alpha, 23)
    refused(trip, "further measurement")
    trip.submit(alpha, day=trip.day(22))
    check = ask_to_check(trip.staff, alpha.participation)
    refused(trip, "request to check")
    answer_check(alpha.on(trip.round), check, "confirmed", "They are right.")
    recall_artefacts(trip.staff, "Drift.")
    refused(trip, "recalled")
    take_back_recall(trip.staff, "No drift.")
    shared = Membership.objects.create(organisation=trip.gamma.organisation, user=alpha.user)
    refused(trip, "also belongs")
    shared.delete()
    trip.mails()
    issue(trip)
    assert set(trip.mails()) == {"alpha"}
    for is_further in (False, True):
        with pytest.raises(ValidationError, match="preliminary report"):
            add_stop(trip.staff, alpha.participation, is_further=is_further)


def test_a_laboratory_in_two_loops_waits_for_its_second_and_none_is_scored_without_a_reference(db):
    scene = Scene(gives_preliminary=True)
    scene.submit(scene.alpha, day=date(2024, 9, 1))
    refused(scene, "Nothing can be scored")
    scene.calibrate("opening")
    set_laboratories(scene.staff, add_loop(scene.staff, "B"), [scene.alpha.participation])
    refused(scene, "further measurement")


def test_no_consensus_is_announced_with_them_or_chosen_later(long):
    point, organiser = long.round.points.first(), long.organiser
    for choices in ({"method": "median"}, {"sigma_rule": "robust"}):
        with pytest.raises(ValidationError, match="preliminary reports"):
            change_rule(long.staff, point, "Better.", **choices)
    row = {"quantity": "Mass", "nominal": Decimal(1), "unit": "kg", "method": "median"}
    with pytest.raises(ValidationError, match="preliminary reports"):
        save_item(long.staff, None, [row], name="Weight")
    copy = create_round(
        organiser.user, organiser.organisation, long.round, title="B", identifier="B"
    )
    assert not missing_for_publication(copy)
    change_scoring(staff := organiser.on(copy), method="median")
    assert "preliminary reports" in missing_for_publication(staff.round)[0]
    change_plan(long.staff, gives_preliminary=False)
    change_rule(long.staff, point, "Better.", method="median")
    with pytest.raises(ValidationError, match="announced"):
        change_plan(long.staff, gives_preliminary=True)
