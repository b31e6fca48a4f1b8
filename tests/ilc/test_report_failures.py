"""A report whose files fail, and reports whose clock goes backwards."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.core import mail
from django.core.exceptions import ValidationError
from django.db import connection
from django.utils import timezone

from ilc.circulation import deadlines
from ilc.issuing import actions, amendments, jobs
from ilc.issuing.assemble import assemble
from ilc.issuing.jobs import render_report
from ilc.issuing.readiness import cautions
from ilc.models.reports import Report
from ilc.overview.reminders import send_reminders
from ilc.overview.steps import next_steps
from ilc.overview.to_do import things_to_do
from jobs.models import Job
from jobs.queue import MAX_INTERRUPTIONS, run_job, sweep
from tests.cast import run_jobs

STAFF = ["evaluator@example.org", "organiser@example.org"]


def fail(report, error=None):
    def broken(layout):
        raise error or RuntimeError("No such font")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jobs, "typeset_layout", broken)
        run_job(render_report.latest(report.id).id)
    run_jobs()


def shift_clock(monkeypatch, **by):
    now = timezone.now
    monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(**by))


def mails(subject):
    return [each for each in mail.outbox if each.subject.startswith(subject)]


def test_the_staff_hear_of_a_draft_that_failed_and_the_final_report_waits(scene):
    draft = scene.circulate().draft()
    fail(draft)
    told = mails("Nobody has been told of H-1-D1")
    assert sorted(each.to[0] for each in told) == STAFF and "No such font" in told[0].body
    assert not mails("Draft report")
    assert [step.url for step in next_steps(scene.staff)][:1] == [draft.get_absolute_url()]
    assert not any("Authorise" in step.text for step in next_steps(scene.staff))
    assert not any("could not" in step.text for step in next_steps(scene.alpha.on(scene.round)))
    with pytest.raises(ValidationError, match="H-1-D1 could not be made"):
        scene.final()


def test_the_comment_period_starts_when_the_laboratories_are_told(scene, monkeypatch):
    draft = scene.circulate().draft()
    fail(draft)
    shift_clock(monkeypatch, days=30)
    send_reminders()
    run_jobs()
    assert deadlines.comments_due(scene.round) is deadlines.final_due(scene.round) is None
    assert not any("comment if" in each.body or "is over" in each.body for each in mail.outbox)
    assert "time for comments starts" in scene.evaluator.client.get(scene.url("comments")).text
    scene.evaluator.client.post(scene.url("retry-report", draft.id))
    run_jobs()
    due = draft.snapshot().schedule.comments_due + timedelta(days=30)
    assert deadlines.comments_due(scene.round) == due
    assert f"comment by {due}" in mails("Draft report")[0].body
    assert "prints another date" in mails("Draft report")[0].body
    assert scene.final().snapshot().schedule.comments_due == due


def test_a_full_disk_is_reported_once_and_not_at_every_attempt(scene):
    draft = scene.circulate().draft()
    for _attempt in range(3):
        fail(draft, OSError("No space left on device"))
    assert len(told := mails("Nobody has been told")) == 2 and "goes on trying" in told[0].body
    with pytest.raises(ValidationError, match="could not be made"):
        scene.final()


def test_a_report_that_keeps_killing_its_worker_is_reported(scene):
    job = render_report.latest(scene.circulate().draft().id)
    Job.objects.filter(id=job.id).update(
        status="running", attempts=MAX_INTERRUPTIONS + 1, interruptions=MAX_INTERRUPTIONS
    )
    sweep()
    run_jobs()
    assert "worker stopped" in mails("Nobody has been told")[0].body


def test_another_draft_gets_past_one_that_failed(scene):
    fail(scene.circulate().draft())
    actions.save_texts(scene.staff, conclusions="Other words.")
    scene.draft()
    assert scene.final().identifier == "H-1-F1"


def test_a_final_report_that_failed_stays_on_the_staffs_list(scene):
    scene.circulate().draft()
    run_jobs()
    fail(scene.final())
    (step,) = things_to_do([scene.staff])
    assert "H-1-F1 could not be made" in step.text


def test_a_program_may_issue_the_final_report_at_once_and_no_comments_are_asked_for(scene):
    scene.circulate().draft()
    warned = cautions(scene.round, assemble(scene.round, "final"), final=True)
    assert any("have not been told" in each for each in warned)
    assert scene.final().snapshot().schedule.comments_due is None
    run_jobs()
    assert mails("Final report") and not mails("Draft report")


def test_the_latest_report_is_found_by_its_number_when_the_clock_goes_back(scene, monkeypatch):
    first = scene.circulate().draft()
    shift_clock(monkeypatch, hours=-1)
    actions.save_texts(scene.staff, conclusions="Other words.")
    second = scene.draft()
    own = scene.alpha.participation
    assert actions.comment_on_draft(scene.alpha.on(scene.round), own, "Why?").report == second
    shift_clock(monkeypatch, hours=-1)
    final = scene.final()
    assert final.snapshot().previous == "H-1-D2"
    assert list(scene.round.reports.all()) == [first, second, final]
    assert Report.objects.get(id=first.id).superseded_by == final
    assert own.individual_reports.last().report == final
    amendments.open_amendment(scene.staff, "A slip.")
    actions.save_texts(scene.staff, conclusions="Last words.")
    assert scene.final().snapshot().amendment.original == "H-1-F1"


def test_stored_reports_are_numbered_by_their_identifiers(scene):
    order = ["D2", "D10", "F1", "F2"]
    for age, name in enumerate(order):
        report = Report(
            round=scene.round,
            kind="draft" if name[0] == "D" else "final",
            identifier=f"H-1-{name}",
            issued_by=scene.organiser.user,
            issued_at=timezone.now() - timedelta(days=age),
        )
        Report.objects.bulk_create([report])
    migration = import_module("ilc.migrations.0005_report_number")
    migration.number_reports(apps, connection.schema_editor())
    assert [each.identifier[4:] for each in scene.round.reports.all()] == order
