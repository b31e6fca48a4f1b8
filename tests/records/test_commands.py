import json
import sqlite3
import threading
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from zipfile import ZipFile

import boto3
import pytest
from moto.server import ThreadedMotoServer

from tests.processes import Site, wait_for
from tests.records.conftest import on_postgres
from tests.records.places import NEWEST, Place, changed, old_site
from tests.records.test_stored_sites import check_soundness

pytestmark = pytest.mark.processes


def test_a_site_goes_to_postgresql_and_back_exactly(site, tmp_path):
    site.sql("UPDATE ilc_result SET replicates = '0.20', U = '1.5E-7'")
    site.sql("UPDATE accounts_user SET joined_at = '2024-02-29 23:59:59.000001'")
    odd = {"b": [0.1, 1.0, 1e-7, 2**70, None], "a": 'µ\\"%s\n😀'}
    site.sql("UPDATE ilc_round SET column_roles = ?", json.dumps(odd))
    site.sql("UPDATE ilc_measurand SET announced = 'null'")
    site.sql("UPDATE sqlite_sequence SET seq = 5000 WHERE name = 'ilc_auditevent'")
    back = Place(tmp_path / "back")
    with on_postgres(tmp_path / "postgres") as postgres:
        postgres.run("restore", site.backup())
        back.run("restore", postgres.backup())
        assert postgres.inside("record_at_once") == [60, ""]
    assert back.rows() == site.rows()
    assert back.files() == site.files()
    assert back.inside("record_at_once") == [60, ""]


def test_an_earlier_versions_backup_goes_into_a_merely_migrated_site(empty, tmp_path):
    backup = old_site(tmp_path / "old").backup()
    empty.run("manage", "migrate")
    empty.run("restore", backup)
    check_soundness(empty.inside("soundness"))


def test_a_restore_that_fails_late_leaves_nothing_and_can_be_tried_again(empty, restored):
    last = max(name for name in restored.files() if name.startswith("files"))
    (empty.data / last).parent.mkdir(parents=True)
    (empty.data / last).write_text("another's")
    (empty.data / "secret-key").write_text("its own")
    before = empty.files()
    assert "overwrites nothing" in empty.run("restore", NEWEST, status=2)
    assert empty.files() == before
    assert "holds no site" in empty.run("backup", empty.folder / "none.zip", status=2)
    (empty.data / last).unlink()
    empty.run("restore", NEWEST)
    assert empty.files() == restored.files()


def test_a_site_with_data_is_never_overwritten(site):
    site.sql("UPDATE ilc_round SET title = 'Changed since'")
    before = site.rows()
    assert "already has data" in site.run("restore", NEWEST, status=2)
    assert site.rows() == before


def _without_the_first_user(manifest):
    manifest["tables"]["accounts_user"]["rows"] -= 1


REFUSED = {
    "later": ({"manifest": lambda m: m["migrations"].append(["ilc", "9999_x"])}, "ilc.9999_x"),
    "foreign table": (
        {"manifest": lambda m: m["tables"].pop("ilc_result")},
        "not those that its migrations give",
    ),
    "wrong type": (
        {"parts": {"tables/account_emailaddress.jsonl": b'["1"]\n'}},
        "row 1 of account_emailaddress",
    ),
    "loose row": (
        {
            "parts": {"tables/accounts_user.jsonl": lambda rows: rows.partition(b"\n")[2]},
            "manifest": _without_the_first_user,
        },
        "refers to one that is not there",
    ),
}


@pytest.mark.parametrize(("change", "message"), REFUSED.values(), ids=REFUSED)
def test_a_backup_at_odds_with_itself_is_refused(tmp_path, change, message):
    place = Place(tmp_path)
    assert message in place.run("restore", changed(tmp_path / "odd.zip", **change), status=2)
    assert list(place.files()) == ["secret-key"]
    assert place.sql("SELECT name FROM sqlite_master") == []


def test_a_restore_under_another_fixed_key_is_refused(tmp_path):
    said = Place(tmp_path, RINGTRIAL_SECRET_KEY="another").run("restore", NEWEST, status=2)
    assert "RINGTRIAL_SECRET_KEY is not the key" in said


def test_a_folder_without_a_site_is_not_backed_up(tmp_path):
    assert "There is no site" in Place(tmp_path).run("backup", tmp_path / "b.zip", status=2)


def test_check_audit_gives_hashes_to_file_and_names_what_changed_since(site):
    sound = json.loads(site.run("check-audit", "--json"))
    assert sound["files"] == len(site.files()) - 1
    heads = {each["name"].split()[0]: each["head"] for each in sound["rounds"]}
    lost, cut = sorted(site.data.glob("files/*/*"))[:2]
    lost.unlink()
    cut.write_bytes(cut.read_bytes()[:-1])
    plain = "(SELECT id FROM ilc_round WHERE identifier = 'plain')"
    site.sql(
        f"UPDATE ilc_auditevent SET at = 'never' WHERE round_id = {plain} AND action = 'applied'"
    )
    said = site.run("check-audit", "--filed", heads["dated"], "--filed", heads["plain"], status=1)
    assert "“Applied to take part”) was altered" in said
    assert f"{heads['dated']} matches events 1 to" in said
    assert f"{heads['plain']} matches no sound trail" in said
    for told in (said, site.run("backup", site.folder / "backup.zip", status=2)):
        faults = [next(x for x in told.splitlines() if path.name in x) for path in (lost, cut)]
        assert faults[0].endswith("is missing.")
        assert faults[1].endswith("does not have its checksum.")
    assert [path.name for path in site.folder.iterdir()] == ["data"]


def test_a_site_that_has_lost_files_is_backed_up_on_request_and_restored_without_them(site):
    lost, cut, *_others = sorted(site.data.glob("files/*/*"))
    lost.unlink()
    cut.write_bytes(b"")
    rest, elsewhere = site.folder / "rest.zip", Place(site.folder / "elsewhere")
    for told in (site.run("backup", rest, "--without-lost-files"), elsewhere.run("restore", rest)):
        assert lost.name in told and cut.name in told
    files = "SELECT count(*) FROM documents_storedfile"
    assert len(list(elsewhere.data.glob("files/*/*"))) + 2 == site.sql(files)[0][0]


UNREADABLE = [
    ("ilc_auditevent", "at", "'never'", "'never' is not a time"),
    # It may be NULL, so it would be dropped unseen.
    ("accounts_user", "last_login", "'yesterday'", "'yesterday' is not a time"),
    ("ilc_submission", "calibration_date", "'2024-02-30'", "'2024-02-30' is not a date"),
    ("ilc_round", "revision", "'many'", "'many' is not a whole number"),
    ("ilc_round", "title", "CAST(x'41ff' AS TEXT)", r"b'A\xff' is not text"),
    ("ilc_round", "description", "x'41'", "b'A' is not text"),
    ("accounts_organisation", "is_provider", "'yes'", "'yes' is neither 0 nor 1"),
    ("ilc_result", "measurand_id", "'first'", "'first' is not a UUID"),
    ("ilc_result", "submission_id", f"'{'0' * 32}'", f"'{'0' * 32}' refers to no row of ilc_sub"),
]


def test_a_backup_names_every_value_that_would_not_come_back_and_changes_nothing(site):
    expected = []
    for table, column, value, fault in UNREADABLE:
        [(id,)] = site.sql(f"SELECT min(id) FROM {table}")
        site.sql(f"UPDATE {table} SET {column} = {value} WHERE id = ?", id)
        expected.append(f"Table {table}, row with id {id!r}, column {column}: {fault}")
    database = site.data / "ringtrial.sqlite3"
    with closing(sqlite3.connect(database)) as careless:
        careless.executescript(
            "PRAGMA ignore_check_constraints = 1; UPDATE ilc_measurand SET announced = '{'"
        )
    expected.append("Table ilc_measurand has a row that breaks its rules")
    before = database.read_bytes()
    said = site.run("backup", site.folder / "backup.zip", "--without-lost-files", status=2)
    assert not [each for each in expected if each not in said], said
    assert [path.name for path in site.folder.iterdir()] == ["data"]
    assert database.read_bytes() == before


def test_a_site_with_a_gap_in_its_migrations_is_not_backed_up(site):
    site.sql("DELETE FROM django_migrations WHERE app = 'ilc' AND name LIKE '0001%'")
    assert "lacks a migration" in site.run("backup", site.folder / "backup.zip", status=2)


def test_a_backup_of_a_restored_site_holds_the_rows_that_it_was_restored_from(site):
    with ZipFile(NEWEST) as first, ZipFile(site.backup()) as second:
        for table in ("accounts_user", "ilc_auditevent", "ilc_result", "ilc_submission"):
            assert second.read(part := f"tables/{table}.jsonl") == first.read(part)


def test_files_go_into_a_bucket_and_come_out_again(restored, tmp_path, monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
        keys = {"aws_access_key_id": "made-up", "aws_secret_access_key": "made-up"}
        client = boto3.client("s3", "us-east-1", endpoint_url=endpoint, **keys)
        client.create_bucket(Bucket="records")
        options = {"BUCKET": "records", "ENDPOINT": endpoint, "REGION": "us-east-1"}
        options |= {"ACCESS_KEY": "made-up", "SECRET_KEY": "made-up"}
        place = Place(tmp_path / "s3", **{f"RINGTRIAL_S3_{k}": v for k, v in options.items()})
        place.run("restore", NEWEST)
        assert list(place.files()) == ["secret-key"]
        backup = place.backup()
    finally:
        server.stop()
    with ZipFile(backup) as zip:
        assert {name: zip.read(name) for name in restored.files()} == restored.files()


def _submit(url, who, stop, receipts):
    headers = {"Authorization": f"Bearer {who['token']}", "Content-Type": "application/json"}
    for n in range(1000):
        results = [{"point": who["point"], "value": f"{n}.20", "U": "1.40"}]
        body = {"calibration_date": "2021-06-01", "reported_as": "error", "results": results}
        address = f"{url}/api/v1/{who['path']}submit/"
        request = urllib.request.Request(address, json.dumps(body).encode(), headers)
        with urllib.request.urlopen(request, timeout=120) as response, receipts.open("a") as file:
            file.write(json.load(response)["id"].replace("-", "") + "\n")
        if stop.wait(0.3):
            return


def test_a_backup_amid_submissions_holds_one_moment_and_holds_nobody_up(empty, restored, tmp_path):
    empty.run("restore", NEWEST)
    submitters, stop = empty.inside("submitters"), threading.Event()
    (receipts := tmp_path / "receipts").touch()
    with Site(empty.folder, **empty.variables) as server, ThreadPoolExecutor() as pool:
        streams = [pool.submit(_submit, server.url, who, stop, receipts) for who in submitters]
        try:
            earlier = wait_for(lambda: receipts.read_text().split(), "a submission")
            empty.inside("back_up_slowly", tmp_path / "backup.zip", receipts)
        finally:
            stop.set()
            for stream in streams:
                stream.result()
    copy = Place(tmp_path / "copy")
    copy.run("restore", tmp_path / "backup.zip")
    copy.run("check-audit")
    rows, confirmed = copy.rows(), set(receipts.read_text().split())
    kept = {row["id"] for row in rows["ilc_submission"]}
    assert set(earlier) <= kept
    assert len(confirmed - kept) >= 7
    assert {row["submission_id"] for row in rows["ilc_result"]} == kept
    before = restored.rows()
    added = [
        len(rows[table]) - len(before[table]) for table in ("ilc_auditevent", "ilc_submission")
    ]
    assert added == [len(kept & confirmed)] * 2
