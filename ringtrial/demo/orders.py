"""A round with a fee whose machine stays put, and the provider's customers. All is simulated."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from ilc.circulation.visits import book_visit, offer_days
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import act_as_reference_laboratory
from ilc.models.rounds import Round
from ilc.orders.actions import mark_invoiced
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.shipping.customs import declare
from provider.access import ProviderAccess
from provider.customers.actions import save_customer
from ringtrial.demo.cast import Cast


def declare_gauge(cast: Cast, round: Round) -> None:
    declare(
        cast.organiser.on(round),
        round.artefacts.get(),
        description="Electronic pressure gauge, in a case",
        value=Decimal(1800),
        currency="EUR",
        weight=Decimal("0.9"),
        tariff_code="9026 20",
        origin="SE",
        reason="Temporary export for an interlaboratory comparison",
    )


def offer_visits(cast: Cast) -> None:
    """Laboratory A is left to apply."""
    today, organiser = timezone.localdate(), cast.organiser
    start = today + timedelta(days=42 - today.weekday())
    round = create_round(
        organiser.user,
        organiser.organisation,
        title=f"Testing machine on site {start.year}",
        identifier=f"FRC-{start.year}-1",
        description="Each laboratory brings its force transducers, and calibrates our machine.",
        data_note="This round is simulated: its laboratories, dates and fee are made up.",
        stays_put=True,
        fee=Decimal(950),
        currency="EUR",
        terms="VAT is added. The invoice is due in 30 days. Each laboratory pays for its journey.",
        time_zone="Europe/Stockholm",
        apply_by=start - timedelta(days=7),
        circulation_start=start,
        circulation_end=start + timedelta(days=28),
    )
    access, force = organiser.on(round), {"quantity": "Force", "unit": "kN", "error_unit": "N"}
    points = [force | {"nominal": Decimal(nominal)} for nominal in (20, 50, 100)]
    save_item(access, None, points, name="Testing machine")
    act_as_reference_laboratory(access)
    publish_round(access)
    place = "Test hall, 1 Example Street, from 8:00 to 17:00"
    slots = offer_days(access, start, place, start + timedelta(days=8))
    for number, member in enumerate(cast.laboratories[1:4], 1):
        order = {
            "order_number": f"DEMO-PO-{number}",
            "billing_address": f"Box {number}, Example Town",
        }
        own = apply_to_round(member.user, round, member.organisation, order=order)
        accept_laboratory(access, own)
        book_visit(member.on(round), own, slots[2 * number - 1])
    mark_invoiced(access, own, invoice_number="DEMO-1001")


def list_prospects(cast: Cast) -> None:
    """Add customers that have joined no round. The others came with their applications."""
    access = ProviderAccess(cast.organiser.user, cast.organiser.organisation)
    for number, (country, field) in enumerate([("DE", "force"), ("EE", "humidity")], 1):
        contact = {"name": "Quality desk", "email": f"prospect-{number}@demo.example"}
        note = f"Simulated. Has asked about rounds on {field}."
        save_customer(
            access, None, [contact], name=f"Prospect {number}", country=country, note=note
        )
