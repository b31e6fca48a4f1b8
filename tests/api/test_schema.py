"""That responses match the schema is checked on every call, by `Caller` and the access walk."""

from django.core.management import call_command
from drf_spectacular.drainage import reset_generator_stats

from tests.api.caller import schema


def _operations():
    return [each for at in schema()["paths"].values() for each in at.values()]


def test_the_schema_validates_and_generates_without_a_warning(tmp_path):
    reset_generator_stats()
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yml")
    assert "/api/v1/rounds/" in (tmp_path / "schema.yml").read_text(encoding="utf-8")


def test_anyone_can_fetch_the_schema(client):
    served = client.get("/api/schema/?format=json").json()
    assert served["paths"].keys() == schema()["paths"].keys()


def test_every_operation_says_what_it_does():
    assert all(each["summary"] for each in _operations())


def test_only_the_catalogue_and_reports_are_described_as_open_to_visitors():
    assert {each["operationId"] for each in _operations() if {} in each["security"]} == {
        "list_bilateral_offers",
        *["list_announcements", "read_announcement"],
        *["read_report", "download_report", "download_report_annex", "download_report_tables"],
        *["download_evidence", "check_file", "list_pairs", "download_report_csv"],
    }


def test_a_response_always_has_all_its_keys_and_a_request_no_others():
    for name, shape in schema()["components"]["schemas"].items():
        if name.endswith("Request"):
            assert shape["additionalProperties"] is False
        else:
            assert set(shape["required"]) == set(shape["properties"]), name
