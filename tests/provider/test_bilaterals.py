"""From a request in the catalogue to a final report, with no draft and no closing calibration."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.enrolment.invitations import invite
from ilc.enrolment.pilot import appoint_pilot
from ilc.issuing.actions import issue_draft_report, issue_final_report, set_public
from ilc.issuing.amendments import drop_amendment, open_amendment
from ilc.overview.steps import next_steps
from ilc.planning.actions import cancel_round, change_plan
from provider.bilaterals import requests
from provider.bilaterals.offers import save_offer
from provider.bilaterals.starting import send_parcel, start_bilateral
from provider.stock.artefacts import save_artefact
from tests.api.caller import Caller
from tests.cast import Person, run_jobs
from tests.provider.stocked import Stocked
from tests.replay import built_once

ORDER = {"order_number": "PO-7", "delivery_address": "Gate 4"}


class Offered(Stocked):
    @built_once
    def __init__(self):
        super().__init__()
        save_artefact(self.access, self.gauge, None, next_due=date(2100, 1, 1))
        details = {"title": "Pressure on request", "description": "Simulated.", "currency": "EUR"}
        self.offer = save_offer(self.access, None, stock=self.gauge, fee=Decimal(900), **details)
        self.asked = self.ask()

    def ask(self, person=None, **more):
        person, more = person or self.alpha, {"order": ORDER} | more
        return requests.request_bilateral(person.user, self.offer, person.organisation, **more)

    def start(self, asked=None, **more):
        self.round = start_bilateral(self.access, asked or self.asked, **more)
        self.staff, self.participation = (
            self.organiser.on(self.round),
            self.round.participations.get(),
        )
        return self.round


@pytest.fixture
def offered(db):
    return Offered()


def today():
    return timezone.localdate()


def test_the_catalogue_shows_the_offer_and_nothing_of_its_round_or_its_values(offered):
    round, visitor = offered.start(), Client()
    pages = [reverse("ilc:catalogue"), offered.offer.get_absolute_url(), "/api/v1/bilaterals/"]
    for text in (visitor.get(each).text for each in pages):
        assert "Pressure on request" in text and "100 kPa" in text
        assert not any(
            x in text for x in (round.identifier, "Alpha", "S-1", "K-2016", str(round.id))
        )
    assert visitor.get(reverse("ilc:announcement", args=[round.id])).status_code == 404
    with pytest.raises(ValidationError, match="nowhere in public"):
        change_plan(offered.staff, is_by_invitation=False)
    save_offer(offered.access, offered.offer, is_listed=False)
    assert visitor.get(pages[1]).status_code == 404
    assert round.identifier in offered.alpha.client.get(pages[1]).text


def test_the_order_keeps_the_fee_that_the_request_accepted(offered):
    save_offer(offered.access, offered.offer, fee=Decimal(1200))
    offered.start()
    order = offered.participation.order
    assert (order.stated_fee, order.order_number, order.delivery_address) == (
        "900 EUR",
        *ORDER.values(),
    )
    assert "alpha@" in order.accepted_by and order.accepted_at == offered.asked.requested_at
    with pytest.raises(ValidationError, match="have changed since"):
        offered.ask(order=ORDER | {"offer": "the old one"})


def test_a_request_is_not_made_or_accepted_twice(offered):
    with pytest.raises(ValidationError, match="awaits its answer"):
        offered.ask()
    form = {"stock": offered.gauge.id, "identifier": "B", "send_on": today(), "days": 5}
    for _time in range(2):
        page = offered.organiser.client.post(
            offered.asked.get_absolute_url(), form | {"transit_days": 1}, follow=True
        )
    assert "meanwhile" in page.text and "Address label" in page.text
    assert offered.organiser.organisation.rounds.count() == 1


def test_a_request_needs_an_address_and_a_laboratory_that_is_not_the_provider(offered):
    with pytest.raises(ValidationError, match="Give an address"):
        offered.ask(Person("beta", "Beta Laboratory"), order={})
    with pytest.raises(ValidationError, match="knows the values"):
        offered.ask(offered.organiser)


def test_the_report_comes_with_no_draft_and_the_parcel_can_come_home_after_it(offered):
    round = offered.start()
    home, away, back = round.schedule.stops.all()
    send_parcel(offered.access, home, today(), carrier="Post")
    record_receipt(offered.alpha.on(round), away, today(), "good")
    offered.submit(day=today())
    assert "issue-final" in [step.route for step in next_steps(offered.organiser.on(round))]
    client, url = offered.organiser.client, reverse("ilc:issue-final", args=[round.id])
    previewed = client.get(url).context["previewed"]
    offered.submit("4.6", day=today())
    page = client.post(url, {"previewed": previewed, "conclusions": "Well done."})
    assert "has changed since" in page.text and "Well done." in page.text
    client.post(url, {"previewed": page.context["previewed"], "conclusions": "Well done."})
    final = round.reports.get()
    assert (final.kind, final.read().texts.conclusions) == ("final", "Well done.")
    assert final.read().evaluation.inputs.laboratories[0].name == "Alpha Laboratory"
    assert final.individual_reports.get().has_certificate
    with pytest.raises(ValidationError):
        set_public(offered.staff, final, True)
    assert "At Alpha Laboratory" in offered.page()
    round.refresh_from_db()
    assert "Send it on" in [step.button for step in next_steps(offered.alpha.on(round))]
    record_dispatch(offered.alpha.on(round), away, today(), "Post")
    record_receipt(offered.staff, back, today(), "good")
    assert "In stock" in offered.page()
    open_amendment(offered.staff, "Opened by mistake.")
    drop_amendment(offered.staff)


def test_a_draft_can_be_had_but_no_second_laboratory(offered):
    offered.start()
    offered.submit(day=today())
    with pytest.raises(ValidationError, match="takes no other"):
        invite(offered.staff, "beta@example.org", "participant")
    with pytest.raises(ValidationError, match="takes no other"):
        appoint_pilot(offered.staff, offered.organiser.organisation)
    issue_draft_report(offered.staff)
    assert issue_final_report(offered.staff).kind == "final"


def test_the_organiser_is_warned_of_a_laboratory_that_has_seen_the_values(offered):
    url = offered.asked.get_absolute_url()
    assert "may know" not in offered.organiser.client.get(url).text
    offered.finish()
    assert "It took part in P-1, and has seen" in offered.organiser.client.get(url).text
    with pytest.raises(ValidationError, match="It took part in P-1"):
        offered.start()
    assert offered.start(is_meant=True).is_bilateral


def test_a_clash_must_be_confirmed_and_an_overdue_calibration_cannot_be(offered):
    first, other = offered.start(), offered.ask(Person("beta", "Beta Laboratory"))
    with pytest.raises(ValidationError, match=f"clash with {first.identifier}"):
        offered.start(other)
    save_artefact(offered.access, offered.gauge, None, next_due=today() + timedelta(65))
    with pytest.raises(ValidationError, match="next calibration is due"):
        offered.start(other, send_on=today() + timedelta(60), is_meant=True)
    assert offered.start(other, send_on=today() + timedelta(30)).identifier.endswith("-2")


def test_a_refusal_and_a_start_can_be_taken_back_and_the_laboratory_hears(offered):
    requests.decline_request(offered.access, offered.asked, "It is being repaired.")
    run_jobs()
    assert [m.to for m in mail.outbox if "being repaired" in m.body] == [["alpha@example.org"]]
    requests.reopen_request(offered.access, offered.asked)
    offered.start()
    with pytest.raises(ValidationError, match="status is “Accepted”"):
        requests.reopen_request(offered.access, offered.asked)
    cancel_round(offered.staff, "The wrong dates.")
    requests.reopen_request(offered.access, offered.asked)
    assert offered.start().stage == "published"


def test_scripts_ask_for_and_start_a_bilateral(offered):
    laboratory = Caller(offered.alpha.user)
    laboratory.post(f"/me/bilaterals/{offered.asked.id}/withdraw/")
    (listed,) = Caller().all("/bilaterals/")
    order = ORDER | {"offer": listed["offer"]}
    asked = laboratory.post(f"/bilaterals/{listed['id']}/request/", {"order": order})
    base = f"organisations/{offered.organiser.organisation.id}/bilaterals/"
    provider = Caller(offered.organiser.user, base)
    assert provider.get(f"{asked['id']}/")["seen_before"] == []
    started = provider.post(f"{asked['id']}/start/", {"days": 3})
    assert laboratory.get(f"/rounds/{started['round']}/")["days_per_laboratory"] == 3
    assert [each["status"] for each in provider.all("?page=1")] == ["started", "withdrawn"]


def test_no_page_asks_more_of_the_database_for_more_offers_and_requests(offered):
    def counts():
        found = []
        for url in (offered.url("bilaterals"), offered.asked.get_absolute_url(), "/"):
            with CaptureQueriesContext(connection) as queries:
                assert offered.organiser.client.get(url).status_code == 200
            found.append(len(queries))
        return found

    counts()
    few = counts()
    twin = save_artefact(offered.access, None, [offered.gauge.points.get().row()], name="Twin")
    save_offer(offered.access, None, stock=twin, title="Another", description="Simulated.")
    offered.ask(Person("beta", "Beta Laboratory"))
    assert counts() == few


def test_an_artefact_with_large_values_keeps_its_last_digits_to_the_report(offered):
    row = {"name": "Frequency", "unit": "Hz", "drift_limit": Decimal(0)}
    offered.gauge = save_artefact(offered.access, None, [row], reports_errors=False, name="Clock")
    offered.point = str(offered.gauge.points.get().id)
    offered.calibrate(date(2020, 1, 1), "10000000000000.001")
    assert "data:image/svg" in offered.page()
    offered.start(stock=offered.gauge)
    offered.submit("10000000000001.001", day=today())
    final = issue_final_report(offered.staff)
    assert final.read().evaluation.scores[0].En == pytest.approx(1.25**-0.5)
    run_jobs()
    assert "0.89" in offered.alpha.client.get(final.get_absolute_url()).text


def test_the_request_follows_the_parcel_and_leads_to_the_report(offered):
    round = offered.start()
    home, away, _back = round.schedule.stops.all()
    client, review = offered.organiser.client, reverse("ilc:issue-final", args=[round.id])
    send_parcel(offered.access, home, today(), carrier="Post")
    text = client.get(offered.asked.get_absolute_url()).text
    assert "received it on" not in text and review not in text
    record_receipt(offered.alpha.on(round), away, today(), "good")
    offered.submit(day=today())
    text = client.get(offered.asked.get_absolute_url()).text
    assert f"received it on {today()}" in text and review in text
    text = offered.alpha.client.get(reverse("ilc:reports", args=[round.id])).text
    assert "No report has been issued yet." in text and "the draft" not in text
