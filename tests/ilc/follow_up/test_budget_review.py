"""The results are simulated. The budget is in tests/hygrometer.py."""

from decimal import Decimal

import pytest
from django.utils.html import strip_tags

from ilc.core.evaluate import evaluate
from ilc.core.inputs import Inputs, Laboratory, MeasurandInputs, Rule, Scheme
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.evaluation.formatting import shown_measurands
from ilc.follow_up.passing import passing, why_none
from ilc.follow_up.scores import own_part, results_of
from ilc.models import Round
from ilc.preliminary.actions import issue_preliminary_report, take_back_preliminary_report
from metrology.consensus import METHODS
from tests.follow_up import read
from tests.hygrometer import cells_on, confirm, fill, save_budget


def review(scene, by=None, **query):
    url = scene.url("budget-review", scene.alpha.participation.id)
    return (by or scene.alpha).client.get(url, query)


def test_the_budget_stands_beside_the_u_to_pass_once_the_score_is_known(scene):
    """At 50 %RH the reference is 1.44 ± 0.72, so 3.44 deviates by 2.00.

    √(2.00² − 0.72²) = 1.866 would have passed. With u = 0.933 against the budget's 0.608, it
    lacks 0.708, and the gradient would have to be √(0.933² − 0.10²) = 0.928.
    """
    scene.calibrate("opening")
    confirm(scene, cells_on(fill(scene, save_budget(scene.alpha))) | {"value_50": "3.44"})
    scene.submit(scene.beta)
    scene.calibrate("closing")
    before = read(review(scene))
    assert "not been sent yet" in before and "Gradient" not in before
    scene.draft()
    scene.submit(scene.alpha, {"50": ("3.44", "1.2")}, by=scene.evaluator, reason="A slip.")
    text = " ".join(
        strip_tags(review(scene).text.replace("</t", " </t").replace("</d", " </d")).split()
    )
    assert "would have passed 1.866 %RH, k = 2" in text and "component of 0.71 %RH" in text
    assert "dt (Gradient) 0.60 97.3 0.93 1.6" in text
    assert [review(scene, by).status_code for by in (scene.organiser, scene.beta)] == [403, 404]
    assert "Review your budget" in scene.alpha.client.get(scene.url("follow-up")).text
    own = scene.alpha.participation.individual_reports.last().get_absolute_url()
    assert "Review your budget" not in scene.organiser.client.get(own).text


def test_results_that_were_typed_can_be_compared_with_any_saved_budget(failing):
    failing.draft()
    assert "You have no saved budget" in read(review(failing))
    text = read(review(failing, saved_work=f"budget:{save_budget(failing.alpha).id}"))
    # Its U at 50 %RH is 1.2, and 0.96 would have passed.
    assert "the U that you reported was smaller" in text and "To pass, alone" not in text


def test_a_preliminary_report_opens_the_review_until_it_is_taken_back(failing):
    Round.objects.update(gives_preliminary=True)
    failing.round.refresh_from_db()
    report = issue_preliminary_report(failing.staff, failing.alpha.participation)
    assert "Review your budget" in failing.alpha.client.get(report.get_absolute_url()).text
    assert "0.96" in read(review(failing))
    take_back_preliminary_report(failing.staff, report, "Sent too early.")
    assert "0.96" not in read(review(failing))


def scored(method, score, U, k, left_out, strict):
    others = ["9.9", "10.1", "10.0", "9.8", "10.2", "10.05", "9.95", "10.1"]
    stated = [("11.5", U, k, left_out), *((x, "0.4", "2", "") for x in others)]
    results = [
        Observation(
            measurand="m",
            code=str(n),
            values=[Decimal(x)],
            U=Decimal(U),
            k=Decimal(k),
            left_out=why,
        )
        for n, (x, U, k, why) in enumerate(stated)
    ]
    given = Observation(measurand="m", role="certified", values=[Decimal(10)], U=Decimal("0.3"))
    own = MeasurandInputs(measurand="m", rule=Rule(method=method, sigma_rule="robust"))
    inputs = Inputs(
        plan=Plan(measurands=[PlannedMeasurand(id="m", name="Lead", unit="mg/kg")]),
        scheme=Scheme(score=score, strict=strict, measurands=[own]),
        disclosure="scores-only",
        laboratories=[Laboratory(code=each.code) for each in results],
        observations=[given, *results],
    )
    return results_of(shown_measurands(own_part(evaluate(inputs), "0")).values(), "0")[0]


@pytest.mark.parametrize("score", ["En", "zeta", "equivalence"])
@pytest.mark.parametrize("method", [*METHODS, "certified"])
def test_evaluating_again_with_the_u_to_pass_puts_the_score_at_its_limit(method, score):
    for k, left_out, strict in [("2", "", False), ("3", "", True), ("2.3", "Why.", False)]:
        failed = scored(method, score, "0.3", k, left_out, strict)
        if not failed.is_signal:
            continue
        if not (needed := passing(failed, strict)):
            assert failed.shown.case.method.is_weighted and not left_out
            assert "changed the reference value" in why_none(failed)
            assert method != "weighted-mean" or score == "zeta"
            continue
        again = scored(method, score, repr(needed.u_needed * float(k)), k, left_out, strict)
        limit = 2 if score == "zeta" else 0.99 if strict else 1
        assert again.score.score == pytest.approx(limit) and not again.is_signal


def test_no_u_passes_a_z_score():
    failed = scored("algorithm-a", "z", "0.3", "2", "", False)
    assert failed.failed and not passing(failed, False) and "no account of U" in why_none(failed)
