import os
import re

import pytest

from ilc.evaluation import page
from ilc.issuing import drawings
from ilc.models.reports import Report
from ilc.rounds import render_cache
from tests.cast import run_jobs


@pytest.fixture(autouse=True)
def cache(settings, tmp_path):
    settings.DATA_DIR = tmp_path
    return tmp_path / "cache"


def test_a_report_is_drawn_once_by_its_job_and_no_copy_reaches_another(scene, monkeypatch):
    address = scene.circulate().draft().get_absolute_url()
    run_jobs()
    monkeypatch.setattr(drawings, "compose", None)
    monkeypatch.setattr(Report, "snapshot", None)
    for person in [scene.alpha, scene.adviser, scene.beta, scene.evaluator] * 2:
        own, html = person.on(scene.round).own_code, person.client.get(address).text
        for marking in (r">(\w+) \(you\)<", r">you \((\w+)\)<", r"Results of code (\w+)"):
            assert set(re.findall(marking, html)) == ({own} if own else set())


def test_a_report_whose_page_is_not_kept_is_drawn_once_for_all_readers(scene, monkeypatch):
    address = scene.circulate().draft().get_absolute_url()
    composed, compose = [], drawings.compose
    monkeypatch.setattr(drawings, "compose", lambda each: composed.append(each) or compose(each))
    for person in scene.laboratories:
        assert f"{person.on(scene.round).own_code} (you)" in person.client.get(address).text
    assert len(composed) == 1


def test_a_kept_copy_is_not_shown_to_someone_who_has_left_the_laboratory(scene):
    address = scene.circulate().draft().get_absolute_url()
    assert scene.alpha.client.get(address).status_code == 200
    scene.alpha.user.memberships.all().delete()
    assert scene.alpha.client.get(address).status_code == 404


def test_an_evaluation_is_drawn_once_and_its_hints_follow_a_change_of_name(scene, monkeypatch):
    scene.calibrate("opening")
    scene.submit(scene.alpha, {"10": ("10.1", "0.1"), "50": ("50.2", "0.1")})
    run_jobs()
    first = scene.evaluator.client.get(scene.url("evaluation")).text
    assert "Alpha Laboratory" in first and "10.1" in first
    monkeypatch.setattr(page.Evaluation, "snapshot", None)
    scene.alpha.organisation.name = "Omega Laboratory"
    scene.alpha.organisation.save()
    second = scene.organiser.client.get(scene.url("evaluation")).text
    assert "Omega Laboratory" in second and "Alpha Laboratory" not in second and "10.1" in second


def test_what_was_read_longest_ago_makes_room(cache, monkeypatch):
    monkeypatch.setattr(render_cache, "MAX_BYTES", 25)
    for name in "ab":
        render_cache.drawn((name,), lambda name=name: name.encode() * 10)
    for path in cache.iterdir():
        os.utime(path, (0, 0))
    assert render_cache.drawn(("a",), lambda: b"again") == b"a" * 10
    render_cache.drawn(("c",), lambda: b"c" * 10)
    assert sorted(path.read_bytes() for path in cache.iterdir()) == [b"a" * 10, b"c" * 10]


def test_a_new_version_draws_afresh(monkeypatch):
    render_cache.drawn(("a",), lambda: b"old")
    monkeypatch.setattr(render_cache, "__version__", "next")
    assert render_cache.drawn(("a",), lambda: b"new") == b"new"


def test_a_page_is_shown_even_if_it_cannot_be_kept(cache):
    cache.write_text("A file in the folder's place.")
    assert render_cache.drawn(("a",), lambda: b"page") == b"page"
