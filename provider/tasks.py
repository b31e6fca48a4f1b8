from celery import shared_task

from provider.cases.reminders import remind_of_cases


@shared_task
def remind() -> None:
    remind_of_cases()
