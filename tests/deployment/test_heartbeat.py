import os
import time
import uuid

import pytest

from documents.models import StoredFile
from ringtrial import heartbeat
from ringtrial.cli import main
from ringtrial.data_folder import SILENT_SECONDS
from ringtrial.heartbeat import look_for_stored_files, present_as
from ringtrial.starting import CannotStart
from tests.deployment.compose import free_port


@pytest.fixture
def site(settings, tmp_path, monkeypatch):
    if not (url := os.environ.get("RINGTRIAL_TEST_REDIS_URL")):
        pytest.skip("needs Redis: set RINGTRIAL_TEST_REDIS_URL")
    settings.REDIS_URL, settings.DATA_DIR = url, tmp_path
    monkeypatch.setenv("RINGTRIAL_DATA_DIR", str(tmp_path))
    name = uuid.uuid4().hex
    monkeypatch.setattr(heartbeat, "_database_name", lambda: name)
    (tmp_path / "other").mkdir()
    return settings


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("SECRET_KEY", "another secret key"),
        ("DATA_DIR", "another data folder"),
        ("S3_BUCKET", "keeps files elsewhere"),
    ],
)
def test_a_setting_can_change_only_while_nothing_else_runs(site, name, message):
    with present_as("web"):
        with present_as("worker"):
            pass
        setattr(site, name, site.DATA_DIR / "other" if name == "DATA_DIR" else "other")
        with pytest.raises(CannotStart, match=f"`ringtrial web` on .*{message}"):
            present_as("worker").__enter__()
    with present_as("worker") as alone:
        assert alone.announce() == ""


def test_with_s3_each_process_can_have_its_own_folder(site):
    site.S3_BUCKET = "files"
    with present_as("web") as web:
        site.DATA_DIR /= "other"
        with present_as("worker") as worker:
            assert (web.announce(), worker.announce()) == ("", "")


def test_a_stranger_that_started_while_redis_was_down_is_noticed_later(site, caplog):
    with present_as("web") as web:
        site.SECRET_KEY, site.REDIS_URL = "other", f"redis://127.0.0.1:{free_port()}/0"
        with present_as("worker") as worker:
            worker.pulse()
            assert main(["health", "worker"]) == 1
            worker.redis = web.redis
            worker.pulse()
            web.pulse()
            web.pulse()
    assert caplog.text.count("`ringtrial worker` on") == 1


def test_a_process_that_hangs_becomes_unhealthy(site):
    with present_as("beat") as beat:
        beat.pulse()
        assert [main(["health", role]) for role in ("beat", "worker")] == [0, 1]
        os.utime(beat.file, (time.time() - SILENT_SECONDS - 1,) * 2)
        assert main(["health", "beat"]) == 1


def test_files_left_behind_in_a_move_are_reported(db, settings, tmp_path, caplog):
    StoredFile.keep(b"results", "results.csv")
    look_for_stored_files()
    assert not caplog.text
    settings.MEDIA_ROOT = tmp_path
    look_for_stored_files()
    assert f"is not in {tmp_path}" in caplog.text
