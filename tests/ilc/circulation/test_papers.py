from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from ilc.circulation.loops import add_loop, set_laboratories
from ilc.orders.actions import change_order
from ilc.planning.actions import create_round
from ilc.shipping.customs import declaration_of, declare
from ilc.shipping.legs import leg_from, leg_to
from ilc.shipping.papers import PAPERS
from tests.access.reading import text_of
from tests.api.caller import Caller
from tests.proficiency import ProficiencyScene

CUSTOMS = {
    "description": "Electronic #hygrometer",
    "quantity": 3,
    "value": Decimal("410.50"),
    "currency": "EUR",
    "weight": Decimal("0.35"),
    "tariff_code": "9025 80",
    "origin": "FI",
    "reason": "Temporary export",
}


def read(person, url, paper="label"):
    format, text = text_of(person.client.get(url, {"paper": paper}).getvalue())
    assert format == "pdf"
    return " ".join(text.split())


def test_a_sender_gets_papers_that_name_only_itself_and_the_next_address(trip):
    declare(trip.staff, trip.artefact, **CUSTOMS)
    beta = trip.beta.participation
    change_order(trip.staff, beta, delivery_address="Gate 4", delivery_country="NO")
    assert "another address" in trip.mails()["alpha"]
    assert "Gate 4" in trip.alpha.client.get(trip.url("schedule")).text
    url = trip.url("stop-paper", trip.stop(trip.alpha).id)
    texts = {paper: read(trip.alpha, url, paper) for paper in PAPERS}
    codes = trip.round.participations.values_list("code", flat=True)
    for text in texts.values():
        assert "Beta Laboratory Gate 4 Norway" in text and "1 Alpha Street" in text
        assert not any(word in text for word in ["Gamma", "Reference Lab", "PAD-4711", "Beta St"])
        assert not set(codes) & set(text.split())
    for stated in ["Electronic #hygrometer", "9025 80", "Finland", "1231.50 EUR", "1.05 kg"]:
        assert stated in texts["pro-forma-invoice"]


def test_a_laboratory_has_the_papers_only_while_it_knows_the_next_address(trip):
    alpha, beta = trip.stop(trip.alpha), trip.stop(trip.beta)
    with pytest.raises(PermissionDenied):
        leg_from(trip.alpha.on(trip.round), beta)
    page = trip.beta.client.get(trip.url("stop-paper", beta.id), follow=True).text
    assert "from your turn" in page and "Gamma" not in page
    assert leg_from(trip.staff, beta).recipient.organisation == trip.gamma.organisation
    trip.receive(trip.alpha, 8)
    trip.send(trip.alpha, 12)
    trip.receive(trip.beta, 15)
    with pytest.raises(ValidationError, match="from your turn"):
        leg_from(trip.alpha.on(trip.round), alpha)


def test_a_packing_list_has_the_serial_numbers_of_its_own_loop(scene):
    scene.artefact.serial_numbers = "FIRST-1"
    scene.artefact.save()
    second = add_loop(scene.staff, "B", {scene.artefact: "SECOND-2"})
    set_laboratories(scene.staff, scene.round.loops.first(), [scene.alpha.participation])
    set_laboratories(scene.staff, second, [scene.beta.participation])
    listed = str(PAPERS["packing-list"](leg_to(scene.staff, scene.beta.participation)))
    assert "SECOND-2" in listed and "FIRST-1" not in listed


def test_samples_have_papers_for_each_laboratory_and_no_total_of_only_some_items(db):
    scene = ProficiencyScene()
    declare(scene.staff, scene.round.artefacts.first(), **CUSTOMS)
    url = scene.url("laboratory-paper", scene.alpha.participation.id)
    invoice = read(scene.organiser, url, "pro-forma-invoice")
    assert "Alpha" in invoice and "Beta" not in invoice and "Sample B" in invoice
    assert "Total value 1231" not in invoice and "1.05 kg" not in invoice
    assert read(scene.organiser, scene.url("labels")).count("From: First Provider") == 7


def test_customs_details_are_checked_and_go_with_a_copy_of_the_round(scene):
    url, client = scene.url("customs", scene.artefact.id), scene.organiser.client
    for wrong, told in [
        ({"tariff_code": "90"}, "6 to 12 digits"),
        ({"currency": ""}, "which currency"),
        ({"weight": "0"}, "in kilograms"),
    ]:
        assert told in client.post(url, CUSTOMS | wrong).text
    assert client.post(url, CUSTOMS | {"weight": "0,35"}).status_code == 302
    organiser = scene.organiser
    copy = create_round(
        organiser.user, organiser.organisation, scene.round, title="Next", identifier="H-2"
    )
    declared = declaration_of(copy.artefacts.get())
    assert {name: getattr(declared, name) for name in CUSTOMS} == CUSTOMS


def test_the_api_gives_the_papers_and_takes_customs_details(trip):
    staff = Caller(trip.organiser.user, f"rounds/{trip.round.id}/")
    path, declared = f"customs/{trip.artefact.id}/", {"value": "12.50", "currency": "SEK"}
    assert staff.get(path)["value"] is None
    assert staff.patch(path, declared).items() >= declared.items()
    for address, holds in [
        (
            f"schedule/stops/{trip.stop(trip.beta).id}/paper.pdf?paper=pro-forma-invoice",
            "12.50 SEK",
        ),
        (f"participations/{trip.beta.participation.id}/paper.pdf", "1 Beta Street"),
        ("labels.pdf", "1 Gamma Street"),
    ]:
        assert holds in " ".join(text_of(staff.get(address))[1].split())
