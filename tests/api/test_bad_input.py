import json
from contextlib import suppress

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ilc.models.submissions import Submission
from tests.api.caller import ROOT, check_response, schema
from tests.cast import Person


@pytest.fixture
def submit(scene, api):
    """Send Alpha's results, with one row given as the inside of a JSON object."""
    caller = api(scene.alpha)

    def submit(row, more='"reported_as": "error"', expect=None):
        rows = f'{{"point": "{scene.points["10"]}", "value": 1, "U": 1}}, '
        rows += f'{{"point": "{scene.points["50"]}", {row}}}'
        body = f'{{"calibration_date": "2024-09-10", {more}, "results": [{rows}]}}'
        return caller.post(f"participations/{scene.alpha.participation.id}/submit/", body, expect)

    return submit


def test_numbers_keep_their_digits_whether_sent_as_strings_or_as_numbers(submit):
    for row in ['"value": 0.20, "U": 2.50e-7', '"value": "0,20", "U": "2.50e-7"']:
        result = submit(row)["entry"]["results"][1]
        assert (result["value"], result["U"], result["k"]) == ("0.20", "2.50e-7", "2")


def test_what_is_no_number_is_refused_by_its_place(submit):
    for value in [
        *["NaN", "Infinity", "-Infinity", '"NaN"', '"abc"', '""', "null", "true", "[1]", "{}"],
        *["1e400", '"1e-400"', "1" * 40, '"1,234"', '"0.2 %RH"'],
    ]:
        refusal = submit(f'"value": {value}, "U": 1', expect=400)
        assert list(refusal["fields"]) == ["results[1].value"], value
        assert refusal["detail"].startswith("results[1].value: ")
    assert not Submission.objects.exists()


def test_U_must_be_above_zero_and_k_plausible(submit):
    for U in ["0", "-0.0", '"-1.4"']:
        refusal = submit(f'"value": 1, "U": {U}', expect=400)
        assert refusal["fields"] == {"results[1].U": ["This must be above zero."]}
    for k in ["0", "95", "null"]:
        assert list(submit(f'"value": 1, "U": 1, "k": {k}', expect=400)["fields"]) == [
            "results[1].k"
        ]


def test_a_misspelt_k_does_not_become_2(submit):
    refusal = submit('"value": 1, "U": 1, "K": 3', expect=400)
    assert list(refusal["fields"]) == ["results[1].K"]
    assert "point, value, U, k" in refusal["detail"]


def test_every_fault_is_named_at_once(submit):
    refusal = submit('"value": "x", "u": 1', '"is_cmc": "no", "comment": ""', expect=400)
    assert set(refusal["fields"]) == {
        *["results[1].value", "results[1].u", "results[1].U"],
        *["is_cmc", "comment", "reported_as"],
    }


def test_a_key_given_twice_is_refused(submit):
    assert "'U' is there twice" in submit('"value": 1, "U": 1, "U": 2', expect=400)["detail"]


def test_a_point_must_be_the_rounds_and_be_reported_once(scene, api):
    address = f"participations/{scene.alpha.participation.id}/submit/"
    row = {"point": scene.points["10"], "value": 1, "U": 1}
    body = {"calibration_date": "2024-09-10", "reported_as": "error"}
    caller = api(scene.alpha)
    foreign = body | {"results": [row, row | {"point": str(scene.round.id)}]}
    assert list(caller.refused("POST", address, foreign)) == ["results[1].point"]
    twice = caller.post(address, body | {"results": [row, row]}, expect=400)
    assert twice["detail"] == "10 %RH is reported twice."
    for results in ([], [row] * 201):
        assert list(caller.refused("POST", address, body | {"results": results})) == ["results"]


def test_dates_are_real_and_within_reach(scene, api):
    for day in ["2024-02-30", "10/09/2024", "9999-12-31", "0001-01-01", 20240910]:
        assert list(api(scene.organiser).refused("PATCH", "", {"apply_by": day})) == ["apply_by"]


def test_a_body_that_is_not_a_json_object_is_refused(scene, api):
    caller = api(scene.organiser)
    for body in [
        *["{", "[]", "0", '"title"', b"\xff\xfe{", "[" * 100_000, "1e" + "9" * 20, "9" * 5000],
        *['{"\\ud800": 1}', '{"method": "\\udc00"}', '{"title": "a\\u0000"}'],
        json.dumps({"description": "x" * 2**21}),
    ]:
        assert caller.patch("", body, expect=400)["detail"]


def test_a_form_is_not_taken_for_json_nor_an_empty_one_for_unticked_boxes(scene, api):
    scene.circulate().draft()
    report, caller = scene.final(), api(scene.organiser)
    caller.patch(f"reports/{report.id}/", {"is_public": True})
    address = f"{ROOT}{caller.base}reports/{report.id}/"
    form = {"CONTENT_TYPE": "application/x-www-form-urlencoded"}
    assert caller.client.generic("PATCH", address, "is_public=0", **form).status_code == 415
    assert caller.client.generic("PATCH", address, "", **form).json()["is_public"]


def test_an_action_without_fields_refuses_any(scene, api):
    assert list(api(scene.organiser).refused("POST", "start/", {"dry_run": True})) == ["dry_run"]
    assert api(scene.organiser).get("")["stage"] == "published"


def test_a_change_of_points_needs_each_new_point_whole(scene, api):
    refused = api(scene.organiser).refused(
        "PATCH", f"artefacts/{scene.artefact.id}/", {"points": [{"nominal": 5, "U_ceiling": 0}]}
    )
    assert set(refused) == {"points[0].quantity", "points[0].unit", "points[0].U_ceiling"}


def test_a_hidden_round_answers_exactly_as_one_that_does_not_exist(scene, api):
    stranger = api(Person("stranger"))
    assert stranger.get("", expect=404) == stranger.get(f"/rounds/{scene.artefact.id}/", expect=404)


def test_a_mistyped_address_is_answered_in_json_and_not_redirected(scene, api):
    for address in ["rounds", "rounds/1/", f"rounds/{scene.round.id}/publish"]:
        response = api(scene.organiser).client.post(ROOT + address)
        assert response.status_code == 404
        assert address[:20] in response.json()["detail"]


ODD_TEXTS = ["", " ", "\0", "{0}%s", "x" * 30_000, "1e29", "1e-30", "0001-01-01", "0" * 32]
ODD_OTHERS = [None, True, 0, -1, 2**70, 1.5, float("nan"), [], [None], [[]], {}, {"": {}}]


def _spoil(value, data):
    """Put something odd in one place of a sound body."""
    keys = list(value) if isinstance(value, dict) else []
    keys = list(range(len(value))) if isinstance(value, list) else keys
    if not keys or data.draw(st.integers(0, 9)) == 9:
        return data.draw(st.sampled_from(ODD_TEXTS + ODD_OTHERS))
    spoilt, key = value.copy(), data.draw(st.sampled_from(keys))
    spoilt[key] = _spoil(value[key], data)
    return spoilt


def test_no_odd_value_in_any_field_gives_a_server_error(scene, api):
    scene.calibrate("opening")
    ids = {"participation_id": scene.alpha.participation.id, "artefact_id": scene.artefact.id}
    ids |= {"round_id": scene.round.id}
    rows = [{"point": id, "value": 1, "U": 1, "k": 2} for id in scene.points.values()]
    point = {"quantity": "Mass", "nominal": 1, "unit": "g", "U_ceiling": 1, "U_transport": 0}
    plan = {"title": "T", "identifier": "T-1", "provider": str(scene.organiser.organisation.id)}
    sound = {
        "register_organisation": {"name": "N", "country": "SE"},
        "create_round": plan,
        "copy_round": plan,
        "add_artefact": {"name": "Weight", "points": [point]},
        "change_artefact": {"points": [point | {"id": scene.points["10"]}]},
        "invite": {"email": "new@example.org", "role": "adviser"},
        "submit_results": {"calibration_date": "2024-09-10", "reported_as": "correction"}
        | {"results": [rows[0] | {"mean": 1, "sensor": ""}]},
        "enter_calibration": {"kind": "closing", "date": "2025-01-31", "certificate": "C"}
        | {"results": rows},
    }
    targets = []
    for address, operations in schema()["paths"].items():
        for method, operation in operations.items():
            with suppress(KeyError):
                name = operation["requestBody"]["content"]["application/json"]["schema"]["$ref"]
                keys = list(schema()["components"]["schemas"][name.split("/")[-1]]["properties"])
                body = sound.get(operation["operationId"], {})
                targets += [(method.upper(), address.format(**ids), body, key) for key in keys]
    assert len(targets) > 100
    client, statuses = api(scene.organiser).client, set()

    @settings(max_examples=200, derandomize=True, deadline=None, suppress_health_check=HealthCheck)
    @given(st.sampled_from(targets), st.data())
    def check(target, data):
        method, address, body, key = target
        spoilt = json.dumps(body | {key: _spoil(body.get(key), data)})
        with transaction.atomic():
            response = client.generic(method, address, spoilt, "application/json")
            transaction.set_rollback(True)
        check_response(method, address, response)
        statuses.add(response.status_code)

    check()
    assert {200, 201, 400} <= statuses
