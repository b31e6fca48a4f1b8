from celery import shared_task

import ilc.evaluation.drawings
import ilc.issuing.jobs  # noqa: F401
from ilc.evaluation.jobs import renew_evaluations
from ilc.overview.reminders import send_reminders


@shared_task
def remind() -> None:
    send_reminders()


@shared_task
def renew() -> None:
    renew_evaluations()
