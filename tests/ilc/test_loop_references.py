"""Each loop's specimen has its own calibrations, replacements and stability watch."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from documents.problems import Refused
from documents.tables import read_book
from ilc.circulation.loops import add_loop, set_laboratories
from ilc.core.evaluate import evaluate
from ilc.core.given import Given
from ilc.evaluation.drift.watch import recall_warnings, runs_at
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.reference_tables import reference_table
from ilc.evaluation.warnings import missing_calibrations
from ilc.evidence.bundle import read_bundle
from ilc.evidence.verify import verify
from ilc.models import Round
from ilc.models.calibrations import artefacts_lacking
from ilc.references.calibrations.reading import read_calibration
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Change
from ilc.references.replacements.actions import replace_artefact, take_back_replacement
from ilc.references.steps import reference_steps
from ilc.reports.changes.references import Reasons, in_round
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.key_comparison import inputs_of, measured


def evaluated(results, given, method="reference-laboratory"):
    inputs = inputs_of(results, method)
    inputs.observations[:0] = given
    return evaluate(inputs)


def calibrated(role, value, day, loop):
    return measured("", value, "2", day, loop, role=role)


CALIBRATIONS = [
    calibrated("opening", "10", "2024-01-01", 0),
    calibrated("closing", "12", "2024-12-01", 0),
    calibrated("opening", "50", "2024-01-02", 1),
]
RESULTS = [
    measured("1", "12", "4", "2024-03-01"),
    measured("2", "13", "4", "2024-04-01"),
    measured("2", "54", "4", "2024-05-01", 1),
    measured("3", "59", "4", "2024-06-01", 1),
]


def test_a_result_is_judged_against_its_own_loops_calibrations():
    snapshot = evaluated(RESULTS, CALIBRATIONS)
    [found] = snapshot.measurands
    assert [(i.loop, i.value, i.U) for i in found.intervals] == [(0, 11, 3), (1, 50, 2)]
    # The link's two deviations, 2 and 4, have equal weights.
    assert [score.deviation for score in found.scores] == pytest.approx([1, 3, 9])
    assert found.provisional and found.reveals_date
    assert missing_calibrations(snapshot) == [
        "The closing calibration of Gauge block, loop B is missing."
    ]
    table = reference_table(snapshot, shown_measurands(snapshot).values())
    assert [row.cells[1].text for row in table.rows] == ["Loop A", "Loop B"]


def test_a_loop_without_calibrations_borrows_none():
    [found] = evaluated(RESULTS, CALIBRATIONS[:2]).measurands
    assert [s.problem and s.problem.code for s in found.scores] == [None, *["no-calibration"] * 2]


@pytest.mark.parametrize(
    ("method", "role"), [("certified", "certified"), ("reference-laboratory", "opening")]
)
def test_one_undated_value_cannot_serve_several_loops(method, role):
    [found] = evaluated(RESULTS[3:], [calibrated(role, "10", None, 0)], method).measurands
    assert "cannot serve several loops" in str(found.problem) and not found.scores[0].verdict


@pytest.mark.parametrize("method", ["reference-laboratory", "least-squares"])
def test_the_watch_holds_each_measurement_against_its_loop(method):
    [shown] = measurands = shown_measurands(evaluated(RESULTS, CALIBRATIONS, method)).values()
    runs = [(run.loop, [(code, r.value) for r, code in run.results]) for run in runs_at(shown)]
    assert runs == [(0, [("1", 12), ("2", 13)]), (1, [("2", 54), ("3", 59)])]
    assert recall_warnings(measurands) == [
        "At Length, loop B, a result is outside the stability band: 3."
    ]
    assert not recall_warnings(measurands, loop=0)


@pytest.fixture
def two(scene):
    add_loop(scene.staff, "B", {scene.artefact: "SN-B"})
    return scene


def test_each_loop_needs_its_own_calibrations(two):
    two.calibrate("opening")
    assert [artefacts_lacking(two.round, "opening", n) for n in (0, 1, None)] == [
        [],
        *[[two.artefact]] * 2,
    ]
    with pytest.raises(ValidationError, match="opening calibration first"):
        two.calibrate("closing", loop=1)
    with pytest.raises(ValidationError, match="no such loop"):
        two.calibrate("opening", loop=2)
    step = [*reference_steps(two.reference.on(two.round))][-1]
    assert step.text == "Enter the opening calibration of Hygrometer, loop B."
    assert "SN-B" in two.reference.client.get(step.url).text
    cells = {f"{name}_{id}": "2" for id in two.points.values() for name in ("value", "U", "k")}
    two.reference.client.post(step.url, {"date": "2024-08-12", "certificate": "C-B", **cells})
    listed = Caller(two.reference.user).get(f"/rounds/{two.round.id}/calibrations/")["results"]
    assert [(each["loop"], each["superseded"]) for each in listed] == [(0, False), (1, False)]
    assert "Loop B" in two.organiser.client.get(two.url("stability")).text


def test_a_replacement_is_of_one_loop(two):
    for loop in (0, 1):
        two.calibrate("opening", loop=loop)
    replacement = replace_artefact(
        two.staff, two.artefact, date(2024, 9, 1), "SN-C", "Fell.", loop=1
    )
    plan = two.round.plan()
    assert [plan.within(n).artefacts[0].replacements for n in (0, 1)] == [[], ["SN-C"]]
    assert two.calibrate("opening", date(2024, 9, 1), loop=1).specimen == 1
    assert (
        "Hygrometer, loop B, replacement 1"
        in two.reference.client.get(two.url("calibrations")).text
    )
    take_back_replacement(two.staff, replacement, "It did not.")
    assert two.artefact.calibrations.filter(superseded=False).count() == 2


def test_a_certified_value_is_refused(two):
    given = Given(kind="certified", value=Decimal(1), U=Decimal(1))
    with pytest.raises(ValidationError, match="of one specimen"):
        give_values(two.staff, [Change(two.points["10"], "certified", given)])


def test_a_table_of_several_loops_gives_the_rows_of_one(two):
    def read(*rows, loop=1):
        book = read_book("\n".join(["loop;point;value;U", *rows]).encode(), "table.csv")
        plan, id = two.round.plan(), str(two.artefact.id)
        return read_calibration(book, plan, id, "opening", "", loop)[0]

    rows = ["A;10;0.1;0.5", "Loop B;10;0.2;0.5", "SN-B;50;0.3;0.5"]
    assert read(*rows)[f"value_{two.points['10']}"] == Decimal("0.2")
    assert f"value_{two.points['50']}" not in read(*rows, loop=0)
    with pytest.raises(Refused, match="A3: “C” is none of the loops: A, B"):
        read(rows[0], "C;10;0.2;0.5")
    with pytest.raises(Refused, match="no row for loop B"):
        read(rows[0])


def test_least_squares_takes_a_replacement_without_calibrations(two):
    two.round.scoring.method = "least-squares"
    two.round.scoring.save()
    Round.objects.update(reference_laboratory=None)
    client, address = two.organiser.client, two.url("replace", two.artefact.id) + "?loop=1"
    assert address in client.get(two.url("calibrations")).text
    data = {"first_day": "2024-09-01", "serial_numbers": "SN-C", "reason": "It fell."}
    page = client.post(address, data, follow=True).text
    assert "Hygrometer, loop B, replacement 1" in page and "Opening calibration" not in page


def test_a_report_lists_a_corrected_calibration_under_its_loop(two):
    for loop in (0, 1):
        two.calibrate("opening", loop=loop)
    before = gather_inputs(two.round)
    two.calibrate("opening", shift="1", loop=1, reason="A slip.")
    changes = in_round(before, gather_inputs(two.round), Reasons())
    assert {change.subject.rpartition(", ")[0] for change in changes} == {
        "Opening calibration, Hygrometer, loop B"
    }


def test_a_report_of_two_calibrated_loops_names_each_and_verifies(two):
    set_laboratories(two.staff, two.round.loops.last(), [two.gamma.participation])
    set_laboratories(
        two.staff, two.round.loops.first(), [p.participation for p in two.laboratories[:2]]
    )
    for loop in (0, 1):
        two.calibrate("opening", shift=str(5 * loop), loop=loop)
    for person in two.laboratories:
        two.submit(person)
    for loop in (0, 1):
        two.calibrate("closing", shift=str(5 * loop), loop=loop)
    report = two.draft()
    run_jobs()
    page = two.alpha.client.get(two.url("report", report.id)).text
    assert all(f"Reference calibrations: Hygrometer, loop {name}" in page for name in "AB")
    scores = {each.code: each.deviation for each in report.read().evaluation.measurands[0].scores}
    alpha, _beta, gamma = (scores[person.participation.code] for person in two.laboratories)
    assert alpha - gamma == pytest.approx(5)
    bundle = two.organiser.client.get(two.url("complete-bundle", report.id)).getvalue()
    assert not verify(read_bundle(bundle)).faults
