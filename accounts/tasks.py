from celery import shared_task

from accounts.mail import send_mail
from web.counting import forget_old_counts

__all__ = ["send_mail"]


@shared_task
def forget_counts() -> None:
    forget_old_counts()
