"""Importing a past round that has measurands. The figures are made up."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ilc.core.evaluate import evaluate
from ilc.evaluation.inputs import gather_inputs
from ilc.issuing.actions import issue_final_report
from ilc.models import Round
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.forms import kept_tables
from tests.ilc.proficiency.results.steps import in_words
from tests.ilc.test_history import post

LEAD = "lab;measurand;value;U|A;Lead;10.0;0.2|B;Lead;10.6;0.4|"


def preview(scene, table, **data):
    return post(scene, pasted=table.replace("|", "\n"), quantity="", unit="mg/kg", **data)


def bring_in(scene, table, **data):
    page = preview(scene, table, **data)
    form = page.context["form"]
    assert not form.errors
    data.pop("reference", None)
    preview(scene, "", **kept_tables(page), previewed=page.context["seen"], **data)
    return Round.objects.get(identifier="P-1")


def evaluated(round):
    [measurand] = evaluate(gather_inputs(round)).measurands
    return measurand.assigned.value, {each.code: each.score for each in measurand.scores}


def test_replicates_limits_methods_and_units_come_in_as_they_were_reported(scene):
    rows = [
        "lab;Sample;Analyte;unit;replicate;value;U;method",
        "A;Soil;Lead;mg/kg;1;41,20;4,0;ICP|A;Soil;Lead;mg/kg;2;42,0;;",
        "A;Soil;pH;;;6,5;;|A;Sand;Lead;µg/kg;;<10;;|B;Soil;Lead;mg/kg;;39;;",
    ]
    assert "41.20; 42.0 ± 4.0" in preview(scene, "|".join(rows)).text
    round = bring_in(scene, "|".join(rows))
    plan = round.plan()
    assert [(plan.names()[each.id], each.unit) for each in plan.measurands] == [
        ("Soil, Lead", "mg/kg"),
        ("Soil, pH", ""),
        ("Sand, Lead", "µg/kg"),
    ]
    results = round.participations.get(code="A").last_submission().entry().results
    assert in_words(results) == ["41.20 42.0 ±4.0 k2 ICP", "6.5", "<10"]
    assert not (plan.has_schedule or plan.reporting.U_required)


def test_results_without_U_or_reference_get_z_scores_and_a_report(scene):
    values = ["9.8", "9.9", "10.0", "10.0", "10.1", "10.2", "9.85", "10.15"]
    rows = [f"L{n};Lead;{x}" for n, x in enumerate(values)]
    round = bring_in(scene, "|".join(["lab;measurand;value", *rows]))
    assigned, scores = evaluated(round)
    assert round.scoring.method == "algorithm-a"
    # The values are symmetric about 10.
    assert assigned == pytest.approx(10) and scores["L0"] == pytest.approx(-scores["L5"])
    run_jobs()
    issue_final_report(scene.organiser.on(round))
    run_jobs()
    report = scene.organiser.client.get(round.reports.get().get_absolute_url()).text
    assert "Algorithm A" in report and "received its own sample" not in report


@pytest.mark.parametrize("is_apart", [False, True])
def test_results_are_scored_against_the_reference_laboratory(scene, is_apart):
    file = SimpleUploadedFile("reference.csv", b"measurand;value;U\nlead;10.1;0.3")
    table, more = (LEAD, {"reference": file}) if is_apart else (LEAD + "REF;Lead;10.1;0.3", {})
    assigned, scores = evaluated(bring_in(scene, table, **more))
    # En = 0.5 / √(0.4² + 0.3²)
    assert (assigned, scores["B"]) == pytest.approx((10.1, 1))


def test_the_later_reference_value_closes_a_round_that_travelled(scene):
    table = "lab;measurand;value;U;date|A;Lead;10;1;2024-02-01"
    round = bring_in(scene, table + "|REF;Lead;10.4;0.2;2024-03-01|REF;Lead;10.0;0.2;2024-01-01")
    given = [each for each in gather_inputs(round).observations if each.role != "participant"]
    assert {each.role: str(each.value) for each in given} == {"opening": "10.0", "closing": "10.4"}
    assert round.has_schedule


def test_the_organiser_may_choose_the_weighted_mean_through_the_api(scene):
    file = SimpleUploadedFile("past.csv", LEAD.replace("|", "\n").encode())
    details = {
        "title": "Past",
        "identifier": "P-1",
        "artefact": "Soil",
        "laboratories_are": "codes",
    }
    api = Caller(scene.organiser.user)
    api.upload("rounds/import/", results=file, assigned_value="weighted-mean", **details)
    # The weights are 100 and 25.
    assert evaluated(Round.objects.get(identifier="P-1"))[0] == pytest.approx(10.12)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LEAD + "C;;1;1", "Cell B4: The measurand is missing"),
        (LEAD + "A;Lead;9;1", "Cell A4: Laboratory “A” has a result"),
        (LEAD + "C;Lead;n.d.;", "Cell C4: “n.d.” gives no limit"),
        (LEAD + "REF;Lead;10;", "Cell D4: The uncertainty is missing"),
        (LEAD + "REF;Lead;<10;1", "Cell C4"),
        ("lab;measurand;value;unit|A;Lead;1;g|B;Lead;1;mL", "Cell D3: This is in mL, but the"),
        ("lab;measurand;flag;value|A;Lead;<;1", "Cell C2: “&lt;” marks a limit"),
        ("lab;point;value;U|A;10;1;1", "Give the quantity"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(scene, table, message):
    assert message in str(preview(scene, table).context["form"].errors)
