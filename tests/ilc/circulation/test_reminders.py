import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from django.conf import settings
from django.db import IntegrityError

from documents.models import StoredFile
from ilc.circulation.actions import delay_stop
from ilc.circulation.recalls import recall_artefacts
from ilc.enrolment.actions import withdraw_laboratory
from ilc.issuing.actions import comment_on_draft
from ilc.models import Round
from ilc.models.circulation import SentReminder
from ilc.overview.reminders import send_reminders
from ilc.planning.actions import cancel_round
from ringtrial.celery import app
from tests.processes import Site


def reminded(trip, day, hour=12):
    trip.mails()
    trip.on_day(day, hour)
    send_reminders()
    return trip.mails()


def test_a_deadline_earns_one_reminder_before_and_one_after(trip):
    trip.receive(trip.alpha, 8)
    assert not reminded(trip, 9)
    before = reminded(trip, 10)
    assert list(before) == ["alpha"]
    assert before["alpha"].count("Reminder:") == 1
    assert before["alpha"].count("Due: 2027-03-12") == 2, "the dispatch and the results"
    assert list(reminded(trip, 12, hour=22)) == ["beta"]
    after = reminded(trip, 12, hour=23)  # midnight in Stockholm
    assert set(after) == {"alpha", "organiser"}
    assert after["alpha"].count("Was due: 2027-03-12") == 2
    assert not reminded(trip, 14)


def test_after_downtime_only_what_is_still_owed_goes_out(trip):
    trip.receive(trip.alpha, 8)
    trip.submit(trip.alpha, day=trip.day(8))
    mails = reminded(trip, 60)
    assert set(mails) == {"alpha", "organiser"}, "the others never had the parcel"
    assert "send the parcel on" in mails["alpha"] and "certificate" in mails["alpha"]
    assert "Reminder:" not in mails["alpha"] and "report your results" not in mails["alpha"]


def test_a_moved_deadline_earns_new_reminders(trip):
    assert "Due: 2027-03-08" in reminded(trip, 5)["alpha"]
    assert "Was due: 2027-03-08" in reminded(trip, 9)["organiser"]
    delay_stop(trip.staff, trip.stop(trip.alpha), "Customs", not_before=trip.day(17))
    assert "Due: 2027-03-17" in reminded(trip, 15)["alpha"]


def test_the_reference_laboratory_is_reminded_of_each_calibration(trip):
    recall_artefacts(trip.staff, "Drift")
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 12)
    trip.receive(trip.reference, 15)
    assert "intermediate calibration.\nDue: 2027-03-19" in reminded(trip, 17)["reference"]
    for person in (trip.beta, trip.gamma):
        withdraw_laboratory(trip.staff, person.participation, "Away")
    trip.send(trip.reference, 19)
    trip.receive(trip.reference, 22)
    assert "closing calibration.\nWas due: 2027-03-26" in reminded(trip, 29)["organiser"]


def test_the_draft_the_comments_and_the_final_report_have_their_reminders(proposed):
    trip = proposed
    Round.objects.update(circulation_start=trip.day(1))
    assert "opening calibration" in reminded(trip, 1)["reference"]
    trip.circulate()
    mails = reminded(trip, 2)
    assert all("Issue the draft" in mails[name] for name in ("organiser", "evaluator"))
    draft = trip.draft()
    type(draft).objects.update(issued_at=trip.now, announced_at=trip.now)
    comment = comment_on_draft(trip.alpha.on(trip.round), trip.alpha.participation, "Why?")
    type(comment).objects.update(made_at=trip.now + timedelta(days=1))
    assert set(reminded(trip, 8)) == {"beta", "gamma"}
    assert set(reminded(trip, 10)) == {"organiser", "evaluator"}
    assert "final report.\nDue: 2027-03-17" in reminded(trip, 15)["organiser"]
    trip.final()
    assert not reminded(trip, 18)


def test_cancelled_planned_and_imported_rounds_send_none(trip):
    Round.objects.update(stage="planned")
    assert not reminded(trip, 20)
    Round.objects.update(stage="in_circulation", imported_from=StoredFile.keep(b"x", "past.csv"))
    assert not reminded(trip, 20)
    Round.objects.update(imported_from=None)
    assert reminded(trip, 5)
    cancel_round(trip.staff, "Lost")
    assert not reminded(trip, 20)


def test_beat_runs_the_reminders_and_the_database_refuses_a_second_one(trip):
    app.loader.import_default_modules()
    app.tasks[settings.CELERY_BEAT_SCHEDULE["remind"]["task"]]()
    assert "alpha" in trip.mails()
    again = SentReminder.objects.get()
    again.pk = None
    with pytest.raises(IntegrityError):
        again.save()


@pytest.mark.processes
def test_a_reminder_missed_in_downtime_goes_out_after_a_restart_and_only_once(tmp_path):
    def start():
        with Site(tmp_path, "--demo") as site, closing(connect()) as database:
            count = "SELECT count(*) FROM jobs_job WHERE kind = 'accounts.send_mail'"
            [(queued,)] = database.execute(count)
            site.data /= "demo"
            text = queued and site.mail("participant@demo.example", "A deadline has passed")
        return queued, text

    def connect():
        return sqlite3.connect(tmp_path / "data/demo/ringtrial.sqlite3")

    assert start() == (0, 0), "the demo starts with no mail"
    with closing(connect()) as database, database:
        database.execute(
            "UPDATE ilc_stop SET start = '2020-01-06' WHERE position ="
            " (SELECT min(position) FROM ilc_stop WHERE received_on IS NULL)"
        )
    queued, text = start()
    assert queued == 3, "to the laboratory's two members and the organiser"
    assert "Was due: 2020-01-06" in text
    assert start()[0] == 3
