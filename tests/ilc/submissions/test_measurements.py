"""A laboratory's several measurements: which one some results are, and taking one back."""

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from ilc.models import AuditEvent, Submission
from ilc.results import measurements
from ilc.results.taking_back import take_back_measurement, take_back_submission
from ilc.rounds import size
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.looped import LoopedScene
from tests.proficiency import ProficiencyScene


@pytest.fixture
def looped(db):
    return LoopedScene()


def test_a_new_version_replaces_only_its_own_measurement(looped):
    looped.circulate().measure(looped.pilot, "9.51", 2, measurement=2)
    assert looped.counting(looped.pilot) == [(1, 0, "8.50"), (2, 1, "9.51"), (3, 0, "8.48")]
    event = AuditEvent.objects.filter(action="submitted").order_by("id").last()
    assert event.subject == "Alpha Laboratory, version 4 (Measurement 2, Loop B)"
    assert [(c["before"], c["after"][:4]) for c in event.changes] == [
        ("9.50 ± 0.20 % (k = 2)", "9.51")
    ]


def test_a_laboratory_in_one_loop_need_name_nothing(looped):
    looped.measure(looped.in_b, "9.4", 3)
    looped.measure(looped.in_b, "9.5", 4)
    assert looped.counting(looped.in_b) == [(1, 1, "9.5")]


def test_what_could_mean_two_things_is_refused_with_what_to_give(looped):
    with pytest.raises(ValidationError, match=r"which loop.*Loop A \(number 0\); Loop B"):
        looped.measure(looped.link, "8.5", 1)
    looped.measure(looped.link, "8.5", 1, loop=0)
    for named in ({}, {"loop": 0}, {"loop": 1}, {"measurement": 3, "loop": 1}):
        with pytest.raises(ValidationError, match=r"or 2 for a further.*1, Loop A, 2025-01-01"):
            looped.measure(looped.link, "9.5", 2, **named)
    with pytest.raises(ValidationError, match="which loop"):
        looped.measure(looped.link, "9.5", 2, measurement=2)
    assert looped.counting(looped.link) == [(1, 0, "8.5")]


def test_a_correction_cannot_pass_for_a_further_measurement(looped):
    looped.measure(looped.pilot, "8.5", 1, loop=0)
    with pytest.raises(ValidationError, match="count twice"):
        looped.measure(looped.pilot, "8.6", 1, measurement=2, loop=0)
    looped.measure(looped.pilot, "9.5", 1, measurement=2, loop=1)


def test_each_of_several_measurements_needs_its_date(db):
    looped = LoopedScene("weighted-mean")
    with pytest.raises(ValidationError, match="needs its own"):
        looped.measure(looped.link, "8.5", None, loop=0)
    looped.measure(looped.in_a, "8.5", None)
    with pytest.raises(ValidationError, match="Measurement 1 has no date"):
        looped.measure(looped.in_a, "8.6", 2, by=looped.organiser, measurement=2)


def test_who_may_add_a_measurement(looped):
    looped.measure(looped.in_a, "8.5", 1)
    with pytest.raises(ValidationError, match="One measurement is planned"):
        looped.measure(looped.in_a, "8.6", 2, measurement=2)
    with pytest.raises(ValidationError, match="Only the organiser"):
        looped.measure(looped.in_a, "8.6", 2, by=looped.evaluator, measurement=2, reason="Sent")
    looped.measure(looped.in_a, "8.6", 2, by=looped.organiser, measurement=2)
    with pytest.raises(ValidationError, match="Say which measurement"):
        looped.measure(looped.in_a, "8.7", 2)
    assert looped.counting(looped.in_a) == [(1, 0, "8.5"), (2, 0, "8.6")]


def test_samples_are_measured_once(db):
    scene = ProficiencyScene(laboratories=2)
    scene.report(scene.alpha, "8.5 8.6")
    with pytest.raises(ValidationError, match="each laboratory has one measurement"):
        LoopedScene.measure(scene, scene.alpha, "8.5", 1, by=scene.organiser, measurement=2)
    with pytest.raises(ValidationError, match="only one loop"):
        LoopedScene.measure(scene, scene.alpha, "8.5", 1, loop=1, measurement=1)


def test_a_laboratory_reports_only_in_its_own_loops(looped):
    with pytest.raises(ValidationError, match="not in that loop"):
        looped.measure(looped.in_a, "8.5", 1, loop=1)
    looped.in_a.participation.loops.clear()
    with pytest.raises(ValidationError, match="in no loop yet"):
        looped.measure(looped.in_a, "8.5", 1)
    page = looped.in_a.client.get(looped.url("laboratory", looped.in_a.participation.id))
    assert "in no loop yet" in page.text


def test_further_measurements_stop_at_the_limits(looped, monkeypatch):
    looped.measure(looped.pilot, "8.5", 1, loop=0)
    monkeypatch.setattr(size, "MAX_RESULTS", 10)
    looped.measure(looped.pilot, "8.5", 2, measurement=2, loop=0)
    with pytest.raises(ValidationError, match=r"would make 12: 2 points .* 6 measurements"):
        looped.measure(looped.pilot, "8.5", 3, measurement=3, loop=0)
    with pytest.raises(ValidationError, match="would make 12"):
        size.check_room_for_a_laboratory(looped.round)
    monkeypatch.setattr(measurements, "MAX_MEASUREMENTS", 2)
    with pytest.raises(ValidationError, match="at most 2 measurements"):
        looped.measure(looped.pilot, "8.5", 3, measurement=3, loop=0)
    looped.measure(looped.pilot, "8.6", 2, measurement=2)


def test_the_wrong_loop_is_corrected_by_a_new_version(looped):
    looped.measure(looped.link, "9.5", 1, loop=0)
    looped.measure(looped.link, "9.5", 1, measurement=1, loop=1)
    assert looped.counting(looped.link) == [(1, 1, "9.5")]
    assert AuditEvent.objects.order_by("id").last().changes == [
        {"field": "Loop", "before": "Loop A", "after": "Loop B"}
    ]


def test_a_mistaken_measurement_is_taken_back_with_all_its_versions(looped):
    looped.circulate()
    corrected = looped.measure(looped.link, "8.53", 4, measurement=1)
    own = looped.link.on(looped.round)
    take_back_measurement(own, corrected, "Another artefact")
    assert looped.counting(looped.link) == [(2, 1, "9.56")]
    assert Submission.with_taken_back.filter(taken_back_reason="Another artefact").count() == 2
    with pytest.raises(ValidationError, match="taken back already"):
        take_back_measurement(own, corrected, "Again")
    with pytest.raises(ValidationError, match="only measurement"):
        take_back_measurement(own, looped.link.participation.last_submission(), "This too")


def test_after_the_draft_only_the_staff_take_a_measurement_back(looped):
    looped.circulate().draft()
    last = looped.pilot.participation.last_submission()
    with pytest.raises(ValidationError, match="only the evaluator"):
        take_back_measurement(looped.pilot.on(looped.round), last, "It is far off")
    take_back_measurement(looped.evaluator.on(looped.round), last, "A faulty comparator")
    assert len(looped.counting(looped.pilot)) == 2


def test_the_staff_take_back_their_version_of_any_measurement(looped):
    looped.circulate()
    slip = looped.measure(looped.pilot, "1", 1, by=looped.organiser, measurement=1, reason="Slip")
    looped.measure(looped.pilot, "9.51", 2, measurement=2)
    take_back_submission(looped.staff, slip, "Another laboratory's")
    assert looped.counting(looped.pilot) == [(1, 0, "8.50"), (2, 1, "9.51"), (3, 0, "8.48")]


def _typed(looped, person, query, value, day):
    url = looped.url("type-results", person.participation.id) + query
    cells = {f"value_{looped.a.id}": value, f"U_{looped.a.id}": "0.20", f"k_{looped.a.id}": "2"}
    return person.client.post(url, cells | {"calibration_date": day}, follow=True)


def _confirmed(person, preview):
    seen = {"seen": preview.context["review"].fingerprint}
    return person.client.post(preview.request["PATH_INFO"], seen, follow=True)


def test_the_pages_and_the_mail_say_which_measurement_it_is(looped):
    link = looped.link
    looped.measure(link, "8.5", 1, loop=0)
    page = link.client.get(looped.url("laboratory", link.participation.id)).text
    assert all(text in page for text in ("SN-A", "Report a further measurement", ">Correct<"))
    assert "Upload and check" not in page
    query = "?measurement=further&loop=1"
    typing = link.client.get(looped.url("type-results", link.participation.id) + query).text
    assert "Measurement 2, Loop B" in typing
    assert ("SN-B" in typing, "SN-A" in typing, "8.5" in typing) == (True, False, False)
    preview = _typed(looped, link, query, "9.5", "2025-02-01")
    assert "This is a further measurement, and replaces nothing." in preview.text
    receipt = _confirmed(link, preview)
    assert "Measurement 2, Loop B" in receipt.text
    assert "SN-B" in receipt.text
    run_jobs()
    assert any("Measurement 2, Loop B, 2025-02-01" in each.body for each in mail.outbox)


def test_a_correction_with_another_date_is_pointed_out_and_can_become_a_further_one(looped):
    pilot = looped.pilot
    looped.measure(pilot, "8.5", 1, loop=0)
    preview = _typed(looped, pilot, "?measurement=1", "8.4", "2025-06-01")
    assert "replaces the measurement of 2025-01-01, which will no longer count" in preview.text
    chosen = {"choose": "1", "measurement": "further", "loop": "0"}
    _confirmed(pilot, pilot.client.post(preview.request["PATH_INFO"], chosen, follow=True))
    assert looped.counting(pilot) == [(1, 0, "8.5"), (2, 0, "8.4")]


def test_a_colleague_s_measurement_is_not_overwritten(looped):
    link = looped.link
    preview = _typed(looped, link, "?measurement=further&loop=1", "9.5", "2025-02-01")
    looped.measure(link, "8.5", 1, loop=0)
    again = _confirmed(link, preview)
    assert "have changed. Check them again" in again.text
    _confirmed(link, again)
    assert looped.counting(link) == [(1, 0, "8.5"), (2, 1, "9.5")]


def test_what_was_typed_for_no_measurement_is_kept_and_asked_about(looped):
    looped.measure(looped.link, "8.5", 1, loop=0)
    preview = _typed(looped, looped.link, "", "9.5", "2025-02-01")
    assert "Which measurement is this?" in preview.text
    _confirmed(looped.link, preview)
    assert looped.counting(looped.link) == [(1, 0, "8.5")]


def test_a_plain_round_s_page_says_nothing_of_measurements(scene):
    scene.submit(scene.alpha)
    page = scene.alpha.client.get(scene.url("laboratory", scene.alpha.participation.id))
    assert "measurement" not in page.text.partition("<h2>")[2].lower()
    assert "Correct the results" in page.text


def test_the_api_submits_uploads_and_takes_back_measurements(looped):
    api = Caller(looped.link.user, f"rounds/{looped.round.id}/")
    own = f"participations/{looped.link.participation.id}/"
    row = {"measurand": str(looped.a.id), "values": ["8.5"], "U": "0.2"}
    body = {"calibration_date": "2025-01-01", "measured": [row]}
    assert list(api.refused("POST", own + "submit/", body)) == ["loop"]
    first = api.post(own + "submit/", body | {"loop": 0})
    assert api.post(own + "submit/", body | {"loop": 0})["id"] == first["id"]
    assert list(api.refused("POST", own + "submit/", body | {"loop": 1})) == ["measurement"]

    def table():
        return SimpleUploadedFile("b.csv", b"Item;Measurand;Result;U\nSample A;Moisture;9,5;0,2\n")

    assert "measurement" in api.upload(own + "upload/", 400, file=table())["fields"]
    upload = api.upload(own + "upload/", file=table(), measurement=2, loop=0)
    upload = api.patch(f"uploads/{upload['id']}/", {"loop": 1})
    confirmation = {"fingerprint": upload["fingerprint"], "calibration_date": "2025-02-01"}
    second = api.post(f"uploads/{upload['id']}/confirm/", confirmation)
    assert (second["measurement"], second["loop"], second["version"]) == (2, 1, 2)
    assert api.get(f"uploads/{upload['id']}/")["measurement"] == 2
    assert len(api.all("submissions/?versions=latest")) == 2
    api.post(f"submissions/{second['id']}/take-back-all/", {"reason": "Not ours"})
    assert looped.counting(looped.link) == [(1, 0, "8.5")]
