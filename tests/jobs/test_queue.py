from datetime import timedelta

import pytest
from celery import current_app
from django.utils import timezone
from kombu.exceptions import OperationalError

from jobs.models import Job
from jobs.queue import job_kind, retry, run_job, sweep

pytestmark = pytest.mark.django_db
runs = []


@job_kind("tests.count", attempts=2)
def count(job):
    runs.append(job.subject)
    if job.payload.get("fail"):
        raise OSError("the disk is full")


@pytest.fixture(autouse=True)
def sent(monkeypatch):
    runs.clear()
    sent = []
    monkeypatch.setattr(current_app, "send_task", lambda name, args, **_: sent.append(args[0]))
    return sent


def reloaded(job):
    job.refresh_from_db()
    return job


def let_time_pass():
    Job.objects.update(due_at=timezone.now() - timedelta(seconds=1))


def test_celery_hears_of_a_job_only_on_commit(sent, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        job = count.enqueue("a")
        assert not sent
    assert sent == [str(job.id)]


def test_a_job_sent_twice_runs_once_and_forgets_its_payload():
    job = count.enqueue("a", code="K47")
    run_job(job.id)
    run_job(job.id)
    assert (runs, reloaded(job).status, job.payload) == (["a"], "done", {})


def test_only_jobs_that_have_not_started_coalesce():
    first = count.enqueue("a", coalesce=True)
    assert count.enqueue("a", coalesce=True) == first != count.enqueue("b", coalesce=True)
    Job.objects.update(status="running")
    assert count.enqueue("a", coalesce=True) != first


def test_a_failing_job_is_tried_again_then_says_why_and_can_be_retried():
    job = count.enqueue("a", fail=True)
    run_job(job.id)
    assert reloaded(job).status == "queued"
    run_job(job.id)
    assert (reloaded(job).status, job.error) == ("failed", "OSError: the disk is full")
    retry(job)
    assert reloaded(job).status == "queued"


def test_the_sweep_takes_up_a_running_job_only_once_it_has_gone_quiet(sent):
    job = count.enqueue("a")
    Job.objects.update(status="running", attempts=1)
    sweep()
    assert not sent
    let_time_pass()
    sweep()
    assert (sent, reloaded(job).status) == ([str(job.id)], "queued")


def test_a_job_that_keeps_killing_its_worker_is_given_up():
    job = count.enqueue("a")
    Job.objects.update(status="running", attempts=5)
    sweep(everything=True)
    assert reloaded(job).status == "failed"


def test_a_broker_that_is_down_loses_no_job(monkeypatch, django_capture_on_commit_callbacks):
    def refuse(*args, **options):
        raise OperationalError("Connection refused")

    monkeypatch.setattr(current_app, "send_task", refuse)
    with django_capture_on_commit_callbacks(execute=True):
        job = count.enqueue("a")
    assert reloaded(job).status == "queued"
