"""A start, an upgrade, a restore and a backup are killed at their worst moments."""

import signal

import pytest

from tests.processes import Site
from tests.records.places import NEWEST, old_site
from tests.records.test_stored_sites import check_soundness

pytestmark = pytest.mark.processes


def kill(place, moment, *words):
    place.python("-m", "tests.records.killing", moment, *words, status=-signal.SIGKILL)


def start(place):
    place.python("-m", "tests.records.killing", "never", "start")


def test_a_first_start_that_is_killed_starts_the_next_time(empty):
    kill(empty, "before_recording:documents.0001_initial", "start")
    with Site(empty.folder, **empty.variables) as site:
        assert site.setup_link


def test_an_upgrade_that_is_killed_leaves_the_old_versions_database_whole(tmp_path):
    old = old_site(tmp_path)
    before = old.rows()
    kill(old, "before_recording:ilc.0003_audit_chain", "start")
    assert old.rows() == before
    start(old)
    check_soundness(old.inside("soundness"))


def test_a_migration_that_was_committed_but_not_recorded_is_taken_up(tmp_path):
    old = old_site(tmp_path)
    # Version 0.2.0 started with Django's own command.
    kill(old, "before_recording:accounts.0003_sent_form", "manage", "migrate")
    assert "accounts_sentform" in old.rows()
    assert not old.sql("SELECT 1 FROM django_migrations WHERE name = '0003_sent_form'")
    start(old)
    check_soundness(old.inside("soundness"))


def test_every_migration_can_lose_its_record(empty):
    said = empty.python("-m", "tests.records.killing", "lose_each_record", "start")
    assert "lost documents.0001_initial" in said


def test_a_backup_goes_into_a_folder_whose_first_start_was_killed(empty, restored):
    kill(empty, "before_recording:documents.0001_initial", "manage", "migrate")
    empty.run("restore", NEWEST)
    assert empty.files() == restored.files()


@pytest.mark.parametrize("moment", ["inside_a_file", "before_the_commit", "after_the_commit"])
def test_a_restore_that_is_killed_can_be_run_again(empty, restored, moment):
    kill(empty, moment, "restore", NEWEST)
    assert "Restored" in empty.run("restore", NEWEST)
    assert empty.files() == restored.files()
    assert empty.run("check-audit") == restored.run("check-audit")


@pytest.mark.parametrize("moment", ["before_the_manifest", "before_naming"])
def test_a_backup_that_is_killed_leaves_nothing(site, moment):
    kill(site, moment, "backup", site.folder / "backup.zip")
    assert [path.name for path in site.folder.iterdir()] == ["data"]
