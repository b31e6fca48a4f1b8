"""Slips, limits and doubtful items: what the staff and the laboratories are told of them."""

from decimal import Decimal

import pytest

from documents.blocks import Paragraph, walk
from ilc.core.entry import Entry, ReportedResult
from ilc.core.inputs import StudiedItem, Study
from ilc.evaluation.hints import hints as hints_in
from ilc.evaluation.method_choice.actions import change_rule, leave_out, take_back
from ilc.follow_up.meaning import advice, on_causes, on_limits
from ilc.follow_up.scores import results_of
from ilc.references.given.entries import Change
from ilc.reports.sections import results
from ilc.results.cautions import on_results
from ilc.results.reading.own_form import named_measurand, plan_of
from ilc.studies.actions import save_studies
from tests.proficiency import RESULTS, ProficiencyScene
from tests.proficiency_snapshots import simulated
from tests.shown import shown

RULE = {"sigma_rule": "fixed", "sigma": Decimal("0.2")}


@pytest.fixture
def scene(db):
    return ProficiencyScene(laboratories=6, method="median", score="z", rule=RULE).circulate()


def before_issuing(scene):
    return scene.evaluator.client.get(scene.url("issue-draft")).text


def page_of(scene, measurand):
    return scene.evaluator.client.get(scene.url("measurand", measurand.id)).text


def test_a_corrected_result_that_is_still_left_out_is_pointed_out_before_issuing(scene):
    warning = "has changed since it was left out"
    leave_out(scene.staff, scene.a, scene.alpha.participation, "Wrong unit.")
    assert warning not in before_issuing(scene)
    scene.report(scene.alpha, "8.58 8.60", *RESULTS[0][1:])
    assert warning in before_issuing(scene) and warning in page_of(scene, scene.a)
    assert warning not in page_of(scene, scene.b)
    take_back(scene.staff, scene.a, scene.alpha.participation)
    assert warning not in before_issuing(scene)


def test_a_slip_is_pointed_out_before_issuing_until_it_is_left_out(scene):
    warnings = [f"not left out: {scene.alpha.participation.code}.", "include an outlier"]
    scene.report(scene.alpha, "8520 8560", *RESULTS[0][1:])
    assert all(each in before_issuing(scene) for each in warnings)
    leave_out(scene.staff, scene.a, scene.alpha.participation, "Wrong unit.")
    assert not any(each in before_issuing(scene) for each in warnings)


def test_a_swap_of_items_a_factor_of_ten_apart_is_not_also_called_a_wrong_unit(scene):
    for i, person in enumerate(scene.laboratories):
        scene.report(person, f"2.0{i}", f"20.{i}")
    scene.report(scene.alpha, "20.3", "2.03")
    hints = hints_in(*shown(scene.evaluated()))
    assert [hint.kind for hint in hints] == ["swap"]
    page = page_of(scene, scene.a)
    assert "changed places" in page and "another unit?" not in page


def test_the_announced_sigma_is_shown_with_its_unit(scene):
    change_rule(scene.staff, scene.a, "Too tight.", sigma=Decimal("0.3"))
    assert "fixed at 0.2\xa0%" in page_of(scene, scene.a)


def test_a_limit_that_is_right_is_not_taken_for_an_error_of_measurement():
    # The certified value is 10, so <50 is right and <8 is wrong. Both count as far off.
    limits = {"1": "<50", "2": "<8", "3": "<20"}
    options = {"method": "certified", "sigma": "1", "censored": "half-limit", "results": limits}
    evaluation = simulated(6, 1, **options)
    evaluation, measurands = shown(evaluation)
    blocks = walk([results.results(evaluation, measurands, "")])
    prose = " ".join(str(block.text) for block in blocks if isinstance(block, Paragraph))
    assert "no error of measurement: 1." in prose
    told = [" ".join(map(str, on_limits(results_of(measurands, code)))) for code in limits]
    assert ["below your limit" in text for text in told] == [True, False, False]
    advised = [" ".join(advice(results_of(measurands, code))) for code in limits]
    assert ["calls for action" in text for text in advised] == [False, True, False]


def test_a_large_zeta_is_not_blamed_on_the_laboratory_where_the_items_differ(scene):
    def told():
        measurands = shown(scene.evaluated())[1]
        return " ".join(map(str, on_causes(results_of(measurands, scene.alpha.participation.code))))

    scene.report(scene.alpha, "9.0 9.1", U="0.05")
    assert "budget may lack" in told()
    items = [
        StudiedItem(name=str(i), values=[Decimal(f"8.{i}0"), Decimal(f"8.{i}1")]) for i in range(10)
    ]
    save_studies(
        scene.staff,
        [Change(str(scene.a.id), "homogeneity", Study(kind="homogeneity", items=items), None)],
    )
    assert "budget may lack" not in told() and "as their study found" in told()


@pytest.mark.parametrize(("unit", "value", "count"), [("mg/kg", 0, 1), ("°C", 0, 0), ("%", 1, 0)])
def test_a_content_of_zero_is_queried(unit, value, count):
    plan = plan_of([named_measurand("A", "Lead", unit)])
    result = ReportedResult(measurand=plan.measurands[0].id, values=[Decimal(value)])
    found = on_results(Entry(results=[result]), plan)
    assert ["Zero is scored" in text for text in found] == [True] * count
