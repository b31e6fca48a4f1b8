"""Sites as each release stored them. Those of a released version are never written anew."""

import json
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.db.models import FileField

from ringtrial.records.schema import NOT_KEPT
from tests.records.make_site import TOTP_SECRET
from tests.records.places import BACKUPS, NEWEST, Place, old_site

SOUND = {"mail": 1, "password": True, "second factor": TOTP_SECRET, "faults": []}
PAGES = {"ilc:round", "ilc:audit", "ilc:report", "ilc:schedule", "ilc:individual-report"}
PAGES |= {"budgets:moisture-batch", "budgets:ewv-day"}


def check_soundness(found):
    before, after = found.pop("jobs")
    assert before >= 2
    assert after == 0
    assert found == SOUND


def _check_visit(found, kinds):
    check_soundness(found["sound"])
    assert found["reports"] == {name: [] for name in found["reports"]}
    assert sorted(name.split()[0] for name in found["reports"]) == sorted(kinds * 2)
    assert set(found["pages"]) >= PAGES


def test_the_newest_stored_site_has_data_in_every_table():
    with ZipFile(NEWEST) as zip:
        stored = json.loads(zip.read("manifest.json"))["tables"]
    today = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    empty = {name for name in today - NOT_KEPT if not stored.get(name, {}).get("rows")}
    assert not empty, "Fill these in tests/records/make_site.py, and run it."


def test_only_stored_files_point_into_the_storage():
    """A backup would miss any others."""
    fields = [field for model in apps.get_models() for field in model._meta.fields]
    assert [str(f) for f in fields if isinstance(f, FileField)] == ["documents.StoredFile.content"]


@pytest.mark.processes
@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_stored_site_is_restored_opens_and_verifies_its_reports(backup, site, tmp_path):
    if backup != NEWEST:
        site = Place(tmp_path / "older")
        site.run("restore", backup)
    has_key_comparison = backup == NEWEST
    kinds = ["calibration", "simultaneous", *["sequential"] * has_key_comparison]
    _check_visit(site.inside("visit"), kinds)


@pytest.mark.processes
def test_the_folder_of_version_0_1_is_upgraded_whole(tmp_path):
    site = old_site(tmp_path)
    before, files = site.rows(), site.files()
    site.run("manage", "migrate")
    after = site.rows()
    # Points are now measurands, and their results have the columns of measured ones.
    after["ilc_point"] = after["ilc_measurand"]
    after["ilc_result"] = [
        row | {"point_id": row["measurand_id"], "value": row["replicates"]}
        for row in after["ilc_result"]
    ]
    for table in before.keys() - {"sqlite_sequence"}:
        columns = sorted(before[table][0])
        old, new = ({tuple(r[c] for c in columns) for r in each[table]} for each in (before, after))
        assert old <= new, table
    assert site.files() == files
    _check_visit(site.inside("visit"), ["calibration"])
