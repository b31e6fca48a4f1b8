"""A large round is drawn by a job, in a process of its own. Here every round counts as large."""

import os
import re
import signal
from datetime import timedelta

import pytest
from django.utils import timezone

from ilc.issuing import actions, drawings, jobs
from ilc.rounds import render_cache, size
from jobs import child
from jobs.models import Job
from jobs.queue import run_job, take_up
from tests.cast import run_jobs


@pytest.fixture(autouse=True)
def _every_round_is_slow(settings, tmp_path, monkeypatch):
    settings.DATA_DIR = tmp_path
    monkeypatch.setattr(size, "QUICK_POINTS", 0)
    monkeypatch.setattr(render_cache, "WAIT_FOR_WORKER_SECONDS", 0)


@pytest.fixture
def children(monkeypatch):
    """List what would be called in a child, and save the time that starting one takes."""
    called = []

    def call_here(function, *arguments, progress):
        called.append(function.__name__)
        return function(*arguments, progress)

    for module in (render_cache, jobs):
        monkeypatch.setattr(module, "call_in_child", call_here)
    return called


def asks_at(page):
    return re.search(r'hx-get="([^"]*\?job=[^"]*)"', page.text)[1]


def killed(progress):
    progress(1, 2)
    os.kill(os.getpid(), signal.SIGKILL)


def test_a_child_reports_its_progress_and_its_death():
    steps = []
    with pytest.raises(child.ChildFailed, match="signal 9"):
        child.call_in_child(killed, progress=lambda *step: steps.append(step))
    assert steps == [(1, 2)]


def test_a_reports_files_and_page_are_drawn_in_another_process(scene, monkeypatch):
    for module in (drawings, jobs):
        monkeypatch.setattr(module, "compose", None)
    report = scene.circulate().draft()
    waiting = scene.alpha.client.get(report.get_absolute_url())
    assert "Drawing…" in waiting.text and "Your results" not in waiting.text.partition("panel")[2]
    assert "<progress" in scene.alpha.client.get(asks_at(waiting)).text
    run_jobs()
    assert scene.alpha.client.get(asks_at(waiting))["HX-Refresh"] == "true"
    code = scene.alpha.on(scene.round).own_code
    assert f"{code} (you)" in scene.alpha.client.get(report.get_absolute_url()).text
    report.refresh_from_db()
    assert report.pdf.read().startswith(b"%PDF") and report.announced_at
    assert not Job.objects.filter(kind="ilc.draw")


def test_a_page_that_is_gone_is_drawn_by_one_job_for_all(scene, children, tmp_path):
    address = scene.circulate().draft().get_absolute_url()
    run_jobs()
    for path in (tmp_path / "cache").iterdir():
        path.unlink()
    assert len({asks_at(each.client.get(address)) for each in scene.laboratories}) == 1
    run_jobs()
    assert all("(you)" in each.client.get(address).text for each in scene.laboratories)
    assert children == ["_prepare", "report_page"]
    assert len(list((tmp_path / "cache").iterdir())) == 1, "the job's source is not left behind"


def test_a_preview_is_drawn_again_only_when_it_changes(scene, children):
    client, address = scene.circulate().evaluator.client, scene.url("preview")
    waiting = client.get(address)
    assert scene.alpha.client.get(asks_at(waiting)).status_code == 403
    assert client.get(address + "?job=none").status_code == 404
    run_jobs()
    assert "PREVIEW" in client.get(address).text and children == ["report_page"]
    actions.save_texts(scene.staff, conclusions="Other words.")
    assert asks_at(client.get(address)) != asks_at(waiting)
    run_jobs()
    assert "Other words." in client.get(address).text


@pytest.mark.parametrize(("route", "start"), [("preview-pdf", b"%PDF"), ("preview-docx", b"PK")])
def test_a_download_waits_for_its_file_even_with_no_worker(scene, children, route, start):
    client = scene.circulate().evaluator.client
    assert f"{scene.url(route)}?progress" in client.get(scene.url("preview")).text
    assert asks_at(client.get(scene.url(route) + "?progress"))
    assert client.get(scene.url(route)).getvalue().startswith(start)
    assert "Download the file" in client.get(scene.url(route) + "?progress").text
    assert len(children) == 1


def test_a_large_evaluations_page_and_workbook_are_drawn_by_jobs(scene, children, monkeypatch):
    monkeypatch.setattr(size, "QUICK_TO_TABULATE", 0)
    client = scene.circulate().evaluator.client
    run_jobs()
    waiting = client.get(scene.url("evaluation"))
    assert "doc-table" not in waiting.text
    run_jobs()
    assert client.get(asks_at(waiting))["HX-Refresh"] == "true"
    assert "doc-table" in client.get(scene.url("evaluation")).text
    assert client.get(scene.url("evaluation-workbook")).getvalue().startswith(b"PK")
    assert children == ["evaluation_scores", "evaluation_workbook"]


def test_a_drawing_that_dies_is_told_and_can_be_tried_again(scene, children):
    def dies(*arguments, progress):
        raise child.ChildFailed("The process was ended by signal 9.")

    client = scene.circulate().evaluator.client
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(render_cache, "call_in_child", dies)
        waiting = client.get(scene.url("preview"))
        run_job(Job.objects.get(kind="ilc.draw").id)
        told = client.get(asks_at(waiting)).text
        assert "The drawing failed" in told and "signal 9" in told and "hx-get" not in told
        client.raise_request_exception = False
        refused = client.get(scene.url("preview-pdf"))
        assert refused.status_code == 503 and "signal 9" in refused.text
    assert client.get(scene.url("preview-pdf")).getvalue().startswith(b"%PDF")


def test_a_page_is_shown_even_if_the_job_could_not_keep_it(scene, children, tmp_path):
    (tmp_path / "cache").write_text("A file in the folder's place.")
    client = scene.circulate().evaluator.client
    assert asks_at(client.get(scene.url("preview")))
    run_jobs()
    assert "PREVIEW" in client.get(scene.url("preview")).text and children == ["report_page"]


def test_a_preview_waits_for_the_report_that_is_being_drawn(scene, children):
    report = scene.circulate().draft()
    running = {"status": "running", "lane": render_cache.DRAWING_LANE}
    Job.objects.filter(subject=report.id).update(**running, due_at=timezone.now() + timedelta(1))
    scene.evaluator.client.get(scene.url("preview"))
    take_up(Job.objects.get(kind="ilc.draw").id)
    assert Job.objects.get(kind="ilc.draw").status == "queued" and not children
