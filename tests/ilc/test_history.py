import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from ilc.issuing.actions import issue_final_report
from ilc.models import Round
from tests import humidity
from tests.cast import Person, run_jobs
from tests.forms import kept_tables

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
        **kept_tables(preview),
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
    assert humidity.scores_in(snapshot) == humidity.PUBLISHED_EN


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
        ("lab,point,value,U\n1,10,1,1\n1,10.0,2,1", ["Cell A3: Laboratory “1” has a result"]),
        ("lab,point,value,U\n1,10,1,1\nREF,10,1,1", ["needs its date"]),
        (
            "lab,point,value,U,date\n1,10,1,1,\n1,20,1,1,\nREF,10,1,1,2024-01-01",
            ["lacks the point 20"],
        ),
        ("code,lab,point,value,U\n1,A,10,1,1\n1,B,20,1,1", ["more than one code or name"]),
        ("lab,point,value\n1,1,1", ["lacks a column"]),
    ],
)
def test_a_faulty_table_is_refused_with_every_place(scene, table, messages):
    errors = str(post(scene, pasted=table).context["form"].errors)
    assert all(message in errors for message in messages), errors


def test_the_file_outlasts_a_mistake_elsewhere_on_the_page(scene):
    kept = kept_tables(post(scene, title="", **two_tables()))
    assert post(scene, **kept).context["past"].result_count == 56


def again(scene, page, **data):
    pasted = page.context["form"]["pasted"].value() or ""
    return post(scene, **kept_tables(page), pasted=pasted, **data)


def test_a_cell_is_mended_and_the_dates_are_settled_once_on_the_page(scene):
    rows = ["lab;point;value;U;date", "A;10;O,5;0,3;03/04/2022", "A;5O;0,7;0,3;03/04/2022"]
    page = post(scene, pasted="\n".join([*rows, "B;50;0,8;0,31;05/04/2022"]))
    reading = page.context["form"].table.preview
    assert [each.cell for each in reading.problems] == ["C2", "B3"]
    (question,) = reading.questions
    page = again(scene, page, cell_C2="0,5", **{f"answer_{question.key}": "month-first"})
    page = again(scene, page, cell_B3="50")
    assert "0.8 ± 0.31" in page.text
    assert [str(day) for day in page.context["past"].days.values()] == ["2022-03-04", "2022-05-04"]
    again(scene, page, previewed=page.context["seen"])
    round = Round.objects.get(identifier="P-1")
    assert [str(point.nominal) for point in round.plan().points] == ["10", "50"]
    trail = scene.organiser.client.get(reverse("ilc:audit", args=[round.id]))
    assert "Cell B3 was changed from “5O” to “50”." in trail.text


def test_the_reference_table_is_mended_apart_from_the_results(scene):
    reference = SimpleUploadedFile("r.csv", b"Piste;date;value;U\n10;2022-01-01;x;0,1")
    page = post(scene, pasted="lab;point;value;U\nA;10;0,5;0,3", reference=reference)
    mends = {"reference-cell_A1": "point", "reference-cell_C2": "0,44"}
    past = again(scene, page, **mends).context["past"]
    values = [*past.results.values(), *past.calibrations.values()]
    assert [str(each.value) for points in values for each in points.values()] == ["0.5", "0.44"]


def test_a_new_file_does_not_take_the_old_ones_cells(scene):
    page = post(scene, pasted="lab;point;value;U\nA;10;x;0,3")
    file = SimpleUploadedFile("new.csv", b"lab;point;value;U\nA;10;0,7;0,3")
    assert "0.7 ± 0.3" in again(scene, page, cell_C2="9", results=file).text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Swap Oy;10;1;1\nSwap OY.;50;1;1", "Is it the same?"),
        ("Metrolab;10;1;1\nMetrolabb;50;1;1", "Is it the same?"),
        ("A;10;1;1\nRef lab;10;1;1", "Is it the reference laboratory?"),
        ("A;50;1;1\nB;50 % RH;1;1\nC;51;1;1", "Cell B4: No other row has this point"),
    ],
)
def test_a_likely_slip_in_a_name_or_point_brings_one_warning(scene, rows, words):
    past = post(scene, pasted="lab;point;value;U (k=2)\n" + rows).context["past"]
    (warning,) = past.warnings
    assert words in warning


def test_readings_are_imported_as_a_reference_only_when_confirmed(scene):
    page = post(scene, pasted="lab;point;value;U;date\nA;10;1;1;\nREF;10;10,5;1;2022-01-01")
    assert "past" not in page.context
    assert again(scene, page, **{"answer_errors:0": "yes"}).context["past"].calibrations
