from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from ilc.core.given import Given
from ilc.models.proficiency import GivenValue
from ilc.models.rounds import Stage
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Change
from tests.api.caller import Caller
from tests.ilc.proficiency.entering import fields_of, file_of, text_of
from tests.proficiency import ProficiencyScene


@pytest.fixture
def scene(db):
    return ProficiencyScene(laboratories=2, method="reference-laboratory")


def give(scene, kind, value, U="0.20", k="2", by=None, replaces=None, reason=""):
    given = value and Given(kind=kind, value=Decimal(value), U=Decimal(U), k=Decimal(k))
    change = Change(str(scene.a.id), kind, given, replaces and replaces.id)
    saved = give_values((by or scene.organiser).on(scene.round), [change], reason)
    return saved[0] if saved else None


def in_force():
    return sorted((v.kind, str(v.value)) for v in GivenValue.objects.filter(superseded=False))


def test_a_closing_value_gives_the_mean_with_half_the_drift_added(scene):
    give(scene, "opening", "8.50", by=scene.reference)
    give(scene, "closing", "8.60", by=scene.reference)
    assigned = scene.evaluated().measurands[0].assigned
    assert (assigned.value, 2 * assigned.u) == pytest.approx((8.55, 0.25))
    assert "8.55 0.25 0.10" in text_of(scene.reference.client.get(scene.url("given-values")))


def test_a_closing_value_never_stands_alone(scene):
    with pytest.raises(ValidationError, match="needs the reference laboratory’s first value"):
        give(scene, "closing", "8.60")
    opening, _closing = give(scene, "opening", "8.50"), give(scene, "closing", "8.60")
    with pytest.raises(ValidationError, match="first value"):
        give(scene, "opening", None, replaces=opening, reason="Wrong.")


def test_the_reference_laboratory_neither_sees_nor_touches_certified_values(scene):
    certified = give(scene, "certified", "8.7654")
    with pytest.raises(PermissionDenied):
        give(scene, "certified", "8.7654", by=scene.reference)
    with pytest.raises(PermissionDenied):
        give(scene, "opening", "8.5", by=scene.evaluator)
    for route in ("given-values", "give-opening"):
        assert "8.7654" not in scene.reference.client.get(scene.url(route)).content.decode()
    assert "8.7654" in text_of(scene.evaluator.client.get(scene.url("given-values")))
    export = scene.reference.client.get(scene.url("given-values-workbook")).getvalue()
    upload = {"file": file_of(export, "values.xlsx")}
    read = scene.organiser.client.post(scene.url("give-certified"), upload)
    assert "There are no rows under this header" in text_of(read)
    api = Caller(scene.reference.user, f"rounds/{scene.round.id}/")
    assert api.all("given-values/") == []
    api.post(f"given-values/{certified.id}/withdraw/", {"reason": "No."}, expect=404)


def test_a_correction_needs_a_reason_that_names_nobody_and_is_audited(scene):
    first = give(scene, "certified", "8.5")
    revision = scene.staff.round.revision
    assert give(scene, "certified", "8.5") is None
    for reason, refusal in (("", "Say why"), ("Alpha Laboratory noticed.", "must not name")):
        with pytest.raises(ValidationError, match=refusal):
            give(scene, "certified", "8.50", replaces=first, reason=reason)
    give(scene, "certified", "8.50", replaces=first, reason="A digit was lost.")
    assert (in_force(), GivenValue.objects.count()) == ([("certified", "8.50")], 2)
    assert scene.round.revision == revision + 1
    line = scene.round.events.first().changes[0]
    assert (line["before"], line["after"]) == ("8.5 ± 0.20 (k = 2)", "8.50 ± 0.20 (k = 2)")


def test_after_a_draft_even_a_first_value_needs_a_reason_and_after_the_final_none_is_taken(scene):
    scene.round.stage = Stage.DRAFT_ISSUED
    scene.round.save()
    with pytest.raises(ValidationError, match="Say why"):
        give(scene, "certified", "8.5")
    assert give(scene, "certified", "8.5", reason="It came late.").reason == "It came late."
    scene.round.stage = Stage.FINAL
    scene.round.save()
    with pytest.raises(ValidationError, match="cannot be done now"):
        give(scene, "opening", "8.5", reason="It came late.")


@pytest.mark.parametrize(
    "numbers", [("NaN", "1", "2"), ("1e40", "1", "2"), ("1", "0", "2"), ("1", "1", "0.5")]
)
def test_numbers_that_cannot_be_evaluated_are_refused(scene, numbers):
    with pytest.raises(ValidationError, match="Sample A, Moisture"):
        give(scene, "certified", *numbers)


def test_two_people_saving_at_once_keep_each_others_rows_and_are_told_of_a_clash(scene):
    give(scene, "opening", "8.5")
    url, a, b = scene.url("give-opening"), scene.a.id, scene.b.id
    shown = fields_of(scene.reference.client.get(url)) | {"reason": "Misread."}
    scene.organiser.client.post(url, shown | {f"value_{a}": "8,6"})
    scene.reference.client.post(url, shown | {f"value_{b}": "12.1", f"U_{b}": "0.3"})
    assert in_force() == [("opening", "12.1"), ("opening", "8.6")]
    clash = scene.reference.client.post(url, shown | {f"value_{a}": "8.7"})
    assert "has meanwhile been entered by The organiser" in text_of(clash)
    assert in_force() == [("opening", "12.1"), ("opening", "8.6")]
    scene.reference.client.post(url, fields_of(clash))
    assert in_force() == [("opening", "12.1"), ("opening", "8.7")]


def test_a_value_is_withdrawn_by_its_tick_and_not_by_an_emptied_row(scene):
    give(scene, "certified", "8.5")
    client, url, a = scene.organiser.client, scene.url("give-certified"), scene.a.id
    shown = fields_of(client.get(url)) | {"reason": "Another lot."}
    assert "tick “Withdraw”" in text_of(client.post(url, shown | {f"value_{a}": "", f"U_{a}": ""}))
    client.post(url, shown | {f"withdraw_{a}": "on"})
    assert in_force() == []
    assert GivenValue.objects.latest("entered_at").reason == "Another lot."


def test_an_export_fills_the_form_again_and_nothing_is_saved_unseen(scene):
    first = give(scene, "certified", "-8.500", "2.0e-7", "2.13")
    give(scene, "opening", "9")
    client, url, a = scene.organiser.client, scene.url("give-certified"), scene.a.id
    export = client.get(scene.url("given-values-workbook")).getvalue()
    give(scene, "certified", None, replaces=first, reason="To read it back.")
    upload = fields_of(client.get(url)) | {"file": file_of(export, "values.xlsx")}
    filled = fields_of(client.post(url, upload))
    assert [filled[f"{c}_{a}"] for c in ("value", "U", "k")] == ["-8.500", "2.0e-7", "2.13"]
    assert in_force() == [("opening", "9")]
    client.post(url, filled | {"certificate": "CRM 1"})
    assert GivenValue.objects.get(kind="certified", superseded=False).certificate == "CRM 1"


def test_the_api_enters_corrects_and_withdraws(scene):
    api = Caller(scene.reference.user, f"rounds/{scene.round.id}/")
    row = {"measurand": str(scene.a.id), "value": "8.50", "U": "0.2"}
    [first] = api.post("given-values/", {"kind": "opening", "values": [row]})["values"]
    assert (first["value"], first["k"]) == ("8.50", "2")
    api.post("given-values/", {"kind": "certified", "values": [row]}, expect=403)
    body = {"kind": "opening", "values": [row | {"value": "8.6"}], "reason": "Misread."}
    api.post("given-values/", body, expect=400)
    body["values"][0]["replaces"] = first["id"]
    [second] = api.post("given-values/", body)["values"]
    assert api.all("given-values/") == [second]
    body["values"][0]["measurand"] = first["id"]
    assert list(api.refused("POST", "given-values/", body)) == ["values[0].measurand"]
    api.post(f"given-values/{second['id']}/withdraw/", {"reason": "Another lot."})
    assert api.all("given-values/") == []
