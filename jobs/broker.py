"""Tell Celery of a job. The message may be lost, since the sweep sends it again."""

import logging
import time
from uuid import UUID

from celery import current_app
from django.conf import settings

logger = logging.getLogger(__name__)

_left_alone_until = 0.0


def send(job_id: UUID) -> None:
    global _left_alone_until
    if time.monotonic() < _left_alone_until:
        return
    try:
        current_app.send_task("jobs.tasks.run", [str(job_id)], retry=False, ignore_result=True)
    except Exception as error:  # the change has committed, so its request must not fail now
        # One change can queue a thousand mails, and must not wait for a timeout on each.
        _left_alone_until = time.monotonic() + settings.JOB_SWEEP_SECONDS
        logger.warning("The queue is unreachable; job %s waits for the sweep: %s", job_id, error)
