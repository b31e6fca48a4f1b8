from celery import shared_task

from accounts.mail import send_mail
from documents.previewed_files import sweep_previewed_files
from web.counting import forget_old_counts

__all__ = ["send_mail"]


@shared_task
def forget_counts() -> None:
    """Drop what is kept for a short time only."""
    forget_old_counts()
    sweep_previewed_files()
