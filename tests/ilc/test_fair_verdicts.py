"""Like is compared with like, and a laboratory is told what its result calls for."""

import math
from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.urls import reverse
from ilc.evaluation.compute import evaluate
from msgspec.structs import replace
from pytest import approx

from documents.blocks import Paragraph, Table, walk
from documents.tables import read_book
from ilc.core import format1
from ilc.core.entry import Entry, ReportedResult
from ilc.core.evaluate import Case
from ilc.core.inputs import MeasurandInputs, Rule, Scheme
from ilc.core.observations import Observation
from ilc.core.plan import PlannedMeasurand
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.method_choice.actions import change_rule
from ilc.evaluation.method_choice.advice import advice_on
from ilc.evaluation.method_choice.comparison import outcomes
from ilc.evaluation.warnings import staff_warnings as warnings_in
from ilc.planning.scoring import change_scoring
from ilc.reports.changes import Reasons, changes_in_results
from ilc.reports.document import compose
from ilc.results.actions import accept_submission
from ilc.results.forms import EntryForm
from ilc.results.intake import read_content
from ilc.results.reading import Choices
from metrology.scores import as_printed
from tests import snapshots
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.proficiency import ProficiencyScene
from tests.proficiency_snapshots import measurand_of
from tests.shown import shown as shown_in

D = Decimal


def scored(U, k, coverage=None, reference_k="2.87"):
    """The deviation is 0.13, and the reference's U is 0.10."""
    made = [
        snapshots.calibration(kind, {"p": ("0", "0.10")}, k=reference_k)
        for kind in ("opening", "closing")
    ]
    result = snapshots.CodedResult(
        point="p", value=D("0.13"), U=D(U), k=D(k), coverage=coverage and D(coverage)
    )
    laboratory = snapshots.CodedLaboratory(code="1", results=[result])
    return snapshots.evaluation([snapshots.point("p")], made, [laboratory])


def staff_warnings(evaluation):
    return warnings_in(*shown_in(evaluation))


def warnings_on(measurands):
    return warnings_in(measurands[0].snapshot, measurands)


def text_of(evaluation):
    blocks = list(walk(compose(snapshots.report(evaluation)).sections))
    notes = [str(note) for each in blocks if isinstance(each, Table) for note in each.notes]
    return " ".join([*(str(each.text) for each in blocks if isinstance(each, Paragraph)), *notes])


@pytest.mark.parametrize(
    ("U", "k", "coverage", "U_at_95"),
    [
        ("0.10", "2.87", None, 0.10),
        ("0.10", "1.96", None, 0.10),
        ("0.15", "3", None, 0.10),
        ("0.05", "1", None, 0.10),
        ("0.15", "3", "95", 0.15),
        ("0.10", "1.65", "95.45", 0.10),
        ("0.129", "2.58", "99", 0.10),
    ],
)
def test_en_takes_both_uncertainties_at_95_per_cent_and_zeta_takes_U_over_k(
    U, k, coverage, U_at_95
):
    [score] = scored(U, k, coverage).scores
    assert score.En == approx(0.13 / math.hypot(U_at_95, 0.10))
    assert score.zeta == approx(0.13 / math.hypot(float(U) / float(k), 0.10 / 2.87))


def test_two_certificates_at_k_2_87_give_0_92_and_the_evaluator_sees_what_that_rests_on():
    evaluation = scored("0.10", "2.87")
    [score] = evaluation.scores
    assert (as_printed(score.En), score.verdict) == (D("0.92"), "satisfactory")
    [warning] = staff_warnings(evaluation)
    assert "code 1 (1 g) has En 0.92, and could have 1.07 by its own U or the ref" in warning
    [warning] = staff_warnings(scored("0.10", "2"))
    assert "has En 0.92, and could have 1.07 by the reference’s U." in warning
    assert staff_warnings(scored("0.30", "2.87")) == []


def test_an_unchanged_reference_value_is_no_change_when_its_interval_gains_a_name():
    old = snapshots.current(scored("0.10", "2"))
    new = replace(old, measurands=[replace(each, reveals_date=True) for each in old.measurands])
    changes = changes_in_results(old, new, Reasons())
    assert not [each for each in changes if each.subject.startswith("Reference value")]


def test_the_report_says_how_each_U_was_taken_and_prints_the_one_that_was_scored():
    evaluation = scored("0.15", "3")
    assert "Any other U is brought to k\xa0=\xa02" in text_of(evaluation)
    assert "U_ref is expanded, to about 95" in text_of(evaluation)
    tables = [
        b for b in walk(compose(snapshots.report(evaluation)).sections) if isinstance(b, Table)
    ]
    [row] = next(each for each in tables if each.sheet == "1 g").rows
    assert [cell.text for cell in row.cells[2:5]] == ["0.15", "3", "0.100"]
    assert "95" not in text_of(scored("0.10", "2", reference_k="2"))


def test_a_report_of_format_1_is_still_described_by_its_own_rule():
    text = text_of(format1.evaluate(scored("0.10", "2.87").inputs))
    assert "taken as the laboratory reported it" in text and "95" not in text


def test_a_certified_value_is_treated_as_the_result_is():
    stated = {"U": D("0.10"), "k": D("2.87")}
    inputs = MeasurandInputs(measurand="m", rule=Rule(method="certified", sigma_rule="none"))
    observations = [
        Observation(measurand="m", values=[D(10)], role="certified", **stated),
        Observation(measurand="m", values=[D("10.13")], code="1", **stated),
    ]
    case = Case(PlannedMeasurand(id="m", name="Lead"), inputs, Scheme(score="En"), observations)
    evaluated = case.evaluated()
    assert as_printed(evaluated.scores[0].En) == D("0.92")
    assert evaluated.assigned.u == approx(0.10 / 2.87)


@pytest.mark.parametrize("typed", ["95", "95 %", "0,95"])
def test_a_typed_coverage_is_stored_scored_and_offered_again(scene, typed):
    scene.calibrate("opening")
    point = scene.points["10"]
    cells = {f"value_{point}": "0.5", f"U_{point}": "0.9", f"k_{point}": "3", "coverage": typed}
    details = {"calibration_date": "2024-09-10", "reported_as": "error"}
    form = EntryForm(cells | details, scene.round.plan())
    assert form.is_valid(), form.errors
    saved = accept_submission(scene.alpha.on(scene.round), scene.alpha.participation, form.entry())
    [score] = evaluate(gather_inputs(scene.round)).scores
    assert (score.coverage, score.U_scored) == (95, 0.9)
    assert EntryForm.initial_from(saved.entry())["coverage"] == "95"


def test_rows_of_different_coverage_are_not_made_alike_unasked(scene):
    results = [
        ReportedResult(measurand=scene.points[n], values=[D(0)], U=D(1), k=D(3), coverage=p)
        for n, p in (("10", D(95)), ("15", None))
    ]
    entry = Entry(calibration_date=date(2024, 9, 10), results=results)
    form = EntryForm(EntryForm.initial_from(entry), scene.round.plan())
    assert "different coverage" in form.errors["coverage"][0]


@pytest.mark.parametrize(
    ("header", "cell", "coverage"),
    [
        ("U;k", "3", None),
        ("U (95 %);k", "3", 95),
        ("U (99 %);k", "2.58", 99),
        ("U;k;Coverage probability", "3;0.95", 95),
        ("U;k;Coverage (%)", "3;99,7", D("99.7")),
    ],
)
def test_a_file_may_state_the_coverage_and_need_not(scene, header, cell, coverage):
    book = read_book(f"Nominal value;Error;{header}\n10;0.5;0.9;{cell}\n".encode(), "r.csv")
    reading, _sheet = read_content(book, scene.round.plan(), Choices())
    assert not reading.problems and not [q for q in reading.questions if q.key.startswith("k")]
    assert reading.entry.results[0].coverage == coverage


def test_the_api_takes_a_coverage_and_refuses_a_k_in_its_place(scene):
    path = f"/rounds/{scene.round.id}/participations/{scene.alpha.participation.id}/submit/"

    def submit(coverage, status):
        row = {
            "point": scene.points["10"],
            "value": "0.5",
            "U": "0.9",
            "k": 3,
            "coverage": coverage,
        }
        body = {"calibration_date": "2024-09-10", "reported_as": "error", "results": [row]}
        return Caller(scene.alpha.user).post(path, body, expect=status)

    assert "between 50" in str(submit("2", 400))
    submit("0.95", 201)
    assert scene.alpha.participation.last_submission().results.get().coverage == 95


# The first result all but makes the weighted mean.
DOMINATED = ["10.0 ±0.1", "10.5 ±0.4", "10.5 ±0.4", "10.4 ±0.4"]


def test_zeta_under_a_weighted_method_is_warned_of_and_never_advised():
    shown = measurand_of(*DOMINATED, method="weighted-mean", score="zeta")
    mean = (10 / 0.05**2 + 31.4 / 0.2**2) / (weight := 1 / 0.05**2 + 3 / 0.2**2)
    zeta = (10 - mean) / math.sqrt(0.05**2 + 1 / weight)
    En = (10 - mean) / (2 * math.sqrt(0.05**2 - 1 / weight))
    assert f"1 (ζ −{-zeta:.2f}, En −{-En:.2f})" in warnings_on([shown])[0]
    advice = advice_on(shown, outcomes(shown.case))
    assert advice.method == "median" and advice.cautions[0].startswith("ζ gives the verdicts")
    assert warnings_on([measurand_of(*DOMINATED, method="weighted-mean", score="En")]) == []


def test_the_organiser_hears_of_that_before_announcing_it(db):
    rules = {"method": "weighted-mean", "score": "zeta", "U_required": True}
    scene = ProficiencyScene(laboratories=2, publish=False, **rules)
    for page in ("plan", "publish"):
        assert "its verdicts can mislead" in scene.organiser.client.get(scene.url(page)).text


def test_q_hampel_takes_its_spread_from_the_replicates():
    """The figures are those of pt13528 0.1.8. On the means alone it gives 26.018 and 1.416."""
    results = ["25.1 25.9", "26.4 26.0 26.3", "24.2 25.0", "27.1 26.1", "25.5", "31.0 29.4 30.1"]
    assigned = measurand_of(*results, "25.9 25.2", method="q-hampel").evaluated.assigned
    assert (assigned.value, assigned.scale) == approx((25.76963453104303, 1.1181124418997823))


def test_a_false_negative_is_told_to_the_staff_and_calls_its_laboratory_to_act(db):
    scene = ProficiencyScene(laboratories=5, replicates=1, method="median")
    for person, result in zip(
        scene.laboratories, ["<0.5", "<30", "25.7", "25.1", "26.0"], strict=True
    ):
        scene.report(person, result, f"12.{scene.laboratories.index(person)}")
    run_jobs()
    told = f"as with a false negative: {scene.alpha.participation.code}."
    assert told in scene.evaluator.client.get(scene.url("evaluation")).text
    scene.draft()
    final = scene.final()
    run_jobs()
    called = [each.to for each in mail.outbox if "calls for action" in each.body]
    assert called == [[scene.alpha.user.email]]
    for person, is_false in ((scene.alpha, True), (scene.beta, False)):
        own = person.participation
        report = person.client.get(scene.url("individual-report", own.id, final.id)).text
        assert ("so the result is a false negative" in report) == is_false
        assert ("1 limit that the assigned value contradicts" in report) == is_false
        record = person.client.get(reverse("ilc:scores", args=[own.laboratory_id])).text
        assert ("false negative" in record) == is_false
        assert ("None is called for" in person.client.get(scene.url("follow-up")).text) != is_false
    note = scene.alpha.client.get(scene.url("corrective-action", scene.alpha.participation.id))
    assert "false negative" in note.text


@pytest.fixture
def relative(db):
    return ProficiencyScene(laboratories=2, rule={"sigma": D(10)}, sigma_rule="relative")


def test_a_figure_for_sigma_does_not_pass_to_another_rule(relative):
    with pytest.raises(ValidationError, match="needs a figure"):
        change_rule(relative.staff, relative.a, "A standard sets it.", sigma_rule="fixed")


def test_the_page_asks_before_ten_per_cent_becomes_ten(relative):
    client, url = relative.evaluator.client, relative.url("measurand", relative.a.id)
    rule = {"method": "algorithm-a", "sigma_rule": "fixed", "sigma": "10", "reason": "First why."}
    assert "and would be fixed at 10" in client.post(url, rule).text
    assert client.post(url, rule | {"is_right": "on"}).status_code == 302
    # Each change needs a reason of its own.
    assert "First why." not in str(client.get(url).context["form"]["reason"])
    assert "Say why" in client.post(url, rule | {"method": "median", "reason": ""}).text
    percent = {"sigma_rule": "relative", "sigma": "12 %", "reason": "Second why."}
    assert client.post(url, rule | percent).status_code == 302
    relative.a.refresh_from_db()
    assert (relative.a.sigma, relative.a.reason) == (12, "Second why.")


def test_nor_do_the_figures_of_a_plan_whose_rule_changes(db):
    rule = {"sigma": D(10)}
    scene = ProficiencyScene(laboratories=2, rule=rule, sigma_rule="relative", publish=False)
    change_scoring(scene.staff, sigma_rule="fixed")
    assert [each.sigma for each in scene.round.measurands] == [None, None]
    assert "10\xa0% of the assigned value" in scene.organiser.client.get(scene.url("audit")).text
