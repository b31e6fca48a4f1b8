from celery import shared_task

from jobs.queue import run_job, sweep


@shared_task
def run(job_id: str) -> None:
    run_job(job_id)


@shared_task
def sweep_jobs() -> None:
    sweep()
