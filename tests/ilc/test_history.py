import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from ilc.models import Round
from ilc.reports.actions import issue_final_report
from metrology.scores import as_printed
from tests import humidity
from tests.cast import Person, run_jobs

DETAILS = {
    "title": "Past",
    "identifier": "P-1",
    "artefact": "Hygrometer",
    "quantity": "Relative humidity",
    "unit": "%RH",
    "method": "mean",
    "laboratories_are": "codes",
    "reference_code": "REF",
}


def post(scene, **data):
    data = DETAILS | {"provider": scene.round.provider_id} | data
    return scene.organiser.client.post(reverse("ilc:import-round"), data)


def bring_in(scene, **data):
    preview = post(scene, **data)
    assert not preview.context["form"].errors
    assert not Round.objects.filter(identifier="P-1").exists()
    words = {name: value for name, value in data.items() if name == "laboratories_are"}
    post(
        scene,
        kept=preview.context["form"]["kept"].value(),
        previewed=preview.context["seen"],
        **words,
    )
    return Round.objects.get(identifier="P-1")


def one_table():
    rows = [
        f"{r['lab']};{r['point']};{r['value']};{r['U']};" for r in humidity.rows(humidity.RESULTS)
    ]
    rows += [
        f"ref;{r['point']};{r['value']};{r['U']};{r['date']}"
        for r in humidity.rows(humidity.REFERENCE)
    ]
    return {"pasted": "\n".join(["lab;point;value;U;date", *rows]).replace(".", ",")}


def two_tables():
    paths = {"results": humidity.RESULTS, "reference": humidity.REFERENCE}
    return {name: SimpleUploadedFile(path.name, path.read_bytes()) for name, path in paths.items()}


@pytest.mark.parametrize("tables", [one_table, two_tables])
def test_the_humidity_round_comes_in_with_its_published_scores_and_nobody_is_told(
    scene, client, tables
):
    run_jobs()
    mail.outbox.clear()
    round = bring_in(scene, **tables())
    run_jobs()
    assert not mail.outbox
    assert "Past" not in client.get(reverse("ilc:catalogue")).text
    snapshot = issue_final_report(scene.organiser.on(round)).snapshot().evaluation
    scores = {
        (score.code, str(planned.nominal)): str(abs(as_printed(score.En)))
        for planned, point in zip(snapshot.inputs.plan.points, snapshot.points, strict=True)
        for score in point.scores
    }
    assert scores == humidity.PUBLISHED_EN


def test_names_get_random_codes_and_open_results_only_to_laboratories_that_the_provider_knows(
    scene,
):
    namesake = Person("namesake", "Delta Laboratory")
    table = "lab,point,value,U\nalpha laboratory,10,0.1,1\nDelta Laboratory,10,0.2,1"
    round = bring_in(scene, pasted=table, laboratories_are="names")
    assert all("aboratory" not in each.code for each in round.participations.all())
    assert not namesake.on(round).roles
    access = scene.alpha.on(round)
    assert access.submissions().get().file is None
    page = scene.alpha.client.get(reverse("ilc:laboratory", args=[round.id, access.own[0].id]))
    assert "only the provider can change" in page.text


@pytest.mark.parametrize(
    ("table", "messages"),
    [
        ("lab,point,value,U\n1,10,x,1\n2,10,1,0\n3,10,1,", ["Cell C2", "Cell D3", "Cell D4"]),
        ("lab,point,value,U\n1,10,1,1\n1,10.0,2,1", ["Cell B3: This laboratory has this point"]),
        ("lab,point,value,U\n1,10,1,1\nREF,10,1,1", ["needs its date"]),
        (
            "lab,point,value,U,date\n1,10,1,1,\n1,20,1,1,\nREF,10,1,1,2024-01-01",
            ["lacks the point 20"],
        ),
        ("code,lab,point,value,U\n1,A,10,1,1\n1,B,20,1,1", ["more than one code or name"]),
        ("lab,value,U\n1,1,1", ["lacks a column"]),
    ],
)
def test_a_faulty_table_is_refused_with_every_place(scene, table, messages):
    errors = str(post(scene, pasted=table).context["form"].errors)
    assert all(message in errors for message in messages), errors


def test_the_file_outlasts_a_mistake_elsewhere_on_the_page(scene):
    kept = post(scene, title="", **two_tables()).context["form"]["kept"].value()
    assert post(scene, kept=kept).context["past"].result_count == 56
