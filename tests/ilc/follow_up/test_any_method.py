"""What a calibration laboratory is told under a consensus, and of results that have no score."""

from django.urls import reverse

from ilc.evaluation.drift.actions import change_method
from ilc.evaluation.method_choice import actions
from ilc.follow_up import content
from ilc.follow_up.notes import current_note, save_note
from ilc.issuing.amendments import open_amendment
from tests.api.caller import Caller
from tests.follow_up import finish, read, state
from tests.ilc.follow_up.test_individual_reports import fetch, newest, sentences


def point(scene, name):
    return scene.round.measurands.get(id=scene.points[name])


def in_the_api(scene, person, report):
    api = Caller(person.user, f"rounds/{scene.round.id}/")
    return api.get(f"participations/{person.participation.id}/reports/{report.id}/")


def test_a_consensus_has_no_power_and_cannot_show_a_shared_error(scene):
    reported = [("1.0", "0.2"), ("1.3", "0.4"), ("0.4", "0.4")]
    for person, result in zip(scene.laboratories, reported, strict=True):
        scene.submit(person, {"10": result})
    for each in scene.round.measurands:
        actions.change_rule(scene.staff, each, "No reference.", method="weighted-mean")
    state(scene, scene.alpha, {"10": "0.2"})
    report = finish(scene)
    passed, shared, cmc = sentences(content.certificate(newest(scene.alpha)))
    assert "explain the deviation from the reference value" in passed
    assert "cannot show an error that they share" in shared and "consistent with that CMC" in cmc
    # By hand: the mean is 0.95 with u² = 1/150, so En = −0.55/(2√(0.04 − 1/150)) = −1.51.
    text = read(fetch(scene, scene.gamma, "individual-report-pdf", report))
    assert "unsatisfactory, with" in text and "−1.51" in text
    for unused in ("ower", "would have passed", "Reference laboratory Reference", "√(U²"):
        assert unused not in text
    [score] = in_the_api(scene, scene.gamma, report)["scores"]
    assert (score["En"], score["reference"], score["power"]) == ("-1.51", "0.950", None)
    assert current_note(scene.gamma.participation).version == 1
    for route in ("scores", "scores-pdf", "scores-workbook"):
        url = reverse(f"ilc:{route}", args=[scene.gamma.organisation.id])
        assert "1.51" in read(scene.gamma.client.get(url))


def test_a_withdrawn_point_calls_for_no_action(failing):
    state(failing, failing.alpha, {"10": "1.8", "50": "0.25"})
    actions.withdraw(failing.staff, point(failing, "50"), "The $50 sensor: 100% {wet}")
    report = finish(failing)
    for route in ("individual-report-pdf", "participation-certificate-pdf"):
        text = read(fetch(failing, failing.alpha, route, report))
        assert "At 50 %RH: withdrawn from scoring" in text and "No action is called for" in text
        assert "The $50 sensor: 100% {wet}" in text and "2 of 5 points scored" in text
    assert not current_note(failing.alpha.participation).version
    assert len(in_the_api(failing, failing.alpha, report)["scores"]) == 2


def test_a_note_tells_of_a_point_withdrawn_later_and_can_then_be_closed(failing):
    finish(failing)
    open_amendment(failing.staff, "The sensor was wet.")
    actions.withdraw(failing.staff, point(failing, "50"), "The sensor was wet.")
    failing.final()
    alpha = failing.alpha
    text = read(alpha.client.get(failing.url("corrective-action", alpha.participation.id)))
    assert "from unsatisfactory to withdrawn" in text and "this note is voluntary" in text
    assert save_note(alpha.on(failing.round), alpha.participation, is_closed=True).is_closed


def test_a_result_left_out_opens_a_note_only_if_it_is_still_scored(failing):
    failing.submit(failing.gamma, {"50": ("2.64", "0.30")})
    for person, is_scored in [(failing.alpha, True), (failing.gamma, False)]:
        where = point(failing, "50"), person.participation
        actions.leave_out(failing.staff, *where, "Damaged in transit", is_scored=is_scored)
    report = finish(failing)
    scored, unscored = (
        read(fetch(failing, person, "individual-report-pdf", report))
        for person in (failing.alpha, failing.gamma)
    )
    assert "and still scored: Damaged in transit" in scored and "calls for action" in scored
    assert "and not scored: Damaged in transit" in unscored and "calls for action" not in unscored
    assert [current_note(p.participation).version for p in (failing.alpha, failing.gamma)] == [1, 0]
    assert not newest(failing.gamma).has_certificate


def test_no_figure_of_another_code_is_in_a_report_whose_reference_has_dates(failing):
    change_method(failing.staff, "linear", "It drifted.")
    failing.submit(failing.beta, {"50": ("1.4731", "0.8617")})
    text = read(fetch(failing, failing.alpha, "individual-report-pdf", failing.draft()))
    assert "Deviations at 50 %RH" in text and "Errors at" not in text
    assert "1.4731" not in text and "0.8617" not in text and "each other code" not in text


def test_verdicts_are_counted_for_a_report_that_was_stored_without_the_counts(failing):
    for individual in finish(failing).individual_reports.all():
        individual.stored_addressee = individual.stored_addressee.replace('"verdicts"', '"later"')
        individual.save()
    text = read(failing.alpha.client.get(failing.url("follow-up")))
    assert "Your results: 2 satisfactory, 1 unsatisfactory." in text
