"""A running job holds a short lease, which a thread renews for as long as its process lives."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from uuid import UUID

from django.conf import settings
from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone

from jobs.models import Job

logger = logging.getLogger(__name__)

_RENEWALS_PER_LEASE = 5
_held_here: set[UUID] = set()


def lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.JOB_LEASE_SECONDS)


def is_held_here(job: Job) -> bool:
    """Such a job lives even if its lease has run out, as when SQLite's one writer is busy."""
    return job.id in _held_here


def this_run(job: Job) -> QuerySet[Job]:
    """The job's row, unless the job has been given to another worker meanwhile."""
    return Job.objects.filter(id=job.id, status=Job.Status.RUNNING, attempts=job.attempts)


def _renew(job: Job, ended: threading.Event) -> None:
    while not ended.wait(settings.JOB_LEASE_SECONDS / _RENEWALS_PER_LEASE):
        try:
            this_run(job).update(due_at=lease_end())
        except Error as error:
            logger.warning("The lease of job %s could not be renewed: %s", job.id, error)
        finally:
            connection.close()


@contextmanager
def holding(job: Job) -> Iterator[None]:
    ended = threading.Event()
    _held_here.add(job.id)
    threading.Thread(target=_renew, args=[job, ended], name="lease", daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        _held_here.discard(job.id)
