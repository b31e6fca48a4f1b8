"""Programs that were written against version 0.2.0 keep working."""

import importlib
import json
import re
import sys
from zipfile import ZipFile

import pytest

import ringtrial
from ilc.models import Round
from ringtrial.cli import main
from tests import humidity
from tests.records.places import Place
from tests.released.pinned import FOLDER, losses, recorded

PASS, FAIL = "satisfactory", "unsatisfactory"

# Answers that are computed when asked for, and whose values format 2 corrects.
CORRECTED = {
    # The report that would be issued next is this version's.
    ".fingerprint",
    ".changes",
    # A false negative is told to the staff.
    ".outcome.warnings",
    ".draft.cautions",
    ".final.cautions",
    # Q/Hampel takes s* from the replicates.
    ".methods.u",
    # A reference's U at 95 % is no longer brought to k = 2.
    ".outcomes.points.references.U",
    ".outcomes.contested",
    ".runs.results.in_band",
}


@pytest.fixture
def released_demo(tmp_path, monkeypatch):
    """Import the release's own `ringtrial.demo` in place of today's."""

    def loaded():
        return [name for name in sys.modules if name.startswith("ringtrial.demo")]

    with ZipFile(FOLDER / "demo.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.setattr(ringtrial, "demo", importlib.import_module("ringtrial.demo"))
    monkeypatch.setattr(ringtrial, "__path__", [str(tmp_path), *ringtrial.__path__])
    for name in loaded():
        monkeypatch.delitem(sys.modules, name)
    yield importlib.import_module("ringtrial.demo.build")
    for name in loaded():
        del sys.modules[name]


def test_the_released_demo_runs_unchanged(db, released_demo, tmp_path):
    assert released_demo.__file__.startswith(str(tmp_path))
    released_demo.ensure_demo()
    stages = sorted(Round.objects.values_list("stage", flat=True))
    assert stages == ["final", "final", "in_circulation", "in_circulation"]
    report = Round.objects.get(identifier="HUM-2024-1").reports.last()
    assert report.pdf and humidity.scores_in(report.snapshot().evaluation) == humidity.PUBLISHED_EN


@pytest.mark.parametrize("command", recorded("commands"))
def test_a_command_still_prints_what_it_did(command, capsys, monkeypatch):
    then = recorded("commands")[command]
    monkeypatch.chdir(humidity.ROOT)
    status = main([*command.split(), "--json"])
    now = {"status": status, "json": json.loads(capsys.readouterr().out or "null")}
    # They are for people, and name the version.
    assert [each for each in losses(then, now) if not each.startswith(".json.warnings")] == []


@pytest.fixture
def site(tmp_path):
    place = Place(tmp_path)
    place.run("restore", FOLDER / "site.zip")
    return place


@pytest.mark.processes
def test_the_api_still_answers_as_it_did_about_a_stored_site(site):
    then, now = recorded("answers"), site.inside("api_answers", FOLDER / "answers.json.gz")
    assert sum(map(len, then.values())) > 100
    places = {re.sub(r"\[\d+\]", "", each.split(": ")[0]) for each in losses(then, now)}
    assert {place.rpartition("/")[2] for place in places} == CORRECTED


@pytest.mark.processes
def test_after_an_upgrade_open_rounds_are_scored_anew_and_closed_ones_stay(site):
    found = site.inside("upgraded")
    assert found["verdicts"]["linear"] == [PASS, PASS, PASS, FAIL]
    assert found["verdicts"]["waiting"] == [PASS, PASS, FAIL, FAIL]
    # Issued by the old version and drawn by this one, with the scores as they were issued.
    assert found["undrawn"] == [{"faults": [], "warnings": [], "is_partial": False}] * 2
    # Its checklist was left untouched, which that version stored as eight fails.
    assert found["certificates"] == ""
    assert found["chains"] == []
    assert {"ilc:report", "ilc:evaluation", "ilc:individual-report"} <= set(found["pages"])
