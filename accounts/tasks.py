from celery import shared_task

from accounts.counting import forget_old_counts
from accounts.mail import send_mail

__all__ = ["send_mail"]


@shared_task
def forget_counts() -> None:
    forget_old_counts()
