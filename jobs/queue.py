"""Queue, run and recover jobs. Running one twice must be harmless."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any
from uuid import UUID

from celery import current_app
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from kombu.exceptions import OperationalError

from jobs.models import Job

logger = logging.getLogger(__name__)

Work = Callable[[Job], None]

RESEND_AFTER = timedelta(seconds=30)
PRESUMED_DEAD_AFTER = timedelta(minutes=5)
# A job that kills its worker must not do so for ever.
MAX_INTERRUPTIONS = 3


@dataclass(frozen=True)
class JobKind:
    name: str
    work: Work
    attempts: int

    def enqueue(self, subject: object, coalesce: bool = False, **payload: Any) -> Job:
        """Store a job in the caller's transaction, and send it to Celery on commit.

        With `coalesce`, a job on the same subject that has not started yet serves for both.
        """
        waiting = Job.objects.filter(kind=self.name, subject=subject, status=Job.Status.QUEUED)
        if coalesce and (job := waiting.first()):
            return job
        job = Job.objects.create(
            kind=self.name,
            subject=str(subject),
            payload=payload,
            due_at=timezone.now() + RESEND_AFTER,
        )
        transaction.on_commit(partial(_send, job.id))
        return job

    def latest(self, subject: object) -> Job | None:
        return Job.objects.filter(kind=self.name, subject=subject).order_by("created_at").last()


_kinds: dict[str, JobKind] = {}


def job_kind(name: str, attempts: int = 1) -> Callable[[Work], JobKind]:
    """Declare a function as the work behind the stored jobs called `name`."""

    def declare(work: Work) -> JobKind:
        _kinds[name] = JobKind(name, work, attempts)
        return _kinds[name]

    return declare


def _send(job_id: UUID) -> None:
    try:
        current_app.send_task("jobs.tasks.run", [str(job_id)], retry=False, ignore_result=True)
    except OperationalError as error:
        logger.warning("The queue is unreachable; job %s waits for the sweep: %s", job_id, error)


def report_progress(job: Job, done: int, total: int) -> None:
    """Record progress, which also tells the sweep that the job is alive."""
    Job.objects.filter(id=job.id, status=Job.Status.RUNNING).update(
        progress=100 * done // total, due_at=timezone.now() + PRESUMED_DEAD_AFTER
    )


def run_job(job_id: UUID | str) -> None:
    claimed = Job.objects.filter(id=job_id, status=Job.Status.QUEUED).update(
        status=Job.Status.RUNNING,
        progress=0,
        attempts=F("attempts") + 1,
        due_at=timezone.now() + PRESUMED_DEAD_AFTER,
    )
    if not claimed:
        return
    job = Job.objects.get(id=job_id)
    kind = _kinds[job.kind]
    row = Job.objects.filter(id=job.id)
    try:
        kind.work(job)
    except Exception as error:
        logger.exception("Job %s (%s) failed", job.id, job.kind)
        row.exclude(status=Job.Status.DONE).update(
            status=Job.Status.QUEUED if job.attempts < kind.attempts else Job.Status.FAILED,
            error=f"{type(error).__name__}: {error}"[:1000],
            due_at=timezone.now() + RESEND_AFTER * 2 ** min(job.attempts - 1, 7),
        )
    else:
        # A finished job needs no payload, and a mail's can hold a code or a sign-in link.
        row.update(status=Job.Status.DONE, progress=100, error="", payload={})


def retry(job: Job) -> None:
    if Job.objects.filter(id=job.id, status=Job.Status.FAILED).update(
        status=Job.Status.QUEUED, attempts=0, due_at=timezone.now() + RESEND_AFTER
    ):
        transaction.on_commit(partial(_send, job.id))


def sweep(everything: bool = False) -> None:
    """Send again what a crash, a lost message or a passing fault left behind."""
    jobs = Job.objects.all() if everything else Job.objects.filter(due_at__lte=timezone.now())
    for job in jobs.filter(status=Job.Status.RUNNING):
        hopeless = job.attempts >= _kinds[job.kind].attempts + MAX_INTERRUPTIONS
        jobs.filter(id=job.id, status=Job.Status.RUNNING).update(
            status=Job.Status.FAILED if hopeless else Job.Status.QUEUED,
            error="The worker stopped before the job was finished.",
        )
    for job in jobs.filter(status=Job.Status.QUEUED).order_by("created_at"):
        Job.objects.filter(id=job.id, status=Job.Status.QUEUED).update(
            due_at=timezone.now() + RESEND_AFTER
        )
        _send(job.id)
