from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from ilc.evaluation.method_choice.actions import change_rule
from ilc.models import Round
from ilc.planning.actions import change_plan, create_round, publish_round
from ilc.planning.items import remove_item, rows_of_item, save_item
from tests.api.caller import Caller
from tests.proficiency import ProficiencyScene

pytestmark = pytest.mark.django_db
FIXED = {"sigma_rule": "fixed", "sigma": Decimal("0.150")}
COLUMNS = ["name", "unit", "sigma", "tolerance", "method", "sigma_rule"]


def planned(**more):
    return ProficiencyScene(laboratories=2, publish=False, **more)


def published(**more):
    return ProficiencyScene(laboratories=2, **more)


def grid(*rows, name="Soil"):
    data = {"name": name, "measurands-TOTAL_FORMS": len(rows), "measurands-INITIAL_FORMS": 0}
    for n, row in enumerate(rows):
        data |= {f"measurands-{n}-{key}": text for key, text in zip(COLUMNS, row, strict=False)}
    return data


def shown(answer):
    """What a browser would post from an item's page."""
    rows = answer.context["grid"]
    fields = [*answer.context["form"], *rows.management_form, *(f for row in rows for f in row)]
    return {field.html_name: field.value() or "" for field in fields}


def upload(scene, data, name="Soil", file="measurands.csv"):
    sent = grid(name=name) | {"fill": "1", "file": SimpleUploadedFile(file, data)}
    return scene.organiser.client.post(scene.url("new-item"), sent)


def stored(scene, name):
    return list(scene.round.artefacts.get(name=name).measurands.values_list(*COLUMNS))


def test_choosing_a_kind_refits_the_form_and_keeps_what_was_typed(scene):
    client, url = scene.organiser.client, reverse("ilc:new-round")
    data = {field.name: field.value() or "" for field in client.get(url).context["form"]}
    data |= {"kind": "simultaneous", "title": "Lead", "identifier": "PB-1"}
    form = client.post(url, data | {"refit": "1"}).context["form"]
    assert not {"method", "certificate_days", "days_per_laboratory"} & set(form.fields)
    assert (form["title"].value(), form["circulation_end"].label) == ("Lead", "Results due")
    assert Round.objects.count() == 1
    client.post(url, data)
    round = Round.objects.get(identifier="PB-1")
    assert (round.kind, round.scoring.method) == ("simultaneous", "algorithm-a")
    with pytest.raises(ValidationError, match="Fixed"):
        change_plan(scene.staff, kind="sequential")


def test_a_sequential_round_starts_as_a_key_comparison():
    scoring = published(kind="sequential").round.scoring
    assert (scoring.method, scoring.score) == ("weighted-mean", "equivalence")
    assert scoring.U_required


def test_the_scoring_is_fixed_at_publication():
    scene = planned()
    client, url = scene.organiser.client, scene.url("scoring")
    data = {field.name: field.value() or "" for field in client.get(url).context["form"]}
    client.post(url, data | {"score": "En", "U_required": "on", "strict": "on"})
    publish_round(scene.staff)
    assert "cannot be done now" in client.post(url, data).text
    assert "|En| is below 1.00" in client.get(scene.url("plan")).text


@pytest.mark.parametrize(
    ("scoring", "rule", "message"),
    [
        ({"sigma_rule": "none"}, {}, "Sample A, Moisture; Sample B, Moisture: .* need σ_pt"),
        ({"sigma_rule": "fixed"}, {}, "Sample A, Moisture.* needs a figure"),
        ({}, {"sigma_rule": "relative"}, "Sample A, Moisture.* needs a figure"),
        ({}, {"sigma": Decimal(1)}, "Sample A, Moisture.* would go unused"),
        ({"sigma_rule": "horwitz"}, {"unit": "mg/L"}, "Sample A, Moisture.* mass fraction"),
        ({"score": "percent"}, {}, "Sample A, Moisture.* per cent limit"),
        ({"score": "En"}, {}, "Scoring: .*En.* needs each result’s U"),
        ({"score": "zeta"}, {}, "Scoring: .* needs each result’s U"),
        ({"score": "equivalence"}, {}, "Scoring: .* needs each result’s U"),
        ({}, {"method": "paule-mandel"}, "Sample A, Moisture.*Paule-Mandel.* each result’s U"),
    ],
)
def test_rules_that_give_no_verdicts_are_not_published(scoring, rule, message):
    scene = planned(rule=rule, **scoring)
    with pytest.raises(ValidationError, match=message):
        publish_round(scene.staff)
    assert "cannot be published" in scene.organiser.client.get(scene.url("plan")).text


def test_a_measurand_added_or_redefined_later_gets_the_same_check():
    scene = published(sigma_rule="horwitz")
    with pytest.raises(ValidationError, match=r"Water, Lead: .* mass fraction"):
        save_item(scene.staff, None, [{"name": "Lead", "unit": "mg/L"}], name="Water")
    with pytest.raises(ValidationError, match=r"Sample A, Moisture: .* mass fraction"):
        save_item(scene.staff, scene.a.artefact, [{"id": scene.a.id, "unit": "mL"}])
    assert [each.unit for each in scene.round.measurands] == ["%", "%"]


def test_a_typed_grid_keeps_its_digits_and_a_second_sample_repeats_it():
    scene = planned()
    client = scene.organiser.client
    rows = [("Lead", "mg/kg", "0,50", "", "median", "FIXED"), (), ("pH", "", "", "5 %")]
    answer = client.post(scene.url("new-item"), grid(*rows) | {"another": ""}, follow=True)
    client.post(answer.request["PATH_INFO"], shown(answer) | {"name": "Soil 2"})
    expected = [
        ("Lead", "mg/kg", Decimal("0.50"), None, "median", "fixed"),
        ("pH", "", None, Decimal(5), "", ""),
    ]
    assert repr(stored(scene, "Soil")) == repr(stored(scene, "Soil 2")) == repr(expected)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("Lead", "", "", "", "average"), "“average” is not one of"),
        (("Lead", "", "-1"), "above zero"),
        (("", "mg/kg"), "required"),
    ],
)
def test_a_bad_row_is_refused(row, message):
    scene = planned()
    assert message in scene.organiser.client.post(scene.url("new-item"), grid(row)).text
    assert scene.round.artefacts.count() == 2


def test_exported_measurands_can_be_read_back():
    scene = planned(rule=FIXED | {"method": "q-hampel", "tolerance": Decimal("7.5")})
    client = scene.organiser.client
    book = client.get(scene.url("measurands-workbook")).getvalue()
    assert "lists several items" in upload(scene, book, file="m.xlsx").text
    filled = shown(upload(scene, book, "Sample B", "m.xlsx"))
    client.post(scene.url("new-item"), filled | {"name": "Soil"})
    assert stored(scene, "Soil") == stored(scene, "Sample B")


def test_a_file_of_names_and_units_is_enough():
    filled = shown(upload(planned(), b"Analyte,Unit\nLead,mg/kg\nZinc,mg/kg\n"))
    assert (filled["measurands-1-name"], filled["measurands-1-unit"]) == ("Zinc", "mg/kg")


def test_a_column_of_percentages_is_not_taken_for_a_fixed_sigma():
    answer = upload(planned(sigma_rule="fixed"), b"Measurand,Unit,sigma_pt (%)\nLead,mg/kg,5\n")
    [error] = answer.context["upload"].non_field_errors()
    assert "C2" in error and "must be in “mg/kg”" in error


def test_a_departure_shows_nowhere_and_survives_saving_the_item(client):
    scene = published(rule=FIXED | {"method": "algorithm-a"})
    item, id = scene.a.artefact, scene.round.id
    api = Caller(scene.alpha.user, f"rounds/{id}/")

    def seen():
        pages = [reverse("ilc:catalogue"), reverse("ilc:announcement", args=[id])]
        read = [api.get("items/"), api.get("scoring/"), api.get(f"/catalogue/{id}/")]
        return [client.get(url).text for url in pages], read

    before = seen()
    assert "0.150 %" in before[0][1] and "Algorithm A" in before[0][0]
    change_rule(scene.staff, scene.a, "Skewed.", method="median", sigma=Decimal("0.777"))
    assert seen() == before
    assert "0.777" not in scene.alpha.client.get(scene.url("plan")).text

    organiser, url = scene.organiser.client, scene.url("item", item.id)
    data = shown(organiser.get(url))
    assert organiser.post(url, data | {"description": "Sieved."}).status_code == 302
    assert "was announced" in organiser.post(url, data | {"measurands-0-sigma": "0.2"}).text
    scene.a.refresh_from_db()
    assert (scene.a.method, scene.a.sigma) == ("median", Decimal("0.777"))

    copy = create_round(
        scene.organiser.user, scene.round.provider, scene.round, title="Next", identifier="M-2"
    )
    assert (copy.kind, copy.scoring.replicates) == ("simultaneous", 2)
    rules = [each.rule(copy.scoring) for each in copy.measurands]
    assert [(rule.method, str(rule.sigma)) for rule in rules] == [("algorithm-a", "0.150")] * 2


def test_an_item_with_results_stays():
    scene = published()
    scene.report(scene.alpha, "8.5 8.6")
    with pytest.raises(ValidationError, match="values have been entered for Moisture"):
        remove_item(scene.staff, scene.a.artefact)
    scene.organiser.client.post(scene.url("remove-item", scene.b.artefact_id))
    assert list(scene.round.measurands) == [scene.a]


def test_more_measurands_need_no_more_queries():
    scene, counts = published(), []
    client, item = scene.organiser.client, scene.a.artefact
    pages = [scene.url(route) for route in ("round", "plan", "measurands-workbook")]
    for _ in range(2):
        with CaptureQueriesContext(connection) as queries:
            for url in [*pages, reverse("ilc:catalogue"), "/api/v1/catalogue/"]:
                assert client.get(url).status_code == 200
        counts.append(len(queries))
        more = [{"name": f"M {len(counts)}.{n}"} for n in range(20)]
        save_item(scene.staff, item, rows_of_item(item) + more)
    assert counts[0] == counts[1]


def test_a_round_is_planned_and_published_through_the_api(scene):
    api = Caller(scene.organiser.user)
    plan = {"title": "Lead", "identifier": "PB-1", "description": "Soil.", "kind": "simultaneous"}
    assert list(api.refused("POST", "/rounds/", plan | {"method": "linear"})) == ["method"]
    assert list(api.refused("POST", f"/rounds/{scene.round.id}/copy/", plan)) == ["kind"]
    round = api.post("/rounds/", plan)
    api.base = f"rounds/{round['id']}/"
    assert round["kind"] == "simultaneous"
    for kind in ("sequential", "simultaneous"):
        assert api.patch("", {"kind": kind})["kind"] == kind
    assert api.patch("scoring/", {"sigma_rule": "fixed"})["sigma_rule"] == "fixed"
    item = api.post("items/", {"name": "Soil", "measurands": [{"name": "Lead", "unit": "mg/kg"}]})
    assert "Soil, Lead" in str(api.post("publish/", expect=400))
    address, rows = f"items/{item['id']}/", [item["measurands"][0] | {"sigma": "0.50"}]
    api.patch(address, {"measurands": rows})
    api.post("publish/")
    assert list(api.refused("PATCH", "", {"kind": "sequential"})) == ["kind"]
    assert api.patch(address, {"make": "Ours"}) == api.get(address)
    announcement = Caller().get(f"/catalogue/{round['id']}/")
    assert announcement["items"][0]["measurands"] == rows
    assert (announcement["artefacts"], announcement["scoring"]) == ([], api.get("scoring/"))
    announced = Caller().get(f"/catalogue/{scene.round.id}/")
    assert (announced["scoring"], announced["rules"]["score"]) == (None, "En")
    api.delete(address, expect=400)
