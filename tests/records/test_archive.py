import os
import stat
from zipfile import ZIP_BZIP2, ZipFile

import pytest
from django.core.files import locks
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.problems import Refused
from ringtrial.records import archive
from ringtrial.records.archive import reading, writing
from tests.records.places import NEWEST, OLD_FOLDER, changed

RESULTS = "tables/ilc_result.jsonl"
FAULTS = {
    "altered": ({"parts": {RESULTS: lambda b: b[:-2] + b" \n"}, "mend": False}, "its checksum"),
    "missing": ({"parts": {RESULTS: None}, "mend": False}, "ilc_result.jsonl is missing"),
    "unlisted": ({"parts": {"files/aa/bb": b""}, "mend": False}, "not in the manifest"),
    "no key": ({"parts": {"secret-key": None}}, "secret-key is missing"),
    "empty key": ({"parts": {"secret-key": b""}}, "key is empty"),
    "later": ({"manifest": lambda m: m.update(ringtrial_backup=2, parts=7)}, "of format 2"),
    "shapeless": ({"manifest": lambda m: m.update(parts=7)}, "damaged.*manifest"),
    "bomb": ({"parts": {RESULTS: bytes(70 * 2**20)}}, "times its size"),
    "unbounded method": ({"method": ZIP_BZIP2}, "another method"),
    **{
        name: ({"parts": {name: b"x"}}, "not a name")
        for name in ["files/../secret-key", "/tmp/x", "files//x", "files/a\\..\\x", "files/C:x"]
    },
}


def _open(path):
    with reading(path) as backup:
        return backup.manifest


@pytest.mark.parametrize(("change", "message"), FAULTS.values(), ids=FAULTS)
def test_a_file_that_is_not_as_written_is_refused(tmp_path, monkeypatch, change, message):
    monkeypatch.setattr(archive, "MAX_PACKING", 20)  # spares the test a bomb of 400 MB
    with pytest.raises(Refused, match=message):
        _open(changed(tmp_path / "backup.zip", **change))


def test_other_files_are_named_as_such(tmp_path):
    (tmp_path / "cut").write_bytes(NEWEST.read_bytes()[:-5000])
    (tmp_path / "empty").touch()
    for path in (tmp_path / "cut", tmp_path / "empty", OLD_FOLDER):
        with pytest.raises(Refused, match="not a Ringtrial backup"):
            _open(path)
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(Refused, match="cannot be opened"):
            _open(path)


def test_an_endless_row_is_not_read_into_memory(monkeypatch):
    monkeypatch.setattr(archive, "MAX_ROW_BYTES", 50)
    with reading(NEWEST) as backup, pytest.raises(Refused, match="over the limit"):
        next(backup.lines("ilc_round"))


def _write(path, meanwhile=lambda: None):
    with writing(path) as writer:
        writer.add("secret-key", [b"key"])
        writer.add("files/aa/bb", [b"0.20"])
        writer.add("tables/t.jsonl", [b"[1]\n"] * 9)
        meanwhile()
        parts = dict(writer.parts)
        writer.finish(archive.Manifest(1, "0", _open(NEWEST).made_at, [], {}, parts))


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    _write(path := tmp_path_factory.mktemp("small") / "backup.zip")
    return path


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.data())
def test_a_changed_byte_is_refused_or_changes_nothing(small, data):
    content = bytearray(small.read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    (path := small.with_name("changed.zip")).write_bytes(content)
    try:
        manifest = _open(path)
    except Refused:
        return
    assert manifest == _open(small)
    with ZipFile(path) as zip:
        assert zip.read("files/aa/bb") == b"0.20"


@pytest.fixture(params=["Linux", "no O_TMPFILE", "no hard links"])
def file_system(request, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    if request.param != "Linux":
        monkeypatch.setattr(
            os, "O_TMPFILE", os.O_DIRECTORY, raising=False
        )  # as old kernels read it
    if request.param == "no hard links":
        monkeypatch.setattr(os, "link", refuse)


def test_a_backup_is_private_and_has_no_name_until_it_is_whole(tmp_path, file_system):
    def look():
        assert not list(tmp_path.iterdir())

    _write(tmp_path / "backup.zip", look)
    [path] = tmp_path.iterdir()
    assert list(_open(path).files) == ["aa/bb"]
    assert (path.name, stat.S_IMODE(path.stat().st_mode)) == ("backup.zip", 0o600)


def test_a_backup_removes_abandoned_drafts_but_not_one_that_is_being_written(tmp_path):
    names = [".old.zip.0123abcd.unfinished", ".busy.zip.0123abcd.unfinished", "notes.unfinished"]
    for name in names:
        (tmp_path / name).write_text("codes")
    with (tmp_path / names[1]).open("ab") as busy:
        locks.lock(busy, locks.LOCK_EX)
        _write(tmp_path / "backup.zip")
    assert {path.name for path in tmp_path.iterdir()} == {"backup.zip", *names[1:]}


def test_a_file_is_never_overwritten_not_even_one_that_appears_meanwhile(tmp_path, file_system):
    path = tmp_path / "backup.zip"
    for meanwhile in (lambda: path.write_text("theirs"), pytest.fail):
        with pytest.raises(Refused, match="exists already"):
            _write(path, meanwhile)
        assert [each.read_text() for each in tmp_path.iterdir()] == ["theirs"]
