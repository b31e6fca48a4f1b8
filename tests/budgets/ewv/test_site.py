from io import BytesIO
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook
from pytest import approx

from budgets.ewv.models import EwvDay, settings_of
from tests.api.caller import Caller
from tests.cast import Person

SEQUENCE = (
    Path(__file__).parents[3] / "ringtrial/validation/data/ewv" / "sequence.csv"
).read_bytes()
TRACE = "time_s,current_mA\n0,1\n100,101\n200,1\n"


@pytest.fixture
def lab(db, client):
    person = Person("chemist", "Soil Laboratory")
    client.force_login(person.user)
    return person


def another_day(number):
    """Simulate another day's file, with a little more water in every run."""
    header, *lines = SEQUENCE.decode().splitlines()
    parts = [line.rpartition(",") for line in lines]
    lines = [f"{start},{float(water) + 0.3 * number:.1f}" for start, _comma, water in parts]
    return "\n".join([header, *lines]).encode()


def upload(api, date="2025-03-03", data=SEQUENCE):
    file = SimpleUploadedFile("day.csv", data)
    return api.upload("ewv/days/upload/", title="Simulated", date=date, file=file)


def test_a_day_keeps_its_figures_until_it_is_recalculated(lab):
    api = Caller(lab.user)
    first = upload(api)
    address, settings = f"ewv/days/{first['id']}/", f"ewv/settings/{lab.organisation.id}/"
    assert first["samples"][0]["multi_point"]["value"] == approx(0.6285294, rel=1e-4)
    later = [upload(api, f"2025-03-0{n}", another_day(n)) for n in (4, 5)]
    api.send("PUT", settings, api.get(settings) | {"repeatability_ug": "9.0"})
    assert api.get(address) == first | {
        "notices": ["The settings or standards have changed since."]
    }
    assert api.patch(address, {"rows": first["rows"]})["components"] == first["components"]
    again = api.post(address + "recalculate/")
    assert again["settings"]["repeatability_ug"] == "9.0"
    assert first["components"][0]["u"] is None and len(again["components"][0]["basis"]) == 3
    api.delete(f"ewv/days/{later[0]['id']}/")
    assert api.get(address) | {"notices": []} == again


def test_typed_components_complete_the_budget_and_reach_the_downloads(lab):
    api = Caller(lab.user)
    address = f"ewv/days/{upload(api)['id']}/"
    typed = {"bias_ug": "30", "reproducibility_ug": "40", "tare_ug": "3"}
    assert "typed" in api.refused("PATCH", address, {"typed": {"samples": {"sand": "1"}}})
    day = api.patch(address, {"typed": typed | {"samples": {"Cardboard": "0.1"}}})
    assert [each["methods_compared"] is None for each in day["samples"]] == [True, True, False]
    assert "Kragten 3" in load_workbook(BytesIO(api.get(address + "xlsx/"))).sheetnames
    assert api.get(address + "pdf/").startswith(b"%PDF")


def test_a_trace_follows_its_run_when_rows_move(lab, client):
    api = Caller(lab.user)
    day_id = upload(api)["id"]
    address, file = f"ewv/days/{day_id}/", SimpleUploadedFile("trace.csv", TRACE.encode())
    rows = api.upload(address + "trace/", row=3, file=file)["rows"]
    api.patch(address, {"rows": [rows[0], *rows]})
    page = client.get(reverse("budgets:ewv-day", args=[day_id])).text
    assert "The trace of row 4" in page and "933.6" in page


def test_runs_reasons_traces_and_components_are_typed_on_the_pages(lab, client):
    grid = {
        "title": "A day",
        "date": "2025-03-03",
        "kind": ["tare", "standard", "sample", "sample"],
        "name": ["", "oven standard", "<b>clay", "<b>clay"],
        "mass_g": ["", "0,1000", "0.1", "0.1"],
        "water_ug": ["0", "980", "", "7"],
        "left_out": ["", "", "", "Spilt"],
    }
    url = client.post(reverse("budgets:new-ewv-day"), grid).url
    page = client.get(url).text
    assert "The water is missing" in page and "Left out: Spilt" in page and "<b>clay" not in page
    assert 'value="0,1000"' in client.get(url + "edit/").text
    client.post(url + "trace/", {"row": 3, "pasted": TRACE})
    assert "0.9336" in client.get(url).text
    client.post(url + "components/", {"tare_ug": "3,0", f"sample_{b'<b>clay'.hex()}": "0.01"})
    typed = EwvDay.objects.get().content["typed"]
    assert (typed["tare_ug"], typed["samples"]) == ("3.0", {"<b>clay": "0.01"})
    assert "has saved this since" in client.post(url + "edit/", grid | {"edition": 0}).text


def test_a_standard_has_a_content_or_a_formula_but_not_both(lab, client):
    url = reverse("budgets:ewv-settings", args=[lab.organisation.id])
    form = dict.fromkeys(["repeatability_ug", "threshold_mA", "resolution_g", "tolerance_g"], "1")
    form |= {"reported": "regression"}
    form |= {"name0": "sodium tartrate", "U0": "0.05", "molar_mass0": "230.08", "waters0": "2"}
    assert "Standard 1: Give either" in client.post(url, form | {"content0": "15"}).text
    assert "Standard 1: U is missing" in client.post(url, form | {"U0": ""}).text
    client.post(url, form | {"edition": 0})
    assert settings_of(lab.organisation)[0].standards[0].value == approx(15.66, abs=0.005)


def test_the_pages_show_what_was_measured_and_how_many_runs_count(lab, client):
    table = """kind,name,boat_g,gross_g,water_ug,charge_mC,left_out
tare,,,,10,,
sample,clay,1.0000,1.1500,950,,
standard,oven standard,1.0000,1.1000,990,,
sample,clay,1.0000,1.1500,960,,
sample,clay,1.0000,1.1230,,10000,Spilt
tare,,,,12,,
standard,oven standard,1.0000,1.2000,1950,,
"""
    file = SimpleUploadedFile("day.csv", table.encode())
    day = Caller(lab.user).upload("ewv/days/upload/", title="A day", date="2025-03-03", file=file)
    address = reverse("budgets:ewv-day", args=[day["id"]])
    page = client.get(address).text
    assert "1 and 2" in page and page.count("Series 1") == 1
    assert "0.1230" in page and "933.6" in page
    assert "4: sample clay (replaces 960 µg)" in client.get(address + "trace/").text


def test_a_first_day_has_one_table_of_results_with_the_U_that_it_has(lab):
    api = Caller(lab.user)
    book = load_workbook(BytesIO(api.get(f"ewv/days/{upload(api)['id']}/xlsx/")))
    assert "Uncertainty methods" not in book.sheetnames
    assert ("kaolinite clay", 4, 0.6321, 0.629, 0.033) in list(book["Calibrations"].values)


def test_the_grid_suggests_standards_and_shows_traces_once_there_are_any(lab, client):
    page = client.get(reverse("budgets:new-ewv-day")).text
    assert '<option value="lactose monohydrate">' in page and 'list="kind-suggestions"' in page
    assert 'name="trace"' not in page
    url = reverse("budgets:ewv-day", args=[upload(Caller(lab.user))["id"]])
    client.post(url + "trace/", {"row": 3, "pasted": TRACE})
    assert 'name="trace" value="T1"' in client.get(url + "edit/").text
