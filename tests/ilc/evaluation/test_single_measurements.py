"""Leaving one of a laboratory's measurements out, and what the next report says of changes."""

import pytest
from django.core.exceptions import ValidationError

from documents.dcc import read_dcc
from ilc.certificates.comparison import compare_with_its_own
from ilc.core.evaluate import evaluate
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.method_choice.actions import leave_out, take_back
from ilc.evaluation.method_choice.notices import changed_since_left_out
from ilc.reports.changes import Reasons, changes_in_results
from ilc.results.actions import accept_submission
from ilc.results.taking_back import take_back_measurement
from tests.api.caller import Caller
from tests.certificates import dcc
from tests.looped import LoopedScene


@pytest.fixture
def looped(db):
    return LoopedScene().circulate()


def reasons(looped):
    code = looped.pilot.participation.code
    return [each.left_out for each in gather_inputs(looped.round).results if each.code == code]


def leave(looped, reason, measurement=None):
    leave_out(looped.staff, looped.a, looped.pilot.participation, reason, measurement=measurement)


def test_one_measurement_or_all_are_left_out_and_taken_back(looped):
    pilot = looped.pilot.participation
    leave(looped, "Cold", 1)
    leave(looped, "Warm", 3)
    assert reasons(looped) == ["Cold", "", "Warm"]
    assert evaluate(gather_inputs(looped.round)).measurands[0].fit.results == 5
    take_back(looped.staff, looped.a, pilot, 1)
    assert reasons(looped) == ["", "", "Warm"]
    leave(looped, "Untraceable")
    assert reasons(looped) == ["Untraceable"] * 3
    with pytest.raises(ValidationError, match="Take them back in first"):
        take_back(looped.staff, looped.a, pilot, 2)
    take_back(looped.staff, looped.a, pilot)
    assert reasons(looped) == [""] * 3
    with pytest.raises(ValidationError, match="no such measurement"):
        leave(looped, "Cold", 4)


def test_only_a_change_in_what_was_left_out_is_pointed_out(looped):
    leave(looped, "Cold", 1)
    looped.measure(looped.pilot, "9.51", 2, measurement=2)
    assert not changed_since_left_out(looped.round)
    looped.measure(looped.pilot, "8.51", 1, measurement=1)
    assert len(changed_since_left_out(looped.round)) == 1


@pytest.mark.parametrize(("measurement", "after"), [(3, ["", "", ""]), (None, ["Cold"] * 3)])
def test_a_decision_goes_with_its_measurement_unless_it_was_on_all(looped, measurement, after):
    leave(looped, "Cold", measurement)
    take_back_measurement(looped.staff, looped.pilot.participation.last_submission(), "Not theirs")
    looped.measure(looped.pilot, "8.49", 7, measurement=3, loop=0)
    assert reasons(looped) == after


def test_the_page_and_the_api_list_each_measurement_and_leave_one_out(looped):
    client, pilot = looped.evaluator.client, looped.pilot.participation
    url = looped.url("leave-out", looped.a.id, pilot.id) + "?measurement=2"
    page = client.get(looped.url("measurand", looped.a.id)).text
    assert all(text in page for text in (url, "Loop B", "2025-02-01", "3 measurements"))
    assert "Left out: Cold" in client.post(url, {"reason": "Cold"}, follow=True).text
    api = Caller(looped.evaluator.user, f"rounds/{looped.round.id}/evaluation/measurands/")
    path = f"{looped.a.id}/left-out/{pilot.id}/"
    listed = api.post(path, {"reason": "Warm", "measurement": 3})["measurements"]
    assert [(m["loop"], m["date"], m["reason"]) for m in listed if m["code"] == pilot.code] == [
        (0, "2025-01-01", ""),
        (1, "2025-02-01", "Cold"),
        (0, "2025-06-01", "Warm"),
    ]
    api.delete(path + "?measurement=2")
    assert reasons(looped) == ["", "", "Warm"]


def changes(looped):
    """Move, add, correct, take back and leave out, and list that as the next report would."""
    old = evaluate(gather_inputs(looped.round))
    looped.measure(looped.pilot, "9.40", 7, measurement=4, loop=1)
    looped.measure(looped.pilot, "8.61", 1, measurement=1, u_shared="0.07")
    take_back_measurement(looped.staff, looped.link.participation.last_submission(), "Not theirs")
    looped.measure(looped.in_a, "8.55", 4)
    leave(looped, "The room was cold in June", 3)
    found = changes_in_results(old, evaluate(gather_inputs(looped.round)), Reasons())
    return [(c.code, f"{c.subject}: {c.before} → {c.after}. {c.reason}") for c in found]


@pytest.mark.parametrize("disclosure", ["", "coded", "scores-only"])
@pytest.mark.parametrize("method", ["least-squares", "weighted-mean"])
def test_a_coded_list_of_changes_tells_no_loop_date_or_second_measurement(db, disclosure, method):
    looped = LoopedScene(method, disclosure).circulate()
    found = changes(looped)
    text = " ".join(line for _code, line in found).lower()
    assert not any(
        telling in text for telling in ("measurement", "loop", "2025", "june", "shared", "8.", "±")
    )
    for person in (looped.pilot, looped.link, looped.in_a):
        code = person.participation.code
        assert (code, f"Code {code}: results → corrected. ") in found


def test_a_named_list_of_changes_gives_each_measurement(db):
    text = "\n".join(line for _code, line in changes(LoopedScene(disclosure="named").circulate()))
    for expected in (
        "measurement 4: none → Loop B, 2025-07-01",
        "measurement 2: Loop B, 2025-05-01 → taken back",
        "Loop A, 2025-03-01 → Loop A, 2025-04-01",
        "measurement 1: 8.50 ± 0.20 % (k = 2) → 8.61 ± 0.20 % (k = 2), shared part of u 0.07",
        "measurement 3: counted → left out. The room was cold in June",
    ):
        assert expected in text


def test_a_certificate_is_compared_with_the_measurement_of_its_date(scene):
    first, own = scene.submit(scene.alpha), scene.alpha.participation
    later = scene.entry({"10": ("0.70", "1.40")}, day=first.calibration_date.replace(month=11))
    accept_submission(scene.staff, own, later, measurement=2)
    submission, compared = compare_with_its_own(read_dcc(dcc()), own)
    assert (submission, {each.agreement for each in compared}) == (first, {"same"})
    page = scene.evaluator.client.get(scene.url("certificate", own.id) + "?measurement=1").text
    assert "<strong>Measurement 1, 2024-09-10</strong>" in page
