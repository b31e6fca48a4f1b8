from celery import shared_task

import ilc.evaluation.jobs
import ilc.reports.jobs  # noqa: F401
from ilc.circulation.reminders import send_reminders


@shared_task
def remind() -> None:
    send_reminders()
