"""Rounds that take an artefact from stock, and get their reference from its history."""

import math
from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.urls import reverse
from pytest import approx

from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.evaluation.inputs import gather_inputs
from ilc.evidence.bundle import read_bundle
from ilc.evidence.verify import Findings, verify
from ilc.issuing.actions import issue_draft_report, issue_final_report
from ilc.issuing.amendments import open_amendment
from ilc.overview.steps import next_steps
from ilc.planning.actions import change_plan, create_round, publish_round
from ilc.planning.items import rows_of_item, save_item
from provider.stock.artefacts import save_artefact
from provider.stock.calibrations import take_back_calibration
from provider.stock.uses import record_return, take_from_stock
from tests.cast import run_jobs
from tests.provider.stocked import DAY, DUE, U_ON_DAY, Stocked


@pytest.fixture
def stocked(db):
    return Stocked()


def score_in(report):
    return report.read().evaluation.scores[0]


def test_a_round_ends_with_no_closing_calibration_and_its_bundle_verifies(stocked):
    stocked.enrol()
    stocked.submit()
    assert not [step for step in next_steps(stocked.staff) if "calibrat" in step.text]
    issue_draft_report(stocked.staff)
    final = issue_final_report(stocked.staff)
    score = score_in(final)
    assert (score.reference, score.U_reference) == approx((3.5, U_ON_DAY))
    assert score.En == approx(1 / math.hypot(1, U_ON_DAY))
    run_jobs()
    text = stocked.organiser.client.get(final.get_absolute_url()).text
    assert "K-2004, National Institute" in text and "ordinary least squares" in text
    assert "losing" not in text and "rovisional" not in text
    assert "Each result has the reference value of its date" in text
    assert str(DAY) not in text and "3.50" not in text  # by code, these would tell whose it is
    final.refresh_from_db()
    assert verify(read_bundle(final.bundle.read())) == Findings() and not final.readers_bundle
    for route in ("evaluation", "calibrations", "plan", "scoring"):
        assert stocked.organiser.client.get(reverse(f"ilc:{route}", args=[final.round_id])).text
    url = reverse("ilc:measurand", args=[final.round_id, stocked.round.points.get().id])
    assert "Calibration history" in stocked.organiser.client.get(url).text


def test_a_result_past_the_due_date_is_kept_and_waits_for_the_next_calibration(stocked):
    stocked.enrol()
    stocked.submit(day=date(2020, 7, 1))
    with pytest.raises(ValidationError, match=f"after {DUE}, when the artefact’s next calibration"):
        issue_draft_report(stocked.staff)
    stocked.calibrate(date(2020, 8, 1), "3.6", next_due=date(2024, 8, 1))
    assert score_in(issue_draft_report(stocked.staff)).verdict == "satisfactory"


def test_a_round_is_not_published_unless_the_history_serves_it(stocked):
    stocked.plan(circulation_end=date(2020, 7, 1))
    with pytest.raises(ValidationError, match="is due on 2020-06-30"):
        publish_round(stocked.staff)
    change_plan(stocked.staff, circulation_end=DUE)
    take_back_calibration(stocked.access, stocked.gauge.calibrations.all()[1], "Another gauge's.")
    with pytest.raises(ValidationError, match="need a drift limit"):
        publish_round(stocked.staff)


def test_a_copied_round_has_no_history_until_it_takes_the_artefact(stocked):
    user, provider = stocked.organiser.user, stocked.organiser.organisation
    copy = create_round(user, provider, stocked.plan(), title="Again", identifier="P-2")
    with pytest.raises(ValidationError, match="Take the artefact from your stock"):
        publish_round(stocked.organiser.on(copy))
    url = reverse("provider:take-from-stock", args=[copy.id])
    assert stocked.organiser.client.post(url, {"stock": stocked.gauge.id}).status_code == 302
    assert (
        "has Gauge already" in stocked.organiser.client.post(url, {"stock": stocked.gauge.id}).text
    )
    publish_round(stocked.organiser.on(copy))
    assert copy.artefacts.count() == 1


def test_a_point_with_a_history_keeps_its_definition_in_the_round(stocked):
    artefact = stocked.plan().artefacts.get()
    with pytest.raises(ValidationError, match="cannot be redefined"):
        save_item(stocked.staff, artefact, [rows_of_item(artefact)[0] | {"error_unit": "kPa"}])
    with pytest.raises(ValidationError, match="taken from your stock"):
        change_plan(stocked.staff, kind="sequential")


def test_another_method_keeps_the_history_out_of_every_snapshot(stocked):
    assert not gather_inputs(stocked.plan(scoring=None)).observations


def test_a_round_of_samples_or_values_cannot_take_it(stocked):
    for kind, cause in [("simultaneous", "samples"), ("sequential", "reports values")]:
        user, provider = stocked.organiser.user, stocked.organiser.organisation
        round = create_round(user, provider, kind=kind, title=kind, identifier=kind)
        with pytest.raises(ValidationError, match=cause):
            take_from_stock(stocked.access, round, stocked.gauge)


def test_a_correction_after_the_draft_is_listed_with_its_reason(stocked):
    stocked.enrol()
    stocked.submit()
    issue_draft_report(stocked.staff)
    last = stocked.gauge.calibrations.last()
    stocked.calibrate(last.date, "3.4", replaces=last, reason="Misread.")
    first = issue_final_report(stocked.staff).read().changes[0]
    assert "History of Gauge, 2016-01-01" in first.subject and first.reason == "Misread."
    assert "3.4" in first.after


def test_a_later_calibration_that_agrees_disturbs_nobody(stocked):
    stocked.finish()
    stocked.calibrate(date(2020, 3, 1), "4.0", next_due=date(2024, 1, 1))
    stocked.calibrate(date(2024, 1, 1), "90", next_due=date(2028, 1, 1))  # it broke later
    assert "contradict" not in stocked.page()
    assert len(gather_inputs(stocked.round).observations) == 4 + 1


def test_a_later_calibration_that_contradicts_a_report_is_told_and_leads_to_an_amendment(stocked):
    assert score_in(stocked.finish("12")).verdict == "unsatisfactory"
    wrong = stocked.calibrate(date(2020, 3, 1), "14", next_due=date(2024, 1, 1))
    run_jobs()
    (told,) = [each for each in mail.outbox if "contradict" in each.subject]
    assert told.to == ["organiser@example.org"] and "2020-03-01 differs" in told.body
    assert "was found unsatisfactory, and would now be satisfactory" in stocked.page()
    take_back_calibration(stocked.access, wrong, "A slip.")
    assert "contradict" not in stocked.page() and stocked.gauge.next_due == DUE
    stocked.calibrate(date(2020, 3, 1), "14", next_due=date(2024, 1, 1))
    client, assess = stocked.organiser.client, stocked.url("assess-stock-use", stocked.use.id)
    client.post(assess, {"assessment": "It fell after its return."})
    assert "which stands: It fell" in stocked.page()
    open_amendment(stocked.staff, "A later calibration.")
    assert "Use the present history" in client.get(stocked.round.get_absolute_url()).text
    client.post(stocked.url("update-history", stocked.use.id))
    assert score_in(issue_final_report(stocked.staff)).verdict == "satisfactory"
    assert "contradict" not in stocked.page()


def test_rounds_that_need_it_on_the_same_day_are_pointed_out(stocked):
    first = stocked.plan(circulation_start=date(2020, 1, 1), circulation_end=date(2020, 2, 1))
    stocked.plan("P-2", circulation_start=date(2020, 2, 1), circulation_end=date(2020, 3, 1))
    plan = reverse("ilc:plan", args=[first.id])
    assert "clash with P-2" in stocked.organiser.client.get(plan).text
    assert "clash with P-1" in stocked.page()
    change_plan(stocked.staff, circulation_start=date(2020, 2, 2))
    assert "clash" not in stocked.page() + stocked.organiser.client.get(plan).text


def test_its_page_follows_the_parcel(stocked):
    stocked.enrol()
    propose_schedule(stocked.staff, start=date(2019, 12, 2))
    announce_schedule(stocked.staff)
    home, away, _back = stocked.round.schedule.stops.all()
    with pytest.raises(ValidationError, match="has not left"):
        record_return(stocked.access, stocked.use, DAY)
    record_receipt(stocked.staff, home, date(2019, 12, 2), "good")
    assert "In stock" in stocked.page()
    record_dispatch(stocked.staff, home, date(2019, 12, 3), "Post")
    assert "On its way to Alpha Laboratory since 2019-12-03" in stocked.page()
    record_receipt(stocked.staff, away, date(2019, 12, 5), "good")
    assert "At Alpha Laboratory since 2019-12-05 (P-1)" in stocked.page()
    with pytest.raises(ValidationError, match="before the last record"):
        record_return(stocked.access, stocked.use, date(2019, 12, 4))
    record_return(stocked.access, stocked.use, DAY)
    assert "In stock" in stocked.page()


def test_a_short_history_serves_with_a_drift_limit_that_open_rounds_follow(stocked):
    stocked.enrol()
    stocked.submit()
    take_back_calibration(stocked.access, stocked.gauge.calibrations.all()[1], "Another gauge's.")
    row = stocked.gauge.points.get().row() | {"id": stocked.gauge.points.get().id}
    save_artefact(stocked.access, stocked.gauge, [row | {"drift_limit": Decimal("0.3")}])
    score = score_in(issue_draft_report(stocked.staff))
    assert (score.reference, score.U_reference) == approx((3, 2 * math.sqrt(0.0625 + 0.48)))
