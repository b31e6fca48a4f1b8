from celery import shared_task

import ilc.evaluation.drawings
import ilc.reports.jobs  # noqa: F401
from ilc.circulation.reminders import send_reminders
from ilc.evaluation.jobs import renew_evaluations


@shared_task
def remind() -> None:
    send_reminders()


@shared_task
def renew() -> None:
    renew_evaluations()
