"""The organiser changes a unit while figures in the old one are on their way."""

import pytest
from django.core.exceptions import ValidationError

from ilc.models import ReferenceCalibration, Submission
from ilc.models.proficiency import GivenValue, ItemStudy
from ilc.planning.items import rows_of_item, save_item
from ilc.results import pending
from tests.api.caller import Caller
from tests.ilc.proficiency.entering import fields_of, file_of, text_of
from tests.proficiency import ProficiencyScene

CHANGED = "has changed “10 %RH” with figures in mg to “10 %RH” with figures in µg"
DATED = {"calibration_date": "2024-09-10", "reported_as": "error"}


def set_unit(scene, unit, nominal="10"):
    rows = [
        {"id": point.id} | ({"error_unit": unit} if str(point.nominal) == nominal else {})
        for point in scene.round.points
    ]
    save_item(scene.staff, scene.artefact, rows)


@pytest.fixture
def weighed(scene):
    set_unit(scene, "mg")
    return scene


@pytest.fixture
def measured(db):
    return ProficiencyScene(laboratories=2)


def change_measurand(scene):
    rows = [row | {"unit": "g/kg"} for row in rows_of_item(scene.a.artefact)]
    save_item(scene.staff, scene.a.artefact, rows)


def send(page, **typed):
    """Post a page's form as it was drawn."""
    return page.client.post(page.request["PATH_INFO"], fields_of(page) | typed, follow=True)


def own_page(scene, route):
    return scene.alpha.client.get(scene.url(route, scene.alpha.participation.id))


def figures(scene, value="0.08", U="0.02"):
    return {f"value_{scene.points['10']}": value, f"U_{scene.points['10']}": U} | DATED


def test_typed_results_are_not_confirmed_under_another_unit(weighed):
    preview = send(own_page(weighed, "type-results"), **figures(weighed))
    set_unit(weighed, "µg")
    refused = send(preview)
    assert CHANGED in text_of(refused) and "Confirm and submit" not in refused.text
    send(preview, seen=refused.context["review"].fingerprint)
    assert not Submission.objects.exists()
    again = weighed.alpha.client.get(weighed.url("edit-pending", refused.context["pending"].id))
    assert CHANGED in text_of(again) and "0.08" in fields_of(again).values()
    send(send(again, **figures(weighed, "80", "20")))
    assert str(Submission.objects.get().results.get().value) == "80"


def test_a_change_to_a_point_that_was_left_out_does_no_harm(weighed):
    preview = send(own_page(weighed, "type-results"), **figures(weighed))
    set_unit(weighed, "µg", nominal="50")
    send(preview)
    assert Submission.objects.exists()


def test_a_change_while_the_confirmation_waits_for_the_lock_is_noticed(weighed):
    access = weighed.alpha.on(weighed.round)
    entry = weighed.entry({"10": ("0.08", "0.02")})
    held = pending.hold_typed(access, weighed.alpha.participation, entry)
    shown = pending.review(access, held)
    set_unit(weighed, "µg")
    with pytest.raises(ValidationError, match=CHANGED):
        pending.confirm(access, held, shown.fingerprint, shown=shown)


def test_a_form_that_was_open_during_the_change_is_refused_once(weighed):
    page = own_page(weighed, "type-results")
    set_unit(weighed, "µg")
    told = send(page, **figures(weighed))
    assert CHANGED in text_of(told) and "0.08" in fields_of(told).values()
    assert "Confirm and submit" in send(told, **figures(weighed, "80", "20")).text


def test_an_upload_that_states_no_unit_is_not_confirmed_under_another(weighed):
    api = Caller(weighed.alpha.user, f"rounds/{weighed.round.id}/")
    address = f"participations/{weighed.alpha.participation.id}/upload/"
    read = api.upload(address, file=file_of("Nominal;Error;U\n10;0.08;0.02"))
    set_unit(weighed, "µg")
    now = api.get(f"uploads/{read['id']}/")
    assert not now["is_complete"] and CHANGED in now["problems"][0]["message"]
    for each in (read, now):
        body = {"fingerprint": each["fingerprint"], "calibration_date": "2024-09-10"}
        assert CHANGED in api.post(f"uploads/{read['id']}/confirm/", body, 400)["detail"]


def test_a_program_can_state_its_unit(weighed):
    api = Caller(weighed.alpha.user, f"rounds/{weighed.round.id}/")
    address = f"participations/{weighed.alpha.participation.id}/submit/"
    body = DATED | {
        "results": [{"point": weighed.points["10"], "value": "8", "U": "2", "unit": "µL"}]
    }
    assert [*api.refused("POST", address, body)] == ["results[0].unit"]
    set_unit(weighed, "uL")
    assert api.post(address, body)["version"] == 1


def test_a_reference_calibration_is_refused_once(weighed):
    page = weighed.reference.client.get(weighed.url("calibrate", weighed.artefact.id, "opening"))
    set_unit(weighed, "µg")
    cells = {f"{name}_{id}": "0.1" for id in weighed.points.values() for name in ("value", "U")}
    told = send(page, date="2024-08-12", certificate="C-1", **cells)
    assert CHANGED in text_of(told) and not ReferenceCalibration.objects.exists()
    send(told, date="2024-08-12")
    assert ReferenceCalibration.objects.exists()


def test_results_for_measurands_are_not_stored_under_another_unit(measured):
    page, cells = own_page(measured, "type-results"), {f"value_{measured.a.id}": "8.5"}
    preview = send(page, **cells)
    change_measurand(measured)
    for refused in (send(preview), send(page, **cells)):
        assert "in % to “Moisture” with figures in g/kg" in text_of(refused)
    assert not Submission.objects.exists()


def test_given_values_and_studies_are_not_stored_under_another_unit(measured):
    client, id = measured.organiser.client, measured.a.id
    given = client.get(measured.url("give-certified"))
    study = client.get(measured.url("study-homogeneity", id))
    table = "Item;Portion 1;Portion 2\n1;8.5;8.6\n2;8.4;8.6\n3;8.7;8.5"
    chosen = {"pasted": table, "measurand": id, "kind": "homogeneity"}
    preview = client.post(measured.url("upload-studies"), chosen)
    change_measurand(measured)
    portions = {f"value_{row}_{n}": f"8.{row}{n}" for row in range(3) for n in range(2)}
    answers = [
        send(given, **{f"value_{id}": "8.5", f"U_{id}": "0.1"}),
        send(study, **portions),
        send(preview),
    ]
    assert all("with figures in g/kg" in text_of(each) for each in answers)
    assert not (GivenValue.objects.exists() or ItemStudy.objects.exists())
    api = Caller(measured.organiser.user, f"rounds/{measured.round.id}/")
    body = {
        "kind": "certified",
        "values": [{"measurand": str(id), "value": "8.5", "U": "0.1", "unit": "g/L"}],
    }
    assert [*api.refused("POST", "given-values/", body)] == ["values[0].unit"]
