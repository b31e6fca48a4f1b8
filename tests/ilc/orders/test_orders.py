import csv
from datetime import timedelta
from decimal import Decimal
from io import BytesIO, StringIO

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from openpyxl import load_workbook

from accounts.organisations import register_organisation
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import invite
from ilc.models.orders import Order
from ilc.orders.actions import change_order, mark_invoiced, offer_of, order_of
from ilc.planning.actions import change_plan, create_round, publish_round
from ilc.planning.items import save_item
from tests.api.caller import Caller
from tests.cast import Person

TERMS = "Pay within 30 days.\n\n<b>VAT</b> is added."
DETAILS = {
    "order_number": "PO-17",
    "vat_number": "SE556677",
    "billing_address": "Accounts\nBox 1",
    "delivery_address": "Gate 4",
    "delivery_country": "NO",
}


@pytest.fixture
def delta(scene):
    change_plan(scene.staff, fee=Decimal("1200.50"), currency="EUR", terms=TERMS)
    return Person("delta", "Delta Laboratory")


def applying(scene, person, **more):
    chosen = {"laboratory-existing": person.organisation.id, "offer": offer_of(scene.round)}
    return chosen | DETAILS | {"accepts": "on"} | more


def next_round(scene, identifier="H-2"):
    organiser = scene.organiser
    copy = create_round(
        organiser.user, organiser.organisation, scene.round, title="Next", identifier=identifier
    )
    publish_round(organiser.on(copy))
    return copy


def test_an_order_keeps_the_fee_and_terms_as_accepted(scene, delta):
    page = delta.client.get(scene.url("apply")).text
    assert "1200.50 EUR" in page and "&lt;b&gt;VAT" in page
    assert delta.client.post(scene.url("apply"), applying(scene, delta)).status_code == 302
    change_plan(scene.staff, fee=Decimal(2000), terms="Pay at once.")
    order = Order.objects.get(participation__laboratory=delta.organisation)
    assert (order.stated_fee, order.terms) == ("1200.50 EUR", TERMS)
    assert {name: getattr(order, name) for name in DETAILS} == DETAILS
    assert order.accepted_by == "The delta (delta@example.org)"
    told = scene.round.events.filter(action="order_placed").first().changes
    assert {"field": "Terms", "before": "", "after": TERMS} in told


def test_terms_must_be_ticked_and_ticked_again_if_they_changed_meanwhile(scene, delta):
    sent = applying(scene, delta)
    assert "Tick this" in delta.client.post(scene.url("apply"), sent | {"accepts": ""}).text
    change_plan(scene.staff, fee=Decimal(2000))
    page = delta.client.post(scene.url("apply"), sent).text
    assert "have changed since" in page and "2000 EUR" in page and "PO-17" in page
    assert " checked" not in page
    with pytest.raises(ValidationError, match="have changed since"):
        apply_to_round(delta.user, scene.round, delta.organisation, order={"offer": sent["offer"]})
    assert not delta.organisation.participations.exists()


def test_an_invitation_takes_an_order_from_someone_new(scene, delta, client):
    link = invite(scene.staff, "new@example.org", "participant").link
    new = {"name": "New", "password": "correct horse", "laboratory-name": "New Laboratory"}
    new |= {"laboratory-country": "SE", **DETAILS}
    assert "Tick this" in client.post(link, new).text
    assert client.post(link, new | {"accepts": "on"}).status_code == 302
    order = Order.objects.get(participation__laboratory__name="New Laboratory")
    assert (order.order_number, order.terms, order.participation.is_active) == (
        "PO-17",
        TERMS,
        True,
    )


def test_the_next_order_is_filled_in_for_the_same_provider_only(scene, delta):
    apply_to_round(delta.user, scene.round, delta.organisation, order=DETAILS)
    second = next_round(scene)
    assert (second.stated_fee, second.terms) == ("1200.50 EUR", TERMS)
    page = delta.client.get(reverse("ilc:apply", args=[second.id])).text
    assert 'value="SE556677"' in page and "Last time: PO-17" in page and 'value="PO-17"' not in page
    rival = Person("rival", "Second Provider", True)
    other = create_round(rival.user, rival.organisation, title="R", identifier="R", description="R")
    save_item(
        rival.on(other), None, [{"quantity": "m", "nominal": Decimal(1), "unit": "g"}], name="W"
    )
    publish_round(rival.on(other))
    for round, vat_number in [(second, "SE556677"), (other, "")]:
        Caller(delta.user).post(f"/catalogue/{round.id}/apply/")  # as a released program does
        order = Order.objects.get(participation__round=round)
        assert (order.vat_number, order.order_number, order.terms) == (vat_number, "", round.terms)


def test_a_member_of_two_laboratories_gets_the_details_of_the_one_that_is_chosen(scene, delta):
    second = register_organisation(delta.user, name="Second Site", country="SE")
    apply_to_round(delta.user, scene.round, second, order=DETAILS)
    url = reverse("ilc:apply", args=[next_round(scene).id])
    assert "SE556677" not in delta.client.get(url).text
    assert "SE556677" in delta.client.get(url, {"laboratory-existing": second.id}).text
    assert "SE556677" not in scene.alpha.client.get(url, {"laboratory-existing": second.id}).text


def test_the_api_takes_an_order_and_checks_its_offer(scene, delta):
    caller, path = Caller(delta.user), f"/catalogue/{scene.round.id}/"
    offer = caller.get(path)["offer"]
    caller.post(path + "apply/", {"order": {"offer": "older"}}, expect=400)
    made = caller.post(path + "apply/", {"order": DETAILS | {"offer": offer}})
    staff = Caller(scene.organiser.user, f"rounds/{scene.round.id}/participations/{made['id']}/")
    assert staff.get("order/").items() >= (DETAILS | {"fee": "1200.50"}).items()
    assert staff.post("order/invoiced/", {"invoice_number": "F-1"})["invoice_number"] == "F-1"
    assert not staff.post("order/invoiced/take-back/", {"reason": "A slip."})["invoiced_on"]


@pytest.mark.parametrize(
    ("plan", "place"),
    [
        ({"fee": "100"}, "currency"),
        ({"fee": "-1", "currency": "EUR"}, "fee"),
        ({"fee": "1.200", "currency": "EUR"}, "fee"),
        ({"fee": "100", "currency": "EUX"}, "currency"),
    ],
)
def test_a_doubtful_fee_is_refused(scene, plan, place):
    caller = Caller(scene.organiser.user, f"rounds/{scene.round.id}/")
    assert list(caller.refused("PATCH", "", plan)) == [place]


def test_an_order_is_invoiced_once_and_its_laboratory_can_then_change_only_the_delivery(scene):
    own, access = scene.alpha.participation, scene.alpha.on(scene.round)
    with pytest.raises(ValidationError):
        mark_invoiced(scene.staff, own, scene.round.today + timedelta(days=365))
    with pytest.raises(PermissionDenied):
        change_order(access, scene.beta.participation, delivery_address="Elsewhere")
    mark_invoiced(scene.staff, own)
    with pytest.raises(ValidationError, match="already"):
        mark_invoiced(scene.staff, own)
    with pytest.raises(ValidationError, match="only the organiser"):
        change_order(access, own, order_number="PO-2")
    assert change_order(access, own, delivery_address="Gate 4").delivery_address == "Gate 4"
    scene.organiser.client.post(scene.url("unmark-invoiced", own.id), {"reason": "A slip."})
    scene.alpha.client.post(scene.url("order", own.id), {"order_number": "PO-2"})
    assert (order_of(own).order_number, order_of(own).invoiced_on) == ("PO-2", None)


def test_orders_to_invoice_are_exported_as_text_and_without_codes_and_then_marked(scene, delta):
    details = DETAILS | {"order_number": '=HYPERLINK("x")'}
    own = apply_to_round(delta.user, scene.round, delta.organisation, order=details)
    accept_laboratory(scene.staff, own, "ZX77")

    def fetch(route, **query):
        url = reverse(f"provider:{route}", args=[scene.organiser.organisation.id])
        return scene.organiser.client.get(url, {"state": "to-invoice"} | query)

    text = fetch("orders-csv").getvalue().decode("utf-8-sig")
    [row] = csv.DictReader(StringIO(text))
    assert (row["Order number"], row["Fee"]) == ('\'=HYPERLINK("x")', "1200.50")
    assert row["Billing address"] == "Accounts\nBox 1" and "ZX77" not in text
    sheet = load_workbook(BytesIO(fetch("orders-workbook").getvalue()))["Orders"]
    assert (sheet["H5"].data_type, sheet["M5"].value) == ("s", 1200.5)
    assert "Alpha Laboratory" in fetch("orders", state="", find="alpha").text
    assert fetch("orders", round="wrong").status_code == 400
    url = reverse("provider:orders", args=[scene.organiser.organisation.id])
    scene.organiser.client.post(url, {"order": ["wrong"]})
    scene.organiser.client.post(url, {"order": [order_of(own).id]})
    assert "No order matches" in fetch("orders").text
    assert "Delta Laboratory" in fetch("orders", state="invoiced").text
