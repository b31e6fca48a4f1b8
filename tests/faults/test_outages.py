"""Redis, the mail server or the disk fails, and comes back."""

import resource
import signal
from contextlib import contextmanager
from datetime import date, timedelta

import pytest

from tests.faults.conftest import ONE_PROCESS, with_redis
from tests.faults.rounds import damaged_files, new_round
from tests.faults.users import User, is_accepted, words
from tests.processes import wait_for

pytestmark = pytest.mark.processes
ALPHA = ["alpha", "alpha-colleague"]


@contextmanager
def redis_down(redis):
    redis.stop()
    yield
    redis.start()


@contextmanager
def redis_hanging(redis):
    redis.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        redis.process.send_signal(signal.SIGCONT)


@with_redis
@pytest.mark.parametrize("outage", [redis_down, redis_hanging])
def test_results_are_taken_without_redis_and_evaluated_when_it_is_back(site, outage):
    round = site.inside(new_round)
    confirmation = User(site, "alpha").typed_results(round, "Sent in the outage")
    with outage(site.redis):
        assert "This is the receipt" in words(confirmation.send())
        assert User(site, "alpha").submit(round, "0.777").status_code == 201
        assert not site.rows("ilc.Evaluation", round=round.id)
    site.settle()
    assert "0.777" in site.rows("ilc.Evaluation", "stored_snapshot", round=round.id)[-1]
    assert site.mail.told("Receipt for your results", round) == sorted(ALPHA * 2)


@with_redis
def test_a_busy_worker_outlives_redis(site):
    reported, evaluated = site.inside(new_round), site.inside(new_round)
    with site.holding("rendering") as rendering, site.holding("evaluation") as evaluating:
        assert User(site, "evaluator").api(f"{reported.path}reports/issue-draft/").ok
        rendering()
        assert User(site, "alpha").submit(evaluated).ok  # its receipts wait in the full worker
        evaluating()
        losses = site.worker.output.count("broker lost")
        with redis_down(site.redis):
            wait_for(lambda: site.worker.output.count("broker lost") > losses, "the worker")
    site.settle()
    assert site.mail.told("Receipt for your results", evaluated) == ALPHA
    assert len(site.mail.told("Draft report", reported)) == 9


@with_redis
def test_jobs_that_redis_forgets_in_a_restart_are_sent_again(site):
    round = site.inside(new_round, "measurands")
    site.kill_whoever_runs_jobs()
    assert User(site, "evaluator").api(f"{round.path}reports/issue-draft/").status_code == 201
    site.redis.stop()
    site.mend()
    site.settle()
    told = site.mail.told("Draft report", round)
    assert len(told) == len(set(told)) == 13


@with_redis
def test_beat_sends_a_reminder_through_redis_once(site):
    late = {"circulation_start": str(date.today() - timedelta(days=10))}

    def reminded_round():
        round = site.inside(new_round, "measurands", "published")
        assert User(site, "organiser").api(round.path, "PATCH", **late).ok
        wait_for(lambda: site.mail.told("A deadline has passed", round), "a reminder")
        return round

    first = reminded_round()
    reminded_round()  # so beat has come to the first one again
    site.settle()
    assert site.mail.told("A deadline has passed", first) == ["first-colleague", "organiser"]


def test_mail_waits_for_the_mail_server_and_then_goes_once(site):
    round = site.inside(new_round)
    site.mail.stop()
    assert User(site, "alpha").submit(round).status_code == 201
    tried = {"kind": "accounts.send_mail", "attempts__gt": 1, "error__contains": "Refused"}
    wait_for(lambda: site.rows("jobs.Job", **tried), "a second attempt")
    wait_for(lambda: site.rows("ilc.Evaluation", round=round.id), "the evaluation")
    site.mail.start()
    site.settle()
    assert site.mail.told("Receipt for your results", round) == ALPHA


def upload(site, round):
    """Give two functions that send the blank form back, by its page and by the API."""
    alpha = User(site, "alpha")
    files = {"file": ("form.xlsx", alpha.get(f"{round.path}form.xlsx").content)}
    form = alpha.form(f"{round.path}laboratories/{round.alpha}/", "file")
    path = f"{round.path}participations/{round.alpha}/upload/"
    return lambda: form.send(files), lambda: alpha.api(path, files=files)


@pytest.mark.parametrize("fault", ["space", "fsync"])
def test_an_upload_that_does_not_reach_the_disk_is_refused_and_leaves_nothing(site, fault):
    round = site.inside(new_round, stage="published")
    by_page, by_api = upload(site, round)
    before = site.files(), set(site.rows("documents.StoredFile"))
    with site.holding(fault):
        page, answer = by_page(), by_api()
    assert not is_accepted(page) and "cannot store files just now" in words(page)
    assert answer.status_code == 503 and "nothing was saved" in answer.json()["detail"]
    assert (site.files(), set(site.rows("documents.StoredFile"))) == before
    assert is_accepted(by_page())


def test_a_report_whose_files_find_no_room_says_so_and_finishes_by_itself(site):
    round, before = site.inside(new_round), site.files()
    evaluator = User(site, "evaluator")
    with site.holding("space"):
        page = evaluator.form(f"{round.path}reports/issue-draft/", "previewed").send().url

        def progress():
            return evaluator.request("GET", page, {"HX-Request": "true"}).text

        wait_for(lambda: "tried again by itself" in progress(), "the notice")
        assert not site.mail.told("Draft report", round)
    site.settle()
    assert "Download the PDF" in progress()
    assert len(site.files() - before) == 4, "neither the PDF of a failed attempt, nor half a file"
    assert not site.inside(damaged_files)
    assert len(site.mail.told("Draft report", round)) == 9


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
@pytest.mark.parametrize("site", [ONE_PROCESS], indirect=True)
def test_a_database_that_cannot_grow_gives_no_receipt_and_says_why(site):
    round, alpha = site.inside(new_round), User(site, "alpha")
    confirmation = alpha.typed_results(round, "On a full disk")
    server = site.site.process.pid
    usual = resource.prlimit(server, resource.RLIMIT_FSIZE)
    resource.prlimit(server, resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        page, answer = confirmation.send(), alpha.submit(round)
        health = alpha.get("/healthz")
    finally:
        resource.prlimit(server, resource.RLIMIT_FSIZE, usual)
    assert (health.status_code, health.json()) == (503, {"status": "the disk cannot be written"})
    assert alpha.get("/healthz").ok
    assert (page.status_code, answer.status_code) == (503, 503)
    assert answer.json()["detail"] in words(page)
    assert "This is the receipt" in words(confirmation.send())
    assert site.rows("ilc.Submission", "version", participation=round.alpha) == [1, 2]
