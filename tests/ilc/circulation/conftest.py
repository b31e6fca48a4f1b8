from datetime import UTC, date, datetime

import pytest
from django.core import mail
from django.utils import timezone

from accounts.models import Organisation
from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.route import route_of
from ilc.models import ReferenceCalibration, Submission
from ilc.models.circulation import Recall
from jobs.models import Job
from jobs.queue import run_job
from tests.cast import Scene


class Trip(Scene):
    """In March 2027, which starts on a Monday, each stop has a week: Monday to Friday.

    Reference 1–5, Alpha 8–12, Beta 15–19, Gamma 22–26, and the reference again from the 29th.
    """

    def __init__(self, monkeypatch):
        self.now = datetime(2027, 2, 15, 12, tzinfo=UTC)
        monkeypatch.setattr(timezone, "now", lambda: self.now)
        # A field's default holds the real function.
        for stamp in (Submission.received_at, ReferenceCalibration.entered_at, Recall.made_at):
            monkeypatch.setattr(stamp.field, "_get_default", lambda: self.now)
        super().__init__(time_zone="Europe/Stockholm")
        for organisation in Organisation.objects.all():
            organisation.address = f"1 {organisation.name.split()[0]} Street"
            organisation.save()
        propose_schedule(self.staff, start=self.day(1), transit_days=1, padlock_code="PAD-4711")
        self.mails()

    @staticmethod
    def day(number):
        return date.fromordinal(date(2027, 3, 1).toordinal() + number - 1)

    def on_day(self, number, hour=12):
        day = self.day(number)
        self.now = datetime(day.year, day.month, day.day, hour, tzinfo=UTC)
        for person in [self.organiser, self.evaluator, self.reference, *self.laboratories]:
            vars(person).pop("client", None)  # its session may have expired

    @property
    def stops(self):
        return route_of(self.round).stops

    def stop(self, person):
        """The person's stop that is not over, or else their last."""
        own = [stop for stop in self.stops if stop.laboratory == person.organisation]
        return next((stop for stop in own if not stop.dispatched_on), own[-1])

    def slots(self):
        def number(day):
            return (day - self.day(0)).days

        return [(str(stop).split()[0], *map(number, stop.slot)) for stop in self.stops]

    def receive(self, person, number, condition="good", **more):
        self.on_day(number)
        access, stop = person.on(self.round), self.stop(person)
        record_receipt(access, stop, self.day(number), condition, **more)

    def send(self, person, number):
        self.on_day(number)
        record_dispatch(person.on(self.round), self.stop(person), self.day(number), "Post", "T-1")

    def mails(self):
        """What has been sent since the last call, by the first word of the address."""
        for job in Job.objects.filter(kind="accounts.send_mail", status="queued"):
            run_job(job.id)
        sent = {}
        for message in mail.outbox:
            name = message.to[0].split("@")[0]
            sent[name] = sent.get(name, "") + f"{message.subject}\n{message.body}"
        mail.outbox.clear()
        return sent


@pytest.fixture
def proposed(db, monkeypatch):
    return Trip(monkeypatch)


@pytest.fixture
def trip(proposed):
    """The parcel is on its way to Alpha, on time."""
    announce_schedule(proposed.staff)
    proposed.receive(proposed.reference, 1)
    proposed.calibrate("opening")
    proposed.send(proposed.reference, 5)
    proposed.mails()
    return proposed
