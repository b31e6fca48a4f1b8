"""Two races between a submission and the evaluation job, for a process with a real database."""

from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

from django.core.management import call_command
from django.db import connection, transaction

from ilc.evaluation import jobs
from jobs.models import Job
from jobs.queue import run_job
from tests.cast import Scene
from tests.processes import wait_for

WAITING = Job.objects.filter(kind=jobs.evaluate_round.name, status="queued")


def evaluated(scene):
    return sorted(str(s.value) for s in scene.round.evaluations.last().snapshot().scores)


def is_kept_waiting():
    if connection.vendor == "sqlite":
        return True  # it cannot so much as claim the job
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_locks WHERE NOT granted "
            "AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"
        )
        return cursor.fetchone()


def the_job_starts_before_a_change_that_counts_on_it_commits(scene, other):
    job = WAITING.get()
    with transaction.atomic():
        scene.submit(scene.alpha, {"10": ("0.11", "1")})
        assert list(WAITING.all()) == [job]
        running = other.submit(run_job, job.id)
        wait_for(lambda: running.done() or is_kept_waiting(), "the job")
    running.result(90)
    assert not WAITING.exists() and evaluated(scene) == ["0.11"]


def a_change_comes_while_the_job_gathers(scene, other):
    scene.submit(scene.beta, {"10": ("0.22", "1")})
    gather = jobs.gather_inputs

    def overtaken(round):
        other.submit(scene.submit, scene.gamma, {"10": ("0.33", "1")}).result(60)
        return gather(round)

    with patch.object(jobs, "gather_inputs", overtaken):
        run_job(WAITING.get().id)
    assert evaluated(scene) == ["0.11", "0.22"]
    run_job(WAITING.get().id)
    assert evaluated(scene) == ["0.11", "0.22", "0.33"]


def main():
    call_command("migrate", verbosity=0)
    scene = Scene()
    scene.calibrate("opening")
    with ThreadPoolExecutor(1) as other:
        the_job_starts_before_a_change_that_counts_on_it_commits(scene, other)
        a_change_comes_while_the_job_gathers(scene, other)
    print(f"Nothing was lost on {connection.vendor}.")
