from celery import shared_task

from jobs.queue import sweep, take_up


@shared_task
def run(job_id: str) -> None:
    take_up(job_id)


@shared_task
def sweep_jobs() -> None:
    sweep()
