from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from ilc.models import ReferenceCalibration
from tests import humidity
from tests.api.caller import Caller
from tests.certificates import dcc


def test_the_closing_calibration_ends_the_circulation(scene):
    assert scene.circulate().round.stage == "in_evaluation"


def test_calibrations_come_in_order(scene):
    with pytest.raises(ValidationError, match="opening calibration first"):
        scene.calibrate("closing")
    scene.calibrate("opening")
    with pytest.raises(ValidationError, match="before the opening calibration, 2024-08-12"):
        scene.calibrate("closing", date(2024, 8, 11))


def test_a_corrected_calibration_needs_a_reason_and_keeps_the_old_one(scene):
    old = scene.calibrate("opening")
    with pytest.raises(ValidationError, match="Say why"):
        scene.calibrate("opening", shift="0.1")
    new = scene.calibrate("opening", shift="0.1", reason="A typing slip.")
    assert dict(ReferenceCalibration.objects.values_list("id", "superseded")) == {
        old.id: True,
        new.id: False,
    }
    assert str(old.results.first().value) == "0.40"


def test_every_point_needs_a_reference_and_what_was_typed_stays(scene):
    point = scene.points["10"]
    data = {
        "date": "2024-08-12",
        "certificate": "C-1",
        f"value_{point}": "0,40",
        f"U_{point}": "0.4",
    }
    answer = scene.reference.client.post(scene.url("calibrate", scene.artefact.id, "opening"), data)
    assert "Every point needs this." in answer.text and 'value="0,40"' in answer.text
    assert not ReferenceCalibration.objects.exists()


@pytest.mark.parametrize(
    ("kind", "day", "value"),
    [("opening", date(2024, 8, 12), "0.40"), ("closing", date(2025, 1, 31), "0.71")],
)
def test_a_table_of_calibrations_fills_the_page_and_says_which_date_it_took(
    scene, kind, day, value
):
    file = SimpleUploadedFile("reference.csv", humidity.REFERENCE.read_bytes())
    url = scene.url("calibrate", scene.artefact.id, kind)
    answer = scene.reference.client.post(url, {"fill": "1", "file": file, "certificate": "C-1"})
    initial = answer.context["form"].initial
    assert (initial["date"], initial["certificate"]) == (day, "C-1")
    assert initial[f"value_{scene.points['10']}"] == Decimal(value)
    assert f"{day} was taken" in answer.text
    assert not ReferenceCalibration.objects.exists()


def test_errors_that_equal_the_nominal_values_are_saved_only_with_a_tick(scene):
    data = {"date": "2024-08-12", "certificate": "C-1"}
    for nominal, point in scene.points.items():
        data |= {f"value_{point}": nominal, f"U_{point}": "0.52", f"k_{point}": "1.0"}
    url = scene.url("calibrate", scene.artefact.id, "opening")
    assert 'name="is_right"' not in scene.reference.client.get(url).text
    assert 'name="is_right"' in scene.reference.client.post(url, data).text
    assert not ReferenceCalibration.objects.exists()
    scene.reference.client.post(url, data | {"is_right": "on"})
    assert ReferenceCalibration.objects.exists()


def fill(scene, data, **typed):
    url = scene.url("calibrate", scene.artefact.id, "opening")
    file = SimpleUploadedFile("file", data)
    return scene.reference.client.post(url, {"fill": "1", "file": file, **typed})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"Piste;Virhe;Epavarmuus\n10;0,5;1", "Head the columns"),
        (b"Piste;Error;U\n10;0,5;1\n15;0,5;1", "Head the columns"),
        (b"Nominal;Error;U\n10;0,5;1\nThese are corrections", "sign in doubt"),
        ("All values in °C\nNominal;Error;U\n10;0,5;1".encode(), "cannot be converted to %RH"),
        (dcc("10 10", "0.40 0.50", "0.40"), "Nothing was filled in"),
    ],
)
def test_a_file_that_fills_nothing_says_what_to_do(scene, data, words):
    page = fill(scene, data).text
    assert words in page and "The table is filled" not in page


def test_a_file_does_not_overwrite_the_certificate_number(scene):
    answer = fill(scene, dcc(), certificate="C-1")
    assert answer.context["form"].initial["certificate"] == "C-1" and "“SIM-1”" in answer.text


def test_a_script_too_must_confirm_errors_that_track_their_nominal_values(scene):
    results = [{"point": id, "value": nominal, "U": "0.5"} for nominal, id in scene.points.items()]
    body = {"kind": "opening", "date": "2024-08-12", "certificate": "C", "results": results}
    api = Caller(scene.reference.user, f"rounds/{scene.round.id}/")
    assert "is_right" in str(api.post("calibrations/", body, expect=400))
    assert not scene.artefact.calibrations.exists()
    assert api.post("calibrations/", body | {"is_right": True})["kind"] == "opening"
