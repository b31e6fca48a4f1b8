from smtplib import SMTPRecipientsRefused, SMTPResponseException

import pytest
from django.core import mail
from django.core.mail.backends.locmem import EmailBackend

from accounts.mail import queue_mail
from jobs.models import Job
from jobs.queue import run_job


def after_attempts(count):
    queue_mail("lab@example.org", "Receipt", "Thank you.")
    for _ in range(count):
        run_job(Job.objects.get().id)
    return Job.objects.get()


@pytest.mark.parametrize(("code", "status"), [(550, "failed"), (450, "queued")])
def test_only_an_address_that_is_refused_for_good_is_given_up_early(db, monkeypatch, code, status):
    def refuse(self, messages):
        raise SMTPRecipientsRefused({"lab@example.org": (code, b"No")})

    monkeypatch.setattr(EmailBackend, "send_messages", refuse)
    assert after_attempts(10).status == status


def test_a_message_that_was_taken_is_not_sent_again_for_a_bad_farewell(db, monkeypatch):
    def close(self):
        raise SMTPResponseException(421, "Closing")

    monkeypatch.setattr(EmailBackend, "close", close)
    job = after_attempts(2)
    [message] = mail.outbox
    assert job.id.hex in message.message()["Message-ID"]
