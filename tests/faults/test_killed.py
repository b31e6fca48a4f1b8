"""The process that runs jobs is killed, or is merely slow."""

from datetime import timedelta

import pytest

from tests.faults.installation import LEASE_SECONDS
from tests.faults.rounds import damaged_files, new_round
from tests.faults.users import User
from tests.processes import wait_for

pytestmark = pytest.mark.processes


def test_an_evaluation_that_is_killed_finishes_by_itself_with_the_submission(site):
    round = site.inside(new_round, "measurands")
    with site.holding("evaluation") as reached:
        receipt = User(site, "alpha").submit(round, "8.777").json()
        reached()
        site.kill_whoever_runs_jobs()
    assert not site.rows("ilc.Evaluation", round=round.id)
    site.mend()
    site.settle()
    assert User(site, "alpha").get(f"{round.path}submissions/{receipt['id']}/").ok
    [snapshot] = site.rows("ilc.Evaluation", "stored_snapshot", round=round.id)
    assert "8.777" in snapshot
    assert site.rows("jobs.Job", "status", "interruptions", subject=round.id) == [("done", 1)]
    assert "Up to date" in User(site, "evaluator").get(f"{round.path}evaluation/").text


def test_a_report_that_is_killed_is_stored_and_announced_once(site):
    round, before = site.inside(new_round), site.rows("documents.StoredFile")
    with site.holding("report") as reached:
        report = User(site, "evaluator").api(f"{round.path}reports/issue-draft/").json()
        reached()
        site.kill_whoever_runs_jobs()
    assert site.rows("ilc.Report", "pdf", round=round.id) == [None]
    site.mend()
    site.settle()
    pdf = User(site, "beta").get(f"{round.path}reports/{report['id']}/report.pdf")
    assert pdf.content.startswith(b"%PDF")
    assert len(site.rows("ilc.Report", round=round.id)) == 1
    assert len(site.rows("documents.StoredFile")) == len(before) + 4
    assert not site.inside(damaged_files)
    told = site.mail.told("Draft report", round)
    assert len(told) == len(set(told)) == 9


def test_slow_reports_are_not_presumed_dead_and_hold_up_neither_mail_nor_evaluations(site):
    *slow, other = (site.inside(new_round) for _ in range(3))
    with site.holding("rendering") as reached:
        issue = User(site, "evaluator").api
        reports = [issue(f"{each.path}reports/issue-draft/").json()["id"] for each in slow]
        reached()
        running = {"subject__in": reports, "status": "running"}
        [first_end] = site.rows("jobs.Job", "due_at", **running)
        assert User(site, "alpha").submit(other).status_code == 201
        wait_for(lambda: site.mail.told("Receipt for your results", other), "the receipt")
        wait_for(lambda: site.rows("ilc.Evaluation", round=other.id), "the evaluation")
        much_later = first_end + timedelta(seconds=LEASE_SECONDS + 1)
        wait_for(lambda: site.rows("jobs.Job", due_at__gt=much_later, **running), "the lease")
    site.settle()
    assert site.rows("jobs.Job", "status", "attempts", subject__in=reports) == [("done", 1)] * 2
