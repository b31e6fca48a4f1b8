from datetime import timedelta

import pytest
from celery import current_app
from django.db import IntegrityError
from django.utils import timezone
from kombu.exceptions import OperationalError

from jobs import broker
from jobs.lease import lease_end
from jobs.models import Job
from jobs.queue import job_kind, retry, run_job, sweep, take_up

pytestmark = pytest.mark.django_db
runs = []


@job_kind("tests.count", attempts=2)
def count(job):
    runs.append(job.subject)
    if job.payload.get("fail"):
        raise {"disk": OSError, "code": ValueError}[job.payload["fail"]]("no good")


@pytest.fixture(autouse=True)
def sent(monkeypatch):
    runs.clear()
    monkeypatch.setattr(broker, "_left_alone_until", 0)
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
    job = count.enqueue("a", fail="code")
    run_job(job.id)
    assert reloaded(job).status == "queued"
    run_job(job.id)
    assert (reloaded(job).status, job.error) == ("failed", "ValueError: no good")
    retry(job)
    assert reloaded(job).status == "queued"


def test_the_sweep_takes_up_a_running_job_only_once_it_has_gone_quiet(sent):
    job = count.enqueue("a")
    Job.objects.update(status="running", attempts=1, due_at=lease_end())
    sweep()
    assert not sent
    let_time_pass()
    sweep()
    assert (sent, reloaded(job).status) == ([str(job.id)], "queued")


def test_a_job_that_keeps_killing_its_worker_is_given_up():
    job = count.enqueue("a")
    Job.objects.update(status="running", interruptions=3)
    sweep(everything=True)
    assert reloaded(job).status == "failed"


def test_a_broker_that_is_down_loses_no_job(monkeypatch, django_capture_on_commit_callbacks):
    def refuse(*args, **options):
        raise OperationalError("Connection refused")

    monkeypatch.setattr(current_app, "send_task", refuse)
    with django_capture_on_commit_callbacks(execute=True):
        job = count.enqueue("a")
    assert reloaded(job).status == "queued"


def test_a_passing_fault_is_tried_ever_more_slowly_for_about_a_day():
    job, waits = count.enqueue("a", fail="disk"), []
    while reloaded(job).status == "queued":
        let_time_pass()
        before = timezone.now()
        take_up(job.id)
        waits.append((reloaded(job).due_at - before).total_seconds())
    assert 10 <= waits[0] < waits[2] < waits[4] < waits[6]
    assert 23 < sum(waits) / 3600 < 25


def test_a_stray_message_does_not_cut_a_wait_short_but_a_new_change_does():
    job = count.enqueue("a", fail="disk")
    take_up(job.id)
    take_up(job.id)
    assert runs == ["a"]
    count.enqueue("a", coalesce=True)
    take_up(job.id)
    assert runs == ["a", "a"]


def test_a_job_waits_for_its_lane_and_is_sent_by_the_one_before_it(sent):
    first, second, third = (count.enqueue(subject) for subject in "abc")
    Job.objects.filter(id=first.id).update(status="running", lane=count.name)
    take_up(second.id)
    assert not runs
    Job.objects.filter(id=first.id).update(status="done")
    take_up(second.id)
    assert (runs, sent) == (["b"], [str(third.id)])


def test_the_database_allows_one_running_job_in_a_lane():
    count.enqueue("a"), count.enqueue("b")
    with pytest.raises(IntegrityError):
        Job.objects.update(status="running", lane=count.name)


def test_the_sweep_sends_one_message_for_a_whole_backlog(sent):
    jobs = [count.enqueue(number) for number in range(5)]
    sweep()
    assert sent == [str(jobs[0].id)]


def test_a_worker_that_was_presumed_dead_leaves_its_successor_alone():
    @job_kind("tests.overtaken")
    def overtaken(job):
        Job.objects.update(attempts=2)
        raise ValueError

    job = overtaken.enqueue("a")
    run_job(job.id)
    assert (reloaded(job).status, job.error) == ("running", "")
