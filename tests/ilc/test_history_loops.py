"""Importing a past key comparison: loops, a pilot, and several rows for a laboratory."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ilc.core.evaluate import evaluate
from ilc.evaluation.inputs import gather_inputs
from ilc.issuing.actions import issue_final_report
from ilc.models import Round
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.forms import kept_tables
from tests.humidity import ROOT
from tests.ilc.test_history import post
from tests.reference_data import reference_data

LOOPS = ROOT / "ringtrial/demo/gauge-blocks"
PLAN = {"title": "Past", "identifier": "P-1", "artefact": "Block", "laboratories_are": "codes"}


def send(scene, table, expect=None, **more):
    file = SimpleUploadedFile("results.csv", table)
    parts = PLAN | {"quantity": "Length", "results": file} | more
    return Caller(scene.organiser.user).upload("rounds/import/", expect, **parts)


def imported(scene, table, **more):
    round = Round.objects.get(id=send(scene, table, **more)["id"])
    return evaluate(gather_inputs(round)).measurands[0]


def published(name):
    return json.loads(reference_data(f"consensus/{name}.json"))["published"]


@pytest.mark.parametrize(
    ("answers", "method"),
    [("everyone", "least-squares-drift"), ("pilot only", "least-squares-pilot-drift")],
)
def test_the_simulated_loops_give_their_answers(scene, answers, method):
    expected = json.loads((LOOPS / "expected.json").read_text())[answers]
    table = (LOOPS / "results.csv").read_bytes()
    found = imported(scene, table, pilot="PILOT", assigned_value=method)
    assert found.fit.chi2 == pytest.approx(expected["chi2"], abs=1e-5)
    for specimen, stated in zip(found.fit.specimens, expected["specimens"].values(), strict=True):
        figures = stated["value"], stated["drift_per_year"]
        assert (specimen.value, specimen.drift) == pytest.approx(figures, abs=1e-5)
    scores = {score.code: score for score in found.scores}
    for code, stated in expected["laboratories"].items():
        score = scores[code]
        figures = stated["deviation"], stated["U_deviation"]
        assert (score.deviation, score.U_deviation) == pytest.approx(figures, abs=1e-5)


@pytest.mark.parametrize("name", ["standin_loops_gleser_a", "standin_loops_gleser_b"])
def test_shared_parts_give_the_published_estimates(scene, name):
    fit = imported(scene, reference_data(f"consensus/{name}.csv")).fit
    assert [s.value for s in fit.specimens] == pytest.approx(published(name)["estimate"], abs=5e-5)
    assert fit.chi2 == pytest.approx(published(name)["chi2"], abs=5e-5)


@pytest.mark.parametrize(
    ("name", "digit"), [("bipm_ag110m", 0.1), ("bipm_ce139", 0.01), ("bipm_ra223", 10)]
)
def test_results_that_were_not_included_stay_out_of_the_published_mean(scene, name, digit):
    table = reference_data(f"consensus/{name}.csv")
    found = imported(scene, table, assigned_value="power-moderated-mean").assigned
    expected = published(name)["value"], published(name)["u"]
    assert (found.value, found.u) == pytest.approx(expected, abs=digit / 2)


def test_degrees_of_freedom_reach_the_hierarchical_model(scene):
    table = reference_data("consensus/ndt_17labs_laplace.csv")
    found = imported(scene, table, assigned_value="hierarchical-laplace")
    expected = published("ndt_17labs_laplace")
    # The published figures come from sampling.
    assert found.assigned.u == pytest.approx(expected["u"], rel=0.02)
    for score in found.scores:
        assert score.U_deviation == pytest.approx(expected["doe"][score.code]["U95"], rel=0.05)
    assert {str(each.dof) for each in gather_inputs(Round.objects.first()).results} == {"60.4"}


def test_the_page_previews_each_measurement_and_stores_loops_and_specimens(scene):
    rows = [
        "lab;loop;specimen;measurand;date;value;U;include",
        "P;West;W-1;Mass;2024-06-01;1.3;0.2;no|P;West;W-1;Mass;2024-01-01;1.0;0.2;",
        "P;East;E-1;Mass;2024-02-01;2.0;0.2;|Q;east;E-1;Mass;2024-03-01;2.1;0.2;",
    ]
    data = {"quantity": "", "unit": "mg", "pilot": "p", "correlation": "0,3"}
    page = post(scene, pasted="|".join(rows).replace("|", "\n"), **data)
    assert [(row[0].code, row[1]) for row in page.context["rows"]] == [
        *[("P", "West"), ("P", "East"), ("P", "West"), ("Q", "East")]
    ]
    post(
        scene,
        pasted="",
        **kept_tables(page),
        **data,
        previewed=page.context["seen"],
    )
    inputs = gather_inputs(round := Round.objects.get(identifier="P-1"))
    assert (inputs.pilot, str(inputs.scheme.correlation)) == ("P", "0.3")
    assert [bool(each.left_out) for each in inputs.results] == [False, False, True, False]
    assert [[*each.serial_numbers.values()] for each in inputs.plan.loops] == [["W-1"], ["E-1"]]
    assert [each.participations.count() for each in round.loops.all()] == [1, 2]


@pytest.mark.parametrize(
    ("table", "more", "cause"),
    [
        ("lab,value,U|A,1,1|A,2,1", {}, "has a result for this point already"),
        ("lab,value,U|A,1,1|B,2,1", {"quantity": ""}, "Give the quantity"),
        ("lab,value,U|A,1,1|B,2,1", {"pilot": "C"}, "No row is of the pilot"),
        ("lab,value,U|A,1,1", {"assigned_value": "least-squares-pilot"}, "what the table calls"),
        ("lab,value,U|A,1,1", {"assigned_value": "least-squares-drift"}, "column “date”"),
        ("lab,loop,value,U|A,1,1,1|B,,2,1", {}, "loop or specimen is missing"),
        ("lab,loop,value,U|A,1,1,1|B,2,2,1|REF,1,1,1", {}, "each loop’s calibrations"),
        ("lab,loop,specimen,value,U|A,1,x,1,1|B,1,y,2,1", {}, "loop of their own"),
        ("lab,item,measurand,specimen,value|A,I,m,x,1|A,J,m,y,1", {}, "travelled together"),
        ("lab,loop,value,u,u_shared|A,1,1,1,1|A,2,2,1,1", {}, "no covariance"),
        ("lab,value,u,u_shared|A,1,1,2", {}, "more than the whole"),
        ("lab,value,u,dof|A,1,1,0", {}, "at least 1"),
    ],
)
def test_what_cannot_be_evaluated_as_meant_is_refused(scene, table, more, cause):
    assert cause in str(send(scene, table.replace("|", "\n").encode(), 400, **more))
    assert not Round.objects.filter(identifier="P-1").exists()


def test_an_imported_key_comparison_gets_its_final_report(scene):
    table = (LOOPS / "results.csv").read_bytes()
    answer = send(scene, table, pilot="PILOT", assigned_value="least-squares-drift")
    assert answer["warnings"][0].endswith("all are values of “Length”.")
    round = Round.objects.get(id=answer["id"])
    issue_final_report(scene.organiser.on(round))
    run_jobs()
    report = scene.organiser.client.get(round.reports.get().get_absolute_url())
    assert "Least squares with linear drift" in report.text


def test_a_mistyped_loop_is_pointed_out(scene):
    warnings = send(scene, b"lab,loop,value,U\nA,West,1,1\nB,west,2,1\nC,West.,1,1")["warnings"]
    assert "Cell B4: Only one laboratory has “West.”" in warnings[0]
